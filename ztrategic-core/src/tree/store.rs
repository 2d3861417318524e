//! Everything that is remembered about a tree, and what an edit makes it forget.

use std::any::Any;

use super::arena::{MemoId, SlotId};
use super::graph::{Graph, Source};
use super::slots::{Block, Cut, Slots};
use crate::hash::IdMap;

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
    children: Option<Block>,
    serial: u64,
    focus: SlotId,
    /// Each slot below, with its life and serial number.
    below: Vec<(SlotId, u32, u64)>,
}

pub(crate) struct Store {
    pub(crate) slots: Slots,
    pub(crate) graph: Graph,
    pub(crate) evaluation: Evaluation,
    /// A zipper's focus. It retreats to the edited node when an edit removes its position.
    pub(crate) focus: SlotId,
    /// The keys of maps whose children have been reached.
    pub(super) keys: IdMap<SlotId, Box<dyn Any>>,
    /// The slots from the root to the last edit, each with its index.
    pub(super) trail: Vec<(SlotId, u32)>,
    /// How many slots at the start of the trail are known to have no subtree readers.
    unread: usize,
    /// Grafts that the tree's owner can drop.
    pub(super) dead_grafts: Vec<usize>,
    pub(super) scratch: Vec<SlotId>,
}

impl Store {
    pub(super) fn new() -> Self {
        Self {
            slots: Slots::new(),
            graph: Graph::default(),
            evaluation: Evaluation::default(),
            focus: SlotId::ROOT,
            keys: IdMap::default(),
            trail: Vec::new(),
            unread: 0,
            dead_grafts: Vec::new(),
            scratch: Vec::new(),
        }
    }

    /// Whether an attribute is being evaluated, so that reads matter.
    #[inline]
    pub(crate) fn is_tracking(&self) -> bool {
        !self.evaluation.frames.is_empty()
    }

    /// Records that the attribute being evaluated, if any, has read `source`.
    #[inline]
    pub(crate) fn read(&mut self, source: Source) {
        let Some(frame) = self.evaluation.frames.last() else {
            return;
        };
        self.graph.link(&mut self.slots, source, frame.memo);
        if let Source::Subtree(slot) = source {
            self.unread = self.unread.min(self.slots[slot].depth as usize);
        }
    }

    /// Makes the trail end at `slot`, in time proportional to the distance from its last end.
    pub(super) fn aim(&mut self, slot: SlotId) {
        let depth = self.slots[slot].depth as usize;
        self.trail.resize(depth + 1, (SlotId::ROOT, 0));
        let mut at = slot;
        for depth in (1..=depth).rev() {
            let entry = (at, self.slots[at].index);
            if std::mem::replace(&mut self.trail[depth], entry) == entry {
                break;
            }
            self.unread = self.unread.min(depth);
            at = self.slots[at].parent.expect("only the root has depth 0");
        }
    }

    /// Invalidates what had read the whole of any subtree on the trail.
    fn touch_trail(&mut self) {
        for &(slot, _) in self.trail.iter().skip(self.unread) {
            self.graph
                .invalidate(&mut self.slots, Source::Subtree(slot));
        }
        self.unread = self.trail.len();
    }

    /// The node at the end of the trail has been replaced. With `keep`, returns what undoes that.
    pub(super) fn replaced(&mut self, slot: SlotId, keep: bool) -> Option<Stash> {
        self.touch_trail();
        self.forget(slot);
        let entry = &mut self.slots[slot];
        let (children, serial) = (entry.children.take(), std::mem::take(&mut entry.serial));
        let mut stash = keep.then(|| Stash {
            children,
            serial,
            focus: self.focus,
            below: Vec::new(),
        });
        self.scratch.extend(self.slots.listed(children));
        self.retire_scratch(slot, stash.as_mut());
        if let (Some(block), None) = (children, &stash) {
            self.slots.free_block(block);
        }
        self.remove_orphans();
        stash
    }

    /// The sequence at the end of the trail has been spliced.
    pub(super) fn spliced(&mut self, slot: SlotId, cuts: &[Cut]) {
        self.touch_trail();
        self.graph.invalidate(&mut self.slots, Source::Shape(slot));
        self.scratch.extend(self.slots.splice(slot, cuts));
        self.retire_scratch(slot, None);
        self.remove_orphans();
    }

    /// Gives `slot`, which has just got its old node back, its old shadow too.
    pub(super) fn restore(&mut self, slot: SlotId, stash: Stash) {
        (self.slots[slot].children, self.slots[slot].serial) = (stash.children, stash.serial);
        for (slot, life, serial) in stash.below {
            (self.slots[slot].life, self.slots[slot].serial) = (life, serial);
        }
        self.focus = stash.focus;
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
            if self.focus == slot {
                self.focus = edited;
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
