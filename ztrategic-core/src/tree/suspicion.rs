//! Doubt about values, and how it spreads.
//!
//! An edit removes plain memos at once, with their readers. It stops at a memo with a cutoff and at a
//! survey, since those may come out as they were. Such a memo waits on the *frontier*: it is in
//! doubt, and its readers do not know yet. They are told, and take its place there, only when a
//! question needs it.
//!
//! No memo has a lower rank than one that it read. So a memo that is done, and ranks below the whole
//! frontier, is right.

use std::collections::BTreeSet;

use super::arena::{Id, MemoId, narrow};
use super::graph::{Mark, Role, Source, State};
use super::store::Store;
use crate::hash::IdMap;

/// The highest rank. Ranks that would pass it are equal, which costs time and no more.
pub(crate) const TOP_RANK: u32 = u32::MAX - 1;

pub(crate) struct Suspicion {
    /// The lowest rank on the frontier.
    pub(crate) horizon: u32,
    frontier: BTreeSet<(u32, MemoId)>,
    /// The rank of each memo on the frontier, which it does not hold while it runs.
    ranks: IdMap<MemoId, u32>,
    pub(crate) thread: Thread,
    /// Memos that are about to be suspected.
    pub(super) told: Vec<MemoId>,
}

impl Suspicion {
    pub(super) fn new() -> Self {
        Self {
            horizon: u32::MAX,
            frontier: BTreeSet::new(),
            ranks: IdMap::default(),
            thread: Thread::default(),
            told: Vec::new(),
        }
    }

    /// The memos on the frontier up to this rank, lowest first.
    pub(crate) fn up_to(&self, limit: u32) -> impl Iterator<Item = MemoId> {
        let within = move |&(rank, memo): &(u32, MemoId)| (rank <= limit).then_some(memo);
        self.frontier.iter().map_while(within)
    }

    /// The rank for a memo whose reads rank up to `reads`. It stays below the horizon if it can.
    #[inline]
    pub(crate) fn rank_above(&self, reads: u32) -> u32 {
        reads + u32::from(reads + 1 < self.horizon)
    }
}

/// The chain of reads that the latest check went down. It proves that one memo needs another, so
/// that edits near each other do not each send suspicion all the way up.
#[derive(Default)]
pub(crate) struct Thread {
    /// Each has read the next.
    memos: Vec<MemoId>,
    /// A sparse set: the entry for a memo is valid if that position holds the memo.
    positions: Vec<u32>,
    /// Whether an equation has caught a failure. What it read may then be needed only in there.
    pub(crate) is_cut: bool,
}

impl Thread {
    #[inline]
    fn position(&self, memo: MemoId) -> Option<usize> {
        let position = *self.positions.get(memo.index())? as usize;
        (self.memos.get(position) == Some(&memo)).then_some(position)
    }

    fn push(&mut self, memo: MemoId) {
        if self.positions.len() <= memo.index() {
            self.positions.resize(memo.index() + 1, 0);
        }
        self.positions[memo.index()] = narrow(self.memos.len());
        self.memos.push(memo);
    }

    /// Makes the chain end with `reader` and `source`.
    pub(crate) fn follow(&mut self, reader: MemoId, source: MemoId) {
        let kept = self.position(reader).unwrap_or(0);
        self.memos.truncate(kept);
        self.push(reader);
        self.push(source);
    }

    /// Whether `reader` is known to have read `source`, directly or not.
    pub(crate) fn leads(&self, reader: MemoId, source: MemoId) -> bool {
        let ends = self.position(reader).zip(self.position(source));
        !self.is_cut && ends.is_some_and(|(from, to)| from < to)
    }

    /// Ends the chain before `memo`, or with `keep`, at it.
    #[inline]
    pub(super) fn end_at(&mut self, memo: MemoId, keep: bool) {
        if let Some(position) = self.position(memo) {
            self.memos.truncate(position + usize::from(keep));
        }
    }
}

impl Store {
    /// Whether a memo is right without a check.
    #[inline(always)]
    pub(crate) fn is_trusted(&self, memo: MemoId) -> bool {
        let memo = &self.graph.memos[memo];
        memo.state == State::Done && memo.order < self.suspicion.horizon
    }

    /// Makes a memo stale: something that it read has changed.
    pub(crate) fn outdate(&mut self, memo: MemoId) {
        self.make_stale(memo);
        self.suspect_the_told();
    }

    /// Takes a memo off the frontier, by telling its readers.
    pub(crate) fn spread(&mut self, memo: MemoId) {
        if self.leave_frontier(memo).is_some() {
            self.graph.tell(memo, &mut self.suspicion.told);
            self.suspect_the_told();
        }
    }

    /// Outdates the readers of the value that `memo` had before it became stale.
    pub(crate) fn announce_change(&mut self, memo: MemoId) {
        // Once it has left the frontier, a reader that is not suspect has read the new value.
        let was_trusted = self.leave_frontier(memo).is_some();
        let readers = self.graph.readers(Source::Memo(memo));
        let is_old =
            |&reader: &MemoId| was_trusted || self.graph.memos[reader].state == State::Suspect;
        for reader in Vec::from_iter(readers.filter(is_old)) {
            self.make_stale(reader);
        }
        self.suspect_the_told();
    }

    /// Ends the doubt about a memo whose value is as it was, and whose reads rank up to `reads`.
    pub(crate) fn confirm(&mut self, memo: MemoId, reads: u32) {
        let rank = match self.suspicion.ranks.get(&memo) {
            Some(&rank) if reads <= rank => {
                self.leave_frontier(memo);
                rank
            }
            // Its readers have to rise with it.
            _ => {
                self.spread(memo);
                self.suspicion.rank_above(reads)
            }
        };
        let memo = &mut self.graph.memos[memo];
        (memo.state, memo.order) = (State::Done, rank);
    }

    /// Whether suspicion from `memo` would reach more than `budget` readers.
    pub(crate) fn fans_out(&self, memo: MemoId, mut budget: usize) -> bool {
        let mut open = vec![memo];
        while let Some(memo) = open.pop() {
            for reader in self.graph.trusting(memo) {
                let Some(left) = budget.checked_sub(1) else {
                    return true;
                };
                budget = left;
                open.push(reader);
            }
        }
        false
    }

    pub(super) fn make_stale(&mut self, id: MemoId) {
        let state = self.graph.memos[id].state;
        if !matches!(state, State::Done | State::Failed | State::Suspect) {
            return;
        }
        self.graph.memos[id].state = State::Stale;
        self.graph.drop_reads(id, false);
        self.suspicion.thread.end_at(id, true);
        if self.graph.table_of(id).role != Role::Cutoff {
            self.discard_value(id);
        }
        self.graph.note_if_garbage(id);
        if state != State::Suspect {
            self.doubt(id);
        }
    }

    #[inline]
    pub(super) fn suspect_the_told(&mut self) {
        while let Some(id) = self.suspicion.told.pop() {
            let memo = &mut self.graph.memos[id];
            match memo.state {
                State::Done | State::Failed if memo.is(Mark::Unchecked) => self.make_stale(id),
                State::Done => {
                    memo.state = State::Suspect;
                    let evaluated = memo.is(Mark::Evaluated);
                    let table = self.graph.table_of(id);
                    table.counts.invalidations +=
                        u64::from(evaluated && table.role == Role::Survey);
                    self.doubt(id);
                }
                _ => {}
            }
        }
    }

    /// Deals with those who have trusted a memo until now.
    fn doubt(&mut self, id: MemoId) {
        self.report(id);
        if self.graph.memos[id].is(Mark::Unchecked) {
            // The members of a cycle go together, and the rank of a failure says nothing.
            self.graph.tell(id, &mut self.suspicion.told);
        } else if self.graph.trusting(id).next().is_some() {
            let (memo, suspicion) = (&mut self.graph.memos[id], &mut self.suspicion);
            memo.set(Mark::Waiting, true);
            suspicion.frontier.insert((memo.order, id));
            suspicion.ranks.insert(id, memo.order);
            suspicion.horizon = suspicion.horizon.min(memo.order);
        }
    }

    /// Returns the rank that the memo had there, if it was on the frontier.
    #[inline]
    pub(crate) fn leave_frontier(&mut self, id: MemoId) -> Option<u32> {
        if !self.graph.memos[id].is(Mark::Waiting) {
            return None;
        }
        self.graph.memos[id].set(Mark::Waiting, false);
        let suspicion = &mut self.suspicion;
        let rank = suspicion.ranks.remove(&id)?;
        suspicion.frontier.remove(&(rank, id));
        suspicion.horizon = suspicion.frontier.first().map_or(u32::MAX, |first| first.0);
        Some(rank)
    }
}
