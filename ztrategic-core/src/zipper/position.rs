//! Positions that get a slot only when something needs one.

use std::cell::Cell;

use crate::node::Form;
use crate::tree::{AnyTree, SlotId};

/// Where a cursor is.
#[derive(Clone, Copy)]
pub(crate) enum At<'a> {
    Slot(SlotId),
    Pending(&'a Pending<'a>),
}

/// A position that a query is passing through, kept on its stack. Most rules never use their
/// cursor at most nodes, so most of these never become slots.
pub(crate) struct Pending<'a> {
    parent: At<'a>,
    parent_form: Form,
    parent_arity: usize,
    index: usize,
    slot: Cell<Option<SlotId>>,
}

impl<'a> Pending<'a> {
    #[inline]
    pub(crate) fn new(
        parent: At<'a>,
        parent_form: Form,
        parent_arity: usize,
        index: usize,
    ) -> Self {
        Self {
            parent,
            parent_form,
            parent_arity,
            index,
            slot: Cell::new(None),
        }
    }

    fn settle(&self, tree: &AnyTree<'_>) -> SlotId {
        let parent = crate::stack::deeper(|| self.parent.slot(tree));
        let slots = &mut tree.store.borrow_mut().slots;
        slots.expand(parent, self.parent_form, self.parent_arity);
        let slot = slots.child(parent, self.index);
        self.slot.set(Some(slot));
        slot
    }
}

impl At<'_> {
    #[inline]
    pub(crate) fn slot(self, tree: &AnyTree<'_>) -> SlotId {
        match self {
            Self::Slot(slot) => slot,
            Self::Pending(pending) => pending.slot.get().unwrap_or_else(|| pending.settle(tree)),
        }
    }
}
