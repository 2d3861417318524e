//! The methods that every query has.

use std::any::Any;
use std::convert::Infallible;
use std::marker::PhantomData;

use super::basic::{Adhoc, Found};
use super::boxed::Boxed;
use super::compose::{Both, Fallible, Map, NotInto, SharedOnce, When, WhenZ};
use super::layer::Below;
use crate::engine::reading::{Count, Every, RunRef, Subject, Until};
use crate::engine::{Env, Name, NoError, Pair, RuleError, Verdict};
use crate::monoid::Monoid;
use crate::zipper::Cursor;

/// A type-unifying strategy: a way to gather results from a tree that lives for `'t`.
///
/// At a node a query fails, or succeeds with any number of results of type `Item`, which may borrow
/// from the tree. Build one with the functions of [`tu`](crate::tu), and take its results with
/// [`apply`](Self::apply), [`collect`](Self::collect), [`count`](Self::count), [`fold`](Self::fold),
/// [`first`](Self::first), [`any`](Self::any) or [`all`](Self::all).
///
/// In a signature, write `impl Query<'t, Item = D>`. `E` is the error type of its rules. The trait
/// is sealed.
#[doc(alias = "TU")]
#[diagnostic::on_unimplemented(
    message = "this is not a query with error type `{E}`",
    label = "not a query",
    note = "to use a rule as a query, wrap it in `tu::mono(..)` or `tu::mono_z(..)`",
    note = "if a rule returns a `Result`, use `try_apply`, `try_collect` or `try_for_each`"
)]
pub trait Query<'t, E = Infallible>: RunRef<'t> + Sized {
    /// The results, combined in order. A query that fails gives the empty value.
    #[doc(alias = "applyTU")]
    fn apply(&mut self, subject: impl Subject<'t>) -> Self::Item
    where
        Self::Item: Monoid,
        Infallible: NoError<E>,
    {
        self.checked_apply(subject).unwrap_or_else(Monoid::empty)
    }

    /// Like [`apply`](Self::apply), but tells a failure, `None`, from an empty result.
    fn checked_apply(&mut self, subject: impl Subject<'t>) -> Option<Self::Item>
    where
        Self::Item: Monoid,
        Infallible: NoError<E>,
    {
        let mut all = Self::Item::empty();
        let step = subject.start(self, &mut Every(|item| all.combine(item)), &mut Env::new());
        step.succeeded().then_some(all)
    }

    /// Like [`apply`](Self::apply), for rules that return a `Result`.
    ///
    /// # Errors
    /// The first error of a rule, with its place.
    fn try_apply(&mut self, subject: impl Subject<'t>) -> Result<Self::Item, RuleError<E>>
    where
        Self::Item: Monoid,
        E: 'static,
    {
        let mut all = Self::Item::empty();
        self.try_for_each(subject, |item| all.combine(item))
            .map(|()| all)
    }

    /// Like [`collect`](Self::collect), for rules that return a `Result`.
    ///
    /// # Errors
    /// The first error of a rule, with its place.
    fn try_collect<C: Default + Extend<Self::Item>>(
        &mut self,
        subject: impl Subject<'t>,
    ) -> Result<C, RuleError<E>>
    where
        E: 'static,
    {
        let mut all = C::default();
        self.try_for_each(subject, |item| all.extend(Some(item)))
            .map(|()| all)
    }

    /// Like [`for_each`](Self::for_each), for rules that return a `Result`.
    ///
    /// # Errors
    /// The first error of a rule, with its place. The results before it have been visited.
    fn try_for_each(
        &mut self,
        subject: impl Subject<'t>,
        mut visit: impl FnMut(Self::Item),
    ) -> Result<(), RuleError<E>>
    where
        E: 'static,
    {
        let mut env = Env::new();
        let mut until_an_error = Until(|item| {
            visit(item);
            false
        });
        _ = subject.start(self, &mut until_an_error, &mut env);
        env.raised.map_or(Ok(()), |raised| Err(raised.into_error()))
    }

    /// The results, in a collection.
    #[inline]
    fn collect<C: Default + Extend<Self::Item>>(&mut self, subject: impl Subject<'t>) -> C
    where
        Infallible: NoError<E>,
    {
        let mut all = C::default();
        self.for_each(subject, |item| all.extend(Some(item)));
        all
    }

    /// The number of results.
    #[inline]
    fn count(&mut self, subject: impl Subject<'t>) -> usize
    where
        Infallible: NoError<E>,
    {
        let mut count = Count(0);
        _ = subject.start(self, &mut count, &mut Env::new());
        count.0
    }

    /// The results, folded in order.
    #[inline]
    fn fold<A>(
        &mut self,
        subject: impl Subject<'t>,
        start: A,
        mut add: impl FnMut(A, Self::Item) -> A,
    ) -> A
    where
        Infallible: NoError<E>,
    {
        let mut total = Some(start);
        self.for_each(subject, |item| {
            total = total.take().map(|total| add(total, item))
        });
        total.expect("each step puts the total back")
    }

    /// Calls `visit` on each result, in order.
    #[inline]
    fn for_each(&mut self, subject: impl Subject<'t>, visit: impl FnMut(Self::Item))
    where
        Infallible: NoError<E>,
    {
        _ = subject.start(self, &mut Every(visit), &mut Env::new());
    }

    /// The first result. The traversal ends there.
    #[inline]
    fn first(&mut self, subject: impl Subject<'t>) -> Option<Self::Item>
    where
        Infallible: NoError<E>,
    {
        let mut first = None;
        self.any(subject, |item| {
            first = Some(item);
            true
        });
        first
    }

    /// Whether `holds` is true of some result. The traversal ends at the first such.
    #[inline]
    fn any(&mut self, subject: impl Subject<'t>, holds: impl FnMut(Self::Item) -> bool) -> bool
    where
        Infallible: NoError<E>,
    {
        subject
            .start(self, &mut Until(holds), &mut Env::new())
            .ended()
    }

    /// Whether `holds` is true of every result. The traversal ends at the first other.
    #[inline]
    fn all(&mut self, subject: impl Subject<'t>, mut holds: impl FnMut(Self::Item) -> bool) -> bool
    where
        Infallible: NoError<E>,
    {
        !self.any(subject, |item| !holds(item))
    }

    /// Tries `rule`. If the node has another type, or the rule declines, asks `self`.
    ///
    /// A rule takes `&T` and returns `Option<Item>`, or `bool` for an `Item` of `()`. Either may be
    /// in a [`Flow`](crate::Flow), and in a `Result<_, E>`.
    #[doc(alias = "adhocTU")]
    fn adhoc<F, T, O>(self, rule: F) -> Adhoc<Self, F, T, (), E>
    where
        F: FnMut(&'t T) -> O,
        T: Any,
        O: Verdict<E, Core: Found<Item = Self::Item>>,
    {
        Adhoc::new(self, rule, Name::of::<F>())
    }

    /// Like [`adhoc`](Self::adhoc), for a rule that also takes a cursor on the node, through which
    /// it can read attributes. Results can borrow from the node but not from the cursor; to point at
    /// a node, return its [`id`](Cursor::id).
    #[doc(alias = "adhocTUZ")]
    fn adhoc_z<F, T, O>(self, rule: F) -> Adhoc<Self, F, T, Cursor<'static>, E>
    where
        F: FnMut(&'t T, Cursor<'_>) -> O,
        T: Any,
        O: Verdict<E, Core: Found<Item = Self::Item>>,
    {
        Adhoc::new(self, rule, Name::of::<F>())
    }

    /// The results of `self` and then those of `next`. Fails only if both do.
    #[doc(alias = "seqTU")]
    fn seq<Q: Query<'t, E, Item = Self::Item>>(self, next: Q) -> Both<Self, Q> {
        Both::new(Pair(self, next), false)
    }

    /// The results of `self`, or if it fails, those of `other`.
    #[doc(alias = "choiceTU")]
    fn choice<Q: Query<'t, E, Item = Self::Item>>(self, other: Q) -> Both<Self, Q> {
        Both::new(Pair(self, other), true)
    }

    /// Passes each result through `map`.
    fn map<F: FnMut(Self::Item) -> D, D>(self, map: F) -> Map<Self, F> {
        Map::new(self, map)
    }

    /// Asks only at nodes of type `T`, and fails at others.
    fn on<T: Any>(self) -> When<Self, fn(&T) -> bool, T> {
        When::new(self, None)
    }

    /// Asks only at nodes of type `T` for which `condition` holds, and fails at others.
    fn when<F: FnMut(&T) -> bool, T: Any>(self, condition: F) -> When<Self, F, T> {
        When::new(self, Some(condition))
    }

    /// Like [`when`](Self::when), for a condition that also takes a cursor.
    fn when_z<F: FnMut(&T, Cursor<'_>) -> bool, T: Any>(self, condition: F) -> WhenZ<Self, F, T> {
        WhenZ::new(self, condition)
    }

    /// Keeps `self` from going below a `T`, as [`Strategy::not_into`](crate::tp::Strategy::not_into) does.
    fn not_into<T: Any>(self) -> NotInto<Self, T> {
        NotInto::new(self)
    }

    /// Asks at the subtree that the child indices of `path` lead to. Fails if there is none.
    fn at(self, path: impl AsRef<[usize]>) -> Below<Self> {
        Below::new(self, path.as_ref().to_vec(), false)
    }

    /// Makes each traversal in `self` visit a node behind a shared `Rc` or `Arc` once, and so give its results
    /// once, at its first place. [`Strategy::shared_once`](crate::tp::Strategy::shared_once) has the limits.
    ///
    /// ```
    /// use std::rc::Rc;
    /// use ztrategic::prelude::*;
    ///
    /// let shared = Rc::new(vec![1, 2]);
    /// let numbers = tu::full_td(tu::mono(|n: &i32| Some(*n)));
    /// assert_eq!(numbers.shared_once().collect::<Vec<_>>(&(shared.clone(), 3, shared)), [1, 2, 3]);
    /// ```
    #[doc(alias("dag", "sharing"))]
    fn shared_once(self) -> SharedOnce<Self> {
        SharedOnce::new(self)
    }

    /// Lets a query without errors be combined with rules whose error type is `F`.
    fn fallible<F>(self) -> Fallible<Self, F>
    where
        Infallible: NoError<E>,
    {
        Fallible::new(self)
    }

    /// Borrows the query, so that it can be part of another and be used again afterwards.
    fn by_ref(&mut self) -> &mut Self {
        self
    }

    /// Erases the query's type, to keep it in a field or a list.
    fn boxed<'a>(self) -> Boxed<'a, 't, Self::Item, E>
    where
        Self: 'a,
    {
        Boxed(Box::new(self), PhantomData)
    }
}

impl<'t, Q: Query<'t, E>, E> Query<'t, E> for &mut Q {}
