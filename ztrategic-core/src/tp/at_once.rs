//! Deciding on the tree as it is, and rewriting afterwards.

use std::any::{Any, TypeId};

use super::basic::{Adhoc, fail};
use super::env::Env;
use super::place::{Place, Run};
use super::rule::arms;
use super::site::Site;
use super::strategy::Strategy;
use super::traversal::some_td;
use crate::run::{Name, Need, Profile, Step, Verdict, combinator};
use crate::zipper::Cursor;

combinator! {
    /// See [`at_once`].
    AtOnce<F; T, E> { rule: F, name: Name }
}

/// Like `stop_td(mono_z(rule))`, but every call of `rule` sees the tree as it was at the start, and
/// the rewrites are made when all have been decided. Always succeeds.
///
/// Use it to write the results of an analysis into the tree, where each rewrite would discard
/// attribute values that the next one needs again. After an `Err`, nothing has changed.
///
/// ```
/// use ztrategic::prelude::*;
///
/// let mut numbers = vec![1, 2, 3];
/// tp::at_once(|_: &i32, z| z.left()?.get().copied()).apply(&mut numbers);
/// assert_eq!(numbers, [1, 1, 2]);
/// ```
pub fn at_once<F, T, O, E>(rule: F) -> AtOnce<F, T, E>
where
    F: FnMut(&T, Cursor<'_>) -> O,
    O: Verdict<E, Core = Option<T>>,
{
    AtOnce::new(rule, Name::of::<F>())
}

impl<F, T, E> AtOnce<F, T, E> {
    /// Names the rule, for reports, traces and errors.
    pub fn named(self, name: &'static str) -> Self {
        Self {
            name: Name::Given(name),
            ..self
        }
    }
}

impl<F, T, E> Strategy<E> for AtOnce<F, T, E> where Self: Run {}

impl<F, T: Any, E> Profile for AtOnce<F, T, E> {
    const NEED: Need = Need::Always;

    fn wants(&self, id: TypeId) -> bool {
        id == TypeId::of::<T>()
    }

    fn idle(&self) -> Option<bool> {
        Some(true)
    }
}

impl<F, T, O, E> Run for AtOnce<F, T, E>
where
    F: FnMut(&T, Cursor<'_>) -> O,
    T: Any + Clone,
    O: Verdict<E, Core = Option<T>>,
    E: 'static,
{
    fn run<P: Place>(&mut self, place: &mut P, env: &mut Env) -> Step {
        let mut walk = |visit: &mut dyn FnMut(&mut Site<'_, T>) -> Step| {
            let step = Adhoc::<_, _, (), E>::new(
                fail::<E>(),
                arms::<T, (), Cursor<'static>, _>(visit),
                self.name,
            );
            some_td::<_, E>(step).run(place, env)
        };
        let mut verdicts = Vec::new();
        let decided = walk(
            &mut |site| match (self.rule)(site.node(), site.cursor()).split() {
                Ok((new, skips)) => {
                    let step = Step::FAILED.or_succeed(new.is_some()).skipping(skips);
                    verdicts.push((new.map(Box::new), step));
                    step
                }
                Err(error) => site.raise(None, error),
            },
        );
        if decided.ended() || !decided.succeeded() {
            return decided.or_succeed(true);
        }
        // The second walk stops where the first did, so it meets the same nodes.
        let mut verdicts = verdicts.into_iter();
        walk(&mut |site| match verdicts.next() {
            Some((Some(new), _)) if site.admits() => site.replace(None, *new),
            verdict => verdict.map_or(Step::FAILED, |(_, step)| step),
        })
    }
}
