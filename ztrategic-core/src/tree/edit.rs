//! Moving the trail, and changing the node at its tip together with the shadow.

use super::carry::{Carried, Move};
use super::segments::SPAN;
use super::shadow::{Shadow, Stash};
use super::slots::SlotId;
use super::trail::StepDown;
use super::{Nodes, Observer, Tree};
use crate::node::{Cut, NodeMut, Rooted, Type};

impl<O: Observer> Tree<O, dyn Nodes + '_> {
    /// Shortens the trail to the node at `depth`.
    #[inline]
    pub(crate) fn retreat(&mut self, depth: usize) {
        let shadow = self.shadow.get_mut();
        if shadow.trail.base() > depth {
            self.nodes
                .open(shadow, &mut |owner, shadow| owner.mend(shadow, depth));
        }
        shadow.trail.truncate(depth);
    }

    /// Makes the trail end at `slot`, in time proportional to the distance from its tip.
    pub(crate) fn aim(&mut self, mut slot: SlotId) {
        let shadow = self.shadow.get_mut();
        _ = shadow.trail.catch_up(&mut shadow.slots);
        let shared = loop {
            if let Some(depth) = shadow.trail.find(&shadow.slots, slot) {
                break depth;
            }
            shadow.scratch.push(slot);
            slot = shadow.slots[slot].parent.expect("the root is on the trail");
        };
        self.retreat(shared);
        let shadow = self.shadow.get_mut();
        while let Some(slot) = shadow.scratch.pop() {
            let parent = shadow
                .slots
                .type_id(shadow.trail.last_slot())
                .expect("a parent knows its type");
            shadow.trail.steps.push(StepDown {
                parent,
                index: shadow.slots[slot].index,
                end: u32::MAX,
            });
            shadow.trail.slots.push(slot);
        }
    }

    /// Lets edits take the tree apart, until [`make_whole`](Self::make_whole).
    pub(crate) fn allow_breaks(&mut self) {
        self.shadow.get_mut().trail.may_break = true;
    }

    pub(crate) fn make_whole(&mut self) {
        let shadow = self.shadow.get_mut();
        shadow.trail.may_break = false;
        if !shadow.trail.breaks.is_empty() {
            self.nodes
                .open(shadow, &mut |owner, shadow| owner.mend(shadow, 0));
        }
    }

    #[inline]
    pub(super) fn reach(&mut self, unshare: bool, edit: &mut dyn FnMut(NodeMut<'_>, &mut Shadow)) {
        let trail = &self.shadow.get_mut().trail;
        if let (true, depth) = (trail.may_break, trail.depth())
            && depth > trail.base() + 2 * SPAN
        {
            self.slot_along(depth);
        }
        let editing = Editing(self);
        (editing.0.nodes).edit(editing.0.shadow.get_mut(), unshare, edit);
    }

    /// Tells the observer what an edit has changed, and then frees what the edit has left over.
    #[inline]
    pub(crate) fn publish(&mut self) {
        while !self.shadow.get_mut().changes.is_empty() {
            let mut changes = std::mem::take(&mut self.shadow.get_mut().changes);
            O::observe(self, &changes);
            changes.clear();
            let later = &mut self.shadow.get_mut().changes;
            changes.append(later);
            *later = changes;
        }
        let shadow = self.shadow.get_mut();
        shadow.free_unused();
        if !shadow.unused_grafts.is_empty() {
            self.nodes.open(shadow, &mut |owner, shadow| {
                (shadow.unused_grafts.drain(..)).for_each(|graft| owner.grafts.remove(graft));
            });
        }
    }

    /// Lets `edit` change the tip in any way. With `keep`, returns the old shadow.
    ///
    /// The shadow is updated first, so it is right even if `edit` panics half way.
    #[inline(always)]
    pub(crate) fn replace(
        &mut self,
        keep: bool,
        edit: &mut dyn FnMut(NodeMut<'_>),
    ) -> Option<Stash> {
        if keep {
            let depth = self.shadow.get_mut().trail.depth();
            self.slot_along(depth);
        }
        let mut stash = None;
        self.reach(true, &mut |node, shadow| {
            if let Some(kept) = shadow.replaced(Some(node.ty), keep) {
                stash = Some(kept);
            }
            edit(node);
        });
        stash
    }

    /// Like [`replace`](Self::replace), for an edit that makes `moves`. Their shadows go with them.
    #[inline]
    pub(crate) fn rebuild(
        &mut self,
        keep: bool,
        moves: &[Move],
        edit: &mut dyn FnMut(NodeMut<'_>),
    ) -> Option<Stash> {
        if keep {
            let depth = self.shadow.get_mut().trail.depth();
            self.slot_along(depth);
        }
        let mut stash = None;
        self.reach(true, &mut |mut node, shadow| {
            let carried = Carried::lift(shadow, node.as_ref(), moves, keep);
            edit(node.reborrow());
            stash = carried.settle(node.as_ref());
        });
        stash
    }

    /// Runs `edit`, which says whether it changed the tip. If so, and with `keep`, returns the old shadow. If a
    /// shared pointer is in the way, does nothing instead of unsharing it for what may be no change.
    pub(crate) fn try_replace(
        &mut self,
        keep: bool,
        edit: &mut dyn FnMut(NodeMut<'_>) -> bool,
    ) -> Option<Stash> {
        /// Takes a panic for a change.
        struct Pending<'s>(Option<&'s mut Shadow>, &'static Type);

        impl Drop for Pending<'_> {
            fn drop(&mut self) {
                self.0
                    .take()
                    .map(|shadow| shadow.replaced(Some(self.1), false));
            }
        }

        if keep {
            let depth = self.shadow.get_mut().trail.depth();
            self.slot_along(depth);
        }
        let mut stash = None;
        self.reach(false, &mut |node, shadow| {
            let mut pending = Pending(Some(shadow), node.ty);
            let changed = edit(node);
            stash = pending
                .0
                .take()
                .filter(|_| changed)
                .and_then(|shadow| shadow.replaced(Some(pending.1), keep));
        });
        stash
    }

    /// Lets `edit` make the cuts in the sequence at the tip. The other elements keep their ids and
    /// attribute values.
    pub(crate) fn splice(&mut self, cuts: &[Cut], edit: &mut dyn FnMut(NodeMut<'_>)) {
        self.reach(true, &mut |node, shadow| {
            shadow.spliced(node.ty, cuts);
            edit(node);
        });
    }

    /// Lets `edit` change the node in `slot` back, and leaves the shadow to [`restore`](Self::restore).
    pub(crate) fn put_back(&mut self, slot: SlotId, edit: impl FnOnce(NodeMut<'_>)) {
        self.aim(slot);
        let mut edit = Some(edit);
        self.reach(true, &mut |node, _| {
            edit.take().map_or((), |edit| edit(node))
        });
    }

    /// Reverses what a [`replace`](Self::replace) or a [`rebuild`](Self::rebuild) did to the shadow. It looks at no node.
    pub(crate) fn restore(&mut self, stash: Stash) {
        self.aim(stash.slot);
        let shadow = self.shadow.get_mut();
        let carried = Vec::from_iter(stash.carried.iter().filter_map(|&(from, to)| {
            let children = shadow.slots[to].take_children()?;
            shadow.isolate(children, None);
            Some((from, children))
        }));
        shadow.replaced(None, false);
        // The observer may look at where a carried slot is, so that must be back first.
        shadow.restore(stash, carried);
        self.publish();
    }

    /// The first shared pointer on the trail, which an edit would replace, and the slot of its node.
    pub(crate) fn shared_pointer(&mut self) -> Option<(SlotId, Box<dyn Rooted>)> {
        let mut found = None;
        (self.nodes).open(self.shadow.get_mut(), &mut |owner, shadow| {
            found = owner.shared_pointer(shadow)
        });
        found.map(|(depth, pointer)| (self.slot_along(depth), pointer))
    }

    /// Swaps the pointer that the node in `slot` is behind with `old`, whose target is the same again.
    pub(crate) fn put_pointer_back(&mut self, slot: SlotId, old: &mut dyn Rooted) {
        self.aim(slot);
        self.nodes
            .open(self.shadow.get_mut(), &mut |owner, shadow| {
                owner
                    .pointer(shadow)
                    .expect("a position keeps its type")
                    .exchange(old);
            });
    }
}

/// Publishes the changes of an edit, also if that panics.
struct Editing<'e, 'a, O: Observer>(&'e mut Tree<O, dyn Nodes + 'a>);

impl<O: Observer> Drop for Editing<'_, '_, O> {
    #[inline]
    fn drop(&mut self) {
        self.0.publish();
    }
}
