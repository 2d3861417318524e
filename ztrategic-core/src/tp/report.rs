//! What a run tells about itself.

use std::collections::BTreeMap;
use std::convert::Infallible;
use std::error::Error;
use std::fmt;

use crate::engine::rewriting::{StepLimit, Trace};
use crate::engine::{RuleError, Step};

/// How a strategy ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Outcome {
    /// It did not apply. The tree is exactly as it was.
    Failed,
    /// It succeeded, and no rule fired.
    Unchanged,
    /// A rule fired. Nodes are never compared, so the new one may equal the old.
    Changed,
}

impl Outcome {
    pub(super) fn of(step: Step) -> Self {
        match (step.succeeded(), step.changed()) {
            (_, true) => Self::Changed,
            (true, false) => Self::Unchanged,
            (false, false) => Self::Failed,
        }
    }

    /// Whether it is not [`Failed`](Self::Failed).
    #[must_use]
    pub fn succeeded(self) -> bool {
        self != Self::Failed
    }

    /// Whether it is [`Changed`](Self::Changed).
    #[must_use]
    pub fn changed(self) -> bool {
        self == Self::Changed
    }
}

/// What happened in a [monitored](super::Strategy::monitored) run. Undone rewrites leave no mark.
///
/// It displays as one `RULE: COUNT` line per rule that fired, sorted by name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Report {
    pub(super) outcome: Outcome,
    pub(super) fired: BTreeMap<String, u64>,
    pub(super) trace: Trace,
}

impl Report {
    /// How the strategy ended.
    #[must_use]
    pub fn outcome(&self) -> Outcome {
        self.outcome
    }

    /// How often the rule with this name fired.
    #[must_use]
    pub fn fired(&self, rule: &str) -> u64 {
        self.fired.get(rule).copied().unwrap_or(0)
    }

    /// Each rule that fired and how often, sorted by name.
    pub fn rules(&self) -> impl Iterator<Item = (&str, u64)> {
        self.fired
            .iter()
            .map(|(rule, &count)| (rule.as_str(), count))
    }

    /// Every rewrite, if the run was [traced](super::Monitored::traced). Otherwise it is empty.
    #[must_use]
    pub fn trace(&self) -> &Trace {
        &self.trace
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.rules()
            .try_for_each(|(rule, count)| writeln!(f, "{rule}: {count}"))
    }
}

/// Why a monitored run stopped. The tree is whole, and holds the rewrites made so far.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RunError<E = Infallible> {
    /// A rule returned an error.
    Rule(RuleError<E>),
    /// The rules did not come to an end.
    StepLimit(StepLimit),
}

impl<E: fmt::Display> fmt::Display for RunError<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Rule(error) => error.fmt(f),
            Self::StepLimit(error) => error.fmt(f),
        }
    }
}

impl<E: fmt::Debug + fmt::Display> Error for RunError<E> {}
