//! Attributes that are threaded through the tree.

use std::fmt;

use super::engine::{Computed, Cycle, Key, is_known, memoised};
use super::table::Argument;
use crate::zipper::Cursor;

type Update<V, A> = fn(Cursor<'_>, &A, V) -> V;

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
    entry: Update<V, A>,
    exit: Update<V, A>,
}

impl<V: Clone + 'static, A: Argument> Chained<V, A> {
    /// An attribute that has the value `start` before the root, and that no node changes.
    pub const fn new(name: &'static str, start: fn(Cursor<'_>, &A) -> V) -> Self {
        Self {
            name,
            start,
            entry: |_, _, value| value,
            exit: |_, _, value| value,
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

    /// The value that arrives at `z`.
    pub fn before(&'static self, z: Cursor<'_>, argument: A) -> V {
        memoised(
            Key::new(&self.entry, self.name),
            &Cycle::Forbidden,
            z,
            argument,
            |z, argument| {
                Computed::Evaluated(match (z.left(), z.parent()) {
                    (Some(left), _) => self.after_siblings(left, argument),
                    (None, Some(parent)) => self.entered(parent, argument),
                    (None, None) => (self.start)(z, argument),
                })
            },
        )
    }

    /// The value that leaves `z`, when everything below it has had its turn.
    pub fn after(&'static self, z: Cursor<'_>, argument: A) -> V {
        memoised(
            self.after_key(),
            &Cycle::Forbidden,
            z,
            argument,
            |z, argument| {
                let value = match z.last_child() {
                    Some(last) => self.after_siblings(last, argument),
                    None => self.entered(z, argument),
                };
                Computed::Evaluated((self.exit)(z, argument, value))
            },
        )
    }

    fn after_key(&'static self) -> Key {
        Key::new(&self.exit, self.name)
    }

    fn entered(&'static self, z: Cursor<'_>, argument: &A) -> V {
        (self.entry)(z, argument, self.before(z, argument.clone()))
    }

    /// The value after `last`. Its unknown left siblings are asked first and in order, so that
    /// evaluations nest as deep as the tree and not as deep as a list is long.
    fn after_siblings(&'static self, last: Cursor<'_>, argument: &A) -> V {
        let unknown = |z: &Cursor<'_>| !is_known::<A, V>(self.after_key(), *z, argument.clone());
        let first = std::iter::successors(Some(last), |z| z.left())
            .take_while(unknown)
            .last();
        for sibling in std::iter::successors(first, |z| z.right()).take_while(|&z| z != last) {
            self.after(sibling, argument.clone());
        }
        self.after(last, argument.clone())
    }
}

impl<V, A> fmt::Debug for Chained<V, A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Chained").field(&self.name).finish()
    }
}
