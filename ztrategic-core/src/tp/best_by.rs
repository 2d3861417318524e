//! Choosing among the alternatives of a step by their cost.

use super::strategy::Strategy;
use crate::engine::rewriting::{Choices, FocusMut, PlaceMut, RunMut};
use crate::engine::{Env, Profile, Step, combinator, made_of};
use crate::zipper::Cursor;

combinator! {
    /// See [`best_by`].
    BestBy<S, F> { step: S, cost: F }
}

/// Tries every alternative that `step` has at this place, and keeps the cheapest if it is cheaper than what stands
/// there. Otherwise it fails, and changes nothing. Of equally cheap ones, the first is kept.
///
/// `cost` gets a cursor on the place, with one alternative in the tree, and is usually an attribute. The alternatives
/// are those of [`variants`](Strategy::variants). Each is made in place and undone, and the best is made again, so
/// whether a rule matches must not depend on its state. What a [`rule!`](crate::rule) keeps is not cloned, and the
/// attribute values below it stay cached. A report has only the rewrites that stay.
///
/// ```
/// use ztrategic::prelude::*;
///
/// let step = tp::mono(|n: &u32| Some(n * 2)).choice(tp::mono(|n: &u32| Some(n + 3)));
/// let mut nearer = tp::best_by(step, |z| z.get().map(|n: &u32| n.abs_diff(10)));
/// let mut number = 6_u32;
/// assert_eq!((nearer.apply(&mut number), number), (Outcome::Changed, 9));
/// assert_eq!((nearer.apply(&mut number), number), (Outcome::Failed, 9));
/// ```
pub fn best_by<S, F, C, E>(step: S, cost: F) -> BestBy<S, F>
where
    S: Strategy<E>,
    F: FnMut(Cursor<'_>) -> C,
    C: PartialOrd,
{
    BestBy::new(step, cost)
}

impl<S: Strategy<E>, F: FnMut(Cursor<'_>) -> C, C: PartialOrd, E> Strategy<E> for BestBy<S, F> {}

impl<S: Profile, F> Profile for BestBy<S, F> {
    made_of!(S: step; CONTEXT);

    fn idle(&self) -> Option<bool> {
        self.step.idle().map(|_| false)
    }
}

impl<S: RunMut, F: FnMut(Cursor<'_>) -> C, C: PartialOrd> RunMut for BestBy<S, F> {
    fn run<P: PlaceMut>(&mut self, place: &mut P, env: &mut Env) -> Step {
        let (focus, was_monitored) = (&mut place.focus(), env.monitor.is_some());
        let outer = env.monitor().choices.take();
        // Under `at_once` only the best waits, since a cost is that of a tree.
        let deferred = env.deferred.take();
        let best = self.cheapest(focus, env);
        env.deferred = deferred;
        let step = match best {
            Ok(choices) => {
                env.monitor().choices = Some(choices);
                let step = focus.transaction(env, |focus, env| (self.step.run(focus, env), true));
                if step.ended() && !has_ended(env) {
                    Step::FAILED
                } else {
                    step
                }
            }
            Err(step) => step,
        };
        env.monitor().choices = outer;
        env.monitor.take_if(|_| !was_monitored);
        step
    }
}

impl<S: RunMut, F: FnMut(Cursor<'_>) -> C, C: PartialOrd> BestBy<S, F> {
    /// The choices that lead to the best result, or else the result of the whole.
    fn cheapest(&mut self, focus: &mut FocusMut<'_>, env: &mut Env) -> Result<Choices, Step> {
        let (mut choices, mut best, mut least) = (Choices::default(), None, None);
        loop {
            env.monitor().choices = Some(choices);
            let mut cost = None;
            let step = focus.transaction(env, |focus, env| {
                let step = self.step.run(focus, env);
                cost =
                    (step.changed() && !step.halts()).then(|| (self.cost)(focus.zipped().cursor()));
                (step, false)
            });
            if step.ended() && has_ended(env) {
                return Err(step);
            }
            choices = env.monitor().choices.take().unwrap_or_default();
            if let Some(cost) = cost
                && cost < *least.get_or_insert_with(|| (self.cost)(focus.zipped().cursor()))
            {
                (best, least) = (Some(choices.replay()), Some(cost));
            }
            if !choices.backtrack() {
                return best.ok_or(Step::FAILED);
            }
        }
    }
}

/// Whether the whole run has ended, and not only a try that the step cannot make.
fn has_ended(env: &mut Env) -> bool {
    env.raised.is_some() || env.monitor().is_over(0)
}
