//! Everything that is remembered about a tree, and what an edit makes it forget.

use std::any::Any;

use super::arena::{MemoId, SlotId};
use super::graph::{Graph, Source};
use super::slots::{Block, Slots};
use super::trail::Trail;
use crate::hash::IdMap;
use crate::node::Cut;

/// An evaluation in progress. Cycles are found as in Tarjan's algorithm for strong components.
pub(crate) struct Frame {
    pub(crate) memo: MemoId,
    /// Frames are numbered as they start.
    pub(crate) number: u32,
    /// The earliest running frame that this one has read, directly or not.
    pub(crate) low: u32,
    /// The latest frame, this one included, of an attribute that allows cycles.
    pub(crate) declared: u32,
    /// How many memos were provisional when it started.
    pub(crate) provisional: u32,
    /// Whether something read this frame's own value before it was known.
    pub(crate) reentered: bool,
    /// Whether a guess that this frame rests on has proved wrong.
    pub(crate) unsettled: bool,
    /// Whether it has read its node's context.
    pub(crate) exposed: bool,
}

/// An evaluation in progress that has no memo. What it reads counts for the frame around it.
pub(crate) struct Uncached {
    pub(crate) table: u32,
    pub(crate) slot: SlotId,
    /// How many frames were running when it started.
    pub(crate) frames: usize,
    /// Its argument, if later ones are compared with this one to find a cycle.
    pub(crate) argument: Option<Box<dyn Any>>,
}

/// The state of attribute evaluation between an outermost question and its answer.
#[derive(Default)]
pub(crate) struct Evaluation {
    pub(crate) frames: Vec<Frame>,
    pub(crate) started: u32,
    pub(crate) provisional: Vec<MemoId>,
    /// The latest guess of each circular memo.
    pub(crate) guesses: IdMap<MemoId, Box<dyn Any>>,
    /// The uncached attributes that are running.
    pub(crate) uncached: Vec<Uncached>,
    /// How many callers are waiting to catch an error.
    pub(crate) catchers: usize,
}

/// The shadow of a replaced subtree, kept so that an undo can bring its ids back.
pub(crate) struct Stash {
    pub(super) slot: SlotId,
    children: Option<Block>,
    serial: u64,
    anchors: Anchors,
    /// Each slot below, with its life and serial number.
    below: Vec<(SlotId, u32, u64)>,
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
    pub(crate) anchors: Anchors,
    /// The keys of maps whose children have been reached.
    pub(super) keys: IdMap<SlotId, Box<dyn Any>>,
    pub(crate) trail: Trail,
    /// Grafts that the tree's owner can drop.
    pub(super) dead_grafts: Vec<usize>,
    pub(super) scratch: Vec<SlotId>,
    /// Whether the tree can change. If not, no read is recorded.
    is_editable: bool,
}

impl Store {
    pub(super) fn new(is_editable: bool) -> Self {
        Self {
            slots: Slots::new(),
            graph: Graph::default(),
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

    /// Whether reads matter: an attribute is being evaluated, and an edit could discard its value.
    #[inline]
    pub(crate) fn is_tracking(&self) -> bool {
        self.is_editable && !self.evaluation.frames.is_empty()
    }

    /// Records that the attribute being evaluated, if any, has read `source`.
    #[inline]
    pub(crate) fn read(&mut self, source: Source) {
        let Some(frame) = self.evaluation.frames.last().filter(|_| self.is_editable) else {
            return;
        };
        self.graph.link(&mut self.slots, source, frame.memo);
        if let Source::Subtree(slot) = source {
            self.trail.unread = self.trail.unread.min(self.slots[slot].depth as usize);
        }
    }

    /// Records that the attribute being evaluated, if any, has read what moving its node would
    /// change: an ancestor, a depth, a path or an id.
    #[inline]
    pub(crate) fn read_context(&mut self) {
        if self.is_editable
            && let Some(frame) = self.evaluation.frames.last_mut()
            && !std::mem::replace(&mut frame.exposed, true)
        {
            let slot = self.graph.memos[frame.memo].slot;
            self.read(Source::Context(slot));
            self.slots.expose(slot);
        }
    }

    /// Invalidates what had read the whole of any subtree on the trail. Returns the slot of the tip.
    /// If it has none, nothing has read it.
    #[inline]
    fn touch_trail(&mut self) -> Option<SlotId> {
        let tip = self.trail.catch_up(&mut self.slots);
        while let Some(&slot) = self.trail.slots.get(self.trail.unread) {
            self.graph
                .invalidate(&mut self.slots, Source::Subtree(slot));
            self.trail.unread += 1;
        }
        self.remove_orphans();
        tip
    }

    /// The tip of the trail has been replaced. With `keep`, returns what undoes that.
    #[inline]
    pub(super) fn replaced(&mut self, keep: bool) -> Option<Stash> {
        let slot = self.touch_trail()?;
        self.forget(slot);
        let entry = &mut self.slots[slot];
        let (children, serial) = (entry.children.take(), std::mem::take(&mut entry.serial));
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
        self.graph.invalidate(&mut self.slots, Source::Shape(slot));
        let arity = self.slots[slot].arity().unwrap_or(0);
        let beside = cuts
            .iter()
            .flat_map(|cut| [cut.range.start.wrapping_sub(1), cut.range.end]);
        for index in beside.filter(|&index| index < arity) {
            if let Some(element) = self.slots.existing_child(slot, index) {
                self.graph
                    .invalidate(&mut self.slots, Source::Neighbours(element));
            }
        }
        self.scratch.extend(self.slots.splice(slot, cuts));
        self.retire_scratch(slot, None);
        self.remove_orphans();
    }

    /// Gives a slot that has just got its old node back its old shadow too.
    pub(super) fn restore(&mut self, stash: Stash) {
        let entry = &mut self.slots[stash.slot];
        (entry.children, entry.serial) = (stash.children, stash.serial);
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

    #[inline]
    fn forget(&mut self, slot: SlotId) {
        self.graph.forget(&mut self.slots, slot);
        if !self.keys.is_empty() {
            self.keys.remove(&slot);
        }
    }

    /// Ends the positions in the scratch list and below, which were under `edited`.
    fn retire_scratch(&mut self, edited: SlotId, mut stash: Option<&mut Stash>) {
        while let Some(slot) = self.scratch.pop() {
            self.forget(slot);
            self.scratch
                .extend(self.slots.listed(self.slots[slot].children));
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
        while let Some(graft) = self.graph.orphans.pop() {
            self.dead_grafts.push(self.slots[graft].index as usize);
            self.scratch.push(graft);
            self.retire_scratch(SlotId::ROOT, None);
        }
    }
}
