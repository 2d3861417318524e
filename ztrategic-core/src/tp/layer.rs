//! Combinators that apply a strategy to the children of a node.

use super::strategy::Strategy;
use crate::engine::rewriting::{ALL, FocusMut, PlaceMut, RunMut, WalkerMut};
use crate::engine::scheme::{Once, Scheme, Several};
use crate::engine::{Env, Guide, Profile, Step, combinator, made_of};

combinator! {
    /// See [`all`].
    All<S> { strategy: S }
}

/// Applies `strategy` to every child, left to right. If it fails on one, the others are undone and
/// this fails. It succeeds on a node without children.
pub fn all<S: Strategy<E>, E>(strategy: S) -> All<S> {
    All::new(strategy)
}

impl<S: Strategy<E>, E> Strategy<E> for All<S> {}

impl<S: Profile> Profile for All<S> {
    made_of!(S: strategy);
}

impl<S: RunMut> RunMut for All<S> {
    fn run<P: PlaceMut>(&mut self, place: &mut P, env: &mut Env) -> Step {
        place.focus().transaction(env, |focus, env| {
            let mut all = true;
            let step = focus.children(ALL, Guide::children(), env, &mut |_, child, env| {
                let step = self.strategy.run(child, env);
                all = step.succeeded();
                (step, !all)
            });
            (step.or_succeed(true), all)
        })
    }
}

combinator! {
    /// See [`one`] and [`some`].
    Any<S; K> { strategy: S }
}

/// Applies `strategy` to the children, left to right, until it succeeds. Fails if it never does.
pub fn one<S: Strategy<E>, E>(strategy: S) -> Any<S, Once> {
    Any::new(strategy)
}

/// Applies `strategy` to every child, left to right. Fails if it succeeds on none.
pub fn some<S: Strategy<E>, E>(strategy: S) -> Any<S, Several> {
    Any::new(strategy)
}

impl<S: Strategy<E>, K: Scheme, E> Strategy<E> for Any<S, K> {}

impl<S: Profile, K> Profile for Any<S, K> {
    made_of!(S: strategy; DESCENDS);

    fn idle(&self) -> Option<bool> {
        self.strategy.idle().filter(|succeeds| !succeeds)
    }
}

impl<S: RunMut, K: Scheme> RunMut for Any<S, K> {
    #[inline]
    fn run<P: PlaceMut>(&mut self, place: &mut P, env: &mut Env) -> Step {
        place.walk(self, env)
    }
}

impl<S: RunMut, K: Scheme> WalkerMut for Any<S, K> {
    const ONCE: bool = K::ONCE;

    #[inline]
    fn child<P: PlaceMut>(&mut self, _: usize, child: &mut P, env: &mut Env) -> Step {
        self.strategy.run(child, env)
    }
}

combinator! {
    /// See [`child`], [`all_down`], [`one_down`] and [`Strategy::at`].
    Below<S> { strategy: S, path: Vec<usize>, succeeds_without: bool }
}

/// Applies `strategy` to the child at `index`. Fails if there is none.
pub fn child<S: Strategy<E>, E>(index: usize, strategy: S) -> Below<S> {
    strategy.at([index])
}

/// Applies `strategy` to the first child. Succeeds if there is none.
///
/// With [`all_right`](super::all_right), this is how the paper builds its traversals.
#[doc(alias = "allTPdown")]
pub fn all_down<S: Strategy<E>, E>(strategy: S) -> Below<S> {
    Below::new(strategy, vec![0], true)
}

/// Applies `strategy` to the first child. Fails if there is none.
#[doc(alias = "oneTPdown")]
pub fn one_down<S: Strategy<E>, E>(strategy: S) -> Below<S> {
    child(0, strategy)
}

impl<S: Strategy<E>, E> Strategy<E> for Below<S> {}

impl<S: Profile> Profile for Below<S> {
    made_of!(S: strategy);
}

impl<S: RunMut> RunMut for Below<S> {
    fn run<P: PlaceMut>(&mut self, place: &mut P, env: &mut Env) -> Step {
        let mut found = false;
        let step = descend(&mut place.focus(), &self.path, env, &mut |focus, env| {
            found = true;
            self.strategy.run(focus, env)
        });
        step.or_succeed(!found && self.succeeds_without)
    }
}

fn descend(
    focus: &mut FocusMut<'_>,
    path: &[usize],
    env: &mut Env,
    job: &mut dyn FnMut(&mut FocusMut<'_>, &mut Env) -> Step,
) -> Step {
    let [index, rest @ ..] = path else {
        return job(focus, env);
    };
    focus.children(
        *index..index.saturating_add(1),
        Guide::children(),
        env,
        &mut |_, child, env| (env.deeper(|env| descend(child, rest, env, job)), true),
    )
}
