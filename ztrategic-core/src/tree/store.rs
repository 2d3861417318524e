//! Everything that is remembered about a tree, and what an edit makes it forget.

use std::any::Any;

use super::arena::{MemoId, SlotId, ValueId};
use super::attempts::Attempts;
use super::evaluation::Evaluation;
use super::graph::{Graph, Source};
use super::lineage::Lineage;
use super::slots::{Block, Serial, Slots};
use super::suspicion::Suspicion;
use super::trail::Trail;
use super::watch::Watches;
use crate::hash::IdMap;
use crate::node::Cut;

/// The shadow of a replaced subtree, kept so that an undo can bring its ids back.
pub(crate) struct Stash {
    pub(super) slot: SlotId,
    children: Option<Block>,
    serial: Serial,
    anchors: Anchors,
    /// Each slot below, with its life and serial number.
    below: Vec<(SlotId, u32, Serial)>,
}

impl Stash {
    pub(crate) fn slot(&self) -> SlotId {
        self.slot
    }
}

/// Positions that retreat to the edited node when an edit removes them.
#[derive(Clone, Copy)]
pub(crate) struct Anchors {
    /// A zipper's focus.
    pub(crate) focus: SlotId,
    /// Where a strategy that has jumped returns to.
    pub(crate) home: SlotId,
}

pub(crate) struct Store {
    pub(crate) slots: Slots,
    pub(crate) graph: Graph,
    pub(crate) evaluation: Evaluation,
    pub(crate) suspicion: Suspicion,
    pub(crate) watches: Watches,
    /// The records of the strategies that are running, innermost last.
    pub(super) attempts: Vec<Attempts>,
    pub(super) lineage: Lineage,
    pub(crate) anchors: Anchors,
    /// The keys of maps whose children have been reached.
    pub(super) keys: IdMap<SlotId, Box<dyn Any>>,
    pub(crate) trail: Trail,
    /// Memos that the running edit has yet to discard.
    pub(super) doomed: Vec<MemoId>,
    /// Grafts whose value is gone, for the next edit to remove.
    pub(super) orphans: Vec<SlotId>,
    /// Grafts that the tree's owner can drop.
    pub(super) dead_grafts: Vec<usize>,
    pub(super) scratch: Vec<SlotId>,
    /// Whether the tree can change. If not, no read is recorded.
    pub(crate) is_editable: bool,
}

impl Store {
    pub(super) fn new(is_editable: bool) -> Self {
        Self {
            slots: Slots::new(),
            graph: Graph::new(),
            suspicion: Suspicion::new(),
            watches: Watches::default(),
            attempts: Vec::new(),
            lineage: Lineage::default(),
            doomed: Vec::new(),
            orphans: Vec::new(),
            evaluation: Evaluation::default(),
            anchors: Anchors {
                focus: SlotId::ROOT,
                home: SlotId::ROOT,
            },
            keys: IdMap::default(),
            trail: Trail::new(),
            dead_grafts: Vec::new(),
            scratch: Vec::new(),
            is_editable,
        }
    }

    /// Adds a stale memo, whose value will be at `value` in its table.
    #[inline]
    pub(crate) fn add_memo(&mut self, slot: SlotId, table: u16, value: ValueId) -> MemoId {
        let memo = self.graph.insert(&mut self.slots, slot, table, value);
        if self.is_editable && !self.graph.tables[usize::from(table)].is_listed {
            self.graph.link(Source::Home(slot), memo);
        }
        memo
    }

    /// Invalidates what had read the whole of any subtree on the trail. Returns the slot of the tip.
    /// If it has none, nothing has read it.
    #[inline]
    fn touch_trail(&mut self) -> Option<SlotId> {
        self.abandon_attempt();
        let tip = self.trail.catch_up(&mut self.slots);
        while let Some(slot) = self.trail.reread.pop() {
            if self.trail.find(&self.slots, slot).is_some() {
                self.invalidate(Source::Subtree(slot));
            }
        }
        while let Some(&slot) = self.trail.slots.get(self.trail.unread) {
            self.invalidate(Source::Subtree(slot));
            self.trail.unread += 1;
        }
        self.remove_orphans();
        tip
    }

    /// The tip of the trail has been replaced. With `keep`, returns what undoes that.
    #[inline]
    pub(super) fn replaced(&mut self, keep: bool) -> Option<Stash> {
        let slot = self.touch_trail()?;
        self.forget(slot, false);
        let entry = &mut self.slots[slot];
        let (children, serial) = (entry.take_children(), std::mem::take(&mut entry.serial));
        let mut stash = keep.then(|| Stash {
            slot,
            children,
            serial,
            anchors: self.anchors,
            below: Vec::new(),
        });
        self.retire_block(slot, children, stash.as_mut());
        stash
    }

    /// Ends the positions in `children` and below, which were under `edited`.
    #[inline]
    pub(super) fn retire_block(
        &mut self,
        edited: SlotId,
        children: Option<Block>,
        stash: Option<&mut Stash>,
    ) {
        self.scratch.extend(self.slots.listed(children));
        if let (Some(block), None) = (children, &stash) {
            self.slots.free_block(block);
        }
        self.retire_scratch(edited, stash);
        self.remove_orphans();
    }

    /// The sequence at the tip of the trail has been spliced.
    pub(super) fn spliced(&mut self, cuts: &[Cut]) {
        let Some(slot) = self.touch_trail() else {
            return;
        };
        self.invalidate(Source::Elements(slot));
        let arity = self.slots[slot].arity().unwrap_or(0);
        let beside = cuts
            .iter()
            .flat_map(|cut| [cut.range.start.wrapping_sub(1), cut.range.end]);
        for index in beside.filter(|&index| index < arity) {
            if let Some(element) = self.slots.existing_child(slot, index) {
                self.invalidate(Source::Neighbours(element));
            }
        }
        self.scratch.extend(self.slots.splice(slot, cuts));
        self.retire_scratch(slot, None);
        self.report_splice(slot, cuts);
        self.remove_orphans();
    }

    /// Gives a slot that has just got its old node back its old shadow too.
    pub(super) fn restore(&mut self, stash: Stash) {
        let entry = &mut self.slots[stash.slot];
        entry.set_children(stash.children);
        entry.serial = stash.serial;
        for (slot, life, serial) in stash.below {
            (self.slots[slot].life, self.slots[slot].serial) = (life, serial);
        }
        self.anchors = stash.anchors;
    }

    /// Frees a stash that no undo will need.
    pub(crate) fn release(&mut self, stash: Stash) {
        stash
            .children
            .into_iter()
            .for_each(|block| self.slots.free_block(block));
        stash
            .below
            .into_iter()
            .for_each(|(slot, ..)| self.slots.free(slot));
    }

    /// Ends the positions in the scratch list and below, which were under `edited`.
    fn retire_scratch(&mut self, edited: SlotId, mut stash: Option<&mut Stash>) {
        while let Some(slot) = self.scratch.pop() {
            self.forget(slot, true);
            self.lineage.forget(slot);
            self.scratch
                .extend(self.slots.listed(self.slots[slot].children()));
            for anchor in [&mut self.anchors.focus, &mut self.anchors.home] {
                if *anchor == slot {
                    *anchor = edited;
                }
            }
            let entry = &mut self.slots[slot];
            let before = (slot, entry.life, std::mem::take(&mut entry.serial));
            entry.life = entry.life.wrapping_add(1);
            match &mut stash {
                Some(stash) => stash.below.push(before),
                None => self.slots.free(slot),
            }
        }
    }

    #[inline]
    fn remove_orphans(&mut self) {
        self.collect_garbage();
        while let Some(graft) = self.orphans.pop() {
            self.dead_grafts.push(self.slots[graft].index as usize);
            self.scratch.push(graft);
            self.retire_scratch(SlotId::ROOT, None);
        }
    }
}
