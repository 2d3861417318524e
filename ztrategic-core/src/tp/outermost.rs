//! Rewriting to a normal form, from the root down.
//!
//! After a rewrite, an ancestor may have become a redex, and it goes first. So the walk climbs, and
//! comes down again along the same path, trying each node on it. The siblings that it has passed
//! are not walked again.

use super::env::Env;
use super::focus::Focus;
use super::innermost::until_stable;
use super::place::{Place, Run};
use super::strategy::Strategy;
use crate::node::Form;
use crate::run::{Profile, Skipper, Step, combinator, made_of};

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
/// With a context rule, passes are repeated until one changes nothing.
pub fn outermost<S: Strategy<E>, E>(strategy: S) -> Outermost<S> {
    Outermost::new(strategy)
}

impl<S: Strategy<E>, E> Strategy<E> for Outermost<S> {}

impl<S: Profile> Profile for Outermost<S> {
    made_of!(S: strategy);

    fn idle(&self) -> Option<bool> {
        self.strategy.idle().map(|_| true)
    }
}

impl<S: Run> Run for Outermost<S> {
    fn run<P: Place>(&mut self, place: &mut P, env: &mut Env) -> Step {
        let context = self.strategy.needs_zipper();
        let skipper = Skipper::new(place.types_below());
        let mut walk = Walk {
            strategy: &mut self.strategy,
            skipper,
            rewrites: 0,
            climb: None,
            resume: Vec::new(),
        };
        until_stable(context, || {
            walk.normalise(&mut place.focus(), usize::MAX, env)
        })
    }
}

struct Walk<'a, S> {
    strategy: &'a mut S,
    skipper: Skipper,
    rewrites: u64,
    /// While climbing, the levels that are left.
    climb: Option<usize>,
    /// The way back down to the last rewrite, with the next index last.
    resume: Vec<usize>,
}

impl<S: Run> Walk<'_, S> {
    /// `toll` is what climbing to the parent costs, in levels.
    fn normalise(&mut self, focus: &mut Focus<'_>, toll: usize, env: &mut Env) -> Step {
        let mut total = Step::FAILED;
        let mut next = self.resume.pop().unwrap_or(0);
        loop {
            let step = self.strategy.run(focus, env);
            total |= step.elsewhere();
            if step.changed() || step.skips() {
                self.resume.clear();
            }
            if step.halts() || (step.skips() && !step.changed()) {
                return total;
            }
            if step.changed() {
                self.rewrites += 1;
                self.climb = Some(CLIMB << self.rewrites.trailing_zeros().min(24));
                next = 0;
            } else {
                let below = self.children(focus, &mut next, env);
                total |= below;
                if below.halts() || !below.changed() {
                    return total;
                }
            }
            if let Some(left) = self.climb.take().and_then(|left| left.checked_sub(toll)) {
                self.climb = Some(left);
                if !step.changed() {
                    self.resume.push(next);
                }
                return total;
            }
        }
    }

    /// Normalises the children from `next` on, until one climbs. `next` is then that child.
    fn children(&mut self, focus: &mut Focus<'_>, next: &mut usize, env: &mut Env) -> Step {
        // Entering a map lists its keys, which must be paid for by enough rewrites.
        let (production, arity) = focus.node().outline();
        let toll = if production.form == Form::Map {
            arity.max(1)
        } else {
            1
        };
        focus.children(*next..usize::MAX, false, env, &mut |index, child, env| {
            let step = match self.skipper.skip(self.strategy, child.id(), false) {
                Some(idle) => idle,
                None => env.deeper(|env| self.normalise(child, toll, env)),
            };
            *next = index + usize::from(self.climb.is_none());
            (step, self.climb.is_some())
        })
    }
}
