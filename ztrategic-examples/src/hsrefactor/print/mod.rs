//! From a rewritten tree to text that differs from the source only where it must.

mod context;
mod page;
mod printer;

pub use printer::{Printed, print};
