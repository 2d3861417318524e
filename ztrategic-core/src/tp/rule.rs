//! The forms that a rewrite rule can have.

use std::any::{Any, TypeId};
use std::convert::Infallible;
use std::marker::PhantomData;

use crate::engine::rewriting::{PlaceMut, Site};
use crate::engine::{Context, Env, Listing, Name, RuleType, Step, Verdict, combinator};
use crate::node::NodeRef;
use crate::zipper::Cursor;

/// A rewrite rule for one node type.
///
/// | Rule | Fires when it returns |
/// |---|---|
/// | `FnMut(&T) -> Option<T>` | `Some`, the new node |
/// | `FnMut(&mut T) -> bool` | `true`; otherwise it must leave the node as it was |
/// | [`rule!`](crate::rule) | a right-hand side |
///
/// The `Option` or `bool` may be in a [`Flow`](crate::Flow), to skip the nodes below, and in a
/// `Result<_, E>`, to end the run with an error. A function that also takes a [`Cursor`] goes to
/// [`adhoc_z`](super::Strategy::adhoc_z).
///
/// `T` is the node's own type: `Exp`, never `Box<Exp>`. `M` tells the forms apart and is inferred.
#[diagnostic::on_unimplemented(
    message = "this is not a rewrite rule",
    label = "not a rule",
    note = "a rule is `rule! {{ .. }}`, `|node: &T| -> Option<T>` or `|node: &mut T| -> bool`, \
            perhaps with its result in a `Result`; a closure must name its parameter's type",
    note = "a function that also takes a `Cursor` goes to `adhoc_z` or `mono_z`"
)]
pub trait Rule<M, E>: Fire<M, E> {}

#[diagnostic::do_not_recommend]
impl<R: Fire<M, E>, M, E> Rule<M, E> for R {}

/// This is `R`. But for what is no rule, `M` is never inferred, and rustc then reports the mistake once and not at every
/// combinator around it.
pub type Checked<R, M> = <M as Form<R>>::Rule;

/// See [`Checked`].
pub trait Form<R> {
    /// `R`.
    type Rule;
}

impl<M, R> Form<R> for M {
    type Rule = R;
}

/// The items of [`Rule`], which seal it.
#[diagnostic::on_unimplemented(
    message = "this is not a rewrite rule",
    label = "not a rule",
    note = "a rule is `rule! {{ .. }}`, `|node: &T| -> Option<T>` or `|node: &mut T| -> bool`, \
            perhaps with its result in a `Result`; a closure must name its parameter's type",
    note = "a function that also takes a `Cursor` goes to `adhoc_z` or `mono_z`"
)]
pub trait Fire<M, E> {
    /// The type that the rule is for.
    type Node: Any + Clone;

    /// Whether it needs a cursor.
    const CONTEXT: bool = false;

    /// Whether it needs `&mut` even to be tried.
    const IN_PLACE: bool = false;

    /// What a traversal must look for.
    #[inline(always)]
    fn wanted() -> TypeId {
        TypeId::of::<Self::Node>()
    }

    /// What a report knows about it, where it goes by `name`.
    fn listing(&self, name: Name) -> Listing {
        Listing::new(name, &[], RuleType::node::<Self::Node>())
    }

    /// Whether the rule may do anything at a node of a wanted type. This runs no code of the user's.
    #[inline(always)]
    fn may_fire(&self, _node: NodeRef<'_>) -> bool {
        true
    }

    /// Where the rule fires, if it is for the node at `place`.
    #[inline(always)]
    fn site<'s>(place: &'s mut impl PlaceMut, env: &'s mut Env) -> Option<Site<'s, Self::Node>> {
        place.site(env)
    }

    /// Tries the rule.
    fn fire(&mut self, site: &mut Site<'_, Self::Node>) -> Step;
}

impl<F, T, O, E> Fire<fn(&T) -> O, E> for F
where
    F: FnMut(&T) -> O,
    T: Any + Clone,
    O: Verdict<E, Core = Option<T>>,
    E: 'static,
{
    type Node = T;

    #[inline(always)]
    fn fire(&mut self, site: &mut Site<'_, T>) -> Step {
        let verdict = self(site.node());
        site.conclude(verdict)
    }
}

/// Marks the rules that take `&mut T`.
#[derive(Debug)]
pub struct InPlace<T, O>(PhantomData<(T, O)>);

impl<F, T, O, E> Fire<InPlace<T, O>, E> for F
where
    F: FnMut(&mut T) -> O,
    T: Any + Clone,
    O: Verdict<E, Core = bool>,
    E: 'static,
{
    type Node = T;
    const IN_PLACE: bool = true;

    #[inline(always)]
    fn fire(&mut self, site: &mut Site<'_, T>) -> Step {
        site.attempt(self)
    }
}

combinator! {
    /// A function that takes a node and a cursor.
    WithCursor<F; T> { rule: F }
}

impl<F, T, O, E> Fire<(), E> for WithCursor<F, T>
where
    F: FnMut(&T, Cursor<'_>) -> O,
    T: Any + Clone,
    O: Verdict<E, Core = Option<T>>,
    E: 'static,
{
    type Node = T;
    const CONTEXT: bool = true;

    #[inline]
    fn fire(&mut self, site: &mut Site<'_, T>) -> Step {
        let (node, cursor) = site.node_and_cursor();
        let verdict = (self.rule)(node, cursor);
        site.conclude(verdict)
    }
}

combinator! {
    /// The value of [`rule!`](crate::rule). `X` is `()`, or `Raise<E>` if the arms can fail.
    Arms<F, P; T, X, C> { arms: F, matches: P, names: &'static [Name] }
}

/// Arms of this kind fit a strategy whose error type is `E`.
pub trait Raises<E> {
    /// The error that an arm has raised.
    fn into_error(self) -> E;
}

impl<E> Raises<E> for () {
    fn into_error(self) -> E {
        unreachable!("arms without an error type raise nothing")
    }
}

impl<E> Raises<E> for Raise<E> {
    fn into_error(self) -> E {
        self.0
    }
}

/// The error type of arms that are a strategy by themselves.
pub trait ErrorType {
    /// That type.
    type Error;
}

impl ErrorType for () {
    type Error = Infallible;
}

impl<E> ErrorType for Raise<E> {
    type Error = E;
}

/// The error of an arm.
#[derive(Debug)]
pub struct Raise<E>(pub E);

/// What `rule!` expands to. `matches` says whether the pattern of one of the arms does.
#[inline]
pub fn arms<T, X, C, F: FnMut(&mut Site<'_, T>) -> Step, P: Fn(&T) -> bool>(
    names: &'static [Name],
    arms: F,
    matches: P,
) -> Arms<F, P, T, X, C> {
    Arms::new(arms, matches, names)
}

impl<F, P: Fn(&T) -> bool, T, X, C, E> Fire<(), E> for Arms<F, P, T, X, C>
where
    F: FnMut(&mut Site<'_, T>) -> Step,
    T: Any + Clone,
    X: Raises<E>,
    C: Context,
{
    type Node = T;
    const CONTEXT: bool = C::CONTEXT;

    fn listing(&self, name: Name) -> Listing {
        Listing::new(name, self.names, RuleType::node::<T>())
    }

    #[inline(always)]
    fn may_fire(&self, node: NodeRef<'_>) -> bool {
        node.get().is_some_and(&self.matches)
    }

    #[inline(always)]
    fn fire(&mut self, site: &mut Site<'_, T>) -> Step {
        (self.arms)(site)
    }
}
