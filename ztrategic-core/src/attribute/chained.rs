//! Attributes that are threaded through the tree.

use std::fmt;

use super::engine::{Computed, Origin, ask, is_known};
use super::table::{Argument, Definition, Equal, address};
use crate::zipper::Cursor;

type Advance<V, A> = fn(Cursor<'_>, &A, V) -> V;

/// An attribute whose value is handed from node to node, top-down and left to right.
///
/// ```
/// use ztrategic::attribute::Chained;
/// use ztrategic::prelude::*;
///
/// static TOTAL: Chained<i32> =
///     Chained::new("total", |_, ()| 0).on_entry(|z, (), total| total + z.get().unwrap_or(&0));
///
/// let zipper = Zipper::new((1, vec![2, 3]));
/// let last = zipper.cursor().descend([1, 1]).unwrap();
/// assert_eq!((TOTAL.before(last, ()), TOTAL.after(last, ())), (3, 6));
/// ```
#[must_use]
pub struct Chained<V, A = ()> {
    name: &'static str,
    start: fn(Cursor<'_>, &A) -> V,
    entry: Advance<V, A>,
    exit: Advance<V, A>,
    equal: Option<Equal<V>>,
}

impl<V: Clone + 'static, A: Argument> Chained<V, A> {
    /// An attribute that has the value `start` before the root, and that no node changes.
    pub const fn new(name: &'static str, start: fn(Cursor<'_>, &A) -> V) -> Self {
        Self {
            name,
            start,
            entry: |_, _, value| value,
            exit: |_, _, value| value,
            equal: None,
        }
    }

    /// Sets how a node changes the value before its children get it.
    pub const fn on_entry(self, entry: fn(Cursor<'_>, &A, V) -> V) -> Self {
        Self { entry, ..self }
    }

    /// Sets how a node changes the value after its children have had it.
    pub const fn on_exit(self, exit: fn(Cursor<'_>, &A, V) -> V) -> Self {
        Self { exit, ..self }
    }

    /// Compares a value that is evaluated again with the one before. If they are equal, what read it
    /// stays cached.
    pub const fn cutoff(self) -> Self
    where
        V: PartialEq,
    {
        Self {
            equal: Some(V::eq),
            ..self
        }
    }

    /// The value that arrives at `z`.
    pub fn before(&'static self, z: Cursor<'_>, argument: A) -> V {
        ask(Side::<_, false>(self), z, argument)
    }

    /// The value that leaves `z`, when everything below it has had its turn.
    pub fn after(&'static self, z: Cursor<'_>, argument: A) -> V {
        ask(Side::<_, true>(self), z, argument)
    }

    fn entered(&'static self, z: Cursor<'_>, argument: &A) -> V {
        (self.entry)(z, argument, self.before(z, argument.clone()))
    }

    /// The value after `last`. Its unknown left siblings are asked first and in order, so that
    /// evaluations nest as deep as the tree and not as deep as a list is long.
    fn after_siblings(&'static self, last: Cursor<'_>, argument: &A) -> V {
        let unknown = |z: &Cursor<'_>| !is_known(Side::<_, true>(self), *z, argument.clone());
        let first = std::iter::successors(Some(last), |z| z.left())
            .take_while(unknown)
            .last();
        for sibling in std::iter::successors(first, |z| z.right()).take_while(|&z| z != last) {
            self.after(sibling, argument.clone());
        }
        self.after(last, argument.clone())
    }
}

/// The value before a node, or the one after it.
#[derive(Clone, Copy)]
struct Side<C, const AFTER: bool>(C);

impl<V: Clone + 'static, A: Argument, const AFTER: bool> Definition
    for Side<&'static Chained<V, A>, AFTER>
{
    type Argument = A;
    type Value = V;
    type Shared = ();

    fn address(self) -> usize {
        address(self.0) + usize::from(AFTER)
    }

    fn name(self) -> &'static str {
        self.0.name
    }

    fn has_cutoff(self) -> bool {
        self.0.equal.is_some()
    }

    fn is_same(self, old: &V, new: &V) -> bool {
        self.0.equal.is_some_and(|equal| equal(old, new))
    }

    fn compute(self, z: Cursor<'_>, argument: &A) -> Computed<V> {
        let this = self.0;
        if AFTER {
            let value = match z.last_child() {
                Some(last) => this.after_siblings(last, argument),
                None => this.entered(z, argument),
            };
            return ((this.exit)(z, argument, value), Origin::Equation);
        }
        match (z.left(), z.parent()) {
            (Some(left), _) => (this.after_siblings(left, argument), Origin::Equation),
            (None, Some(parent)) => (this.entered(parent, argument), Origin::Equation),
            (None, None) => ((this.start)(z, argument), Origin::Start),
        }
    }
}

impl<V, A> fmt::Debug for Chained<V, A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Chained").field(&self.name).finish()
    }
}
