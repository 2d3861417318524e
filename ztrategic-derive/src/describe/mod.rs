//! `describe!`.

mod containers;
mod expand;
mod input;
mod skipping;

pub(crate) use expand::expand;
