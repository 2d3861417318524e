//! Attributes whose value is a tree.

use std::cell::{Cell, RefCell};
use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};

use super::cache::{AnyTree, Argument, Computed, Definition, Origin, address, ask};
use super::error::{AttrError, Raise};
use super::heads::Heads;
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
    heads: Option<Heads>,
    raise: Raise,
}

impl<T: Zippable, A: Argument> HigherOrder<T, A> {
    /// An attribute whose `equations` return `None` where none applies.
    pub const fn new(name: &'static str, equations: fn(Cursor<'_>, &A) -> Option<T>) -> Self {
        Self {
            name,
            equations,
            heads: None,
            raise: |message| panic!("{message}"),
        }
    }

    /// Promises that it has no patterns but those with these heads.
    #[doc(hidden)]
    pub const fn __heads(self, heads: Heads) -> Self {
        Self {
            heads: Some(heads),
            ..self
        }
    }

    /// Says how to panic for a missing equation.
    #[doc(hidden)]
    pub const fn __raising(self, raise: Raise) -> Self {
        Self { raise, ..self }
    }

    /// The root of the tree that `z` makes for `argument`.
    ///
    /// # Panics
    /// With an [`AttrError`], if the grammar has a mistake.
    #[must_use]
    pub fn with<'a>(&'static self, z: Cursor<'a>, argument: A) -> Cursor<'a> {
        let inquiry = &z.tree.cache.inquiry;
        if inquiry.is_open.take() && z.tree.cache.stack.depth() == 0 {
            inquiry.answer.replace(Some(Expansion {
                heads: self.heads,
                root: Box::new(move |z| ask(self, &z, argument.clone())),
            }));
            return z;
        }
        let root = ask(self, &z, argument)
            .unwrap_or_else(|| AttrError::no_equation(self.name, z, false, self.raise));
        Cursor::new(z.tree, root, true)
    }
}

impl<T: Zippable, A: Argument> Definition for &'static HigherOrder<T, A> {
    type Argument = A;
    /// The root of the tree, if an equation applies.
    type Value = Option<SlotId>;
    type Shared = ();

    fn address(self) -> usize {
        address(self, 0)
    }

    fn name(self) -> &'static str {
        self.name
    }

    fn shared(self) {}

    fn compute(self, z: Cursor<'_>, argument: &A) -> Computed<Option<SlotId>> {
        let Some(made) = (self.equations)(z, argument) else {
            return (None, Origin::Copy);
        };
        let (tree, slot) = (z.tree, z.slot());
        // No walk down leads to the new tree, so it cannot be carried along with `z`.
        tree.cache.read_context();
        tree.shadow.borrow_mut().slots.set_type(slot, z.shape.ty);
        let root = (tree.nodes).graft(&mut tree.shadow.borrow_mut(), slot, Box::new(made));
        (Some(root), Origin::Equation)
    }

    fn discard(self, tree: &AnyTree<'_>, root: Option<SlotId>) {
        root.into_iter().for_each(|root| tree.cache.orphan(root));
    }
}

/// A higher-order attribute, as a collection that includes its trees needs it.
pub(super) struct Expansion {
    pub(super) heads: Option<Heads>,
    /// The root of the tree that a node makes, if it has an equation.
    pub(super) root: Box<dyn Fn(Cursor<'_>) -> Option<SlotId>>,
}

/// An attribute is named by its function, which hides its description. So the function is called on a tree of its own
/// with an inquiry open, and the attribute describes itself instead of being evaluated.
#[derive(Default)]
pub(crate) struct Inquiry {
    is_open: Cell<bool>,
    answer: RefCell<Option<Expansion>>,
}

impl Expansion {
    /// The attribute that `function` asks for, if it is a higher-order one and that is all it does.
    pub(super) fn of(function: fn(Cursor<'_>) -> Cursor<'_>) -> Option<Self> {
        Cursor::scope(&(), |z| {
            z.tree.cache.inquiry.is_open.set(true);
            // Any other function may fail on this tree in any way.
            let result = catch_unwind(AssertUnwindSafe(|| z.catch(function)));
            crate::cancel::poll();
            result.ok()?.ok().filter(|&same| same == z)?;
            z.tree.cache.inquiry.answer.take()
        })
    }
}

impl<T, A> fmt::Debug for HigherOrder<T, A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("HigherOrder").field(&self.name).finish()
    }
}
