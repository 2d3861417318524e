//! Queries that move: to children, sideways, upwards, or level by level.

use std::collections::VecDeque;

use super::query::Query;
use crate::engine::reading::{FocusRef, PlaceRef, RunRef, Sink, WalkerRef};
use crate::engine::scheme::{Full, Once, Scheme};
use crate::engine::{Env, Profile, Step, combinator, made_of};

combinator! {
    /// See [`all`] and [`one`].
    Children<Q; K> { query: Q }
}

/// The results of `query` at every child where it succeeds, left to right. Always succeeds.
pub fn all<'t, Q: Query<'t, E>, E>(query: Q) -> Children<Q, Full> {
    Children::new(query)
}

/// The results of `query` at the first child where it succeeds. Fails if there is none.
pub fn one<'t, Q: Query<'t, E>, E>(query: Q) -> Children<Q, Once> {
    Children::new(query)
}

impl<'t, Q: Query<'t, E>, K: Scheme, E> Query<'t, E> for Children<Q, K> {}

impl<Q: Profile, K> Profile for Children<Q, K> {
    made_of!(Q: query);
}

impl<'t, Q: RunRef<'t>, K: Scheme> RunRef<'t> for Children<Q, K> {
    type Item = Q::Item;

    fn ask<P: PlaceRef<'t>>(
        &mut self,
        place: P,
        sink: &mut impl Sink<Q::Item>,
        env: &mut Env,
    ) -> Step {
        place.walk(&mut (self, sink), env).or_succeed(K::TOTAL)
    }
}

impl<'t, Q: RunRef<'t>, K: Scheme, S: Sink<Q::Item>> WalkerRef<'t>
    for (&mut Children<Q, K>, &mut S)
{
    const ONCE: bool = K::ONCE;

    #[inline]
    fn child<P: PlaceRef<'t>>(&mut self, child: P, env: &mut Env) -> Step {
        self.0.query.ask(child, self.1, env)
    }
}

combinator! {
    /// See [`child`], [`all_down`], [`one_down`] and [`Query::at`].
    Below<Q> { query: Q, path: Vec<usize>, succeeds_without: bool }
}

/// Asks `query` at the child at `index`. Fails if there is none.
pub fn child<'t, Q: Query<'t, E>, E>(index: usize, query: Q) -> Below<Q> {
    query.at([index])
}

/// Asks `query` at the first child. Succeeds without a result if there is none.
#[doc(alias = "allTUdown")]
pub fn all_down<'t, Q: Query<'t, E>, E>(query: Q) -> Below<Q> {
    Below::new(query, vec![0], true)
}

/// Asks `query` at the first child. Fails if there is none.
pub fn one_down<'t, Q: Query<'t, E>, E>(query: Q) -> Below<Q> {
    child(0, query)
}

impl<'t, Q: Query<'t, E>, E> Query<'t, E> for Below<Q> {}

impl<Q: Profile> Profile for Below<Q> {
    made_of!(Q: query);
}

impl<'t, Q: RunRef<'t>> RunRef<'t> for Below<Q> {
    type Item = Q::Item;

    fn ask<P: PlaceRef<'t>>(
        &mut self,
        place: P,
        sink: &mut impl Sink<Q::Item>,
        env: &mut Env,
    ) -> Step {
        let mut found = false;
        let mut job = |focus: &FocusRef<'t, '_>, env: &mut Env| {
            found = true;
            self.query.ask(focus, sink, env)
        };
        place
            .focus(|focus| descend(focus, &self.path, env, &mut job))
            .or_succeed(!found && self.succeeds_without)
    }
}

fn descend<'t>(
    focus: &FocusRef<'t, '_>,
    path: &[usize],
    env: &mut Env,
    job: &mut dyn FnMut(&FocusRef<'t, '_>, &mut Env) -> Step,
) -> Step {
    let [index, rest @ ..] = path else {
        return job(focus, env);
    };
    focus
        .child(*index, env, &mut |child, env| {
            descend(child, rest, env, job)
        })
        .unwrap_or(Step::FAILED)
}

#[derive(Clone, Copy)]
pub(crate) enum Neighbour {
    Right { succeeds_without: bool },
    Parent,
    Up { once: bool },
    Levels,
}

combinator! {
    /// See [`all_right`], [`one_right`], [`parent`], [`full_up`], [`once_up`] and [`breadth_first`].
    Around<Q> { query: Q, way: Neighbour }
}

/// Asks `query` at the next sibling. Succeeds without a result if there is none.
#[doc(alias = "allTUright")]
pub fn all_right<'t, Q: Query<'t, E>, E>(query: Q) -> Around<Q> {
    Around::new(
        query,
        Neighbour::Right {
            succeeds_without: true,
        },
    )
}

/// Asks `query` at the next sibling. Fails if there is none.
pub fn one_right<'t, Q: Query<'t, E>, E>(query: Q) -> Around<Q> {
    Around::new(
        query,
        Neighbour::Right {
            succeeds_without: false,
        },
    )
}

/// Asks `query` at the parent. Fails at the root.
pub fn parent<'t, Q: Query<'t, E>, E>(query: Q) -> Around<Q> {
    Around::new(query, Neighbour::Parent)
}

/// The results of `query` at the focus and at each ancestor, nearest first. Always succeeds.
pub fn full_up<'t, Q: Query<'t, E>, E>(query: Q) -> Around<Q> {
    Around::new(query, Neighbour::Up { once: false })
}

/// Like [`full_up`], but ends at the first success, and fails without one.
pub fn once_up<'t, Q: Query<'t, E>, E>(query: Q) -> Around<Q> {
    Around::new(query, Neighbour::Up { once: true })
}

/// The results of `query` at every node, level by level and left to right. Always succeeds.
pub fn breadth_first<'t, Q: Query<'t, E>, E>(query: Q) -> Around<Q> {
    Around::new(query, Neighbour::Levels)
}

impl<'t, Q: Query<'t, E>, E> Query<'t, E> for Around<Q> {}

impl<Q: Profile> Profile for Around<Q> {
    made_of!(Q: query; CONTEXT, WANDERS);
}

impl<'t, Q: RunRef<'t>> RunRef<'t> for Around<Q> {
    type Item = Q::Item;

    fn ask<P: PlaceRef<'t>>(
        &mut self,
        place: P,
        sink: &mut impl Sink<Q::Item>,
        env: &mut Env,
    ) -> Step {
        let mut job = |focus: &FocusRef<'t, '_>, env: &mut Env| self.query.ask(focus, sink, env);
        let step = place.focus(|focus| match self.way {
            Neighbour::Right { succeeds_without } => focus
                .right(env, &mut job)
                .unwrap_or(Step::FAILED.or_succeed(succeeds_without)),
            Neighbour::Parent => focus.parent(env, &mut job).unwrap_or(Step::FAILED),
            Neighbour::Up { once } => up(focus, once, env, &mut job).or_succeed(!once),
            Neighbour::Levels => levels(focus, env, &mut job),
        });
        step.elsewhere()
    }
}

fn up<'t>(
    focus: &FocusRef<'t, '_>,
    once: bool,
    env: &mut Env,
    job: &mut dyn FnMut(&FocusRef<'t, '_>, &mut Env) -> Step,
) -> Step {
    let step = job(focus, env);
    if step.ended() || (once && step.succeeded()) {
        return step;
    }
    step | focus
        .parent(env, &mut |parent, env| up(parent, once, env, job))
        .unwrap_or(Step::FAILED)
}

fn levels<'t>(
    root: &FocusRef<'t, '_>,
    env: &mut Env,
    job: &mut dyn FnMut(&FocusRef<'t, '_>, &mut Env) -> Step,
) -> Step {
    let (mut queue, mut next) = (VecDeque::new(), None);
    loop {
        let focus = next.as_ref().unwrap_or(root);
        let step = job(focus, env);
        if step.ended() {
            return step;
        }
        if !step.skips() && !env.is_fenced(focus.ty()) {
            queue.extend(focus.detached_children());
        }
        next = queue.pop_front();
        if next.is_none() {
            return Step::SUCCEEDED;
        }
    }
}
