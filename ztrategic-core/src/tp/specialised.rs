//! Trading build time for speed on a large grammar.

use super::strategy::Strategy;
use crate::engine::rewriting::{PlaceMut, RunMut};
use crate::engine::{Env, Need, Profile, Step, combinator, made_of};

combinator! {
    /// See [`Strategy::specialised`].
    Specialised<S> { strategy: S }
}

impl<S: Strategy<E>, E> Strategy<E> for Specialised<S> {}

impl<S: Profile> Profile for Specialised<S> {
    made_of!(S: strategy, same, Need::Specialised);
}

impl<S: RunMut> RunMut for Specialised<S> {
    #[inline(always)]
    fn run<P: PlaceMut>(&mut self, place: &mut P, env: &mut Env) -> Step {
        self.strategy.run(place, env)
    }
}
