//! Moving about a tree: the [`Zipper`] that edits and the [`Cursor`] that reads.

mod cursor;
mod editing;
mod error;
mod family;
mod moves;
mod parts;
mod position;
mod session;
mod walks;

pub use cursor::Cursor;
pub use editing::Zipper;
pub use error::{EditError, MoveError};
pub(crate) use family::Family;
pub(crate) use position::{At, Link};
pub use walks::{Ancestors, Children, Descendants};
