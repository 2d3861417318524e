//! Attributes that depend on themselves.
//!
//! A frame that meets a running question closes a cycle. The frames from that one up then form a *component*, as in
//! Gabow's algorithm for strong components, and each ends with a provisional value. The lowest, the *head*, solves the
//! component with a worklist: a member runs again only if a value that it has read has changed. An attribute outside
//! the component sees only final values.
//!
//! The members leave their reads to the head. The head reads every member and every member reads the head, so an edit
//! that reaches one reaches all.

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::{mem, panic};

use super::definition::{Computed, Cycle, Definition, Origin, Role};
use super::fetch::{Asking, Compute, Running};
use super::finish::count;
use super::graph::Source;
use super::rows::Row;
use super::stack::{Question, Traits};
use super::table::{AnyValue, unboxed};
use super::{AnyTree, invalidate};
use crate::arena::narrow;
use crate::attribute::error::AttrError;
use crate::attribute::plain::DEFAULT_ROUNDS;
use crate::hash::IdMap;
use crate::zipper::Cursor;

/// After a round in which so many members ran, the next one follows the changes instead.
const BUSY_ROUND: usize = 16;

#[derive(Clone, Copy)]
struct Component {
    /// The depths of its lowest and its highest frame.
    head: u32,
    top: u32,
    /// The position of its first member.
    first: u32,
    /// The round of the member that is running again. One that it finds counts on from there, so endless finds end.
    round: u32,
}

/// A question in a component.
#[derive(Default)]
struct Member {
    /// Its place in the order of members, once it has run to its end.
    position: Option<u32>,
    /// Its latest value, or the start of its iteration.
    value: Option<AnyValue>,
    /// The members that have read that value.
    readers: Vec<Question>,
    rounds: u32,
    /// Its value from before the last edit, for a cutoff.
    old: Option<AnyValue>,
    traits: Traits,
}

#[derive(Default)]
struct Solver {
    components: Vec<Component>,
    members: IdMap<Question, Member>,
    /// The members in the order in which they first ended, so that each comes after what it needed.
    order: Vec<Question>,
    /// The positions of the members that have read a value which has changed since.
    unsettled: BTreeSet<u32>,
    /// Those that the latest run has added.
    disturbed: Vec<u32>,
}

#[derive(Default)]
pub(super) struct Cycles {
    solver: RefCell<Solver>,
    /// Copies of the last component's `top` and of the length of `order`, which every evaluation looks at.
    top: Cell<u32>,
    members: Cell<u32>,
}

impl Solver {
    fn last(&mut self) -> &mut Component {
        self.components.last_mut().expect("a frame is in a cycle")
    }

    fn unsettle(&mut self, question: Question) {
        if let Some(position) = self
            .members
            .get(&question)
            .and_then(|member| member.position)
        {
            self.unsettled.insert(position);
            self.disturbed.push(position);
        }
    }

    /// Takes the members from this position on.
    fn disband(&mut self, first: u32) -> Vec<(Question, Member)> {
        self.unsettled.split_off(&first);
        let questions = self.order.drain(first as usize..);
        Vec::from_iter(questions.filter_map(|question| self.members.remove_entry(&question)))
    }

    /// Takes the frame at `depth` out of the last component, which ends if that is its head.
    fn leave(&mut self, depth: u32) {
        self.last().top = depth - 1;
        self.components.pop_if(|last| last.head == depth);
        if self.components.is_empty() {
            *self = Self::default();
        }
    }
}

impl Cycles {
    /// Whether the top frame, which is at `depth`, is in a cycle.
    #[inline(always)]
    pub(super) fn includes(&self, depth: u32) -> bool {
        self.top.get() == depth
    }

    #[inline(always)]
    pub(super) fn members(&self) -> u32 {
        self.members.get()
    }

    fn with<R>(&self, job: impl FnOnce(&mut Solver) -> R) -> R {
        let solver = &mut *self.solver.borrow_mut();
        let result = job(solver);
        self.top
            .set(solver.components.last().map_or(0, |last| last.top));
        self.members.set(narrow(solver.order.len()));
        result
    }

    /// Makes one component of the frames from the depth `head` to `top`, and of those that they are in.
    pub(super) fn close(&self, head: u32, top: u32) {
        self.with(|solver| {
            if let Some(last) = solver.components.last_mut()
                && (last.head..=last.top).contains(&head)
            {
                return last.top = top;
            }
            let (first, round) = (narrow(solver.order.len()), 1);
            let mut all = Component {
                head,
                top,
                first,
                round,
            };
            while let Some(part) = solver.components.pop_if(|part| part.top >= head) {
                (all.head, all.first) = (all.head.min(part.head), part.first);
                all.round = all.round.max(part.round);
            }
            solver.components.push(all);
        });
    }

    /// Has a member that has ended run again.
    pub(super) fn unsettle(&self, question: Question) {
        self.solver.borrow_mut().unsettle(question);
    }
}

impl<D: Definition> Asking<'_, '_, D> {
    /// Ends what runs ahead if it has met an evaluation from before, at this `depth`. It has not come from there, so
    /// that is no cycle.
    fn check_barrier(&self, depth: u32) {
        if depth <= self.tree.cache.stack.barrier.get() {
            panic::resume_unwind(Box::new(()));
        }
    }

    /// Puts the top frame in the component of the frame at `depth`, as a reader. Returns the value that it reads.
    fn read_member(&self, depth: u32) -> Option<D::Value> {
        self.check_barrier(depth);
        let cache = &self.tree.cache;
        cache.cycles.close(depth, cache.stack.depth());
        let (solver, reader) = (
            &mut *cache.cycles.solver.borrow_mut(),
            cache.stack.question(),
        );
        let member = solver.members.entry(self.question).or_default();
        if self.is_read && member.readers.last() != Some(&reader) {
            member.readers.push(reader);
        }
        member.value.as_ref()?.downcast_ref().cloned()
    }
}

/// The value of a member that has ended.
#[cold]
pub(super) fn provisional<D: Definition>(asking: &Asking<'_, '_, D>) -> D::Value {
    let head = asking.tree.cache.cycles.with(|solver| {
        let (outermost, inner) = solver.components.split_first()?;
        let holds = |component: &&Component| {
            Some(component.first) <= solver.members[&asking.question].position
        };
        Some(inner.iter().rev().find(holds).unwrap_or(outermost).head)
    });
    (head.and_then(|head| asking.read_member(head)))
        .expect("a member is in a component, with a value")
}

/// The value to use for a question that is running at `depth`.
#[cold]
pub(super) fn reenter<D: Definition>(
    asking: Asking<'_, '_, D>,
    depth: u32,
    compute: Compute<'_, D>,
) -> D::Value {
    let Asking {
        argument,
        question,
        table,
        ..
    } = asking;
    let z = asking.cursor();
    let cache = &z.tree.cache;
    asking.check_barrier(depth);
    match table.definition.cycle() {
        Cycle::Value(value) if asking.declares => {
            asking.read_member(depth);
            value(z, argument)
        }
        Cycle::Fixpoint { start, .. } if asking.declares => {
            asking.read_member(depth).unwrap_or_else(|| {
                let start = start(z, argument);
                let guess = Some(Box::new(start.clone()) as AnyValue);
                cache
                    .cycles
                    .with(|solver| solver.members.entry(question).or_default().value = guess);
                start
            })
        }
        // Going round once more reaches the attribute that declares the cycle, which a verification may have left
        // without a frame. A survey goes on with its worklist.
        _ if table.header.role == Role::Survey
            || cache.stack.verifier.get() >= depth
            || cache.stack.is_declared_above(depth) =>
        {
            asking.evaluate(&z, compute)
        }
        _ => AttrError::cycle(z, depth as usize - 1, None).raise(z),
    }
}

/// Ends a frame that is in a cycle, and solves its component if it is the head.
#[cold]
pub(super) fn conclude<D: Definition>(
    asking: Asking<'_, '_, D>,
    running: Running<'_, '_, D>,
    (mut value, origin): Computed<D::Value>,
) -> D::Value {
    let Asking {
        argument,
        question,
        table,
        declares,
        ..
    } = asking;
    let z = asking.cursor();
    let (tree, cache, definition) = (z.tree, &z.tree.cache, table.definition);
    let seen = (cache.cycles).with(|solver| {
        solver
            .members
            .get(&question)?
            .value
            .as_ref()?
            .downcast_ref()
            .cloned()
    });
    let differs =
        |equal: &dyn Fn(&D::Value) -> bool| seen.as_ref().is_some_and(|seen| !equal(seen));
    let (has_changed, rounds) = match definition.cycle() {
        Cycle::Fixpoint { equal, rounds, .. } if declares => {
            (differs(&|seen| equal(seen, &value)), rounds)
        }
        Cycle::Value(declared) if declares => {
            value = declared(z, argument);
            (false, DEFAULT_ROUNDS)
        }
        _ => (
            differs(&|seen| definition.is_same(seen, &value)),
            DEFAULT_ROUNDS,
        ),
    };
    // The row keeps a copy of the old value, to go back to if the rest fails.
    let old = match &running.before {
        Row::Done(old) => Some(Box::new(old.clone()) as AnyValue),
        _ => None,
    };
    count(&table.header, origin);
    if let Some(replaced) = join(tree, Box::new(value), old, has_changed, origin) {
        definition.discard(tree, unboxed(replaced));
    }
    table.set(tree, question.row, Row::Provisional);
    invalidate::flush(tree);

    let depth = cache.stack.depth();
    solve(z, definition.name(), rounds, depth);
    running.succeed();
    if cache.cycles.with(|solver| solver.last().head) < depth {
        cache.cycles.with(|solver| solver.leave(depth));
        cache.stack.pop(depth);
        return provisional(&asking);
    }
    commit(tree, depth);
    let rows = table.rows.borrow();
    if let Some(memo) = table
        .header
        .memo_of(question.row)
        .filter(|_| asking.is_read)
    {
        cache.stack.read(Source::Memo(memo));
    }
    match rows.get(question.row) {
        Row::Done(value) => value.clone(),
        _ => unreachable!("the head is a member"),
    }
}

/// Makes the top frame a member with this value. Returns the value that it had.
fn join(
    tree: &AnyTree<'_>,
    value: AnyValue,
    old: Option<AnyValue>,
    has_changed: bool,
    origin: Origin,
) -> Option<AnyValue> {
    let frame = tree.cache.stack.top();
    tree.cache.cycles.with(|solver| {
        let round = solver.last().round;
        let member = solver.members.entry(frame.question).or_default();
        if member.position.is_none() {
            (member.position, member.rounds) = (Some(narrow(solver.order.len())), round);
            solver.order.push(frame.question);
        }
        member.old = old.or(member.old.take());
        member.traits = Traits {
            declares: frame.traits.declares,
            reads_context: frame.traits.reads_context || member.traits.reads_context,
            is_unverifiable: true,
            is_evaluated: origin != Origin::Copy,
        };
        let replaced = member.value.replace(value);
        if has_changed {
            mem::take(&mut member.readers)
                .into_iter()
                .for_each(|reader| solver.unsettle(reader));
        }
        replaced
    })
}

/// Runs members until none is unsettled, as long as the frame at `depth` is the head of its component.
///
/// A round goes in the order of the members. That takes a change against this order one step a round, so busy rounds
/// alternate with ones that go wherever the latest change leads.
fn solve(z: Cursor<'_>, name: &'static str, rounds: u32, depth: u32) {
    let cycles = &z.tree.cache.cycles;
    let first = cycles.with(|solver| solver.last().first);
    let next_from = |from: u32| {
        cycles.with(|solver| {
            (solver.last().head == depth).then(|| solver.unsettled.range(from..).next().copied())?
        })
    };
    while next_from(first).is_some() {
        let (mut from, end, mut ran) = (first, cycles.members(), 0);
        while let Some(position) = next_from(from).filter(|&position| position < end) {
            if run(z.tree, position, Some(rounds)).is_none() {
                AttrError::no_fixpoint(name, z, rounds).raise(z);
            }
            (from, ran) = (position + 1, ran + 1);
        }
        if ran < BUSY_ROUND {
            continue;
        }
        let mut open =
            cycles.with(|solver| Vec::from_iter(solver.unsettled.range(first..).copied()));
        let mut seen = BTreeSet::new();
        while let Some(position) = open.pop() {
            if next_from(position) == Some(position) && seen.insert(position) {
                run(z.tree, position, None);
                cycles.with(|solver| open.append(&mut solver.disturbed));
            }
        }
    }
}

/// Runs a member again. With a `limit`, that counts as one of its rounds, and fails if it has none left.
fn run(tree: &AnyTree<'_>, position: u32, limit: Option<u32>) -> Option<()> {
    let (question, declares) = tree.cache.cycles.with(|solver| {
        solver.unsettled.remove(&position);
        solver.disturbed.clear();
        let question = solver.order[position as usize];
        let member = solver.members.get_mut(&question)?;
        if limit.is_some_and(|limit| member.rounds >= limit) {
            return None;
        }
        member.rounds += u32::from(limit.is_some());
        let (round, declares) = (member.rounds, member.traits.declares);
        solver.last().round = round;
        Some((question, declares))
    })?;
    tree.cache
        .tables
        .get(question.table)
        .rerun(tree, question, declares);
    Some(())
}

/// Makes the values of a component final, and ends the frame of its head, which is at `depth`.
fn commit(tree: &AnyTree<'_>, depth: u32) {
    let cache = &tree.cache;
    let members = cache.cycles.with(|solver| {
        let first = solver.last().first;
        let members = solver.disband(first);
        solver.leave(depth);
        members
    });
    let mut memos = Vec::new();
    for (question, member) in members {
        let table = cache.tables.get(question.table);
        let value = member.value.expect("a member that has ended has a value");
        let is_same = table.commit(tree, question.row, value, member.old);
        if cache.is_editable {
            let memo = table.memo(tree, question);
            is_same.inspect(|&is_same| invalidate::compared(tree, memo, is_same));
            memos.push((memo, member.traits));
        }
    }
    if !cache.is_editable {
        return cache.stack.pop(depth);
    }
    let question = cache.stack.question();
    let head = cache.tables.get(question.table).memo(tree, question);
    cache.stack.pop_with(|_, reads| {
        let graph = &mut *cache.graph.borrow_mut();
        memos.iter().for_each(|&(memo, ..)| graph.spread(memo));
        let rank = reads
            .iter()
            .fold(0, |rank, &source| graph.rank_of(source).max(rank));
        let rank = graph.frontier.rank_for(Role::Plain, rank);
        let others = memos.iter().map(|&(memo, ..)| Source::Memo(memo));
        let all = Vec::from_iter(reads.iter().copied().chain(others));
        for &(memo, traits) in &memos {
            let own = if memo == head {
                &all[..]
            } else {
                &[Source::Memo(head)]
            };
            graph.record(memo, traits, own);
            graph.make_clean(memo, rank);
            if traits.reads_context {
                tree.shadow
                    .borrow_mut()
                    .slots
                    .expose(graph[memo].question.slot);
            }
        }
        (None, ())
    });
    invalidate::flush(tree);
}

/// Takes the top frame, which has failed, out of its cycle, if it is in one. The members from the position `first` on
/// rest on it, and fail too.
pub(super) fn abandon(tree: &AnyTree<'_>, first: u32) {
    let (cache, depth) = (&tree.cache, tree.cache.stack.depth());
    if !cache.cycles.includes(depth) {
        return;
    }
    let question = cache.stack.question();
    let failed = cache.cycles.with(|solver| {
        let failed = solver.disband(first);
        if solver
            .members
            .get(&question)
            .is_some_and(|member| member.position.is_none())
        {
            solver.members.remove(&question);
        }
        solver.leave(depth);
        failed
    });
    for (
        question,
        Member {
            value, old, traits, ..
        },
    ) in failed
    {
        cache.read(Source::Shape(question.slot));
        cache
            .stack
            .note(|own| own.reads_context |= traits.reads_context);
        cache
            .tables
            .get(question.table)
            .fail(tree, question, value, old);
    }
}
