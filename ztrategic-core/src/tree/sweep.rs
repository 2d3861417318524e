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
        let routes = if self.search.mirrored { Routes::everywhere() } else { self.search.routes };
        let mut seek = SeekRef::passing(0, &routes.through);
        let mut sighting = Sighting::Before;
        if let Some(index) = lead.pop() {
            child(spine, shadow, index, &mut seek);
        } else {
            loop {
                let indices = &mut self.indices;
                let next = if self.search.mirrored { indices.next_back() } else { indices.next() };
                if let Some(index) = next
                    && child(spine, shadow, index, &mut seek)
                    && seek.index < self.range.end
                {
                    if !self.search.mirrored {
                        self.indices.start = seek.index + 1;
                    }
                    sighting = pass.sight(&self.search, &seek.node, lead);
                    if sighting != Sighting::Nothing {
                        break;
                    }
                } else if let Some(arrival) = self.climb(spine, shadow, pass) {
                    return arrival;
                }
            }
        }
        loop {
            let (parent, index) = (tip(spine).id(), narrow(seek.index));
            shadow.trail.steps.push(StepDown { parent, index });
            let NodeRef { value, ty } = seek.node;
            spine.push(NodeRef { value, ty });
            let Some(index) = lead.pop_if(|_| self.descends) else {
                return if sighting == Sighting::After { Arrival::After(ty) } else { Arrival::Before(ty) };
            };
            child(spine, shadow, index, &mut seek);
        }
    }

    /// Goes up from a tip that has no children left, unless it has to stop there.
    #[inline(always)]
    fn climb(&mut self, spine: &mut Vec<NodeRef<'_>>, shadow: &mut Shadow, pass: &dyn Wants) -> Option<Arrival> {
        let depth = shadow.trail.depth();
        if depth == self.top {
            return Some(Arrival::End);
        }
        if depth <= self.pending {
            self.pending = depth - 1;
            if pass.wants(tip(spine)) {
                return Some(Arrival::After(tip(spine).ty));
            }
        }
        let ([_, _, ..], [.., step]) = (&spine[..], &shadow.trail.steps[..]) else {
            return Some(Arrival::End);
        };
        self.pass(step.index as usize);
        spine.pop();
        shadow.trail.truncate(depth - 1);
        None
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
fn child<'n>(spine: &[NodeRef<'n>], shadow: &mut Shadow, index: usize, seek: &mut SeekRef<'n>) -> bool {
    seek.index = index;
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
