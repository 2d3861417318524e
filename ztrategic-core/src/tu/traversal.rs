//! Queries that visit a whole subtree.

use std::any::TypeId;
use std::marker::PhantomData;

use super::query::Query;
use super::sink::Sink;
use super::spot::{Ask, Env, Spot, Walker};
use crate::run::scheme::{Full, Once, Scheme, Stop};
use crate::run::{Profile, Skipper, Step, combinator, made_of};

/// Whether a node comes before its children.
pub trait Order {
    /// See the trait.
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
    fn traverse<'t>(
        &mut self,
        spot: impl Spot<'t>,
        mirrored: bool,
        sink: &mut impl Sink<Q::Item>,
        env: &mut Env,
    ) -> Step
    where
        Q: Ask<'t>,
    {
        let skipper = Skipper::new(spot.types_below());
        let mut walk = Walk {
            query: &mut self.query,
            sink,
            skipper,
            mirrored,
            scheme: PhantomData::<(K, O)>,
        };
        walk.node(spot, env).or_succeed(K::TOTAL)
    }
}

impl<'t, Q: Query<'t, E>, K: Scheme, O: Order, E> Query<'t, E> for Traversal<Q, K, O> {}

impl<Q: Profile, K: Scheme, O> Profile for Traversal<Q, K, O> {
    made_of!(Q: query);

    #[inline(always)]
    fn idle(&self) -> Option<bool> {
        Some(self.query.idle()? | K::TOTAL)
    }
}

impl<'t, Q: Ask<'t>, K: Scheme, O: Order> Ask<'t> for Traversal<Q, K, O> {
    type Item = Q::Item;

    #[inline]
    fn ask<P: Spot<'t>>(&mut self, spot: P, sink: &mut impl Sink<Q::Item>, env: &mut Env) -> Step {
        self.traverse(spot, false, sink, env)
    }
}

combinator! {
    /// See [`Traversal::mirrored`].
    Mirrored<Q> { traversal: Q }
}

impl<'t, Q: Query<'t, E>, K: Scheme, O: Order, E> Query<'t, E> for Mirrored<Traversal<Q, K, O>> {}

impl<Q: Profile> Profile for Mirrored<Q> {
    made_of!(Q: traversal, idle);
}

impl<'t, Q: Ask<'t>, K: Scheme, O: Order> Ask<'t> for Mirrored<Traversal<Q, K, O>> {
    type Item = Q::Item;

    fn ask<P: Spot<'t>>(&mut self, spot: P, sink: &mut impl Sink<Q::Item>, env: &mut Env) -> Step {
        spot.view(|view| self.traversal.traverse(view, true, sink, env))
    }
}

struct Walk<'a, Q, S, K, O> {
    query: &'a mut Q,
    sink: &'a mut S,
    skipper: Skipper,
    mirrored: bool,
    scheme: PhantomData<(K, O)>,
}

impl<'t, Q: Ask<'t>, S: Sink<Q::Item>, K: Scheme, O: Order> Walk<'_, Q, S, K, O> {
    #[inline]
    fn node<P: Spot<'t>>(&mut self, spot: P, env: &mut Env) -> Step {
        if spot.needs_stack() {
            return self.deeper(spot, env);
        }
        let ends = |step: Step| {
            if K::CUTS {
                step.decides()
            } else {
                step.ended()
            }
        };
        let mut step = if O::TOP_DOWN {
            self.query.ask(spot, self.sink, env)
        } else {
            Step::FAILED
        };
        if !ends(step) && !step.skips() {
            step |= spot.walk(self, env);
        }
        if !O::TOP_DOWN && !ends(step) {
            step |= self.query.ask(spot, self.sink, env);
        }
        if Self::READS_RESULTS {
            step.within::<K>()
        } else {
            Step::FAILED
        }
    }

    #[cold]
    #[inline(never)]
    fn deeper<P: Spot<'t>>(&mut self, spot: P, env: &mut Env) -> Step {
        spot.with_stack(|spot| self.node(spot, env))
    }
}

impl<'t, Q: Ask<'t>, S: Sink<Q::Item>, K: Scheme, O: Order> Walker<'t> for Walk<'_, Q, S, K, O> {
    const ONCE: bool = K::ONCE;
    const READS_RESULTS: bool = K::CUTS || S::ENDS;

    #[inline(always)]
    fn skip(&mut self, id: TypeId, leaf: bool) -> Option<Step> {
        self.skipper.skip(self.query, id, leaf)
    }

    #[inline(always)]
    fn child<P: Spot<'t>>(&mut self, child: P, env: &mut Env) -> Step {
        self.node(child, env)
    }

    fn mirrored(&self) -> bool {
        self.mirrored
    }
}
