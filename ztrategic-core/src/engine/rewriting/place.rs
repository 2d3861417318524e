//! What every strategy is written against.

use std::any::{Any, TypeId};

use super::focus::FocusMut;
use super::site::Site;
use crate::engine::{Env, Guide, Habits, Profile, Step};
use crate::node::{Next, NodeRef, Production, Type, Zippable};
use crate::stack::out_of_line;

/// How a strategy runs.
pub trait RunMut: Profile {
    /// Whether this is `fail`, which a traversal need not come back to a node for.
    const IS_FAIL: bool = false;

    /// Applies the strategy. If it fails, the tree is as it was.
    fn run<P: PlaceMut>(&mut self, place: &mut P, env: &mut Env) -> Step;

    /// [`run`](Self::run), as the step of a traversal. One that may need a zipper has large temporaries, and
    /// keeps them out of the frame that each level of the tree has.
    #[inline(always)]
    fn step<P: PlaceMut>(&mut self, place: &mut P, env: &mut Env) -> Step {
        if const { Self::NEED.is_never() } {
            self.run(place, env)
        } else {
            out_of_line(|| self.run(place, env))
        }
    }

    /// Applies the strategy to a whole tree, in the cheapest place that serves it.
    #[inline]
    fn start<T: Zippable>(&mut self, tree: &mut T, env: &mut Env) -> Step
    where
        Self: Sized,
    {
        super::start(self, tree, env)
    }
}

impl<S: RunMut> RunMut for &mut S {
    #[inline]
    fn run<P: PlaceMut>(&mut self, place: &mut P, env: &mut Env) -> Step {
        (**self).run(place, env)
    }
}

/// A node that can be rewritten: a `TypedMut`, a bare `NodeMut`, or a [`FocusMut`].
pub trait PlaceMut {
    /// Whether a traversal must check the stack here. Every cycle of types has one where it does.
    const RECURS: bool;

    /// The type of the node.
    fn ty(&self) -> &'static Type;

    /// Its constructor.
    fn constructor(&self) -> &'static Production;

    /// Where a rule fires, if the node is a `T`.
    fn site<'s, T: Any + Clone>(&'s mut self, env: &'s mut Env) -> Option<Site<'s, T>>;

    /// Runs `walker` at the nodes below that its guide leads to, until it is done, and combines the results.
    fn walk<W: WalkerMut>(&mut self, walker: &mut W, env: &mut Env) -> Step;

    /// Whether `walker` wants nothing here or below. Only a place where asking is cheaper than walking says so.
    #[inline(always)]
    fn is_barren<W: WalkerMut>(&self, _: &W, _: &mut Env) -> bool {
        false
    }

    /// Runs `job`, which is a whole traversal from here by a step with these `habits`.
    #[inline(always)]
    fn traversal(
        &mut self,
        _habits: Habits,
        env: &mut Env,
        mut job: impl FnMut(&mut Self, &mut Env) -> Step,
    ) -> Step {
        job(self, env)
    }

    /// The same place, for what static dispatch does not offer.
    fn focus(&mut self) -> FocusMut<'_>;
}

/// What a combinator does below a place.
pub trait WalkerMut {
    /// Whether the first success is the last.
    const ONCE: bool = false;

    /// Whether to go right to left.
    const MIRRORED: bool = false;

    /// Whether [`arrive`](Self::arrive) leaves the nodes below to the walk. Only then is one compiled for it.
    const DESCENDS: bool = false;

    /// Whether it does nothing at a node before those below, wherever its guide goes through nodes.
    const BOTTOM_UP: bool = false;

    /// Which nodes to run at.
    #[inline(always)]
    fn guide(&self) -> Guide {
        Guide::children()
    }

    /// [`Guide::ignores`], for the step that the guide was made for.
    #[inline(always)]
    fn ignores(&self, _: TypeId) -> bool {
        false
    }

    /// [`Profile::wants`], for that step.
    #[inline(always)]
    fn wants(&self, _: NodeRef<'_>) -> bool {
        true
    }

    /// Runs at one node, which has this `index` under its own parent.
    fn child<P: PlaceMut>(&mut self, index: usize, child: &mut P, env: &mut Env) -> Step;

    /// The same, or only what comes before the nodes below, if the same walk may go on to those.
    #[inline(always)]
    fn arrive<P: PlaceMut>(&mut self, index: usize, child: &mut P, env: &mut Env) -> (Step, Next) {
        (self.child(index, child, env), Next::Over)
    }

    /// What comes after them, if [`arrive`](Self::arrive) has asked for it.
    #[inline(always)]
    fn leave<P: PlaceMut>(&mut self, _: &mut P, _: &mut Env) -> Step {
        Step::FAILED
    }
}
