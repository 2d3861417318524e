//! Changing a node, and the shadow with it.

use super::AnyTree;
use super::arena::SlotId;
use super::slots::Cut;
use super::store::{Stash, Store};
use crate::node::NodeMut;

impl AnyTree<'_> {
    fn reach(
        &mut self,
        slot: SlotId,
        unshare: bool,
        edit: &mut dyn FnMut(NodeMut<'_>, &mut Store),
    ) {
        let store = self.store.get_mut();
        store.aim(slot);
        self.nodes.edit(store, unshare, edit);
    }

    /// Lets `edit` change the node in `slot` in any way. With `keep`, returns the old shadow.
    ///
    /// The shadow is updated first, so it is right even if `edit` panics half way.
    pub(crate) fn replace(
        &mut self,
        slot: SlotId,
        keep: bool,
        edit: &mut dyn FnMut(NodeMut<'_>),
    ) -> Option<Stash> {
        let mut stash = None;
        self.reach(slot, true, &mut |node, store| {
            stash = store.replaced(slot, keep);
            edit(node);
        });
        stash
    }

    /// Runs `edit`, which says whether it changed the node. If a shared pointer is in the way,
    /// returns `None` instead of unsharing it for what may be no change.
    pub(crate) fn try_replace(
        &mut self,
        slot: SlotId,
        edit: &mut dyn FnMut(NodeMut<'_>) -> bool,
    ) -> Option<bool> {
        /// Takes a panic for a change.
        struct Pending<'s>(&'s mut Store, SlotId, bool);

        impl Drop for Pending<'_> {
            fn drop(&mut self) {
                if self.2 {
                    self.0.replaced(self.1, false);
                }
            }
        }

        let mut changed = None;
        self.reach(slot, false, &mut |node, store| {
            let mut pending = Pending(store, slot, true);
            pending.2 = edit(node);
            changed = Some(pending.2);
        });
        changed
    }

    /// Lets `edit` make the cuts in the sequence in `slot`.
    /// The other elements keep their ids and attribute values.
    pub(crate) fn splice(&mut self, slot: SlotId, cuts: &[Cut], edit: &mut dyn FnMut(NodeMut<'_>)) {
        self.reach(slot, true, &mut |node, store| {
            store.spliced(slot, cuts);
            edit(node);
        });
    }

    /// Reverses a [`replace`](Self::replace): `edit` puts the old node back.
    pub(crate) fn undo(&mut self, slot: SlotId, stash: Stash, edit: &mut dyn FnMut(NodeMut<'_>)) {
        self.replace(slot, false, edit);
        self.store.get_mut().restore(slot, stash);
    }
}
