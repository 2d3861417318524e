//! Memoised evaluation, with dependency tracking and cycles.
//!
//! A frame that reads a running memo is part of a cycle. Frames in a cycle finish with provisional
//! values. The earliest one settles them all, or blanks them and runs again while a circular
//! attribute's guess still changes. Each strong component is solved on its own, so an attribute
//! outside it sees only final values.

use super::error::AttrError;
use super::table::{Argument, Table};
use crate::stack::deeper;
use crate::tree::{AnyTree, Frame, MemoId, Source, State, Store};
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
        equal: fn(&V, &V) -> bool,
        rounds: u32,
    },
}

/// Identifies an attribute.
#[derive(Clone, Copy)]
pub(super) struct Key {
    address: usize,
    pub(super) name: &'static str,
}

impl Key {
    /// `description` is part of a `static`, which no other attribute uses as its key.
    #[inline]
    pub(super) fn new<T>(description: &'static T, name: &'static str) -> Self {
        Self {
            address: std::ptr::from_ref(description).addr(),
            name,
        }
    }

    #[inline]
    pub(super) fn table<A: Argument, V: 'static>(self, store: &mut Store) -> u32 {
        store.graph.table::<Table<A, V>>(self.address, self.name)
    }
}

/// A value, and whether an equation gave it.
pub(super) enum Computed<V> {
    Evaluated(V),
    Copied(V),
}

/// Whether asking for the attribute at `z` would evaluate nothing.
pub(super) fn is_known<A: Argument, V: 'static>(key: Key, z: Cursor<'_>, argument: A) -> bool {
    let place = (z.slot(), argument);
    let store = &mut *z.tree.store.borrow_mut();
    let table = key.table::<A, V>(store);
    Table::<A, V>::find(store, table, &place)
        .is_some_and(|memo| store.graph.memos[memo].state != State::Blank)
}

/// The value at `z`, from the cache or from `compute`.
#[inline]
pub(super) fn memoised<A: Argument, V: Clone + 'static>(
    key: Key,
    cycle: &Cycle<A, V>,
    z: Cursor<'_>,
    argument: A,
    compute: impl Fn(Cursor<'_>, &A) -> Computed<V>,
) -> V {
    let place = (z.slot(), argument);
    let z = Cursor::new(z.tree, place.0, true);
    let mut store = z.tree.store.borrow_mut();
    let table = key.table::<A, V>(&mut store);
    let found = Table::<A, V>::find(&mut store, table, &place);
    let memo = match found.map(|memo| (memo, store.graph.memos[memo].state)) {
        Some((memo, State::Done | State::Provisional)) => {
            hit(&mut store, memo);
            return Table::<A, V>::value(&mut store, memo)
                .clone()
                .expect("a finished memo has a value");
        }
        Some((memo, State::Blank)) => memo,
        // If another attribute on the way declares the cycle, go round once more to reach it.
        Some((memo, State::Running))
            if !matches!(cycle, Cycle::Forbidden) || !is_declared_since(&store, memo) =>
        {
            drop(store);
            return reenter(cycle, z, &place.1, memo);
        }
        _ => Table::<A, V>::insert(&mut store, table, &place),
    };
    drop(store);
    deeper(|| evaluate(key, cycle, z, &place.1, memo, &compute))
}

#[inline]
fn hit(store: &mut Store, id: MemoId) {
    let memo = &store.graph.memos[id];
    store.graph.tables[memo.table as usize].counts.hits += 1;
    if let (State::Provisional, Some(frame)) = (memo.state, store.evaluation.frames.last_mut()) {
        frame.low = frame.low.min(memo.order);
    }
    store.read(Source::Memo(id));
}

fn is_declared_since(store: &Store, running: MemoId) -> bool {
    store
        .evaluation
        .frames
        .last()
        .is_some_and(|frame| frame.declared > store.graph.memos[running].order)
}

/// The value to use for a memo that is still running.
#[cold]
fn reenter<A, V: Clone + 'static>(
    cycle: &Cycle<A, V>,
    z: Cursor<'_>,
    argument: &A,
    memo: MemoId,
) -> V {
    let (guess, first) = {
        let store = &mut *z.tree.store.borrow_mut();
        store.read(Source::Memo(memo));
        let number = store.graph.memos[memo].order;
        let frames = &mut store.evaluation.frames;
        let first = frames.partition_point(|frame| frame.number < number);
        frames[first].reentered = true;
        let reader = frames.last_mut().expect("the memo is running");
        reader.low = reader.low.min(number);
        (
            store
                .evaluation
                .guesses
                .get(&memo)
                .and_then(|guess| guess.downcast_ref().cloned()),
            first,
        )
    };
    match cycle {
        Cycle::Forbidden => AttrError::cycle(z, first, None).raise(z),
        Cycle::Value(value) => value(z, argument),
        Cycle::Fixpoint { start, .. } => guess.unwrap_or_else(|| {
            let start = start(z, argument);
            z.tree
                .store
                .borrow_mut()
                .evaluation
                .guesses
                .insert(memo, Box::new(start.clone()));
            start
        }),
    }
}

fn evaluate<A: Argument, V: Clone + 'static>(
    key: Key,
    cycle: &Cycle<A, V>,
    z: Cursor<'_>,
    argument: &A,
    memo: MemoId,
    compute: &impl Fn(Cursor<'_>, &A) -> Computed<V>,
) -> V {
    let mut round = 0;
    loop {
        check_nesting(key, z);
        let running = Running::start(z.tree, memo, !matches!(cycle, Cycle::Forbidden));
        let (mut value, evaluated) = match compute(z, argument) {
            Computed::Evaluated(value) => (value, true),
            Computed::Copied(value) => (value, false),
        };
        match *cycle {
            Cycle::Value(declared) if running.is_in_cycle() => value = declared(z, argument),
            Cycle::Fixpoint { equal, .. } => running.revise_guess(&value, equal),
            _ => {}
        }
        *Table::<A, V>::value(&mut z.tree.store.borrow_mut(), memo) = Some(value.clone());
        if running.finish(evaluated) {
            return value;
        }
        round += 1;
        let rounds = match *cycle {
            Cycle::Fixpoint { rounds, .. } => rounds,
            _ => super::plain::DEFAULT_ROUNDS,
        };
        if round >= rounds {
            AttrError::no_fixpoint(key.name, z, rounds).raise(z);
        }
    }
}

/// Stops a recursion that never meets the same question twice, before it takes all memory.
#[inline]
pub(super) fn check_nesting(key: Key, z: Cursor<'_>) {
    let store = z.tree.store.borrow();
    let nesting = store.evaluation.frames.len() + store.evaluation.uncached.len();
    if nesting > BASE_NESTING
        && nesting > MAX_NESTING.min(BASE_NESTING + NESTING_PER_NODE * store.slots.capacity())
    {
        drop(store);
        AttrError::too_deep(key.name, z, nesting).raise(z);
    }
}

/// A frame on the stack. If it is dropped by a panic, its memo and the provisional ones are blanked.
struct Running<'a>(&'a AnyTree<'a>);

impl<'a> Running<'a> {
    #[inline]
    fn start(tree: &'a AnyTree<'a>, memo: MemoId, declares: bool) -> Self {
        let store = &mut *tree.store.borrow_mut();
        store.read(Source::Memo(memo));
        let evaluation = &mut store.evaluation;
        evaluation.started += 1;
        let number = evaluation.started;
        let declared = if declares {
            number
        } else {
            evaluation.frames.last().map_or(0, |frame| frame.declared)
        };
        let provisional = evaluation.provisional.len() as u32;
        evaluation.frames.push(Frame {
            memo,
            number,
            low: u32::MAX,
            declared,
            provisional,
            reentered: false,
            unsettled: false,
            exposed: false,
        });
        let memo = &mut store.graph.memos[memo];
        (memo.state, memo.order) = (State::Running, number);
        Self(tree)
    }

    fn is_in_cycle(&self) -> bool {
        self.0
            .store
            .borrow()
            .evaluation
            .frames
            .last()
            .is_some_and(|frame| frame.low <= frame.number)
    }

    fn revise_guess<V: Clone + 'static>(&self, value: &V, equal: fn(&V, &V) -> bool) {
        let evaluation = &mut self.0.store.borrow_mut().evaluation;
        if let Some(frame) = evaluation.frames.last_mut().filter(|frame| frame.reentered)
            && let Some(guess) = evaluation
                .guesses
                .get_mut(&frame.memo)
                .and_then(|guess| guess.downcast_mut())
            && !equal(guess, value)
        {
            *guess = value.clone();
            frame.unsettled = true;
        }
    }

    /// Returns whether the value stands. If not, the cycle needs another round.
    #[inline]
    fn finish(self, evaluated: bool) -> bool {
        let store = &mut *std::mem::ManuallyDrop::new(self).0.store.borrow_mut();
        let frame = store.evaluation.frames.pop().expect("the frame is running");
        let memo = &mut store.graph.memos[frame.memo];
        memo.evaluated = evaluated;
        store.graph.tables[memo.table as usize].counts.evaluations += u64::from(evaluated);
        if frame.low < frame.number {
            (memo.state, memo.order) = (State::Provisional, frame.low);
            store.evaluation.provisional.push(frame.memo);
            let reader = store
                .evaluation
                .frames
                .last_mut()
                .expect("an earlier frame is running");
            reader.low = reader.low.min(frame.low);
            reader.unsettled |= frame.unsettled;
        } else if frame.unsettled {
            blank(store, &frame);
            return false;
        } else {
            memo.state = State::Done;
            while store.evaluation.provisional.len() > frame.provisional as usize {
                let member = store
                    .evaluation
                    .provisional
                    .pop()
                    .expect("the list is longer");
                store.graph.memos[member].state = State::Done;
            }
            end(store);
        }
        true
    }
}

impl Drop for Running<'_> {
    fn drop(&mut self) {
        let store = &mut *self.0.store.borrow_mut();
        if let Some(frame) = store.evaluation.frames.pop() {
            blank(store, &frame);
        }
        end(store);
    }
}

fn blank(store: &mut Store, frame: &Frame) {
    for member in store
        .evaluation
        .provisional
        .drain(frame.provisional as usize..)
        .chain([frame.memo])
    {
        store.graph.blank(member);
    }
}

/// Forgets what served only the outermost question, if that is answered.
#[inline]
pub(super) fn end(store: &mut Store) {
    if store.evaluation.frames.is_empty() {
        store.evaluation.started = 0;
        if !store.evaluation.guesses.is_empty() {
            store.evaluation.guesses = Default::default();
        }
    }
}
