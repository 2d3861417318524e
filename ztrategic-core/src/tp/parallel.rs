//! Rewriting the elements of a `Vec` on several threads.

use rayon::prelude::*;

use super::env::Env;
use super::place::{Place, Run, Walker};
use super::strategy::Strategy;
use crate::node::Zippable;
use crate::run::{Profile, Step, combinator, made_of};

combinator! {
    /// See [`Strategy::par_each`].
    ParEach<S; T> { strategy: S }
}

impl<S: Strategy + Clone + Send + Sync, T: Zippable + Send> Strategy for ParEach<S, T> {}

impl<S: Profile, T: 'static> Profile for ParEach<S, T> {
    made_of!(S: strategy, only Vec<T>);
}

impl<S: Run + Clone + Send + Sync, T: Zippable + Send> Run for ParEach<S, T> {
    fn run<P: Place>(&mut self, place: &mut P, env: &mut Env) -> Step {
        let Some(mut site) = place.site::<Vec<T>>(env) else {
            return Step::FAILED;
        };
        let Some(elements) = site.unwatched() else {
            return place.focus().walk(self, env).or_succeed(true);
        };
        // Each job makes its own `Env`, because the stack guard belongs to one thread.
        let job = || (self.strategy.clone(), Env::new(None));
        let steps = elements
            .par_iter_mut()
            .map_init(job, |(strategy, env), element| strategy.start(element, env));
        steps
            .reduce(|| Step::SUCCEEDED, |a, b| a | b)
            .elsewhere()
            .or_succeed(true)
    }
}

impl<S: Run, T> Walker for ParEach<S, T> {
    fn child<P: Place>(&mut self, _: usize, child: &mut P, env: &mut Env) -> Step {
        self.strategy.run(child, env)
    }
}
