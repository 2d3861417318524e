//! Rewriting to a normal form, from the leaves up.

use std::any::TypeId;

use super::strategy::Strategy;
use crate::engine::rewriting::{
    Agenda, FocusMut, Pass, PlaceMut, RunMut, Untried, WalkerMut, until_stable,
};
use crate::engine::{Env, Guide, Need, Plan, Profile, Step, combinator, made_of};
use crate::node::{Next, NodeRef, Production};

combinator! {
    /// See [`innermost`].
    Innermost<S> { strategy: S }
}

/// Rewrites until `strategy` changes nothing anywhere, always at the leftmost node whose children
/// are in normal form. Always succeeds.
///
/// After a rewrite it normalises the new node and goes on from there. What a [`rule!`](crate::rule)
/// carried over is normal already and is not walked again. A context rule can be enabled by a
/// rewrite anywhere, so with one, passes are repeated until one changes nothing. From the third on, a
/// pass goes only where something that the rules read has changed, and a full pass comes last. So a chain of
/// rewrites that enable each other takes linear work in any order.
///
/// Only what a rule reads through its cursor is known. A normal form is not promised for a rule whose
/// own state, such as a table that it fills, enables places already passed.
///
/// It does not end if the rules do not. A [step limit](super::Monitored::limit) finds out why.
///
/// ```
/// use ztrategic::prelude::*;
///
/// #[derive(Clone, Debug, PartialEq, Zippable)]
/// enum Exp { Num(i64), Add(Box<Exp>, Box<Exp>) }
/// use Exp::{Add, Num};
///
/// let mut sum = Add(Box::new(Num(1)), Box::new(Add(Box::new(Num(2)), Box::new(Num(3)))));
/// tp::innermost(tp::mono(rule! { Add(Num(a), Num(b)) => Num(a + b) })).apply(&mut sum);
/// assert_eq!(sum, Num(6));
/// ```
pub fn innermost<S: Strategy<E>, E>(strategy: S) -> Innermost<S> {
    Innermost::new(strategy)
}

impl<S: Strategy<E>, E> Strategy<E> for Innermost<S> {}

impl<S: Profile> Profile for Innermost<S> {
    made_of!(S: strategy; DESCENDS);

    #[inline(always)]
    fn idle(&self) -> Option<bool> {
        self.strategy.idle().map(|_| true)
    }

    #[inline(always)]
    fn can_fail(&self) -> bool {
        false
    }
}

impl<S: RunMut> RunMut for Innermost<S> {
    #[inline]
    fn run<P: PlaceMut>(&mut self, place: &mut P, env: &mut Env) -> Step {
        let (habits, guide) = (
            self.strategy.habits(),
            Guide::new(&self.strategy, false, place.ty()),
        );
        let mut walker = InnermostWalker {
            guide,
            strategy: &mut self.strategy,
            plan: None,
        };
        place.traversal(habits, env, |place, env| {
            until_stable(&mut walker, (habits, guide), place, env)
        })
    }
}

struct InnermostWalker<'a, S> {
    strategy: &'a mut S,
    guide: Guide,
    /// The plan and the constructor of the node whose children are being walked, if `rule!` built it.
    plan: Option<(&'static Plan, &'static Production)>,
}

impl<S: RunMut> InnermostWalker<'_, S> {
    #[cold]
    #[inline(never)]
    fn deeper<P: PlaceMut>(&mut self, place: &mut P, plan: &'static Plan, env: &mut Env) -> Step {
        env.grow(&mut |env| self.normalise(place, plan, env))
    }

    /// Leaves `self.plan` empty.
    #[inline]
    fn normalise<P: PlaceMut>(
        &mut self,
        place: &mut P,
        mut plan: &'static Plan,
        env: &mut Env,
    ) -> Step {
        if P::RECURS && env.stack.is_low() {
            return self.deeper(place, plan, env);
        }
        let mut total = Step::FAILED;
        loop {
            if !matches!(plan, Plan::Elements) {
                if !matches!(plan, Plan::Unknown) {
                    self.plan = Some((plan, place.constructor()));
                }
                total |= place.walk(self, env);
                self.plan = None;
                if total.halts() {
                    return total;
                }
            }
            let (step, next) = self.rewrite(place, env);
            total |= step;
            let Some(next) = next else {
                return total;
            };
            plan = next;
        }
    }

    /// Tries the strategy. Returns the plan of the new node, if there is one and it may not be normal.
    #[inline(always)]
    fn rewrite<P: PlaceMut>(
        &mut self,
        place: &mut P,
        env: &mut Env,
    ) -> (Step, Option<&'static Plan>) {
        let mut step = self.strategy.step(place, env);
        let plan = if !step.changed() || step.halts() {
            None
        } else if !step.is_planned() && Untried::may_pay(self.strategy, place.ty()) {
            let plan;
            (step, plan) = self.after_splice(&mut place.focus(), env);
            plan
        } else if step.is_planned() {
            Some(env.plan).filter(|plan| !matches!(plan, Plan::Carried))
        } else {
            (!place.is_barren(self, env)).then_some(&Plan::Unknown)
        };
        (step.elsewhere(), plan)
    }

    /// Goes on at a list that has changed. In a long one, each further round concerns only the new elements.
    #[inline(never)]
    fn after_splice(
        &mut self,
        focus: &mut FocusMut<'_>,
        env: &mut Env,
    ) -> (Step, Option<&'static Plan>) {
        let mut known = Untried::take(focus, env);
        while Untried::pays(focus.node(), env) || known.is_some() {
            let mut step = Step::CHANGED;
            match &mut known {
                None => step |= focus.walk(self, env),
                Some(untried) => {
                    let guide = self.guide.going_through(false);
                    for index in std::mem::take(&mut untried.new) {
                        if !step.halts() {
                            step |= focus.children(
                                index..index + 1,
                                guide,
                                env,
                                &mut |_, child, env| {
                                    (self.normalise(child, &Plan::Unknown, env), true)
                                },
                            );
                        }
                    }
                }
            }
            if step.halts() {
                return (step, None);
            }
            (step, known) = known
                .unwrap_or_default()
                .during(focus, env, |focus, env| self.strategy.step(focus, env));
            if step.halts() || !step.changed() || step.is_planned() {
                let is_planned =
                    step.changed() && !step.halts() && !matches!(env.plan, Plan::Carried);
                return (step | Step::CHANGED, is_planned.then_some(env.plan));
            }
        }
        (Step::CHANGED, Some(&Plan::Unknown))
    }
}

impl<S: RunMut, P: PlaceMut> Pass<P> for InnermostWalker<'_, S> {
    const NEED: Need = S::NEED;
    const BOTTOM_UP: bool = true;

    #[inline]
    fn full(&mut self, place: &mut P, env: &mut Env) -> Step {
        self.normalise(place, &Plan::Unknown, env)
    }

    fn partial(&mut self, agenda: &mut Agenda<'_, '_>, env: &mut Env) -> Step {
        let mut total = Step::FAILED;
        while !total.halts()
            && let Some(slot) = agenda.advance()
        {
            // Its children have had their turn.
            total |= agenda.attempt(slot, env, &mut |focus, env| {
                self.normalise(focus, &Plan::Elements, env)
            });
        }
        total
    }
}

impl<S: RunMut> WalkerMut for InnermostWalker<'_, S> {
    const DESCENDS: bool = true;
    const BOTTOM_UP: bool = true;

    /// A plan speaks of the node's own children.
    #[inline(always)]
    fn guide(&self) -> Guide {
        self.guide.going_through(self.plan.is_none())
    }

    #[inline(always)]
    fn ignores(&self, id: TypeId) -> bool {
        Guide::ignores(self.strategy, false, id)
    }

    #[inline(always)]
    fn wants(&self, node: NodeRef<'_>) -> bool {
        self.strategy.wants(node)
    }

    #[inline(always)]
    fn child<P: PlaceMut>(&mut self, index: usize, child: &mut P, env: &mut Env) -> Step {
        let Some(parent @ (plan, production)) = self.plan else {
            return self.normalise(child, &Plan::Unknown, env);
        };
        match plan.child(index, production).unwrap_or(&Plan::Unknown) {
            Plan::Carried => Step::FAILED,
            plan => {
                self.plan = None;
                let step = self.normalise(child, plan, env);
                self.plan = Some(parent);
                step
            }
        }
    }

    #[inline(always)]
    fn arrive<P: PlaceMut>(&mut self, index: usize, child: &mut P, env: &mut Env) -> (Step, Next) {
        if self.plan.is_none() {
            (Step::FAILED, Next::BelowAndBack)
        } else {
            (self.child(index, child, env), Next::Over)
        }
    }

    #[inline(always)]
    fn leave<P: PlaceMut>(&mut self, child: &mut P, env: &mut Env) -> Step {
        // Such a step is inlined, and one copy of it is enough.
        if const { S::NEED.is_never() } {
            return self.normalise(child, &Plan::Elements, env);
        }
        match self.rewrite(child, env) {
            (step, Some(plan)) => step | self.normalise(child, plan, env),
            (step, None) => step,
        }
    }
}
