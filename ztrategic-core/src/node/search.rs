//! The search for the next node that a pass wants, for one that has to know its way there.
//!
//! Such a pass goes down one level at a time, which costs several times as much as the shared walk. So a child that is
//! not wanted itself is entered only if a *scout*, which is that walk, finds a wanted node below it. The scout leaves
//! the way there as a *lead*, and the next levels follow it without searching again. So a pass that enters a child must
//! go on to that child's children, unless it wants the child.

use std::any::{Any, TypeId};
use std::ops::Range;

use super::erased::{Found, NodeRef, Type};
use super::routes::{RouteMap, Routes};
use super::visit::Route;
use super::walk::{Course, Next, Receiver, ReceiverRef};
use crate::stack::Guard;

#[derive(Clone, Copy)]
pub(crate) struct Search {
    pub(crate) routes: &'static Routes,
    /// If not, every child is entered whose type can hold a wanted one.
    pub(crate) scouts: bool,
    pub(crate) mirrored: bool,
    pub(crate) stack: Guard,
}

/// A pass that is at one node, and takes its children in one walk.
pub(crate) trait Level<'t> {
    /// [`Search::enters`].
    fn enters(&mut self, child: NodeRef<'t>, id: TypeId) -> bool;

    /// Enters a child, and returns whether to stop.
    fn visit(&mut self, index: usize, child: NodeRef<'t>, id: TypeId) -> bool;
}

/// What is at the end of a lead.
#[derive(Clone, Copy, Default)]
pub(crate) struct Sighting {
    /// Whether it is a wanted node with none below it. If not, nothing has looked below it.
    pub(crate) is_lowest: bool,
    /// How many nodes on the way are wanted, with that one, if the scout went on below them.
    pub(crate) wanted: u32,
}

impl Search {
    /// Takes from `indices` up to the next child to enter, so the node may change between calls. `child_from` is
    /// [`NodeRef::child_from`], and `wants` chooses among the nodes of the wanted types.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn next<'t>(
        self,
        indices: &mut Range<usize>,
        lead: &mut Vec<usize>,
        wants: impl Fn(NodeRef<'_>) -> bool,
        mut child_from: impl FnMut(usize, &'static RouteMap) -> Option<Found<'t>>,
    ) -> Option<(Found<'t>, TypeId)> {
        let led = lead.pop();
        match led {
            Some(index) if self.mirrored => indices.end = index + 1,
            Some(index) => indices.start = index,
            None => {}
        }
        loop {
            let child = if self.mirrored {
                child_from(indices.next_back()?, &Routes::everywhere().through)?
            } else {
                let child = child_from(indices.next()?, &self.routes.through);
                let child = child.filter(|child| child.index < indices.end)?;
                *indices = child.index + 1..indices.end.min(child.end);
                child
            };
            let id = child.node.id();
            if led.is_some() || self.enters(child.node, id, lead, &wants) {
                return Some((child, id));
            }
        }
    }

    /// The part of `range` that comes after the child at `index`.
    #[inline(always)]
    pub(crate) fn after(self, index: usize, range: Range<usize>) -> Range<usize> {
        if self.mirrored {
            range.start..index
        } else {
            index + 1..range.end
        }
    }

    /// Visits the children that [`next`](Self::next) gives, but for empty ones. `led` has been taken from the lead.
    /// Nothing may change meanwhile.
    #[inline(always)]
    pub(crate) fn each<'t, L: Level<'t>>(
        self,
        node: NodeRef<'t>,
        led: Option<usize>,
        level: L,
    ) -> L {
        let mut children = Children { level, led };
        node.walk(self.course(&self.routes.by_levels), &mut children);
        children.level
    }

    #[inline(always)]
    fn course(self, routes: &'static RouteMap) -> Course {
        let Self {
            stack, mirrored, ..
        } = self;
        Course {
            routes,
            stack,
            mirrored,
            asks: false,
        }
    }

    /// Whether to enter a child of type `id`. That may leave a `lead`: child indices, with the next last.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn enters(
        self,
        node: NodeRef<'_>,
        id: TypeId,
        lead: &mut Vec<usize>,
        wants: &impl Fn(NodeRef<'_>) -> bool,
    ) -> bool {
        self.sight(false, node, id, lead, wants).is_some()
    }

    /// The same, where with `bottom_up` the lead goes on below wanted nodes.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn sight(
        self,
        bottom_up: bool,
        node: NodeRef<'_>,
        id: TypeId,
        lead: &mut Vec<usize>,
        wants: &impl Fn(NodeRef<'_>) -> bool,
    ) -> Option<Sighting> {
        let mut sighting = Sighting::default();
        match self.routes.through.of(id, false) {
            Route::Pass => return None,
            _ if !self.scouts => return Some(sighting),
            Route::Call if wants(node) => {
                if !bottom_up {
                    return Some(sighting);
                }
                sighting = Sighting {
                    is_lowest: true,
                    wanted: 1,
                };
            }
            Route::Through | Route::Call => {}
        }
        let mut scout = Scout {
            lead,
            wants,
            bottom_up,
            sighting,
        };
        let stopped = node.walk(self.course(&self.routes.through), &mut scout);
        (stopped || scout.sighting.is_lowest).then_some(scout.sighting)
    }
}

/// Takes the children of one node.
struct Children<L> {
    level: L,
    /// The child that a lead goes to, until that is reached.
    led: Option<usize>,
}

impl<'t, L: Level<'t>> ReceiverRef<'t> for Children<L> {
    fn whole(&mut self, index: usize, value: &'t dyn Any, ty: &'static Type) -> bool {
        self.arrive(index, value, ty) == Next::Stop
    }

    #[inline(never)]
    fn arrive(&mut self, index: usize, value: &'t dyn Any, ty: &'static Type) -> Next {
        let (child, id) = (NodeRef { value, ty }, value.type_id());
        let enters = match self.led {
            Some(_) => self.led.take_if(|led| *led == index).is_some(),
            None => self.level.enters(child, id),
        };
        Next::done(enters && self.level.visit(index, child, id))
    }
}

impl<L> Receiver for Children<L> {}

/// Stops a walk at its first wanted node, or where the stack runs low, and notes the way there.
struct Scout<'s, F> {
    lead: &'s mut Vec<usize>,
    wants: &'s F,
    bottom_up: bool,
    sighting: Sighting,
}

impl<F: Fn(NodeRef<'_>) -> bool> ReceiverRef<'_> for Scout<'_, F> {
    fn whole(&mut self, _: usize, _: &dyn Any, _: &'static Type) -> bool {
        self.sighting.is_lowest = false;
        true
    }

    fn arrive(&mut self, _: usize, value: &dyn Any, ty: &'static Type) -> Next {
        if !(self.wants)(NodeRef { value, ty }) {
            Next::Below
        } else if self.bottom_up {
            self.sighting.wanted += 1;
            Next::BelowAndBack
        } else {
            Next::Stop
        }
    }

    fn leave(&mut self, _: &dyn Any, _: &'static Type) -> bool {
        self.sighting.is_lowest = true;
        true
    }
}

impl<F> Receiver for Scout<'_, F> {
    fn stopped_in(&mut self, index: usize) {
        self.lead.push(index);
    }
}
