//! Attributes whose value is a tree.

use std::fmt;

use super::engine::{Computed, Origin, ask};
use super::error::AttrError;
use super::table::{Argument, Definition, address};
use crate::node::Zippable;
use crate::tree::SlotId;
use crate::zipper::Cursor;

/// An attribute whose value is a new tree of type `T`, with attributes of its own.
///
/// The parent of the new tree's root is the node that made it, so it inherits from there. It is not
/// one of that node's children: traversals of the main tree do not enter it.
///
/// ```
/// use ztrategic::attribute::HigherOrder;
/// use ztrategic::prelude::*;
///
/// static RANGE: HigherOrder<Vec<i32>> =
///     HigherOrder::new("range", |z, ()| z.get().map(|&n| (0..n).collect()));
///
/// let zipper = Zipper::new(3);
/// let range = RANGE.with(zipper.cursor(), ());
/// assert_eq!((range.child_count(), range.parent()), (3, Some(zipper.cursor())));
/// ```
#[must_use]
pub struct HigherOrder<T, A = ()> {
    name: &'static str,
    equations: fn(Cursor<'_>, &A) -> Option<T>,
}

impl<T: Zippable, A: Argument> HigherOrder<T, A> {
    /// An attribute whose `equations` return `None` where none applies.
    pub const fn new(name: &'static str, equations: fn(Cursor<'_>, &A) -> Option<T>) -> Self {
        Self { name, equations }
    }

    /// The root of the tree that `z` makes for `argument`.
    ///
    /// # Panics
    /// With an [`AttrError`], if the grammar has a mistake.
    #[must_use]
    pub fn with<'a>(&'static self, z: Cursor<'a>, argument: A) -> Cursor<'a> {
        Cursor::new(z.tree, ask(self, z, argument), true)
    }
}

impl<T: Zippable, A: Argument> Definition for &'static HigherOrder<T, A> {
    type Argument = A;
    /// The root of the tree.
    type Value = SlotId;
    type Shared = ();

    fn address(self) -> usize {
        address(self)
    }

    fn name(self) -> &'static str {
        self.name
    }

    fn compute(self, z: Cursor<'_>, argument: &A) -> Computed<SlotId> {
        let tree = (self.equations)(z, argument)
            .unwrap_or_else(|| AttrError::missing(self.name, z, false).raise(z));
        // No walk down leads to the new tree, so it cannot be carried along with `z`.
        z.read_context();
        let slot = z.slot();
        let store = &mut *z.tree.store.borrow_mut();
        (
            z.tree.nodes.graft(store, slot, Box::new(tree)),
            Origin::Equation,
        )
    }

    fn discard(root: SlotId, (): &mut ()) -> Option<SlotId> {
        Some(root)
    }
}

impl<T, A> fmt::Debug for HigherOrder<T, A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("HigherOrder").field(&self.name).finish()
    }
}
