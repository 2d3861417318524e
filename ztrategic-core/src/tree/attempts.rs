//! The record of what a strategy read where it declined.
//!
//! An attempt is a memo without a value. While it is right, the strategy would decline there again.

use std::any::{Any, TypeId};

use super::AnyTree;
use super::arena::{Arena, Id, MemoId, SlotId, ValueId};
use super::check::revalidate;
use super::graph::{Mark, Role, Source, State, TableHeader, Values};
use super::stats::Counts;
use super::store::Store;
use super::watch::WatchId;

/// The attempts of one running strategy, which a watch holds.
#[derive(Clone, Copy)]
pub(crate) struct Attempts {
    pub(crate) watch: WatchId,
    table: u16,
}

/// The memos of a table of attempts, so that they can be removed together.
#[derive(Default)]
struct Made(Arena<ValueId, Option<MemoId>>);

impl Values for Made {
    fn discard(&mut self, _: ValueId) -> Option<SlotId> {
        None
    }

    fn remove(&mut self, value: ValueId, _: SlotId, _: MemoId) {
        self.0[value] = None;
        self.0.free(value);
    }

    fn equals(&self, _: ValueId, _: &dyn Any) -> bool {
        false
    }
}

impl Store {
    /// Starts a record. One that is started inside it must end first.
    pub(crate) fn start_attempts(&mut self) -> Attempts {
        let key = (self.attempts.len(), TypeId::of::<Made>());
        let table = self.graph.table(key, || TableHeader {
            key,
            name: "",
            role: Role::Plain,
            is_listed: true,
            rerun: |_, _| unreachable!("nothing reads an attempt"),
            counts: Counts::default(),
            values: Box::<Made>::default(),
        });
        let watch = self.watches.start(None);
        self.attempts.push(Attempts { watch, table });
        Attempts { watch, table }
    }

    /// Ends the latest record, and returns whether there was one.
    pub(crate) fn end_attempts(&mut self) -> bool {
        let Some(Attempts { watch, table }) = self.attempts.pop() else {
            return false;
        };
        self.abandon_attempt();
        self.watches.end(watch);
        for index in 0..self.made(table).capacity() {
            if let Some(memo) = self.made(table)[ValueId::at(index)] {
                self.remove(memo);
            }
        }
        *self.made(table) = Arena::default();
        true
    }

    fn made(&mut self, table: u16) -> &mut Arena<ValueId, Option<MemoId>> {
        let values: &mut dyn Any = &mut *self.graph.tables[usize::from(table)].values;
        let Made(made) = values.downcast_mut().expect("it is a table of attempts");
        made
    }

    fn attempt_at(&mut self, Attempts { table, .. }: Attempts, slot: SlotId) -> MemoId {
        self.graph
            .find(&self.slots, slot, table)
            .unwrap_or_else(|| {
                let value = self.made(table).insert(None);
                let memo = self.add_memo(slot, table, value);
                self.made(table)[value] = Some(memo);
                memo
            })
    }

    /// Makes the watch hold the attempt at `slot`. Returns whether it did not before. If the strategy
    /// `is_idle` there, the attempt needs no run.
    pub(crate) fn claim(&mut self, attempts: Attempts, slot: SlotId, is_idle: bool) -> bool {
        let memo = self.attempt_at(attempts, slot);
        if is_idle {
            self.graph.memos[memo].state = State::Done;
        }
        let is_new = self.watches.holder(memo) != Some(attempts.watch);
        self.watches.hold(attempts.watch, memo);
        is_new
    }

    /// Records reads for the attempt at `slot`, which is not [known](AnyTree::declines). They include
    /// the node itself, which a rule gets without a cursor.
    pub(crate) fn begin_attempt(&mut self, attempts: Attempts, slot: SlotId) {
        let memo = self.attempt_at(attempts, slot);
        self.watches.hold(attempts.watch, memo);
        self.push_frame(memo, false, false);
        self.read(Source::Subtree(slot));
    }

    /// Ends the running attempt as one that has declined. Fails if an edit has ended it before.
    pub(crate) fn end_attempt(&mut self) -> Option<MemoId> {
        let frame = self.evaluation.frames.pop()?;
        let memo = &mut self.graph.memos[frame.memo];
        (memo.state, memo.order) = (State::Done, frame.rank);
        self.hand_back(0);
        Some(frame.memo)
    }

    /// Records that the strategy has declined at `slot`, after reading who knows what.
    pub(crate) fn decline_blindly(&mut self, attempts: Attempts, slot: SlotId) {
        self.begin_attempt(attempts, slot);
        self.read(Source::Subtree(SlotId::ROOT));
        if let Some(memo) = self.end_attempt() {
            self.graph.memos[memo].set(Mark::Unchecked, true);
        }
    }

    /// Forgets the running attempt, if any. No other frame is running when a strategy edits.
    #[inline]
    pub(crate) fn abandon_attempt(&mut self) {
        if let Some(memo) = self.end_attempt() {
            self.outdate(memo);
        }
    }
}

impl<'a> AnyTree<'a> {
    /// Whether the strategy is known to decline at `slot`.
    pub(crate) fn declines(&'a self, attempts: Attempts, slot: SlotId) -> bool {
        let memo = self.store.borrow_mut().attempt_at(attempts, slot);
        revalidate(self, memo);
        self.store.borrow().graph.memos[memo].state == State::Done
    }
}
