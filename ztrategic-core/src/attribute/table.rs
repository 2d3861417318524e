//! What the evaluator needs to know of an attribute, and the typed values of one.

use std::any::{Any, TypeId};
use std::hash::Hash;

use super::engine::{Computed, Cycle, rerun};
use super::keys::{KeyMap, Seed};
use crate::tree::{
    self, AnyTree, Arena, Counts, Mark, MemoId, Role, SlotId, Store, ValueId, Values,
};
use crate::zipper::Cursor;

/// What an attribute can take as a parameter: anything that can be the key of a cache.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be the parameter of an attribute",
    note = "a parameter is part of the cache's key, so it must be `Clone + Eq + Hash + 'static`"
)]
pub trait Argument: Clone + Eq + Hash + 'static {}

#[diagnostic::do_not_recommend]
impl<A: Clone + Eq + Hash + 'static> Argument for A {}

/// Compares two values of an attribute.
pub(super) type Equal<V> = fn(&V, &V) -> bool;

/// A function whose values are memoised. It is a reference to a description in a `static`.
pub(super) trait Definition: Copy + 'static {
    type Argument: Argument;
    type Value: Clone + 'static;
    /// What its table holds beside the values.
    type Shared: Default + 'static;

    /// The address of the description. With the type, it identifies the table.
    fn address(self) -> usize;

    fn name(self) -> &'static str;

    fn compute(self, z: Cursor<'_>, argument: &Self::Argument) -> Computed<Self::Value>;

    fn cycle(self) -> Cycle<Self::Argument, Self::Value> {
        Cycle::Forbidden
    }

    fn has_cutoff(self) -> bool {
        false
    }

    /// With a cutoff, whether the readers of `old` need not hear of `new`.
    fn is_same(self, _old: &Self::Value, _new: &Self::Value) -> bool {
        false
    }

    fn role(self) -> Role {
        if self.has_cutoff() {
            Role::Cutoff
        } else {
            Role::Plain
        }
    }

    /// Evaluates a memo again, without anything reading it.
    fn rerun<'a>(tree: &'a AnyTree<'a>, memo: MemoId) {
        rerun::<Self>(tree, memo);
    }

    /// Drops a value. Returns the graft that it owned, if any.
    fn discard(_: Self::Value, _: &mut Self::Shared) -> Option<SlotId> {
        None
    }
}

/// The address of a description, or of a field of one.
#[inline(always)]
pub(super) fn address<T>(description: &'static T) -> usize {
    std::ptr::from_ref(description).addr()
}

/// Where an attribute is asked for, and with what.
pub(super) type Question<D> = (SlotId, <D as Definition>::Argument);

pub(super) struct Table<D: Definition> {
    definition: D,
    entries: Arena<ValueId, (D::Argument, Option<D::Value>)>,
    by_argument: KeyMap<Question<D>, MemoId>,
    pub(super) shared: D::Shared,
}

impl<D: Definition> Table<D> {
    /// With one possible argument, the slot alone finds the memo.
    const LISTED: bool = size_of::<D::Argument>() == 0;

    /// The number of the table.
    #[inline(always)]
    pub(super) fn number(store: &mut Store, definition: D) -> u16 {
        let key = (definition.address(), TypeId::of::<D>());
        store.graph.table(key, move || tree::TableHeader {
            key: (definition.address(), TypeId::of::<D>()),
            name: definition.name(),
            role: definition.role(),
            is_listed: Self::LISTED,
            rerun: D::rerun,
            counts: Counts::default(),
            values: Box::new(Self {
                definition,
                entries: Arena::default(),
                by_argument: KeyMap::with_hasher(if Self::LISTED {
                    Seed::UNUSED
                } else {
                    Seed::default()
                }),
                shared: D::Shared::default(),
            }),
        })
    }

    #[inline(always)]
    pub(super) fn of(store: &mut Store, table: u16) -> &mut Self {
        let values: &mut dyn Any = &mut *store.graph.tables[usize::from(table)].values;
        values
            .downcast_mut()
            .expect("a table's key includes its type")
    }

    #[inline(always)]
    pub(super) fn find(store: &mut Store, table: u16, question: &Question<D>) -> Option<MemoId> {
        if Self::LISTED {
            return store.graph.find(&store.slots, question.0, table);
        }
        Self::of(store, table).by_argument.get(question).copied()
    }

    /// Adds a stale memo, which hides any other for this question.
    #[inline]
    pub(super) fn insert(store: &mut Store, table: u16, question: &Question<D>) -> MemoId {
        let value = (Self::of(store, table).entries).insert((question.1.clone(), None));
        let memo = store.add_memo(question.0, table, value);
        if !Self::LISTED {
            (Self::of(store, table).by_argument).insert(question.clone(), memo);
        }
        memo
    }

    /// What a memo is the answer to.
    pub(super) fn question(store: &mut Store, memo: MemoId) -> (D, Question<D>) {
        let memo = &store.graph.memos[memo];
        let (table, slot, value) = (memo.table, memo.slot, memo.value);
        let this = Self::of(store, table);
        (this.definition, (slot, this.entries[value].0.clone()))
    }

    #[inline(always)]
    pub(super) fn value(store: &mut Store, memo: MemoId) -> &mut Option<D::Value> {
        let memo = &store.graph.memos[memo];
        let (table, value) = (memo.table, memo.value);
        &mut Self::of(store, table).entries[value].1
    }

    /// Gives a value to a memo that has none.
    #[inline(always)]
    pub(super) fn put(store: &mut Store, memo: MemoId, value: D::Value) {
        *Self::value(store, memo) = Some(value);
        store.graph.memos[memo].set(Mark::Valued, true);
    }
}

impl<D: Definition> Values for Table<D> {
    fn discard(&mut self, value: ValueId) -> Option<SlotId> {
        D::discard(self.entries[value].1.take()?, &mut self.shared)
    }

    fn remove(&mut self, value: ValueId, slot: SlotId, memo: MemoId) {
        if !Self::LISTED {
            let question = (slot, self.entries[value].0.clone());
            if self.by_argument.get(&question) == Some(&memo) {
                self.by_argument.remove(&question);
            }
        }
        self.entries.free(value);
    }

    fn equals(&self, value: ValueId, old: &dyn Any) -> bool {
        let values = old.downcast_ref().zip(self.entries[value].1.as_ref());
        values.is_some_and(|(old, new)| self.definition.is_same(old, new))
    }
}
