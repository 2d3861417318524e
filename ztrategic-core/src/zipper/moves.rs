//! Moving a zipper's focus. Each move is the cursor's move of the same name.

use super::cursor::Cursor;
use super::editing::Zipper;
use super::error::MoveError;
use crate::node::{Path, Zippable};
use crate::tree::{Flag, NodeId, SlotId};

#[allow(
    clippy::missing_errors_doc,
    reason = "every move fails in the one way that the type documents"
)]
impl<T: Zippable> Zipper<T> {
    fn go(
        &mut self,
        error: MoveError,
        step: impl FnOnce(Cursor<'_>) -> Option<Cursor<'_>>,
    ) -> Result<&mut Self, MoveError> {
        let there = step(self.cursor()).ok_or(error)?;
        let slot = there.slot();
        // An edit then need not go down to the node to learn its type.
        (there.tree.shadow.borrow_mut().slots).set_type(slot, there.shape.ty);
        Ok(self.focus_on(slot))
    }

    /// Moves to the child at `index`, counted from 0.
    #[doc(alias = ".$")]
    pub fn child(&mut self, index: usize) -> Result<&mut Self, MoveError> {
        self.go(MoveError::NoChild, |z| z.child(index))
    }

    /// Moves to the leftmost child.
    pub fn first_child(&mut self) -> Result<&mut Self, MoveError> {
        self.child(0)
    }

    /// Moves to the rightmost child.
    #[doc(alias = "down")]
    pub fn last_child(&mut self) -> Result<&mut Self, MoveError> {
        self.go(MoveError::NoChild, |z| z.last_child())
    }

    /// Moves to the parent.
    #[doc(alias = "up")]
    pub fn parent(&mut self) -> Result<&mut Self, MoveError> {
        self.go(MoveError::NoParent, |z| z.parent())
    }

    /// Moves to the root.
    pub fn root(&mut self) -> &mut Self {
        self.focus_on(SlotId::ROOT)
    }

    /// Moves to the sibling just before the focus.
    pub fn left(&mut self) -> Result<&mut Self, MoveError> {
        self.sibling(-1)
    }

    /// Moves to the sibling just after the focus.
    pub fn right(&mut self) -> Result<&mut Self, MoveError> {
        self.sibling(1)
    }

    /// Moves `offset` siblings to the right, or to the left if it is negative.
    #[doc(alias(".$<", ".$>"))]
    pub fn sibling(&mut self, offset: isize) -> Result<&mut Self, MoveError> {
        self.go(MoveError::NoSibling, |z| z.sibling(offset))
    }

    /// Moves down along the child indices of `path`: all the way, or not at all.
    pub fn descend(&mut self, path: impl AsRef<[usize]>) -> Result<&mut Self, MoveError> {
        self.go(MoveError::NoChild, |z| z.descend(path))
    }

    /// Moves to the node with this identity. The trees of higher-order attributes are values and
    /// cannot be edited, so a zipper does not enter them.
    pub fn resolve(&mut self, id: NodeId) -> Result<&mut Self, MoveError> {
        self.go(MoveError::NoNode, |z| {
            z.resolve(id)
                .filter(|node| !node.tree.shadow.borrow().slots[node.slot()].is(Flag::Grafted))
        })
    }

    /// Which child of its parent the focus is. The root has no index.
    #[must_use]
    pub fn index(&self) -> Option<usize> {
        self.cursor().index()
    }

    /// The number of ancestors of the focus.
    #[must_use]
    pub fn depth(&self) -> usize {
        self.cursor().depth()
    }

    /// The way from the root to the focus.
    #[must_use]
    pub fn path(&self) -> Path {
        self.cursor().path()
    }
}
