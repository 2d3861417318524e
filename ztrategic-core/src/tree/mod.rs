//! A user's tree together with what the library remembers about it.
//!
//! The tree itself stays the user's plain value. Beside it grows a *shadow*: one slot for each
//! position that a cursor has touched. Slots carry identities, memoised attribute values, and the
//! record of who read what.
//!
//! Invariants:
//! - A slot stands for a position. It outlives a replacement of its node, and dies when an ancestor
//!   is replaced or a splice removes it. Only what `rule!` keeps is moved instead; see `moves`.
//! - Slots and memos die only during an edit, which needs `&mut`, so no cursor sees one die.
//! - Whatever a memo read has an edge to it, or cannot change while the memo's own slot lives.

mod arena;
mod attempts;
mod carry;
mod check;
mod discard;
mod edit;
mod evaluation;
mod grafts;
mod graph;
mod lineage;
mod nodes;
mod segments;
mod slots;
mod stats;
mod store;
mod suspicion;
mod trail;
mod watch;

use std::any::Any;
use std::cell::RefCell;

use crate::node::NodeRef;

pub(crate) use arena::{Arena, BucketId, EntryId, Id, MemoId, SlotId, ValueId, narrow};
pub(crate) use attempts::Attempts;
pub use carry::{Hop, Move};
pub(crate) use check::{check_barrier, revalidate, settle, without_frame};
pub(crate) use evaluation::{Frame, Uncached};
pub(crate) use graph::{Mark, Role, Source, State, TableHeader, Values};
pub(crate) use lineage::Stamp;
pub(crate) use nodes::{Held, Nodes};
pub(crate) use segments::Root;
pub use slots::NodeId;
pub use stats::{Counts, Stats};
pub(crate) use store::{Stash, Store};
pub(crate) use suspicion::TOP_RANK;
pub(crate) use watch::{Errand, WatchId};

/// A tree with its shadow. `N` is last so that the owner's lifetime can be erased.
pub(crate) struct Tree<N: ?Sized> {
    pub(crate) store: RefCell<Store>,
    /// As in the store. A cursor asks at every step, and here that takes no borrow.
    pub(crate) is_editable: bool,
    pub(crate) nodes: N,
}

/// A tree, however it is held.
pub(crate) type AnyTree<'a> = Tree<dyn Nodes + 'a>;

impl<'a> Tree<Held<'a>> {
    pub(crate) fn new(root: Root<'a>) -> Self {
        let is_editable = !matches!(root, Root::Shared(_));
        Self {
            store: RefCell::new(Store::new(is_editable)),
            is_editable,
            nodes: Held::new(root),
        }
    }
}

impl AnyTree<'_> {
    /// Whether reads matter: an attribute is being evaluated, and an edit could discard its value.
    #[inline(always)]
    pub(crate) fn is_tracking(&self) -> bool {
        self.is_editable && !self.store.borrow().evaluation.frames.is_empty()
    }

    /// Whether a running strategy has taken the tree apart.
    #[inline(always)]
    pub(crate) fn has_breaks(&self) -> bool {
        self.is_editable && !self.store.borrow().trail.breaks.is_empty()
    }

    #[inline(never)]
    pub(crate) fn record(&self, source: Source) {
        self.store.borrow_mut().read(source);
    }

    #[inline(never)]
    pub(crate) fn record_context(&self) {
        self.store.borrow_mut().read_context();
    }

    /// The slot of the node at `depth` on the trail.
    #[inline]
    pub(crate) fn slot_along(&self, depth: usize) -> SlotId {
        let known = self.store.borrow().trail.slots.get(depth).copied();
        known.unwrap_or_else(|| self.add_slots_along(depth))
    }

    #[inline(never)]
    fn add_slots_along(&self, depth: usize) -> SlotId {
        let mut store = self.store.borrow_mut();
        for above in store.trail.slots.len() - 1..depth {
            let parent = store.trail.slots[above];
            if store.slots[parent].arity().is_none() {
                drop(store);
                let (production, arity) = self.nodes.along(&self.store, above).outline();
                store = self.store.borrow_mut();
                store.slots.expand(parent, production.form, arity);
            }
            let index = store.trail.indices[above] as usize;
            let child = store.slots.child(parent, index);
            store.trail.slots.push(child);
        }
        store.trail.slots[depth]
    }

    /// If the node in `slot`, or else at `depth` on the trail, has a break below it: its depth, and
    /// the index of the child that leads there.
    #[inline]
    pub(crate) fn broken(&self, slot: Option<SlotId>, depth: usize) -> Option<(usize, usize)> {
        let store = self.store.borrow();
        let base = *store.trail.breaks.last()?;
        let depth = slot.map_or(Some(depth), |slot| store.trail.find(&store.slots, slot))?;
        (depth < base).then(|| (depth, store.trail.indices[depth] as usize))
    }

    /// The child at `index` of the `map` in `slot`.
    pub(crate) fn value<'n>(
        &self,
        slot: SlotId,
        map: NodeRef<'n>,
        index: usize,
    ) -> Option<NodeRef<'n>> {
        self.expand(slot);
        map.child(
            index,
            Some(nodes::keys(&mut self.store.borrow_mut(), slot, map)),
        )
    }

    /// The key of that child.
    pub(crate) fn key<'n>(
        &self,
        slot: SlotId,
        map: NodeRef<'n>,
        index: usize,
    ) -> Option<&'n dyn Any> {
        map.key(
            index,
            Some(nodes::keys(&mut self.store.borrow_mut(), slot, map)),
        )
    }

    /// The number of children, which also makes room for their slots.
    #[inline]
    pub(crate) fn expand(&self, slot: SlotId) -> usize {
        if let Some(arity) = self.store.borrow().slots[slot].arity() {
            return arity;
        }
        let (production, arity) = self.nodes.resolve(&self.store, slot).outline();
        (self.store.borrow_mut().slots).expand(slot, production.form, arity);
        arity
    }
}
