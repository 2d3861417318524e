//! The primitive strategies, and strategies made of rules.

use std::any::{Any, TypeId};

use super::rule::{Fire, Rule, WithCursor};
use super::strategy::Strategy;
use crate::engine::rewriting::{PlaceMut, RunMut, Turn};
use crate::engine::{
    Env, Habits, Listing, Name, Need, Profile, Step, Verdict, combinator, made_of,
};
use crate::node::NodeRef;
use crate::zipper::Cursor;

combinator! {
    /// See [`id`].
    Id<; E> {}
}

combinator! {
    /// See [`fail`].
    Fail<; E> {}
}

/// Succeeds everywhere and changes nothing.
#[doc(alias = "idTP")]
pub fn id<E>() -> Id<E> {
    Id::new()
}

/// Fails everywhere.
#[doc(alias = "failTP")]
pub fn fail<E>() -> Fail<E> {
    Fail::new()
}

macro_rules! constants {
    ($($name:ident: $succeeds:literal),*) => {$(
        impl<E> Strategy<E> for $name<E> {}

        impl<E> Profile for $name<E> {
            made_of!();

            #[inline(always)]
            fn idle(&self) -> Option<bool> {
                Some($succeeds)
            }

            #[inline(always)]
            fn can_fail(&self) -> bool {
                !$succeeds
            }
        }

        impl<E> RunMut for $name<E> {
            const IS_FAIL: bool = !$succeeds;

            #[inline(always)]
            fn run<P: PlaceMut>(&mut self, _: &mut P, _: &mut Env) -> Step {
                Step::FAILED.or_succeed($succeeds)
            }
        }
    )*};
}

constants!(Id: true, Fail: false);

combinator! {
    /// See [`Strategy::adhoc`].
    Adhoc<S, R; M, E> { otherwise: S, rule: R, name: Name }
}

/// Tries `rule`, and fails at every node where it does not fire. It is `fail().adhoc(rule)`.
#[doc(alias = "monoTP")]
pub fn mono<R: Rule<M, E>, M, E>(rule: R) -> Adhoc<Fail<E>, R, M, E> {
    fail().adhoc(rule)
}

/// Like [`mono`], for a rule that also takes a cursor.
#[doc(alias = "monoTPZ")]
pub fn mono_z<F, T, O, E>(rule: F) -> Adhoc<Fail<E>, WithCursor<F, T>, (), E>
where
    F: FnMut(&T, Cursor<'_>) -> O,
    T: Any + Clone,
    O: Verdict<E, Core = Option<T>>,
{
    fail().adhoc_z(rule)
}

impl<S, R, M, E> Adhoc<S, R, M, E> {
    /// Names the rule that was added last, for reports, traces and errors.
    ///
    /// Without this, a function goes by its own name and an arm of `rule!` by its pattern.
    pub fn named(self, name: &'static str) -> Self {
        Self {
            name: Name::Given(name),
            ..self
        }
    }
}

impl<S: Strategy<E>, R: Fire<M, E>, M, E> Strategy<E> for Adhoc<S, R, M, E> {}

impl<S: Profile, R: Fire<M, E>, M, E> Profile for Adhoc<S, R, M, E> {
    const NEED: Need = S::NEED.and(Need::when(R::CONTEXT));

    #[inline(always)]
    fn habits(&self) -> Habits {
        Habits::CONTEXT.when(R::CONTEXT)
            | Habits::IN_PLACE.when(R::IN_PLACE)
            | self.otherwise.habits()
    }

    #[inline(always)]
    fn rule_types(&self, add: &mut impl FnMut(TypeId)) {
        add(R::wanted());
        self.otherwise.rule_types(add);
    }

    #[inline(always)]
    fn wants(&self, node: NodeRef<'_>) -> bool {
        self.rule.may_fire(node) || self.otherwise.wants(node)
    }

    fn rules(&self, add: &mut dyn FnMut(Listing)) {
        add(self.rule.listing(self.name));
        self.otherwise.rules(add);
    }

    #[inline(always)]
    fn idle(&self) -> Option<bool> {
        self.otherwise.idle()
    }

    #[inline(always)]
    fn can_fail(&self) -> bool {
        self.otherwise.can_fail()
    }
}

impl<S: RunMut, R: Fire<M, E>, M, E> RunMut for Adhoc<S, R, M, E> {
    #[inline(always)]
    fn run<P: PlaceMut>(&mut self, place: &mut P, env: &mut Env) -> Step {
        let (turn, mut skips) = (Turn::at(place, env), false);
        if let Some(failure) = turn.passed() {
            skips = failure.skips();
        } else if let Some(mut site) = R::site(place, env) {
            site.name = self.name;
            crate::cancel::poll();
            let step = turn.tried(self.rule.fire(&mut site), env);
            if step.decides() {
                return step;
            }
            skips = step.skips();
        } else {
            _ = turn.tried(Step::FAILED, env);
        }
        turn.instead(self.otherwise.run(place, env)).skipping(skips)
    }
}
