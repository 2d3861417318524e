//! Trees, generators and plain reference implementations shared by the tests.

pub mod grammar;
pub mod interruption;
#[cfg(doctest)]
mod manual;
pub mod plan;
pub mod random;
pub mod reference;
pub mod rules;
pub mod tree;
