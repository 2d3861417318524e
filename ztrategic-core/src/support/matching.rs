//! Helpers for patterns, and for printing leaves.

use std::any::{Any, type_name};
use std::borrow::Cow;
use std::fmt;
use std::mem::ManuallyDrop;
use std::rc::Rc;
use std::sync::Arc;

use crate::node::{As, Shape, Zippable, short_type_name};

/// A method call needs its receiver's type. Where a pattern leaves a generic argument open, this one
/// makes rustc ask for it, at that pattern, before any helper has to be picked by type.
pub trait Known {
    /// See the trait.
    #[inline(always)]
    fn __known(&self) {}
}

impl<T: ?Sized> Known for T {}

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

/// `*Compared(value).compared()` is what a constant is matched against: a `&str` for any string.
#[derive(Debug)]
pub struct Compared<'a, T: ?Sized>(pub &'a T);

macro_rules! strings {
    ($($string:ty),*) => {$(
        impl<'a> Compared<'a, $string> {
            /// See the type.
            #[inline(always)]
            #[must_use]
            pub fn compared(self) -> ManuallyDrop<&'a str> {
                // Any wrapper that derefs to its content would do.
                ManuallyDrop::new(&self.0[..])
            }
        }
    )*};
}

strings!(str, String, Cow<'static, str>);

/// The fallback of [`Compared`].
pub trait ComparedAny<'a, T: ?Sized> {
    /// The value itself.
    fn compared(self) -> &'a T;
}

impl<'a, T: ?Sized> ComparedAny<'a, T> for Compared<'a, T> {
    #[inline(always)]
    fn compared(self) -> &'a T {
        self.0
    }
}

/// `Traverses(node).into_field(name)` says whether traversals go below that field of the node.
/// An empty name is a field whose position the macro does not know.
#[derive(Debug)]
pub struct Traverses<'a, T: ?Sized>(pub &'a T);

impl<T: Zippable> Traverses<'_, T> {
    /// See the type.
    #[inline(always)]
    #[must_use]
    pub fn into_field(self, name: &str) -> bool {
        let closed = <T::Adaptor as As<T>>::Shape::production(T::Adaptor::node(self.0)).closed;
        !<T::Adaptor as As<T>>::Shape::LEAF
            && (closed.is_empty() || !name.is_empty() && !closed.contains(&name))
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

/// Stands where a pattern that has matched would fail.
#[cold]
pub fn matched() -> ! {
    unreachable!("the pattern has matched before")
}
