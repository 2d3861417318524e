//! The traits that `#[derive(Attributable)]` implements.

use std::marker::PhantomData;

use super::adaptor::Zippable;
use super::production::Production;
use super::reach::{Deeper, Four, Here};

/// A type of a grammar: it has an enum of its constructors.
///
/// Implement it with [`#[derive(Attributable)]`](macro@crate::Attributable).
#[diagnostic::on_unimplemented(
    message = "`{Self}` is listed in a grammar but is not `Attributable`",
    label = "not `Attributable`",
    note = "add `#[derive(Attributable)]` to the type"
)]
pub trait Attributable {
    /// The enum with one variant, without fields, for each constructor of this type.
    type Constructor: Constructors;
}

/// An enum of constructors, of one type or of a whole grammar, which
/// [`Cursor::constructor`](crate::Cursor::constructor) can return.
///
/// [`#[derive(Attributable)]`](macro@crate::Attributable) writes these enums.
pub trait Constructors: Copy + Eq + std::hash::Hash + std::fmt::Debug + 'static {
    #[doc(hidden)]
    fn __of(production: &Production) -> Option<Self>;
}

// The rest proves at compile time that a grammar lists every type that its trees can hold.

/// Stands for a derived type in `Zippable::Members`.
#[derive(Debug)]
pub struct Member<T>(PhantomData<T>);

/// Stands for the derived types that a field of type `F` holds. Unlike `F::Members`, it can be named
/// if `F` is not `Zippable`, a mistake that the other derive reports.
#[derive(Debug)]
pub struct Field<F: ?Sized>(PhantomData<F>);

/// The grammar `Self` lists `T`.
#[diagnostic::on_unimplemented(
    message = "`{T}` can occur in this tree but is missing from its grammar",
    label = "`{T}` is not listed here",
    note = "add the type to `#[attributable(grammar(..))]`, and derive `Attributable` for it"
)]
pub trait Has<T> {}

/// Stands for the derived types in the elements, of type `T`, of a user's container.
#[derive(Debug)]
pub struct Items<T>(PhantomData<T>);

/// The grammar `G` lists every [`Member`] in `Self`. A container can hold itself, so the proof looks only `D`
/// containers deep.
pub trait Listed<G, D = Four<Four<Here>>> {}

impl<G, D> Listed<G, D> for () {}
impl<G, D, F: Zippable<Members: Listed<G, D>>> Listed<G, D> for Field<F> {}
impl<G: Has<T>, D, T> Listed<G, D> for Member<T> {}
impl<G, D, A: Listed<G, D>, B: Listed<G, D>> Listed<G, D> for (A, B) {}
impl<G, T> Listed<G, Here> for Items<T> {}
impl<G, D, T: Zippable<Members: Listed<G, D>>> Listed<G, Deeper<D>> for Items<T> {}

/// The grammar `G` lists the types of all children of `Self`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is listed in a grammar but is not `Attributable`",
    label = "not `Attributable`",
    note = "add `#[derive(Attributable)]` to the type"
)]
pub trait Closed<G> {}
