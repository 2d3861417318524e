//! Combinators that run queries at one spot.

use std::any::{Any, TypeId};

use super::query::Query;
use super::sink::{Mapped, Sink};
use super::spot::{Ask, Env, Spot};
use crate::run::{Pair, Profile, Step, combinator, made_of};

combinator! {
    /// See [`Query::seq`] and [`Query::choice`].
    Both<A, B> { queries: Pair<A, B>, first_only: bool }
}

impl<'t, A: Query<'t, E>, B: Query<'t, E, Item = A::Item>, E> Query<'t, E> for Both<A, B> {}

impl<A: Profile, B: Profile> Profile for Both<A, B> {
    made_of!(Pair<A, B>: queries, idle);
}

impl<'t, A: Ask<'t>, B: Ask<'t, Item = A::Item>> Ask<'t> for Both<A, B> {
    type Item = A::Item;

    #[inline(always)]
    fn ask<P: Spot<'t>>(&mut self, spot: P, sink: &mut impl Sink<A::Item>, env: &mut Env) -> Step {
        let step = self.queries.0.ask(spot, sink, env);
        if step.ended() || (self.first_only && step.succeeded()) {
            return step;
        }
        step | self.queries.1.ask(spot, sink, env)
    }
}

combinator! {
    /// See [`Query::map`].
    Map<Q, F> { query: Q, map: F }
}

impl<'t, Q: Query<'t, E>, F: FnMut(Q::Item) -> D, D, E> Query<'t, E> for Map<Q, F> {}

impl<Q: Profile, F> Profile for Map<Q, F> {
    made_of!(Q: query, idle);
}

impl<'t, Q: Ask<'t>, F: FnMut(Q::Item) -> D, D> Ask<'t> for Map<Q, F> {
    type Item = D;

    #[inline]
    fn ask<P: Spot<'t>>(&mut self, spot: P, sink: &mut impl Sink<D>, env: &mut Env) -> Step {
        self.query.ask(spot, &mut Mapped(sink, &mut self.map), env)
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

impl<'t, Q: Ask<'t>, F: FnMut(&T) -> bool, T: Any> Ask<'t> for When<Q, F, T> {
    type Item = Q::Item;

    #[inline]
    fn ask<P: Spot<'t>>(&mut self, spot: P, sink: &mut impl Sink<Q::Item>, env: &mut Env) -> Step {
        let holds = match &mut self.condition {
            Some(condition) => spot.get().is_some_and(condition),
            None => spot.id() == TypeId::of::<T>(),
        };
        if holds {
            self.query.ask(spot, sink, env)
        } else {
            Step::FAILED
        }
    }
}

combinator! {
    /// See [`Query::fallible`].
    Fallible<Q; E> { query: Q }
}

impl<'t, Q: Query<'t>, E> Query<'t, E> for Fallible<Q, E> {}

impl<Q: Profile, E> Profile for Fallible<Q, E> {
    made_of!(Q: query, idle);
}

impl<'t, Q: Ask<'t>, E> Ask<'t> for Fallible<Q, E> {
    type Item = Q::Item;

    #[inline]
    fn ask<P: Spot<'t>>(&mut self, spot: P, sink: &mut impl Sink<Q::Item>, env: &mut Env) -> Step {
        self.query.ask(spot, sink, env)
    }
}
