//! Removing the memos that an edit has made wrong.

use super::arena::{MemoId, SlotId};
use super::graph::{Mark, Role, Source, State};
use super::store::Store;

impl Store {
    /// Discards everything that read `source`, directly or not.
    #[inline(always)]
    pub(super) fn invalidate(&mut self, source: Source) {
        if self.graph.readers(source).next().is_some() {
            self.doomed.extend(self.graph.readers(source));
            self.discard_the_doomed();
        }
    }

    /// Discards the memos at a slot, and everything that read them or the slot. Unless the position
    /// `ends`, what may yet come out the same is kept.
    #[inline]
    pub(super) fn forget(&mut self, slot: SlotId, ends: bool) {
        if !self.keys.is_empty() {
            self.keys.remove(&slot);
        }
        if self.graph.knows(&self.slots, slot) {
            self.forget_memos(slot, ends);
        }
    }

    fn forget_memos(&mut self, slot: SlotId, ends: bool) {
        if ends {
            while let Some(memo) = { self.graph.memos_at(&self.slots, slot).next() } {
                // Whatever takes its place is found from the edited node.
                self.watches.release(memo);
                self.remove(memo);
            }
        } else {
            let graph = &self.graph;
            let role = |memo| graph.tables[usize::from(graph.memos[memo].table)].role;
            let memos = graph.memos_at(&self.slots, slot);
            (self.doomed).extend(memos.filter(|&memo| role(memo) != Role::Survey));
        }
        for source in [
            Source::Shape,
            Source::Elements,
            Source::Subtree,
            Source::Neighbours,
        ] {
            self.doomed.extend(self.graph.readers(source(slot)));
        }
        self.discard_the_doomed();
    }

    pub(super) fn discard_the_doomed(&mut self) {
        while let Some(id) = self.doomed.pop() {
            let has_cutoff = self.graph.table_of(id).role == Role::Cutoff;
            let memo = &self.graph.memos[id];
            match memo.state {
                State::Free => {}
                _ if has_cutoff && memo.is(Mark::Valued) && memo.has_readers() => {
                    self.make_stale(id);
                }
                _ => self.remove(id),
            }
        }
        self.suspect_the_told();
    }

    /// Removes a memo, and dooms its readers.
    pub(super) fn remove(&mut self, memo: MemoId) {
        self.doomed.extend(self.graph.readers(Source::Memo(memo)));
        self.report(memo);
        self.watches.end_survey(memo);
        self.leave_frontier(memo);
        self.suspicion.thread.end_at(memo, false);
        self.graph.drop_reads(memo, true);
        self.discard_value(memo);
        self.graph.free(&mut self.slots, memo);
    }

    /// Removes the stale memos that nothing is waiting to compare.
    #[inline]
    pub(super) fn collect_garbage(&mut self) {
        while let Some(id) = self.graph.garbage.pop() {
            let memo = &self.graph.memos[id];
            if memo.state == State::Stale && !memo.has_readers() {
                self.remove(id);
            }
        }
    }

    /// Drops a memo's value, and counts that.
    pub(crate) fn discard_value(&mut self, id: MemoId) {
        let memo = &self.graph.memos[id];
        let counted = memo.is(Mark::Valued) && memo.is(Mark::Evaluated);
        self.graph.table_of(id).counts.invalidations += u64::from(counted);
        self.drop_value(id);
    }

    /// Drops a memo's value, if it has one.
    pub(crate) fn drop_value(&mut self, id: MemoId) {
        let memo = &mut self.graph.memos[id];
        memo.set(Mark::Valued, false);
        let value = memo.value;
        let graft = self.graph.table_of(id).values.discard(value);
        self.orphans.extend(graft);
    }
}
