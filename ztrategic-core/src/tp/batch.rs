//! Fixed points that have a name, and tell how they have ended.

use std::any::Any;
use std::collections::{BTreeMap, HashMap};
use std::fmt;
use std::hash::{BuildHasher, Hash, RandomState};
use std::marker::PhantomData;

use super::strategy::Strategy;
use crate::engine::rewriting::{Ending, FocusMut, PlaceMut, RunMut};
use crate::engine::{Env, Profile, Step, made_of};
use crate::node::{Deep, NodeBox, cast, room_to_read};
use crate::stack::with_room;

/// See [`batch`]. `C` tells whether it looks for cycles.
#[must_use = "a strategy does nothing until it is applied"]
pub struct Batch<S, C = ()> {
    name: &'static str,
    limit: usize,
    strategy: S,
    last: Option<(usize, Ending)>,
    cycles: PhantomData<fn() -> C>,
}

/// Marks a batch that [looks for cycles](Batch::until_cycle) among trees of type `T`.
#[derive(Debug)]
pub struct Cycles<T>(PhantomData<T>);

/// Runs `strategy` until a round changes nothing, and at most for so many `rounds`. Always succeeds.
///
/// Unlike [`repeat_up_to`](super::repeat_up_to), it tells [why it has stopped](Batch::ending), and
/// [reports](super::Report::batches) and traces show its `name`.
///
/// ```
/// use ztrategic::{prelude::*, tp::Ending};
///
/// let mut halve = tp::batch("halve", 3, tp::mono(|n: &u32| (*n > 1).then_some(n / 2)));
/// halve.apply(&mut 4_u32);
/// assert_eq!((halve.ending(), halve.rounds()), (Some(&Ending::Converged), 3));
/// halve.apply(&mut 400_u32);
/// assert_eq!(halve.ending(), Some(&Ending::OutOfRounds));
/// ```
#[doc(alias("fixpoint", "fixed_point"))]
pub fn batch<S: Strategy<E>, E>(name: &'static str, rounds: usize, strategy: S) -> Batch<S> {
    Batch::new(name, rounds, strategy)
}

impl<S> Batch<S> {
    /// Also stops when a round brings back an earlier tree, and names the rules that undo each other. It then runs
    /// only at a `T`, as under [`on`](Strategy::on), and hashes and clones that once a round.
    ///
    /// ```
    /// use ztrategic::prelude::*;
    ///
    /// let step = tp::mono(rule! { |_: i32| #[name = "up"] n if n % 2 == 0 => n + 1, #[name = "down"] n => n - 1 });
    /// let mut batch = tp::batch("nudge", 100, step).until_cycle::<i32>();
    /// batch.apply(&mut 0);
    /// assert_eq!(batch.ending().unwrap().to_string(), "went in a cycle of `down`, `up`");
    /// ```
    pub fn until_cycle<T: Any + Clone + Eq + Hash>(self) -> Batch<S, Cycles<T>> {
        Batch::new(self.name, self.limit, self.strategy)
    }
}

impl<S, C> Batch<S, C> {
    fn new(name: &'static str, limit: usize, strategy: S) -> Self {
        Self {
            name,
            limit,
            strategy,
            last: None,
            cycles: PhantomData,
        }
    }

    /// Why its last run has stopped. There is none before the first, or if an error or a step limit has ended it.
    pub fn ending(&self) -> Option<&Ending> {
        self.last.as_ref().map(|(_, ending)| ending)
    }

    /// How many rounds that run took, with the one that changed nothing.
    pub fn rounds(&self) -> usize {
        self.last.as_ref().map_or(0, |(rounds, _)| *rounds)
    }
}

impl<S: RunMut, C> Batch<S, C> {
    /// `cycle` hears of each new tree, and names the rules since an equal one.
    fn iterate<P: PlaceMut>(
        &mut self,
        place: &mut P,
        env: &mut Env,
        mut cycle: impl FnMut(&mut P, &mut Env) -> Option<Vec<String>>,
    ) -> Step {
        let outer = env
            .monitor
            .as_mut()
            .and_then(|monitor| monitor.batch.replace(self.name));
        let (mut total, mut rounds) = (Step::SUCCEEDED, 0);
        let ending = loop {
            if let Some(rules) = cycle(place, env) {
                break Some(Ending::Cycle(rules));
            } else if rounds == self.limit {
                break Some(Ending::OutOfRounds);
            }
            let step = self.strategy.run(place, env);
            (total, rounds) = (total.then(step), rounds + 1);
            if step.halts() || !step.changed() {
                break (!step.halts()).then_some(Ending::Converged);
            }
        };
        if let Some(monitor) = &mut env.monitor {
            monitor.batch = outer;
            monitor
                .batches
                .extend(ending.clone().map(|ending| (self.name, rounds, ending)));
        }
        self.last = ending.map(|ending| (rounds, ending));
        total
    }
}

impl<S: Strategy<E>, E> Strategy<E> for Batch<S> {}

impl<S: Profile> Profile for Batch<S> {
    made_of!(here S: strategy);

    fn idle(&self) -> Option<bool> {
        self.strategy.idle().map(|_| true)
    }

    fn can_fail(&self) -> bool {
        false
    }
}

impl<S: RunMut> RunMut for Batch<S> {
    fn run<P: PlaceMut>(&mut self, place: &mut P, env: &mut Env) -> Step {
        self.iterate(place, env, |_, _| None)
    }
}

impl<S: Strategy<E>, T: Any + Clone + Eq + Hash, E> Strategy<E> for Batch<S, Cycles<T>> {}

impl<S: Profile, T: Any> Profile for Batch<S, Cycles<T>> {
    made_of!(S: strategy, only T);
}

impl<S: RunMut, T: Any + Clone + Eq + Hash> RunMut for Batch<S, Cycles<T>> {
    fn run<P: PlaceMut>(&mut self, place: &mut P, env: &mut Env) -> Step {
        if place.site::<T>(env).is_none() {
            return Step::FAILED;
        }
        // Only a monitor knows which rules fire.
        let was_monitored = env.monitor.is_some();
        env.monitor();
        let (mut seen, hasher) = (
            HashMap::<u64, Vec<(Deep<NodeBox>, BTreeMap<_, _>)>>::new(),
            RandomState::new(),
        );
        let step = self.iterate(&mut place.focus(), env, |focus: &mut FocusMut<'_>, env| {
            let (node, counts) = (focus.node(), env.monitor().counts(|_| true));
            with_room(room_to_read(node), || {
                let tree = cast::<T>(node.value);
                let alike = seen.entry(hasher.hash_one(tree)).or_default();
                let Some((_, earlier)) =
                    alike.iter().find(|(old, _)| cast::<T>(&*old.value) == tree)
                else {
                    alike.push((Deep::copy_of(node), counts));
                    return None;
                };
                let since = counts
                    .into_iter()
                    .filter(|(rule, count)| earlier.get(rule) != Some(count));
                Some(since.map(|(rule, _)| rule).collect())
            })
        });
        env.monitor.take_if(|_| !was_monitored);
        step
    }
}

impl<S: Clone, C> Clone for Batch<S, C> {
    fn clone(&self) -> Self {
        Self {
            last: self.last.clone(),
            ..Self::new(self.name, self.limit, self.strategy.clone())
        }
    }
}

impl<S, C> fmt::Debug for Batch<S, C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Batch")
            .field("name", &self.name)
            .finish_non_exhaustive()
    }
}
