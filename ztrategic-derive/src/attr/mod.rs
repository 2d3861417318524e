//! `attr!`.

mod cursors;
mod equations;
mod exhaustive;
mod expand;
mod input;
mod options;

pub(crate) use expand::expand;
