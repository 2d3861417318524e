//! Attributes that depend on themselves.
//!
//! A frame that reads a running memo is part of a cycle, and finishes with a provisional value. The
//! earliest frame of a strong component then solves it with a worklist: a member runs again only if
//! a value that it read has changed. An attribute outside the component sees only final values.

use std::any::Any;
use std::collections::BTreeSet;

use super::engine::{Computed, Cycle, Running, conclude_cutoff, count};
use super::error::AttrError;
use super::plain::DEFAULT_ROUNDS;
use super::table::{Definition, Question, Table};
use crate::tree::{AnyTree, Frame, Mark, MemoId, Source, State, Store, narrow};
use crate::zipper::Cursor;

/// After a round in which so many members ran, the next one follows the changes instead.
const BUSY_ROUND: usize = 16;

pub(super) fn is_declared_since(store: &Store, running: MemoId) -> bool {
    (store.evaluation.frames.last())
        .is_some_and(|frame| frame.declared > store.graph.memos[running].order)
}

/// Records a read of a memo that is running or provisional.
pub(super) fn read_member(store: &mut Store, memo: MemoId) {
    store.read(Source::Memo(memo));
    let evaluation = &mut store.evaluation;
    if let Some(reader) = evaluation.frames.last_mut() {
        reader.low = reader.low.min(store.graph.memos[memo].order);
        let readers = &mut evaluation.members.entry(memo).or_default().readers;
        if readers.last() != Some(&reader.memo) {
            readers.push(reader.memo);
        }
    }
}

/// The value to use for a memo that is still running.
#[cold]
pub(super) fn reenter<'a, D: Definition>(
    definition: D,
    declares: bool,
    tree: &'a AnyTree<'a>,
    (slot, argument): &Question<D>,
    memo: MemoId,
) -> D::Value {
    let z = Cursor::new(tree, *slot, true);
    let mut store = tree.store.borrow_mut();
    // The readers of its old value must be told apart from those that come now.
    store.spread(memo);
    read_member(&mut store, memo);
    let number = store.graph.memos[memo].order;
    let first = (store.evaluation.frames).partition_point(|frame| frame.number < number);
    let guess = Table::<D>::value(&mut store, memo).clone();
    drop(store);
    match definition.cycle() {
        Cycle::Value(value) if declares => value(z, argument),
        Cycle::Fixpoint { start, .. } if declares => guess.unwrap_or_else(|| {
            let start = start(z, argument);
            Table::<D>::put(&mut tree.store.borrow_mut(), memo, start.clone());
            start
        }),
        _ => AttrError::cycle(z, first, None).raise(z),
    }
}

/// Ends a frame that is in a cycle, and solves the component if the frame is its earliest.
#[cold]
pub(super) fn conclude<D: Definition>(
    definition: D,
    running: Running<'_>,
    z: Cursor<'_>,
    argument: &D::Argument,
    (mut value, origin): Computed<D::Value>,
    old: Option<D::Value>,
) {
    let mut store = z.tree.store.borrow_mut();
    let memo = store.evaluation.frames.last().expect("it is running").memo;
    let declares = store.graph.memos[memo].is(Mark::Declares);
    let seen = Table::<D>::value(&mut store, memo).clone();
    drop(store);
    let (has_changed, rounds) = match definition.cycle() {
        Cycle::Fixpoint { equal, rounds, .. } if declares => {
            (seen.is_some_and(|seen| !equal(&seen, &value)), rounds)
        }
        Cycle::Value(declared) if declares => {
            value = declared(z, argument);
            (false, DEFAULT_ROUNDS)
        }
        _ => (seen.is_some(), DEFAULT_ROUNDS),
    };

    let mut store = z.tree.store.borrow_mut();
    store.drop_value(memo);
    Table::<D>::put(&mut store, memo, value);
    count(&mut store, memo, origin);
    let frame = join(&mut store, has_changed, old.map(|old| Box::new(old) as _));
    drop(store);
    if frame.low == frame.number {
        solve(z, definition.name(), rounds, frame);
    }
    end(&mut running.into_tree().store.borrow_mut());
}

/// Makes the memo of the top frame provisional. Returns the frame, which stays on the stack.
fn join(store: &mut Store, has_changed: bool, old: Option<Box<dyn Any>>) -> Frame {
    let top = store.evaluation.frames.last_mut().expect("it is running");
    top.compares = false;
    let frame = *top;
    store.spread(frame.memo);
    let memo = &mut store.graph.memos[frame.memo];
    (memo.state, memo.order) = (State::Provisional, frame.low);

    let evaluation = &mut store.evaluation;
    let member = evaluation.members.entry(frame.memo).or_default();
    if member.position.is_none() {
        member.position = Some(narrow(evaluation.provisional.len()));
        // One that a later round finds counts on from there, so endless finds come to an end.
        let (finder, round) = evaluation.round;
        member.rounds = if frame.low < finder { round } else { 1 };
        member.old = old;
        evaluation.provisional.push(frame.memo);
    }
    evaluation.disturbed.clear();
    if has_changed {
        let readers = std::mem::take(&mut member.readers);
        let position = |reader| evaluation.members.get(&reader)?.position;
        (evaluation.disturbed).extend(readers.into_iter().filter_map(position));
        evaluation.unsettled.extend(&evaluation.disturbed);
    }
    frame
}

/// Pops the frame of a member. If it is the earliest, the whole component is done.
fn end(store: &mut Store) {
    let frame = store.evaluation.frames.pop().expect("it is running");
    if frame.low < frame.number {
        let reader = (store.evaluation.frames.last_mut()).expect("an earlier frame is running");
        reader.low = reader.low.min(frame.low);
        store.graph.memos[frame.memo].order = frame.low;
        return store.hand_back(frame.rank);
    }
    let members = disband(store, frame.provisional);
    for (memo, old) in &members {
        if let Some(old) = old {
            let value = store.graph.memos[*memo].value;
            let is_same = store.graph.table_of(*memo).values.equals(value, &**old);
            conclude_cutoff(store, *memo, is_same);
        }
    }
    let rank = store.suspicion.rank_above(frame.rank);
    for (memo, _) in members {
        let memo = &mut store.graph.memos[memo];
        (memo.state, memo.order) = (State::Done, rank);
        memo.set(Mark::Unchecked, true);
    }
    store.hand_back(rank);
}

/// Takes the provisional memos from `base` on, each with its old value.
pub(super) fn disband(store: &mut Store, base: u32) -> Vec<(MemoId, Option<Box<dyn Any>>)> {
    let evaluation = &mut store.evaluation;
    evaluation.unsettled.split_off(&base);
    let members = evaluation.provisional.drain(base as usize..);
    members
        .map(|memo| (memo, evaluation.members.remove(&memo).and_then(|m| m.old)))
        .collect()
}

/// Runs members until none is unsettled, or the component turns out to be part of an earlier one.
///
/// A round goes in the order in which they first finished, so each comes after what it needed. That
/// takes a change against this order one step a round, so busy rounds alternate with ones that go
/// wherever the latest change leads.
fn solve(z: Cursor<'_>, name: &'static str, rounds: u32, head: Frame) {
    let store = &z.tree.store;
    let first_from = |from: u32| {
        let evaluation = &store.borrow().evaluation;
        let is_whole = (evaluation.frames.last()).is_some_and(|frame| frame.low == head.number);
        (evaluation.unsettled.range(from..).next().copied()).filter(|_| is_whole)
    };
    while first_from(head.provisional).is_some() {
        let end = narrow(store.borrow().evaluation.provisional.len());
        let (mut from, mut ran) = (head.provisional, 0);
        while let Some(position) = first_from(from).filter(|&position| position < end) {
            if run(z.tree, position, Some(rounds)).is_none() {
                AttrError::no_fixpoint(name, z, rounds).raise(z);
            }
            (from, ran) = (position + 1, ran + 1);
        }
        if ran < BUSY_ROUND {
            continue;
        }
        let mut open = Vec::from_iter(
            store
                .borrow()
                .evaluation
                .unsettled
                .range(head.provisional..)
                .copied(),
        );
        let mut seen = BTreeSet::new();
        while let Some(position) = open.pop() {
            if first_from(position) == Some(position) && seen.insert(position) {
                run(z.tree, position, None);
                open.extend(&store.borrow().evaluation.disturbed);
            }
        }
    }
}

/// Runs a member again. With a `limit`, that counts as one of its rounds, and fails if it has none left.
fn run<'a>(tree: &'a AnyTree<'a>, position: u32, limit: Option<u32>) -> Option<()> {
    let mut store = tree.store.borrow_mut();
    let evaluation = &mut store.evaluation;
    evaluation.unsettled.remove(&position);
    let memo = evaluation.provisional[position as usize];
    let member = evaluation.members.get_mut(&memo)?;
    if limit.is_some_and(|limit| member.rounds >= limit) {
        return None;
    }
    member.rounds += u32::from(limit.is_some());
    let round = member.rounds;
    let rerun = store.graph.table_of(memo).rerun;
    let number = store.evaluation.started + 1;
    let outer = std::mem::replace(&mut store.evaluation.round, (number, round));
    drop(store);
    rerun(tree, memo);
    tree.store.borrow_mut().evaluation.round = outer;
    Some(())
}
