//! The abstraction that every query is written against, and its static implementation.

use std::any::{Any, TypeId};

use super::sink::Sink;
use super::view::View;
use crate::node::{NodeRef, Shape, Show, Types, Value, Visit, Zippable};
use crate::run::{Profile, Raised, Step};
use crate::stack::{LEVELS, deeper_dyn};
use crate::zipper::Cursor;

/// The state of one run of a query.
#[derive(Debug)]
pub struct Env {
    pub(super) raised: Option<Box<Raised>>,
}

impl Env {
    #[inline]
    pub(super) fn new() -> Self {
        Self { raised: None }
    }

    /// Notes that the run ended somewhere in child `index`.
    #[cold]
    pub(super) fn ended_in(&mut self, index: usize) {
        if let Some(raised) = &mut self.raised {
            raised.indices.push(index);
        }
    }
}

/// How a query runs on a tree that lives for `'t`.
pub trait Ask<'t>: Profile {
    /// The type of its results.
    type Item;

    /// Gives the results at `spot` to `sink`. A query that fails has given none.
    fn ask<P: Spot<'t>>(
        &mut self,
        spot: P,
        sink: &mut impl Sink<Self::Item>,
        env: &mut Env,
    ) -> Step;
}

impl<'t, Q: Ask<'t>> Ask<'t> for &mut Q {
    type Item = Q::Item;

    #[inline]
    fn ask<P: Spot<'t>>(&mut self, spot: P, sink: &mut impl Sink<Q::Item>, env: &mut Env) -> Step {
        (**self).ask(spot, sink, env)
    }
}

/// A node that can be read: a [`Typed`] reference, or a [`View`].
pub trait Spot<'t>: Copy {
    /// Whether the type is known to have no children.
    const LEAF: bool;

    /// The type of the node.
    fn id(self) -> TypeId;

    /// Lists the types of its children.
    fn types_below(self) -> fn(&mut Types);

    /// The node, if it is a `T`.
    fn get<T: Any>(self) -> Option<&'t T>;

    /// A cursor on the node, if the run has a zipper.
    #[inline]
    fn cursor(&self) -> Option<Cursor<'_>> {
        None
    }

    /// Whether a traversal must call [`with_stack`](Self::with_stack) before it goes on from here.
    #[inline(always)]
    fn needs_stack(self) -> bool {
        false
    }

    /// Runs `job` on the same spot, with room on the stack for more levels.
    fn with_stack(self, job: impl FnOnce(Self) -> Step) -> Step {
        job(self)
    }

    /// Offers the children to `walker` until it is done, and combines the results.
    fn walk<W: Walker<'t>>(self, walker: &mut W, env: &mut Env) -> Step;

    /// Runs `job` on the same spot, for what static dispatch does not offer.
    fn view(self, job: impl FnOnce(&View<'t, '_>) -> Step) -> Step;
}

/// What a traversal does with each child.
pub trait Walker<'t> {
    /// Whether the first success is the last.
    const ONCE: bool;

    /// Whether the results of the children matter.
    const READS_RESULTS: bool = true;

    /// The result for a child of this type, if there is no need to go there.
    #[inline(always)]
    fn skip(&mut self, _: TypeId, _leaf: bool) -> Option<Step> {
        None
    }

    /// Runs on one child.
    fn child<P: Spot<'t>>(&mut self, child: P, env: &mut Env) -> Step;

    /// Whether to go right to left. Only a [`View`] can.
    #[inline]
    fn mirrored(&self) -> bool {
        false
    }
}

/// [`Spot::with_stack`], with the check itself compiled once.
pub(super) fn with_stack(job: impl FnOnce() -> Step) -> Step {
    let (mut job, mut step) = (Some(job), Step::FAILED);
    deeper_dyn(&mut || step = job.take().map_or(step, |job| job()));
    step
}

/// A node of a known type.
pub(super) struct Typed<'t, N> {
    node: &'t N,
    /// The levels that are left before the stack is checked. Unlike a look at the stack pointer,
    /// this lives in a register and lets the last call of a level become a jump.
    levels: u32,
}

impl<'t, N> Typed<'t, N> {
    #[inline]
    pub(super) fn new(node: &'t N) -> Self {
        Self { node, levels: 0 }
    }
}

impl<N> Clone for Typed<'_, N> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<N> Copy for Typed<'_, N> {}

impl<'t, N: Shape> Spot<'t> for Typed<'t, N> {
    const LEAF: bool = N::LEAF;

    #[inline(always)]
    fn id(self) -> TypeId {
        TypeId::of::<N>()
    }

    #[inline]
    fn types_below(self) -> fn(&mut Types) {
        N::child_types
    }

    #[inline(always)]
    fn get<T: Any>(self) -> Option<&'t T> {
        (self.node as &dyn Any).downcast_ref()
    }

    #[inline(always)]
    fn needs_stack(self) -> bool {
        !N::LEAF && self.levels == 0
    }

    fn with_stack(self, job: impl FnOnce(Self) -> Step) -> Step {
        with_stack(|| {
            job(Self {
                levels: LEVELS,
                ..self
            })
        })
    }

    #[inline(always)]
    fn walk<W: Walker<'t>>(self, walker: &mut W, env: &mut Env) -> Step {
        let mut fields = Fields {
            walker,
            env,
            levels: self.levels.saturating_sub(1),
            step: Step::FAILED,
        };
        self.node.children(&mut fields);
        fields.step
    }

    #[inline]
    fn view(self, job: impl FnOnce(&View<'t, '_>) -> Step) -> Step {
        job(&View::bare(NodeRef::Node(self.node)))
    }
}

/// A field that is marked as a leaf.
struct Opaque<'t, L>(&'t L, Show);

impl<L> Clone for Opaque<'_, L> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<L> Copy for Opaque<'_, L> {}

impl<'t, L: Value> Spot<'t> for Opaque<'t, L> {
    const LEAF: bool = true;

    #[inline(always)]
    fn id(self) -> TypeId {
        TypeId::of::<L>()
    }

    fn types_below(self) -> fn(&mut Types) {
        Types::none
    }

    #[inline(always)]
    fn get<T: Any>(self) -> Option<&'t T> {
        (self.0 as &dyn Any).downcast_ref()
    }

    #[inline(always)]
    fn walk<W: Walker<'t>>(self, _: &mut W, _: &mut Env) -> Step {
        Step::FAILED
    }

    fn view(self, job: impl FnOnce(&View<'t, '_>) -> Step) -> Step {
        job(&View::bare(NodeRef::Leaf(self.0, self.1)))
    }
}

/// Hands the fields of one node to a walker.
struct Fields<'a, W> {
    walker: &'a mut W,
    env: &'a mut Env,
    levels: u32,
    step: Step,
}

impl<'t, W: Walker<'t>> Fields<'_, W> {
    #[inline(always)]
    fn visit<P: Spot<'t>>(&mut self, index: usize, child: P) -> bool {
        let step = match self.walker.skip(child.id(), P::LEAF) {
            Some(idle) => idle,
            None => self.walker.child(child, self.env),
        };
        if !W::READS_RESULTS {
            return false;
        }
        self.step |= step;
        if step.ended() {
            self.env.ended_in(index);
            return true;
        }
        W::ONCE && step.succeeded()
    }
}

impl<'t, W: Walker<'t>> Visit<'t> for Fields<'_, W> {
    #[inline(always)]
    fn node<F: Zippable>(&mut self, index: usize, field: &'t F) -> bool {
        self.visit(
            index,
            Typed {
                node: F::__node(field),
                levels: self.levels,
            },
        )
    }

    #[inline(always)]
    fn leaf<L: Value + Clone>(&mut self, index: usize, field: &'t L, show: Show) -> bool {
        self.visit(index, Opaque(field, show))
    }
}
