//! The primitive queries, and queries made of rules.

use std::any::{Any, TypeId};

use super::query::Query;
use crate::engine::reading::{PlaceRef, RunRef, Sink};
use crate::engine::{
    Context, Env, Habits, Name, Need, Profile, Raised, Step, Verdict, combinator, made_of,
};
use crate::zipper::Cursor;

#[inline(always)]
fn emit<D>(sink: &mut impl Sink<D>, item: Option<D>) -> Step {
    let step = Step::FAILED.or_succeed(item.is_some());
    if sink.offer(item) {
        step | Step::ENDED
    } else {
        step
    }
}

combinator! {
    /// See [`fail`].
    Fail<; D, E> {}
}

/// Fails everywhere.
#[doc(alias = "failTU")]
pub fn fail<D, E>() -> Fail<D, E> {
    Fail::new()
}

impl<D, E> Query<'_, E> for Fail<D, E> {}

impl<D, E> Profile for Fail<D, E> {
    made_of!();

    #[inline(always)]
    fn idle(&self) -> Option<bool> {
        Some(false)
    }
}

impl<'t, D, E> RunRef<'t> for Fail<D, E> {
    type Item = D;

    #[inline(always)]
    fn ask<P: PlaceRef<'t>>(&mut self, _: P, _: &mut impl Sink<D>, _: &mut Env) -> Step {
        Step::FAILED
    }
}

combinator! {
    /// See [`constant`].
    Constant<D; E> { value: D }
}

/// Succeeds everywhere with `value`.
#[doc(alias("constTU", "const"))]
pub fn constant<D: Clone, E>(value: D) -> Constant<D, E> {
    Constant::new(value)
}

impl<D: Clone, E> Query<'_, E> for Constant<D, E> {}

impl<D, E> Profile for Constant<D, E> {
    made_of!();
}

impl<'t, D: Clone, E> RunRef<'t> for Constant<D, E> {
    type Item = D;

    #[inline]
    fn ask<P: PlaceRef<'t>>(&mut self, _: P, sink: &mut impl Sink<D>, _: &mut Env) -> Step {
        emit(sink, Some(self.value.clone()))
    }
}

/// The core of a query rule's result: an `Option`, or a `bool` for a result of `()`.
pub trait Found {
    /// The result.
    type Item;

    /// The result, unless the rule declined.
    fn item(self) -> Option<Self::Item>;
}

impl<D> Found for Option<D> {
    type Item = D;

    #[inline(always)]
    fn item(self) -> Self {
        self
    }
}

impl Found for bool {
    type Item = ();

    #[inline(always)]
    fn item(self) -> Option<()> {
        self.then_some(())
    }
}

/// A rule, with or without a cursor.
pub trait Call<'t, T, C> {
    /// What it returns.
    type Output;

    /// Calls it.
    fn call(&mut self, node: &'t T, cursor: Option<Cursor<'_>>) -> Self::Output;
}

impl<'t, F: FnMut(&'t T) -> O, T: 't, O> Call<'t, T, ()> for F {
    type Output = O;

    #[inline(always)]
    fn call(&mut self, node: &'t T, _: Option<Cursor<'_>>) -> O {
        self(node)
    }
}

impl<'t, F: FnMut(&'t T, Cursor<'_>) -> O, T: 't, O> Call<'t, T, Cursor<'static>> for F {
    type Output = O;

    #[inline]
    fn call(&mut self, node: &'t T, cursor: Option<Cursor<'_>>) -> O {
        self(node, cursor.expect("a context rule runs in a zipper"))
    }
}

combinator! {
    /// See [`Query::adhoc`].
    Adhoc<Q, F; T, C, E> { otherwise: Q, rule: F, name: Name }
}

/// Tries `rule`, and fails at every node where it gives nothing. It is `fail().adhoc(rule)`.
#[doc(alias = "monoTU")]
pub fn mono<'t, F, T, O, D, E>(rule: F) -> Adhoc<Fail<D, E>, F, T, (), E>
where
    F: FnMut(&'t T) -> O,
    T: Any,
    O: Verdict<E, Core: Found<Item = D>>,
{
    fail().adhoc(rule)
}

/// Like [`mono`], for a rule that also takes a cursor.
#[doc(alias = "monoTUZ")]
pub fn mono_z<'t, F, T, O, D, E>(rule: F) -> Adhoc<Fail<D, E>, F, T, Cursor<'static>, E>
where
    F: FnMut(&'t T, Cursor<'_>) -> O,
    T: Any,
    O: Verdict<E, Core: Found<Item = D>>,
{
    fail().adhoc_z(rule)
}

impl<Q, F, T, C, E> Adhoc<Q, F, T, C, E> {
    /// Names the rule that was added last, for errors.
    pub fn named(self, name: &'static str) -> Self {
        Self {
            name: Name::Given(name),
            ..self
        }
    }
}

impl<'t, Q: Query<'t, E>, F, T, C, E> Query<'t, E> for Adhoc<Q, F, T, C, E> where Self: RunRef<'t> {}

impl<Q: Profile, F, T: Any, C: Context, E> Profile for Adhoc<Q, F, T, C, E> {
    const NEED: Need = Q::NEED.and(Need::when(C::CONTEXT));

    #[inline(always)]
    fn habits(&self) -> Habits {
        Habits::CONTEXT.when(C::CONTEXT) | self.otherwise.habits()
    }

    #[inline(always)]
    fn rule_types(&self, add: &mut impl FnMut(TypeId)) {
        add(TypeId::of::<T>());
        self.otherwise.rule_types(add);
    }

    #[inline(always)]
    fn idle(&self) -> Option<bool> {
        self.otherwise.idle()
    }
}

impl<'t, Q, F, T, C, E> RunRef<'t> for Adhoc<Q, F, T, C, E>
where
    Q: RunRef<'t>,
    F: Call<'t, T, C, Output: Verdict<E, Core: Found<Item = Q::Item>>>,
    T: Any,
    C: Context,
    E: 'static,
{
    type Item = Q::Item;

    #[inline(always)]
    fn ask<P: PlaceRef<'t>>(
        &mut self,
        place: P,
        sink: &mut impl Sink<Q::Item>,
        env: &mut Env,
    ) -> Step {
        let mut skips = false;
        if let Some(node) = place.get() {
            if C::CONTEXT {
                crate::cancel::poll();
            }
            let step = conclude(
                self.rule.call(node, place.cursor()),
                self.name,
                place,
                sink,
                env,
            );
            if step.decides() {
                return step;
            }
            skips = step.skips();
        }
        self.otherwise.ask(place, sink, env).skipping(skips)
    }
}

/// Acts on what a rule returned.
#[inline(always)]
fn conclude<'t, D, E: 'static>(
    verdict: impl Verdict<E, Core: Found<Item = D>>,
    rule: Name,
    place: impl PlaceRef<'t>,
    sink: &mut impl Sink<D>,
    env: &mut Env,
) -> Step {
    match verdict.split() {
        Ok((found, skips)) => emit(sink, found.item()).skipping(skips),
        Err(error) => {
            let path = place.cursor().map(Cursor::path).unwrap_or_default();
            env.raised = Some(Raised::new(error, rule, &path));
            Step::ENDED
        }
    }
}

combinator! {
    /// See [`attribute`].
    Attribute<F; E> { attribute: F }
}

/// Asks `attribute` at a node of any type, and fails where it gives nothing.
///
/// It can be any function of a cursor that returns what a rule does. Unlike a rule, it does not
/// count as reading the whole node.
///
/// ```
/// use ztrategic::prelude::*;
///
/// let deep = tu::attribute(|z| (z.depth() == 2).then(|| z.path().to_string()));
/// assert_eq!(tu::full_td(deep).collect::<Vec<_>>(&(1, Some("a"), vec![2])), ["/1/0", "/2/0"]);
/// ```
pub fn attribute<F: FnMut(Cursor<'_>) -> O, O: Verdict<E, Core: Found>, E>(
    attribute: F,
) -> Attribute<F, E> {
    Attribute::new(attribute)
}

impl<'t, F, E> Query<'t, E> for Attribute<F, E> where Self: RunRef<'t> {}

impl<F, E> Profile for Attribute<F, E> {
    made_of!(; CONTEXT);
}

impl<'t, F: FnMut(Cursor<'_>) -> O, O: Verdict<E, Core: Found<Item = D>>, D, E: 'static> RunRef<'t>
    for Attribute<F, E>
{
    type Item = D;

    #[inline]
    fn ask<P: PlaceRef<'t>>(&mut self, place: P, sink: &mut impl Sink<D>, env: &mut Env) -> Step {
        let verdict = (self.attribute)(place.cursor().expect("a context rule runs in a zipper"));
        conclude(verdict, Name::of::<F>(), place, sink, env)
    }
}
