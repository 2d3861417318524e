//! The place that is a bare reference to a node whose type is known only at run time.

use std::any::{Any, TypeId};

use super::focus::FocusRef;
use super::place::{PlaceRef, WalkerRef, Walking};
use crate::engine::{Env, Step};
use crate::node::{Known, Next, NodeRef, Receiver, ReceiverRef, Type};

impl<'t> PlaceRef<'t> for NodeRef<'t> {
    #[inline(always)]
    fn ty(self) -> &'static Type {
        self.ty
    }

    #[inline(always)]
    fn is<T: Any>(self) -> bool {
        self.value.is::<T>()
    }

    #[inline(always)]
    fn get<T: Any>(self) -> Option<&'t T> {
        self.value.downcast_ref()
    }

    #[inline(always)]
    fn walk<W: WalkerRef<'t>>(self, walker: &mut W, env: &mut Env) -> Step {
        let course = walker.guide().course(W::MIRRORED, env);
        let mut walking = Walking::new(walker, env);
        NodeRef::walk(self, course, &mut walking);
        walking.step.elsewhere()
    }

    #[inline]
    fn focus(self, job: impl FnOnce(&FocusRef<'t, '_>) -> Step) -> Step {
        job(&FocusRef::bare(self))
    }
}

impl<'t, W: WalkerRef<'t>> ReceiverRef<'t> for Walking<'_, W> {
    #[inline(never)]
    fn whole(&mut self, _: usize, value: &'t dyn Any, ty: &'static Type) -> bool {
        let step = self.walker.child(NodeRef { value, ty }, self.env);
        self.stops(step)
    }

    #[inline]
    fn arrive(&mut self, _: usize, value: &'t dyn Any, ty: &'static Type) -> Next {
        let (step, next) = self.walker.arrive(NodeRef { value, ty }, self.env);
        if self.stops(step) { Next::Stop } else { next }
    }

    #[inline]
    fn leave(&mut self, value: &'t dyn Any, ty: &'static Type) -> bool {
        let step = self.walker.leave(NodeRef { value, ty }, self.env);
        self.stops(step)
    }
}

impl<W> Receiver for Walking<'_, W> {
    #[inline]
    fn stopped_in(&mut self, index: usize) {
        self.env.ended_in(index);
    }
}

impl<'t, W: WalkerRef<'t>> Known for Walking<'_, W> {
    const MIRRORED: bool = W::MIRRORED;
    const STOPS: bool = W::READS_RESULTS;

    #[inline(always)]
    fn lists(&self, id: TypeId) -> bool {
        !self.walker.ignores(id)
    }
}
