//! What the equations of `attr!` and the typed accessors read from a zipper.

use std::any::{Any, TypeId};

use crate::attribute::AttrError;
use crate::node::{As, Form, NodeRef, Zippable};
use crate::tree::{NodeId, Source};
use crate::zipper::Cursor;

/// A node that patterns are matched against. It is looked up once for all the equations, so that
/// passing over one for another type costs a comparison.
#[derive(Debug)]
pub struct Subject<'a> {
    node: Cursor<'a>,
    shape: NodeRef<'a>,
    id: TypeId,
}

impl<'a> Subject<'a> {
    /// The node this many levels above `node`.
    #[inline(always)]
    #[must_use]
    pub fn above(mut node: Cursor<'a>, levels: usize) -> Option<Self> {
        for _ in 0..levels {
            node = node.parent()?;
        }
        let shape = node.shape();
        Some(Self {
            node,
            shape,
            id: shape.id(),
        })
    }

    /// The start of a pattern.
    #[inline]
    #[must_use]
    pub fn trail(&self) -> Trail<'a> {
        Trail::new(self.node)
    }

    /// The node, for a pattern that looks only at its constructor or its length.
    #[inline]
    #[must_use]
    pub fn peek<T: Any>(&self) -> Option<&'a T> {
        if self.id == TypeId::of::<T>() {
            self.shape.get()
        } else {
            None
        }
    }

    /// The node, for a pattern that looks into these `fields` if its constructor `fits`.
    #[inline]
    #[must_use]
    pub fn peek_into<T: Any>(
        &self,
        fields: &[&str],
        fits: impl FnOnce(&T) -> bool,
    ) -> Option<&'a T> {
        if fits(self.peek()?) {
            self.with_fields(fields).get()
        } else {
            None
        }
    }

    fn with_fields(&self, fields: &[&str]) -> NodeRef<'a> {
        // The children of a container of the user's own have no names.
        let name = |index| self.shape.outline().0.fields.get(index);
        self.node
            .node_through(|index| name(index).is_none_or(|name: &&str| fields.contains(name)))
    }

    /// The node, for a pattern that may look at any part of it.
    #[inline]
    #[must_use]
    pub fn peek_all<T: Any>(&self) -> Option<&'a T> {
        self.peek::<T>()?;
        self.node.node().get()
    }
}

/// How far a pattern of `attr!` has got. It records what the pattern reads.
#[derive(Clone, Copy, Debug)]
pub struct Trail<'a> {
    node: Cursor<'a>,
    /// The pattern is inside a leaf or a skipped field, which change only with `node` itself.
    inside: bool,
}

impl<'a> Trail<'a> {
    /// At the start of a pattern.
    #[inline]
    #[must_use]
    pub fn new(node: Cursor<'a>) -> Self {
        Self {
            node,
            inside: false,
        }
    }

    /// Whether the pattern has come to `z`.
    #[inline]
    #[must_use]
    pub fn is_at(self, z: Cursor<'a>) -> bool {
        !self.inside && self.node == z
    }

    /// Whether `z` is among the [`cursors`](Self::cursors).
    #[inline]
    #[must_use]
    pub fn is_around(self, z: Cursor<'a>, before: usize, after: usize) -> bool {
        z.parent().is_some_and(|parent| self.is_at(parent))
            && z.index()
                .is_some_and(|index| index >= before && index + after < self.node.child_count())
    }

    /// Records a read of the constructor.
    #[inline]
    pub fn read_shape(self) {
        self.node.read_shape();
    }

    /// Records a read of a sequence's length.
    #[inline]
    pub fn read_length(self) {
        _ = self.node.child_count();
    }

    /// Records a read of everything here.
    #[inline]
    pub fn read_value(self) {
        if !self.inside {
            self.node.read(Source::Subtree);
        }
    }

    /// Goes on into a field.
    #[inline]
    #[must_use]
    pub fn field(self, name: &str) -> Self {
        if self.inside {
            return self;
        }
        let production = self.node.shape().outline().0;
        // In a container of the user's own, any field may hold any of the children.
        if production.form == Form::Sequence {
            self.read_value();
        }
        self.element(
            production
                .fields
                .iter()
                .position(|field| *field == name)
                .unwrap_or(usize::MAX),
        )
    }

    /// Goes on into the numbered field that is `back` places before the last.
    #[must_use]
    pub fn field_from_end(self, back: usize) -> Self {
        let production = self.node.shape().outline().0;
        let last = production
            .fields
            .iter()
            .chain(production.closed)
            .filter_map(|name| name.parse::<usize>().ok())
            .max();
        self.field(&last.unwrap_or(0).wrapping_sub(back).to_string())
    }

    /// Goes on into a child.
    #[inline]
    #[must_use]
    pub fn element(self, index: usize) -> Self {
        let child = (!self.inside).then(|| self.node.child(index)).flatten();
        child.map_or(
            Self {
                inside: true,
                ..self
            },
            Self::new,
        )
    }

    /// `z.of(part)`, where the trail leads from `z` to a variable called as `part` is. The user's own
    /// variable may have hidden that one, so the address decides.
    #[must_use]
    #[track_caller]
    pub fn of<T: Zippable>(self, z: Cursor<'a>, part: &T) -> Cursor<'a> {
        let here = self
            .node
            .shape()
            .get()
            .is_some_and(|node| std::ptr::eq(node, T::Adaptor::node(part)));
        if here && !self.inside {
            self.node
        } else {
            z.of(part)
        }
    }

    /// The cursor for the binding `name`.
    ///
    /// # Panics
    /// With an [`AttrError`], if the binding is not on a node.
    #[inline]
    #[must_use]
    #[track_caller]
    pub fn cursor(self, name: &str) -> Cursor<'a> {
        if self.inside {
            AttrError::no_cursor(name, self.node);
        }
        self.node
    }

    /// The cursors for the binding `name`, on the elements of a sequence but for some at its ends.
    #[must_use]
    #[track_caller]
    pub fn cursors(self, name: &str, before: usize, after: usize) -> Vec<Cursor<'a>> {
        self.cursor(name)
            .children()
            .skip(before)
            .rev()
            .skip(after)
            .rev()
            .collect()
    }
}

/// The value of a reference attribute, as the user sees it.
pub trait Reference<'a> {
    /// The same, without a lifetime.
    type Stored;

    /// For the cache.
    fn store(self) -> Self::Stored;

    /// From the cache. The value has read the shape of its node, so that node exists.
    fn load(stored: Self::Stored, z: Cursor<'a>) -> Self;
}

impl<'a> Reference<'a> for Cursor<'a> {
    type Stored = NodeId;

    #[inline]
    fn store(self) -> NodeId {
        self.id()
    }

    #[inline]
    fn load(stored: NodeId, z: Self) -> Self {
        z.resolve(stored)
            .expect("a cached reference is to a node that exists")
    }
}

impl<'a, R: Reference<'a>> Reference<'a> for Option<R> {
    type Stored = Option<R::Stored>;

    #[inline]
    fn store(self) -> Self::Stored {
        self.map(R::store)
    }

    #[inline]
    fn load(stored: Self::Stored, z: Cursor<'a>) -> Self {
        stored.map(|stored| R::load(stored, z))
    }
}

impl<'a, R: Reference<'a>> Reference<'a> for Vec<R> {
    type Stored = Vec<R::Stored>;

    fn store(self) -> Self::Stored {
        self.into_iter().map(R::store).collect()
    }

    fn load(stored: Self::Stored, z: Cursor<'a>) -> Self {
        stored
            .into_iter()
            .map(|stored| R::load(stored, z))
            .collect()
    }
}

/// The node, if it is a `T` with the constructor at this index. Only then is all of it read.
#[inline]
#[must_use]
pub fn typed<T: Any>(z: Cursor<'_>, production: usize) -> Option<&T> {
    z.read_shape();
    (z.is::<T>() && z.shape().outline().0.index == production)
        .then(|| z.get())
        .flatten()
}
