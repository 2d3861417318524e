//! Going down from a unique reference to a node whose type is known only at run time, with the shared walk.

use std::any::{Any, TypeId};

use super::focus::FocusMut;
use super::place::{PlaceMut, WalkerMut};
use super::sharing::cross;
use super::site::Site;
use crate::engine::{Env, Step};
use crate::node::{Known, Next, NodeMut, Production, Receiver, ReceiverMut, Rooted, Type};

/// [`PlaceMut::walk`].
#[inline(always)]
pub(super) fn walk<W: WalkerMut>(node: NodeMut<'_>, walker: &mut W, env: &mut Env) -> Step {
    if env.goes_by_levels() {
        return FocusMut::Direct(node).walk_by_levels(walker, env);
    }
    let course = walker.guide().course(W::MIRRORED, env);
    if env.is_watched() {
        let mut receiver = Direct::<W, true>(Walking::new(walker, env));
        node.walk(course, &mut receiver);
        receiver.0.step.elsewhere()
    } else {
        let mut receiver = Direct::<W, false>(Walking::new(walker, env));
        node.walk(course, &mut receiver);
        receiver.0.step.elsewhere()
    }
}

/// A bare reference is a place where nothing watches, so that a rewrite is an assignment.
impl PlaceMut for NodeMut<'_> {
    const RECURS: bool = true;

    #[inline]
    fn ty(&self) -> &'static Type {
        self.ty
    }

    #[inline]
    fn constructor(&self) -> &'static Production {
        self.as_ref().outline().0
    }

    #[inline(always)]
    fn site<'s, T: Any + Clone>(&'s mut self, env: &'s mut Env) -> Option<Site<'s, T>> {
        Site::bare(self.value, self.ty, false, env)
    }

    #[inline]
    fn walk<W: WalkerMut>(&mut self, walker: &mut W, env: &mut Env) -> Step {
        walk(self.reborrow(), walker, env)
    }

    #[inline]
    fn focus(&mut self) -> FocusMut<'_> {
        FocusMut::Direct(self.reborrow())
    }
}

/// A walker at work below a node that is not in a zipper, where nothing needs the way down.
pub(super) struct Walking<'a, W> {
    pub(super) walker: &'a mut W,
    pub(super) env: &'a mut Env,
    pub(super) step: Step,
}

impl<'a, W: WalkerMut> Walking<'a, W> {
    #[inline(always)]
    pub(super) fn new(walker: &'a mut W, env: &'a mut Env) -> Self {
        Self {
            walker,
            env,
            step: Step::FAILED,
        }
    }

    /// Runs the walker at the node behind a shared pointer.
    #[inline(never)]
    pub(super) fn behind(&mut self, index: usize, pointer: &mut dyn Rooted) -> Step {
        let (step, _) = cross(pointer, self.walker.guide(), self.env, &mut |focus, env| {
            self.walker.child(index, focus, env)
        });
        step
    }

    /// Notes the result at a node, and returns whether the walk ends with it.
    #[inline(always)]
    pub(super) fn stops(&mut self, step: Step) -> bool {
        self.step.gather(step);
        step.ended() || W::ONCE && step.succeeded()
    }
}

/// The receiver that hands a walker its places, where something may be `WATCHING`.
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
        let (Walking { walker, env, .. }, mut node) = (&mut self.0, NodeMut { value, ty });
        let (step, next) = if WATCHING {
            walker.arrive(index, &mut FocusMut::Direct(node), env)
        } else {
            walker.arrive(index, &mut node, env)
        };
        if self.0.stops(step) { Next::Stop } else { next }
    }

    #[inline]
    fn leave(&mut self, value: &mut dyn Any, ty: &'static Type) -> bool {
        let (Walking { walker, env, .. }, mut node) = (&mut self.0, NodeMut { value, ty });
        let step = if WATCHING {
            walker.leave(&mut FocusMut::Direct(node), env)
        } else {
            walker.leave(&mut node, env)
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

impl<W: WalkerMut, const WATCHING: bool> Known for Direct<'_, W, WATCHING> {
    const MIRRORED: bool = W::MIRRORED;

    #[inline(always)]
    fn lists(&self, id: TypeId) -> bool {
        !self.0.walker.ignores(id)
    }
}
