//! What the examples, tests and benchmarks on the trees of other crates share.

#[cfg(doctest)]
mod manual;
pub mod sources;
mod sql;

pub use sql::Sql;
