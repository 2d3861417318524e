//! All that is remembered about the positions of a tree, and how an edit changes it.

use std::any::{Any, TypeId};

use super::carry::Serials;
use super::identity::Identities;
use super::lineage::Lineage;
use super::slots::{Block, Flag, SlotId, Slots, Spliced};
use super::trail::Trail;
use crate::hash::IdMap;
use crate::node::{Addresses, Cut, NodeRef, Skipped, Type};

/// Something that an edit has done, as the tree's [`Observer`](super::Observer) hears of it.
#[derive(Clone, Copy)]
pub(crate) enum Change {
    /// It has changed something at or below this slot. This is said once for as long as the slot stays on the trail.
    Below(SlotId),
    /// The slot has another node.
    Replaced(SlotId),
    /// The position is gone.
    Ended(SlotId),
    /// These fields of the node, which are no children, have other values.
    Skipped(SlotId, Skipped),
    /// The slot, which was exposed, has other ancestors, or one of those has another place in its map.
    Moved(SlotId),
    /// The node's id has ended in a move.
    Renamed(SlotId),
    /// The sequence or map has other elements.
    Spliced(SlotId),
    /// The element has another neighbour.
    Beside(SlotId),
    /// There are new nodes at or below this slot, in a subtree of this type if that is known.
    New(SlotId, Option<TypeId>),
}

/// The shadow of a replaced subtree, kept so that an undo can bring its ids back.
pub(crate) struct Stash {
    pub(super) slot: SlotId,
    children: Option<Block>,
    serial: u64,
    anchors: Anchors,
    /// Each slot below, with its life and serial number.
    below: Vec<(SlotId, u32, u64)>,
    /// The slots whose children have moved, each with their new parent, and the ids that this has ended.
    pub(super) carried: Vec<(SlotId, SlotId)>,
    pub(super) serials: Serials,
}

/// Positions that retreat to the edited node when an edit removes them.
#[derive(Clone, Copy)]
pub(crate) struct Anchors {
    /// A zipper's focus.
    pub(crate) focus: SlotId,
    /// Where a strategy that has jumped returns to.
    pub(crate) home: SlotId,
}

/// The keys of maps, by their slots.
pub(super) type KeptKeys = IdMap<SlotId, Box<dyn Any>>;

/// [`Shadow::keys`], where the rest of the shadow is borrowed.
#[cold]
pub(super) fn keys_of<'k>(kept: &'k mut KeptKeys, slot: SlotId, map: NodeRef<'_>) -> &'k dyn Any {
    let keys = || map.keys().expect("a map has keys");
    &**kept.entry(slot).or_insert_with(keys)
}

pub(crate) struct Shadow {
    pub(crate) slots: Slots,
    pub(crate) trail: Trail,
    pub(crate) anchors: Anchors,
    pub(super) identities: Identities,
    pub(super) lineage: Lineage,
    /// These end with the references.
    pub(crate) addresses: Addresses,
    /// The keys of maps whose children have been reached.
    pub(super) keys: KeptKeys,
    /// What the running edit has done.
    pub(super) changes: Vec<Change>,
    /// What it has left over. This is freed once the observer has heard of the changes.
    pub(super) unused: Vec<Block>,
    pub(super) unused_grafts: Vec<usize>,
    /// Empty between uses.
    pub(super) scratch: Vec<SlotId>,
}

impl Shadow {
    pub(super) fn new() -> Self {
        Self {
            slots: Slots::new(),
            trail: Trail::new(),
            anchors: Anchors {
                focus: SlotId::ROOT,
                home: SlotId::ROOT,
            },
            identities: Identities::default(),
            lineage: Lineage::default(),
            addresses: Addresses::default(),
            keys: IdMap::default(),
            changes: Vec::new(),
            unused: Vec::new(),
            unused_grafts: Vec::new(),
            scratch: Vec::new(),
        }
    }

    /// The keys of the `map` in `slot`. They make reaching a child a look-up instead of a scan.
    pub(crate) fn keys(&mut self, slot: SlotId, map: NodeRef<'_>) -> &dyn Any {
        keys_of(&mut self.keys, slot, map)
    }

    /// Notes an edit at the tip of the trail. Returns the tip's slot, or else that of its nearest ancestor with one.
    #[inline]
    fn touch_trail(&mut self) -> Result<SlotId, SlotId> {
        let tip = self.trail.catch_up(&mut self.slots);
        (self.changes).extend(self.trail.touch().map(Change::Below));
        tip
    }

    /// The tip of the trail is being replaced. With `keep`, returns what undoes that.
    #[inline(always)]
    pub(super) fn replaced(&mut self, ty: Option<&'static Type>, keep: bool) -> Option<Stash> {
        let tip = self.touch_trail();
        self.replace(tip, ty.map(|ty| ty.id), keep)
    }

    /// The same for any node, given its slot or else that of its nearest ancestor with one.
    #[inline(always)]
    pub(super) fn replace(
        &mut self,
        nearest @ (Ok(slot) | Err(slot)): Result<SlotId, SlotId>,
        id: Option<TypeId>,
        keep: bool,
    ) -> Option<Stash> {
        self.changes.push(Change::New(slot, id));
        self.changes.push(Change::Replaced(nearest.ok()?));
        self.forget_keys(slot);
        let (children, serial) = (
            self.slots[slot].take_children(),
            self.identities.serials.take(slot),
        );
        let mut stash = keep.then(|| Stash {
            slot,
            children,
            serial,
            anchors: self.anchors,
            below: Vec::new(),
            carried: Vec::new(),
            serials: Vec::new(),
        });
        if let Some(children) = children {
            self.end_block(slot, children, stash.as_mut());
        }
        stash
    }

    /// The sequence at the tip of the trail is being spliced.
    pub(super) fn spliced(&mut self, ty: &'static Type, cuts: &[Cut]) {
        let tip @ (Ok(slot) | Err(slot)) = self.touch_trail();
        let Some(children) = tip.ok().and_then(|tip| self.slots[tip].children()) else {
            return self.changes.push(Change::New(slot, Some(ty.id)));
        };
        self.changes.push(Change::Spliced(slot));
        let beside = (cuts.iter()).flat_map(|cut| [cut.range.start.wrapping_sub(1), cut.range.end]);
        let beside = beside.filter(|&index| index < children.arity());
        (self.changes).extend(beside.map(|index| Change::Beside(self.slots.nth(children, index))));
        let spliced = self.slots.splice(slot, children, cuts);
        self.end_spliced(slot, spliced, ty.id);
    }

    /// Reports what has come and gone in the sequence in `slot`, whose type is `id`.
    pub(super) fn end_spliced(&mut self, slot: SlotId, spliced: Spliced, id: TypeId) {
        let new = |element| Change::New(element, Some(id));
        self.changes.extend(spliced.inserted.into_iter().map(new));
        self.unused.extend(spliced.unused);
        self.scratch.extend(spliced.removed);
        self.end_scratch(slot, None);
    }

    /// Gives a slot that has just got its old node back its old shadow too, with the `carried` blocks under their old parents.
    pub(super) fn restore(&mut self, stash: Stash, carried: Vec<(SlotId, Block)>) {
        let Identities { serials, lives, .. } = &mut self.identities;
        if let Some(children) = stash.children {
            self.slots[stash.slot].set_children(children);
        }
        *serials.entry(stash.slot) = stash.serial;
        for &(slot, life, serial) in &stash.below {
            (*lives.entry(slot), *serials.entry(slot)) = (life, serial);
            self.slots[slot].set(Flag::Ended, false);
            self.slots[slot].set(Flag::Exposed, false);
        }
        for (slot, children) in carried {
            self.slots.give(slot, children);
        }
        // An ancestor may have moved meanwhile, and is then no longer exposed.
        let below = stash.below.iter().map(|&(slot, _, serial)| (slot, serial));
        for (slot, serial) in below
            .chain(stash.serials)
            .chain([(stash.slot, stash.serial)])
        {
            if serial != 0 && !self.slots[slot].is(Flag::Ended) {
                *self.identities.serials.entry(slot) = serial;
                self.slots.expose(slot);
            }
        }
        self.anchors = stash.anchors;
    }

    /// Frees a stash that no undo will need.
    pub(crate) fn release(&mut self, stash: Stash) {
        let below = (stash.below.iter()).filter_map(|&(slot, ..)| self.slots[slot].children());
        self.unused.extend(below.chain(stash.children));
        self.free_unused();
    }

    #[inline]
    pub(super) fn free_unused(&mut self) {
        while let Some(block) = self.unused.pop() {
            self.slots.free(block);
        }
    }

    /// Ends the positions in a higher-order attribute's tree. This is for the observer, during an edit.
    pub(crate) fn prune(&mut self, graft: SlotId) {
        self.unused_grafts.push(self.slots[graft].index as usize);
        self.end_block(SlotId::ROOT, Block::single(graft), None);
    }

    /// Ends the positions in `block` and below, which were under `edited`.
    #[inline]
    pub(super) fn end_block(&mut self, edited: SlotId, block: Block, stash: Option<&mut Stash>) {
        self.scratch.extend(self.slots.each(block));
        if stash.is_none() {
            self.unused.push(block);
        }
        self.end_scratch(edited, stash);
    }

    fn end_scratch(&mut self, edited: SlotId, mut stash: Option<&mut Stash>) {
        while let Some(slot) = self.scratch.pop() {
            self.changes.push(Change::Ended(slot));
            self.slots[slot].set(Flag::Ended, true);
            self.forget_keys(slot);
            self.lineage.forget(slot);
            for anchor in [&mut self.anchors.focus, &mut self.anchors.home] {
                if *anchor == slot {
                    *anchor = edited;
                }
            }
            let (life, serial) = (
                self.identities.lives.entry(slot),
                self.identities.serials.take(slot),
            );
            let children = self.slots[slot].children();
            match &mut stash {
                Some(stash) => stash.below.push((slot, *life, serial)),
                None => self.unused.extend(children),
            }
            *life = life.wrapping_add(1);
            if let Some(children) = children {
                self.scratch.extend(self.slots.each(children));
            }
        }
    }

    #[inline]
    fn forget_keys(&mut self, slot: SlotId) {
        if !self.keys.is_empty() {
            self.keys.remove(&slot);
        }
    }
}
