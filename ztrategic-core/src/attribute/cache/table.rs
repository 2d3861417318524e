//! The values of one attribute, and what code that does not know their type can do with them.

use std::any::Any;
use std::cell::RefCell;
use std::mem;

use super::definition::Definition;
use super::directory::Header;
use super::graph::MemoId;
use super::rows::{Index, Row, RowId, Rows};
use super::stack::Question;
use super::{AnyTree, fetch};
use crate::tree::{Change, SlotId};

pub(crate) struct Table<D: Definition> {
    pub(crate) header: Header,
    pub(crate) definition: D,
    pub(crate) shared: D::Shared,
    pub(super) rows: RefCell<Rows<D>>,
}

impl<D: Definition> Table<D> {
    pub(super) fn new(header: Header, definition: D) -> Self {
        Self {
            header,
            definition,
            shared: definition.shared(),
            rows: RefCell::new(Rows::new()),
        }
    }

    #[inline(always)]
    pub(crate) fn at(&self, slot: SlotId, row: RowId) -> Question {
        let table = self.header.id;
        Question { slot, row, table }
    }

    /// The question at `slot`, if it has a row.
    pub(crate) fn find(&self, slot: SlotId, argument: &D::Argument) -> Option<Question> {
        Some(
            self.at(
                slot,
                self.rows
                    .borrow()
                    .find(slot, argument, |known| known == argument)?,
            ),
        )
    }

    /// The question at `slot`, which gets a row if it has none.
    pub(crate) fn question(&self, slot: SlotId, argument: D::Argument) -> Question {
        self.at(
            slot,
            self.rows
                .borrow_mut()
                .row(slot, argument, |argument| argument),
        )
    }

    pub(crate) fn argument(&self, row: RowId) -> D::Argument {
        self.rows.borrow().argument(row).clone()
    }

    /// Whether its evaluation has begun, and it has not been discarded since.
    pub(crate) fn is_known(&self, row: RowId) -> bool {
        !matches!(self.rows.borrow().get(row), Row::Empty)
    }

    /// The rank of its memo, or zero without one.
    pub(crate) fn rank(&self, tree: &AnyTree<'_>, row: RowId) -> u32 {
        let memo = self.header.memo_of(row);
        memo.map_or(0, |memo| tree.cache.graph.borrow()[memo].rank)
    }

    /// The same for the value in `slot`.
    #[inline]
    pub(crate) fn rank_at(&self, tree: &AnyTree<'_>, slot: SlotId, argument: &D::Argument) -> u32 {
        let question = tree.cache.is_editable.then(|| self.find(slot, argument));
        question.flatten().map_or(0, |at| self.rank(tree, at.row))
    }

    /// Every memo, with its argument.
    pub(crate) fn memos(&self, tree: &AnyTree<'_>) -> impl Iterator<Item = (MemoId, D::Argument)> {
        let row = |memo| tree.cache.graph.borrow()[memo].question.row;
        (self.header.all_memos().into_iter()).map(move |memo| (memo, self.argument(row(memo))))
    }

    /// Gives a question a memo, so that [`Definition::vacated`] hears when its slot ends.
    pub(crate) fn track(&self, tree: &AnyTree<'_>, question: Question) {
        if tree.cache.is_editable {
            self.memo(tree, question);
        }
    }

    /// Has a value evaluated again, since something that it rests on without a read has changed. A
    /// [`flush`](super::flush) must follow.
    #[inline]
    pub(crate) fn outdate(&self, tree: &AnyTree<'_>, question: Question) {
        let rows = self.rows.borrow();
        match rows.get(question.row) {
            Row::Provisional => tree.cache.cycles.unsettle(question),
            Row::Done(_) => {
                (tree.cache.graph.borrow_mut().wrong).extend(self.header.memo_of(question.row))
            }
            _ => {}
        }
    }

    /// Frees a row if it has no value and no memo. In a borrowed tree that does not show that no frame has it.
    pub(crate) fn free_if_unused(&self, tree: &AnyTree<'_>, question: Question) {
        let rows = &mut *self.rows.borrow_mut();
        if tree.cache.is_editable
            && matches!(rows.get(question.row), Row::Empty)
            && self.header.memo_of(question.row).is_none()
        {
            rows.free(question.slot, question.row);
        }
    }

    /// Sets the state of a row, and discards the value that it had, if any.
    #[inline(always)]
    pub(super) fn set(&self, tree: &AnyTree<'_>, row: RowId, state: Row<D::Value>) {
        let before = mem::replace(self.rows.borrow_mut().values.entry(row), state);
        if let Row::Done(value) = before {
            self.definition.discard(tree, value);
        }
    }

    /// Puts a row whose evaluation has failed back as it was `before`.
    pub(super) fn roll_back(&self, tree: &AnyTree<'_>, question: Question, before: Row<D::Value>) {
        self.set(tree, question.row, before);
        if tree.cache.is_editable {
            let memo = self.memo(tree, question);
            tree.cache.graph.borrow_mut().note_failure(memo);
        }
        D::may_be_wrong(self, tree, question);
    }
}

/// A value of a table whose type is not known.
pub(super) type AnyValue = Box<dyn Any>;

/// A [`Table`] of any type.
pub(super) trait AnyTable: Any {
    fn header(&self) -> &Header;

    /// The memo of a question, which is made dirty if there is none.
    fn memo(&self, tree: &AnyTree<'_>, question: Question) -> MemoId;

    /// Evaluates a dirty row if it has an old value to compare with. No frame reads the result.
    fn refresh(&self, tree: &AnyTree<'_>, question: Question, declares: bool);

    /// Evaluates a member of a cycle again.
    fn rerun(&self, tree: &AnyTree<'_>, question: Question, declares: bool);

    /// Gives a member of a cycle its final `value`. Returns whether that is the same as its `old` one, if it had one.
    fn commit(
        &self,
        tree: &AnyTree<'_>,
        row: RowId,
        value: AnyValue,
        old: Option<AnyValue>,
    ) -> Option<bool>;

    /// Ends an evaluation that has failed. The row goes back to its `old` value, if it had one.
    fn fail(
        &self,
        tree: &AnyTree<'_>,
        question: Question,
        value: Option<AnyValue>,
        old: Option<AnyValue>,
    );

    /// Drops the value of a row that is done. Returns whether it was.
    fn discard(&self, tree: &AnyTree<'_>, row: RowId) -> bool;

    /// Takes the memo from a row that is empty, and frees the row if it can. Returns whether the row was empty.
    fn vacate(&self, tree: &AnyTree<'_>, question: Question) -> bool;

    /// See [`Definition::may_be_wrong`].
    fn may_be_wrong(&self, tree: &AnyTree<'_>, question: Question);

    /// See [`Definition::observe`].
    fn observe(&self, tree: &AnyTree<'_>, changes: &[Change]);

    /// Whether a node can have any number of values.
    fn has_argument(&self) -> bool;

    /// See [`Definition::groups`].
    fn groups(&self, tree: &AnyTree<'_>) -> Vec<Vec<MemoId>>;

    /// Drops the value of a row, and all else that is kept for it.
    fn evict(&self, tree: &AnyTree<'_>, row: RowId);

    /// See [`Definition::backlog`].
    fn backlog(&self, row: RowId) -> usize;
}

pub(super) fn unboxed<V: 'static>(value: AnyValue) -> V {
    *value.downcast().expect("a value has the type of its table")
}

impl<D: Definition> AnyTable for Table<D> {
    fn header(&self) -> &Header {
        &self.header
    }

    #[inline]
    fn memo(&self, tree: &AnyTree<'_>, question: Question) -> MemoId {
        let add = || {
            tree.cache
                .graph
                .borrow_mut()
                .add(question, self.header.role)
        };
        *self
            .header
            .memos
            .borrow_mut()
            .entry(question.row)
            .get_or_insert_with(add)
    }

    fn refresh(&self, tree: &AnyTree<'_>, question: Question, declares: bool) {
        if matches!(self.rows.borrow().get(question.row), Row::Done(_)) {
            self.rerun(tree, question, declares);
        }
    }

    fn rerun(&self, tree: &AnyTree<'_>, question: Question, declares: bool) {
        fetch::rerun(self, tree, question, declares);
    }

    fn commit(
        &self,
        tree: &AnyTree<'_>,
        row: RowId,
        value: AnyValue,
        old: Option<AnyValue>,
    ) -> Option<bool> {
        let value = unboxed(value);
        let is_same = old.map(|old| self.definition.is_same(&unboxed(old), &value));
        self.set(tree, row, Row::Done(value));
        is_same
    }

    fn fail(
        &self,
        tree: &AnyTree<'_>,
        question: Question,
        value: Option<AnyValue>,
        old: Option<AnyValue>,
    ) {
        if let Some(value) = value {
            self.definition.discard(tree, unboxed(value));
        }
        let before = old.map_or(Row::Empty, |old| Row::Done(unboxed(old)));
        self.roll_back(tree, question, before);
    }

    fn discard(&self, tree: &AnyTree<'_>, row: RowId) -> bool {
        let is_done = matches!(self.rows.borrow().get(row), Row::Done(_));
        if is_done {
            self.set(tree, row, Row::Empty);
        }
        is_done
    }

    fn vacate(&self, tree: &AnyTree<'_>, question: Question) -> bool {
        if self.is_known(question.row) {
            return false;
        }
        *self.header.memos.borrow_mut().entry(question.row) = None;
        if D::vacated(self, tree, question) {
            self.rows.borrow_mut().free(question.slot, question.row);
        }
        true
    }

    fn may_be_wrong(&self, tree: &AnyTree<'_>, question: Question) {
        D::may_be_wrong(self, tree, question);
    }

    fn observe(&self, tree: &AnyTree<'_>, changes: &[Change]) {
        D::observe(self, tree, changes);
    }

    fn has_argument(&self) -> bool {
        D::INDEX == Index::Hashed
    }

    fn groups(&self, tree: &AnyTree<'_>) -> Vec<Vec<MemoId>> {
        D::groups(self, tree)
    }

    fn evict(&self, tree: &AnyTree<'_>, row: RowId) {
        self.discard(tree, row);
        D::evicted(self, row);
    }

    fn backlog(&self, row: RowId) -> usize {
        D::backlog(self, row)
    }
}
