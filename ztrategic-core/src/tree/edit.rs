//! Moving the trail, and changing the node at its tip together with the shadow.

use super::AnyTree;
use super::arena::{SlotId, narrow};
use super::moves::Move;
use super::segments::SPAN;
use super::slots::Cut;
use super::store::{Stash, Store};
use crate::node::NodeMut;

impl AnyTree<'_> {
    /// Extends the trail to a child of its tip.
    #[inline]
    pub(crate) fn enter(&mut self, index: usize) {
        self.store.get_mut().trail.indices.push(narrow(index));
    }

    /// Shortens the trail to the node at `depth`.
    #[inline]
    pub(crate) fn retreat(&mut self, depth: usize) {
        let store = self.store.get_mut();
        if store.trail.base() > depth {
            self.nodes.mend(store, depth);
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
            self.nodes.mend(store, 0);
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
    ///
    /// If `edit` panics, those stay out of reach until the tree is dropped.
    #[inline]
    pub(crate) fn rebuild(&mut self, moves: &[Move], edit: &mut dyn FnMut(NodeMut<'_>)) {
        self.reach(true, &mut |mut node, store| {
            let lifted = store.lift(node.as_ref(), moves);
            store.replaced(false);
            edit(node.reborrow());
            for shadow in lifted {
                store.settle(node.as_ref(), shadow);
            }
        });
    }

    /// Runs `edit`, which says whether it changed the tip. If a shared pointer is in the way, does
    /// nothing instead of unsharing it for what may be no change.
    pub(crate) fn try_replace(&mut self, edit: &mut dyn FnMut(NodeMut<'_>) -> bool) {
        /// Takes a panic for a change.
        struct Pending<'s>(&'s mut Store, bool);

        impl Drop for Pending<'_> {
            fn drop(&mut self) {
                if self.1 {
                    self.0.replaced(false);
                }
            }
        }

        self.reach(false, &mut |node, store| {
            let mut pending = Pending(store, true);
            pending.1 = edit(node);
            drop(pending);
        });
    }

    /// Lets `edit` make the cuts in the sequence at the tip. The other elements keep their ids and
    /// attribute values.
    pub(crate) fn splice(&mut self, cuts: &[Cut], edit: &mut dyn FnMut(NodeMut<'_>)) {
        self.reach(true, &mut |node, store| {
            store.spliced(cuts);
            edit(node);
        });
    }

    /// Reverses a [`replace`](Self::replace): `edit` puts the old node back.
    pub(crate) fn undo(&mut self, stash: Stash, edit: &mut dyn FnMut(NodeMut<'_>)) {
        self.aim(stash.slot);
        self.replace(false, edit);
        self.store.get_mut().restore(stash);
    }
}
