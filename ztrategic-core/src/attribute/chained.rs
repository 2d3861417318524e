//! Attributes that are threaded through the tree.

use std::cell::Cell;
use std::fmt;

use super::cache::{
    Argument, Computed, Definition, Equal, Origin, Role, address, ask, ensure, speculate,
    unrecorded,
};
use crate::tree::SlotId;
use crate::zipper::Cursor;

/// How a node changes the value.
enum Advance<V, A> {
    Eager(fn(Cursor<'_>, &A, V) -> V),
    /// It asks for the value that arrives only if it needs that.
    Lazy(Lazy<V, A>),
}

type Lazy<V, A> = fn(Cursor<'_>, &A, &dyn Fn() -> V) -> V;

impl<V, A> Advance<V, A> {
    fn apply(&self, z: Cursor<'_>, argument: &A, arriving: impl Fn() -> V) -> V {
        match self {
            Self::Eager(advance) => advance(z, argument, arriving()),
            Self::Lazy(advance) => advance(z, argument, &arriving),
        }
    }
}

/// The nesting from which a value is not followed back from sibling to sibling.
const FAR_BACK: u32 = 1 << 10;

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
            entry: Advance::Eager(|_, _, value| value),
            exit: Advance::Eager(|_, _, value| value),
            equal: None,
        }
    }

    /// Sets how a node changes the value before its children get it.
    pub const fn on_entry(self, entry: fn(Cursor<'_>, &A, V) -> V) -> Self {
        Self {
            entry: Advance::Eager(entry),
            ..self
        }
    }

    /// Sets how a node changes the value after its children have had it.
    pub const fn on_exit(self, exit: fn(Cursor<'_>, &A, V) -> V) -> Self {
        Self {
            exit: Advance::Eager(exit),
            ..self
        }
    }

    /// Sets both, as functions that can start afresh without the value that arrives.
    #[doc(hidden)]
    pub const fn __lazily(self, entry: Lazy<V, A>, exit: Lazy<V, A>) -> Self {
        Self {
            entry: Advance::Lazy(entry),
            exit: Advance::Lazy(exit),
            ..self
        }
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
        ask(Side::<_, false>(self), &z, argument)
    }

    /// The value that leaves `z`, when everything below it has had its turn.
    pub fn after(&'static self, z: Cursor<'_>, argument: A) -> V {
        ask(Side::<_, true>(self), &z, argument)
    }

    fn entered(&'static self, z: Cursor<'_>, argument: &A) -> V {
        (self.entry).apply(z, argument, || self.before(z, argument.clone()))
    }

    /// The value after `last`. If many evaluations are nested already, the unknown left siblings are evaluated first and
    /// in order, so that evaluations nest as deep as the tree and not as deep as a list is long.
    fn after_siblings(&'static self, last: Cursor<'_>, argument: &A) -> V {
        let (tree, slot) = (last.tree, last.slot());
        let seat = tree.shadow.borrow().slots.seat(slot);
        if let Some((parent, index)) = seat.filter(|_| tree.cache.stack.depth() > FAR_BACK)
            && let table = tree.cache.tables.of(Side::<_, true>(self))
            && table.shared.get() != Some(parent)
        {
            let siblings = Cursor::new(tree, parent, true).unread_children();
            let is_known = |index| {
                table
                    .find(siblings.slot(index), argument)
                    .is_some_and(|at| table.is_known(at.row))
            };
            let first = (0..=index)
                .rfind(|&index| is_known(index))
                .map_or(0, |known| known + 1);
            // One of them may start afresh, and then a failure before it does not count.
            let all =
                || (first..index).for_each(|index| ensure(table, &siblings.at(index), argument));
            unrecorded(tree, || {
                if !speculate(tree, all) {
                    table.shared.set(Some(parent));
                }
            });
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
    /// The last parent among whose children evaluating in order has failed. It is not tried there again.
    type Shared = Cell<Option<SlotId>>;

    fn address(self) -> usize {
        address(self.0, usize::from(AFTER))
    }

    fn name(self) -> &'static str {
        self.0.name
    }

    fn shared(self) -> Self::Shared {
        Cell::new(None)
    }

    fn role(self) -> Role {
        Role::cutting_off(self.0.equal.is_some())
    }

    fn is_same(self, old: &V, new: &V) -> bool {
        self.0.equal.is_some_and(|equal| equal(old, new))
    }

    fn compute(self, z: Cursor<'_>, argument: &A) -> Computed<V> {
        let this = self.0;
        if AFTER {
            let below = || match z.last_child() {
                Some(last) => this.after_siblings(last, argument),
                None => this.entered(z, argument),
            };
            return (this.exit.apply(z, argument, below), Origin::Equation);
        }
        z.tree.cache.read_context();
        if let Some(left) = z.left() {
            return (this.after_siblings(left, argument), Origin::Equation);
        }
        match z.parent() {
            Some(parent) => (this.entered(parent, argument), Origin::Equation),
            None => ((this.start)(z, argument), Origin::Start),
        }
    }
}

impl<V, A> fmt::Debug for Chained<V, A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Chained").field(&self.name).finish()
    }
}
