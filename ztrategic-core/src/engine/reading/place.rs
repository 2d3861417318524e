//! What every query is written against, and the place whose type is known.

use std::any::{Any, TypeId};
use std::marker::PhantomData;

use super::focus::FocusRef;
use super::sink::Sink;
use crate::engine::{Env, Guide, Profile, Step};
use crate::node::{Below, ByCall, Next, NodeRef, Route, Shape, Type, Visit, VisitRef};
use crate::stack::LEVELS;
use crate::zipper::Cursor;

/// How a query runs on a tree that lives for `'t`.
pub trait RunRef<'t>: Profile {
    /// The type of its results.
    type Item;

    /// Gives the results at `place` to `sink`. A query that fails has given none.
    fn ask<P: PlaceRef<'t>>(
        &mut self,
        place: P,
        sink: &mut impl Sink<Self::Item>,
        env: &mut Env,
    ) -> Step;
}

impl<'t, Q: RunRef<'t>> RunRef<'t> for &mut Q {
    type Item = Q::Item;

    #[inline]
    fn ask<P: PlaceRef<'t>>(
        &mut self,
        place: P,
        sink: &mut impl Sink<Q::Item>,
        env: &mut Env,
    ) -> Step {
        (**self).ask(place, sink, env)
    }
}

/// A node that can be read: a [`TypedRef`], a bare `NodeRef`, or a [`FocusRef`].
pub trait PlaceRef<'t>: Copy {
    /// The type of the node.
    fn ty(self) -> &'static Type;

    /// Whether the node is a `T`. Unlike [`get`](Self::get), this does not count as reading it.
    fn is<T: Any>(self) -> bool;

    /// The node, if it is a `T`.
    fn get<T: Any>(self) -> Option<&'t T>;

    /// A cursor on the node, if the run has a zipper.
    #[inline]
    fn cursor(&self) -> Option<Cursor<'_>> {
        None
    }

    /// Whether a traversal must go on from [`with_stack`](Self::with_stack), under `Env::deeper`.
    #[inline(always)]
    fn needs_stack(self, env: &Env) -> bool {
        env.stack.is_low()
    }

    /// The same place, once there is room on the stack for more levels.
    #[inline(always)]
    fn with_stack(self) -> Self {
        self
    }

    /// Runs `walker` at the nodes below that its guide leads to, until it is done, and combines the results.
    fn walk<W: WalkerRef<'t>>(self, walker: &mut W, env: &mut Env) -> Step;

    /// Runs `job` on the same place, for what the others do not offer.
    fn focus(self, job: impl FnOnce(&FocusRef<'t, '_>) -> Step) -> Step;
}

/// What a combinator does below a place.
pub trait WalkerRef<'t> {
    /// Whether the first success is the last.
    const ONCE: bool;

    /// Whether to go right to left.
    const MIRRORED: bool = false;

    /// Whether the results of the children matter.
    const READS_RESULTS: bool = true;

    /// Whether [`arrive`](Self::arrive) leaves the nodes below to the walk. Only then is one compiled for it.
    const DESCENDS: bool = false;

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

    /// Runs at one node.
    fn child<P: PlaceRef<'t>>(&mut self, child: P, env: &mut Env) -> Step;

    /// The same for a walk by levels, whose recursion goes through a pointer, so that all of this can be inlined.
    #[inline(always)]
    fn focus(&mut self, child: &FocusRef<'t, '_>, env: &mut Env) -> Step {
        self.child(child, env)
    }

    /// The same, or only what comes before the nodes below, if the same walk may go on to those.
    #[inline(always)]
    fn arrive(&mut self, child: NodeRef<'t>, env: &mut Env) -> (Step, Next) {
        (self.child(child, env), Next::Over)
    }

    /// What comes after them, if [`arrive`](Self::arrive) has asked for it.
    #[inline(always)]
    fn leave(&mut self, _: NodeRef<'t>, _: &mut Env) -> Step {
        Step::FAILED
    }
}

/// A node of the type `T`, with the adaptor `A`. At the `TOP` of a large grammar, the places below it are bare.
pub(super) struct TypedRef<'t, T, A, const TOP: bool = false> {
    node: &'t T,
    /// The levels that are left before the stack is checked. Unlike a look at the stack pointer,
    /// this lives in a register and lets the last call of a level become a jump.
    levels: u32,
    adaptor: PhantomData<A>,
}

impl<'t, T: Clone + 'static, A: Shape<T>, const TOP: bool> TypedRef<'t, T, A, TOP> {
    #[inline(always)]
    pub(super) fn new(node: &'t T, levels: u32) -> Self {
        Self {
            node,
            levels,
            adaptor: PhantomData,
        }
    }

    #[inline(always)]
    fn typed<W: WalkerRef<'t>>(self, walker: &mut W, env: &mut Env) -> Step {
        let mut typed = Typed {
            walking: Walking::new(walker, env),
            levels: self.levels.saturating_sub(1),
            tree: PhantomData,
        };
        A::children(self.node, &mut typed);
        typed.walking.step.elsewhere()
    }

    #[inline]
    fn tailored<W: WalkerRef<'t>>(self, walker: &mut W, env: &mut Env) -> Step {
        let guide = walker.guide();
        if !guide.can_tailor() {
            return self.shared(walker, env);
        }
        let mut walk = guide.tailored(env.stack, Walking::new(walker, env));
        A::children(self.node, &mut walk);
        walk.receiver.step.elsewhere()
    }

    fn shared<W: WalkerRef<'t>>(self, walker: &mut W, env: &mut Env) -> Step {
        PlaceRef::walk(
            NodeRef {
                value: self.node,
                ty: A::TYPE,
            },
            walker,
            env,
        )
    }
}

impl<T, A, const TOP: bool> Clone for TypedRef<'_, T, A, TOP> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T, A, const TOP: bool> Copy for TypedRef<'_, T, A, TOP> {}

impl<'t, N: Clone + 'static, A: Shape<N>, const TOP: bool> PlaceRef<'t>
    for TypedRef<'t, N, A, TOP>
{
    #[inline(always)]
    fn ty(self) -> &'static Type {
        A::TYPE
    }

    #[inline(always)]
    fn is<T: Any>(self) -> bool {
        TypeId::of::<N>() == TypeId::of::<T>()
    }

    #[inline(always)]
    fn get<T: Any>(self) -> Option<&'t T> {
        (self.node as &dyn Any).downcast_ref()
    }

    #[inline(always)]
    fn needs_stack(self, _: &Env) -> bool {
        !TOP && !A::LEAF && self.levels == 0
    }

    #[inline(always)]
    fn with_stack(self) -> Self {
        Self::new(self.node, LEVELS)
    }

    #[inline(always)]
    fn walk<W: WalkerRef<'t>>(self, walker: &mut W, env: &mut Env) -> Step {
        let walk = const {
            match (TOP, W::DESCENDS) {
                (false, _) => Self::typed::<W>,
                (true, true) => Self::tailored::<W>,
                (true, false) => Self::shared::<W>,
            }
        };
        walk(self, walker, env)
    }

    #[inline]
    fn focus(self, job: impl FnOnce(&FocusRef<'t, '_>) -> Step) -> Step {
        job(&FocusRef::bare(NodeRef {
            value: self.node,
            ty: A::TYPE,
        }))
    }
}

/// A walker at work below a node that is not in a zipper.
pub(super) struct Walking<'a, W> {
    pub(super) walker: &'a mut W,
    pub(super) env: &'a mut Env,
    pub(super) step: Step,
}

impl<'t, 'a, W: WalkerRef<'t>> Walking<'a, W> {
    #[inline(always)]
    pub(super) fn new(walker: &'a mut W, env: &'a mut Env) -> Self {
        Self {
            walker,
            env,
            step: Step::FAILED,
        }
    }

    /// Notes the result at a node, and returns whether the walk ends with it.
    #[inline(always)]
    pub(super) fn stops(&mut self, step: Step) -> bool {
        if !W::READS_RESULTS {
            return false;
        }
        self.step.gather(step);
        step.ended() || W::ONCE && step.succeeded()
    }
}

/// The visitor that hands a walker typed places.
struct Typed<'t, 'a, W> {
    walking: Walking<'a, W>,
    levels: u32,
    tree: PhantomData<&'t ()>,
}

impl<'t, W: WalkerRef<'t>> Visit for Typed<'t, '_, W> {
    const MIRRORS: bool = W::MIRRORED;

    #[inline(always)]
    fn route(&self, _: usize, id: TypeId, below: Below) -> Route {
        let walker = &*self.walking.walker;
        if walker.ignores(id) && (below == Below::Nothing || walker.guide().passes(id)) {
            Route::Pass
        } else {
            Route::Call
        }
    }

    #[inline(always)]
    fn stopped_in(&mut self, index: usize) -> bool {
        self.walking.env.ended_in(index);
        true
    }
}

impl<'t, W: WalkerRef<'t>> VisitRef<'t> for Typed<'t, '_, W> {
    type Derived<A: Shape<T>, T: Clone + 'static> = ByCall<A>;

    #[inline(always)]
    fn call<A: Shape<T>, T: Clone + 'static>(
        &mut self,
        _: usize,
        node: &'t T,
        _: &'static Type,
    ) -> bool {
        let (walking, place) = (&mut self.walking, TypedRef::<T, A>::new(node, self.levels));
        let step = walking.walker.child(place, walking.env);
        walking.stops(step)
    }
}
