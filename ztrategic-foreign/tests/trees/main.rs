//! The library on the trees of other crates.

mod descriptions;
mod kinds;
mod rust;
mod sql;
mod updates;
mod visit;
