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
mod check;
mod discard;
mod edit;
mod evaluation;
mod grafts;
mod graph;
mod lineage;
mod moves;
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
pub(crate) use check::{check_barrier, revalidate, settle, without_frame};
pub(crate) use evaluation::{Frame, Uncached};
pub(crate) use graph::{Mark, Role, Source, State, Table, Values};
pub(crate) use lineage::Stamp;
pub use moves::{Hop, Move};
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
    pub(crate) nodes: N,
}

/// A tree, however it is held.
pub(crate) type AnyTree<'a> = Tree<dyn Nodes + 'a>;

impl<'a> Tree<Held<'a>> {
    pub(crate) fn new(root: Root<'a>) -> Self {
        Self {
            store: RefCell::new(Store::new(!matches!(root, Root::Shared(_)))),
            nodes: Held::new(root),
        }
    }
}

impl AnyTree<'_> {
    /// The slot of the node at `depth` on the trail.
    #[inline(never)]
    pub(crate) fn slot_along(&self, depth: usize) -> SlotId {
        let store = &mut *self.store.borrow_mut();
        for above in store.trail.slots.len() - 1..depth {
            let parent = store.trail.slots[above];
            if store.slots[parent].arity().is_none() {
                let (production, arity) = self.nodes.along(store, above).outline();
                store.slots.expand(parent, production.form, arity);
            }
            store.trail.slots.push(
                store
                    .slots
                    .child(parent, store.trail.indices[above] as usize),
            );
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
        let store = &mut *self.store.borrow_mut();
        if let Some(arity) = store.slots[slot].arity() {
            return arity;
        }
        let (production, arity) = self.nodes.resolve(store, slot).outline();
        store.slots.expand(slot, production.form, arity);
        arity
    }
}
