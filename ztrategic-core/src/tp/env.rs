//! The state of one run of a strategy.

use std::any::Any;

use super::focus::Focus;
use super::monitor::Monitor;
use super::zipped::Position;
use crate::node::DeepBox;
use crate::run::{Name, Plan, Raised, Step};
use crate::stack::Guard;
use crate::tree::Stash;

/// See the module. Statically dispatched code uses only the first three fields.
pub struct Env {
    pub(super) stack: Guard,
    pub(super) raised: Option<Box<Raised>>,
    /// Valid while a [`Step`] says that it is planned.
    pub(super) plan: &'static Plan,
    pub(super) monitor: Option<Box<Monitor>>,
    /// What undoes the rewrites of the open transactions.
    pub(super) journal: Vec<Entry>,
    pub(super) transactions: usize,
    /// Under `at_once`, the rewrites that wait.
    pub(super) deferred: Option<Vec<Deferred>>,
}

pub(super) struct Deferred {
    pub(super) position: Position,
    pub(super) rule: Name,
    /// The new node, or the new elements of a splice.
    pub(super) new: Box<dyn Any>,
    pub(super) element: Option<Element>,
}

/// The element that a waiting splice replaces.
#[derive(Clone, Copy)]
pub(super) struct Element {
    pub(super) index: usize,
    /// Makes all the splices of a `Vec` of its type, which are in order and apart.
    pub(super) make: fn(&mut Focus<'_>, &mut Env, Vec<Deferred>) -> Step,
}

pub(super) enum Entry {
    /// A rewrite. In a zipper it knows its slot; otherwise the entries after it lead to it.
    Rewrite {
        old: DeepBox,
        rule: Name,
        shadow: Option<Stash>,
    },
    /// The entries from `start` up to this one were made in child `index`.
    Child { index: usize, start: usize },
}

impl Env {
    #[inline]
    pub(super) fn new(monitor: Option<Box<Monitor>>) -> Self {
        Self {
            stack: Guard::here(),
            raised: None,
            plan: &Plan::Unknown,
            monitor,
            journal: Vec::new(),
            transactions: 0,
            deferred: None,
        }
    }

    /// Whether a rewrite has to be counted or journalled.
    #[inline(always)]
    pub(super) fn is_watched(&self) -> bool {
        self.monitor.is_some() || self.transactions > 0
    }

    /// Runs `job` with room on the stack for another level.
    #[inline]
    pub(super) fn deeper(&mut self, mut job: impl FnMut(&mut Self) -> Step) -> Step {
        if self.stack.is_low() {
            self.grow(&mut job)
        } else {
            job(self)
        }
    }

    /// Runs `job` on a new segment of stack.
    #[cold]
    pub(super) fn grow(&mut self, job: &mut dyn FnMut(&mut Self) -> Step) -> Step {
        let (outer, mut step) = (self.stack, Step::FAILED);
        Guard::grow(&mut |inner| {
            self.stack = inner;
            step = job(self);
        });
        self.stack = outer;
        step
    }

    /// Takes the last entry, to be undone, unless only `start` entries are left.
    pub(super) fn pop_entry(&mut self, start: usize) -> Option<Entry> {
        let entry = (self.journal.len() > start).then(|| self.journal.pop())??;
        if let (Entry::Rewrite { rule, .. }, Some(monitor)) = (&entry, &mut self.monitor) {
            monitor.undone(*rule);
        }
        Some(entry)
    }

    /// Notes that the run ended somewhere in child `index`.
    #[cold]
    pub(super) fn ended_in(&mut self, index: usize) {
        if let Some(raised) = &mut self.raised {
            raised.indices.push(index);
        }
    }
}

impl std::fmt::Debug for Env {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Env").finish_non_exhaustive()
    }
}
