//! Ways for the derives to name a type, so that a missing trait is one error and not one for each use.

use std::marker::PhantomData;

use crate::node::{As, Attributable, Constructors, Production, Zippable};

/// Names the type of a field that must be `Zippable`.
///
/// The compiler merges errors only if they read the same. So a derive names the type through this
/// trait wherever it uses it, and a field that is not `Zippable` gives one error.
pub trait Child: Sized {
    /// The type itself.
    type Type: Zippable;

    /// Its adaptor.
    type Adaptor: As<Self>;
}

impl<T: Zippable> Child for T {
    type Type = T;
    type Adaptor = T::Adaptor;
}

/// Compiles for a type that can be a node: rewriting below a shared pointer and undoing both need a clone.
pub fn is_clone<T: Clone>() {}

/// `<Probe<T>>::IS_ATTRIBUTABLE` says whether `T` is.
#[derive(Debug)]
pub struct Probe<T>(PhantomData<T>);

impl<T: Attributable> Probe<T> {
    /// An inherent constant, which hides the trait's where `T` meets the bound.
    pub const IS_ATTRIBUTABLE: bool = true;
}

/// The fallback of [`Probe`].
pub trait ProbeAny {
    /// What is found where the inherent constant does not apply.
    const IS_ATTRIBUTABLE: bool = false;
}

impl<T> ProbeAny for Probe<T> {}

/// The constructor enum of `T`. If it has none, the proof of its grammar says so.
pub type ConstructorOf<T, const IS_ATTRIBUTABLE: bool> =
    <T as Choose<IS_ATTRIBUTABLE>>::Constructor;

/// See [`ConstructorOf`].
pub trait Choose<const IS_ATTRIBUTABLE: bool> {
    /// The enum.
    type Constructor;
}

impl<T: Attributable> Choose<true> for T {
    type Constructor = T::Constructor;
}

impl<T> Choose<false> for T {
    type Constructor = NoConstructor;
}

/// Stands in for the enum of a type that is not `Attributable`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum NoConstructor {}

impl Constructors for NoConstructor {
    fn __of(_: &Production) -> Option<Self> {
        None
    }
}
