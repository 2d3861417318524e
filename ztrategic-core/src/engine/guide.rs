//! Leaving out the parts of a tree where a step has nothing to do.

use std::any::{Any, TypeId};
use std::ops::Range;

use super::env::Env;
use super::profile::{Habits, Profile};
use crate::node::{
    Course, Found, NodeRef, Receiver, ReceiverRef, Route, RouteMap, Routes, Tailored, Type,
};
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

    /// For a place that must go down level by level: takes from `indices` up to the next child to enter.
    ///
    /// A child on the way to wanted types is entered only if a scout finds such a node in it. The way there is
    /// left in `env`, and the next calls follow it, so the caller must go on to that child's children.
    /// `child_from` is [`NodeRef::child_from`].
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn next<'t>(
        self,
        indices: &mut Range<usize>,
        mirrored: bool,
        env: &mut Env,
        mut child_from: impl FnMut(usize, &'static RouteMap) -> Option<Found<'t>>,
    ) -> Option<(Found<'t>, TypeId)> {
        let lead = env.lead.pop();
        match lead {
            Some(index) if mirrored => indices.end = index + 1,
            Some(index) => indices.start = index,
            None => {}
        }
        loop {
            let child = if mirrored {
                child_from(indices.next_back()?, &Routes::everywhere().through)?
            } else {
                let child = child_from(indices.next()?, &self.routes.through);
                let child = child.filter(|child| child.index < indices.end)?;
                indices.start = child.index + 1;
                child
            };
            let id = child.node.id();
            if lead.is_some() || self.enters(child.node, id, mirrored, env) {
                return Some((child, id));
            }
        }
    }

    /// Calls `visit` on the children that [`next`](Self::next) gives, but for empty ones, until it says to stop.
    /// That takes one walk, so nothing may change meanwhile.
    #[inline(always)]
    pub(super) fn each<'t>(
        self,
        node: NodeRef<'t>,
        mirrored: bool,
        env: &mut Env,
        mut visit: impl FnMut(usize, NodeRef<'t>, &mut Env) -> bool,
    ) {
        let (course, mut lead) = (
            self.going_through(false).course(mirrored, env),
            env.lead.pop(),
        );
        let mut level = Level(|index: usize, child: NodeRef<'t>| {
            let enters = match lead {
                Some(_) => lead.take_if(|lead| *lead == index).is_some(),
                None => self.enters(child, (child.ty.id)(), mirrored, env),
            };
            enters && visit(index, child, env)
        });
        node.walk(course, &mut level);
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn enters(self, node: NodeRef<'_>, id: TypeId, mirrored: bool, env: &mut Env) -> bool {
        match self.routes.through.of(id, false) {
            Route::Pass => false,
            // A scout would look into a shared node at each of its places.
            Route::Through if self.through && !env.shares() => {
                node.walk(self.course(mirrored, env), &mut Scout(&mut env.lead))
            }
            Route::Through | Route::Call => true,
        }
    }
}

/// Whether the step's results on a subtree without wanted types make no difference to a traversal.
#[inline(always)]
fn can_skip(step: &impl Profile, cuts: bool) -> bool {
    step.idle().is_some_and(|succeeds| !(succeeds && cuts))
}

/// Takes the children of one node.
struct Level<F>(F);

impl<'t, F: FnMut(usize, NodeRef<'t>) -> bool> ReceiverRef<'t> for Level<F> {
    #[inline]
    fn whole(&mut self, index: usize, value: &'t dyn Any, ty: &'static Type) -> bool {
        (self.0)(index, NodeRef { value, ty })
    }
}

impl<F> Receiver for Level<F> {}

/// Stops a walk at its first node, and notes the way there.
struct Scout<'l>(&'l mut Vec<usize>);

impl ReceiverRef<'_> for Scout<'_> {
    fn whole(&mut self, _: usize, _: &dyn Any, _: &'static Type) -> bool {
        true
    }
}

impl Receiver for Scout<'_> {
    fn stopped_in(&mut self, index: usize) {
        self.0.push(index);
    }
}

impl std::fmt::Debug for Guide {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Guide").finish_non_exhaustive()
    }
}
