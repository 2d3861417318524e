//! The primitive strategies, and strategies made of rules.

use std::any::{Any, TypeId};

use super::rule::{Arms, Checked, ErrorType, Fire, Rule, WithCursor};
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
///
/// A [`rule!`](crate::rule) is a strategy without this, unless it has no error type and stands among rules that have one.
#[doc(alias = "monoTP")]
pub fn mono<R: Rule<M, E>, M, E>(rule: R) -> Adhoc<Fail<E>, Checked<R, M>, M, E> {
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
        try_rule::<R, M, E>(&mut self.rule, self.name, &mut self.otherwise, place, env)
    }
}

#[inline(always)]
fn try_rule<R: Fire<M, E>, M, E>(
    rule: &mut R,
    name: Name,
    otherwise: &mut impl RunMut,
    place: &mut impl PlaceMut,
    env: &mut Env,
) -> Step {
    let (turn, mut skips) = (Turn::at(&place.focus(), env), false);
    if let Some(failure) = turn.passed() {
        skips = failure.skips();
    } else if let Some(mut site) = R::site(place, env) {
        site.name = name;
        if R::CONTEXT {
            crate::cancel::poll();
        }
        let step = turn.tried(rule.fire(&mut site), env);
        if step.decides() {
            crate::cancel::poll();
            env.knows_list = false;
            return step;
        }
        skips = step.skips();
    } else {
        _ = turn.tried(Step::FAILED, env);
    }
    turn.instead(otherwise.run(place, env)).skipping(skips)
}

/// A `rule!` is the strategy that [`mono`] would make of it.
impl<F, P, T, X: ErrorType, C> Strategy<X::Error> for Arms<F, P, T, X, C> where
    Self: Fire<(), X::Error>
{
}

impl<F, P, T, X: ErrorType, C> Arms<F, P, T, X, C> {
    /// Names the whole rule, for reports, traces and errors.
    pub fn named<E>(self, name: &'static str) -> Adhoc<Fail<E>, Self, (), E>
    where
        Self: Fire<(), E>,
    {
        Adhoc::new(fail(), self, Name::Given(name))
    }
}

impl<F, P, T, X: ErrorType, C> Profile for Arms<F, P, T, X, C>
where
    Self: Fire<(), X::Error>,
{
    const NEED: Need = Need::when(<Self as Fire<(), X::Error>>::CONTEXT);

    #[inline(always)]
    fn habits(&self) -> Habits {
        Habits::CONTEXT.when(<Self as Fire<(), X::Error>>::CONTEXT)
    }

    #[inline(always)]
    fn rule_types(&self, add: &mut impl FnMut(TypeId)) {
        add(Self::wanted());
    }

    #[inline(always)]
    fn wants(&self, node: NodeRef<'_>) -> bool {
        self.may_fire(node)
    }

    fn rules(&self, add: &mut dyn FnMut(Listing)) {
        add(self.listing(Name::of::<Self>()));
    }

    #[inline(always)]
    fn idle(&self) -> Option<bool> {
        Some(false)
    }
}

impl<F, P, T, X: ErrorType, C> RunMut for Arms<F, P, T, X, C>
where
    Self: Fire<(), X::Error>,
{
    #[inline(always)]
    fn run<L: PlaceMut>(&mut self, place: &mut L, env: &mut Env) -> Step {
        try_rule::<Self, (), X::Error>(
            self,
            Name::of::<Self>(),
            &mut fail::<X::Error>(),
            place,
            env,
        )
    }
}
