//! Queries behind a pointer, and recursive ones.

use std::cell::RefCell;
use std::convert::Infallible;
use std::fmt;
use std::marker::PhantomData;

use super::query::Query;
use super::sink::{Sink, Until};
use super::spot::{Ask, Env, Spot};
use super::view::View;
use crate::run::{DynProfile, Need, Profile, Step, boxed_profile, combinator};
use crate::stack::deeper;

type DynSink<'s, D> = dyn FnMut(D) -> bool + 's;

/// [`Ask`] as a trait object.
pub trait DynAsk<'t, D>: DynProfile {
    fn ask_at(&mut self, view: &View<'t, '_>, sink: &mut DynSink<'_, D>, env: &mut Env) -> Step;
}

impl<'t, Q: Ask<'t>> DynAsk<'t, Q::Item> for Q {
    fn ask_at(
        &mut self,
        view: &View<'t, '_>,
        sink: &mut DynSink<'_, Q::Item>,
        env: &mut Env,
    ) -> Step {
        self.ask(view, &mut Until(sink), env)
    }
}

/// Any query with results of type `D`, as one type for fields and lists. See [`Query::boxed`].
#[must_use = "a query does nothing until it is applied"]
pub struct Boxed<'a, 't, D, E = Infallible>(
    pub(super) Box<dyn DynAsk<'t, D> + 'a>,
    pub(super) PhantomData<fn() -> E>,
);

impl<'t, D, E> Query<'t, E> for Boxed<'_, 't, D, E> {}

boxed_profile!([D, E] Boxed<'_, '_, D, E>);

impl<'t, D, E> Ask<'t> for Boxed<'_, 't, D, E> {
    type Item = D;

    fn ask<P: Spot<'t>>(&mut self, spot: P, sink: &mut impl Sink<D>, env: &mut Env) -> Step {
        spot.view(|view| self.0.ask_at(view, &mut |item| sink.offer(Some(item)), env))
    }
}

/// Behind a reference, this lets the boxed definition hold all three.
type Outlive<'t, D, E> = fn() -> (&'t (), D, E);

type Asker<'r, 't, D> = dyn Fn(&View<'t, '_>, &mut DynSink<'_, D>, &mut Env) -> Step + 'r;

/// Stands for a query inside [`recursive`]. It can be copied and used any number of times.
#[must_use = "a query does nothing until it is applied"]
pub struct Handle<'r, 't, D, E = Infallible> {
    ask: &'r Asker<'r, 't, D>,
    context: bool,
    error: PhantomData<&'r Outlive<'t, D, E>>,
}

impl<D, E> Clone for Handle<'_, '_, D, E> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<D, E> Copy for Handle<'_, '_, D, E> {}

impl<D, E> fmt::Debug for Handle<'_, '_, D, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Handle").finish_non_exhaustive()
    }
}

impl<'t, D, E> Query<'t, E> for Handle<'_, 't, D, E> {}

impl<D, E> Profile for Handle<'_, '_, D, E> {
    const NEED: Need = Need::Maybe;

    fn needs_zipper(&self) -> bool {
        self.context
    }
}

impl<'t, D, E> Ask<'t> for Handle<'_, 't, D, E> {
    type Item = D;

    fn ask<P: Spot<'t>>(&mut self, spot: P, sink: &mut impl Sink<D>, env: &mut Env) -> Step {
        spot.view(|view| (self.ask)(view, &mut |item| sink.offer(Some(item)), env))
    }
}

combinator! {
    /// See [`recursive`].
    Recursive<Q, F; E> { step: Q, define: F, context: bool }
}

/// Defines a traversal of your own, as [`tp::recursive`](crate::tp::recursive) does.
///
/// ```
/// use ztrategic::prelude::*;
///
/// let numbers = tu::mono(|n: &i32| Some(*n));
/// let mut spine = tu::recursive(numbers, |step, this| step.seq(tu::all_down(this)).boxed());
/// assert_eq!(spine.apply(&((1, 2), 3)), 1);
/// ```
pub fn recursive<'t, Q, F, E>(step: Q, define: F) -> Recursive<Q, F, E>
where
    Q: Query<'t, E>,
    F: for<'r> Fn(
        Handle<'r, 't, Q::Item, E>,
        Handle<'r, 't, Q::Item, E>,
    ) -> Boxed<'r, 't, Q::Item, E>,
{
    let probe = Handle {
        ask: &|_, _, _| Step::FAILED,
        context: step.needs_zipper(),
        error: PhantomData,
    };
    let context = define(probe, probe).needs_zipper();
    Recursive::new(step, define, context)
}

impl<'t, Q: Query<'t, E>, F, E> Query<'t, E> for Recursive<Q, F, E> where Self: Ask<'t> {}

impl<Q, F, E> Profile for Recursive<Q, F, E> {
    const NEED: Need = Need::Maybe;

    fn needs_zipper(&self) -> bool {
        self.context
    }
}

impl<'t, Q: Ask<'t>, F, E> Ask<'t> for Recursive<Q, F, E>
where
    F: for<'r> Fn(
        Handle<'r, 't, Q::Item, E>,
        Handle<'r, 't, Q::Item, E>,
    ) -> Boxed<'r, 't, Q::Item, E>,
{
    type Item = Q::Item;

    fn ask<P: Spot<'t>>(&mut self, spot: P, sink: &mut impl Sink<Q::Item>, env: &mut Env) -> Step {
        let context = self.step.needs_zipper();
        let step = RefCell::new(&mut self.step);
        let step = Handle {
            ask: &|view, sink, env| step.borrow_mut().ask_at(view, sink, env),
            context,
            error: PhantomData,
        };
        spot.view(|view| {
            unfold(
                &self.define,
                step,
                self.context,
                view,
                &mut |item| sink.offer(Some(item)),
                env,
            )
        })
    }
}

fn unfold<'t, F, D, E>(
    define: &F,
    step: Handle<'_, 't, D, E>,
    context: bool,
    view: &View<'t, '_>,
    sink: &mut DynSink<'_, D>,
    env: &mut Env,
) -> Step
where
    F: for<'r> Fn(Handle<'r, 't, D, E>, Handle<'r, 't, D, E>) -> Boxed<'r, 't, D, E>,
{
    let this = Handle {
        ask: &|view, sink, env| unfold(define, step, context, view, sink, env),
        context,
        error: PhantomData,
    };
    deeper(|| define(step, this).0.ask_at(view, sink, env))
}
