//! The state of one run of a strategy or a query.

use std::any::TypeId;

use super::error::Raised;
use super::rewriting::{Deferred, Journal, Monitor, Seen, Undo, Untried};
use super::step::{Plan, Step};
use crate::hash::IdMap;
use crate::node::Type;
use crate::stack::Guard;

/// What a run carries from place to place. Making one allocates nothing.
pub struct Env {
    pub(crate) stack: Guard,
    /// The error that has ended the run.
    pub(crate) raised: Option<Box<Raised>>,
    /// Valid while a [`Step`] says that it is planned.
    pub(crate) plan: &'static Plan,
    pub(crate) monitor: Option<Box<Monitor>>,
    pub(super) journal: Journal,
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
    /// Under `not_into`, the types that nothing goes below.
    pub(crate) fences: Vec<TypeId>,
    /// What a normaliser knows of the list that its step is running at.
    pub(super) untried: Option<Box<Untried>>,
    /// Whether that still holds. Any change but a splice of that list ends it.
    pub(crate) knows_list: bool,
}

impl Env {
    #[inline]
    pub(crate) fn new() -> Self {
        Self {
            stack: Guard::here(),
            raised: None,
            plan: &Plan::Unknown,
            monitor: None,
            journal: Journal::default(),
            deferred: None,
            way: None,
            lead: Vec::new(),
            copies: false,
            seen: None,
            fences: Vec::new(),
            untried: None,
            knows_list: false,
        }
    }

    pub(crate) fn monitored(monitor: Monitor) -> Self {
        Self {
            way: monitor.traces().then(Vec::new),
            monitor: Some(Box::new(monitor)),
            ..Self::new()
        }
    }

    /// Whether a rewrite is more than an assignment.
    #[inline]
    pub(super) fn is_watched(&self) -> bool {
        self.monitor.is_some() || self.may_undo() || !self.fences.is_empty()
    }

    /// Whether a rewrite is journalled.
    #[inline]
    pub(crate) fn may_undo(&self) -> bool {
        self.journal.undo != Undo::Nothing
    }

    /// Whether a walk must take one step down at a time: for the journal, a trace, a lead or a fence.
    #[inline]
    pub(super) fn goes_by_levels(&self) -> bool {
        self.may_undo() || self.way.is_some() || !self.lead.is_empty() || !self.fences.is_empty()
    }

    /// Whether nothing goes below a node of this type.
    #[inline]
    pub(crate) fn is_fenced(&self, ty: &Type) -> bool {
        !self.fences.is_empty() && self.fences.contains(&ty.id)
    }

    /// Runs `job` so that it goes below no node of the type `id`.
    pub(crate) fn fencing(&mut self, id: TypeId, job: impl FnOnce(&mut Self) -> Step) -> Step {
        self.fences.push(id);
        let step = job(self);
        self.fences.pop();
        step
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
        let mut step = Step::FAILED;
        self.stack = Guard::grow(&mut |inner| {
            self.stack = inner;
            step = job(self);
        });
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
