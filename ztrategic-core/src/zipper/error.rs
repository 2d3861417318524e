//! What can go wrong when a zipper is moved or edited by hand.

use std::error::Error;
use std::fmt;

/// A move that is impossible. The focus has stayed where it was.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MoveError {
    /// The focus is the root.
    NoParent,
    /// The focus has no such child.
    NoChild,
    /// The focus has no such sibling.
    NoSibling,
    /// The id's node was rewritten away, or belongs to another tree or to an attribute's value.
    NoNode,
}

impl fmt::Display for MoveError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NoParent => "the focus is the root, which has no parent",
            Self::NoChild => "the focus has no such child",
            Self::NoSibling => "the focus has no such sibling",
            Self::NoNode => "the node is not in this zipper's tree",
        })
    }
}

impl Error for MoveError {}

/// An edit that does not fit the focus. The tree is as it was, and the error gives back the value
/// that was offered, if any.
#[derive(Clone, PartialEq, Eq)]
pub struct EditError<V = ()> {
    pub(super) message: String,
    pub(super) value: V,
}

impl<V> EditError<V> {
    /// The value that could not be put in the tree.
    pub fn into_value(self) -> V {
        self.value
    }
}

impl<V> fmt::Debug for EditError<V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("EditError").field(&self.message).finish()
    }
}

impl<V> fmt::Display for EditError<V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl<V> Error for EditError<V> {}
