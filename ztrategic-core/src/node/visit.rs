//! What the one walk over a type's fields talks to.
//!
//! [`Shape::children`] is generic in its visitor, and there are three kinds. A small grammar is walked by one
//! that is compiled for the strategy. Any grammar can be walked by [`WalkRef`](super::WalkRef), which is
//! compiled once. [`SeekRef`](super::SeekRef) picks out one child.

use std::any::{Any, TypeId};

use super::adaptor::Shape;
use super::erased::Type;
use super::pointers::{Counted, Rooted};
use super::sequences::Sequence;
use super::walk::{WalkMut, WalkRef};

/// What a walk does with a child.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Route {
    /// Leaves it out, with all that is below it.
    Pass,
    /// Goes on to its children, and does nothing else there.
    Through,
    /// Hands it to the visitor.
    Call,
}

/// Chooses the children that a walk takes, and their order.
pub trait Visit {
    /// Whether [`is_mirrored`](Self::is_mirrored) can be true. If not, no code is made for that order.
    const MIRRORS: bool;

    /// Whether a derived type with children is left to [`VisitRef::enter`] or [`VisitMut::enter`].
    const BY_TABLE: bool = false;

    /// Whether to go right to left.
    #[inline]
    fn is_mirrored(&self) -> bool {
        Self::MIRRORS
    }

    /// The route for the child at `index`, whose type is `id`, and which may be known to be `childless`.
    fn route(&self, index: usize, id: TypeId, childless: bool) -> Route;

    /// Hears that the walk stopped below the child at `index`, which it went through. Returns `true`.
    #[inline]
    fn stopped_in(&mut self, _index: usize) -> bool {
        true
    }
}

/// Receives shared references to children.
pub trait VisitRef<'t>: Visit {
    /// Takes a child. Returns whether to stop.
    fn call<A: Shape<T>, T: Clone + 'static>(
        &mut self,
        index: usize,
        node: &'t T,
        ty: &'static Type,
    ) -> bool;

    /// Takes a child together with its [`Shape::enter`], so that the code for that is made only once.
    fn enter<T: Any>(
        &mut self,
        _: usize,
        _: &'t T,
        _: fn(&'t T, usize, &mut WalkRef<'t, '_>) -> bool,
    ) -> bool {
        false
    }

    /// Hears that the child at `index` is behind a counted pointer, before it is offered.
    #[inline]
    fn counted(&mut self, _index: usize, _: impl FnOnce() -> Counted) {}
}

/// Receives unique references to children. Each method that takes one returns whether to stop.
pub trait VisitMut<'t>: Visit {
    /// Takes a child.
    fn call<A: Shape<T>, T: Clone + 'static>(
        &mut self,
        index: usize,
        node: &'t mut T,
        ty: &'static Type,
    ) -> bool;

    /// Like [`VisitRef::enter`].
    fn enter<T: Any>(
        &mut self,
        _: usize,
        _: &mut T,
        _: fn(&mut T, usize, &mut WalkMut<'_>) -> bool,
    ) -> bool {
        false
    }

    /// Whether a counted pointer goes to [`pointer`](Self::pointer). If not, it is made unique and followed.
    #[inline]
    fn takes_pointer(&self, is_shared: bool) -> bool {
        is_shared
    }

    /// Takes a child together with its counted pointer.
    fn pointer(&mut self, index: usize, pointer: &'t mut dyn Rooted) -> bool;

    /// Takes the elements of a user's container, which lends out only one at a time.
    fn elements<S: Sequence>(&mut self, sequence: &'t mut S) -> bool;
}
