//! Counting, tracing and limiting the rewrites of a run.

use std::collections::{BTreeMap, BTreeSet};

use super::choices::Choices;
use super::trace::{Rewrite, StepLimit, Trace};
use crate::engine::Name;
use crate::node::Path;

/// The counts, the trace and the limit of one run.
#[derive(Default)]
pub(crate) struct Monitor {
    limit: Option<u64>,
    pub(crate) trace: Option<Trace>,
    /// Under `variants`, which alternatives to take.
    pub(crate) choices: Option<Choices>,
    /// There, the first rewrite that no inner transaction has undone.
    pub(crate) first: Option<(Name, Path)>,
    /// Rewrites made, undone ones too.
    steps: u64,
    /// Few rules fire in a run, so a list is quicker than a map.
    fired: Vec<(Name, u64)>,
    /// The open transactions, and where in `fired` each rewrite in them was counted.
    transactions: usize,
    undoable: Vec<usize>,
    /// The rules that fired in the second half of the limit.
    late: BTreeSet<Name>,
}

/// Where a transaction began: the lengths of the list of undoable rewrites and of the trace.
#[derive(Clone, Copy)]
pub(super) struct Checkpoint(usize, usize);

impl Monitor {
    pub(crate) fn new(limit: Option<u64>, traced: bool) -> Self {
        Self {
            limit,
            trace: traced.then(Trace::default),
            ..Self::default()
        }
    }

    /// A monitor for a run that makes these choices, inside a transaction.
    pub(crate) fn choosing(choices: Choices) -> Self {
        Self {
            choices: Some(choices),
            ..Self::default()
        }
    }

    pub(crate) fn traces(&self) -> bool {
        self.trace.is_some()
    }

    pub(crate) fn limits(&self) -> bool {
        self.limit.is_some()
    }

    /// Whether it is enough to hear of a rewrite after it is made.
    pub(crate) fn only_counts(&self) -> bool {
        self.trace.is_none() && self.choices.is_none()
    }

    /// Records where a rewrite was made. `terms` are the node before and after, if tracing.
    pub(crate) fn locate(&mut self, rule: Name, path: Path, terms: Option<(String, String)>) {
        if let (Some(trace), Some((before, after))) = (&mut self.trace, terms) {
            trace.0.push(Rewrite {
                rule: rule.to_string(),
                path: path.clone(),
                before,
                after,
            });
        }
        if self.choices.is_some() && self.undoable.is_empty() {
            self.first = Some((rule, path));
        }
    }

    /// Counts a rewrite, and returns whether it is one too many.
    pub(crate) fn count(&mut self, rule: Name) -> bool {
        self.steps += 1;
        let known = self.fired.iter().position(|(name, _)| name.is(rule));
        let place = known.unwrap_or_else(|| {
            self.fired.push((rule, 0));
            self.fired.len() - 1
        });
        self.fired[place].1 += 1;
        if self.transactions > 0 {
            self.undoable.push(place);
        }
        let Some(limit) = self.limit else {
            return false;
        };
        if self.steps > limit / 2 {
            self.late.insert(rule);
        }
        self.steps > limit
    }

    /// Opens a transaction.
    pub(super) fn mark(&mut self) -> Checkpoint {
        self.transactions += 1;
        let traced = self.trace.as_ref().map_or(0, |trace| trace.len());
        Checkpoint(self.undoable.len(), traced)
    }

    /// Closes it. Unless it is to `keep` them, its rewrites leave no mark.
    pub(super) fn release(&mut self, Checkpoint(undoable, traced): Checkpoint, keep: bool) {
        self.transactions -= 1;
        if !keep {
            for place in self.undoable.drain(undoable..) {
                self.fired[place].1 -= 1;
            }
            if let Some(trace) = &mut self.trace {
                trace.0.truncate(traced);
            }
        } else if self.transactions == 0 {
            self.undoable.clear();
        }
    }

    pub(crate) fn fired(&self) -> BTreeMap<String, u64> {
        let mut fired = BTreeMap::new();
        for (rule, count) in self.fired.iter().filter(|(_, count)| *count > 0) {
            *fired.entry(rule.to_string()).or_default() += count;
        }
        fired
    }

    pub(crate) fn exceeded(&mut self) -> Option<StepLimit> {
        let limit = self.limit.filter(|&limit| self.steps > limit)?;
        let rules: BTreeSet<_> = self.late.iter().map(Name::to_string).collect();
        Some(StepLimit {
            limit,
            rules: rules.into_iter().collect(),
            trace: self.trace.take(),
        })
    }
}
