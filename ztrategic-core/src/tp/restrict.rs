//! Combinators that keep a strategy from some places.

use std::any::{Any, TypeId};

use super::strategy::Strategy;
use crate::engine::rewriting::{PlaceMut, RunMut};
use crate::engine::{Env, Profile, Step, combinator, made_of};
use crate::zipper::Cursor;

combinator! {
    /// See [`Strategy::when`] and [`Strategy::on`].
    When<S, F; T> { strategy: S, condition: F }
}

impl<S: Strategy<E>, F: FnMut(&T) -> bool, T: Clone + 'static, E> Strategy<E> for When<S, F, T> {}

impl<S: Profile, F, T: 'static> Profile for When<S, F, T> {
    made_of!(S: strategy, only T);
}

impl<S: RunMut, F: FnMut(&T) -> bool, T: Clone + 'static> RunMut for When<S, F, T> {
    #[inline]
    fn run<P: PlaceMut>(&mut self, place: &mut P, env: &mut Env) -> Step {
        let holds = place
            .site(env)
            .is_some_and(|site| (self.condition)(site.node()));
        if holds {
            self.strategy.run(place, env)
        } else {
            Step::FAILED
        }
    }
}

combinator! {
    /// See [`Strategy::when_z`].
    WhenZ<S, F; T> { strategy: S, condition: F }
}

impl<S: Strategy<E>, F: FnMut(&T, Cursor<'_>) -> bool, T: Any + Clone, E> Strategy<E>
    for WhenZ<S, F, T>
{
}

impl<S: Profile, F, T: Any> Profile for WhenZ<S, F, T> {
    made_of!(S: strategy, only T; CONTEXT);
}

impl<S: RunMut, F: FnMut(&T, Cursor<'_>) -> bool, T: Any + Clone> RunMut for WhenZ<S, F, T> {
    fn run<P: PlaceMut>(&mut self, place: &mut P, env: &mut Env) -> Step {
        let holds = place.site(env).is_some_and(|site| {
            let (node, cursor) = site.node_and_cursor();
            (self.condition)(node, cursor)
        });
        if holds {
            self.strategy.run(place, env)
        } else {
            Step::FAILED
        }
    }
}

combinator! {
    /// See [`Strategy::not_into`].
    NotInto<S; T> { strategy: S }
}

impl<S: Strategy<E>, T: Any, E> Strategy<E> for NotInto<S, T> {}

impl<S: Profile, T> Profile for NotInto<S, T> {
    made_of!(S: strategy, same);
}

impl<S: RunMut, T: Any> RunMut for NotInto<S, T> {
    fn run<P: PlaceMut>(&mut self, place: &mut P, env: &mut Env) -> Step {
        // Only a focus looks for fences.
        env.fencing(TypeId::of::<T>(), |env| {
            self.strategy.run(&mut place.focus(), env)
        })
    }
}
