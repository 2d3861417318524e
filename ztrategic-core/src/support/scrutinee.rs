//! The node that the equations of `attr!` are tried on.

use std::any::{Any, TypeId};

use super::locator::Locator;
use crate::stack::out_of_line;
use crate::zipper::Cursor;

/// A node that patterns are matched against. It is looked up once for all the equations, so that
/// passing over one for another type costs a comparison.
#[derive(Clone, Copy, Debug)]
pub struct Scrutinee<'a> {
    node: Cursor<'a>,
    /// Only its shape may be read.
    value: &'a dyn Any,
    id: TypeId,
}

/// The type that a scrutinee is taken for before the first equation.
#[derive(Debug)]
pub enum Untried {}

impl<'a> Scrutinee<'a> {
    /// The node this many levels above `node`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    #[must_use]
    pub fn above(mut node: Cursor<'a>, levels: usize) -> Option<Self> {
        for _ in 0..levels {
            node = node.parent()?;
        }
        let value = node.shape().value;
        let id = value.type_id();
        Some(Self { node, value, id })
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
        match scrutinee {
            Some(Self { value, id, .. }) if id == TypeId::of::<T>() => value.downcast_ref(),
            _ => None,
        }
    }

    /// The start of a pattern.
    #[cfg_attr(not(debug_assertions), inline(always))]
    #[must_use]
    pub fn locator(self) -> Locator<'a> {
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
        } else if node.tree.has_breaks() {
            out_of_line(move || through_fields(node, fields)).downcast_ref()
        } else {
            Some(peeked)
        }
    }

    /// The same for a pattern that may look at any part of it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    #[must_use]
    pub fn whole<T: Any>(self, peeked: &'a T) -> Option<&'a T> {
        let node = self.node;
        if node.tree.has_breaks() {
            out_of_line(move || node.node()).get()
        } else {
            Some(peeked)
        }
    }
}

fn through_fields<'a>(node: Cursor<'a>, fields: &[&str]) -> &'a dyn Any {
    // The children of a container of the user's own have no names.
    let name = |index| node.shape().outline().0.fields.get(index);
    (node.node_through(|index| name(index).is_none_or(|name: &&str| fields.contains(name)))).value
}
