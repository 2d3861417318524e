//! Rewriting the elements of a `Vec` on several threads.

use rayon::prelude::*;

use super::strategy::Strategy;
use crate::engine::rewriting::{PlaceMut, RunMut, WalkerMut};
use crate::engine::{Env, Profile, Step, combinator, made_of};
use crate::node::{NodeOf, Zippable};

combinator! {
    /// See [`Strategy::par_each`].
    ParEach<S; T> { strategy: S }
}

impl<S: Strategy + Clone + Send + Sync, T: Zippable + Send> Strategy for ParEach<S, T> {}

impl<S: Profile, T: Zippable> Profile for ParEach<S, T> {
    made_of!(S: strategy, only Vec<T>, each NodeOf<T>);
}

impl<S: RunMut + Clone + Send + Sync, T: Zippable + Send> RunMut for ParEach<S, T> {
    fn run<P: PlaceMut>(&mut self, place: &mut P, env: &mut Env) -> Step {
        let shares = env.shares();
        env.knows_list = false;
        let Some(mut site) = place.site::<Vec<T>>(env) else {
            return Step::FAILED;
        };
        let Some(elements) = site.unwatched().filter(|_| !shares) else {
            return place.focus().walk(self, env).or_succeed(true);
        };
        // Each job makes its own `Env`, because the stack guard belongs to one thread.
        let job = || (self.strategy.clone(), Env::new());
        let tokens = crate::cancel::tokens();
        let steps = elements
            .par_iter_mut()
            .map_init(job, |(strategy, env), element| {
                crate::cancel::under(&tokens, || strategy.start(element, env))
            });
        steps
            .reduce(|| Step::SUCCEEDED, |a, b| a | b)
            .elsewhere()
            .or_succeed(true)
    }
}

impl<S: RunMut, T> WalkerMut for ParEach<S, T> {
    fn child<P: PlaceMut>(&mut self, _: usize, child: &mut P, env: &mut Env) -> Step {
        self.strategy.run(child, env)
    }
}
