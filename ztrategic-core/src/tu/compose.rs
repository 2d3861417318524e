//! Combinators that run queries at one place.

use std::any::{Any, TypeId};

use super::query::Query;
use crate::engine::reading::{Mapped, PlaceRef, RunRef, Sink};
use crate::engine::{Env, Need, Pair, Profile, Step, combinator, made_of};
use crate::zipper::Cursor;

combinator! {
    /// See [`Query::seq`] and [`Query::choice`].
    Both<A, B> { queries: Pair<A, B>, first_only: bool }
}

impl<'t, A: Query<'t, E>, B: Query<'t, E, Item = A::Item>, E> Query<'t, E> for Both<A, B> {}

impl<A: Profile, B: Profile> Profile for Both<A, B> {
    made_of!(Pair<A, B>: queries, same);
}

impl<'t, A: RunRef<'t>, B: RunRef<'t, Item = A::Item>> RunRef<'t> for Both<A, B> {
    type Item = A::Item;

    #[inline(always)]
    fn ask<P: PlaceRef<'t>>(
        &mut self,
        place: P,
        sink: &mut impl Sink<A::Item>,
        env: &mut Env,
    ) -> Step {
        let step = self.queries.0.ask(place, sink, env);
        if step.ended() || (self.first_only && step.succeeded()) {
            return step;
        }
        step | self.queries.1.ask(place, sink, env)
    }
}

combinator! {
    /// See [`Query::map`].
    Map<Q, F> { query: Q, map: F }
}

impl<'t, Q: Query<'t, E>, F: FnMut(Q::Item) -> D, D, E> Query<'t, E> for Map<Q, F> {}

impl<Q: Profile, F> Profile for Map<Q, F> {
    made_of!(Q: query, same);
}

impl<'t, Q: RunRef<'t>, F: FnMut(Q::Item) -> D, D> RunRef<'t> for Map<Q, F> {
    type Item = D;

    #[inline]
    fn ask<P: PlaceRef<'t>>(&mut self, place: P, sink: &mut impl Sink<D>, env: &mut Env) -> Step {
        self.query.ask(place, &mut Mapped(sink, &mut self.map), env)
    }
}

combinator! {
    /// See [`Query::when`] and [`Query::on`].
    When<Q, F; T> { query: Q, condition: Option<F> }
}

impl<'t, Q: Query<'t, E>, F: FnMut(&T) -> bool, T: Any, E> Query<'t, E> for When<Q, F, T> {}

impl<Q: Profile, F, T: Any> Profile for When<Q, F, T> {
    made_of!(Q: query, only T);
}

impl<'t, Q: RunRef<'t>, F: FnMut(&T) -> bool, T: Any> RunRef<'t> for When<Q, F, T> {
    type Item = Q::Item;

    #[inline]
    fn ask<P: PlaceRef<'t>>(
        &mut self,
        place: P,
        sink: &mut impl Sink<Q::Item>,
        env: &mut Env,
    ) -> Step {
        let holds = match &mut self.condition {
            Some(condition) => place.get().is_some_and(condition),
            None => place.is::<T>(),
        };
        if holds {
            self.query.ask(place, sink, env)
        } else {
            Step::FAILED
        }
    }
}

combinator! {
    /// See [`Query::when_z`].
    WhenZ<Q, F; T> { query: Q, condition: F }
}

impl<'t, Q: Query<'t, E>, F: FnMut(&T, Cursor<'_>) -> bool, T: Any, E> Query<'t, E>
    for WhenZ<Q, F, T>
{
}

impl<Q: Profile, F, T: Any> Profile for WhenZ<Q, F, T> {
    made_of!(Q: query, only T; CONTEXT);
}

impl<'t, Q: RunRef<'t>, F: FnMut(&T, Cursor<'_>) -> bool, T: Any> RunRef<'t> for WhenZ<Q, F, T> {
    type Item = Q::Item;

    fn ask<P: PlaceRef<'t>>(
        &mut self,
        place: P,
        sink: &mut impl Sink<Q::Item>,
        env: &mut Env,
    ) -> Step {
        let holds = place
            .get()
            .zip(place.cursor())
            .is_some_and(|(node, z)| (self.condition)(node, z));
        if holds {
            self.query.ask(place, sink, env)
        } else {
            Step::FAILED
        }
    }
}

combinator! {
    /// See [`Query::not_into`].
    NotInto<Q; T> { query: Q }
}

impl<'t, Q: Query<'t, E>, T: Any, E> Query<'t, E> for NotInto<Q, T> {}

impl<Q: Profile, T> Profile for NotInto<Q, T> {
    made_of!(Q: query, same);
}

impl<'t, Q: RunRef<'t>, T: Any> RunRef<'t> for NotInto<Q, T> {
    type Item = Q::Item;

    fn ask<P: PlaceRef<'t>>(
        &mut self,
        place: P,
        sink: &mut impl Sink<Q::Item>,
        env: &mut Env,
    ) -> Step {
        // Only a focus looks for fences.
        place.focus(|focus| env.fencing(TypeId::of::<T>(), |env| self.query.ask(focus, sink, env)))
    }
}

combinator! {
    /// See [`Query::shared_once`].
    SharedOnce<Q> { query: Q }
}

impl<'t, Q: Query<'t, E>, E> Query<'t, E> for SharedOnce<Q> {}

impl<Q: Profile> Profile for SharedOnce<Q> {
    made_of!(Q: query, same);
}

impl<'t, Q: RunRef<'t>> RunRef<'t> for SharedOnce<Q> {
    type Item = Q::Item;

    fn ask<P: PlaceRef<'t>>(
        &mut self,
        place: P,
        sink: &mut impl Sink<Q::Item>,
        env: &mut Env,
    ) -> Step {
        const { Need::refuse_for_shared_once(Q::NEED) };
        if self.query.needs_zipper() {
            return self.query.ask(place, sink, env);
        }
        place.focus(|focus| {
            focus.without_context(env, |focus, env| {
                env.sharing(&mut |env| self.query.ask(focus, sink, env))
            })
        })
    }
}

combinator! {
    /// See [`Query::fallible`].
    Fallible<Q; E> { query: Q }
}

impl<'t, Q: Query<'t>, E> Query<'t, E> for Fallible<Q, E> {}

impl<Q: Profile, E> Profile for Fallible<Q, E> {
    made_of!(Q: query, same);
}

impl<'t, Q: RunRef<'t>, E> RunRef<'t> for Fallible<Q, E> {
    type Item = Q::Item;

    #[inline]
    fn ask<P: PlaceRef<'t>>(
        &mut self,
        place: P,
        sink: &mut impl Sink<Q::Item>,
        env: &mut Env,
    ) -> Step {
        self.query.ask(place, sink, env)
    }
}
