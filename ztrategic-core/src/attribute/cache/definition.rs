//! What the cache needs to know of an attribute.

use std::hash::Hash;

use super::AnyTree;
use super::graph::MemoId;
use super::rows::{Index, RowId};
use super::stack::Question;
use super::table::Table;
use crate::tree::Change;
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
pub(crate) type Equal<V> = fn(&V, &V) -> bool;

/// Where a value comes from, for the statistics.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Origin {
    Equation,
    Start,
    /// From other values, without an equation.
    Copy,
}

/// [`Origin::Equation`], where that is known from the type.
#[derive(Clone, Copy)]
pub(crate) struct ByEquation;

impl From<ByEquation> for Origin {
    #[inline(always)]
    fn from(_: ByEquation) -> Self {
        Self::Equation
    }
}

pub(crate) type Computed<V> = (V, Origin);

/// What an attribute does when it needs its own value.
pub(crate) enum Cycle<A, V> {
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
    pub(crate) fn is_allowed(&self) -> bool {
        !matches!(self, Self::Forbidden)
    }
}

/// What becomes of a value when something that it has read changes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    /// It is discarded, and so are its readers.
    Plain,
    /// It is kept to compare with, and its readers are maybe dirty.
    Cutoff,
    /// Nothing reads it. It is discarded, and [`Definition::may_be_wrong`] puts it on a worklist.
    Watched,
    /// It stands for such a worklist being empty. It is a cutoff that always comes out the same, and
    /// [`Definition::may_be_wrong`] hears of it too.
    Survey,
}

impl Role {
    pub(crate) fn cutting_off(has_cutoff: bool) -> Self {
        if has_cutoff {
            Self::Cutoff
        } else {
            Self::Plain
        }
    }
}

/// A function whose values are cached. For an attribute, it refers to a description in a `static`.
pub(crate) trait Definition: Copy + 'static {
    type Argument: Argument;
    type Value: Clone + 'static;
    /// What its table holds beside the values.
    type Shared: 'static;

    const INDEX: Index = Index::of::<Self::Argument, Self::Value>();

    /// Whether [`observe`](Self::observe) is called.
    const OBSERVES: bool = false;

    /// The address of the description. With the type, it identifies the table.
    fn address(self) -> usize;

    /// Empty if it is no attribute.
    fn name(self) -> &'static str;

    fn shared(self) -> Self::Shared;

    fn compute(self, z: Cursor<'_>, argument: &Self::Argument) -> Computed<Self::Value>;

    fn cycle(self) -> Cycle<Self::Argument, Self::Value> {
        Cycle::Forbidden
    }

    fn role(self) -> Role {
        Role::Plain
    }

    /// Whether the readers of `old` need not hear of `new`.
    fn is_same(self, _old: &Self::Value, _new: &Self::Value) -> bool {
        false
    }

    /// Drops a value that has left the cache.
    fn discard(self, _: &AnyTree<'_>, _: Self::Value) {}

    /// Hears that a value which was right may not be any more, if its [`Role`] says so.
    fn may_be_wrong(_: &Table<Self>, _: &AnyTree<'_>, _: Question) {}

    /// Hears that a row has no value and no memo any more. Returns whether it can be freed.
    fn vacated(_: &Table<Self>, _: &AnyTree<'_>, _: Question) -> bool {
        true
    }

    /// Hears of an edit, before any value is discarded for it.
    fn observe(_: &Table<Self>, _: &AnyTree<'_>, _: &[Change]) {}

    /// The sets of memos that need each other without having read each other, and so are kept or freed together.
    fn groups(_: &Table<Self>, _: &AnyTree<'_>) -> Vec<Vec<MemoId>> {
        Vec::new()
    }

    /// Hears that a row is being freed, with the rest of its group.
    fn evicted(_: &Table<Self>, _: RowId) {}

    /// The length of a survey's worklist.
    fn backlog(_: &Table<Self>, _: RowId) -> usize {
        0
    }
}

/// How far apart the addresses of a description's tables are.
pub(super) const STRIDE: usize = 16;

/// The address of a description's table with this number.
#[inline(always)]
pub(crate) fn address<T>(description: &'static T, table: usize) -> usize {
    std::ptr::from_ref(description).addr() + table * STRIDE
}
