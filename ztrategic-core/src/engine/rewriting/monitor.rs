//! Counting, tracing and limiting the rewrites of a run.

use std::any::TypeId;
use std::collections::{BTreeMap, BTreeSet};

use super::choices::Choices;
use super::trace::{Rewrite, StepLimit, Trace};
use crate::engine::{Env, Name, Step};
use crate::node::{Deep, NodeBox, NodeRef, Path, Term};

/// The counts, the trace and the limit of one run.
#[derive(Default)]
pub(crate) struct Monitor {
    limit: Option<u64>,
    pub(crate) trace: Option<Trace>,
    /// Under `variants` and `best_by`, which alternatives to take.
    pub(crate) choices: Option<Choices>,
    /// Under `variants`, the first rewrite that no inner transaction has undone, once there is one.
    pub(crate) first: Option<Option<(Name, Path)>>,
    /// The types that have a hook, and the rewrites of such nodes.
    pub(crate) hooked: Vec<TypeId>,
    pub(crate) events: Vec<Event>,
    /// The batch that is running, and those that have ended.
    pub(crate) batch: Option<&'static str>,
    pub(crate) batches: Vec<Rounds>,
    /// Rewrites made, undone ones too.
    steps: u64,
    /// Few rules fire in a run, so a list is quicker than a map.
    pub(crate) fired: Vec<(Option<&'static str>, Name, u64)>,
    /// The open transactions, and where in `fired` each rewrite in them was counted.
    transactions: usize,
    undoable: Vec<usize>,
    /// The rules that fired in the second half of the limit.
    late: BTreeSet<Name>,
}

/// One run of a batch: its name, its rounds, and how it has ended.
pub(crate) type Rounds = (&'static str, usize, super::trace::Ending);

/// A rewrite that a hook is to hear of.
pub struct Event {
    pub(crate) rule: Name,
    pub(crate) before: Deep<NodeBox>,
    /// The new node, or the elements that a splice has put in.
    pub(crate) after: Result<Deep<NodeBox>, Vec<Deep<NodeBox>>>,
}

impl std::fmt::Debug for Event {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.rule.fmt(f)
    }
}

/// A node as it was: printed for the trace, and copied for a hook.
pub(super) struct Picture(Option<String>, Option<Deep<NodeBox>>);

/// Where a transaction began: the lengths of the lists that it may add to.
#[derive(Clone, Copy)]
pub(super) struct Checkpoint([usize; 4]);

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
            first: Some(None),
            ..Self::default()
        }
    }

    pub(crate) fn traces(&self) -> bool {
        self.trace.is_some()
    }

    pub(crate) fn limits(&self) -> bool {
        self.limit.is_some()
    }

    /// Whether so many `more` rewrites are over the limit.
    pub(crate) fn is_over(&self, more: usize) -> bool {
        self.limit
            .is_some_and(|limit| self.steps + more as u64 > limit)
    }

    #[inline]
    pub(super) fn needs_paths(&self) -> bool {
        self.trace.is_some() || self.first.is_some()
    }

    /// Whether it is enough to hear of a rewrite after it is made.
    #[inline]
    pub(crate) fn only_counts(&self) -> bool {
        !self.needs_paths() && self.hooked.is_empty()
    }

    pub(super) fn picture(&self, node: NodeRef<'_>) -> Picture {
        let text = self.traces().then(|| Term(node).to_string());
        Picture(
            text,
            self.hooked
                .contains(&node.id())
                .then(|| Deep::copy_of(node)),
        )
    }

    /// Records a rewrite, before it is counted.
    pub(super) fn replaced(
        &mut self,
        rule: Name,
        path: Vec<usize>,
        Picture(text, copy): Picture,
        new: NodeRef<'_>,
    ) {
        self.events.extend(copy.map(|before| Event {
            rule,
            before,
            after: Ok(Deep::copy_of(new)),
        }));
        self.locate(
            rule,
            path.into(),
            text.map(|before| (before, Term(new).to_string())),
        );
    }

    /// The same for the splice of one element.
    pub(super) fn spliced(
        &mut self,
        rule: Name,
        path: Vec<usize>,
        Picture(text, copy): Picture,
        new: &[NodeRef<'_>],
    ) {
        let copies = || Err(new.iter().copied().map(Deep::copy_of).collect());
        self.events.extend(copy.map(|before| Event {
            rule,
            before,
            after: copies(),
        }));
        let after = || Vec::from_iter(new.iter().map(|&node| Term(node).to_string())).join(", ");
        self.locate(
            rule,
            path.into(),
            text.map(|before| (before, format!("[{}]", after()))),
        );
    }

    fn locate(&mut self, rule: Name, path: Path, terms: Option<(String, String)>) {
        if self.first.is_some() && self.undoable.is_empty() {
            self.first = Some(Some((rule, path.clone())));
        }
        if let (Some(trace), Some((before, after))) = (&mut self.trace, terms) {
            let (rule, batch) = (rule.to_string(), self.batch.map(String::from));
            trace.0.push(Rewrite {
                rule,
                path,
                before,
                after,
                batch,
            });
        }
    }

    /// Counts a rewrite, and returns its result, which ends the run if it is one too many.
    pub(crate) fn count(&mut self, rule: Name) -> Step {
        self.steps += 1;
        let known = self
            .fired
            .iter()
            .position(|(batch, name, _)| name.is(rule) && *batch == self.batch);
        let place = known.unwrap_or_else(|| {
            self.fired.push((self.batch, rule, 0));
            self.fired.len() - 1
        });
        self.fired[place].2 += 1;
        if self.transactions > 0 {
            self.undoable.push(place);
        }
        if self.limit.is_some_and(|limit| self.steps > limit / 2) {
            self.late.insert(rule);
        }
        if self.is_over(0) {
            Step::CHANGED | Step::ENDED
        } else {
            Step::CHANGED
        }
    }

    /// Opens a transaction.
    pub(super) fn mark(&mut self) -> Checkpoint {
        self.transactions += 1;
        let traced = self.trace.as_ref().map_or(0, |trace| trace.len());
        Checkpoint([
            self.undoable.len(),
            traced,
            self.events.len(),
            self.batches.len(),
        ])
    }

    /// Closes it. Unless it is to `keep` them, its rewrites leave no mark.
    pub(super) fn release(
        &mut self,
        Checkpoint([undoable, traced, events, batches]): Checkpoint,
        keep: bool,
    ) {
        self.transactions -= 1;
        if !keep {
            for place in self.undoable.drain(undoable..) {
                self.fired[place].2 -= 1;
            }
            self.trace
                .iter_mut()
                .for_each(|trace| trace.0.truncate(traced));
            self.events.truncate(events);
            self.batches.truncate(batches);
        } else if self.transactions == 0 {
            self.undoable.clear();
        }
    }

    /// How often each rule has fired in the batches that are `chosen`.
    pub(crate) fn counts(&self, chosen: impl Fn(Option<&str>) -> bool) -> BTreeMap<String, u64> {
        let mut counts = BTreeMap::new();
        for (_, rule, count) in self
            .fired
            .iter()
            .filter(|(batch, _, count)| *count > 0 && chosen(*batch))
        {
            *counts.entry(rule.to_string()).or_default() += count;
        }
        counts
    }

    pub(crate) fn exceeded(&mut self) -> Option<StepLimit> {
        let limit = self.limit.filter(|_| self.is_over(0))?;
        let rules: BTreeSet<_> = self.late.iter().map(Name::to_string).collect();
        Some(StepLimit {
            limit,
            rules: rules.into_iter().collect(),
            trace: self.trace.take(),
        })
    }
}

impl Env {
    /// The monitor, which the run gets if it has none.
    pub(crate) fn monitor(&mut self) -> &mut Monitor {
        self.monitor.get_or_insert_default()
    }

    /// Counts a rewrite that has been made, and returns its result.
    #[inline]
    pub(super) fn count(&mut self, rule: Name) -> Step {
        self.monitor
            .as_mut()
            .map_or(Step::CHANGED, |monitor| monitor.count(rule))
    }
}
