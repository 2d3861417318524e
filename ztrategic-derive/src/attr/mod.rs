//! `attr!`.

mod cursors;
mod equations;
mod expand;
mod input;
mod options;

pub(crate) use expand::expand;
