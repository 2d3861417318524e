//! What a run tells about itself.

use std::collections::{BTreeMap, BTreeSet};
use std::convert::Infallible;
use std::error::Error;
use std::fmt;
use std::ops::Index;

use super::memoised::REUSED;
use crate::engine::rewriting::{Ending, Monitor, StepLimit, Trace};
use crate::engine::{DeadRule, Listing, RuleError, Step};
use crate::node::{Type, UnknownVariant};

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

/// What happened in a [monitored](super::Strategy::monitored) run. Rewrites that were undone or
/// overruled leave no mark.
///
/// It displays as one `RULE: COUNT` line per rule that fired, sorted by name, and then one line per [batch](Self::batches), per
/// [rule that cannot fire](Self::dead_rules) and per [unknown variant](Self::unknown_variants).
///
/// `report["name"]` is how often a rule fired, and panics if the strategy has none of that name. So a test that
/// expects 0 does not pass by a misspelling.
///
/// ```
/// use ztrategic::prelude::*;
///
/// let step = tp::mono(|n: &i32| Some(-n)).named("negate");
/// let step = step.adhoc(|n: &Box<i32>| Some(Box::new(**n + 1))).named("raise");
/// let report = tp::full_td(step).monitored().apply(&mut vec![Box::new(1)])?;
/// assert_eq!((report["negate"], report["raise"]), (1, 0));
/// assert_eq!(
///     report.to_string(),
///     "negate: 1\n\
///      raise cannot fire: `Box<i32>` is a pointer, which is no node; write the rule for what it points to\n",
/// );
/// # Ok::<(), tp::StepLimit>(())
/// ```
#[derive(Clone)]
pub struct Report {
    pub(super) outcome: Outcome,
    pub(super) fired: BTreeMap<String, u64>,
    pub(super) trace: Trace,
    pub(super) batches: Vec<BatchReport>,
    /// With `root`, what the rules that cannot fire are found from, which is too slow to do in every run.
    pub(super) rules: Vec<Listing>,
    pub(super) root: &'static Type,
    pub(super) unknown: Vec<UnknownVariant>,
}

impl Report {
    /// How the strategy ended.
    #[must_use]
    pub fn outcome(&self) -> Outcome {
        self.outcome
    }

    /// How often the rule with this name fired. It is 0 for any other name too, which `report[rule]` refuses.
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

    /// The rules that have no place in any tree of this type, sorted by name, each with the likely cause.
    ///
    /// A rule for `Box<Exp>` is one, since pointers are no nodes. So is one for the type of a skipped field, or for
    /// the wrong one of two types that are called `Expr`. So is one that [`when`](super::Strategy::when) or the like
    /// keeps from its place, such as a splice that is restricted to the type of its elements.
    #[must_use]
    pub fn dead_rules(&self) -> Vec<DeadRule> {
        DeadRule::among(&self.rules, self.root)
    }

    /// The variants that the tree has after the run and its [description](crate::describe) lacks, sorted by name. A
    /// newer release of a crate can add those to a `#[non_exhaustive]` enum, and no traversal enters them.
    ///
    /// The tree is searched for them if the run came to one, or was [traced](super::Monitored::traced). So only a traced
    /// run finds one inside a subtree that it passed by, because by the description no rule has a place there.
    ///
    /// ```
    /// use std::sync::atomic::Ordering;
    /// use ztrategic::prelude::*;
    ///
    /// ztrategic::describe! {
    ///     description Old;
    ///     #[non_exhaustive] enum Ordering { Relaxed, SeqCst }
    /// }
    ///
    /// let mut tree = vec![Ordering::Relaxed, Ordering::Acquire];
    /// let report = tp::full_td(tp::id()).monitored().apply(Old::view_mut(&mut tree))?;
    /// assert_eq!(report.unknown_variants()[0].name.as_deref(), Some("Acquire"));
    /// # Ok::<(), tp::StepLimit>(())
    /// ```
    #[must_use]
    pub fn unknown_variants(&self) -> &[UnknownVariant] {
        &self.unknown
    }

    /// Each [batch](super::batch()) that has run, in the order in which they first ended.
    #[must_use]
    pub fn batches(&self) -> &[BatchReport] {
        &self.batches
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
            .try_for_each(|(rule, count)| writeln!(f, "{rule}: {count}"))?;
        self.batches
            .iter()
            .try_for_each(|batch| writeln!(f, "{batch}"))?;
        (self.dead_rules().iter()).try_for_each(|dead| writeln!(f, "{dead}"))?;
        (self.unknown.iter()).try_for_each(|variant| writeln!(f, "{variant}"))
    }
}

impl Index<&str> for Report {
    type Output = u64;

    #[track_caller]
    fn index(&self, rule: &str) -> &u64 {
        if let Some(count) = self.fired.get(rule) {
            return count;
        }
        let names: BTreeSet<_> = self.rules.iter().flat_map(Listing::names).collect();
        assert!(
            names.contains(rule) || rule == REUSED,
            "the strategy has no rule called `{rule}`; it has {names:?}"
        );
        &0
    }
}

/// Two reports are equal if the same happened.
impl PartialEq for Report {
    fn eq(&self, other: &Self) -> bool {
        (self.outcome, &self.fired, &self.trace) == (other.outcome, &other.fired, &other.trace)
            && self.batches == other.batches
    }
}

impl Eq for Report {}

impl fmt::Debug for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Report")
            .field("outcome", &self.outcome)
            .field("fired", &self.fired)
            .field("trace", &self.trace)
            .finish()
    }
}

/// What the runs of the batches with one name have done. It displays as `batch NAME converged after 2 rounds`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BatchReport {
    /// The name.
    pub name: String,
    /// The rounds of all those runs.
    pub rounds: usize,
    /// How the first run that did not converge has ended, if there is one.
    pub ending: Ending,
    /// How often each rule fired in them, and in no inner batch.
    pub fired: BTreeMap<String, u64>,
}

impl BatchReport {
    pub(super) fn all(monitor: &Monitor) -> Vec<Self> {
        let mut all = Vec::<Self>::new();
        for (name, rounds, ending) in &monitor.batches {
            let Some(batch) = all.iter_mut().find(|batch| batch.name == *name) else {
                let fired = monitor.counts(|batch| batch == Some(name));
                all.push(Self {
                    name: (*name).into(),
                    rounds: *rounds,
                    ending: ending.clone(),
                    fired,
                });
                continue;
            };
            batch.rounds += rounds;
            if batch.ending == Ending::Converged {
                batch.ending = ending.clone();
            }
        }
        all
    }
}

impl fmt::Display for BatchReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self {
            name,
            rounds,
            ending,
            ..
        } = self;
        write!(
            f,
            "batch {name} {ending} after {rounds} round{}",
            if *rounds == 1 { "" } else { "s" }
        )
    }
}

/// Why a monitored run stopped. The tree is whole, and holds the rewrites made so far, but for those that a
/// [limit](super::Monitored::limit) undoes.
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
