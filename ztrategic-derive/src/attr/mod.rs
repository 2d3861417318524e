//! `attr!`.

mod collections;
mod cursors;
mod equations;
mod exhaustive;
mod expand;
mod hints;
mod input;
mod options;

pub(crate) use expand::expand;
