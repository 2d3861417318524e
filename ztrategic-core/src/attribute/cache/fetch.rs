//! Answering a question: from a value that is right, or by evaluating it.

use std::hash::Hash;
use std::mem;

use super::definition::{Computed, Definition, Origin};
use super::finish::{count, finish};
use super::graph::{MemoId, Source};
use super::request::{Asked, Cloned, Seen, Want};
use super::rows::{Index, Row, RowId};
use super::stack::Question;
use super::table::{AnyTable, Table};
use super::{AnyTree, cycles, invalidate, verify};
use crate::attribute::error::AttrError;
use crate::cancel;
use crate::tree::SlotId;
use crate::zipper::Cursor;

/// Nested evaluations that any tree may have, and how many more each node allows.
const BASE_NESTING: usize = 1 << 18;
const NESTING_PER_NODE: usize = 16;
const MAX_NESTING: usize = 1 << 24;

/// [`Definition::compute`], or something that gives the same. Its cursor may not be covered yet.
pub(super) type Compute<'c, D> =
    &'c dyn Fn(&Cursor<'_>, &<D as Definition>::Argument) -> Computed<<D as Definition>::Value>;

/// A question that is being answered.
pub(super) struct Asking<'q, 'a, D: Definition> {
    pub(super) table: &'q Table<D>,
    pub(super) question: Question,
    pub(super) tree: &'a AnyTree<'a>,
    pub(super) argument: &'q D::Argument,
    /// Whether the attribute's [`Cycle`](super::Cycle) applies here.
    pub(super) declares: bool,
    /// Whether the top frame reads the answer.
    pub(super) is_read: bool,
}

/// The value at `z`.
#[inline(never)]
pub(crate) fn ask<D: Definition>(definition: D, z: &Cursor<'_>, argument: D::Argument) -> D::Value {
    let (table, declares) = (
        z.tree.cache.tables.of(definition),
        definition.cycle().is_allowed(),
    );
    let compute = move |z: &Cursor<'_>, argument: &D::Argument| {
        definition.compute(z.covering(true), argument)
    };
    ask_in(
        table,
        Asked::declaring(declares),
        z,
        argument,
        compute,
        Cloned,
    )
}

/// The value at `z`, from its `table` or from `compute`.
#[inline(always)]
pub(crate) fn ask_in<D: Definition, O: Into<Origin>, W: Want<D::Value>>(
    table: &Table<D>,
    Asked {
        declares,
        is_read,
        row,
    }: Asked,
    z: &Cursor<'_>,
    argument: D::Argument,
    compute: impl Fn(&Cursor<'_>, &D::Argument) -> (D::Value, O) + Copy,
    want: W,
) -> W::Output {
    let (tree, slot) = (z.tree, z.slot());
    let mut rows = table.rows.borrow_mut();
    let row = match row {
        Some(row) => row,
        None => rows.row(slot, &argument, Clone::clone),
    };
    let asking = || Asking {
        table,
        tree,
        question: table.at(slot, row),
        argument: &argument,
        declares,
        is_read,
    };
    match rows.values.entry(row) {
        state @ Row::Empty => {
            let depth = tree.cache.stack.depth() + 1;
            *state = Row::Running(depth);
            drop(rows);
            tree.cache.stack.push(table.at(slot, row), declares, depth);
            return asking().run(z, depth, Row::Empty, compute, want);
        }
        Row::Done(value) if is_read && is_hit(table, tree, row) => return want.of(value),
        _ => {}
    }
    drop(rows);
    want.of_owned(asking().answer(z, &move |z, argument| {
        let (value, origin) = compute(z, argument);
        (value, origin.into())
    }))
}

/// Whether the value in a row is known to be right. If so, the top frame reads it.
#[cfg_attr(not(debug_assertions), inline(always))]
fn is_hit<D: Definition>(table: &Table<D>, tree: &AnyTree<'_>, row: RowId) -> bool {
    if !tree.cache.is_editable {
        return true;
    }
    let header = &table.header;
    let is_trusted = |&memo: &MemoId| {
        let graph = &mut *tree.cache.graph.borrow_mut();
        if D::INDEX == Index::Hashed {
            graph[memo].was_asked = true;
        }
        graph.is_trusted(memo)
    };
    let Some(memo) = header.memo_of(row).filter(is_trusted) else {
        return false;
    };
    header.counts.borrow_mut().hits += 1;
    tree.cache.stack.read_in_line(Source::Memo(memo));
    true
}

/// What `read` makes of the value in `slot`, if that takes no evaluation and no verification. The argument need not be
/// owned: it hashes as `like` does, and `is_it` knows it. The error has the row, if there is one.
#[inline(always)]
pub(crate) fn cached<D: Definition, R>(
    table: &Table<D>,
    tree: &AnyTree<'_>,
    slot: SlotId,
    (like, is_it): (&impl Hash, impl Fn(&D::Argument) -> bool),
    read: impl FnOnce(&D::Value) -> R,
) -> Result<R, Option<RowId>> {
    let rows = table.rows.borrow();
    let row = rows.find(slot, like, is_it).ok_or(None)?;
    match rows.get(row) {
        Row::Done(value) if is_hit(table, tree, row) => Ok(read(value)),
        _ => Err(Some(row)),
    }
}

/// Brings the value at `z` up to date. The top frame does not read it, and it is no hit.
#[inline(never)]
pub(crate) fn ensure<D: Definition>(table: &Table<D>, z: &Cursor<'_>, argument: &D::Argument) {
    let compute = |z: &Cursor<'_>, argument: &D::Argument| {
        table.definition.compute(z.covering(true), argument)
    };
    let asked = Asked {
        is_read: false,
        ..Asked::PLAINLY
    };
    ask_in(
        table,
        asked,
        z,
        argument.clone(),
        compute,
        Seen(|_: &D::Value| ()),
    );
}

/// Evaluates a row again, whatever its state. The top frame does not read it.
pub(super) fn rerun<D: Definition>(
    table: &Table<D>,
    tree: &AnyTree<'_>,
    question: Question,
    declares: bool,
) {
    tree.shadow.borrow_mut().locate(question.slot);
    let asking = Asking {
        table,
        question,
        tree,
        argument: &table.argument(question.row),
        declares,
        is_read: false,
    };
    asking.evaluate(&asking.cursor(), &|z, argument| {
        table.definition.compute(z.covering(true), argument)
    });
}

impl<D: Definition> Clone for Asking<'_, '_, D> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<D: Definition> Copy for Asking<'_, '_, D> {}

impl<'a, D: Definition> Asking<'_, 'a, D> {
    pub(super) fn cursor(&self) -> Cursor<'a> {
        Cursor::new(self.tree, self.question.slot, true)
    }

    /// The answer, whatever the state of the row.
    #[inline(never)]
    fn answer(self, z: &Cursor<'_>, compute: Compute<'_, D>) -> D::Value {
        let (table, tree, row) = (self.table, self.tree, self.question.row);
        let done = (table.header.memo_of(row))
            .filter(|_| matches!(table.rows.borrow().get(row), Row::Done(_)));
        let is_right = done.is_none_or(|memo| verify::is_right(tree, memo));
        let rows = table.rows.borrow();
        let value = match *rows.get(row) {
            Row::Done(ref value) if is_right => {
                if let Some(memo) = done.filter(|_| self.is_read) {
                    tree.cache.stack.read(Source::Memo(memo));
                }
                value.clone()
            }
            Row::Provisional => {
                drop(rows);
                cycles::provisional(&self)
            }
            Row::Running(depth) => {
                drop(rows);
                return cycles::reenter(self, depth, compute);
            }
            Row::Done(_) | Row::Empty => {
                drop(rows);
                return self.evaluate(z, compute);
            }
        };
        table.header.counts.borrow_mut().hits += u64::from(self.is_read);
        value
    }

    #[inline(never)]
    pub(super) fn evaluate(self, z: &Cursor<'_>, compute: Compute<'_, D>) -> D::Value {
        let cache = &self.tree.cache;
        let depth = cache.stack.depth() + 1;
        cache.stack.push(self.question, self.declares, depth);
        let running = Row::Running(depth);
        let before = mem::replace(
            self.table.rows.borrow_mut().values.entry(self.question.row),
            running,
        );
        match before {
            Row::Running(outer) => cache.cycles.close(outer, depth),
            Row::Provisional => cache.cycles.close(depth - 1, depth),
            Row::Empty | Row::Done(_) => {}
        }
        self.run(z, depth, before, compute, Cloned)
    }

    /// Runs the equations in the top frame, which is at `depth`, and ends it.
    #[inline(always)]
    fn run<O: Into<Origin>, W: Want<D::Value>>(
        self,
        z: &Cursor<'_>,
        depth: u32,
        before: Row<D::Value>,
        compute: impl Fn(&Cursor<'_>, &D::Argument) -> (D::Value, O),
        want: W,
    ) -> W::Output {
        let Self {
            table,
            tree,
            question,
            argument,
            declares,
            is_read,
        } = self;
        let (cache, members) = (&tree.cache, tree.cache.cycles.members());
        let running = Running {
            table,
            tree,
            before,
            members,
        };
        cancel::poll();
        let (value, origin) = if cache.stack.headroom.suffices() {
            compute(z, argument)
        } else {
            with_care(table.header.name, z, argument, &{ compute })
        };
        let origin = origin.into();
        if cache.cycles.includes(depth) {
            let (question, before) = (cache.stack.question(), running.succeed());
            let asking = Asking {
                table,
                tree,
                question,
                argument,
                declares,
                is_read,
            };
            return want.of_owned(cycles::conclude(
                asking,
                Running {
                    table,
                    tree,
                    before,
                    members,
                },
                (value, origin),
            ));
        }
        let is_same = match &running.before {
            Row::Done(old) => Some(table.definition.is_same(old, &value)),
            _ => None,
        };
        let wanted = want.of(&value);
        running.succeed();
        table.set(tree, question.row, Row::Done(value));
        if cache.is_editable {
            count(&table.header, origin);
            if let Some(is_same) = is_same {
                invalidate::compared(tree, table.memo(tree, question), is_same);
            }
            finish(&table.header, tree, origin, is_read);
        } else {
            cache.stack.pop(depth);
        }
        wanted
    }
}

/// Runs the outermost evaluation, and one at every stretch of stack.
#[inline(never)]
fn with_care<A, R>(
    name: &'static str,
    z: &Cursor<'_>,
    argument: &A,
    compute: &dyn Fn(&Cursor<'_>, &A) -> R,
) -> R {
    check_nesting(name, z);
    z.tree.cache.stack.headroom.ensure(|| compute(z, argument))
}

/// Stops a recursion that never meets the same question twice, before it takes all memory.
#[inline(always)]
pub(crate) fn check_nesting(name: &'static str, z: &Cursor<'_>) {
    let stack = &z.tree.cache.stack;
    let nesting = stack.depth() as usize + stack.uncached.borrow().len();
    let nodes = || z.tree.shadow.borrow().slots.capacity();
    if nesting > BASE_NESTING
        && nesting > MAX_NESTING.min(BASE_NESTING + NESTING_PER_NODE * nodes())
    {
        AttrError::too_deep(name, *z, nesting).raise(*z);
    }
}

/// The top frame. If a panic drops this, the frame has failed, and so have the members of a cycle that it has found.
pub(super) struct Running<'q, 'a, D: Definition> {
    table: &'q Table<D>,
    tree: &'q AnyTree<'a>,
    /// What its row was.
    pub(super) before: Row<D::Value>,
    /// How many members of cycles there were.
    members: u32,
}

impl<D: Definition> Running<'_, '_, D> {
    /// Leaves the frame to the caller, and returns what its row was.
    #[inline(always)]
    pub(super) fn succeed(self) -> Row<D::Value> {
        mem::replace(&mut mem::ManuallyDrop::new(self).before, Row::Empty)
    }
}

impl<D: Definition> Drop for Running<'_, '_, D> {
    #[inline(always)]
    fn drop(&mut self) {
        fail(
            self.table,
            self.tree,
            mem::replace(&mut self.before, Row::Empty),
            self.members,
        );
    }
}

#[cold]
fn fail<D: Definition>(table: &Table<D>, tree: &AnyTree<'_>, before: Row<D::Value>, members: u32) {
    let question = tree.cache.stack.question();
    cycles::abandon(tree, members);
    tree.cache.stack.pop_failed();
    table.roll_back(tree, question, before);
    invalidate::flush(tree);
}
