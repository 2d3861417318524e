//! Positions that get a slot only when something needs one.
//!
//! Most rules never use their cursor at most nodes, and most that do only look up. Neither needs a
//! slot, unless an attribute is running.

use std::cell::Cell;

use crate::node::NodeRef;
use crate::tree::{AnyTree, SlotId};

/// Where a cursor is.
#[derive(Clone, Copy)]
pub(crate) enum At<'a> {
    Slot(SlotId),
    /// At this depth on the trail of a running strategy.
    Trail(u32),
    Pending(&'a Pending<'a>),
}

/// A position that a query is passing through, kept on its stack.
pub(crate) struct Pending<'a> {
    node: NodeRef<'a>,
    parent: At<'a>,
    index: usize,
    depth: usize,
    slot: Cell<Option<SlotId>>,
}

impl<'a> Pending<'a> {
    #[inline]
    pub(crate) fn new(node: NodeRef<'a>, parent: At<'a>, index: usize, depth: usize) -> Self {
        Self {
            node,
            parent,
            index,
            depth,
            slot: Cell::new(None),
        }
    }

    fn settle(&self, tree: &'a AnyTree<'a>) -> SlotId {
        let parent = crate::stack::deeper(|| self.parent.slot(tree));
        let known = tree.store.borrow().slots[parent].arity().is_some();
        if !known {
            let (production, arity) = self.parent.shape(tree).outline();
            tree.store
                .borrow_mut()
                .slots
                .expand(parent, production.form, arity);
        }
        let slot = tree.store.borrow_mut().slots.child(parent, self.index);
        self.slot.set(Some(slot));
        slot
    }
}

impl<'a> At<'a> {
    #[inline(always)]
    pub(crate) fn slot(self, tree: &'a AnyTree<'a>) -> SlotId {
        match self {
            Self::Slot(slot) => slot,
            Self::Trail(depth) => tree.slot_along(depth as usize),
            Self::Pending(pending) => match pending.slot.get() {
                Some(slot) => slot,
                None => pending.settle(tree),
            },
        }
    }

    /// The node, of which only the shape may be read.
    #[inline(always)]
    pub(crate) fn shape(self, tree: &'a AnyTree<'a>) -> NodeRef<'a> {
        match self {
            Self::Slot(slot) => tree.nodes.resolve(&mut tree.store.borrow_mut(), slot),
            Self::Trail(depth) => tree
                .nodes
                .along(&mut tree.store.borrow_mut(), depth as usize),
            Self::Pending(pending) => pending.node,
        }
    }

    /// If the node has a break below it, its depth and the index of the child that leads there.
    #[inline]
    pub(crate) fn broken(self, tree: &'a AnyTree<'a>) -> Option<(usize, usize)> {
        match self {
            Self::Slot(slot) => tree.broken(Some(slot), 0),
            Self::Trail(depth) => tree.broken(None, depth as usize),
            Self::Pending(_) => None,
        }
    }

    #[inline]
    pub(crate) fn parent(self, tree: &'a AnyTree<'a>) -> Option<Self> {
        match self {
            Self::Slot(slot) => tree.store.borrow().slots[slot].parent.map(Self::Slot),
            Self::Trail(depth) => depth.checked_sub(1).map(Self::Trail),
            Self::Pending(pending) => Some(pending.parent),
        }
    }

    #[inline]
    pub(crate) fn depth(self, tree: &'a AnyTree<'a>) -> usize {
        match self {
            Self::Slot(slot) => tree.store.borrow().slots[slot].depth as usize,
            Self::Trail(depth) => depth as usize,
            Self::Pending(pending) => pending.depth,
        }
    }
}
