//! A user's tree together with what the library remembers about it.
//!
//! The tree itself stays the user's plain value. Beside it grows a *shadow*: one slot for each
//! position that a cursor has touched. Slots carry identities, memoised attribute values, and the
//! record of who read what.
//!
//! Invariants:
//! - A slot stands for a position. It outlives a replacement of its node, and dies when an ancestor
//!   is replaced or a splice removes it.
//! - Slots and memos die only during an edit, which needs `&mut`, so no cursor sees one die.
//! - Whatever a memo read has an edge to it, or cannot change while the memo's own slot lives.

mod arena;
mod edit;
mod grafts;
mod graph;
mod nodes;
mod slots;
mod stats;
mod store;

use std::cell::RefCell;

pub(crate) use arena::{Arena, MemoId, SlotId, ValueId};
pub(crate) use graph::{Source, State, Values};
pub(crate) use nodes::{Held, Nodes, Root};
pub(crate) use slots::Cut;
pub use slots::NodeId;
pub use stats::{Counts, Stats};
pub(crate) use store::{Frame, Stash, Store, Uncached};

use crate::node::NodeRef;

/// A tree with its shadow. `N` is last so that the owner's lifetime can be erased.
pub(crate) struct Tree<N: ?Sized> {
    pub(crate) store: RefCell<Store>,
    pub(crate) nodes: N,
}

/// A tree, however it is held.
pub(crate) type AnyTree<'a> = Tree<dyn Nodes + 'a>;

impl<'a> Tree<Held<'a>> {
    pub(crate) fn new(root: Root<'a>) -> Self {
        Self {
            store: RefCell::new(Store::new()),
            nodes: Held::new(root),
        }
    }
}

impl AnyTree<'_> {
    /// The node in a slot. This records no dependency.
    #[inline]
    pub(crate) fn node(&self, slot: SlotId) -> NodeRef<'_> {
        self.nodes.resolve(&mut self.store.borrow_mut(), slot)
    }

    /// The number of children, which also makes room for their slots.
    #[inline]
    pub(crate) fn expand(&self, slot: SlotId) -> usize {
        let store = &mut *self.store.borrow_mut();
        if let Some(arity) = store.slots[slot].arity() {
            return arity;
        }
        let (production, arity) = self.nodes.resolve(store, slot).outline();
        store.slots.expand(slot, production.form, arity);
        arity
    }

    /// The slot of a child. This records no dependency.
    #[inline]
    pub(crate) fn child(&self, slot: SlotId, index: usize) -> Option<SlotId> {
        (index < self.expand(slot)).then(|| self.store.borrow_mut().slots.child(slot, index))
    }
}
