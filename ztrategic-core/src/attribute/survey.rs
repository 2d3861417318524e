//! Keeping the contributions to a collection up to date, edit by edit.
//!
//! The contributions of each node are a memo, whose value is filed in the ledger. The *survey* of a
//! unit watches those memos, and the surveys of the units inside it. The *answer* at a target is a
//! memo that reads its unit's survey and its own contributors. So an edit discards the answers that
//! lose a contribution, and the survey, when it comes to the new nodes, those that gain one.

use std::rc::Rc;

use super::collection::Collection;
use super::engine::{Computed, Origin, ask, rerun};
use super::keys::KeyMap;
use super::ledger::{self, Contributor, Ledger};
use super::table::{Argument, Definition, Equal, Table, address};
use crate::stack::deeper;
use crate::tree::{
    AnyTree, EntryId, Id, Mark, MemoId, NodeId, Role, SlotId, Stamp, State, Store, TOP_RANK,
    WatchId, narrow, revalidate, settle, without_frame,
};
use crate::zipper::Cursor;

/// The lowest rank of a survey. What reads no collection stays below it, and is never in doubt for one.
const LOWEST_RANK: u32 = 1 << 31;
/// How far a survey ranks above its nodes, so that a new node seldom makes it rise.
const HEADROOM: u32 = 16;

/// The value at a target, for an argument and a key.
#[derive(Clone, Copy)]
pub(super) struct Answers<C>(pub(super) C);

/// The contributions of a node.
#[derive(Clone, Copy)]
struct Visits<C>(C);

/// The survey of a unit.
#[derive(Clone, Copy)]
struct Surveys<C>(C);

/// All values in a unit, as one memo. It serves a tree that cannot change, and a collection that is
/// part of a cycle, where a survey would be asked for when it is half done.
#[derive(Clone, Copy)]
struct Totals<C>(C);

type Of<V, A, K> = &'static Collection<V, A, K>;

/// The items that each of these definitions has. `$offset` keeps their addresses apart.
macro_rules! part_of_the_collection {
    ($offset:literal) => {
        fn address(self) -> usize {
            address(self.0) + $offset
        }

        fn name(self) -> &'static str {
            self.0.name
        }
    };
}

#[derive(Clone)]
pub(super) struct Gathered<V> {
    pub(super) value: V,
    is_from_ledger: bool,
}

impl<V: Clone + 'static, A: Argument, K: Argument> Definition for Answers<Of<V, A, K>> {
    type Argument = (A, K);
    type Value = Gathered<V>;
    type Shared = ();

    part_of_the_collection!(0);

    fn has_cutoff(self) -> bool {
        self.0.equal.is_some()
    }

    fn is_same(self, old: &Gathered<V>, new: &Gathered<V>) -> bool {
        (self.0.equal).is_some_and(|equal: Equal<V>| equal(&old.value, &new.value))
    }

    fn compute(self, z: Cursor<'_>, (argument, key): &(A, K)) -> Computed<Gathered<V>> {
        let (this, tree, slot) = (self.0, z.tree, z.slot());
        z.read_context();
        let survey = this.survey(tree, this.unit(tree, slot), argument);
        let outcome = without_frame(tree, || update::<V, A, K>(tree, survey, true));
        let is_from_ledger = outcome != Update::Tangled && !self.is_hidden(z, argument, key);
        if !is_from_ledger {
            let value = this.total(z, argument.clone(), key.clone());
            return (
                Gathered {
                    value,
                    is_from_ledger,
                },
                Origin::Copy,
            );
        }
        let mut store = tree.store.borrow_mut();
        store.graph.table_of(survey).counts.hits += u64::from(outcome == Update::Needless);
        store.read_memo(survey);
        let mut list = this
            .ledger(&mut store)
            .list(&(slot, argument.clone(), key.clone()));
        ledger::sort(&mut list, |a, b| store.order(a, b).0);
        list.iter().for_each(|(_, from)| store.read_memo(from.memo));
        let values = this.ledger(&mut store).values(&list);
        drop(store);
        let value = values.into_iter().fold((this.empty)(), this.add);
        (
            Gathered {
                value,
                is_from_ledger,
            },
            Origin::Copy,
        )
    }
}

impl<V: Clone + 'static, A: Argument, K: Argument> Answers<Of<V, A, K>> {
    /// Whether a cycle has made a second memo for the question that the top frame answers. A new
    /// contribution would find only that one.
    fn is_hidden(self, z: Cursor<'_>, argument: &A, key: &K) -> bool {
        let question = (z.slot(), (argument.clone(), key.clone()));
        let store = &mut *z.tree.store.borrow_mut();
        let table = Table::number(store, self);
        let running = store.evaluation.frames.last().map(|frame| frame.memo);
        Table::<Self>::find(store, table, &question) != running
    }
}

impl<V: Clone + 'static, A: Argument, K: Argument> Definition for Visits<Of<V, A, K>> {
    type Argument = A;
    /// The last of the node's contributions.
    type Value = Option<EntryId>;
    type Shared = Ledger<(SlotId, A, K), V>;

    part_of_the_collection!(1);

    fn compute(self, z: Cursor<'_>, argument: &A) -> Computed<Option<EntryId>> {
        let (this, tree, slot) = (self.0, z.tree, z.slot());
        let mut made = Vec::new();
        for (target, key, value) in this.contributions(z, argument) {
            // Its place in tree order, and in a unit, is part of a contribution.
            z.read_context();
            let Some(target) = z.resolve(target).map(Cursor::slot) else {
                continue;
            };
            if this.serves(tree, slot, target) {
                made.push((target, key, value));
            }
        }
        let store = &mut *tree.store.borrow_mut();
        let memo = store.evaluation.frames.last().expect("it is running").memo;
        store.graph.table_of(memo).counts.surveyed += 1;
        let mut last = None;
        for (number, (target, key, value)) in made.into_iter().enumerate() {
            let question = (target, (argument.clone(), key));
            let answers = Table::number(store, Answers(this));
            if let Some(answer) = Table::<Answers<Of<V, A, K>>>::find(store, answers, &question)
                && (Table::<Answers<Of<V, A, K>>>::value(store, answer).as_ref())
                    .is_some_and(|answer| answer.is_from_ledger)
            {
                store.outdate(answer);
            }
            let (number, (target, (argument, key))) = (narrow(number), question);
            let from = Contributor { slot, memo, number };
            last = Some(
                this.ledger(store)
                    .add((target, argument, key), value, from, last),
            );
        }
        (last, Origin::Copy)
    }

    fn discard(last: Option<EntryId>, ledger: &mut Self::Shared) -> Option<SlotId> {
        ledger.retract(last);
        None
    }
}

impl<V: Clone + 'static, A: Argument, K: Argument> Definition for Surveys<Of<V, A, K>> {
    type Argument = A;
    type Value = ();
    /// The unit of each slot, for as long as the slot has that stamp.
    type Shared = Vec<Option<(Stamp, SlotId)>>;

    part_of_the_collection!(2);

    fn role(self) -> Role {
        Role::Survey
    }

    fn compute(self, _: Cursor<'_>, _: &A) -> Computed<()> {
        unreachable!("a survey is updated, not evaluated")
    }

    fn rerun<'a>(tree: &'a AnyTree<'a>, survey: MemoId) {
        update::<V, A, K>(tree, survey, true);
    }
}

impl<V: Clone + 'static, A: Argument, K: Argument> Definition for Totals<Of<V, A, K>> {
    type Argument = A;
    type Value = Rc<KeyMap<(NodeId, K), V>>;
    type Shared = ();

    part_of_the_collection!(3);

    fn compute(self, unit: Cursor<'_>, argument: &A) -> Computed<Self::Value> {
        let (this, mut totals, mut surveyed) = (self.0, KeyMap::default(), 0);
        for node in std::iter::once(unit).chain(unit.descendants()) {
            surveyed += 1;
            for (target, key, value) in this.contributions(node, argument) {
                let key = (target, key);
                let earlier = totals.remove(&key).unwrap_or_else(this.empty);
                totals.insert(key, (this.add)(earlier, value));
            }
        }
        let store = &mut *unit.tree.store.borrow_mut();
        let table = Table::number(store, self);
        store.graph.tables[usize::from(table)].counts.surveyed += surveyed;
        (Rc::new(totals), Origin::Equation)
    }
}

impl<V: Clone + 'static, A: Argument, K: Argument> Collection<V, A, K> {
    /// The value at `z`, from the [`Totals`].
    pub(super) fn total(&'static self, z: Cursor<'_>, argument: A, key: K) -> V {
        let unit = Cursor::new(z.tree, self.unit(z.tree, z.slot()), true);
        let totals = ask(Totals(self), unit, argument);
        (totals.get(&(z.id(), key)).cloned()).unwrap_or_else(self.empty)
    }

    fn ledger<'s>(&'static self, store: &'s mut Store) -> &'s mut Ledger<(SlotId, A, K), V> {
        let table = Table::number(store, Visits(self));
        &mut Table::<Visits<Of<V, A, K>>>::of(store, table).shared
    }

    fn is_unit<'a>(&self, tree: &'a AnyTree<'a>, slot: SlotId) -> bool {
        (self.is_unit).is_some_and(|is_unit| is_unit(Cursor::new(tree, slot, true)))
    }

    /// The root of the survey that serves `slot`.
    fn unit<'a>(&'static self, tree: &'a AnyTree<'a>, mut slot: SlotId) -> SlotId {
        if self.is_unit.is_none() {
            return tree.store.borrow_mut().own_root(slot);
        }
        let table = Table::number(&mut tree.store.borrow_mut(), Surveys(self));
        let mut climbed = Vec::new();
        let unit = loop {
            let mut store = tree.store.borrow_mut();
            let (stamp, seat) = (store.stamp(slot), store.slots[slot].seat());
            let known = &Table::<Surveys<Of<V, A, K>>>::of(&mut store, table).shared;
            match known.get(slot.index()) {
                Some(&Some((then, unit))) if then == stamp => break unit,
                _ => climbed.push((slot, stamp)),
            }
            drop(store);
            match seat {
                Some((parent, _)) if !self.is_unit(tree, slot) => slot = parent,
                _ => break slot,
            }
        };
        let store = &mut *tree.store.borrow_mut();
        let slots = store.slots.capacity();
        let known = &mut Table::<Surveys<Of<V, A, K>>>::of(store, table).shared;
        known.resize(slots, None);
        for (slot, stamp) in climbed {
            known[slot.index()] = Some((stamp, unit));
        }
        unit
    }

    /// Whether what `slot` contributes to `target` counts: whether it is in the target's unit.
    fn serves<'a>(&'static self, tree: &'a AnyTree<'a>, slot: SlotId, target: SlotId) -> bool {
        let unit = self.unit(tree, target);
        unit == self.unit(tree, slot) || tree.store.borrow_mut().is_within(slot, unit)
    }

    fn survey(&'static self, tree: &AnyTree<'_>, unit: SlotId, argument: &A) -> MemoId {
        let store = &mut *tree.store.borrow_mut();
        let (survey, is_new) = memo_at(store, Surveys(self), unit, argument);
        if is_new {
            let memo = &mut store.graph.memos[survey];
            (memo.state, memo.order) = (State::Suspect, LOWEST_RANK);
            let watch = store.watches.start(Some(survey));
            store.send(watch, unit);
        }
        survey
    }
}

/// The memo for a question, and whether it is new.
fn memo_at<D: Definition>(
    store: &mut Store,
    definition: D,
    slot: SlotId,
    argument: &D::Argument,
) -> (MemoId, bool) {
    let (table, question) = (Table::number(store, definition), (slot, argument.clone()));
    match Table::<D>::find(store, table, &question) {
        Some(memo) => (memo, false),
        None => (Table::<D>::insert(store, table, &question), true),
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Update {
    Needless,
    Made,
    /// It met a cycle, and is left unfinished.
    Tangled,
}

/// Runs the errands of a survey. It counts as an evaluation if it `is_asked` for, and not just inside
/// another.
fn update<'a, V: Clone + 'static, A: Argument, K: Argument>(
    tree: &'a AnyTree<'a>,
    survey: MemoId,
    is_asked: bool,
) -> Update {
    let standing = || {
        let memo = &tree.store.borrow().graph.memos[survey];
        (memo.state, memo.order)
    };
    let (state, rank) = standing();
    if state == State::Running {
        return Update::Tangled;
    }
    // Any doubt about its nodes has to arrive first.
    settle(tree, rank - u32::from(rank < TOP_RANK), None);
    if standing().0 == State::Done {
        return Update::Needless;
    }

    let mut store = tree.store.borrow_mut();
    let (Surveys(collection), (unit, argument)) =
        Table::<Surveys<Of<V, A, K>>>::question(&mut store, survey);
    store.graph.memos[survey].state = State::Running;
    let watch = store.watches.of_survey(survey);
    drop(store);
    let mut tour = Tour {
        tree,
        collection,
        argument,
        survey,
        unit,
        watch,
        found: Vec::new(),
    };
    if tour.run().is_none() {
        return Update::Tangled;
    }
    let store = &mut *tree.store.borrow_mut();
    store.leave_frontier(survey);
    store.graph.table_of(survey).counts.evaluations += u64::from(is_asked);
    let memo = &mut store.graph.memos[survey];
    memo.state = State::Done;
    memo.set(Mark::Evaluated, is_asked);
    Update::Made
}

/// A survey that is being brought up to date. If it is cut short, the rest stays to be done.
struct Tour<'a, V: 'static, A: 'static, K: 'static> {
    tree: &'a AnyTree<'a>,
    collection: Of<V, A, K>,
    argument: A,
    survey: MemoId,
    unit: SlotId,
    watch: WatchId,
    /// Slots of the unit to go to, the next one last.
    found: Vec<SlotId>,
}

impl<V: Clone + 'static, A: Argument, K: Argument> Tour<'_, V, A, K> {
    /// Fails if it meets a cycle.
    fn run(&mut self) -> Option<()> {
        loop {
            while let Some(&slot) = self.found.last() {
                self.visit(slot)?;
            }
            let errand = self.tree.store.borrow_mut().next_errand(self.watch);
            match errand {
                Some(slot) if self.is_own(slot) => self.found.push(slot),
                Some(slot) => self.disown(slot),
                None => return Some(()),
            }
        }
    }

    /// Whether `slot` is still in this unit. A rewrite may have carried it to another.
    fn is_own(&self, slot: SlotId) -> bool {
        self.tree.store.borrow_mut().locate(slot);
        let seat = self.tree.store.borrow().slots[slot].seat();
        slot == self.unit
            || seat.is_some_and(|(parent, _)| self.collection.unit(self.tree, parent) == self.unit)
    }

    /// Lets go of the nodes above `slot`, so that the way to it is found again if they come back.
    fn disown(&self, mut slot: SlotId) {
        let store = &mut *self.tree.store.borrow_mut();
        let table = Table::number(store, Visits(self.collection));
        while let Some((parent, _)) = store.slots[slot].seat()
            && let question = (parent, self.argument.clone())
            && let Some(memo) = Table::<Visits<Of<V, A, K>>>::find(store, table, &question)
            && store.watches.holder(memo) == Some(self.watch)
        {
            store.watches.release(memo);
            slot = parent;
        }
    }

    /// Deals with `slot`, the last that was found, and finds its children.
    fn visit(&mut self, slot: SlotId) -> Option<()> {
        let (tree, collection) = (self.tree, self.collection);
        let is_inner = slot != self.unit && collection.is_unit(tree, slot);
        let memo = if is_inner {
            collection.survey(tree, slot, &self.argument)
        } else {
            memo_at(
                &mut tree.store.borrow_mut(),
                Visits(collection),
                slot,
                &self.argument,
            )
            .0
        };
        if tree.store.borrow().watches.holder(memo) == Some(self.watch) {
            self.found.pop();
            return Some(());
        }
        let state = || tree.store.borrow().graph.memos[memo].state;
        if is_inner {
            deeper(|| update::<V, A, K>(tree, memo, false));
        } else {
            revalidate(tree, memo);
            if matches!(state(), State::Stale | State::Failed) {
                rerun::<Visits<Of<V, A, K>>>(tree, memo);
            }
        }
        (state() == State::Done).then_some(())?;

        let arity = if is_inner { 0 } else { tree.expand(slot) };
        let store = &mut *tree.store.borrow_mut();
        store.watches.hold(self.watch, memo);
        let (rank, own) = (
            store.graph.memos[memo].order,
            store.graph.memos[self.survey].order,
        );
        if rank + u32::from(!is_inner) > own {
            store.spread(self.survey);
            let headroom = if is_inner { 0 } else { HEADROOM };
            store.graph.memos[self.survey].order = rank.saturating_add(headroom).min(TOP_RANK);
        }
        self.found.pop();
        (self.found).extend((0..arity).rev().map(|index| store.slots.child(slot, index)));
        Some(())
    }
}

impl<V, A, K> Drop for Tour<'_, V, A, K> {
    fn drop(&mut self) {
        if self.found.is_empty() {
            return;
        }
        let store = &mut *self.tree.store.borrow_mut();
        store.graph.memos[self.survey].state = State::Suspect;
        (self.found.iter()).for_each(|&slot| store.send(self.watch, slot));
    }
}
