//! Deciding on the tree as it is, and rewriting afterwards.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::strategy::Strategy;
use crate::engine::rewriting::{ALL, Deferred, Edit, FocusMut, PlaceMut, RunMut, Zipped, rewrite};
use crate::engine::{Env, Guide, Profile, Step, combinator, made_of};
use crate::hash::IdMap;
use crate::tree::Position;
use crate::zipper::Cursor;

combinator! {
    /// See [`at_once`].
    AtOnce<S> { step: S }
}

/// Like [`stop_td`](super::stop_td), but every rule sees the tree as it was at the start, and the
/// rewrites are made when all have been decided. Always succeeds.
///
/// Use it to write the results of an analysis into the tree, where each rewrite would discard
/// attribute values that the next one needs again. After an `Err`, nothing has changed.
///
/// A splice stops the walk only at the elements that it replaces, and is made after the other rewrites.
///
/// A rule that would change its node in place works on a clone. If `step` decides twice about one
/// node, or about a node and its ancestor, the later decision or the outer one stands. The other is not made,
/// and no report counts it.
///
/// ```
/// use ztrategic::prelude::*;
///
/// let mut numbers = vec![1, 2, 3];
/// tp::at_once(tp::mono_z(|_: &i32, z| z.left()?.get().copied())).apply(&mut numbers);
/// assert_eq!(numbers, [1, 1, 2]);
/// ```
pub fn at_once<S: Strategy<E>, E>(step: S) -> AtOnce<S> {
    AtOnce::new(step)
}

impl<S: Strategy<E>, E> Strategy<E> for AtOnce<S> {}

impl<S: Profile> Profile for AtOnce<S> {
    made_of!(S: step; CONTEXT);

    #[inline(always)]
    fn can_fail(&self) -> bool {
        false
    }
}

impl<S: RunMut> RunMut for AtOnce<S> {
    fn run<P: PlaceMut>(&mut self, place: &mut P, env: &mut Env) -> Step {
        let (guide, mut focus) = (Guide::new(&self.step, true, place.ty()), place.focus());
        let is_nested = env.deferred.is_some();
        env.deferred.get_or_insert_default();
        let total = decide(&mut self.step, guide, &mut focus, env).or_succeed(true);
        match env.deferred.take_if(|_| !is_nested) {
            Some(decided) if !total.ended() && !decided.is_empty() => {
                total | carry_out(decided, &mut focus, env)
            }
            _ => total,
        }
    }
}

fn decide(step: &mut impl RunMut, guide: Guide, focus: &mut FocusMut<'_>, env: &mut Env) -> Step {
    let start = env.deferred.get_or_insert_default().len();
    let here = step.run(focus, env);
    let decided = env.deferred.get_or_insert_default();
    let splices_here =
        |new: &Deferred| new.element.is_some() && new.position == focus.zipped().position();
    let only_spliced = decided.len() > start && decided[start..].iter().all(splices_here);
    if here.halts() || here.skips() || (here.succeeded() && !only_spliced) {
        return here.elsewhere();
    }
    // Splices further down go first.
    let splices = decided.split_off(start);
    let mut gone = Vec::from_iter(
        splices
            .iter()
            .filter_map(|splice| Some(splice.element?.index)),
    );
    gone.sort_unstable();
    let here_guide = guide.going_through(gone.is_empty());
    let below = focus.children(ALL, here_guide, env, &mut |index, child, env| {
        let below = if gone.binary_search(&index).is_ok() {
            Step::FAILED
        } else {
            env.deeper(|env| decide(step, guide, child, env))
        };
        (below, false)
    });
    env.deferred.get_or_insert_default().extend(splices);
    here | below
}

fn carry_out(mut decided: Vec<Deferred>, focus: &mut FocusMut<'_>, env: &mut Env) -> Step {
    // To make a rewrite and then overwrite it comes to the same, unless it is counted.
    if env.monitor.is_some() {
        drop_overruled(&mut decided, focus.zipped());
    }
    let (splices, replacements): (Vec<_>, Vec<_>) = decided
        .into_iter()
        .partition(|decision| decision.element.is_some());
    let mut lists = by_list(splices, &replacements);
    if env.may_undo() {
        inner_first(&mut lists, focus.zipped());
    }
    let replacements = replacements
        .into_iter()
        .map(|deferred| (deferred.position, deferred));
    let replaced = focus
        .zipped()
        .at_each(replacements, |focus, Deferred { rule, new, .. }| {
            let new = *new.downcast().expect("it is no splice");
            rewrite(focus, env, rule, Edit::Replace(&mut Edit::swapping(new)))
        });
    if replaced.halts() || lists.is_empty() {
        return replaced;
    }
    replaced
        | focus.zipped().at_each(lists.into_iter(), |focus, splices| {
            let splices = Vec::from_iter(splices.into_values());
            let element = splices.first().and_then(|splice| splice.element);
            element.map_or(Step::FAILED, |element| (element.make)(focus, env, splices))
        })
}

fn cursor<'z>(place: &'z Zipped<'_>, position: Position) -> Cursor<'z> {
    place.find(position).expect("no rewrite has been made yet")
}

/// Keeps the last decision about each node, unless there is one about an ancestor.
fn drop_overruled(decided: &mut Vec<Deferred>, place: &Zipped<'_>) {
    // A splice is about an element, and overrules the other decisions about that.
    let key = |decision: &Deferred| {
        (
            decision.position,
            decision.element.map(|element| element.index),
        )
    };
    let last: IdMap<_, _> = decided.iter().map(key).zip(0..).collect();
    let mut known = IdMap::default();
    // Whether the node is spliced away, or is below one that goes.
    let mut is_lost = |position| {
        let (mut way, mut node) = (Vec::new(), cursor(place, position));
        let lost = loop {
            let here = node.position();
            if let Some(&lost) = known.get(&here) {
                break lost;
            }
            way.push(here);
            let Some(parent) = node.parent() else {
                break false;
            };
            if [None, node.index()]
                .iter()
                .any(|&element| last.contains_key(&(parent.position(), element)))
            {
                break true;
            }
            node = parent;
        };
        known.extend(way.into_iter().map(|position| (position, lost)));
        lost
    };
    let mut turns = 0_usize..;
    decided.retain(|decision| {
        turns.next() == Some(last[&key(decision)]) && !is_lost(decision.position)
    });
}

/// Puts each sequence after those below it. Where it could be undone, a splice replaces its whole sequence, and the
/// positions in that are lost.
fn inner_first<S>(lists: &mut [(Position, S)], place: &Zipped<'_>) {
    let mut last_below = IdMap::default();
    for (turn, (position, _)) in lists.iter().enumerate().rev() {
        let mut next = Some(cursor(place, *position));
        while let Some(node) = next.filter(|&node| !last_below.contains_key(&node.position())) {
            last_below.insert(node.position(), turn);
            next = node.parent();
        }
    }
    lists.sort_by_cached_key(|(position, _)| {
        (
            last_below[position],
            Reverse(cursor(place, *position).depth()),
        )
    });
}

/// For each sequence that is not replaced as a whole, the last decision about each of its elements.
fn by_list(
    splices: Vec<Deferred>,
    replacements: &[Deferred],
) -> Vec<(Position, BTreeMap<usize, Deferred>)> {
    let (mut lists, mut places) = (Vec::new(), IdMap::default());
    for splice in splices {
        let place = *places.entry(splice.position).or_insert(lists.len());
        if place == lists.len() {
            lists.push((splice.position, BTreeMap::new()));
        }
        lists[place]
            .1
            .extend(splice.element.map(|element| (element.index, splice)));
    }
    for place in replacements
        .iter()
        .filter_map(|replacement| places.get(&replacement.position))
    {
        lists[*place].1.clear();
    }
    lists
}
