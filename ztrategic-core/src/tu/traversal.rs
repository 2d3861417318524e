//! Queries that visit a whole subtree.

use std::any::TypeId;
use std::marker::PhantomData;

use super::query::Query;
use crate::engine::reading::{FocusRef, PlaceRef, RunRef, Sink, WalkerRef};
use crate::engine::scheme::{Full, Once, Scheme, Stop};
use crate::engine::{Env, Guide, Profile, Step, combinator, made_of};
use crate::node::{Next, NodeRef};

/// Whether a node comes before its children.
pub trait Order {
    /// Whether it does.
    const TOP_DOWN: bool;
}

/// A node comes before its children.
#[derive(Clone, Copy, Debug)]
pub struct TopDown;

/// A node comes after its children.
#[derive(Clone, Copy, Debug)]
pub struct BottomUp;

impl Order for TopDown {
    const TOP_DOWN: bool = true;
}

impl Order for BottomUp {
    const TOP_DOWN: bool = false;
}

combinator! {
    /// See [`full_td`] and its relatives.
    Traversal<Q; K, O> { query: Q }
}

macro_rules! traversals {
    ($($(#[$doc:meta])* $name:ident: $scheme:ident, $order:ident;)*) => {$(
        $(#[$doc])*
        pub fn $name<'t, Q: Query<'t, E>, E>(query: Q) -> Traversal<Q, $scheme, $order> {
            Traversal::new(query)
        }
    )*};
}

traversals! {
    /// The results of `query` at every node, each before its children's. Always succeeds.
    #[doc(alias = "full_tdTU")]
    full_td: Full, TopDown;
    /// The results of `query` at every node, each after its children's. Always succeeds.
    #[doc(alias = "full_buTU")]
    full_bu: Full, BottomUp;
    /// The results at the first node, in the order of [`full_td`], where `query` succeeds. Fails if
    /// there is none.
    #[doc(alias = "once_tdTU")]
    once_td: Once, TopDown;
    /// The results at the first node, in the order of [`full_bu`], where `query` succeeds. Fails if
    /// there is none.
    #[doc(alias = "once_buTU")]
    once_bu: Once, BottomUp;
    /// Like [`full_td`], but does not go below a node where `query` succeeds.
    #[doc(alias = "stop_tdTU")]
    stop_td: Stop, TopDown;
    /// Like [`full_bu`], but leaves out the nodes above one where `query` succeeds.
    #[doc(alias = "stop_buTU")]
    stop_bu: Stop, BottomUp;
}

impl<Q, K: Scheme, O: Order> Traversal<Q, K, O> {
    /// Visits children right to left. The paper's `bu` traversals are the mirrored ones.
    pub fn mirrored(self) -> Mirrored<Self> {
        Mirrored::new(self)
    }

    #[inline]
    fn traverse<'t, const MIRRORED: bool>(
        &mut self,
        place: impl PlaceRef<'t>,
        sink: &mut impl Sink<Q::Item>,
        env: &mut Env,
    ) -> Step
    where
        Q: RunRef<'t>,
    {
        let mut walker = TraversalWalker::<_, _, K, O, MIRRORED> {
            guide: Guide::new(&self.query, K::CUTS, place.ty()),
            query: &mut self.query,
            sink,
            scheme: PhantomData,
        };
        let step = if env.shares() {
            env.sharing(&mut |env| walker.node(place, env))
        } else {
            walker.node(place, env)
        };
        step.or_succeed(K::TOTAL)
    }
}

impl<'t, Q: Query<'t, E>, K: Scheme, O: Order, E> Query<'t, E> for Traversal<Q, K, O> {}

impl<Q: Profile, K: Scheme, O> Profile for Traversal<Q, K, O> {
    made_of!(Q: query; DESCENDS);

    #[inline(always)]
    fn idle(&self) -> Option<bool> {
        Some(self.query.idle()? | K::TOTAL)
    }
}

impl<'t, Q: RunRef<'t>, K: Scheme, O: Order> RunRef<'t> for Traversal<Q, K, O> {
    type Item = Q::Item;

    #[inline]
    fn ask<P: PlaceRef<'t>>(
        &mut self,
        place: P,
        sink: &mut impl Sink<Q::Item>,
        env: &mut Env,
    ) -> Step {
        self.traverse::<false>(place, sink, env)
    }
}

combinator! {
    /// See [`Traversal::mirrored`].
    Mirrored<Q> { traversal: Q }
}

impl<'t, Q: Query<'t, E>, K: Scheme, O: Order, E> Query<'t, E> for Mirrored<Traversal<Q, K, O>> {}

impl<Q: Profile> Profile for Mirrored<Q> {
    made_of!(Q: traversal, same);
}

impl<'t, Q: RunRef<'t>, K: Scheme, O: Order> RunRef<'t> for Mirrored<Traversal<Q, K, O>> {
    type Item = Q::Item;

    fn ask<P: PlaceRef<'t>>(
        &mut self,
        place: P,
        sink: &mut impl Sink<Q::Item>,
        env: &mut Env,
    ) -> Step {
        self.traversal.traverse::<true>(place, sink, env)
    }
}

struct TraversalWalker<'a, Q, S, K, O, const MIRRORED: bool> {
    query: &'a mut Q,
    sink: &'a mut S,
    guide: Guide,
    scheme: PhantomData<(K, O)>,
}

impl<'t, Q: RunRef<'t>, S: Sink<Q::Item>, K: Scheme, O: Order, const MIRRORED: bool>
    TraversalWalker<'_, Q, S, K, O, MIRRORED>
{
    #[inline]
    fn node<P: PlaceRef<'t>>(&mut self, place: P, env: &mut Env) -> Step {
        self.node_in_line(place, env)
    }

    #[inline(always)]
    fn node_in_line<P: PlaceRef<'t>>(&mut self, place: P, env: &mut Env) -> Step {
        if place.needs_stack(env) {
            return self.deeper(place, env);
        }
        let ends = Step::ends::<K>;
        let mut step = if O::TOP_DOWN {
            self.query.ask(place, self.sink, env)
        } else {
            Step::FAILED
        };
        if !ends(step) && !step.skips() {
            step |= place.walk(self, env);
        }
        if !O::TOP_DOWN && !ends(step) {
            step |= self.query.ask(place, self.sink, env);
        }
        if Self::READS_RESULTS {
            step.within::<K>()
        } else {
            Step::FAILED
        }
    }

    #[cold]
    #[inline(never)]
    fn deeper<P: PlaceRef<'t>>(&mut self, place: P, env: &mut Env) -> Step {
        env.deeper(|env| self.node(place.with_stack(), env))
    }
}

impl<'t, Q: RunRef<'t>, S: Sink<Q::Item>, K: Scheme, O: Order, const MIRRORED: bool> WalkerRef<'t>
    for TraversalWalker<'_, Q, S, K, O, MIRRORED>
{
    const ONCE: bool = K::ONCE;
    const READS_RESULTS: bool = K::CUTS || S::ENDS;
    const MIRRORED: bool = MIRRORED;
    const DESCENDS: bool = O::TOP_DOWN || !K::READS_BELOW;

    #[inline(always)]
    fn guide(&self) -> Guide {
        self.guide
    }

    #[inline(always)]
    fn ignores(&self, id: TypeId) -> bool {
        Guide::ignores(self.query, K::CUTS, id)
    }

    #[inline(always)]
    fn child<P: PlaceRef<'t>>(&mut self, child: P, env: &mut Env) -> Step {
        self.node(child, env)
    }

    #[inline(always)]
    fn focus(&mut self, child: &FocusRef<'t, '_>, env: &mut Env) -> Step {
        self.node_in_line(child, env)
    }

    #[inline(always)]
    fn arrive(&mut self, child: NodeRef<'t>, env: &mut Env) -> (Step, Next) {
        if O::TOP_DOWN {
            let step = self.query.ask(child, self.sink, env);
            let is_done = step.ends::<K>() || step.skips();
            (
                step.within::<K>(),
                if is_done { Next::Over } else { Next::Below },
            )
        } else if K::READS_BELOW {
            (self.node(child, env), Next::Over)
        } else {
            (Step::FAILED, Next::BelowAndBack)
        }
    }

    #[inline(always)]
    fn leave(&mut self, child: NodeRef<'t>, env: &mut Env) -> Step {
        self.query.ask(child, self.sink, env).within::<K>()
    }
}
