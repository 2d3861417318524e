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

/// What is done with each child. A result comes with whether that child is the last to run on.
pub(super) trait Visitor {
    /// The result for a child of this type, if there is no need to go there.
    #[inline(always)]
    fn skip(&mut self, _: TypeId) -> Option<(Step, bool)> {
        None
    }

    fn visit(&mut self, index: usize, child: &mut Focus<'_>, env: &mut Env) -> (Step, bool);
}

impl<F: FnMut(usize, &mut Focus<'_>, &mut Env) -> (Step, bool)> Visitor for F {
    #[inline(always)]
    fn visit(&mut self, index: usize, child: &mut Focus<'_>, env: &mut Env) -> (Step, bool) {
        self(index, child, env)
    }
}

struct Walking<'w, W>(&'w mut W);

impl<W: Walker> Visitor for Walking<'_, W> {
    #[inline(always)]
    fn skip(&mut self, id: TypeId) -> Option<(Step, bool)> {
        let step = self.0.skip(id, false)?;
        Some((step, W::ONCE && step.succeeded()))
    }

    #[inline(always)]
    fn visit(&mut self, index: usize, child: &mut Focus<'_>, env: &mut Env) -> (Step, bool) {
        let step = self.0.child(index, child, env);
        (step, W::ONCE && step.succeeded())
    }
}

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
    #[inline(always)]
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
        self.offer(range, mirrored, env, visit)
    }

    #[inline]
    fn offer(
        &mut self,
        range: Range<usize>,
        mirrored: bool,
        env: &mut Env,
        visit: &mut impl Visitor,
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

    #[inline(always)]
    fn site<'s, T: Any + Clone>(&'s mut self, env: &'s mut Env) -> Option<Site<'s, T>> {
        match self {
            Self::Direct(place) if place.id != TypeId::of::<T>() => None,
            Self::Zipped(place) if place.id != TypeId::of::<T>() => None,
            Self::Direct(place) => {
                if env.is_watched() {
                    Some(Site::focused(Focus::Direct(place.reborrow()), env))
                } else {
                    Site::direct(place.node.reborrow().value(), env)
                }
            }
            Self::Zipped(place) => Some(Site::focused(Focus::Zipped(place.reborrow()), env)),
        }
    }

    #[inline]
    fn walk<W: Walker>(&mut self, walker: &mut W, env: &mut Env) -> Step {
        self.offer(ALL, walker.mirrored(), env, &mut Walking(walker))
    }

    #[inline]
    fn focus(&mut self) -> Focus<'_> {
        match self {
            Self::Direct(place) => Focus::Direct(place.reborrow()),
            Self::Zipped(place) => Focus::Zipped(place.reborrow()),
        }
    }
}
