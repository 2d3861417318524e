//! Trees of another crate's types.

use std::fmt;
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

use ref_cast::RefCast;

use super::adaptor::{As, Zippable};
use super::pointees::Pointees;
use super::pointers::transparent;
use super::reach::{Depth, Everything};
use super::visit::{VisitMut, VisitRef};

/// A description that knows the type `T`: it lists it, or `T` is a standard leaf or a container of known types.
///
/// [`describe!`](crate::describe) implements it. It is a bound for code that is generic in `T`.
#[diagnostic::on_unimplemented(
    message = "`{T}` is not in the description `{Self}`",
    label = "not described",
    note = "add the type to `describe!`, or if the description is generated, write it again"
)]
pub trait Describes<T> {
    /// What gives a `T` its shape.
    #[doc(hidden)]
    type Adaptor: As<T>;
}

/// A `T` with the shape that the description `D` gives it, which makes it [`Zippable`].
///
/// It is transparent, as a `Box` is: the root node is the `T`. Get one from the functions `view`, `view_mut` and
/// `tree` of a [description](crate::describe).
#[derive(RefCast)]
#[repr(transparent)]
pub struct Described<T, D>(T, PhantomData<fn() -> D>);

impl<T, D> Described<T, D> {
    /// The tree itself.
    pub fn into_inner(self) -> T {
        self.0
    }
}

/// The functions of a description.
pub mod describing {
    use super::{Described, PhantomData, RefCast};

    /// Wraps an owned tree.
    #[inline]
    pub fn tree<T, D>(tree: T) -> Described<T, D> {
        Described(tree, PhantomData)
    }

    /// Wraps a borrowed tree.
    #[inline]
    pub fn view<T, D>(tree: &T) -> &Described<T, D> {
        Described::ref_cast(tree)
    }

    /// Wraps a tree that is borrowed for rewriting.
    #[inline]
    pub fn view_mut<T, D>(tree: &mut T) -> &mut Described<T, D> {
        Described::ref_cast_mut(tree)
    }
}

impl<T: Clone + 'static, D: Describes<T> + 'static> Zippable for Described<T, D> {
    type Adaptor = Self;
    type Members = ();
    type Reach<Levels: Depth> = Everything;
}

impl<T: Clone + 'static, D: Describes<T> + 'static> As<Self> for Described<T, D> {
    transparent!(Self => D::Adaptor as T, |this| this.0);

    const POINTEES: Option<&'static Pointees> = Some(&Pointees::of::<Self, Self>());

    fn holding(node: Self::Node) -> Self {
        describing::tree(D::Adaptor::holding(node))
    }

    #[inline]
    fn placeholder() -> Option<Self> {
        D::Adaptor::placeholder().map(describing::tree)
    }

    #[inline]
    fn take(field: &mut Self) -> Self {
        describing::tree(D::Adaptor::take(&mut field.0))
    }
}

impl<T, D> Deref for Described<T, D> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T, D> DerefMut for Described<T, D> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.0
    }
}

impl<T: Clone, D> Clone for Described<T, D> {
    fn clone(&self) -> Self {
        describing::tree(self.0.clone())
    }
}

impl<T: PartialEq, D> PartialEq for Described<T, D> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<T: Eq, D> Eq for Described<T, D> {}

impl<T: fmt::Debug, D> fmt::Debug for Described<T, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl<T: fmt::Display, D> fmt::Display for Described<T, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
