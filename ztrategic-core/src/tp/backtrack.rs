//! Combinators that can undo what a strategy did.

use super::strategy::Strategy;
use crate::engine::rewriting::{FocusMut, Monitor, PlaceMut, RunMut};
use crate::engine::{Env, Profile, Step, combinator, made_of};

combinator! {
    /// See [`Strategy::and_then`].
    AndThen<A, B> { first: A, second: B }
}

impl<A: Strategy<E>, B: Strategy<E>, E> Strategy<E> for AndThen<A, B> {}

impl<A: Profile, B: Profile> Profile for AndThen<A, B> {
    made_of!(here A: first, B: second);

    fn idle(&self) -> Option<bool> {
        Some(self.first.idle()? && self.second.idle()?)
    }
}

impl<A: RunMut, B: RunMut> RunMut for AndThen<A, B> {
    fn run<P: PlaceMut>(&mut self, place: &mut P, env: &mut Env) -> Step {
        guarded_by(&mut self.first, &mut self.second, place, env).unwrap_or_else(|failure| failure)
    }
}

/// Runs both, or neither. `Err` is the failure of `guard`.
fn guarded_by(
    guard: &mut impl RunMut,
    then: &mut impl RunMut,
    place: &mut impl PlaceMut,
    env: &mut Env,
) -> Result<Step, Step> {
    // There will be nothing to undo, except at a step limit. In a zipper that still decides which ids a rewrite ends.
    if !then.can_fail()
        && !matches!(place.focus(), FocusMut::Zipped(_))
        && !env.monitor.as_deref().is_some_and(Monitor::limits)
    {
        let first = guard.run(place, env);
        return match (first.decides(), first.halts()) {
            (false, _) => Err(first),
            (true, true) => Ok(first),
            (true, false) => Ok(first.then(then.run(place, env))),
        };
    }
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
        (first.then(second), second.succeeded())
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
    made_of!(here G: guard, A: then, B: otherwise);

    fn idle(&self) -> Option<bool> {
        if self.guard.idle()? {
            self.then.idle()
        } else {
            self.otherwise.idle()
        }
    }
}

impl<G: RunMut, A: RunMut, B: RunMut> RunMut for Guarded<G, A, B> {
    fn run<P: PlaceMut>(&mut self, place: &mut P, env: &mut Env) -> Step {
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
    made_of!(here S: strategy);

    fn idle(&self) -> Option<bool> {
        Some(self.strategy.idle()? == self.expected)
    }
}

impl<S: RunMut> RunMut for Test<S> {
    fn run<P: PlaceMut>(&mut self, place: &mut P, env: &mut Env) -> Step {
        let mut succeeded = false;
        let step = place.focus().transaction(env, |focus, env| {
            let step = env.without_choices(|env| self.strategy.run(focus, env));
            succeeded = step.succeeded();
            (step, false)
        });
        step.or_succeed(succeeded == self.expected)
    }
}
