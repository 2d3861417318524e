//! Moving the trail from one node that a pass wants to the next.

use std::any::Any;
use std::ops::Range;

use super::shadow::Shadow;
use super::trail::StepDown;
use crate::arena::narrow;
use crate::node::{NodeRef, Routes, Search, SeekRef, Sighting, Type};

/// Moves the trail together with its *spine*: its nodes from the last break to the tip.
pub(crate) type Advance<'j> = dyn FnMut(&mut Vec<NodeRef<'_>>, &mut Shadow) -> Arrival + 'j;

/// What a pass looks for, and in which order.
pub(crate) trait Seeker {
    /// Whether it goes right to left.
    const MIRRORED: bool = false;

    /// Whether it is taken to the end of a lead, and not to each child on the way. It then takes all children.
    const DESCENDS: bool = false;

    /// Whether it also does nothing at a node before those below.
    const BOTTOM_UP: bool = false;

    /// Chooses among the nodes of the wanted types.
    fn wants(&self, _: NodeRef<'_>) -> bool {
        true
    }
}

/// A pass over what is below one node of the trail.
pub(crate) struct Sweep {
    pub(crate) search: Search,
    /// The depth of that node.
    pub(crate) top: usize,
    /// Which of its children to take.
    pub(crate) range: Range<usize>,
    /// The children of the tip that are still to come.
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
    /// Back at a break, which has this index under its parent.
    Break(usize),
    /// Back at its top.
    End,
}

impl Sweep {
    /// An [`Advance`] to where `seeker` has something to do next. It crosses no break.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn advance<S: Seeker>(
        &mut self,
        spine: &mut Vec<NodeRef<'_>>,
        shadow: &mut Shadow,
        lead: &mut Vec<usize>,
        seeker: &S,
    ) -> Arrival {
        let routes = if S::MIRRORED {
            Routes::everywhere()
        } else {
            self.search.routes
        };
        let mut seek = SeekRef::passing(0, &routes.through);
        let arrival = 'found: {
            let Sighting { is_lowest, wanted } = match lead.pop() {
                Some(index) => {
                    child(spine, shadow, index, &mut seek);
                    Sighting::default()
                }
                None => loop {
                    if let Some(sighting) = self.sight(spine, shadow, lead, seeker, &mut seek) {
                        break sighting;
                    }
                    if let Some(arrival) = self.climb(spine, shadow, seeker) {
                        break 'found arrival;
                    }
                },
            };
            let ty = descend::<S>(spine, shadow, lead, &mut seek);
            if wanted > u32::from(is_lowest) {
                self.pending = shadow.trail.depth() - 1;
            }
            if is_lowest {
                Arrival::After(ty)
            } else {
                Arrival::Before(ty)
            }
        };
        shadow.trail.reached = shadow.trail.depth() + 1;
        arrival
    }

    /// Takes the tip's children up to one that is to be entered, which `seek` then has.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn sight<'n, S: Seeker>(
        &self,
        spine: &[NodeRef<'n>],
        shadow: &mut Shadow,
        lead: &mut Vec<usize>,
        seeker: &S,
        seek: &mut SeekRef<'n>,
    ) -> Option<Sighting> {
        let (search, mut indices) = (self.search_of::<S>(), self.indices.clone());
        while indices.start < indices.end {
            let index = if S::MIRRORED {
                indices.end - 1
            } else {
                indices.start
            };
            if !child(spine, shadow, index, seek) || !S::DESCENDS && seek.index >= indices.end {
                break;
            }
            let wants = |node: NodeRef<'_>| seeker.wants(node);
            let sighting = search.sight(S::BOTTOM_UP, seek.node, seek.node.id(), lead, &wants);
            if sighting.is_some() {
                return sighting;
            }
            indices = search.after(
                seek.index,
                indices.start..indices.end.min(seek.end as usize),
            );
        }
        None
    }

    /// Goes up from a tip that has no children left to a node that may have, unless it has to stop on the way.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn climb<S: Seeker>(
        &mut self,
        spine: &mut Vec<NodeRef<'_>>,
        shadow: &mut Shadow,
        seeker: &S,
    ) -> Option<Arrival> {
        let trail = &mut shadow.trail;
        let depth = trail.depth();
        if depth <= self.top {
            return Some(Arrival::End);
        }
        if S::DESCENDS && depth <= self.pending {
            self.pending = depth - 1;
            if seeker.wants(*tip(spine)) {
                return Some(Arrival::After(tip(spine).ty));
            }
        }
        let StepDown { index, end, .. } = trail.steps[depth - 1];
        if spine.len() <= 1 {
            return Some(Arrival::Break(index as usize));
        }
        spine.pop();
        trail.steps.pop();
        trail.forget_slots(depth - 1);
        self.pass::<S>(index as usize, end as usize);
        None
    }

    /// Goes on after the child at `index`, of a node that has none from `end` on.
    #[inline(always)]
    pub(crate) fn pass<S: Seeker>(&mut self, index: usize, end: usize) {
        let range = if S::DESCENDS {
            0..end
        } else {
            self.range.start..self.range.end.min(end)
        };
        self.indices = self.search_of::<S>().after(index, range);
    }

    /// The search, with its order as a constant.
    #[inline(always)]
    fn search_of<S: Seeker>(&self) -> Search {
        Search {
            mirrored: S::MIRRORED,
            ..self.search
        }
    }
}

/// Enters the child that `seek` has, and follows the lead from there. Returns the type of the new tip.
#[cfg_attr(not(debug_assertions), inline(always))]
fn descend<'n, S: Seeker>(
    spine: &mut Vec<NodeRef<'n>>,
    shadow: &mut Shadow,
    lead: &mut Vec<usize>,
    seek: &mut SeekRef<'n>,
) -> &'static Type {
    let mut node = *tip(spine);
    loop {
        let (parent, index, end) = (node.id(), narrow(seek.index), seek.end);
        shadow.trail.steps.push(StepDown { parent, index, end });
        node = seek.node;
        spine.push(node);
        let Some(index) = lead.pop_if(|_| S::DESCENDS) else {
            return node.ty;
        };
        (seek.index, seek.end) = (index, u32::MAX);
        node.seek(seek, node.ty.is_map().then(|| keys_at_tip(spine, shadow)));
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
