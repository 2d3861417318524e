//! The evaluations that are in progress, and the record of what they read.

use std::any::Any;
use std::collections::BTreeSet;

use super::arena::{MemoId, SlotId, narrow};
use super::graph::{Mark, Source, State};
use super::store::Store;
use crate::hash::IdMap;

/// An evaluation in progress. Cycles are found as in Tarjan's algorithm for strong components.
#[derive(Clone, Copy)]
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
    /// The highest rank that it has read.
    pub(crate) rank: u32,
    /// Whether it has read its node's context.
    exposed: bool,
    /// Whether the memo had an old value, which its readers are waiting to hear about.
    pub(crate) compares: bool,
}

/// An evaluation in progress that has no memo. What it reads counts for the frame around it.
pub(crate) struct Uncached {
    pub(crate) table: u16,
    pub(crate) slot: SlotId,
    /// How many frames were running when it started.
    pub(crate) frames: usize,
    /// Its argument, if later ones are compared with this one to find a cycle.
    pub(crate) argument: Option<Box<dyn Any>>,
}

/// A memo in a cycle that is being solved.
#[derive(Default)]
pub(crate) struct CycleMember {
    /// Where it is among the provisional memos, once it has run to its end.
    pub(crate) position: Option<u32>,
    /// The members that have read its present value.
    pub(crate) readers: Vec<MemoId>,
    pub(crate) rounds: u32,
    /// The value from before the last edit, for a cutoff.
    pub(crate) old: Option<Box<dyn Any>>,
}

/// The state of attribute evaluation between an outermost question and its answer.
#[derive(Default)]
pub(crate) struct Evaluation {
    pub(crate) frames: Vec<Frame>,
    /// The number of the latest frame.
    pub(crate) started: u32,
    /// The provisional memos, in the order in which they first finished.
    pub(crate) provisional: Vec<MemoId>,
    pub(crate) members: IdMap<MemoId, CycleMember>,
    /// The positions of the members that have read a value which has changed since.
    pub(crate) unsettled: BTreeSet<u32>,
    /// Those that the latest change added.
    pub(crate) disturbed: Vec<u32>,
    /// The frame of the member that is running again, and its round.
    pub(crate) round: (u32, u32),
    /// While something is evaluated ahead of need, the last frame that has nothing to do with it.
    pub(crate) barrier: u32,
    /// The uncached attributes that are running.
    pub(crate) uncached: Vec<Uncached>,
    /// How many more are running, which are not in that list.
    pub(crate) unlisted: usize,
    /// How many callers are waiting to catch an error.
    pub(crate) catchers: usize,
}

impl Store {
    /// Whether reads matter: an attribute is being evaluated, and an edit could discard its value.
    #[inline]
    pub(crate) fn is_tracking(&self) -> bool {
        self.is_editable && !self.evaluation.frames.is_empty()
    }

    /// Records that the attribute being evaluated, if any, has read `source`.
    #[inline(always)]
    pub(crate) fn read(&mut self, source: Source) {
        if self.is_tracking() {
            self.record(source);
        }
    }

    #[inline(never)]
    fn record(&mut self, source: Source) {
        let Some(frame) = self.evaluation.frames.last() else {
            return;
        };
        self.graph.link(source, frame.memo);
        if let Source::Subtree(slot) = source {
            self.trail.note_read(&self.slots, slot);
        }
    }

    /// Records a read of a memo that is done.
    #[inline(always)]
    pub(crate) fn read_memo(&mut self, memo: MemoId) {
        if self.is_editable
            && let Some(frame) = self.evaluation.frames.last_mut()
        {
            frame.rank = frame.rank.max(self.graph.memos[memo].order);
            self.record(Source::Memo(memo));
        }
    }

    /// Records that the attribute being evaluated, if any, has read what moving its node would
    /// change: an ancestor, a depth, a path or an id.
    #[inline(always)]
    pub(crate) fn read_context(&mut self) {
        if self.is_editable
            && let Some(frame) = self.evaluation.frames.last_mut()
            && !std::mem::replace(&mut frame.exposed, true)
        {
            let slot = self.graph.memos[frame.memo].slot;
            self.record(Source::Context(slot));
            self.slots.expose(slot);
        }
    }

    /// Starts a frame for a memo that is stale, has failed, or runs again in a cycle.
    #[inline(always)]
    pub(crate) fn push_frame(&mut self, id: MemoId, declares: bool, compares: bool) {
        let (memo, evaluation) = (&mut self.graph.memos[id], &mut self.evaluation);
        evaluation.started += 1;
        let number = evaluation.started;
        let (low, rank) = match memo.state {
            State::Provisional => (memo.order, 0),
            State::Failed => (u32::MAX, memo.order),
            _ => {
                memo.set(Mark::Unchecked, false);
                (u32::MAX, 0)
            }
        };
        memo.set(Mark::Declares, declares);
        memo.set(Mark::Known, true);
        (memo.state, memo.order) = (State::Running, number);
        let declared = match evaluation.frames.last() {
            _ if declares => number,
            outer => outer.map_or(0, |frame| frame.declared),
        };
        evaluation.frames.push(Frame {
            memo: id,
            number,
            low,
            declared,
            provisional: narrow(evaluation.provisional.len()),
            rank,
            exposed: false,
            compares,
        });
    }

    /// Passes the rank of a frame that has ended to the one around it. If there is none, forgets what
    /// served only that question.
    #[inline(always)]
    pub(crate) fn hand_back(&mut self, rank: u32) {
        let evaluation = &mut self.evaluation;
        match evaluation.frames.last_mut() {
            Some(reader) => reader.rank = reader.rank.max(rank),
            None => {
                (evaluation.started, evaluation.round) = (0, (0, 0));
                if evaluation.members.capacity() > 0 {
                    evaluation.members = IdMap::default();
                }
            }
        }
    }
}
