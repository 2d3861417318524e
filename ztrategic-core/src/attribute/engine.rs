//! Answering a question: from a memo that is right, or by evaluating it.

use super::cycles;
use super::error::AttrError;
use super::table::{Definition, Equal, Question, Table};
use crate::stack::deeper;
use crate::tree::{AnyTree, Mark, MemoId, Source, State, Store, check_barrier, revalidate};
use crate::zipper::Cursor;

/// Nested evaluations that any tree may have, and how many more each node allows.
const BASE_NESTING: usize = 1 << 18;
const NESTING_PER_NODE: usize = 16;
const MAX_NESTING: usize = 1 << 24;

/// What an attribute does when it needs its own value.
pub(super) enum Cycle<A, V> {
    Forbidden,
    Value(fn(Cursor<'_>, &A) -> V),
    Fixpoint {
        start: fn(Cursor<'_>, &A) -> V,
        equal: Equal<V>,
        rounds: u32,
    },
}

impl<A, V> Clone for Cycle<A, V> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<A, V> Copy for Cycle<A, V> {}

impl<A, V> Cycle<A, V> {
    #[inline]
    pub(super) fn is_allowed(&self) -> bool {
        !matches!(self, Self::Forbidden)
    }
}

/// Where a value comes from, for the statistics.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Origin {
    Equation,
    Start,
    /// From other values, without an equation.
    Copy,
}

pub(super) type Computed<V> = (V, Origin);

/// [`Definition::compute`], or something that gives the same.
pub(super) type Compute<'c, D> =
    &'c dyn Fn(Cursor<'_>, &<D as Definition>::Argument) -> Computed<<D as Definition>::Value>;

/// Whether asking for the attribute at `z` would start no evaluation and no check.
pub(super) fn is_known<D: Definition>(definition: D, z: Cursor<'_>, argument: D::Argument) -> bool {
    let question = (z.slot(), argument);
    let store = &mut *z.tree.store.borrow_mut();
    let table = Table::number(store, definition);
    Table::<D>::find(store, table, &question).is_some_and(|memo| {
        let state = store.graph.memos[memo].state;
        matches!(state, State::Done | State::Running | State::Provisional)
    })
}

/// The value at `z`.
#[inline]
pub(super) fn ask<D: Definition>(definition: D, z: Cursor<'_>, argument: D::Argument) -> D::Value {
    let declares = definition.cycle().is_allowed();
    let table = Table::number(&mut z.tree.store.borrow_mut(), definition);
    ask_with(definition, table, declares, z, argument, &|z, argument| {
        definition.compute(z, argument)
    })
}

/// The value at `z`, from its `table` or from `compute`. Only if it `declares` does the attribute's
/// cycle apply here.
#[inline]
pub(super) fn ask_with<D: Definition>(
    definition: D,
    table: u16,
    declares: bool,
    z: Cursor<'_>,
    argument: D::Argument,
    compute: Compute<'_, D>,
) -> D::Value {
    let question = (z.slot(), argument);
    let mut store = z.tree.store.borrow_mut();
    let found = Table::<D>::find(&mut store, table, &question);
    if let Some(memo) = found.filter(|&memo| store.is_trusted(memo)) {
        return hit::<D>(&mut store, memo);
    }
    drop(store);
    match found {
        Some(memo) => ask_again(definition, declares, &z, &question, memo, compute),
        None => ask_first(definition, declares, &z, &question, table, compute),
    }
}

#[inline(never)]
fn ask_first<D: Definition>(
    definition: D,
    declares: bool,
    z: &Cursor<'_>,
    question: &Question<D>,
    table: u16,
    compute: Compute<'_, D>,
) -> D::Value {
    let mut store = z.tree.store.borrow_mut();
    let memo = Table::<D>::insert(&mut store, table, question);
    store.read(Source::Memo(memo));
    if is_too_deep(&store) {
        drop(store);
        too_deep(definition.name(), *z);
    }
    store.push_frame(memo, declares, false);
    drop(store);
    run(
        definition,
        Running(z.tree),
        z,
        &question.1,
        None,
        compute,
        true,
    )
}

#[inline(always)]
fn hit<D: Definition>(store: &mut Store, memo: MemoId) -> D::Value {
    // Only a zipper shows its counts.
    if store.is_editable {
        store.graph.table_of(memo).counts.hits += 1;
        store.read_memo(memo);
    }
    stored::<D>(store, memo)
}

#[inline(always)]
fn stored<D: Definition>(store: &mut Store, memo: MemoId) -> D::Value {
    Table::<D>::value(store, memo)
        .clone()
        .expect("a finished memo has a value")
}

/// The value of a memo that exists and cannot be trusted as it is.
#[inline(never)]
fn ask_again<D: Definition>(
    definition: D,
    declares: bool,
    z: &Cursor<'_>,
    question: &Question<D>,
    mut memo: MemoId,
    compute: Compute<'_, D>,
) -> D::Value {
    let tree = z.tree;
    revalidate(tree, memo);
    check_barrier(tree, memo);
    let mut store = tree.store.borrow_mut();
    match store.graph.memos[memo].state {
        State::Done => return hit::<D>(&mut store, memo),
        State::Provisional => {
            store.graph.table_of(memo).counts.hits += 1;
            cycles::read_member(&mut store, memo);
            return stored::<D>(&mut store, memo);
        }
        // If another attribute on the way declares the cycle, go round once more to reach it.
        State::Running if !declares && cycles::is_declared_since(&store, memo) => {
            let table = store.graph.memos[memo].table;
            memo = Table::<D>::insert(&mut store, table, question);
        }
        State::Running => {
            drop(store);
            return cycles::reenter(definition, declares, tree, question, memo);
        }
        _ => {}
    }
    store.read(Source::Memo(memo));
    drop(store);
    evaluate(definition, declares, z, &question.1, memo, compute, true)
}

/// Evaluates a memo that is stale, has failed, or is unsettled in a cycle.
pub(super) fn rerun<'a, D: Definition>(tree: &'a AnyTree<'a>, memo: MemoId) {
    let mut store = tree.store.borrow_mut();
    let (definition, question) = Table::<D>::question(&mut store, memo);
    let declares = store.graph.memos[memo].is(Mark::Declares);
    store.locate(question.0);
    drop(store);
    let compute: Compute<'_, D> = &|z, argument| definition.compute(z, argument);
    let z = Cursor::new(tree, question.0, true);
    evaluate(definition, declares, &z, &question.1, memo, compute, false);
}

/// Evaluates a memo that exists. If it `is_read`, that is by the top frame.
#[inline(never)]
fn evaluate<D: Definition>(
    definition: D,
    declares: bool,
    z: &Cursor<'_>,
    argument: &D::Argument,
    memo: MemoId,
    compute: Compute<'_, D>,
    is_read: bool,
) -> D::Value {
    check_nesting(definition.name(), *z);
    let (running, compares) = Running::start(z.tree, memo, declares);
    let old = compares
        .then(|| Table::<D>::value(&mut z.tree.store.borrow_mut(), memo).take())
        .flatten();
    run(definition, running, z, argument, old, compute, is_read)
}

/// Runs the equations for the top frame, and ends it.
#[inline(always)]
fn run<D: Definition>(
    definition: D,
    running: Running<'_>,
    z: &Cursor<'_>,
    argument: &D::Argument,
    old: Option<D::Value>,
    compute: Compute<'_, D>,
    is_read: bool,
) -> D::Value {
    let (tree, z) = (z.tree, z.covering(true));
    let (value, origin) = deeper(|| compute(z, argument));
    let (memo, is_in_cycle) = running.standing();
    if is_in_cycle {
        cycles::conclude(definition, running, z, argument, (value, origin), old);
        let store = &mut *tree.store.borrow_mut();
        if is_read && store.graph.memos[memo].state == State::Provisional {
            cycles::read_member(store, memo);
        }
        return stored::<D>(store, memo);
    }
    let is_same = old.is_some_and(|old| definition.is_same(&old, &value));
    let copy = value.clone();
    let store = &mut *tree.store.borrow_mut();
    running.into_tree();
    Table::<D>::put(store, memo, copy);
    finish(store, origin, is_same);
    value
}

/// Stops a recursion that never meets the same question twice, before it takes all memory.
#[inline(always)]
pub(super) fn check_nesting(name: &'static str, z: Cursor<'_>) {
    if is_too_deep(&z.tree.store.borrow()) {
        too_deep(name, z);
    }
}

#[inline(always)]
fn nesting(store: &Store) -> usize {
    store.evaluation.frames.len() + store.evaluation.uncached.len()
}

#[inline(always)]
fn is_too_deep(store: &Store) -> bool {
    nesting(store) > BASE_NESTING
        && nesting(store)
            > MAX_NESTING.min(BASE_NESTING + NESTING_PER_NODE * store.slots.capacity())
}

#[cold]
fn too_deep(name: &'static str, z: Cursor<'_>) -> ! {
    let nesting = nesting(&z.tree.store.borrow());
    AttrError::too_deep(name, z, nesting).raise(z)
}

/// The top frame. If a panic drops it, its memo and those that rest on it have failed.
pub(super) struct Running<'a>(pub(super) &'a AnyTree<'a>);

impl<'a> Running<'a> {
    /// Also returns whether the memo has an old value to compare with.
    #[inline]
    fn start(tree: &'a AnyTree<'a>, id: MemoId, declares: bool) -> (Self, bool) {
        let store = &mut *tree.store.borrow_mut();
        let memo = &store.graph.memos[id];
        let (is_stale, is_valued) = (memo.state == State::Stale, memo.is(Mark::Valued));
        if is_stale && !is_valued && memo.is(Mark::Known) {
            store.announce_change(id);
        }
        store.push_frame(id, declares, is_stale && is_valued);
        (Self(tree), is_stale && is_valued)
    }

    /// The frame's memo, and whether it is in a cycle.
    #[inline]
    fn standing(&self) -> (MemoId, bool) {
        let store = self.0.store.borrow();
        let frame = store
            .evaluation
            .frames
            .last()
            .expect("the frame is running");
        (frame.memo, frame.low <= frame.number)
    }

    /// Leaves the frame to the caller.
    #[inline]
    pub(super) fn into_tree(self) -> &'a AnyTree<'a> {
        std::mem::ManuallyDrop::new(self).0
    }
}

/// Ends the top frame, which is in no cycle.
fn finish(store: &mut Store, origin: Origin, is_same: bool) {
    let frame = store.evaluation.frames.pop().expect("the frame is running");
    if frame.compares {
        conclude_cutoff(store, frame.memo, is_same);
    }
    count(store, frame.memo, origin);
    let rank = if is_same {
        store.confirm(frame.memo, frame.rank);
        store.graph.memos[frame.memo].order
    } else {
        let memo = &mut store.graph.memos[frame.memo];
        (memo.state, memo.order) = (State::Done, store.suspicion.rank_above(frame.rank));
        memo.order
    };
    store.hand_back(rank);
}

/// Acts on the comparison of a memo's new value with its old one.
pub(super) fn conclude_cutoff(store: &mut Store, memo: MemoId, is_same: bool) {
    let evaluated = store.graph.memos[memo].is(Mark::Evaluated);
    let counts = &mut store.graph.table_of(memo).counts;
    if is_same {
        counts.unchanged += u64::from(evaluated);
    } else {
        counts.invalidations += u64::from(evaluated);
        store.announce_change(memo);
    }
}

#[inline]
pub(super) fn count(store: &mut Store, memo: MemoId, origin: Origin) {
    store.graph.memos[memo].set(Mark::Evaluated, origin != Origin::Copy);
    let counts = &mut store.graph.table_of(memo).counts;
    counts.evaluations += u64::from(origin != Origin::Copy);
    counts.starts += u64::from(origin == Origin::Start);
}

impl Drop for Running<'_> {
    fn drop(&mut self) {
        let store = &mut *self.0.store.borrow_mut();
        let Some(frame) = store.evaluation.frames.pop() else {
            return;
        };
        let members = cycles::disband(store, frame.provisional);
        let failed = members.iter().map(|(memo, old)| (*memo, old.is_some()));
        for (id, compares) in failed.chain([(frame.memo, frame.compares)]) {
            if compares {
                conclude_cutoff(store, id, false);
            }
            store.drop_value(id);
            let memo = &mut store.graph.memos[id];
            (memo.state, memo.order) = (State::Failed, frame.rank);
            memo.set(Mark::Unchecked, true);
        }
        store.hand_back(frame.rank);
    }
}
