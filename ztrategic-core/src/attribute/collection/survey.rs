//! Keeping the visits of a unit up to date.
//!
//! A survey reads none of its visits. A visit that may be wrong, a new subtree and the survey of an inner unit each put
//! a task on its worklist, which makes it dirty. Evaluating it empties the worklist.
//!
//! A task is never dropped while its node lives. If a rule has moved the node since, it is on the list of a unit around
//! it, and any unit between is new, and has its first search to come.

use std::cell::{RefCell, RefMut};

use super::Collection;
use super::answers::{Visits, part};
use super::candidates::Candidates;
use super::units::Units;
use crate::arena::{Id, Paged};
use crate::attribute::cache::{
    AnyTree, Argument, Computed, Definition, Index, KeyMap, MemoId, Origin, Question, Role, RowId,
    Source, TOP_RANK, Table, address, ensure, propagate, unrecorded,
};
use crate::attribute::higher_order::Expansion;
use crate::tree::{Change, Flag, Position, SlotId};
use crate::zipper::Cursor;

/// The lowest rank of a survey. What reads no collection stays below it, and is never held up by one.
const LOWEST_RANK: u32 = 1 << 31;

/// How far a survey ranks above its visits, so that a new one seldom makes it rise.
const HEADROOM: u32 = 16;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Work {
    /// Find the candidates in a new subtree.
    Explore,
    /// Bring a visit up to date, and the surveys of the included trees that the node makes.
    Visit,
    /// Bring the survey of an inner unit up to date.
    Unit,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Task(pub(super) Position, pub(super) Work);

/// The survey of one unit, for one argument.
#[derive(Default)]
struct Survey {
    /// The next is last. It stays there until it is done, so a failure loses none and a cycle can go on with it.
    tasks: Vec<Task>,
    /// How many there may be before they are searched for repeats, since nothing may ever ask for the survey.
    limit: usize,
    is_searched: bool,
    /// It is above that of every visit, and at least that of every inner survey.
    rank: u32,
    /// Whether the survey around it has come to it, if it is that of a higher-order attribute's tree.
    is_included: bool,
    /// Whether it is running as part of that survey, and so is no evaluation of its own.
    is_inner: bool,
}

pub(crate) struct Shared<A> {
    pub(super) units: Units,
    candidates: Candidates,
    /// By row.
    surveys: RefCell<Vec<Survey>>,
    /// For each argument that has been asked for, the slots below which every candidate has a visit or a task.
    explored: RefCell<KeyMap<A, Paged<SlotId, bool>>>,
}

part! {
    /// That the ledger has all that a unit contributes.
    Surveys
}

impl<V: Clone + 'static, A: Argument, K: Argument> Definition for Surveys<V, A, K> {
    type Argument = A;
    type Value = ();
    type Shared = Shared<A>;

    const INDEX: Index = Index::dense::<A>();
    const OBSERVES: bool = true;

    fn address(self) -> usize {
        address(self.0, 2)
    }

    fn name(self) -> &'static str {
        self.0.name
    }

    fn shared(self) -> Shared<A> {
        let Collection {
            name,
            heads,
            within,
            including,
            ..
        } = *self.0;
        let expansion = |&function| {
            Expansion::of(function).unwrap_or_else(|| {
                panic!("collection `{name}` is `including` what is no higher-order attribute")
            })
        };
        let units = Units::new(
            within.map(|id| id()),
            including.iter().map(expansion).collect(),
        );
        Shared {
            candidates: Candidates::new(heads, &units),
            units,
            surveys: RefCell::default(),
            explored: RefCell::default(),
        }
    }

    fn role(self) -> Role {
        Role::Survey
    }

    fn is_same(self, (): &(), (): &()) -> bool {
        true
    }

    #[inline(never)]
    fn compute(self, unit: Cursor<'_>, argument: &A) -> Computed<()> {
        let (tree, table) = (unit.tree, unit.tree.cache.tables.of(self));
        let row = tree.cache.stack.question().row;
        let is_inner = std::mem::take(&mut table.survey(row).is_inner);
        let rank = table.survey(row).rank.max(LOWEST_RANK);
        table.survey(row).rank = rank;
        unrecorded(tree, || {
            // Every visit that may be wrong has to be on the worklist.
            propagate(tree, rank - u32::from(rank < TOP_RANK));
            table.work_off(unit, row, argument);
        });
        tree.cache.read(Source::Rank(table.survey(row).rank));
        (
            (),
            if is_inner {
                Origin::Copy
            } else {
                Origin::Equation
            },
        )
    }

    fn may_be_wrong(table: &Table<Self>, tree: &AnyTree<'_>, question: Question) {
        let (unit, argument) = (
            tree.shadow.borrow().slots[question.slot],
            table.argument(question.row),
        );
        let is_included = table.survey(question.row).is_included;
        match unit.parent {
            Some(maker) if unit.is(Flag::Graft) && is_included => {
                table.assign(tree, &argument, maker, Work::Visit)
            }
            Some(_) if !unit.is(Flag::Graft) => {
                table.assign(tree, &argument, question.slot, Work::Unit)
            }
            _ => {}
        }
    }

    fn vacated(table: &Table<Self>, tree: &AnyTree<'_>, question: Question) -> bool {
        let Survey { tasks, .. } = std::mem::take(&mut *table.survey(question.row));
        let argument = table.argument(question.row);
        for Task(position, work) in tasks {
            if tree.shadow.borrow().exists(position) {
                table.assign(tree, &argument, position.slot, work);
            }
        }
        true
    }

    fn observe(table: &Table<Self>, tree: &AnyTree<'_>, changes: &[Change]) {
        let Some(routes) = table.shared.candidates.routes.get() else {
            return;
        };
        for &change in changes {
            let (slot, is_new) = match change {
                Change::New(slot, id) if id.is_none_or(|id| !routes.through.passes(id)) => {
                    (slot, true)
                }
                Change::Ended(slot) => (slot, false),
                _ => continue,
            };
            for (argument, explored) in &mut *table.shared.explored.borrow_mut() {
                explored.take(slot);
                if is_new {
                    table.assign(tree, argument, slot, Work::Explore);
                }
            }
        }
    }

    /// For each argument, its surveys and visits.
    fn groups(table: &Table<Self>, tree: &AnyTree<'_>) -> Vec<Vec<MemoId>> {
        let mut groups = KeyMap::<A, Vec<MemoId>>::default();
        if Self::INDEX == Index::Hashed {
            let visits = tree.cache.tables.of(Visits(table.definition.0));
            for (memo, argument) in table.memos(tree).chain(visits.memos(tree)) {
                groups.entry(argument).or_default().push(memo);
            }
        }
        groups.into_values().collect()
    }

    fn evicted(table: &Table<Self>, row: RowId) {
        *table.survey(row) = Survey::default();
        table
            .shared
            .explored
            .borrow_mut()
            .remove(&table.argument(row));
    }

    fn backlog(table: &Table<Self>, row: RowId) -> usize {
        table.survey(row).tasks.len()
    }
}

impl<V: Clone + 'static, A: Argument, K: Argument> Table<Surveys<V, A, K>> {
    fn survey(&self, row: RowId) -> RefMut<'_, Survey> {
        RefMut::map(self.shared.surveys.borrow_mut(), |surveys| {
            if surveys.len() <= row.index() {
                surveys.resize_with(row.index() + 1, Survey::default);
            }
            &mut surveys[row.index()]
        })
    }

    /// Gives a task to the survey that `slot` is in. This looks at no node, and a flush must follow.
    pub(super) fn assign(&self, tree: &AnyTree<'_>, argument: &A, slot: SlotId, work: Work) {
        let record = tree.shadow.borrow().slots[slot];
        // A higher-order attribute's tree ends a moment after the node that has made it.
        if record.is(Flag::Ended) {
            return;
        }
        let seat = record.seat();
        let own = self.find(slot, argument).filter(|_| work != Work::Unit);
        let question = own.unwrap_or_else(|| {
            let above = seat.map(|(parent, _)| {
                self.shared
                    .units
                    .nearest(&mut tree.shadow.borrow_mut(), parent)
            });
            self.question(above.unwrap_or(slot), argument.clone())
        });
        let mut survey = self.survey(question.row);
        survey
            .tasks
            .push(Task(tree.shadow.borrow().position(slot), work));
        if survey.tasks.len() > survey.limit.max(8) && tree.cache.stack.depth() == 0 {
            survey
                .tasks
                .retain(|task| tree.shadow.borrow().exists(task.0));
            survey.tasks.sort_unstable();
            survey.tasks.dedup();
            survey.limit = 2 * survey.tasks.len();
        }
        self.track(tree, question);
        self.outdate(tree, question);
    }

    /// Empties the worklist of the survey in `row`, which is that of `unit`.
    fn work_off(&self, unit: Cursor<'_>, row: RowId, argument: &A) {
        let (tree, shared) = (unit.tree, &self.shared);
        let visits = tree.cache.tables.of(Visits(self.definition.0));
        let add = |found: Vec<Task>| self.survey(row).tasks.extend(found.into_iter().rev());
        if !self.survey(row).is_searched {
            if tree.cache.is_editable {
                shared
                    .explored
                    .borrow_mut()
                    .entry(argument.clone())
                    .or_default();
            }
            add(shared.candidates.find(unit, unit.slot(), None));
            self.survey(row).is_searched = true;
        }
        while let Some(task @ Task(position, work)) = { self.survey(row).tasks.last().copied() } {
            let mut found = Vec::new();
            if let Some(z) = Cursor::returning(tree, position) {
                match work {
                    Work::Explore => {
                        let explored = &mut *shared.explored.borrow_mut();
                        found = shared
                            .candidates
                            .find(z, unit.slot(), explored.get_mut(argument));
                    }
                    Work::Visit => {
                        ensure(visits, &z, argument);
                        let rank = visits.rank_at(tree, position.slot, argument);
                        if rank >= self.survey(row).rank {
                            self.survey(row).rank = rank.saturating_add(HEADROOM).min(TOP_RANK);
                        }
                        if !shared.units.included.is_empty() {
                            let mut roots = Vec::new();
                            tree.cache
                                .without_reads(|| roots.extend(shared.units.expansions(z)));
                            (roots.into_iter()).for_each(|root| {
                                self.descend(row, Cursor::new(tree, root, true), argument)
                            });
                        }
                    }
                    Work::Unit => self.descend(row, z, argument),
                }
            }
            self.survey(row).tasks.pop_if(|last| *last == task);
            if !found.is_empty() {
                add(found);
            }
        }
        let mut survey = self.survey(row);
        survey.limit = 0;
        survey.tasks.shrink_to(4);
    }

    /// Brings the survey of `unit` up to date, for the one in the row `outer`.
    fn descend(&self, outer: RowId, unit: Cursor<'_>, argument: &A) {
        let row = self.question(unit.slot(), argument.clone()).row;
        self.survey(row).is_included = true;
        self.survey(row).is_inner = true;
        ensure(self, &unit, argument);
        self.survey(row).is_inner = false;
        let rank = self.survey(outer).rank.max(self.rank(unit.tree, row));
        self.survey(outer).rank = rank;
    }
}
