//! Rewriting to a normal form, from the root down.
//!
//! After a rewrite, an ancestor may have become a redex, and it goes first. So the walk climbs, and
//! comes down again along the same path, trying each node on it. The siblings that it has passed
//! are not walked again.

use super::strategy::Strategy;
use crate::engine::rewriting::{Agenda, FocusMut, Pass, PlaceMut, RunMut, Untried, until_stable};
use crate::engine::{Env, Guide, Need, Profile, Step, combinator, made_of};
use crate::node::Form;

/// The levels that every rewrite climbs. Every second one climbs twice as many, every fourth one
/// four times as many, and so on: no ancestor waits for ever, at a logarithmic cost per rewrite.
const CLIMB: usize = 32;

combinator! {
    /// See [`outermost`].
    Outermost<S> { strategy: S }
}

/// Rewrites until `strategy` changes nothing anywhere, always at the leftmost node that is inside
/// no other redex. Always succeeds.
///
/// This is lazy evaluation: a subterm that an outer rule discards is not normalised first. The
/// order is exactly that of `repeat(once_td(strategy))` for ancestors up to 32 levels above a
/// rewrite; one further up, or above a large map, is tried again after proportionally more rewrites.
/// With a context rule, passes are repeated until one changes nothing, as for
/// [`innermost`](super::innermost).
pub fn outermost<S: Strategy<E>, E>(strategy: S) -> Outermost<S> {
    Outermost::new(strategy)
}

impl<S: Strategy<E>, E> Strategy<E> for Outermost<S> {}

impl<S: Profile> Profile for Outermost<S> {
    made_of!(S: strategy; DESCENDS);

    fn idle(&self) -> Option<bool> {
        self.strategy.idle().map(|_| true)
    }

    #[inline(always)]
    fn can_fail(&self) -> bool {
        false
    }
}

impl<S: RunMut> RunMut for Outermost<S> {
    fn run<P: PlaceMut>(&mut self, place: &mut P, env: &mut Env) -> Step {
        let (habits, guide) = (
            self.strategy.habits(),
            Guide::new(&self.strategy, false, place.ty()),
        );
        let mut walker = OutermostWalker {
            guide,
            strategy: &mut self.strategy,
            rewrites: 0,
            climb: None,
            resume: Vec::new(),
        };
        place.focus().traversal(habits, env, |focus, env| {
            until_stable(&mut walker, (habits, guide), focus, env)
        })
    }
}

struct OutermostWalker<'a, S> {
    strategy: &'a mut S,
    guide: Guide,
    rewrites: u64,
    /// While climbing, the levels that are left.
    climb: Option<usize>,
    /// The way back down to the last rewrite, with the next index last, and what is known of each long list on it.
    resume: Vec<(usize, Option<Box<Untried>>)>,
}

impl<S: RunMut> Pass<FocusMut<'_>> for OutermostWalker<'_, S> {
    const NEED: Need = S::NEED;
    const BOTTOM_UP: bool = false;

    fn full(&mut self, focus: &mut FocusMut<'_>, env: &mut Env) -> Step {
        self.normalise(focus, usize::MAX, env)
    }

    fn partial(&mut self, agenda: &mut Agenda<'_, '_>, env: &mut Env) -> Step {
        // The way back down to the last rewrite, with the next node last.
        let (mut total, mut way) = (Step::FAILED, Vec::new());
        while !total.halts()
            && let Some(slot) = way.pop().or_else(|| agenda.advance())
        {
            let step = agenda.attempt(slot, env, &mut |focus, env| self.strategy.run(focus, env));
            total |= step.elsewhere();
            if step.changed() || step.skips() {
                way.clear();
            }
            if step.changed() {
                let mut levels = self.count_rewrite();
                way.extend(std::iter::successors(Some(slot), |&slot| {
                    let (parent, entries) = agenda.parent(slot)?;
                    levels = levels.checked_sub(entries.unwrap_or(1))?;
                    Some(parent)
                }));
            }
        }
        total
    }
}

impl<S: RunMut> OutermostWalker<'_, S> {
    /// Returns how many levels to climb after it.
    fn count_rewrite(&mut self) -> usize {
        self.rewrites += 1;
        CLIMB << self.rewrites.trailing_zeros().min(24)
    }

    #[inline]
    fn if_long_list(&self, focus: &FocusMut<'_>, env: &Env) -> Option<Box<Untried>> {
        (Untried::may_pay(self.strategy, focus.ty()) && Untried::pays(focus.node(), env))
            .then(Box::default)
    }

    /// `toll` is what climbing to the parent costs, in levels.
    fn normalise(&mut self, focus: &mut FocusMut<'_>, toll: usize, env: &mut Env) -> Step {
        let mut total = Step::FAILED;
        let (mut next, mut untried) = self.resume.pop().unwrap_or_default();
        loop {
            let step;
            (step, untried) = match untried.take().or_else(|| self.if_long_list(focus, env)) {
                Some(known) => {
                    known.during(focus, env, |focus, env| self.strategy.step(focus, env))
                }
                None => (self.strategy.step(focus, env), None),
            };
            total |= step.elsewhere();
            if step.changed() || step.skips() {
                self.resume.clear();
            }
            if step.halts() || (step.skips() && !step.changed()) {
                return total;
            }
            if step.changed() {
                self.climb = Some(self.count_rewrite());
                // What stands before the first splice is as normal as it was.
                next = untried.as_mut().map_or(0, |untried| {
                    untried.new.clear();
                    next.min(untried.first_cut.take().unwrap_or(0))
                });
            } else {
                let below = self.children(focus, &mut next, untried.as_deref_mut(), env);
                total |= below;
                if below.halts() || !below.changed() {
                    return total;
                }
            }
            if let Some(left) = self.climb.take().and_then(|left| left.checked_sub(toll)) {
                self.climb = Some(left);
                if !step.changed() || untried.is_some() {
                    self.resume.push((next, untried));
                }
                return total;
            }
        }
    }

    /// Normalises the children from `next` on, until one climbs. `next` is then that child.
    fn children(
        &mut self,
        focus: &mut FocusMut<'_>,
        next: &mut usize,
        mut untried: Option<&mut Untried>,
        env: &mut Env,
    ) -> Step {
        // Entering a map lists its keys, which must be paid for by enough rewrites.
        let (production, arity) = focus.node().outline();
        let toll = match production.form {
            // What is remembered of a shared node must be its normal form.
            _ if env.shares() => usize::MAX,
            Form::Map => arity.max(1),
            _ => 1,
        };
        // On the way back down, the next child is known.
        let guide = self.guide.going_through(self.resume.is_empty());
        focus.children(*next..usize::MAX, guide, env, &mut |index, child, env| {
            let step = env.deeper(|env| self.normalise(child, toll, env));
            if let Some(untried) = untried.as_mut().filter(|_| step.changed()) {
                untried.touch(index);
            }
            *next = index + usize::from(self.climb.is_none());
            (step, self.climb.is_some())
        })
    }
}
