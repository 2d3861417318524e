//! The record of the elements of a long sequence that a splice has declined, and of what it has read there.
//!
//! The place of a splice is the whole sequence, so an attempt there is outdated by any edit below it. With this record
//! the next one goes only to the elements that are new, or whose reads have changed.

use std::cell::RefCell;
use std::mem::take;

use super::attempts::{begin, clear, declines, end};
use super::definition::{Computed, Definition, Role};
use super::frontier::TOP_RANK;
use super::stack::Question;
use super::table::Table;
use super::{AnyTree, verify};
use crate::hash::IdMap;
use crate::tree::{Change, Position, SlotId};
use crate::zipper::Cursor;

/// The definition of the record.
#[derive(Clone, Copy)]
pub(crate) struct Declines;

/// Numbers for a splice, and for the time in which it is taken to have no state.
pub(crate) type Key = (u64, u64);

/// For each splice, the elements that it has to try.
type Due = Vec<(Key, Vec<Position>)>;

#[derive(Default)]
pub(crate) struct Worklists {
    by_sequence: RefCell<IdMap<SlotId, Due>>,
    /// The sequences where an element has become due through what it has read.
    stale: RefCell<Vec<Position>>,
}

impl Worklists {
    /// Makes the element in `slot` due, for one splice or for all. Returns its sequence, if that has a worklist.
    fn add(&self, tree: &AnyTree<'_>, slot: SlotId, only: Option<Key>) -> Option<Position> {
        let shadow = tree.shadow.borrow();
        let (sequence, _) = shadow.slots[slot].seat()?;
        for (key, due) in self.by_sequence.borrow_mut().get_mut(&sequence)? {
            due.extend(
                only.is_none_or(|only| only == *key)
                    .then(|| shadow.position(slot)),
            );
        }
        Some(shadow.position(sequence))
    }
}

impl Definition for Declines {
    type Argument = Key;
    type Value = ();
    type Shared = Worklists;

    const OBSERVES: bool = true;

    fn address(self) -> usize {
        0
    }

    fn name(self) -> &'static str {
        ""
    }

    fn shared(self) -> Worklists {
        Worklists::default()
    }

    fn compute(self, _: Cursor<'_>, _: &Key) -> Computed<()> {
        unreachable!("nothing reads an attempt")
    }

    fn role(self) -> Role {
        Role::Watched
    }

    fn may_be_wrong(table: &Table<Self>, tree: &AnyTree<'_>, question: Question) {
        let sequence = table
            .shared
            .add(tree, question.slot, Some(table.argument(question.row)));
        table.shared.stale.borrow_mut().extend(sequence);
    }

    fn observe(table: &Table<Self>, tree: &AnyTree<'_>, changes: &[Change]) {
        for &change in changes.iter().filter(|_| tree.cache.has_declines.get()) {
            match change {
                Change::New(slot, _) => _ = table.shared.add(tree, slot, None),
                Change::Replaced(slot) | Change::Ended(slot) => {
                    _ = table.shared.by_sequence.borrow_mut().remove(&slot)
                }
                _ => {}
            }
        }
    }
}

impl Declines {
    fn table<'t>(tree: &'t AnyTree<'_>) -> &'t Table<Self> {
        tree.cache.has_declines.set(true);
        tree.cache.tables.of(Self)
    }

    /// Takes the elements of `sequence` that are due. The first time all are, and there is no list.
    pub(crate) fn take_due(
        tree: &AnyTree<'_>,
        sequence: SlotId,
        key: Key,
    ) -> Option<Vec<Position>> {
        verify::propagate(tree, TOP_RANK);
        let mut lists = Self::table(tree).shared.by_sequence.borrow_mut();
        let lists = lists.entry(sequence).or_default();
        let due = lists
            .iter_mut()
            .find(|(known, _)| *known == key)
            .map(|(_, due)| take(due));
        lists.extend(due.is_none().then(|| (key, Vec::new())));
        due
    }

    /// Gives back those that have to wait for the next time.
    pub(crate) fn put_off(
        tree: &AnyTree<'_>,
        sequence: SlotId,
        key: Key,
        mut elements: Vec<Position>,
    ) {
        let mut lists = Self::table(tree).shared.by_sequence.borrow_mut();
        for (_, due) in lists
            .get_mut(&sequence)
            .into_iter()
            .flatten()
            .filter(|(known, _)| *known == key)
        {
            due.append(&mut elements);
        }
    }

    /// Takes the sequences where an element has become due, perhaps without an edit below them.
    pub(super) fn take_stale(tree: &AnyTree<'_>) -> Vec<Position> {
        match tree.cache.has_declines.get() {
            true => take(&mut Self::table(tree).shared.stale.borrow_mut()),
            false => Vec::new(),
        }
    }

    /// Runs `attempt` for the element in `slot` and records what it reads, unless it is known to decline. If it does not
    /// decline, the caller removes the element or ends the run.
    pub(crate) fn attempt<R>(
        tree: &AnyTree<'_>,
        slot: SlotId,
        key: Key,
        attempt: impl FnOnce() -> R,
    ) -> Option<R> {
        let table = Self::table(tree);
        (!declines(table, tree, slot, &key)).then(|| {
            begin(table, tree, slot, key);
            let result = attempt();
            end(table, tree);
            result
        })
    }

    /// Drops the record, at the end of a run.
    #[inline]
    pub(crate) fn clear(tree: &AnyTree<'_>) {
        if tree.cache.has_declines.get() {
            let table = Self::table(tree);
            table.shared.by_sequence.take();
            clear(table, tree);
            table.shared.stale.take();
            tree.cache.has_declines.set(false);
        }
    }
}
