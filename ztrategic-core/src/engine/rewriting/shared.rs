//! A place below a pointer that something else holds too.
//!
//! It is read where it is. The first rewrite asks its parent for a `&mut`, and that its own parent, so the way there is
//! unshared from the top down. Each level keeps its `&mut`, and asks only once.

use std::fmt;

use crate::node::{Deep, NodeMut, NodeRef, Pointers, Rooted, Sought};
use crate::stack::deeper;

/// One more owner of a counted pointer.
pub(super) type HeldPointer = Deep<Box<dyn Rooted>>;

/// A node that is cloned when it changes.
pub struct Shared<'a> {
    /// The node as it was. The run holds a pointer to it.
    pub(super) old: NodeRef<'a>,
    pub(super) copy: &'a mut dyn OnDemand,
}

impl Shared<'_> {
    #[inline]
    pub(super) fn node(&self) -> NodeRef<'_> {
        self.copy.get().unwrap_or(self.old)
    }

    #[inline]
    pub(super) fn reborrow(&mut self) -> Shared<'_> {
        Shared {
            old: self.old,
            copy: self.copy,
        }
    }
}

impl fmt::Debug for Shared<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.node().fmt(f)
    }
}

/// An [`Unshared`] with its lifetime erased.
pub(super) trait OnDemand {
    /// The copy, if it has been made.
    fn get(&self) -> Option<NodeRef<'_>>;

    /// The copy. If that is made now and `may_be_undone`, each level keeps the pointer that it had.
    fn make(&mut self, may_be_undone: bool) -> NodeMut<'_>;
}

/// The copy of a shared node, or where to get it.
pub(super) struct Unshared<'a> {
    source: Option<Source<'a>>,
    node: Option<NodeMut<'a>>,
    /// See [`OnDemand::make`].
    pub(super) pointer: Option<HeldPointer>,
}

pub(super) enum Source<'a> {
    Pointer(&'a mut dyn Rooted),
    /// The parent, and the index under it.
    Child(&'a mut dyn OnDemand, usize),
}

impl<'a> Unshared<'a> {
    #[inline]
    pub(super) fn new(source: Source<'a>) -> Self {
        Self {
            source: Some(source),
            node: None,
            pointer: None,
        }
    }
}

impl OnDemand for Unshared<'_> {
    fn get(&self) -> Option<NodeRef<'_>> {
        self.node.as_ref().map(NodeMut::as_ref)
    }

    fn make(&mut self, may_be_undone: bool) -> NodeMut<'_> {
        let found = match self.source.take() {
            None => None,
            Some(Source::Pointer(pointer)) => Some(pointer.root_mut(Pointers::Unshare)),
            Some(Source::Child(parent, index)) => {
                let pointers = if may_be_undone {
                    Pointers::IfShared
                } else {
                    Pointers::Unshare
                };
                deeper(move || OnDemand::make(parent, may_be_undone)).child(index, None, pointers)
            }
        };
        match found {
            Some(Sought::Node(node)) => self.node = Some(node),
            Some(Sought::Pointer(pointer)) => {
                self.pointer = Some(Deep::new(pointer.duplicate()));
                self.node = pointer.root_mut(Pointers::Unshare).node();
            }
            None => {}
        }
        self.node
            .as_mut()
            .expect("a copy has the same children")
            .reborrow()
    }
}
