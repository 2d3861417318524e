//! Counting, tracing and limiting the rewrites of a run.

use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};

use super::report::{Rewrite, StepLimit, Trace};
use crate::node::Path;
use crate::run::Name;

#[derive(Default)]
pub(super) struct Monitor {
    pub(super) limit: Option<u64>,
    pub(super) trace: Option<Trace>,
    /// Lets only one match fire: the one after this many others.
    pub(super) choice: Option<usize>,
    /// The rewrite that `choice` let through.
    pub(super) chosen: Option<(Name, Path)>,
    matches: Cell<usize>,
    /// Rewrites made, undone ones too.
    steps: u64,
    fired: BTreeMap<Name, u64>,
    /// The rules that fired in the second half of the limit.
    late: BTreeSet<Name>,
}

impl Monitor {
    pub(super) fn traces(&self) -> bool {
        self.trace.is_some()
    }

    /// Whether it is enough to hear of a rewrite after it is made.
    pub(super) fn only_counts(&self) -> bool {
        self.trace.is_none() && self.choice.is_none()
    }

    pub(super) fn admits(&self) -> bool {
        self.choice
            .is_none_or(|choice| choice == self.matches.replace(self.matches.get() + 1))
    }

    /// Records where a rewrite was made. `terms` are the node before and after, if tracing.
    pub(super) fn locate(
        &mut self,
        rule: Name,
        path: impl Fn() -> Path,
        terms: Option<(String, String)>,
    ) {
        if let (Some(trace), Some((before, after))) = (&mut self.trace, terms) {
            trace.0.push(Rewrite {
                rule: rule.to_string(),
                path: path(),
                before,
                after,
            });
        }
        if self.choice.is_some() {
            self.chosen = Some((rule, path()));
        }
    }

    /// Counts a rewrite, and returns whether it is one too many.
    pub(super) fn count(&mut self, rule: Name) -> bool {
        self.steps += 1;
        *self.fired.entry(rule).or_default() += 1;
        let Some(limit) = self.limit else {
            return false;
        };
        if self.steps > limit / 2 {
            self.late.insert(rule);
        }
        self.steps > limit
    }

    /// The latest rewrite that still stood has been undone.
    pub(super) fn undone(&mut self, rule: Name) {
        self.fired.entry(rule).and_modify(|count| *count -= 1);
        if let Some(trace) = &mut self.trace {
            trace.0.pop();
        }
    }

    pub(super) fn fired(&self) -> BTreeMap<String, u64> {
        let mut fired = BTreeMap::new();
        for (rule, &count) in self.fired.iter().filter(|(_, count)| **count > 0) {
            *fired.entry(rule.to_string()).or_default() += count;
        }
        fired
    }

    pub(super) fn exceeded(&mut self) -> Option<StepLimit> {
        let limit = self.limit.filter(|&limit| self.steps > limit)?;
        let rules: BTreeSet<_> = self.late.iter().map(Name::to_string).collect();
        Some(StepLimit {
            limit,
            rules: rules.into_iter().collect(),
            trace: self.trace.take(),
        })
    }
}
