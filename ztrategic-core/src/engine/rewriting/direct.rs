//! Going down from a unique reference to a node whose type is known only at run time.

use std::any::Any;
use std::ops::Range;

use super::focus::{EachChild, FocusMut};
use super::journal::{Entry, Undo};
use super::place::{WalkerMut, Walking};
use super::sharing::cross;
use crate::engine::{Env, Guide, Step};
use crate::node::{Next, NodeMut, Pointers, ReceiverMut, Rooted, Sought, Type};
use crate::stack::out_of_line;

/// [`PlaceMut::walk`](super::PlaceMut::walk).
#[inline(always)]
pub(super) fn walk<W: WalkerMut>(node: NodeMut<'_>, walker: &mut W, env: &mut Env) -> Step {
    if env.undo != Undo::Nothing || env.way.is_some() {
        return walk_by_levels(node, walker, env);
    }
    let course = walker.guide().course(W::MIRRORED, env);
    let mut walking = Walking::new(walker, env);
    node.walk(course, &mut walking);
    walking.step
}

impl<W: WalkerMut> Walking<'_, W> {
    /// Runs `job`, of which the optimiser makes a copy for when nothing watches. There a rewrite is an assignment.
    #[inline(always)]
    fn by_watchers<R>(
        &mut self,
        value: &mut dyn Any,
        job: impl FnOnce(&mut Self, &mut dyn Any) -> R,
    ) -> R {
        if self.env.is_watched() {
            out_of_line(move || job(self, value))
        } else {
            job(self, value)
        }
    }
}

impl<W: WalkerMut> ReceiverMut for Walking<'_, W> {
    fn whole(&mut self, index: usize, value: &mut dyn Any, ty: &'static Type) -> bool {
        let focus = &mut FocusMut::Direct(NodeMut { value, ty });
        let step = self.walker.child(index, focus, self.env);
        self.stops(step)
    }

    fn arrive(&mut self, index: usize, value: &mut dyn Any, ty: &'static Type) -> Next {
        self.by_watchers(
            value,
            #[cfg_attr(not(debug_assertions), inline(always))]
            move |this, value| {
                let focus = &mut FocusMut::Direct(NodeMut { value, ty });
                let (step, next) = this.walker.arrive(index, focus, this.env);
                if this.stops(step) { Next::Stop } else { next }
            },
        )
    }

    fn leave(&mut self, value: &mut dyn Any, ty: &'static Type) -> bool {
        self.by_watchers(
            value,
            #[cfg_attr(not(debug_assertions), inline(always))]
            move |this, value| {
                let focus = &mut FocusMut::Direct(NodeMut { value, ty });
                let step = this.walker.leave(focus, this.env);
                this.stops(step)
            },
        )
    }

    fn pointer(&mut self, index: usize, pointer: &mut dyn Rooted) -> bool {
        let step = self.behind(index, pointer);
        self.stops(step)
    }

    fn stopped_in(&mut self, index: usize) {
        self.env.ended_in(index);
    }
}

/// A walk that the journal or a trace must be able to retrace.
#[inline(never)]
fn walk_by_levels<W: WalkerMut>(node: NodeMut<'_>, walker: &mut W, env: &mut Env) -> Step {
    let guide = walker.guide().going_through(false);
    let course = guide.course(W::MIRRORED, env);
    let mut levels = Levels {
        guide,
        env,
        visit: &mut super::focus::each_child(walker),
        step: Step::FAILED,
    };
    node.walk(course, &mut levels);
    levels.step
}

/// [`FocusMut::children`].
pub(super) fn children(
    mut node: NodeMut<'_>,
    range: Range<usize>,
    guide: Guide,
    env: &mut Env,
    visit: &mut EachChild<'_>,
) -> Step {
    let mut indices = range.start..range.end.min(node.as_ref().outline().1);
    let keys = (indices.len() > 1).then(|| node.as_ref().keys()).flatten();
    let (keys, step) = (keys.as_deref(), Step::FAILED);
    let mut levels = Levels {
        guide,
        env,
        visit,
        step,
    };
    while let Some((index, ..)) = guide.next(&mut indices, false, levels.env, |index| {
        node.as_ref().child(index, keys)
    }) {
        let child = node.reborrow().child(index, keys, Pointers::IfShared);
        if levels.enter(index, child.expect("the guide has seen it")) {
            break;
        }
    }
    levels.step
}

/// Goes to the children of one node, and records each step down for whatever needs the way.
struct Levels<'a, 'v> {
    guide: Guide,
    env: &'a mut Env,
    visit: &'a mut EachChild<'v>,
    step: Step,
}

impl Levels<'_, '_> {
    /// Returns whether to stop.
    fn enter(&mut self, index: usize, child: Sought<'_>) -> bool {
        let (start, env) = (self.env.journal.len(), &mut *self.env);
        env.way.iter_mut().for_each(|way| way.push(index));
        let mut is_last = false;
        let mut visit = |focus: &mut FocusMut<'_>, env: &mut Env| {
            let step;
            (step, is_last) = (self.visit)(index, focus, env);
            step
        };
        let (step, entry) = match child {
            Sought::Node(node) => {
                let step = visit(&mut FocusMut::Direct(node), env);
                let below = env.journal.len() > start;
                (step, below.then_some(Entry::Child { index, start }))
            }
            Sought::Pointer(pointer) => {
                let (step, old) = cross(pointer, self.guide, env, &mut visit);
                (step, old.map(|old| Entry::ChildPointer { index, old }))
            }
        };
        env.journal.extend(entry);
        env.way.iter_mut().for_each(|way| _ = way.pop());
        self.step |= step;
        if step.ended() {
            env.ended_in(index);
        }
        is_last || step.ended()
    }
}

impl ReceiverMut for Levels<'_, '_> {
    fn whole(&mut self, index: usize, value: &mut dyn Any, ty: &'static Type) -> bool {
        self.enter(index, Sought::Node(NodeMut { value, ty }))
    }

    fn pointer(&mut self, index: usize, pointer: &mut dyn Rooted) -> bool {
        self.enter(index, Sought::Pointer(pointer))
    }

    /// [`enter`](Levels::enter) has noted it.
    fn stopped_in(&mut self, _: usize) {}
}
