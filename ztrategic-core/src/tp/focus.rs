//! The dynamically dispatched place: direct, or in a zipper.

use std::any::{Any, TypeId};
use std::ops::Range;

use super::direct::Direct;
use super::env::{Entry, Env};
use super::place::{Place, Walker};
use super::site::Site;
use super::zipped::{Position, Zipped};
use crate::node::{NodeRef, Path, Production, Types};
use crate::run::Step;

/// Runs on a child, and says whether it is the last one to run on.
pub(super) trait Visitor: FnMut(usize, &mut Focus<'_>, &mut Env) -> (Step, bool) {}

impl<F: FnMut(usize, &mut Focus<'_>, &mut Env) -> (Step, bool)> Visitor for F {}

/// Every child.
pub(super) const ALL: Range<usize> = 0..usize::MAX;

/// See the module. Unlike a static place it can undo, be traced, and go in any order.
#[derive(Debug)]
pub enum Focus<'a> {
    /// Without context.
    Direct(Direct<'a>),
    /// With context.
    Zipped(Zipped<'a>),
}

impl<'a> Focus<'a> {
    #[inline]
    pub(super) fn node(&self) -> NodeRef<'_> {
        match self {
            Self::Direct(place) => place.node.as_ref(),
            Self::Zipped(place) => place.node(),
        }
    }

    pub(super) fn path(&self) -> Path {
        match self {
            Self::Direct(place) => place.path(),
            Self::Zipped(place) => place.cursor().path(),
        }
    }

    pub(super) fn zipped(&mut self) -> &mut Zipped<'a> {
        match self {
            Self::Zipped(place) => place,
            Self::Direct(_) => unreachable!("a strategy that needs a zipper runs in one"),
        }
    }

    /// Visits the children that exist in `range`. A caller that recurses must check the stack.
    #[inline]
    pub(super) fn children(
        &mut self,
        range: Range<usize>,
        mirrored: bool,
        env: &mut Env,
        visit: &mut impl FnMut(usize, &mut Focus<'_>, &mut Env) -> (Step, bool),
    ) -> Step {
        let step = match self {
            Self::Direct(place) => place.children(range, mirrored, env, visit),
            Self::Zipped(place) => place.children(range, mirrored, env, visit),
        };
        step.elsewhere()
    }

    /// Runs `job`, which says whether its rewrites stay. If not, they are undone, unless the run has
    /// ended, and the result is a failure.
    pub(super) fn transaction(
        &mut self,
        env: &mut Env,
        job: impl FnOnce(&mut Self, &mut Env) -> (Step, bool),
    ) -> Step {
        let (start, waiting) = (env.journal.len(), env.deferred.as_ref().map_or(0, Vec::len));
        let here = match self {
            Self::Direct(_) => None,
            Self::Zipped(place) => Some(Position::of(place.cursor())),
        };
        env.transactions += 1;
        let (step, keep) = job(self, env);
        env.transactions -= 1;
        if !keep && !step.ended() {
            match (self, here) {
                (Self::Direct(place), _) => Direct::undo(place.node.reborrow(), start, env),
                (Self::Zipped(place), here) => {
                    place.undo(here.expect("it is in a zipper"), start, env)
                }
            }
            env.deferred
                .iter_mut()
                .for_each(|deferred| deferred.truncate(waiting));
            return Step::FAILED;
        }
        if env.transactions == 0 {
            for entry in env.journal.drain(..) {
                if let (
                    Entry::Rewrite {
                        shadow: Some(stash),
                        ..
                    },
                    Self::Zipped(place),
                ) = (entry, &mut *self)
                {
                    place.tree.store.get_mut().release(stash);
                }
            }
        }
        step
    }
}

impl Place for Focus<'_> {
    const LEAF: bool = false;

    #[inline]
    fn id(&self) -> TypeId {
        match self {
            Self::Direct(place) => place.id,
            Self::Zipped(place) => place.id,
        }
    }

    fn types_below(&self) -> fn(&mut Types) {
        self.node().types_below()
    }

    fn constructor(&self) -> &'static Production {
        self.node().outline().0
    }

    #[inline]
    fn site<'s, T: Any + Clone>(&'s mut self, env: &'s mut Env) -> Option<Site<'s, T>> {
        (self.id() == TypeId::of::<T>()).then(|| Site::focused(self.focus(), env))
    }

    #[inline]
    fn walk<W: Walker>(&mut self, walker: &mut W, env: &mut Env) -> Step {
        self.children(ALL, walker.mirrored(), env, &mut |index, child, env| {
            let step = walker.child(index, child, env);
            (step, W::ONCE && step.succeeded())
        })
    }

    #[inline]
    fn focus(&mut self) -> Focus<'_> {
        match self {
            Self::Direct(place) => Focus::Direct(place.reborrow()),
            Self::Zipped(place) => Focus::Zipped(place.reborrow()),
        }
    }
}
