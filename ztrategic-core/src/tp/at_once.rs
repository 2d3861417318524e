//! Deciding on the tree as it is, and rewriting afterwards.

use super::basic::Fail;
use super::env::{Deferred, Env};
use super::place::{Place, Run};
use super::site::{Edit, rewrite};
use super::strategy::Strategy;
use super::traversal::{Traversal, stop_td};
use crate::node::NodeMut;
use crate::run::scheme::Stop;
use crate::run::{Need, Profile, Step, combinator};

combinator! {
    /// See [`at_once`].
    AtOnce<S> { traversal: S }
}

/// Like [`stop_td`], but every rule sees the tree as it was at the start, and the rewrites are made
/// when all have been decided. Always succeeds.
///
/// Use it to write the results of an analysis into the tree, where each rewrite would discard
/// attribute values that the next one needs again. After an `Err`, nothing has changed.
///
/// A rule that would change its node in place works on a clone. If `step` decides twice about one
/// node, or about a node and its ancestor, the later decision or the outer one stands.
///
/// ```
/// use ztrategic::prelude::*;
///
/// let mut numbers = vec![1, 2, 3];
/// tp::at_once(tp::mono_z(|_: &i32, z| z.left()?.get().copied())).apply(&mut numbers);
/// assert_eq!(numbers, [1, 1, 2]);
/// ```
pub fn at_once<S: Strategy<E>, E>(step: S) -> AtOnce<Traversal<S, Fail<E>, Stop>> {
    AtOnce::new(stop_td(step))
}

impl<S: Strategy<E>, E> Strategy<E> for AtOnce<S> {}

impl<S> Profile for AtOnce<S> {
    const NEED: Need = Need::Always;
}

impl<S: Run> Run for AtOnce<S> {
    fn run<P: Place>(&mut self, place: &mut P, env: &mut Env) -> Step {
        if env.deferred.is_some() {
            return self.traversal.run(place, env);
        }
        env.deferred = Some(Vec::new());
        let mut total = self.traversal.run(place, env);
        let decided = env.deferred.take().unwrap_or_default();
        if total.ended() || decided.is_empty() {
            return total;
        }
        let decided = decided
            .into_iter()
            .map(|deferred| (deferred.position, deferred));
        total |= place
            .focus()
            .zipped()
            .tour(decided, |focus, Deferred { rule, new, .. }| {
                let mut new = Some(new);
                let mut edit = |node: NodeMut<'_>, _| {
                    let mut other = new.take()?;
                    node.exchange(&mut *other);
                    Some(other)
                };
                rewrite(focus, env, rule, Edit::Replace(&mut edit))
            });
        total
    }
}
