//! Strategies that move sideways, upwards or level by level, and so need a zipper.

use std::collections::VecDeque;

use super::strategy::Strategy;
use crate::engine::rewriting::{PlaceMut, RunMut};
use crate::engine::{Env, Profile, Step, combinator, made_of};
use crate::zipper::Cursor;

type Direction = fn(Cursor<'_>) -> Option<Cursor<'_>>;

combinator! {
    /// See [`all_right`], [`one_right`] and [`parent`].
    Neighbour<S> { strategy: S, way: Direction, succeeds_without: bool }
}

/// Applies `strategy` to the next sibling. Succeeds if there is none.
#[doc(alias = "allTPright")]
pub fn all_right<S: Strategy<E>, E>(strategy: S) -> Neighbour<S> {
    Neighbour::new(strategy, |z| z.right(), true)
}

/// Applies `strategy` to the next sibling. Fails if there is none.
#[doc(alias = "oneTPright")]
pub fn one_right<S: Strategy<E>, E>(strategy: S) -> Neighbour<S> {
    Neighbour::new(strategy, |z| z.right(), false)
}

/// Applies `strategy` to the parent. Fails at the root.
///
/// Replacing an ancestor removes the place that the strategy came from. Whatever was running below
/// that ancestor ends, a pending [`and_then`](Strategy::and_then) is undone, and a zipper's focus
/// moves up to it.
pub fn parent<S: Strategy<E>, E>(strategy: S) -> Neighbour<S> {
    Neighbour::new(strategy, |z| z.parent(), false)
}

impl<S: RunMut> RunMut for Neighbour<S> {
    fn run<P: PlaceMut>(&mut self, place: &mut P, env: &mut Env) -> Step {
        place.focus().zipped().away(
            |here| match (self.way)(here.cursor()).map(|z| z.position()) {
                Some(there) => {
                    env.deeper(|env| here.visit(there, |there| self.strategy.run(there, env)))
                }
                None => Step::FAILED.or_succeed(self.succeeds_without),
            },
        )
    }
}

combinator! {
    /// See [`full_up`] and [`once_up`].
    Upwards<S> { strategy: S, once: bool }
}

/// Applies `strategy` to the focus and then to each ancestor, nearest first. Always succeeds.
///
/// See [`parent`] for what replacing an ancestor does.
pub fn full_up<S: Strategy<E>, E>(strategy: S) -> Upwards<S> {
    Upwards::new(strategy, false)
}

/// Like [`full_up`], but ends at the first success, and fails without one.
pub fn once_up<S: Strategy<E>, E>(strategy: S) -> Upwards<S> {
    Upwards::new(strategy, true)
}

impl<S: RunMut> RunMut for Upwards<S> {
    fn run<P: PlaceMut>(&mut self, place: &mut P, env: &mut Env) -> Step {
        place.focus().zipped().away(|here| {
            let mut total = Step::FAILED.or_succeed(!self.once);
            let mut next = Some(here.position());
            while let Some(position) = next {
                let step = here.visit(position, |there| self.strategy.run(there, env));
                total |= step;
                if step.ended() || (self.once && step.succeeded()) {
                    break;
                }
                next = here
                    .find(position)
                    .and_then(Cursor::parent)
                    .map(|z| z.position());
            }
            total
        })
    }
}

combinator! {
    /// See [`breadth_first`].
    BreadthFirst<S> { strategy: S }
}

/// Applies `strategy` to every node, level by level and left to right. Always succeeds.
pub fn breadth_first<S: Strategy<E>, E>(strategy: S) -> BreadthFirst<S> {
    BreadthFirst::new(strategy)
}

impl<S: RunMut> RunMut for BreadthFirst<S> {
    fn run<P: PlaceMut>(&mut self, place: &mut P, env: &mut Env) -> Step {
        place.focus().zipped().away(|here| {
            let mut total = Step::SUCCEEDED;
            let mut queue = VecDeque::from([here.position()]);
            while let Some(position) = queue.pop_front().filter(|_| !total.halts()) {
                if !here.exists(position) {
                    continue;
                }
                let mut skips = false;
                total |= here.visit(position, |there| {
                    let step = self.strategy.run(there, env);
                    skips = step.skips();
                    step
                });
                let node = here
                    .find(position)
                    .filter(|z| !skips && !env.is_fenced(z.shape.ty));
                queue.extend(
                    node.into_iter()
                        .flat_map(Cursor::children)
                        .map(|z| z.position()),
                );
            }
            total
        })
    }
}

macro_rules! in_a_zipper {
    ($($name:ident)*) => {$(
        impl<S: Strategy<E>, E> Strategy<E> for $name<S> {}

        impl<S: Profile> Profile for $name<S> {
            made_of!(S: strategy; CONTEXT, WANDERS);
        }
    )*};
}

in_a_zipper!(Neighbour Upwards BreadthFirst);
