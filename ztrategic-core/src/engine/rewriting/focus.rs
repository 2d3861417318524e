//! The place whose type is known only at run time.

use std::any::{Any, TypeId};
use std::ops::Range;

use super::direct;
use super::journal::Undo;
use super::place::{PlaceMut, WalkerMut};
use super::site::Site;
use super::zipped::Zipped;
use crate::engine::{Env, Guide, Habits, Step};
use crate::node::{NodeMut, NodeRef, Path, Production, Type};

/// What is done at each child. A result comes with whether that child is the last to run on.
pub(super) type EachChild<'v> = dyn FnMut(usize, &mut FocusMut<'_>, &mut Env) -> (Step, bool) + 'v;

#[inline(always)]
pub(super) fn each_child<W: WalkerMut>(
    walker: &mut W,
) -> impl FnMut(usize, &mut FocusMut<'_>, &mut Env) -> (Step, bool) {
    |index, child, env| {
        let step = walker.child(index, child, env);
        (step, W::ONCE && step.succeeded())
    }
}

/// Every child.
pub(crate) const ALL: Range<usize> = 0..usize::MAX;

/// A node of any type that can be rewritten. Unlike a typed place it can undo, and be monitored.
#[derive(Debug)]
pub enum FocusMut<'a> {
    /// Without context.
    Direct(NodeMut<'a>),
    /// With context, or below a shared pointer.
    Zipped(Zipped<'a>),
}

impl<'a> FocusMut<'a> {
    #[inline(always)]
    pub(crate) fn node(&self) -> NodeRef<'_> {
        match self {
            Self::Direct(node) => node.as_ref(),
            Self::Zipped(place) => place.node(),
        }
    }

    /// The way here from the root, in a run that keeps it.
    pub(super) fn path(&self, env: &Env) -> Path {
        let mut path = env.way.clone().unwrap_or_default();
        if let Self::Zipped(place) = self {
            path.extend(&*place.cursor().path());
        }
        path.into()
    }

    pub(crate) fn zipped(&mut self) -> &mut Zipped<'a> {
        match self {
            Self::Zipped(place) => place,
            Self::Direct(_) => unreachable!("a strategy that needs a zipper runs in one"),
        }
    }

    /// Visits the children in `range` that `guide` leads to, left to right. A caller that recurses must check
    /// the stack.
    #[inline]
    pub(crate) fn children(
        &mut self,
        range: Range<usize>,
        guide: Guide,
        env: &mut Env,
        visit: &mut impl FnMut(usize, &mut FocusMut<'_>, &mut Env) -> (Step, bool),
    ) -> Step {
        let step = match self {
            Self::Direct(node) => direct::children(node.reborrow(), range, guide, env, visit),
            Self::Zipped(place) => place.children(range, guide.search(false, env), env, visit),
        };
        step.elsewhere()
    }
}

impl PlaceMut for FocusMut<'_> {
    const RECURS: bool = true;

    #[inline]
    fn ty(&self) -> &'static Type {
        match self {
            Self::Direct(node) => node.ty,
            Self::Zipped(place) => place.ty,
        }
    }

    fn constructor(&self) -> &'static Production {
        self.node().outline().0
    }

    #[inline(always)]
    fn site<'s, T: Any + Clone>(&'s mut self, env: &'s mut Env) -> Option<Site<'s, T>> {
        match self {
            Self::Direct(node) => Site::bare(node.value, node.ty, env),
            Self::Zipped(place) => (place.id == TypeId::of::<T>())
                .then(|| Site::focused(FocusMut::Zipped(place.reborrow()), env)),
        }
    }

    #[inline(always)]
    fn walk<W: WalkerMut>(&mut self, walker: &mut W, env: &mut Env) -> Step {
        let step = match self {
            Self::Direct(node) => direct::walk(node.reborrow(), walker, env),
            Self::Zipped(place) => place.walk(walker, env),
        };
        step.elsewhere()
    }

    #[inline(always)]
    fn is_barren<W: WalkerMut>(&self, walker: &W, env: &mut Env) -> bool {
        matches!(self, Self::Zipped(place) if place.is_barren(walker, env))
    }

    #[inline]
    fn traversal(
        &mut self,
        habits: Habits,
        env: &mut Env,
        mut job: impl FnMut(&mut Self, &mut Env) -> Step,
    ) -> Step {
        let job: &mut dyn FnMut(&mut Self, &mut Env) -> Step = &mut job;
        let would_copy = habits.has(Habits::IN_PLACE) && !habits.has(Habits::WANDERS);
        let mut job = |env: &mut Env| {
            if would_copy && env.undo == Undo::Everything && env.deferred.is_none() {
                self.covered(env, job)
            } else {
                job(self, env)
            }
        };
        if env.shares() {
            env.sharing(&mut job)
        } else {
            job(env)
        }
    }

    #[inline]
    fn focus(&mut self) -> FocusMut<'_> {
        match self {
            Self::Direct(node) => FocusMut::Direct(node.reborrow()),
            Self::Zipped(place) => FocusMut::Zipped(place.reborrow()),
        }
    }
}
