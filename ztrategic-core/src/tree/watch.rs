//! Keeping one memo at every node of a region up to date, without looking at them all.
//!
//! A watch holds memos that are done. When one comes into doubt or is removed, the watch lets go of
//! it and gets an *errand*: to go to that slot again, and on to whatever below it is not held.

use std::num::NonZeroU64;

use super::arena::{Id, MemoId, SlotId};
use super::graph::Role;
use super::store::Store;
use crate::hash::IdMap;
use crate::node::Cut;

/// Never used twice, so a memo may go on naming a watch that has ended.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct WatchId(NonZeroU64);

/// A slot to go to, if its position still exists.
#[derive(Clone, Copy)]
pub(crate) struct Errand {
    slot: SlotId,
    life: u32,
}

struct Watch {
    /// The memo that is in doubt while there are errands.
    survey: Option<MemoId>,
    errands: Vec<Errand>,
}

#[derive(Default)]
pub(crate) struct Watches {
    all: IdMap<WatchId, Watch>,
    of_survey: IdMap<MemoId, WatchId>,
    /// The watch that holds each memo.
    holders: Vec<Option<WatchId>>,
    started: u64,
}

impl Watches {
    pub(crate) fn start(&mut self, survey: Option<MemoId>) -> WatchId {
        let id = WatchId(NonZeroU64::MIN.saturating_add(self.started));
        self.started += 1;
        let errands = Vec::new();
        self.all.insert(id, Watch { survey, errands });
        self.of_survey.extend(survey.map(|survey| (survey, id)));
        id
    }

    pub(crate) fn end(&mut self, watch: WatchId) {
        self.all.remove(&watch);
    }

    /// Ends the watch of `memo`, if it is a survey.
    #[inline]
    pub(super) fn end_survey(&mut self, memo: MemoId) {
        if !self.of_survey.is_empty()
            && let Some(watch) = self.of_survey.remove(&memo)
        {
            self.end(watch);
        }
    }

    pub(crate) fn of_survey(&self, survey: MemoId) -> WatchId {
        self.of_survey[&survey]
    }

    pub(crate) fn errands(&self, watch: WatchId) -> usize {
        self.all[&watch].errands.len()
    }

    pub(crate) fn hold(&mut self, watch: WatchId, memo: MemoId) {
        if self.holders.len() <= memo.index() {
            self.holders.resize(memo.index() + 64, None);
        }
        self.holders[memo.index()] = Some(watch);
    }

    #[inline]
    pub(crate) fn holder(&self, memo: MemoId) -> Option<WatchId> {
        *self.holders.get(memo.index())?
    }

    /// Lets go of a memo without an errand. Returns the watch that held it.
    #[inline]
    pub(crate) fn release(&mut self, memo: MemoId) -> Option<WatchId> {
        self.holders.get_mut(memo.index())?.take()
    }
}

impl Store {
    pub(crate) fn errand(&self, slot: SlotId) -> Errand {
        let life = self.slots[slot].life;
        Errand { slot, life }
    }

    /// The slot of an errand, unless its position has ended.
    pub(crate) fn destination(&self, Errand { slot, life }: Errand) -> Option<SlotId> {
        (self.slots[slot].life == life).then_some(slot)
    }

    /// Gives a watch an errand.
    pub(crate) fn send(&mut self, watch: WatchId, slot: SlotId) {
        self.add_errand(watch, slot);
        self.suspect_the_told();
    }

    fn add_errand(&mut self, watch: WatchId, slot: SlotId) {
        let errand = self.errand(slot);
        if let Some(watch) = self.watches.all.get_mut(&watch) {
            watch.errands.push(errand);
            self.suspicion.told.extend(watch.survey);
        }
    }

    /// Takes the latest errand to a position that exists.
    pub(crate) fn next_errand(&mut self, watch: WatchId) -> Option<SlotId> {
        loop {
            let errand = self.watches.all.get_mut(&watch)?.errands.pop()?;
            if let Some(slot) = self.destination(errand) {
                return Some(slot);
            }
        }
    }

    /// Tells the watch that holds `memo`, if any, that it is in doubt.
    #[inline]
    pub(super) fn report(&mut self, memo: MemoId) {
        if let Some(watch) = self.watches.release(memo) {
            self.add_errand(watch, self.graph.memos[memo].slot);
        }
    }

    /// Sends the watches that hold the sequence in `slot` to the elements that `cuts` have put there.
    pub(super) fn report_splice(&mut self, slot: SlotId, cuts: &[Cut]) {
        let Some(arity) = self.slots[slot].arity() else {
            return;
        };
        if self.watches.all.is_empty() || cuts.iter().all(|cut| cut.inserted == 0) {
            return;
        }
        for memo in Vec::from_iter(self.graph.memos_at(&self.slots, slot)) {
            let Some((watch, waiting)) = (self.watches.holder(memo))
                .and_then(|id| Some((id, self.watches.all.get(&id)?.errands.len())))
                .filter(|_| self.graph.table_of(memo).role != Role::Survey)
            else {
                continue;
            };
            // Errands must not pile up for a watch that is never consulted.
            if waiting > arity {
                self.report(memo);
                continue;
            }
            let mut shift = 0;
            for Cut { range, inserted } in cuts {
                let start = range.start.wrapping_add(shift);
                for index in start..start + inserted {
                    let element = self.slots.child(slot, index);
                    self.add_errand(watch, element);
                }
                shift = shift.wrapping_add(*inserted).wrapping_sub(range.len());
            }
        }
        self.suspect_the_told();
    }
}
