//! Moving the trail, and changing the node at its tip together with the shadow.

use std::any::Any;

use super::AnyTree;
use super::arena::{SlotId, narrow};
use super::carry::{Carried, Move};
use super::segments::SPAN;
use super::store::{Stash, Store};
use crate::node::{Cut, NodeMut, Rooted};

impl AnyTree<'_> {
    /// Extends the trail to a child of its tip, which may be the last that `below_tip` has `found`.
    #[inline]
    pub(crate) fn enter(&mut self, index: usize, found: bool) {
        let trail = &mut self.store.get_mut().trail;
        trail.indices.push(narrow(index));
        trail.reached += usize::from(found);
    }

    /// Shortens the trail to the node at `depth`.
    #[inline]
    pub(crate) fn retreat(&mut self, depth: usize) {
        let store = self.store.get_mut();
        if store.trail.base() > depth {
            self.nodes
                .open(store, &mut |owner, store| owner.mend(store, depth));
        }
        store.trail.truncate(depth);
    }

    /// Makes the trail end at `slot`, in time proportional to the distance from its tip.
    pub(crate) fn aim(&mut self, mut slot: SlotId) {
        let store = self.store.get_mut();
        store.trail.catch_up(&mut store.slots);
        let shared = loop {
            if let Some(depth) = store.trail.find(&store.slots, slot) {
                break depth;
            }
            store.scratch.push(slot);
            slot = store.slots[slot].parent.expect("the root is on the trail");
        };
        self.retreat(shared);
        let store = self.store.get_mut();
        while let Some(slot) = store.scratch.pop() {
            store.trail.indices.push(store.slots[slot].index);
            store.trail.slots.push(slot);
        }
    }

    /// Lets edits take the tree apart, until [`make_whole`](Self::make_whole).
    pub(crate) fn allow_breaks(&mut self) {
        self.store.get_mut().trail.may_break = true;
    }

    pub(crate) fn make_whole(&mut self) {
        let store = self.store.get_mut();
        store.trail.may_break = false;
        if !store.trail.breaks.is_empty() {
            self.nodes
                .open(store, &mut |owner, store| owner.mend(store, 0));
        }
    }

    #[inline]
    fn reach(&mut self, unshare: bool, edit: &mut dyn FnMut(NodeMut<'_>, &mut Store)) {
        let trail = &self.store.get_mut().trail;
        if let (true, depth) = (trail.may_break, trail.depth())
            && depth > trail.base() + 2 * SPAN
        {
            self.slot_along(depth);
        }
        self.nodes.edit(self.store.get_mut(), unshare, edit);
    }

    /// Lets `edit` change the tip in any way. With `keep`, returns the old shadow.
    ///
    /// The shadow is updated first, so it is right even if `edit` panics half way.
    #[inline]
    pub(crate) fn replace(
        &mut self,
        keep: bool,
        edit: &mut dyn FnMut(NodeMut<'_>),
    ) -> Option<Stash> {
        if keep {
            let depth = self.store.get_mut().trail.depth();
            self.slot_along(depth);
        }
        let mut stash = None;
        self.reach(true, &mut |node, store| {
            stash = store.replaced(keep);
            edit(node);
        });
        stash
    }

    /// Like [`replace`](Self::replace), for an edit that makes `moves`. Their shadows go with them.
    #[inline]
    pub(crate) fn rebuild(&mut self, moves: &[Move], edit: &mut dyn FnMut(NodeMut<'_>)) {
        self.reach(true, &mut |mut node, store| {
            let carried = Carried::lift(store, node.as_ref(), moves);
            edit(node.reborrow());
            carried.settle(node.as_ref());
        });
    }

    /// Runs `edit`, which says whether it changed the tip. If so, and with `keep`, returns the old shadow. If a
    /// shared pointer is in the way, does nothing instead of unsharing it for what may be no change.
    pub(crate) fn try_replace(
        &mut self,
        keep: bool,
        edit: &mut dyn FnMut(NodeMut<'_>) -> bool,
    ) -> Option<Stash> {
        /// Takes a panic for a change.
        struct Pending<'s>(Option<&'s mut Store>);

        impl Drop for Pending<'_> {
            fn drop(&mut self) {
                self.0.take().map(|store| store.replaced(false));
            }
        }

        if keep {
            let depth = self.store.get_mut().trail.depth();
            self.slot_along(depth);
        }
        let mut stash = None;
        self.reach(false, &mut |node, store| {
            let mut pending = Pending(Some(store));
            let changed = edit(node);
            stash = pending
                .0
                .take()
                .filter(|_| changed)
                .and_then(|store| store.replaced(keep));
        });
        stash
    }

    /// Lets `edit` make the cuts in the sequence at the tip. The other elements keep their ids and
    /// attribute values.
    pub(crate) fn splice(&mut self, cuts: &[Cut], edit: &mut dyn FnMut(NodeMut<'_>)) {
        self.reach(true, &mut |node, store| {
            store.spliced(cuts);
            edit(node);
        });
    }

    /// Swaps the node in `slot` with `old`, and leaves the shadow to [`restore`](Self::restore).
    pub(crate) fn put_back(&mut self, slot: SlotId, old: &mut dyn Any) {
        self.aim(slot);
        self.reach(true, &mut |node, _| node.exchange(old));
    }

    /// Reverses what a [`replace`](Self::replace) did to the shadow. It looks at no node.
    pub(crate) fn restore(&mut self, stash: Stash) {
        self.aim(stash.slot);
        let store = self.store.get_mut();
        store.replaced(false);
        store.restore(stash);
    }

    /// The first shared pointer on the trail, which an edit would replace, and the slot of its node.
    pub(crate) fn shared_pointer(&mut self) -> Option<(SlotId, Box<dyn Rooted>)> {
        let mut found = None;
        (self.nodes).open(self.store.get_mut(), &mut |owner, store| {
            found = owner.shared_pointer(store)
        });
        found.map(|(depth, pointer)| (self.slot_along(depth), pointer))
    }

    /// Swaps the pointer that the node in `slot` is behind with `old`, whose target is the same again.
    pub(crate) fn put_pointer_back(&mut self, slot: SlotId, old: &mut dyn Rooted) {
        self.aim(slot);
        self.nodes.open(self.store.get_mut(), &mut |owner, store| {
            owner
                .pointer(store)
                .expect("a position keeps its type")
                .exchange(old);
        });
    }
}
