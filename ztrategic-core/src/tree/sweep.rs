//! Moving the trail from one node that a pass wants to the next.

use std::any::Any;
use std::ops::Range;

use super::shadow::Shadow;
use super::trail::StepDown;
use crate::arena::narrow;
use crate::node::{NodeRef, Routes, Search, SeekRef, Sighting, Type, Wants};

/// A pass over what is below one node of the trail.
pub(crate) struct Sweep {
    pub(crate) search: Search,
    /// Whether it follows a lead to its end. If not, it stops at each child that it enters.
    pub(crate) descends: bool,
    /// The depth of that node.
    pub(crate) top: usize,
    /// The children that it takes at each node.
    pub(crate) range: Range<usize>,
    /// Those of the tip that are still to come.
    pub(crate) indices: Range<usize>,
    /// The nodes on the trail down to this depth may be wanted on the way back.
    pub(crate) pending: usize,
}

/// Where a sweep has stopped.
pub(crate) enum Arrival {
    /// At a node that it has not looked below.
    Before(&'static Type),
    /// At a wanted node with nothing left to do below it.
    After(&'static Type),
    /// Back at its top, or at a break.
    End,
}

impl Sweep {
    /// `spine` has the nodes on the trail from the last break to the tip, before and after.
    #[inline(always)]
    pub(super) fn advance(
        &mut self,
        spine: &mut Vec<NodeRef<'_>>,
        shadow: &mut Shadow,
        lead: &mut Vec<usize>,
        pass: &dyn Wants,
    ) -> Arrival {
        let routes = if self.search.mirrored {
            Routes::everywhere()
        } else {
            self.search.routes
        };
        let mut seek = SeekRef::passing(0, &routes.through);
        let mut sighting = Sighting::Before;
        if let Some(index) = lead.pop() {
            child(spine, shadow, index, &mut seek);
        } else {
            loop {
                sighting = self.sight(spine, shadow, lead, pass, &mut seek);
                if sighting != Sighting::Nothing {
                    break;
                }
                if let Some(arrival) = self.climb(spine, shadow, pass) {
                    return arrival;
                }
            }
        }
        loop {
            let (parent, index, end) = (tip(spine).id(), narrow(seek.index), seek.end);
            shadow.trail.steps.push(StepDown { parent, index, end });
            let NodeRef { value, ty } = seek.node;
            spine.push(NodeRef { value, ty });
            let Some(index) = lead.pop_if(|_| self.descends) else {
                return if sighting == Sighting::After {
                    Arrival::After(ty)
                } else {
                    Arrival::Before(ty)
                };
            };
            child(spine, shadow, index, &mut seek);
        }
    }

    /// Takes the tip's children up to one that is to be entered, which `seek` then has.
    #[inline(always)]
    fn sight<'n>(
        &mut self,
        spine: &[NodeRef<'n>],
        shadow: &mut Shadow,
        lead: &mut Vec<usize>,
        pass: &dyn Wants,
        seek: &mut SeekRef<'n>,
    ) -> Sighting {
        let Range { mut start, mut end } = self.indices;
        while start < end {
            let index = if self.search.mirrored { end - 1 } else { start };
            if !child(spine, shadow, index, seek) || seek.index >= end {
                break;
            }
            let sighting = pass.sight(&self.search, &seek.node, lead);
            if sighting != Sighting::Nothing {
                return sighting;
            }
            Range { start, end } = self
                .search
                .after(seek.index, start..end.min(seek.end as usize));
        }
        Sighting::Nothing
    }

    /// Goes up from a tip that has no children left to a node that has, unless it has to stop on the way.
    #[inline(always)]
    fn climb(
        &mut self,
        spine: &mut Vec<NodeRef<'_>>,
        shadow: &mut Shadow,
        pass: &dyn Wants,
    ) -> Option<Arrival> {
        let trail = &mut shadow.trail;
        loop {
            let depth = trail.depth();
            if depth == self.top {
                return Some(Arrival::End);
            }
            if depth <= self.pending {
                self.pending = depth - 1;
                if pass.wants(tip(spine)) {
                    return Some(Arrival::After(tip(spine).ty));
                }
            }
            let ([_, _, ..], &[.., StepDown { index, end, .. }]) = (&spine[..], &trail.steps[..])
            else {
                return Some(Arrival::End);
            };
            spine.pop();
            trail.steps.pop();
            trail.forget_slots(depth - 1);
            if index + 1 < end || self.search.mirrored {
                self.pass(index as usize);
                self.indices.end = self.indices.end.min(end as usize);
                return None;
            }
        }
    }

    /// Goes on after the child at `index`.
    #[inline(always)]
    pub(crate) fn pass(&mut self, index: usize) {
        self.indices = self.search.after(index, self.range.clone());
    }
}

#[inline(always)]
fn tip<'s, 'n>(spine: &'s [NodeRef<'n>]) -> &'s NodeRef<'n> {
    spine.last().expect("the tip has been reached")
}

/// [`NodeRef::seek`] at the tip.
#[inline(always)]
fn child<'n>(
    spine: &[NodeRef<'n>],
    shadow: &mut Shadow,
    index: usize,
    seek: &mut SeekRef<'n>,
) -> bool {
    (seek.index, seek.end) = (index, u32::MAX);
    let keys = tip(spine).ty.is_map().then(|| keys_at_tip(spine, shadow));
    tip(spine).seek(seek, keys)
}

/// The keys of the map at the tip. They are kept at its slot, so it gets one.
#[cold]
#[inline(never)]
fn keys_at_tip<'s>(spine: &[NodeRef<'_>], shadow: &'s mut Shadow) -> &'s dyn Any {
    let Shadow { trail, slots, .. } = shadow;
    let base = trail.base();
    for above in trail.slots.len()..trail.depth() {
        let (slot, index) = (trail.last_slot(), trail.steps[above].index as usize);
        let children = slots.expand(slot, &spine[above - base]);
        trail.slots.push(slots.child(slot, children, index));
    }
    shadow.keys(shadow.trail.last_slot(), *tip(spine))
}
