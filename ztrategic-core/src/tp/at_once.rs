//! Deciding on the tree as it is, and rewriting afterwards.

use std::collections::BTreeMap;

use super::strategy::Strategy;
use crate::engine::rewriting::{
    ALL, Deferred, Edit, FocusMut, PlaceMut, Position, RunMut, rewrite,
};
use crate::engine::{Env, Guide, Profile, Step, combinator, made_of};
use crate::hash::IdMap;
use crate::node::NodeMut;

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
/// node, or about a node and its ancestor, the later decision or the outer one stands.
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
    let splices_here = |new: &Deferred| {
        new.element.is_some() && new.position == Position::of(focus.zipped().cursor())
    };
    let only_spliced = decided.len() > start && decided[start..].iter().all(splices_here);
    if here.halts() || here.skips() || (here.succeeded() && !only_spliced) {
        return here.elsewhere();
    }
    // Where it could be undone, a splice replaces its whole sequence, so those further down go first.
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

fn carry_out(decided: Vec<Deferred>, focus: &mut FocusMut<'_>, env: &mut Env) -> Step {
    let (splices, replacements): (Vec<_>, Vec<_>) = decided
        .into_iter()
        .partition(|decision| decision.element.is_some());
    let lists = by_list(splices, &replacements);
    let replacements = replacements
        .into_iter()
        .map(|deferred| (deferred.position, deferred));
    let replaced = focus
        .zipped()
        .tour(replacements, |focus, Deferred { rule, new, .. }| {
            let mut new = Some(new);
            let mut edit = |node: NodeMut<'_>, _| {
                let mut other = new.take()?;
                node.exchange(&mut *other);
                Some(other)
            };
            rewrite(focus, env, rule, Edit::Replace(&mut edit))
        });
    if replaced.halts() || lists.is_empty() {
        return replaced;
    }
    replaced
        | focus.zipped().tour(lists.into_iter(), |focus, splices| {
            let splices = Vec::from_iter(splices.into_values());
            let element = splices.first().and_then(|splice| splice.element);
            element.map_or(Step::FAILED, |element| (element.make)(focus, env, splices))
        })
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
