//! What the one walk over a type's fields talks to.
//!
//! [`Shape::children`] is generic in its visitor. A small grammar is walked by one that hands each node to the
//! strategy with its type. Any grammar can be walked by `WalkRef`, which is compiled once, or by `Tailored`, which is
//! the same walk for one pass. `SeekRef` picks out one child.

use std::any::{Any, TypeId};
use std::marker::PhantomData;

use super::adaptor::{As, Shape};
use super::erased::Type;
use super::pointers::{Counted, Rooted};
use super::sequences::Sequence;
use super::walk::Next;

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

/// Where the children of a node are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Below {
    /// It has none.
    Nothing,
    /// In the node itself, so the way there is short.
    Inline,
    /// Behind a pointer, as in a `Vec`. Every cycle of types has such a step.
    Apart,
}

/// Chooses the children that a walk takes, and their order.
pub trait Visit: Sized {
    /// Whether [`is_mirrored`](Self::is_mirrored) can be true. If not, no code is made for that order.
    const MIRRORS: bool;

    /// Whether it goes on below a child by itself. Otherwise every child that is not passed by is called for.
    const DESCENDS: bool = false;

    /// Whether it is compiled for one pass. It then takes no container, and checks the stack only where it follows a
    /// pointer.
    const TAILORED: bool = false;

    /// Whether to go right to left.
    #[inline]
    fn is_mirrored(&self) -> bool {
        Self::MIRRORS
    }

    /// The route for the child at `index`, whose type is `id`.
    fn route(&self, index: usize, id: TypeId, below: Below) -> Route;

    /// Whether a field behind a pointer must go to [`VisitRef::deeper`] or [`VisitMut::deeper`].
    #[inline]
    fn needs_stack(&self) -> bool {
        false
    }

    /// Hears that the walk stopped at or below the child at `index`. Returns `true`, if that can happen.
    #[inline]
    fn stopped_in(&mut self, _index: usize) -> bool {
        true
    }
}

/// Receives shared references to children.
pub trait VisitRef<'t>: Visit {
    /// What takes a child of a derived type that has children itself.
    type Derived<A: Shape<T>, T: Clone + 'static>: TakeRef<'t, Self, T>;

    /// Takes a child. Returns whether to stop.
    fn call<A: Shape<T>, T: Clone + 'static>(
        &mut self,
        index: usize,
        node: &'t T,
        ty: &'static Type,
    ) -> bool;

    /// Takes a field for which there is no room on the stack.
    fn deeper<A: As<F>, F>(&mut self, _index: usize, _: &'t F) -> bool {
        false
    }

    /// Whether the child at `index`, which is behind this counted pointer, is to be offered.
    #[inline]
    fn follows(&mut self, _index: usize, _: impl FnOnce() -> Counted) -> bool {
        true
    }
}

/// Receives unique references to children. Each method that takes one returns whether to stop.
pub trait VisitMut<'t>: Visit {
    /// Like [`VisitRef::Derived`].
    type Derived<A: Shape<T>, T: Clone + 'static>: TakeMut<'t, Self, T>;

    /// Takes a child.
    fn call<A: Shape<T>, T: Clone + 'static>(
        &mut self,
        index: usize,
        node: &'t mut T,
        ty: &'static Type,
    ) -> bool;

    /// Like [`VisitRef::deeper`].
    fn deeper<A: As<F>, F>(&mut self, _index: usize, _: &mut F) -> bool {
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

/// `As::offer` or `As::offer_mut` for a field that is behind a pointer.
macro_rules! offer_apart {
    ($adaptor:ty, $type:ty, $offer:ident($field:expr, $index:expr, $visitor:ident)) => {
        if V::TAILORED
            && !<<$adaptor as As<$type>>::Shape as $crate::node::Shape<_>>::LEAF
            && $visitor.needs_stack()
        {
            $visitor.deeper::<$adaptor, $type>($index, $field) && $visitor.stopped_in($index)
        } else {
            <$adaptor as As<$type>>::$offer($field, $index, $visitor)
        }
    };
}
pub(crate) use offer_apart;

/// A visitor that [`Shape::visit`] can take below a node.
pub trait DescendRef<'t>: VisitRef<'t> {
    /// What it does before the children of a node of the type `id`.
    fn arrive(&mut self, index: usize, id: TypeId, node: &'t dyn Any, ty: &'static Type) -> Next;

    /// What it does after them, given what `arrive` has said. Returns whether to stop.
    fn leave(&mut self, next: Next, node: &'t dyn Any, ty: &'static Type) -> bool;
}

/// Like [`DescendRef`], for [`Shape::visit_mut`].
pub trait DescendMut: for<'t> VisitMut<'t> {
    /// Like [`DescendRef::arrive`].
    fn arrive(&mut self, index: usize, id: TypeId, node: &mut dyn Any, ty: &'static Type) -> Next;

    /// Like [`DescendRef::leave`].
    fn leave(&mut self, next: Next, node: &mut dyn Any, ty: &'static Type) -> bool;
}

/// Names the function that takes a `T` for the visitor `V`.
///
/// It is a constant so that the call goes straight from type to type. A generic function between them would nest
/// deeper than rustc instantiates.
pub trait TakeRef<'t, V, T: 'static> {
    /// It has the parameters and the result of [`VisitRef::call`].
    const TAKE: fn(&mut V, usize, &'t T, &'static Type) -> bool;
}

/// Like [`TakeRef`], for a unique reference.
pub trait TakeMut<'t, V, T: 'static> {
    /// It has the parameters and the result of [`VisitMut::call`].
    const TAKE: fn(&mut V, usize, &'t mut T, &'static Type) -> bool;
}

/// Takes a derived type as any other.
#[derive(Debug)]
pub struct ByCall<A>(PhantomData<A>);

impl<'t, V: VisitRef<'t>, A: Shape<T>, T: Clone + 'static> TakeRef<'t, V, T> for ByCall<A> {
    const TAKE: fn(&mut V, usize, &'t T, &'static Type) -> bool = V::call::<A, T>;
}

impl<'t, V: VisitMut<'t>, A: Shape<T>, T: Clone + 'static> TakeMut<'t, V, T> for ByCall<A> {
    const TAKE: fn(&mut V, usize, &'t mut T, &'static Type) -> bool = V::call::<A, T>;
}
