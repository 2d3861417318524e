//! The result of running a strategy at one place.

use std::ops::{BitOr, BitOrAssign};

use super::rewriting::Way;
use super::scheme::Scheme;
use crate::node::Production;

/// Which parts of a node that `rule!` has just built were carried over from the node it matched.
///
/// Under `innermost` those are in normal form already, and walking them again would be quadratic.
#[derive(Debug)]
pub enum Plan {
    /// Nothing is known.
    Unknown,
    /// The whole node was carried over.
    Carried,
    /// The node is new, and all its children were carried over.
    Elements,
    /// The node is new. Each entry is a field or an element.
    Positional(&'static [Plan]),
    /// The node is new. Each entry is a field.
    Named(&'static [(&'static str, Plan)]),
    /// The node is new. Each entry is one of its first elements, and the others were carried over.
    Leading(&'static [Plan]),
    /// These fields of the node are new, and the others were carried over.
    Updated(&'static [(Way, Plan)]),
}

impl Plan {
    /// The plan for child `index` of a node with this constructor.
    #[inline]
    pub(crate) fn child(&self, index: usize, production: &Production) -> Option<&'static Self> {
        let fields = production.fields;
        match self {
            Self::Positional(parts) if fields.is_empty() || fields.len() == parts.len() => {
                parts.get(index)
            }
            Self::Leading(parts) => Some(parts.get(index).unwrap_or(&Self::Carried)),
            _ => self.field(fields.get(index)?, production),
        }
    }

    fn field(&self, field: &str, production: &Production) -> Option<&'static Self> {
        match self {
            Self::Positional(parts) => parts.get(field.parse::<usize>().ok()?),
            Self::Named(parts) => parts
                .iter()
                .find(|(name, _)| *name == field)
                .map(|(_, plan)| plan),
            Self::Updated(parts) => parts
                .iter()
                .find(|(way, _)| way.field(production) == Some(field))
                .map_or(Some(&Self::Carried), |(_, plan)| Some(plan)),
            Self::Unknown | Self::Carried | Self::Elements | Self::Leading(_) => None,
        }
    }
}

/// A set of flags. `|` combines the results of two strategies that both ran.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Step {
    flags: u8,
}

const SUCCEEDED: u8 = 1;
const CHANGED: u8 = 2;
const SKIPS: u8 = 4;
const ENDED: u8 = 8;
const DETACHED: u8 = 16;
const PLANNED: u8 = 32;
const SHALLOW: u8 = 64;

impl Step {
    /// Nothing happened.
    pub(crate) const FAILED: Self = Self::of(0);
    pub(crate) const SUCCEEDED: Self = Self::of(SUCCEEDED);
    pub(crate) const CHANGED: Self = Self::of(SUCCEEDED | CHANGED);
    /// The whole run ends: by an error, by the step limit, or because a query has its answer.
    pub(crate) const ENDED: Self = Self::of(ENDED);

    const fn of(flags: u8) -> Self {
        Self { flags }
    }

    #[inline(always)]
    fn with(self, flag: u8, on: bool) -> Self {
        Self::of(if on {
            self.flags | flag
        } else {
            self.flags & !flag
        })
    }

    #[inline(always)]
    pub(crate) fn succeeded(self) -> bool {
        self.flags & SUCCEEDED != 0
    }

    #[inline(always)]
    pub(crate) fn changed(self) -> bool {
        self.flags & CHANGED != 0
    }

    /// A rule asked for the nodes below this place to be left out.
    #[inline(always)]
    pub(crate) fn skips(self) -> bool {
        self.flags & SKIPS != 0
    }

    #[inline(always)]
    pub(crate) fn ended(self) -> bool {
        self.flags & ENDED != 0
    }

    /// Nothing more can run here: the run has ended, or a rewrite further up removed this place.
    #[inline(always)]
    pub(crate) fn halts(self) -> bool {
        self.flags & (ENDED | DETACHED) != 0
    }

    /// No alternative is to be tried.
    #[inline(always)]
    pub(crate) fn decides(self) -> bool {
        self.flags & (SUCCEEDED | ENDED | DETACHED) != 0
    }

    /// A traversal has nothing more to do at this place or below it.
    #[inline(always)]
    pub(crate) fn ends<K: Scheme>(self) -> bool {
        if K::CUTS {
            self.decides()
        } else {
            self.halts()
        }
    }

    #[inline(always)]
    pub(crate) fn or_succeed(self, succeed: bool) -> Self {
        if succeed {
            self.with(SUCCEEDED, true)
        } else {
            self
        }
    }

    #[inline(always)]
    pub(crate) fn skipping(self, skips: bool) -> Self {
        if skips { self.with(SKIPS, true) } else { self }
    }

    pub(crate) fn detached(self, detached: bool) -> Self {
        self.with(DETACHED, detached)
    }

    /// The result without what concerns only the place where it arose.
    #[inline(always)]
    pub(crate) fn elsewhere(self) -> Self {
        Self::of(self.flags & !(SKIPS | PLANNED | SHALLOW))
    }

    /// Adds the result at a node below. The sum is to go through [`elsewhere`](Self::elsewhere).
    #[inline(always)]
    pub(crate) fn gather(&mut self, other: Self) {
        self.flags |= other.flags;
    }

    /// [`elsewhere`](Self::elsewhere), and without a success if the traversal has no use for one. Where a result is then
    /// constant, the optimiser removes the tests on it.
    #[inline(always)]
    pub(crate) fn within<K: Scheme>(self) -> Self {
        if K::CUTS {
            self.elsewhere()
        } else {
            self.elsewhere().with(SUCCEEDED, false)
        }
    }

    /// The [`Plan`] that the run has kept tells the whole difference that was made at this place.
    #[inline(always)]
    pub(crate) fn is_planned(self) -> bool {
        self.flags & PLANNED != 0
    }

    #[inline(always)]
    pub(crate) fn planned(self, plan: &Plan) -> Self {
        (self.with(PLANNED, true)).with(SHALLOW, matches!(plan, Plan::Elements | Plan::Carried))
    }

    /// Like `|`, for a `later` strategy that ran at the same place.
    ///
    /// A plan outlasts a strategy that changed nothing. The later of two plans holds if the earlier one built
    /// nothing below the node, since all that it carries over is then as old as it takes it to be.
    #[inline(always)]
    pub(crate) fn then(self, later: Self) -> Self {
        let plan = match (self.changed(), later.changed()) {
            (_, false) => self.flags,
            (true, true) if self.flags & SHALLOW == 0 => 0,
            (_, true) => later.flags,
        };
        Self::of((self | later).flags | plan & (PLANNED | SHALLOW))
    }
}

impl BitOr for Step {
    type Output = Self;

    #[inline(always)]
    fn bitor(self, other: Self) -> Self {
        Self::of((self.flags | other.flags) & !(PLANNED | SHALLOW))
    }
}

impl BitOrAssign for Step {
    #[inline(always)]
    fn bitor_assign(&mut self, other: Self) {
        *self = *self | other;
    }
}
