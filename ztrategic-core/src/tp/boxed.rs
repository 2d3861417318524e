//! Strategies behind a pointer, and recursive ones.

use std::cell::RefCell;
use std::convert::Infallible;
use std::fmt;
use std::marker::PhantomData;

use super::strategy::Strategy;
use crate::engine::rewriting::{FocusMut, PlaceMut, RunMut};
use crate::engine::{
    DynProfile, Env, Habits, Listing, Need, Profile, Step, boxed_profile, combinator,
};

/// [`RunMut`] as a trait object.
pub trait DynRunMut: DynProfile {
    fn run_in(&mut self, focus: &mut FocusMut<'_>, env: &mut Env) -> Step;
}

impl<S: RunMut> DynRunMut for S {
    fn run_in(&mut self, focus: &mut FocusMut<'_>, env: &mut Env) -> Step {
        self.run(focus, env)
    }
}

macro_rules! boxes {
    ($($(#[$doc:meta])* $name:ident: [$($auto:tt)*];)*) => {$(
        $(#[$doc])*
        #[must_use = "a strategy does nothing until it is applied"]
        pub struct $name<'a, E = Infallible>(pub(super) Box<dyn DynRunMut $($auto)* + 'a>, pub(super) PhantomData<fn() -> E>);

        impl<E> Strategy<E> for $name<'_, E> {}

        boxed_profile!([E] $name<'_, E>);

        impl<E> RunMut for $name<'_, E> {
            fn run<P: PlaceMut>(&mut self, place: &mut P, env: &mut Env) -> Step {
                self.0.run_in(&mut place.focus(), env)
            }
        }
    )*};
}

boxes! {
    /// Any strategy, as one type for fields and lists. See [`Strategy::boxed`].
    Boxed: [];
    /// Like [`Boxed`], and `Send + Sync`. See [`Strategy::boxed_sync`].
    BoxedSync: [+ Send + Sync];
}

/// Stands for a strategy inside [`recursive`]. It can be copied and used any number of times.
#[must_use = "a strategy does nothing until it is applied"]
pub struct Handle<'r, E = Infallible> {
    run: &'r dyn Fn(&mut FocusMut<'_>, &mut Env) -> Step,
    habits: Habits,
    error: PhantomData<fn() -> E>,
}

impl<E> Clone for Handle<'_, E> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<E> Copy for Handle<'_, E> {}

impl<E> fmt::Debug for Handle<'_, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Handle").finish_non_exhaustive()
    }
}

impl<E> Strategy<E> for Handle<'_, E> {}

impl<E> Profile for Handle<'_, E> {
    const NEED: Need = Need::Maybe;

    fn habits(&self) -> Habits {
        self.habits
    }
}

impl<E> RunMut for Handle<'_, E> {
    fn run<P: PlaceMut>(&mut self, place: &mut P, env: &mut Env) -> Step {
        (self.run)(&mut place.focus(), env)
    }
}

combinator! {
    /// See [`recursive`].
    Recursive<S, F; E> { step: S, define: F, habits: Habits, rules: Vec<Listing> }
}

/// Defines a traversal of your own, in terms of a step and of itself.
///
/// `define` gets a handle on `step` and a handle on the strategy being defined, and returns the
/// definition, [boxed](Strategy::boxed). It is called at every level of the recursion, so state
/// belongs in `step`, of which there is only one.
///
/// ```
/// use ztrategic::prelude::*;
///
/// /// Applies `step` along the leftmost path.
/// fn spine(step: impl Strategy) -> impl Strategy {
///     tp::recursive(step, |step, this| step.seq(tp::all_down(this)).boxed())
/// }
///
/// let mut tree = ((1, 2), 3);
/// spine(tp::mono(|n: &i32| Some(-n))).apply(&mut tree);
/// assert_eq!(tree, ((-1, 2), 3));
/// ```
pub fn recursive<S, F, E>(step: S, define: F) -> Recursive<S, F, E>
where
    S: Strategy<E>,
    F: for<'r> Fn(Handle<'r, E>, Handle<'r, E>) -> Boxed<'r, E>,
{
    let probe = Handle {
        run: &|_, _| Step::FAILED,
        habits: step.habits(),
        error: PhantomData,
    };
    let (definition, mut rules) = (define(probe, probe), Vec::new());
    let habits = definition.habits();
    definition.rules(&mut |rule| rules.push(rule));
    drop(definition);
    Recursive::new(step, define, habits, rules)
}

impl<S: Strategy<E>, F, E> Strategy<E> for Recursive<S, F, E> where
    F: for<'r> Fn(Handle<'r, E>, Handle<'r, E>) -> Boxed<'r, E>
{
}

impl<S: Profile, F, E> Profile for Recursive<S, F, E> {
    const NEED: Need = Need::Maybe;

    fn rules(&self, add: &mut dyn FnMut(Listing)) {
        self.step.rules(&mut |rule| add(rule.moved()));
        self.rules.iter().for_each(|rule| add(rule.moved()));
    }

    fn habits(&self) -> Habits {
        self.habits
    }
}

impl<S: RunMut, F, E> RunMut for Recursive<S, F, E>
where
    F: for<'r> Fn(Handle<'r, E>, Handle<'r, E>) -> Boxed<'r, E>,
{
    fn run<P: PlaceMut>(&mut self, place: &mut P, env: &mut Env) -> Step {
        let habits = self.step.habits();
        let step = RefCell::new(&mut self.step);
        let step = Handle {
            run: &|focus, env| step.borrow_mut().run(focus, env),
            habits,
            error: PhantomData,
        };
        unfold(&self.define, step, self.habits, &mut place.focus(), env)
    }
}

fn unfold<F, E>(
    define: &F,
    step: Handle<'_, E>,
    habits: Habits,
    focus: &mut FocusMut<'_>,
    env: &mut Env,
) -> Step
where
    F: for<'r> Fn(Handle<'r, E>, Handle<'r, E>) -> Boxed<'r, E>,
{
    let this = Handle {
        run: &|focus, env| unfold(define, step, habits, focus, env),
        habits,
        error: PhantomData,
    };
    env.deeper(|env| define(step, this).run(focus, env))
}
