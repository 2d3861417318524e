//! Rewriting equal subtrees once.

use std::any::Any;
use std::collections::HashMap;
use std::fmt;
use std::hash::Hash;

use super::strategy::Strategy;
use crate::engine::rewriting::{PlaceMut, RunMut};
use crate::engine::{Env, Name, Profile, Step, made_of};

/// See [`Strategy::memoised`].
#[derive(Clone)]
#[must_use = "a strategy does nothing until it is applied"]
pub struct Memoised<S, T> {
    strategy: S,
    /// For each subtree seen, the result and the new subtree, if it changed.
    results: HashMap<T, (Step, Option<T>)>,
}

impl<S, T> Memoised<S, T> {
    pub(super) fn new(strategy: S) -> Self {
        Self {
            strategy,
            results: HashMap::new(),
        }
    }
}

impl<S: Strategy<E>, T: Any + Clone + Eq + Hash, E> Strategy<E> for Memoised<S, T> {}

impl<S: Profile, T: Any> Profile for Memoised<S, T> {
    made_of!(S: strategy, only T);
}

impl<S: RunMut, T: Any + Clone + Eq + Hash> RunMut for Memoised<S, T> {
    fn run<P: PlaceMut>(&mut self, place: &mut P, env: &mut Env) -> Step {
        let Some(mut site) = place.site::<T>(env) else {
            return Step::FAILED;
        };
        if self.strategy.needs_zipper() || site.is_choosing() || site.defers() {
            return self.strategy.run(place, env);
        }
        match self.results.get(site.node()) {
            Some((step, None)) => return *step,
            Some((step, Some(new))) => {
                let reused = site.replace(Some(Name::Given("memoised")), new.clone());
                return reused.skipping(step.skips());
            }
            None => {}
        }
        let before = site.node().clone();
        let step = self.strategy.run(place, env);
        if !step.halts() {
            let after = place
                .site::<T>(env)
                .filter(|_| step.changed())
                .map(|site| site.node().clone());
            self.results.insert(before, (step, after));
        }
        step
    }
}

impl<S, T> fmt::Debug for Memoised<S, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Memoised")
            .field("subtrees", &self.results.len())
            .finish_non_exhaustive()
    }
}
