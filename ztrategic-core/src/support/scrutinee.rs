//! The node that the equations of `attr!` are tried on.

use std::any::{Any, TypeId};

use super::locator::Locator;
use crate::zipper::Cursor;

/// A node that patterns are matched against.
#[derive(Clone, Copy, Debug)]
pub struct Scrutinee<'s, 'a> {
    node: &'s Cursor<'a>,
}

/// The type that a scrutinee is taken for before the first equation.
#[derive(Debug)]
pub enum Untried {}

/// The node this many levels above `node`.
#[cfg_attr(not(debug_assertions), inline(always))]
#[must_use]
pub fn ancestor<'a>(node: &Cursor<'a>, levels: usize) -> Option<Cursor<'a>> {
    (1..levels).try_fold(node.parent()?, |node, _| node.parent())
}

impl<'s, 'a> Scrutinee<'s, 'a> {
    /// That of a cursor, if there is one.
    #[cfg_attr(not(debug_assertions), inline(always))]
    #[must_use]
    pub fn of(node: Option<&'s Cursor<'a>>) -> Option<Self> {
        Some(Self { node: node? })
    }

    /// The node if it is a `T`, for a pattern that looks only at its constructor or its length.
    ///
    /// `last` is the answer for the pattern before. Which types are equal is a constant, so a run of
    /// patterns for one type takes one cast, and the compiler sees one `match` on the constructor.
    #[cfg_attr(not(debug_assertions), inline(always))]
    #[must_use]
    pub fn peek<T: Any, L: Any>(scrutinee: Option<Self>, last: Option<&'a L>) -> Option<&'a T> {
        if TypeId::of::<T>() == TypeId::of::<L>() {
            return <dyn Any>::downcast_ref(last?);
        }
        let node = scrutinee?.node;
        // The size tells most types apart without a call. A stand-in has that of its sequence.
        if node.shape.ty.size != size_of::<T>() {
            return None;
        }
        (node.shape.value.downcast_ref()).or_else(|| behind_stand_in(node))
    }

    /// The start of a pattern.
    #[cfg_attr(not(debug_assertions), inline(always))]
    #[must_use]
    pub fn locator(self) -> Locator<'s, 'a> {
        Locator::new(self.node)
    }

    /// The node that was [peeked](Self::peek) at, for a pattern that looks into these `fields` if its
    /// constructor `fits`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    #[must_use]
    pub fn with_fields<T: Any>(
        self,
        peeked: &'a T,
        fields: &[&str],
        fits: impl FnOnce(&T) -> bool,
    ) -> Option<&'a T> {
        let node = self.node;
        if !fits(peeked) {
            None
        } else if node.tree.cache.is_editable && node.tree.shadow.borrow().trail.has_breaks() {
            through_fields(node, fields).map_or(Some(peeked), <dyn Any>::downcast_ref)
        } else {
            Some(peeked)
        }
    }

    /// The same for a pattern that may look at any part of it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    #[must_use]
    pub fn whole<T: Any>(self, peeked: &'a T) -> Option<&'a T> {
        let node = self.node;
        if node.tree.cache.is_editable {
            node.node().get()
        } else {
            Some(peeked)
        }
    }
}

/// The node with the whole of these fields, if the one that the cursor has lacks some of it.
#[inline(never)]
fn through_fields<'a>(node: &Cursor<'a>, fields: &[&str]) -> Option<&'a dyn Any> {
    // The children of a container of the user's own have no names.
    let index = node.way_to_break()?;
    let name = node.shape.outline().0.fields.get(index);
    name.is_none_or(|name| fields.contains(name))
        .then(|| node.node().value)
}

/// The node if it is a `T` all the same: a sequence that is in the middle of its splices.
#[cold]
#[inline(never)]
fn behind_stand_in<'a, T: Any>(node: &Cursor<'a>) -> Option<&'a T> {
    (node.shape.id() == TypeId::of::<T>()).then(|| node.node().get())?
}
