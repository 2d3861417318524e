//! Helpers for patterns, and for printing leaves.

use std::any::{Any, type_name};
use std::fmt;
use std::rc::Rc;
use std::sync::Arc;

use crate::node::{Shape, short_type_name};
use crate::tree::{NodeId, Source};
use crate::zipper::Cursor;

/// `Peel(reference).peel()` sees through one `Box`, `Rc` or `Arc`, if there is one.
#[derive(Debug)]
pub struct Peel<R>(pub R);

macro_rules! peels {
    ($($pointer:ident [$($bound:ident)?] $unique:expr),*) => {$(
        impl<'a, T: ?Sized> Peel<&'a $pointer<T>> {
            /// See the type.
            #[inline(always)]
            #[must_use]
            pub fn peel(self) -> &'a T {
                self.0
            }
        }

        impl<'a, T: $($bound)?> Peel<&'a mut $pointer<T>> {
            /// See the type. A shared pointer is unshared.
            #[inline(always)]
            #[must_use]
            pub fn peel_mut(self) -> &'a mut T {
                $unique(self.0)
            }
        }
    )*};
}

peels!(Box [] Box::as_mut, Rc [Clone] Rc::make_mut, Arc [Clone] Arc::make_mut);

/// The fallback of [`Peel`].
pub trait PeelAny<'a, T: ?Sized> {
    /// The reference itself.
    fn peel(self) -> &'a T;
}

impl<'a, T: ?Sized> PeelAny<'a, T> for Peel<&'a T> {
    #[inline(always)]
    fn peel(self) -> &'a T {
        self.0
    }
}

/// The fallback of [`Peel`].
pub trait PeelAnyMut<'a, T: ?Sized> {
    /// The reference itself.
    fn peel_mut(self) -> &'a mut T;
}

impl<'a, T: ?Sized> PeelAnyMut<'a, T> for Peel<&'a mut T> {
    #[inline(always)]
    fn peel_mut(self) -> &'a mut T {
        self.0
    }
}

/// `Traverses(node).into_field(name)` says whether traversals go below that field of the node.
/// An empty name is a field whose position the macro does not know.
#[derive(Debug)]
pub struct Traverses<'a, T: ?Sized>(pub &'a T);

impl<T: Shape> Traverses<'_, T> {
    /// See the type.
    #[inline(always)]
    #[must_use]
    pub fn into_field(self, name: &str) -> bool {
        let closed = self.0.production().closed;
        !T::LEAF && (closed.is_empty() || !name.is_empty() && !closed.contains(&name))
    }
}

/// The fallback of [`Traverses`].
pub trait TraversesAny: Sized {
    /// A type without a shape is inside a leaf.
    #[inline(always)]
    fn into_field(self, _: &str) -> bool {
        false
    }
}

impl<T: ?Sized> TraversesAny for Traverses<'_, T> {}

/// `Shown(value).show(f)` prints with `Debug` if the type has it.
#[derive(Debug)]
pub struct Shown<'a, T>(pub &'a T);

impl<'a, T: Any> Shown<'a, T> {
    /// For a value whose type the caller knows.
    #[must_use]
    pub fn of(value: &'a dyn Any) -> Self {
        Self(
            value
                .downcast_ref()
                .expect("a leaf is printed by its own field"),
        )
    }
}

impl<T: fmt::Debug> Shown<'_, T> {
    /// See the type.
    ///
    /// # Errors
    /// Those of `f`.
    pub fn show(self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}", self.0)
    }
}

/// The fallback of [`Shown`].
pub trait ShowAny {
    /// Prints the name of the type.
    ///
    /// # Errors
    /// Those of `f`.
    fn show(self, f: &mut fmt::Formatter<'_>) -> fmt::Result;
}

impl<T> ShowAny for Shown<'_, T> {
    fn show(self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "<{}>", short_type_name(type_name::<T>()))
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

    /// The node, for a pattern to look at its constructor.
    #[inline]
    #[must_use]
    pub fn peek<T: Any>(self) -> Option<&'a T> {
        self.node.node().get()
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
        let fields = if self.inside {
            &[]
        } else {
            self.node.node().outline().0.fields
        };
        self.element(
            fields
                .iter()
                .position(|field| *field == name)
                .unwrap_or(usize::MAX),
        )
    }

    /// Goes on into the numbered field that is `back` places before the last.
    #[must_use]
    pub fn field_from_end(self, back: usize) -> Self {
        let production = self.node.node().outline().0;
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

    /// The cursor for the binding `name`.
    ///
    /// # Panics
    /// If the binding is not on a node.
    #[inline]
    #[must_use]
    #[track_caller]
    pub fn cursor(self, name: &str) -> Cursor<'a> {
        assert!(
            !self.inside,
            "`{name}` is in a skipped field or inside a leaf of {:?}, so it has no cursor; write `ref {name}`",
            self.node
        );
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
    (z.is::<T>() && z.node().outline().0.index == production)
        .then(|| z.get())
        .flatten()
}

/// What `child in Pattern` binds: a cursor, or those of the rest of a sequence.
pub trait Holds<'a> {
    /// Whether `z` is among them.
    fn holds(&self, z: Cursor<'a>) -> bool;
}

impl<'a> Holds<'a> for Cursor<'a> {
    #[inline]
    fn holds(&self, z: Self) -> bool {
        *self == z
    }
}

impl<'a> Holds<'a> for Vec<Cursor<'a>> {
    fn holds(&self, z: Cursor<'a>) -> bool {
        self.contains(&z)
    }
}

/// Stands where a pattern that has matched would fail.
#[cold]
pub fn matched() -> ! {
    unreachable!("the pattern has matched before")
}
