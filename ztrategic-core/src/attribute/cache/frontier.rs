//! The memos that may have changed, and whose readers have not been marked yet.
//!
//! An edit stops at a cutoff and at a survey, since those may come out as they were. Marking all that rests on them at
//! once would make a run of edits quadratic. So such a memo waits on the *frontier*, and its readers are marked, and
//! take its place there, only when a question needs it.
//!
//! No memo has a lower *rank* than one that it has read. So a clean memo that ranks below the whole frontier is right.

use std::collections::BTreeSet;

use super::definition::Role;
use super::graph::{Graph, MemoId, State};
use crate::arena::{Paged, narrow};

/// The highest rank. Ranks that would pass it are equal, which costs time and no more.
pub(crate) const TOP_RANK: u32 = u32::MAX - 1;

pub(super) struct Frontier {
    waiting: BTreeSet<(u32, MemoId)>,
    /// The lowest rank among those.
    pub(super) lowest: u32,
    pub(super) demand: Demand,
}

impl Default for Frontier {
    fn default() -> Self {
        Self {
            waiting: BTreeSet::new(),
            lowest: u32::MAX,
            demand: Demand::default(),
        }
    }
}

impl Frontier {
    /// Its memos up to this rank, lowest first.
    pub(super) fn up_to(&self, limit: u32) -> impl Iterator<Item = MemoId> {
        let within = move |&(rank, memo): &(u32, MemoId)| (rank <= limit).then_some(memo);
        self.waiting.iter().map_while(within)
    }

    /// The rank for a memo whose reads rank up to `reads`. It stays below the frontier if it can. A survey has seen
    /// to its own.
    #[inline]
    pub(super) fn rank_for(&self, role: Role, reads: u32) -> u32 {
        match role {
            Role::Survey => reads,
            _ => reads + u32::from(reads + 1 < self.lowest),
        }
    }
}

/// The chain of reads that the latest verification went down. It proves that one memo needs another, so that edits
/// near each other do not each mark all the way up.
#[derive(Default)]
pub(super) struct Demand {
    /// Each has read the next.
    memos: Vec<MemoId>,
    /// A sparse set: the entry for a memo is valid if that position holds the memo.
    positions: Paged<MemoId, u32>,
    is_forsaken: bool,
}

impl Demand {
    #[inline]
    fn position(&self, memo: MemoId) -> Option<usize> {
        let position = self.positions.get(memo) as usize;
        (self.memos.get(position) == Some(&memo)).then_some(position)
    }

    /// Makes the chain end with `reader` and `source`.
    pub(super) fn follow(&mut self, reader: MemoId, source: MemoId) {
        self.memos.truncate(self.position(reader).unwrap_or(0));
        for memo in [reader, source] {
            *self.positions.entry(memo) = narrow(self.memos.len());
            self.memos.push(memo);
        }
    }

    /// Whether `reader` is known to have read `source`, directly or not.
    pub(super) fn leads(&self, reader: MemoId, source: MemoId) -> bool {
        let ends = self.position(reader).zip(self.position(source));
        !self.is_forsaken && ends.is_some_and(|(from, to)| from < to)
    }

    /// Ends the chain at `memo`, which has lost its reads.
    #[inline]
    pub(super) fn end_at(&mut self, memo: MemoId) {
        if let Some(position) = self.position(memo) {
            self.memos.truncate(position + 1);
        }
    }

    /// Gives the proofs up, once an equation has caught an error. What it has read may be needed only in there.
    pub(super) fn forsake(&mut self) {
        self.is_forsaken = true;
    }
}

impl Graph {
    /// Whether a memo is right without a verification.
    #[inline(always)]
    pub(super) fn is_trusted(&self, memo: MemoId) -> bool {
        self[memo].state == State::Clean && self[memo].rank < self.frontier.lowest
    }

    /// Deals with the readers of a memo that was clean until now.
    pub(super) fn warn_readers(&mut self, memo: MemoId) {
        if self[memo].traits.is_unverifiable {
            // The members of a cycle go together.
            self.mark_readers(memo);
        } else if self.has_unmarked_readers(memo) {
            let rank = self[memo].rank;
            self.frontier.waiting.insert((rank, memo));
            self.frontier.lowest = self.frontier.lowest.min(rank);
        }
    }

    /// Returns whether the memo was on the frontier.
    #[inline]
    pub(super) fn leave_frontier(&mut self, memo: MemoId) -> bool {
        let rank = self[memo].rank;
        let Frontier {
            waiting, lowest, ..
        } = &mut self.frontier;
        let was_waiting = rank >= *lowest && waiting.remove(&(rank, memo));
        if was_waiting {
            *lowest = waiting.first().map_or(u32::MAX, |&(rank, _)| rank);
        }
        was_waiting
    }

    /// Takes a memo off the frontier by marking its readers. A flush must follow.
    pub(super) fn spread(&mut self, memo: MemoId) {
        if self.leave_frontier(memo) {
            self.mark_readers(memo);
        }
    }

    /// Makes a memo clean whose reads are right, and rank up to `reads`. If it had readers, a flush must follow.
    #[inline]
    pub(super) fn confirm(&mut self, memo: MemoId, reads: u32) {
        let before = self[memo].rank;
        if self.leave_frontier(memo) {
            if reads <= before {
                return self.make_clean(memo, before);
            }
            // Its readers have to rise with it.
            self.mark_readers(memo);
        }
        self.make_clean(memo, self.frontier.rank_for(self[memo].role, reads));
    }

    /// The memo is not on the frontier.
    #[inline]
    pub(super) fn make_clean(&mut self, memo: MemoId, rank: u32) {
        let memo = &mut self[memo];
        (memo.state, memo.rank) = (State::Clean, rank);
    }

    /// Whether marking from `memo` would reach more than `budget` readers.
    pub(super) fn fans_out(&mut self, memo: MemoId, mut budget: usize) -> bool {
        let mut open = vec![memo];
        while let Some(memo) = open.pop() {
            for reader in self.unmarked_readers(memo) {
                let Some(left) = budget.checked_sub(1) else {
                    return true;
                };
                budget = left;
                open.push(reader);
            }
        }
        false
    }
}
