//! Combinators that can undo what a strategy did.

use super::env::Env;
use super::place::{Place, Run};
use super::strategy::Strategy;
use crate::run::{Profile, Step, combinator, made_of};

combinator! {
    /// See [`Strategy::and_then`].
    AndThen<A, B> { first: A, second: B }
}

impl<A: Strategy<E>, B: Strategy<E>, E> Strategy<E> for AndThen<A, B> {}

impl<A: Profile, B: Profile> Profile for AndThen<A, B> {
    made_of!(A: first, B: second);

    fn idle(&self) -> Option<bool> {
        Some(self.first.idle()? && self.second.idle()?)
    }
}

impl<A: Run, B: Run> Run for AndThen<A, B> {
    fn run<P: Place>(&mut self, place: &mut P, env: &mut Env) -> Step {
        guarded_by(&mut self.first, &mut self.second, place, env).unwrap_or_else(|failure| failure)
    }
}

/// Runs both, or neither. `Err` is the failure of `guard`.
fn guarded_by(
    guard: &mut impl Run,
    then: &mut impl Run,
    place: &mut impl Place,
    env: &mut Env,
) -> Result<Step, Step> {
    let mut failure = None;
    let step = place.focus().transaction(env, |focus, env| {
        let first = guard.run(focus, env);
        if !first.decides() {
            failure = Some(first);
        }
        if first.halts() || !first.succeeded() {
            return (first, false);
        }
        let second = then.run(focus, env);
        (first | second, second.succeeded())
    });
    failure.map_or(Ok(step), Err)
}

combinator! {
    /// See [`guarded`].
    Guarded<G, A, B> { guard: G, then: A, otherwise: B }
}

/// If `guard` succeeds, goes on as `guard.and_then(then)`. If it fails, runs `otherwise`.
///
/// Unlike `guard.and_then(then).choice(otherwise)`, it does not run `otherwise` when `then` fails.
pub fn guarded<G: Strategy<E>, A: Strategy<E>, B: Strategy<E>, E>(
    guard: G,
    then: A,
    otherwise: B,
) -> Guarded<G, A, B> {
    Guarded::new(guard, then, otherwise)
}

impl<G: Strategy<E>, A: Strategy<E>, B: Strategy<E>, E> Strategy<E> for Guarded<G, A, B> {}

impl<G: Profile, A: Profile, B: Profile> Profile for Guarded<G, A, B> {
    made_of!(G: guard, A: then, B: otherwise);

    fn idle(&self) -> Option<bool> {
        if self.guard.idle()? {
            self.then.idle()
        } else {
            self.otherwise.idle()
        }
    }
}

impl<G: Run, A: Run, B: Run> Run for Guarded<G, A, B> {
    fn run<P: Place>(&mut self, place: &mut P, env: &mut Env) -> Step {
        guarded_by(&mut self.guard, &mut self.then, place, env)
            .unwrap_or_else(|failure| self.otherwise.run(place, env).skipping(failure.skips()))
    }
}

combinator! {
    /// See [`test()`] and [`not`].
    Test<S> { strategy: S, expected: bool }
}

/// Succeeds if `strategy` does, and undoes whatever it changed.
pub fn test<S: Strategy<E>, E>(strategy: S) -> Test<S> {
    Test::new(strategy, true)
}

/// Succeeds if `strategy` fails. The tree stays as it was either way.
pub fn not<S: Strategy<E>, E>(strategy: S) -> Test<S> {
    Test::new(strategy, false)
}

impl<S: Strategy<E>, E> Strategy<E> for Test<S> {}

impl<S: Profile> Profile for Test<S> {
    made_of!(S: strategy);

    fn idle(&self) -> Option<bool> {
        Some(self.strategy.idle()? == self.expected)
    }
}

impl<S: Run> Run for Test<S> {
    fn run<P: Place>(&mut self, place: &mut P, env: &mut Env) -> Step {
        let mut succeeded = false;
        let step = place.focus().transaction(env, |focus, env| {
            let step = self.strategy.run(focus, env);
            succeeded = step.succeeded();
            (step, false)
        });
        step.or_succeed(succeeded == self.expected)
    }
}
