//! Helpers for the right-hand sides of `rule!`, and for placeholders.

use std::marker::PhantomData;
use std::mem;
use std::rc::Rc;
use std::sync::Arc;

use super::fit::{Fit, fits};
use crate::node::{As, Zippable};
use crate::tp::rule::Raise;

/// `Carry(field).carry()` gets a field's value out of a node that is about to be replaced.
#[derive(Debug)]
pub struct Carry<R>(pub R);

impl<T: Zippable> Carry<&mut Box<T>> {
    /// Leaves the box behind, which saves allocating a spare one.
    #[inline(always)]
    #[must_use]
    pub fn carry(self) -> T {
        T::Adaptor::take(self.0)
    }
}

impl<T: Zippable> Carry<&mut [T]> {
    /// The rest of a slice pattern.
    #[inline]
    #[must_use]
    pub fn carry(self) -> Vec<T> {
        self.0.iter_mut().map(T::Adaptor::take).collect()
    }
}

/// A shared pointer in a node that is about to be replaced.
///
/// Where the new node wants the same pointer it stays shared. Otherwise its target is moved out if
/// nothing else holds it.
#[derive(Debug)]
pub struct Pointed<'a, P>(&'a mut P);

/// `Copied(field, target).copied()` is a subterm that is kept more than once, from its field and
/// from what is behind that field's pointers.
#[derive(Debug)]
pub struct Copied<'a, F: ?Sized, T: ?Sized>(pub &'a F, pub &'a T);

macro_rules! shared_pointers {
    ($($pointer:ident [$($other:ident)*]),*) => {$(
        impl<'a, T: Zippable> Carry<&'a mut $pointer<T>> {
            /// See [`Pointed`].
            #[inline(always)]
            #[must_use]
            pub fn carry(self) -> Pointed<'a, $pointer<T>> {
                Pointed(self.0)
            }
        }

        fits! { true;
            [T] Pointed<'_, $pointer<T>> => $pointer<T>, |value| value.0.clone();
            [T: Zippable] Pointed<'_, $pointer<T>> => T, |value| match $pointer::get_mut(value.0) {
                Some(only) => T::Adaptor::take(only),
                None => T::clone(value.0),
            };
            $([T: Zippable] Pointed<'_, $pointer<T>> => $other<T>, |value| $other::new(Fit::<T>::fit(value));)*
        }

        impl<F: ?Sized, T: ?Sized> Copied<'_, $pointer<F>, T> {
            /// Shares the pointer.
            #[inline(always)]
            #[must_use]
            pub fn copied(self) -> $pointer<F> {
                self.0.clone()
            }
        }
    )*};
}

shared_pointers!(Rc [Box Arc], Arc [Box Rc]);

/// The fallback of [`Copied`].
pub trait CopiedAny<'a, T: ?Sized> {
    /// The reference, for [`Fit`] to clone.
    fn copied(self) -> &'a T;
}

impl<'a, F: ?Sized, T: ?Sized> CopiedAny<'a, T> for Copied<'a, F, T> {
    #[inline(always)]
    fn copied(self) -> &'a T {
        self.1
    }
}

/// The second choice of [`Carry`].
pub trait CarryNode<T> {
    /// Moves the value if its type allows.
    fn carry(self) -> T;
}

impl<T: Zippable> CarryNode<T> for Carry<&mut T> {
    #[inline(always)]
    fn carry(self) -> T {
        T::Adaptor::take(self.0)
    }
}

/// The last choice of [`Carry`].
pub trait CarryAny<T> {
    /// Clones the value.
    fn carry(&self) -> T;
}

impl<T: ToOwned + ?Sized> CarryAny<T::Owned> for Carry<&mut T> {
    #[inline]
    fn carry(&self) -> T::Owned {
        T::to_owned(self.0)
    }
}

/// `Open(node).open()` takes a node apart by value, so that its boxes can be used again.
///
/// A type with `Drop` cannot be destructured by value. For it the result is always `None`, and is
/// typed as a reference, on which the same pattern compiles.
#[derive(Debug)]
pub struct Open<'a, T>(pub &'a mut T);

#[allow(drop_bounds, reason = "the bound is here to detect an explicit `Drop`")]
impl<'a, T: Drop> Open<'a, T> {
    /// See the type.
    #[inline(always)]
    #[must_use]
    pub fn open(self) -> Option<&'a mut T> {
        None
    }
}

/// The last choice of [`Open`], for a type that occurs only as a leaf.
pub trait OpenAny<T> {
    /// Nothing.
    #[inline(always)]
    fn open(&self) -> Option<T> {
        None
    }
}

impl<T> OpenAny<T> for Open<'_, T> {}

/// The second choice of [`Open`].
pub trait OpenNode<T> {
    /// The node, if its type has a placeholder to leave behind.
    fn open(self) -> Option<T>;
}

impl<T: Zippable> OpenNode<T> for Open<'_, T> {
    #[inline(always)]
    fn open(self) -> Option<T> {
        T::Adaptor::placeholder().map(|placeholder| mem::replace(self.0, placeholder))
    }
}

/// `Spare::<T>::NEW.spare()` is the default of `T`, and `.cloned(value)` a clone, if it has one.
#[derive(Debug)]
pub struct Spare<T>(PhantomData<T>);

impl<T> Spare<T> {
    /// See the type.
    pub const NEW: Self = Self(PhantomData);

    /// For the type of a value.
    #[inline]
    pub fn of(_: &T) -> Self {
        Self::NEW
    }
}

impl<T: Clone> Spare<T> {
    /// See the type.
    #[inline]
    pub fn cloned(self, value: &T) -> Option<T> {
        Some(value.clone())
    }
}

impl<T: Default> Spare<T> {
    /// See the type.
    #[inline]
    #[must_use]
    pub fn spare(self) -> Option<T> {
        Some(T::default())
    }
}

/// The fallback of [`Spare`].
pub trait SpareAny<T>: Sized {
    /// Nothing.
    #[inline]
    fn spare(self) -> Option<T> {
        None
    }

    /// Nothing.
    #[inline]
    fn cloned(self, _: &T) -> Option<T> {
        None
    }
}

impl<T> SpareAny<T> for Spare<T> {}

/// `Owned(field).owned()` is a field bound by a pattern on the result of [`Open`].
#[derive(Debug)]
pub struct Owned<T>(pub T);

impl<T: Clone> Owned<&mut T> {
    /// Never runs: it only gives the branch for a type with `Drop` a type.
    #[inline]
    #[must_use]
    pub fn owned(self) -> T {
        self.0.clone()
    }
}

/// The fallback of [`Owned`].
pub trait OwnedAny<T> {
    /// The field.
    fn owned(self) -> T;
}

impl<T> OwnedAny<T> for Owned<T> {
    #[inline(always)]
    fn owned(self) -> T {
        self.0
    }
}

/// What `?` means in `rule!`: `None` declines, and `Err` ends the run. `X` is as for `Arms`.
#[diagnostic::on_unimplemented(
    message = "`?` cannot be applied to `{Self}` in this rule",
    note = "on an `Option` it declines the arm; to use it on a `Result`, give the rule an error \
            type: `rule! {{ |_| -> Result<_, MyError> {{ .. }} }}`"
)]
pub trait Branch<X> {
    /// The value that the arm goes on with.
    type Value;

    /// The value, or else the failure, if there is one.
    ///
    /// # Errors
    /// See above.
    fn branch(self) -> Result<Self::Value, Option<X>>;
}

#[diagnostic::do_not_recommend]
impl<T, X> Branch<X> for Option<T> {
    type Value = T;

    #[inline(always)]
    fn branch(self) -> Result<T, Option<X>> {
        self.ok_or(None)
    }
}

#[diagnostic::do_not_recommend]
impl<T, F, E: From<F>> Branch<Raise<E>> for Result<T, F> {
    type Value = T;

    #[inline(always)]
    fn branch(self) -> Result<T, Option<Raise<E>>> {
        self.map_err(|error| Some(Raise(error.into())))
    }
}
