//! Combinators that run strategies at one place: in sequence, as alternatives, or repeatedly.

use std::any::TypeId;

use super::strategy::Strategy;
use crate::engine::rewriting::{PlaceMut, RunMut, Turn, start};
use crate::engine::{Env, Habits, Listing, Need, Profile, Step, combinator, made_of};
use crate::node::Zippable;

combinator! {
    /// See [`Strategy::seq`].
    Seq<A, B> { first: A, second: B }
}

impl<A: Strategy<E>, B: Strategy<E>, E> Strategy<E> for Seq<A, B> {}

impl<A: Profile, B: Profile> Profile for Seq<A, B> {
    made_of!(here A: first, B: second);

    #[inline(always)]
    fn idle(&self) -> Option<bool> {
        Some(self.first.idle()? | self.second.idle()?)
    }

    #[inline(always)]
    fn can_fail(&self) -> bool {
        self.first.can_fail() && self.second.can_fail()
    }
}

impl<A: RunMut, B: RunMut> RunMut for Seq<A, B> {
    #[inline(always)]
    fn run<P: PlaceMut>(&mut self, place: &mut P, env: &mut Env) -> Step {
        let step = self.first.run(place, env);
        if step.halts() {
            step
        } else {
            step.then(self.second.run(place, env))
        }
    }

    /// A pass without context runs directly, even next to one that needs a zipper. Two passes that
    /// both need one share it, and so share their attribute values.
    fn start<T: Zippable>(&mut self, tree: &mut T, env: &mut Env) -> Step {
        if const { !A::NEED.is_never() && !B::NEED.is_never() } {
            return start(self, tree, env);
        }
        let step = self.first.start(tree, env);
        if step.halts() {
            step
        } else {
            step | self.second.start(tree, env)
        }
    }
}

combinator! {
    /// See [`Strategy::choice`].
    Choice<A, B> { first: A, second: B }
}

impl<A: Strategy<E>, B: Strategy<E>, E> Strategy<E> for Choice<A, B> {}

impl<A: Profile, B: Profile> Profile for Choice<A, B> {
    made_of!(here A: first, B: second);

    #[inline(always)]
    fn idle(&self) -> Option<bool> {
        Some(self.first.idle()? || self.second.idle()?)
    }

    #[inline(always)]
    fn can_fail(&self) -> bool {
        self.first.can_fail() && self.second.can_fail()
    }
}

impl<A: RunMut, B: RunMut> RunMut for Choice<A, B> {
    #[inline(always)]
    fn run<P: PlaceMut>(&mut self, place: &mut P, env: &mut Env) -> Step {
        let turn = Turn::at(&place.focus(), env);
        let step = match turn.passed() {
            Some(failure) => failure,
            None => turn.tried(self.first.run(place, env), env),
        };
        if step.decides() {
            step
        } else {
            turn.instead(self.second.run(place, env))
                .skipping(step.skips())
        }
    }
}

combinator! {
    /// See [`attempt`], [`repeat`] and [`repeat_up_to`].
    Repeat<S> { strategy: S, times: usize }
}

/// Runs `strategy` once, and succeeds even if it fails.
#[doc(alias("tryTP", "try"))]
pub fn attempt<S: Strategy<E>, E>(strategy: S) -> Repeat<S> {
    repeat_up_to(1, strategy)
}

/// Runs `strategy` until it fails or changes nothing. Always succeeds.
#[doc(alias = "repeatTP")]
pub fn repeat<S: Strategy<E>, E>(strategy: S) -> Repeat<S> {
    repeat_up_to(usize::MAX, strategy)
}

/// Like [`repeat`], but runs `strategy` at most `times` times.
pub fn repeat_up_to<S: Strategy<E>, E>(times: usize, strategy: S) -> Repeat<S> {
    Repeat::new(strategy, times)
}

impl<S: Strategy<E>, E> Strategy<E> for Repeat<S> {}

impl<S: Profile> Profile for Repeat<S> {
    made_of!(here S: strategy);

    #[inline(always)]
    fn idle(&self) -> Option<bool> {
        self.strategy.idle().map(|_| true)
    }

    #[inline(always)]
    fn can_fail(&self) -> bool {
        false
    }
}

impl<S: RunMut> RunMut for Repeat<S> {
    #[inline]
    fn run<P: PlaceMut>(&mut self, place: &mut P, env: &mut Env) -> Step {
        let mut total = Step::SUCCEEDED;
        for _ in 0..self.times {
            let step = self.strategy.run(place, env);
            total = total.then(step);
            if step.halts() || !step.changed() {
                break;
            }
        }
        total
    }
}

/// See [`seq_of`] and [`choice_of`].
#[derive(Clone, Debug)]
#[must_use = "a strategy does nothing until it is applied"]
pub struct List<S> {
    strategies: Vec<S>,
    first_only: bool,
}

/// [`seq`](Strategy::seq) over a list: runs each in order, and fails only if all do.
pub fn seq_of<S: Strategy<E>, E>(strategies: impl IntoIterator<Item = S>) -> List<S> {
    List {
        strategies: strategies.into_iter().collect(),
        first_only: false,
    }
}

/// [`choice`](Strategy::choice) over a list: runs each in order until one succeeds.
pub fn choice_of<S: Strategy<E>, E>(strategies: impl IntoIterator<Item = S>) -> List<S> {
    List {
        first_only: true,
        ..seq_of(strategies)
    }
}

impl<S: Strategy<E>, E> Strategy<E> for List<S> {}

impl<S: Profile> Profile for List<S> {
    const NEED: Need = S::NEED;

    fn habits(&self) -> Habits {
        (self.strategies.iter()).fold(Habits::NONE, |all, strategy| all | strategy.habits())
    }

    fn rule_types(&self, add: &mut impl FnMut(TypeId)) {
        for strategy in &self.strategies {
            strategy.rule_types(add);
        }
    }

    fn rules(&self, add: &mut dyn FnMut(Listing)) {
        for strategy in &self.strategies {
            strategy.rules(add);
        }
    }

    fn idle(&self) -> Option<bool> {
        self.strategies
            .iter()
            .try_fold(false, |any, strategy| Some(any | strategy.idle()?))
    }
}

impl<S: RunMut> RunMut for List<S> {
    fn run<P: PlaceMut>(&mut self, place: &mut P, env: &mut Env) -> Step {
        // The second is the result if none succeeds.
        let (mut total, mut otherwise) = (Step::FAILED, Step::FAILED);
        for strategy in &mut self.strategies {
            let turn = if self.first_only {
                Turn::at(&place.focus(), env)
            } else {
                Turn::Usual
            };
            let step = match turn.passed() {
                Some(failure) => failure,
                None => turn.tried(strategy.run(place, env), env),
            };
            if self.first_only && step.decides() {
                return step.skipping(total.skips());
            }
            otherwise = turn.instead(otherwise);
            total = total.then(step);
            if step.halts() {
                break;
            }
        }
        total.then(otherwise)
    }
}

combinator! {
    /// See [`Strategy::fallible`].
    Fallible<S; E> { strategy: S }
}

impl<S: Strategy, E> Strategy<E> for Fallible<S, E> {}

impl<S: Profile, E> Profile for Fallible<S, E> {
    made_of!(S: strategy, same);
}

impl<S: RunMut, E> RunMut for Fallible<S, E> {
    #[inline(always)]
    fn run<P: PlaceMut>(&mut self, place: &mut P, env: &mut Env) -> Step {
        self.strategy.run(place, env)
    }
}
