//! Rewriting a graph of shared nodes as a graph.

use super::strategy::Strategy;
use crate::engine::rewriting::{PlaceMut, RunMut};
use crate::engine::{Env, Need, Profile, Step, combinator, made_of};

combinator! {
    /// See [`Strategy::shared_once`].
    SharedOnce<S> { strategy: S }
}

impl<S: Strategy<E>, E> Strategy<E> for SharedOnce<S> {}

impl<S: Profile> Profile for SharedOnce<S> {
    made_of!(S: strategy, same);
}

impl<S: RunMut> RunMut for SharedOnce<S> {
    fn run<P: PlaceMut>(&mut self, place: &mut P, env: &mut Env) -> Step {
        const { Need::refuse_for_shared_once(S::NEED) };
        if self.strategy.needs_zipper() || env.choices().is_some() || env.deferred.is_some() {
            return self.strategy.run(place, env);
        }
        (place.focus()).sharing(env, &mut |focus, env| self.strategy.run(focus, env))
    }
}
