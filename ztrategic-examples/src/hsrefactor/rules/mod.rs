//! The strategies: grouping operators, removing smells and removing do-notation.

pub mod do_notation;
pub mod log;
pub mod operators;
pub mod smells;
