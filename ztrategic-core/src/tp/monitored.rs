//! Running a strategy with counts, a trace or a step limit.

use std::any::Any;
use std::convert::Infallible;
use std::fmt;
use std::marker::PhantomData;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use super::hooks::{Hooks, OnRewrite, OnSplice};
use super::report::{BatchReport, Outcome, Report, RunError};
use crate::engine::rewriting::{Monitor, RunMut, StepLimit, Target};
use crate::engine::{Env, Listing, NoError};
use crate::node::UnknownVariant;

/// A strategy whose runs are reported, from [`Strategy::monitored`](super::Strategy::monitored). `H` is its hooks.
#[must_use = "a strategy does nothing until it is applied"]
pub struct Monitored<S, E, H = ()> {
    strategy: S,
    limit: Option<u64>,
    traced: bool,
    hooks: H,
    error: PhantomData<fn() -> E>,
}

impl<S, E, H> Monitored<S, E, H> {
    pub(super) fn new(strategy: S, limit: Option<u64>, traced: bool, hooks: H) -> Self {
        Self {
            strategy,
            limit,
            traced,
            hooks,
            error: PhantomData,
        }
    }
}

impl<S: Clone, E, H: Clone> Clone for Monitored<S, E, H> {
    fn clone(&self) -> Self {
        Self::new(
            self.strategy.clone(),
            self.limit,
            self.traced,
            self.hooks.clone(),
        )
    }
}

impl<S, E, H> fmt::Debug for Monitored<S, E, H> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Monitored").finish_non_exhaustive()
    }
}

impl<S: RunMut, E: 'static, H: Hooks> Monitored<S, E, H> {
    /// Calls `hook` for each rewrite of a `T` that was made, with the rule's name and the node before and after.
    ///
    /// The calls come in order when the run has ended, also by an error, a limit or a panic. So it never hears of a
    /// rewrite that was undone. Until then the run keeps a clone of both nodes, which ends at each `Rc` or `Arc`. A hook
    /// for a type that is no node is among the [dead rules](Report::dead_rules).
    ///
    /// ```
    /// use ztrategic::prelude::*;
    ///
    /// let mut log = Vec::new();
    /// let pass = tp::full_td(tp::mono(|n: &i32| Some(-n)).named("negate")).monitored();
    /// pass.on_rewrite(|rule, old: &i32, new| log.push(format!("{rule}: {old} to {new}"))).apply(&mut (1, "a"))?;
    /// assert_eq!(log, ["negate: 1 to -1"]);
    /// # Ok::<(), tp::StepLimit>(())
    /// ```
    pub fn on_rewrite<T: Any, F: FnMut(&str, &T, &T)>(
        self,
        hook: F,
    ) -> Monitored<S, E, OnRewrite<H, F, T>> {
        Monitored::new(
            self.strategy,
            self.limit,
            self.traced,
            OnRewrite::new(self.hooks, hook),
        )
    }

    /// Like [`on_rewrite`](Self::on_rewrite), for each element that a splice has replaced, and those in its place.
    /// [`splice_mut`](super::splice_mut) is a rewrite of the whole sequence.
    pub fn on_splice<T: Any, F: FnMut(&str, &T, &[&T])>(
        self,
        hook: F,
    ) -> Monitored<S, E, OnSplice<H, F, T>> {
        Monitored::new(
            self.strategy,
            self.limit,
            self.traced,
            OnSplice::new(self.hooks, hook),
        )
    }

    /// Stops a run with an error as soon as it has made more than `rewrites` rewrites, undone ones included.
    ///
    /// What an unfinished [`and_then`](super::Strategy::and_then), [`guarded`](super::guarded), [`all`](super::all),
    /// [`test`](super::test()) or [`not`](super::not) has done is then undone. The other rewrites stay, so the tree
    /// holds none that the strategy might still have rejected. Undone rewrites are not in the error's trace.
    pub fn limit(self, rewrites: u64) -> Self {
        Self {
            limit: Some(rewrites),
            ..self
        }
    }

    /// Records every rewrite in the report's [`Trace`](super::Trace).
    pub fn traced(self) -> Self {
        Self {
            traced: true,
            ..self
        }
    }

    /// Runs the strategy on a tree, or at the focus of a zipper.
    ///
    /// # Errors
    /// The limit is exceeded.
    pub fn apply(&mut self, target: &mut impl Target) -> Result<Report, StepLimit>
    where
        Infallible: NoError<E>,
    {
        self.try_apply(target).map_err(|error| match error {
            RunError::StepLimit(error) => error,
            RunError::Rule(_) => unreachable!("no rule has an error"),
        })
    }

    /// Like [`apply`](Self::apply), for rules that return a `Result`.
    ///
    /// # Errors
    /// The limit is exceeded, or a rule returns an error.
    pub fn try_apply(&mut self, target: &mut impl Target) -> Result<Report, RunError<E>> {
        let met = UnknownVariant::met();
        let (mut env, mut rules) = (
            Env::monitored(Monitor::new(self.limit, self.traced)),
            Vec::new(),
        );
        self.hooks.list(&mut |hook| rules.push(hook));
        env.monitor().hooked.extend(rules.iter().map(Listing::id));
        let run = catch_unwind(AssertUnwindSafe(|| {
            target.run_dynamic(&mut self.strategy, &mut env)
        }));
        let mut monitor = env.monitor.unwrap_or_default();
        monitor
            .events
            .drain(..)
            .for_each(|event| self.hooks.call(&event));
        let outcome = Outcome::of(run.unwrap_or_else(|panic| resume_unwind(panic)));
        if let Some(raised) = env.raised {
            return Err(RunError::Rule(raised.into_error()));
        }
        self.strategy.rules(&mut |rule| rules.push(rule));
        let expects_unknown = self.traced || UnknownVariant::met() != met;
        match monitor.exceeded() {
            Some(error) => Err(RunError::StepLimit(error)),
            None => Ok(Report {
                outcome,
                fired: monitor.counts(|_| true),
                batches: BatchReport::all(&monitor),
                trace: monitor.trace.unwrap_or_default(),
                rules,
                root: target.root_type(),
                unknown: UnknownVariant::below(target.start_node(), expects_unknown),
            }),
        }
    }
}
