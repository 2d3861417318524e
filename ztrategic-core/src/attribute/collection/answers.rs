//! What a node contributes to a collection, and what a node gets.

use std::cell::{Cell, RefCell};

use super::ledger::{EntryId, Ledger};
use super::sealed::Target;
use super::survey::{Surveys, Work};
use super::{Collection, Contributions};
use crate::attribute::cache::{
    AnyTree, Argument, Computed, Definition, Origin, Question, Role, Table, address, ask, cached,
    flush,
};
use crate::zipper::Cursor;

/// Declares one of the cached functions that a collection consists of.
macro_rules! part {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        pub(crate) struct $name<V: 'static, A: 'static, K: 'static>(pub(super) &'static Collection<V, A, K>);

        impl<V, A, K> Clone for $name<V, A, K> {
            fn clone(&self) -> Self {
                *self
            }
        }

        impl<V, A, K> Copy for $name<V, A, K> {}
    };
}
pub(super) use part;

part! {
    /// The value at a target, for an argument and a key.
    Answers
}

part! {
    /// The contributions of a node.
    Visits
}

impl<V: Clone + 'static, A: Argument, K: Argument> Definition for Answers<V, A, K> {
    type Argument = (A, K);
    type Value = V;
    type Shared = RefCell<Ledger<V>>;

    fn address(self) -> usize {
        address(self.0, 0)
    }

    fn name(self) -> &'static str {
        self.0.name
    }

    fn shared(self) -> Self::Shared {
        RefCell::new(Ledger::new())
    }

    fn role(self) -> Role {
        Role::cutting_off(self.0.equal.is_some())
    }

    fn is_same(self, old: &V, new: &V) -> bool {
        self.0.equal.is_some_and(|equal| equal(old, new))
    }

    #[inline(never)]
    fn compute(self, z: Cursor<'_>, (argument, _): &(A, K)) -> Computed<V> {
        let (this, tree) = (self.0, z.tree);
        tree.cache.read_context();
        let surveys = tree.cache.tables.of(Surveys(this));
        let units = &surveys.shared.units;
        for unit in units.serving(tree, z.slot()) {
            let question = (argument, |known: &A| known == argument);
            if cached(surveys, tree, unit, question, |()| ()).is_err() {
                ask(
                    Surveys(this),
                    &Cursor::new(tree, unit, true),
                    argument.clone(),
                );
            }
        }
        let (ledger, row) = (
            &tree.cache.tables.of(self).shared,
            tree.cache.stack.question().row,
        );
        let copy = |(source, value): (_, &V)| (source, value.clone());
        let ledger = ledger.borrow();
        if let Some(only) = ledger.only(row) {
            return ((this.add)((this.empty)(), only.clone()), Origin::Copy);
        }
        let mut entries = Vec::from_iter(ledger.entries(row).map(copy));
        drop(ledger);
        entries.reverse();
        entries.sort_by(|a, b| units.order(tree, a.0, b.0));
        let values = entries.into_iter().map(|(_, value)| value);
        (values.fold((this.empty)(), this.add), Origin::Copy)
    }

    fn vacated(table: &Table<Self>, _: &AnyTree<'_>, question: Question) -> bool {
        !table.shared.borrow().has_entries(question.row)
    }
}

/// Contributions that are taken back if something panics before all are filed.
struct Filed<'t, 'a, D: Definition<Value = Option<EntryId>>> {
    visits: D,
    tree: &'t AnyTree<'a>,
    last: Option<EntryId>,
}

impl<D: Definition<Value = Option<EntryId>>> Drop for Filed<'_, '_, D> {
    #[inline]
    fn drop(&mut self) {
        if self.last.is_some() {
            self.visits.discard(self.tree, self.last);
        }
    }
}

impl<V: Clone + 'static, A: Argument, K: Argument> Definition for Visits<V, A, K> {
    type Argument = A;
    /// The last of them.
    type Value = Option<EntryId>;
    /// Room for those that are being made.
    type Shared = Cell<Vec<(Target, K, V)>>;

    fn address(self) -> usize {
        address(self.0, 1)
    }

    fn name(self) -> &'static str {
        self.0.name
    }

    fn shared(self) -> Self::Shared {
        Cell::default()
    }

    fn role(self) -> Role {
        Role::Watched
    }

    fn is_same(self, old: &Option<EntryId>, new: &Option<EntryId>) -> bool {
        old.is_none() && new.is_none()
    }

    fn compute(self, z: Cursor<'_>, argument: &A) -> Computed<Option<EntryId>> {
        let (this, tree, source) = (self.0, z.tree, z.slot());
        let (answers, surveys) = (
            tree.cache.tables.of(Answers(this)),
            tree.cache.tables.of(Surveys(this)),
        );
        if tree.cache.is_editable {
            // The edit that discards this visit may end the maker of its tree, and then it is too late to trace that.
            tree.shadow.borrow_mut().own_root(source);
        }
        let spare = &tree.cache.tables.of(self).shared;
        let mut made = Contributions(spare.take());
        (this.contribute)(z, argument, &mut made);
        surveys.header.counts.borrow_mut().surveyed += 1;

        let units = &surveys.shared.units;
        if units.expansions(z).count() > 0 {
            // In a cycle this may be a later run, of which the survey has to hear.
            surveys.assign(tree, argument, source, Work::Visit);
        }
        let mut filed = Filed {
            visits: self,
            tree,
            last: None,
        };
        for (target, key, value) in made.0.drain(..) {
            // Its place in tree order, and in a unit, is part of a contribution.
            tree.cache.read_context();
            let slot = (tree.shadow.borrow().resolve(target.id)).filter(|_| target.is_read);
            let Some(target) = (slot.or_else(|| z.slot_of(target.id)))
                .filter(|&target| units.serves(tree, source, target))
            else {
                continue;
            };
            let answer = answers.question(target, (argument.clone(), key));
            let ledger = &mut *answers.shared.borrow_mut();
            filed.last = Some(ledger.file(source, (answer.slot, answer.row), value, filed.last));
            answers.outdate(tree, answer);
        }
        spare.set(made.0);
        flush(tree);
        (filed.last.take(), Origin::Copy)
    }

    fn discard(self, tree: &AnyTree<'_>, mut last: Option<EntryId>) {
        let answers = tree.cache.tables.of(Answers(self.0));
        while let Some(entry) = last {
            let (target, row);
            ((target, row), last) = answers.shared.borrow_mut().retract(entry);
            answers.outdate(tree, answers.at(target, row));
            if !answers.shared.borrow().has_entries(row) {
                answers.free_if_unused(tree, answers.at(target, row));
            }
        }
    }

    fn may_be_wrong(table: &Table<Self>, tree: &AnyTree<'_>, question: Question) {
        let surveys = tree.cache.tables.of(Surveys(table.definition.0));
        surveys.assign(
            tree,
            &table.argument(question.row),
            question.slot,
            Work::Visit,
        );
    }
}
