//! The parts of a result that may take their type from their place, as `parse_quote!(..)` does.
//!
//! [`Fit`] needs the type of a value. So the result is first written out once in code that never runs, with a [`Place`]
//! for each such part. The type of the place is then known where the part is computed.

use std::marker::PhantomData;

use super::fit::Fit;
use crate::engine::rewriting::Editor;

/// Stands for a field of type `F`.
#[derive(Debug)]
pub struct Place<F>(PhantomData<fn(F) -> F>);

impl<F> Clone for Place<F> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<F> Copy for Place<F> {}

impl<F> Place<F> {
    /// One whose type is still to be inferred.
    pub const NEW: Self = Self(PhantomData);

    /// That of `node`.
    pub fn of(_node: &F) -> Self {
        Self::NEW
    }

    /// That of the elements that replace `element`.
    pub fn of_splice(_element: &F) -> Place<Vec<F>> {
        Place::NEW
    }

    /// Says that `value` has its type.
    pub fn takes(self, _value: F) {}

    /// A value for it, in code that never runs.
    #[must_use]
    pub fn value(self) -> F {
        unreachable!("it is there for its types")
    }
}

/// `Placed(value, place).placed(editor)` is the value in its place.
#[derive(Debug)]
pub struct Placed<V, F>(pub V, pub Place<F>);

impl<F> Placed<F, F> {
    /// It has the type of the place, or has had none so far.
    #[inline(always)]
    pub fn placed(self, _: Editor) -> F {
        self.0
    }
}

/// What [`Placed`] does for a value of another type.
pub trait PlacedAny<V, F> {
    /// Fits it.
    fn placed<M>(self, editor: Editor) -> F
    where
        V: Fit<F, M>;
}

impl<V, F> PlacedAny<V, F> for Placed<V, F> {
    #[inline(always)]
    fn placed<M>(self, editor: Editor) -> F
    where
        V: Fit<F, M>,
    {
        self.0.fit(editor)
    }
}
