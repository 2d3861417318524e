//! What the derives find out about the type of a leaf or a skipped field, which need implement nothing.

use std::any::{Any, type_name};
use std::fmt;
use std::hash::{Hash, Hasher};
use std::marker::PhantomData;

use crate::node::{Show, cast, short_type_name, standard_equal};

/// `Spare::<T>::NEW.spare()` is the default of `T`, and `.cloned(value)` a clone, if it has one.
#[derive(Debug)]
pub struct Spare<T>(PhantomData<T>);

impl<T> Spare<T> {
    /// The only value.
    pub const NEW: Self = Self(PhantomData);

    /// For the type of a value.
    #[inline]
    pub fn of(_: &T) -> Self {
        Self::NEW
    }
}

impl<T: Clone> Spare<T> {
    /// A clone of `value`.
    #[inline]
    pub fn cloned(self, value: &T) -> Option<T> {
        Some(value.clone())
    }
}

impl<T: Default> Spare<T> {
    /// The default.
    #[inline]
    #[must_use]
    pub fn spare(self) -> Option<T> {
        Some(T::default())
    }
}

/// What [`Spare`] gives for a type that lacks the trait.
pub trait SpareAny<T>: Sized {
    /// No default.
    #[inline]
    fn spare(self) -> Option<T> {
        None
    }

    /// No clone.
    #[inline]
    fn cloned(self, _: &T) -> Option<T> {
        None
    }
}

impl<T> SpareAny<T> for Spare<T> {}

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
    /// Prints the value.
    ///
    /// # Errors
    /// Those of `f`.
    pub fn show(self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}", self.0)
    }
}

/// What [`Shown`] does for a type without `Debug`.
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

/// `Pair(old, new).equal()` is whether the two are equal, if their type can tell.
#[derive(Debug)]
pub struct Pair<'a, T>(pub &'a T, pub &'a T);

impl<T: PartialEq + Any> Pair<'_, T> {
    /// By `==`, or for floats by their bits.
    #[inline]
    #[must_use]
    pub fn equal(self) -> Option<bool> {
        if <dyn Any>::is::<f64>(self.0) || <dyn Any>::is::<f32>(self.0) {
            return standard_equal(self.0, self.1);
        }
        Some(self.0 == self.1)
    }
}

/// What [`Pair`] does for a type that is not known to have `PartialEq`.
pub trait PairAny {
    /// It may still turn out to be a number or a string.
    fn equal(self) -> Option<bool>;
}

impl<T: Any> PairAny for Pair<'_, T> {
    #[inline]
    fn equal(self) -> Option<bool> {
        standard_equal(self.0, self.1)
    }
}

/// `Hashed::<T>::of(leaf).feed(hasher)` hashes a leaf if its type has `Hash`.
#[derive(Debug)]
pub struct Hashed<'a, T>(&'a T);

impl<'a, T: Any> Hashed<'a, T> {
    /// For a value whose type the caller knows.
    #[must_use]
    pub fn of(leaf: &'a dyn Any) -> Self {
        Self(cast(leaf))
    }
}

impl<T: Hash> Hashed<'_, T> {
    /// Hashes the value.
    pub fn feed(self, mut hasher: &mut dyn Hasher, _: Option<Show>) {
        self.0.hash(&mut hasher);
    }
}

/// What [`Hashed`] does for a type without `Hash`.
pub trait HashedAny {
    /// Hashes what `show` prints, if there is one.
    fn feed(self, hasher: &mut dyn Hasher, show: Option<Show>);
}

impl<T: Any> HashedAny for Hashed<'_, T> {
    fn feed(self, hasher: &mut dyn Hasher, show: Option<Show>) {
        if let Some(show) = show {
            hasher.write(fmt::from_fn(|f| show(self.0, f)).to_string().as_bytes());
        }
    }
}
