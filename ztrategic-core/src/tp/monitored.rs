//! Running a strategy with counts, a trace or a step limit.

use std::convert::Infallible;

use super::report::{Outcome, Report, RunError};
use crate::engine::rewriting::{Monitor, RunMut, StepLimit, Target};
use crate::engine::{Env, NoError, combinator};
use crate::node::UnknownVariant;

combinator! {
    /// A strategy whose runs are reported, from [`Strategy::monitored`](super::Strategy::monitored).
    Monitored<S; E> { strategy: S, limit: Option<u64>, traced: bool }
}

impl<S: RunMut, E: 'static> Monitored<S, E> {
    /// Stops a run with an error as soon as it has made more than `rewrites` rewrites, undone ones included.
    ///
    /// What an unfinished [`and_then`](super::Strategy::and_then), [`guarded`](super::guarded), [`all`](super::all),
    /// [`test`](super::test()) or [`not`](super::not) has done is then undone. The other rewrites stay.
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
        let mut env = Env::monitored(Monitor::new(self.limit, self.traced));
        let outcome = Outcome::of(target.run_dynamic(&mut self.strategy, &mut env));
        if let Some(raised) = env.raised {
            return Err(RunError::Rule(raised.into_error()));
        }
        let mut monitor = env.monitor.unwrap_or_default();
        let mut rules = Vec::new();
        self.strategy.rules(&mut |rule| rules.push(rule));
        let expects_unknown = self.traced || UnknownVariant::met() != met;
        match monitor.exceeded() {
            Some(error) => Err(RunError::StepLimit(error)),
            None => Ok(Report {
                outcome,
                fired: monitor.fired(),
                trace: monitor.trace.unwrap_or_default(),
                rules,
                root: target.root_type(),
                unknown: UnknownVariant::below(target.start_node(), expects_unknown),
            }),
        }
    }
}
