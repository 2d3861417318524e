//! `describe!`.

mod expand;
mod input;

pub(crate) use expand::expand;
