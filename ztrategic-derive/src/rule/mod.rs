//! `rule!`.
//!
//! An arm runs in two phases. The first has a shared reference: it matches, tests the guard, and
//! computes every part of the result that could fail or panic. The second has a unique one, and only
//! moves the kept subterms into constructors. So a failed match clones nothing, and a panic leaves
//! the tree whole.

mod body;
mod expand;
mod input;
mod moves;
mod skeleton;

pub(crate) use expand::expand;
