//! The record of what a strategy has read where it declined.
//!
//! An attempt is a value that says nothing. While it is right, the strategy would decline there again.

use std::cell::{Cell, RefCell};

use super::definition::{Computed, Definition, Origin, Role};
use super::frontier::TOP_RANK;
use super::graph::Source;
use super::invalidate::{collect_garbage, flush};
use super::rows::Row;
use super::stack::Question;
use super::table::Table;
use super::{AnyTree, finish, verify};
use crate::arena::Paged;
use crate::tree::{Change, Position, SlotId};
use crate::zipper::Cursor;

/// The attempts of one running strategy, with this many such strategies around it.
#[derive(Clone, Copy)]
pub(crate) struct Attempts(usize);

#[derive(Default)]
pub(crate) struct Worklist {
    is_running: Cell<bool>,
    /// The slots where nothing is left to try, or to find further down, but for what `due` lists.
    explored: RefCell<Paged<SlotId, bool>>,
    due: RefCell<Vec<Position>>,
}

impl Worklist {
    fn add(&self, tree: &AnyTree<'_>, slot: SlotId) {
        if self.is_running.get() {
            self.due
                .borrow_mut()
                .push(tree.shadow.borrow().position(slot));
        }
    }
}

impl Definition for Attempts {
    type Argument = ();
    type Value = ();
    type Shared = Worklist;

    const OBSERVES: bool = true;

    fn address(self) -> usize {
        self.0
    }

    fn name(self) -> &'static str {
        ""
    }

    fn shared(self) -> Worklist {
        Worklist::default()
    }

    fn compute(self, _: Cursor<'_>, (): &()) -> Computed<()> {
        unreachable!("nothing reads an attempt")
    }

    fn role(self) -> Role {
        Role::Watched
    }

    fn may_be_wrong(table: &Table<Self>, tree: &AnyTree<'_>, question: Question) {
        table.shared.add(tree, question.slot);
    }

    fn observe(table: &Table<Self>, tree: &AnyTree<'_>, changes: &[Change]) {
        for &change in changes {
            match change {
                Change::New(slot, _) => {
                    table.shared.explored.borrow_mut().take(slot);
                    table.shared.add(tree, slot);
                }
                Change::Ended(slot) => _ = table.shared.explored.borrow_mut().take(slot),
                _ => {}
            }
        }
    }
}

impl Attempts {
    fn table<'t>(self, tree: &'t AnyTree<'_>) -> &'t Table<Self> {
        tree.cache.tables.of(self)
    }

    /// Starts a record for the subtree at `root`. One that is started inside it must end first.
    pub(crate) fn start(tree: &AnyTree<'_>, root: SlotId) -> Self {
        let this = Self(tree.cache.attempts.replace(tree.cache.attempts.get() + 1));
        let worklist = &this.table(tree).shared;
        worklist.is_running.set(true);
        worklist.add(tree, root);
        this
    }

    /// Ends the latest record, and returns whether there was one.
    #[inline]
    pub(crate) fn end_latest(tree: &AnyTree<'_>) -> bool {
        let Some(level) = tree.cache.attempts.get().checked_sub(1) else {
            return false;
        };
        tree.cache.attempts.set(level);
        Self(level).clear(tree);
        true
    }

    fn clear(self, tree: &AnyTree<'_>) {
        let table = self.table(tree);
        table.shared.is_running.set(false);
        table.shared.explored.take();
        table.shared.due.take();
        clear(table, tree);
    }

    /// Puts on the worklist every attempt that may be wrong.
    pub(crate) fn gather(self, tree: &AnyTree<'_>) {
        verify::propagate(tree, TOP_RANK);
        for sequence in super::Declines::take_stale(tree) {
            if tree.shadow.borrow().exists(sequence)
                && self.table(tree).find(sequence.slot, &()).is_some()
            {
                self.outdate(tree, sequence.slot);
            }
        }
    }

    /// Takes a slot that is new, or whose attempt may be wrong.
    pub(crate) fn next_due(self, tree: &AnyTree<'_>) -> Option<SlotId> {
        let (mut due, shadow) = (
            self.table(tree).shared.due.borrow_mut(),
            tree.shadow.borrow(),
        );
        std::iter::from_fn(|| due.pop())
            .find(|&position| shadow.exists(position))
            .map(|position| position.slot)
    }

    /// Notes that the caller sees to `slot` and its children. Returns whether that was still to do.
    pub(crate) fn explore(self, tree: &AnyTree<'_>, slot: SlotId) -> bool {
        !std::mem::replace(
            self.table(tree).shared.explored.borrow_mut().entry(slot),
            true,
        )
    }

    /// Whether the strategy is known to decline at `slot`.
    pub(crate) fn declines(self, tree: &AnyTree<'_>, slot: SlotId) -> bool {
        declines(self.table(tree), tree, slot, &())
    }

    /// Records reads for the attempt at `slot`.
    pub(crate) fn begin(self, tree: &AnyTree<'_>, slot: SlotId) {
        begin(self.table(tree), tree, slot, ());
    }

    /// Ends the running attempt as one that has declined. Returns whether no edit has ended it before.
    pub(crate) fn end(self, tree: &AnyTree<'_>) -> bool {
        let is_running = tree.cache.stack.depth() > 0;
        if is_running {
            end(self.table(tree), tree);
        }
        is_running
    }

    /// Has the attempt at `slot` made again.
    pub(crate) fn outdate(self, tree: &AnyTree<'_>, slot: SlotId) {
        self.table(tree)
            .outdate(tree, self.table(tree).question(slot, ()));
        flush(tree);
    }

    /// Records that the strategy has declined at `slot`, after reading who knows what.
    pub(crate) fn decline_blindly(self, tree: &AnyTree<'_>, slot: SlotId) {
        self.begin(tree, slot);
        tree.cache.read(Source::Subtree(SlotId::ROOT));
        self.end(tree);
    }
}

pub(super) fn declines<D: Definition>(
    table: &Table<D>,
    tree: &AnyTree<'_>,
    slot: SlotId,
    argument: &D::Argument,
) -> bool {
    let memo = table
        .find(slot, argument)
        .and_then(|question| table.header.memo_of(question.row));
    memo.is_some_and(|memo| verify::is_right(tree, memo))
}

/// The reads include the node itself, which a rule gets without a cursor.
pub(super) fn begin<D: Definition>(
    table: &Table<D>,
    tree: &AnyTree<'_>,
    slot: SlotId,
    argument: D::Argument,
) {
    let (question, depth) = (table.question(slot, argument), tree.cache.stack.depth() + 1);
    table.set(tree, question.row, Row::Running(depth));
    tree.cache.stack.push(question, false, depth);
    tree.cache.read(Source::Subtree(slot));
}

pub(super) fn end<D: Definition<Value = ()>>(table: &Table<D>, tree: &AnyTree<'_>) {
    table.set(tree, tree.cache.stack.question().row, Row::Done(()));
    finish::finish(&table.header, tree, Origin::Copy, false);
}

pub(super) fn clear<D: Definition>(table: &Table<D>, tree: &AnyTree<'_>) {
    abandon(tree);
    let memos = table.header.all_memos();
    tree.cache.graph.borrow_mut().wrong.extend(memos);
    flush(tree);
    collect_garbage(tree);
}

/// Forgets the running attempts, if any. No other frame is running when a strategy edits.
#[inline]
pub(super) fn abandon(tree: &AnyTree<'_>) {
    while tree.cache.stack.depth() > 0 {
        let question = tree.cache.stack.question();
        tree.cache.stack.pop_failed();
        tree.cache
            .tables
            .get(question.table)
            .fail(tree, question, None, None);
    }
}
