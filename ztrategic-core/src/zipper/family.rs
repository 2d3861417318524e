//! The children of a cursor's node, with their slots. Nothing here records a read.

use super::cursor::Cursor;
use super::position::At;
use crate::attribute::cache::AnyTree;
use crate::node::NodeRef;
use crate::tree::{Block, SlotId};

/// The children of a node.
#[derive(Clone, Copy)]
pub(crate) struct Family<'a> {
    pub(super) tree: &'a AnyTree<'a>,
    parent: NodeRef<'a>,
    /// The parent's.
    pub(crate) slot: SlotId,
    pub(crate) block: Block,
    /// Whether a child is best taken from the parent. A map needs its keys, and the child at a break is elsewhere.
    is_direct: bool,
}

impl<'a> Family<'a> {
    /// The slot of a child that exists.
    #[inline(always)]
    pub(crate) fn slot(&self, index: usize) -> SlotId {
        self.tree
            .shadow
            .borrow_mut()
            .slots
            .child(self.slot, self.block, index)
    }

    /// A child that exists.
    #[inline(always)]
    pub(crate) fn at(&self, index: usize) -> Cursor<'a> {
        let (tree, slot) = (self.tree, self.slot(index));
        let shape = match self.is_direct {
            true => self
                .parent
                .child(index, None)
                .expect("the shadow follows the tree"),
            false => tree.node(slot),
        };
        Cursor {
            tree,
            shape,
            at: At::in_slot(slot),
        }
    }

    #[inline(always)]
    pub(crate) fn get(&self, index: usize) -> Option<Cursor<'a>> {
        (index < self.block.arity()).then(|| self.at(index))
    }
}

impl<'a> Cursor<'a> {
    /// The children, which get slots if they have none.
    #[inline(always)]
    pub(crate) fn unread_children(&self) -> Family<'a> {
        let (tree, slot) = (self.tree, self.slot());
        let shadow = &mut *tree.shadow.borrow_mut();
        let block = shadow.slots.expand(slot, &self.shape);
        let is_direct = !block.is_map() && !shadow.trail.has_breaks();
        Family {
            tree,
            parent: self.shape,
            slot,
            block,
            is_direct,
        }
    }
}
