//! The state of one run of a strategy or a query.

use std::any::TypeId;

use super::error::Raised;
use super::rewriting::{Deferred, Entry, Monitor, Seen, Undo};
use super::step::{Plan, Step};
use crate::hash::IdMap;
use crate::stack::Guard;

/// What a run carries from place to place. Making one allocates nothing.
pub struct Env {
    pub(crate) stack: Guard,
    /// The error that has ended the run.
    pub(crate) raised: Option<Box<Raised>>,
    /// Valid while a [`Step`] says that it is planned.
    pub(crate) plan: &'static Plan,
    pub(crate) monitor: Option<Box<Monitor>>,
    /// What a rewrite must put in the journal.
    pub(super) undo: Undo,
    /// What undoes the rewrites of the open transactions.
    pub(super) journal: Vec<Entry>,
    /// Under `at_once`, the rewrites that wait.
    pub(crate) deferred: Option<Vec<Deferred>>,
    /// In a traced run, the indices that lead to the direct place that it is at, or last was at.
    pub(super) way: Option<Vec<usize>>,
    /// The way to the node that a scout has found, with the next index last.
    pub(super) lead: Vec<usize>,
    /// Whether what a shared pointer holds is cloned before a strategy runs on it.
    pub(super) copies: bool,
    /// Under `shared_once`, the shared nodes that the current traversal has been to, by address and type.
    pub(super) seen: Option<IdMap<(usize, TypeId), Seen>>,
}

impl Env {
    #[inline]
    pub(crate) fn new() -> Self {
        Self {
            stack: Guard::here(),
            raised: None,
            plan: &Plan::Unknown,
            monitor: None,
            undo: Undo::Nothing,
            journal: Vec::new(),
            deferred: None,
            way: None,
            lead: Vec::new(),
            copies: false,
            seen: None,
        }
    }

    pub(crate) fn monitored(monitor: Monitor) -> Self {
        Self {
            way: monitor.traces().then(Vec::new),
            monitor: Some(Box::new(monitor)),
            ..Self::new()
        }
    }

    /// Whether a rewrite has to be counted or journalled.
    #[inline(always)]
    pub(super) fn is_watched(&self) -> bool {
        self.monitor.is_some() || self.undo != Undo::Nothing
    }

    /// Whether a rewrite is journalled.
    pub(crate) fn may_undo(&self) -> bool {
        self.undo != Undo::Nothing
    }

    /// Whether the journal or a trace must be able to retrace each step down.
    #[inline(always)]
    pub(super) fn needs_way(&self) -> bool {
        self.undo != Undo::Nothing || self.way.is_some()
    }

    /// Whether the run is under `shared_once`.
    pub(crate) fn shares(&self) -> bool {
        self.seen.is_some()
    }

    /// Runs `job` with a record of shared nodes that is its own.
    #[inline(never)]
    pub(crate) fn sharing(&mut self, job: &mut dyn FnMut(&mut Self) -> Step) -> Step {
        let outer = self.seen.replace(IdMap::default());
        let copies = std::mem::replace(&mut self.copies, true);
        let step = job(self);
        (self.seen, self.copies) = (outer, copies);
        step
    }

    /// Runs `job` with room on the stack for another level.
    #[inline]
    pub(crate) fn deeper(&mut self, mut job: impl FnMut(&mut Self) -> Step) -> Step {
        if self.stack.is_low() {
            self.grow(&mut job)
        } else {
            job(self)
        }
    }

    /// Runs `job` on a new segment of stack.
    #[cold]
    pub(crate) fn grow(&mut self, job: &mut dyn FnMut(&mut Self) -> Step) -> Step {
        let (outer, mut step) = (self.stack, Step::FAILED);
        Guard::grow(&mut |inner| {
            self.stack = inner;
            step = job(self);
        });
        self.stack = outer;
        step
    }

    /// Notes that the run ended somewhere in child `index`.
    #[cold]
    pub(super) fn ended_in(&mut self, index: usize) {
        self.ended_below(&[index]);
    }

    /// Notes that the run ended at or below where `path` leads.
    pub(super) fn ended_below(&mut self, path: &[usize]) {
        if let Some(raised) = &mut self.raised {
            raised.indices.extend(path.iter().rev());
        }
    }
}

impl std::fmt::Debug for Env {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Env").finish_non_exhaustive()
    }
}
