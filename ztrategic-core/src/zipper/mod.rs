//! Moving about a tree: the [`Zipper`] that edits and the [`Cursor`] that reads.

mod cursor;
mod editing;
mod error;
mod moves;
mod parts;
mod position;
mod walks;

pub use cursor::Cursor;
pub use editing::Zipper;
pub use error::{EditError, MoveError};
pub(crate) use position::{At, Family, Link};
pub use walks::{Ancestors, Children, Descendants};
