//! Queries behind a pointer, and recursive ones.

use std::cell::RefCell;
use std::convert::Infallible;
use std::fmt;
use std::marker::PhantomData;

use super::query::Query;
use crate::engine::reading::{Erased, FocusRef, PlaceRef, RunRef, Sink};
use crate::engine::{DynProfile, Env, Habits, Need, Profile, Step, boxed_profile, combinator};

/// [`RunRef`] as a trait object.
pub trait DynRunRef<'t, D>: DynProfile {
    fn ask_at(&mut self, focus: &FocusRef<'t, '_>, sink: &mut Erased<'_, D>, env: &mut Env)
    -> Step;
}

impl<'t, Q: RunRef<'t>> DynRunRef<'t, Q::Item> for Q {
    fn ask_at(
        &mut self,
        focus: &FocusRef<'t, '_>,
        sink: &mut Erased<'_, Q::Item>,
        env: &mut Env,
    ) -> Step {
        self.ask(focus, sink, env)
    }
}

/// Any query with results of type `D`, as one type for fields and lists. See [`Query::boxed`].
#[must_use = "a query does nothing until it is applied"]
pub struct Boxed<'a, 't, D, E = Infallible>(
    pub(super) Box<dyn DynRunRef<'t, D> + 'a>,
    pub(super) PhantomData<fn() -> E>,
);

impl<'t, D, E> Query<'t, E> for Boxed<'_, 't, D, E> {}

boxed_profile!([D, E] Boxed<'_, '_, D, E>);

impl<'t, D, E> RunRef<'t> for Boxed<'_, 't, D, E> {
    type Item = D;

    fn ask<P: PlaceRef<'t>>(&mut self, place: P, sink: &mut impl Sink<D>, env: &mut Env) -> Step {
        sink.erased(|sink| place.focus(|focus| self.0.ask_at(focus, sink, env)))
    }
}

/// Behind a reference, this lets the boxed definition hold all three.
type Outlive<'t, D, E> = fn() -> (&'t (), D, E);

type Asker<'r, 't, D> = dyn Fn(&FocusRef<'t, '_>, &mut Erased<'_, D>, &mut Env) -> Step + 'r;

/// Stands for a query inside [`recursive`]. It can be copied and used any number of times.
#[must_use = "a query does nothing until it is applied"]
pub struct Handle<'r, 't, D, E = Infallible> {
    ask: &'r Asker<'r, 't, D>,
    habits: Habits,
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

    fn habits(&self) -> Habits {
        self.habits
    }
}

impl<'t, D, E> RunRef<'t> for Handle<'_, 't, D, E> {
    type Item = D;

    fn ask<P: PlaceRef<'t>>(&mut self, place: P, sink: &mut impl Sink<D>, env: &mut Env) -> Step {
        sink.erased(|sink| place.focus(|focus| (self.ask)(focus, sink, env)))
    }
}

combinator! {
    /// See [`recursive`].
    Recursive<Q, F; E> { step: Q, define: F, habits: Habits }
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
        habits: step.habits(),
        error: PhantomData,
    };
    let habits = define(probe, probe).habits();
    Recursive::new(step, define, habits)
}

impl<'t, Q: Query<'t, E>, F, E> Query<'t, E> for Recursive<Q, F, E> where Self: RunRef<'t> {}

impl<Q, F, E> Profile for Recursive<Q, F, E> {
    const NEED: Need = Need::Maybe;

    fn habits(&self) -> Habits {
        self.habits
    }
}

impl<'t, Q: RunRef<'t>, F, E> RunRef<'t> for Recursive<Q, F, E>
where
    F: for<'r> Fn(
        Handle<'r, 't, Q::Item, E>,
        Handle<'r, 't, Q::Item, E>,
    ) -> Boxed<'r, 't, Q::Item, E>,
{
    type Item = Q::Item;

    fn ask<P: PlaceRef<'t>>(
        &mut self,
        place: P,
        sink: &mut impl Sink<Q::Item>,
        env: &mut Env,
    ) -> Step {
        let habits = self.step.habits();
        let step = RefCell::new(&mut self.step);
        let step = Handle {
            ask: &|focus, sink, env| step.borrow_mut().ask_at(focus, sink, env),
            habits,
            error: PhantomData,
        };
        sink.erased(|sink| {
            place.focus(|focus| unfold(&self.define, step, self.habits, focus, sink, env))
        })
    }
}

fn unfold<'t, F, D, E>(
    define: &F,
    step: Handle<'_, 't, D, E>,
    habits: Habits,
    focus: &FocusRef<'t, '_>,
    sink: &mut Erased<'_, D>,
    env: &mut Env,
) -> Step
where
    F: for<'r> Fn(Handle<'r, 't, D, E>, Handle<'r, 't, D, E>) -> Boxed<'r, 't, D, E>,
{
    let this = Handle {
        ask: &|focus, sink, env| unfold(define, step, habits, focus, sink, env),
        habits,
        error: PhantomData,
    };
    env.deeper(|env| define(step, this).0.ask_at(focus, sink, env))
}
