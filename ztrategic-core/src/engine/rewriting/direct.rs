//! Going down from a unique reference to a node whose type is known only at run time.

use std::any::Any;
use std::ops::Range;

use super::focus::{EachChild, FocusMut};
use super::journal::Entry;
use super::place::{PlaceMut, WalkerMut, Walking};
use super::sharing::cross;
use super::site::Site;
use crate::engine::{Env, Guide, Step};
use crate::node::{
    Found, Next, NodeMut, Pointers, Production, Receiver, ReceiverMut, Rooted, Sought, Type,
};

/// [`PlaceMut::walk`](super::PlaceMut::walk).
#[inline(always)]
pub(super) fn walk<W: WalkerMut>(node: NodeMut<'_>, walker: &mut W, env: &mut Env) -> Step {
    if env.needs_way() {
        return walk_by_levels(node, walker, env);
    }
    let course = walker.guide().course(W::MIRRORED, env);
    if env.is_watched() {
        let mut receiver = Direct::<W, true>(Walking::new(walker, env));
        node.walk(course, &mut receiver);
        receiver.0.step
    } else {
        let mut receiver = Direct::<W, false>(Walking::new(walker, env));
        node.walk(course, &mut receiver);
        receiver.0.step
    }
}

/// A direct place where nothing watches, so that a rewrite is an assignment.
struct Unwatched<'a>(NodeMut<'a>);

impl PlaceMut for Unwatched<'_> {
    const RECURS: bool = true;

    #[inline(always)]
    fn ty(&self) -> &'static Type {
        self.0.ty
    }

    #[inline]
    fn constructor(&self) -> &'static Production {
        self.0.as_ref().outline().0
    }

    #[inline(always)]
    fn site<'s, T: Any + Clone>(&'s mut self, env: &'s mut Env) -> Option<Site<'s, T>> {
        Site::direct(self.0.value, self.0.ty, env)
    }

    #[inline]
    fn walk<W: WalkerMut>(&mut self, walker: &mut W, env: &mut Env) -> Step {
        walk(self.0.reborrow(), walker, env).elsewhere()
    }

    #[inline]
    fn focus(&mut self) -> FocusMut<'_> {
        FocusMut::Direct(self.0.reborrow())
    }
}

/// The receiver that hands a walker direct places, where something may be `WATCHING`.
pub(super) struct Direct<'a, W, const WATCHING: bool>(pub(super) Walking<'a, W>);

impl<W: WalkerMut, const WATCHING: bool> ReceiverMut for Direct<'_, W, WATCHING> {
    #[inline(never)]
    fn whole(&mut self, index: usize, value: &mut dyn Any, ty: &'static Type) -> bool {
        let focus = &mut FocusMut::Direct(NodeMut { value, ty });
        let step = self.0.walker.child(index, focus, self.0.env);
        self.0.stops(step)
    }

    #[inline]
    fn arrive(&mut self, index: usize, value: &mut dyn Any, ty: &'static Type) -> Next {
        let (Walking { walker, env, .. }, node) = (&mut self.0, NodeMut { value, ty });
        let (step, next) = if WATCHING {
            walker.arrive(index, &mut FocusMut::Direct(node), env)
        } else {
            walker.arrive(index, &mut Unwatched(node), env)
        };
        if self.0.stops(step) { Next::Stop } else { next }
    }

    #[inline]
    fn leave(&mut self, value: &mut dyn Any, ty: &'static Type) -> bool {
        let (Walking { walker, env, .. }, node) = (&mut self.0, NodeMut { value, ty });
        let step = if WATCHING {
            walker.leave(&mut FocusMut::Direct(node), env)
        } else {
            walker.leave(&mut Unwatched(node), env)
        };
        self.0.stops(step)
    }

    fn pointer(&mut self, index: usize, pointer: &mut dyn Rooted) -> bool {
        let step = self.0.behind(index, pointer);
        self.0.stops(step)
    }
}

impl<W, const WATCHING: bool> Receiver for Direct<'_, W, WATCHING> {
    #[inline]
    fn stopped_in(&mut self, index: usize) {
        self.0.env.ended_in(index);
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
    while let Some((Found { index, .. }, _)) = guide.search(false, levels.env).next(
        &mut indices,
        &mut levels.env.lead,
        |_| true,
        |index, routes| node.as_ref().child_from(index, keys, routes),
    ) {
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
}

/// [`enter`](Levels::enter) notes the way to an error.
impl Receiver for Levels<'_, '_> {}
