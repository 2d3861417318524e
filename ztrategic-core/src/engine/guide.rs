//! Leaving out the parts of a tree where a step has nothing to do.

use std::any::TypeId;

use super::env::Env;
use super::profile::{Habits, Profile};
use crate::node::{Course, Route, Routes, Search, Tailored, Type};
use crate::stack::Guard;

/// Tells a walk which of the nodes below a place it must be run at.
#[derive(Clone, Copy)]
pub struct Guide {
    routes: &'static Routes,
    /// Whether the nodes on the way to a wanted one may be left out too. If not, the walk gives only children.
    through: bool,
    /// Whether this guides a traversal, which does the same at a shared node wherever it meets it.
    pub(super) traverses: bool,
}

impl Guide {
    /// Leads to every child.
    #[inline]
    pub(crate) fn children() -> Self {
        Self {
            routes: Routes::everywhere(),
            through: false,
            traverses: false,
        }
    }

    /// For a traversal with `step` from a node of type `root`. With `cuts`, a success would change its course.
    #[inline]
    pub(crate) fn new(step: &impl Profile, cuts: bool, root: &'static Type) -> Self {
        let skips = can_skip(step, cuts);
        Self {
            routes: if skips {
                Routes::to(step, root)
            } else {
                Routes::everywhere()
            },
            through: skips && !step.habits().has(Habits::DESCENDS),
            traverses: true,
        }
    }

    /// Whether such a traversal has no business at a node of type `id`, unless it has at its elements or below
    /// them, as the routes tell. This is a constant where the types of the step and the node are known.
    #[inline(always)]
    pub(crate) fn ignores(step: &impl Profile, cuts: bool, id: TypeId) -> bool {
        let mut wanted = false;
        step.rule_types(&mut |rule| wanted |= rule == id);
        !wanted && can_skip(step, cuts)
    }

    /// The same guide, which goes through nodes only if `through` allows it too.
    #[inline(always)]
    pub(crate) fn going_through(self, through: bool) -> Self {
        Self {
            through: self.through && through,
            ..self
        }
    }

    pub(super) fn routes(self) -> &'static Routes {
        self.routes
    }

    #[inline(always)]
    pub(super) fn passes(self, id: TypeId) -> bool {
        self.routes.through.passes(id)
    }

    /// Whether a node of this type matters only as the way to those below it.
    pub(super) fn goes_through(self, id: TypeId) -> bool {
        self.through && self.routes.through.of(id, false) == Route::Through
    }

    #[inline(always)]
    pub(super) fn course(self, mirrored: bool, env: &Env) -> Course {
        Course {
            routes: if self.through {
                &self.routes.through
            } else {
                &self.routes.by_levels
            },
            stack: env.stack,
            mirrored,
            asks: false,
        }
    }

    /// Whether a walk can find the nodes by the types of the step alone.
    #[inline(always)]
    pub(super) fn can_tailor(self) -> bool {
        self.through && !self.routes.lead_to_container()
    }

    #[inline(always)]
    pub(super) fn tailored<R>(self, stack: Guard, receiver: R) -> Tailored<R> {
        Tailored {
            routes: &self.routes.through,
            stack,
            receiver,
        }
    }

    /// For a place that must go down level by level.
    #[inline(always)]
    pub(super) fn search(self, mirrored: bool, env: &Env) -> Search {
        Search {
            routes: self.routes,
            // A scout would look into a shared node at each of its places, and across a fence.
            scouts: self.through && !env.shares() && env.fences.is_empty(),
            mirrored,
            stack: env.stack,
        }
    }
}

/// Whether the step's results on a subtree without wanted types make no difference to a traversal.
#[inline(always)]
fn can_skip(step: &impl Profile, cuts: bool) -> bool {
    step.idle().is_some_and(|succeeds| !(succeeds && cuts))
}

impl std::fmt::Debug for Guide {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Guide").finish_non_exhaustive()
    }
}
