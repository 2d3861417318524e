//! The traversals that visit each node at most once on the way down and once on the way up.

use std::any::TypeId;

use super::basic::{Fail, fail};
use super::strategy::Strategy;
use crate::engine::rewriting::{PlaceMut, RunMut, WalkerMut};
use crate::engine::scheme::{Full, Once, Scheme, Several, Stop};
use crate::engine::{Env, Guide, Pair, Profile, Step, combinator, made_of};
use crate::node::{Next, NodeRef};

combinator! {
    /// See [`full_td`] and its relatives.
    Traversal<D, U; K> { steps: Pair<D, U> }
}

macro_rules! traversals {
    ($($scheme:ident: $(#[$td_doc:meta])* $td:ident, $(#[$bu_doc:meta])* $bu:ident;)*) => {$(
        $(#[$td_doc])*
        pub fn $td<S: Strategy<E>, E>(strategy: S) -> Traversal<S, Fail<E>, $scheme> {
            Traversal::new(Pair(strategy, fail()))
        }

        $(#[$bu_doc])*
        pub fn $bu<S: Strategy<E>, E>(strategy: S) -> Traversal<Fail<E>, S, $scheme> {
            Traversal::new(Pair(fail(), strategy))
        }
    )*};
}

traversals! {
    Full:
    /// Applies `strategy` to every node, each before its children. Always succeeds.
    ///
    /// After a rewrite it goes on into the children of the new node.
    ///
    /// ```
    /// use ztrategic::prelude::*;
    ///
    /// let mut tree = (1, vec![2, 3], "four");
    /// tp::full_td(tp::mono(|n: &i32| Some(n * 10))).apply(&mut tree);
    /// assert_eq!(tree, (10, vec![20, 30], "four"));
    /// ```
    #[doc(alias("full_tdTP", "topdown"))]
    full_td,
    /// Applies `strategy` to every node, each after its children. Always succeeds.
    #[doc(alias("full_buTP", "bottomup"))]
    full_bu;

    Once:
    /// Tries `strategy` in the order of [`full_td`] until it succeeds. Fails if it never does.
    #[doc(alias("once_tdTP", "oncetd"))]
    once_td,
    /// Tries `strategy` in the order of [`full_bu`] until it succeeds. Fails if it never does.
    #[doc(alias("once_buTP", "oncebu"))]
    once_bu;

    Stop:
    /// Like [`full_td`], but does not go below a node where `strategy` succeeds. Always succeeds.
    #[doc(alias("stop_tdTP", "alltd"))]
    stop_td,
    /// Like [`full_bu`], but leaves out the nodes above one where `strategy` succeeds. Always
    /// succeeds.
    #[doc(alias = "stop_buTP")]
    stop_bu;

    Several:
    /// Like [`stop_td`], but fails if `strategy` succeeds nowhere.
    #[doc(alias = "sometd")]
    some_td,
    /// Like [`stop_bu`], but fails if `strategy` succeeds nowhere.
    #[doc(alias = "somebu")]
    some_bu;
}

/// Applies `down` to every node before its children, and `up` after them. Always succeeds.
#[doc(alias = "downup")]
pub fn down_up<D: Strategy<E>, U: Strategy<E>, E>(down: D, up: U) -> Traversal<D, U, Full> {
    Traversal::new(Pair(down, up))
}

impl<D: RunMut, U: RunMut, K: Scheme> Traversal<D, U, K> {
    /// Visits children right to left. The paper's `bu` traversals are the mirrored ones.
    pub fn mirrored(self) -> Mirrored<Self> {
        Mirrored::new(self)
    }

    #[inline]
    fn traverse<const MIRRORED: bool>(&mut self, place: &mut impl PlaceMut, env: &mut Env) -> Step {
        let habits = self.steps.habits();
        let mut walker = TraversalWalker::<D, U, K, MIRRORED> {
            guide: Guide::new(&self.steps, K::CUTS, place.ty()),
            traversal: self,
        };
        let step = place.traversal(habits, env, |place, env| walker.node(place, env));
        step.or_succeed(K::TOTAL)
    }
}

impl<D: Strategy<E>, U: Strategy<E>, K: Scheme, E> Strategy<E> for Traversal<D, U, K> {}

impl<D: Profile, U: Profile, K: Scheme> Profile for Traversal<D, U, K> {
    made_of!(Pair<D, U>: steps; DESCENDS);

    #[inline(always)]
    fn idle(&self) -> Option<bool> {
        Some(self.steps.idle()? | K::TOTAL)
    }

    #[inline(always)]
    fn can_fail(&self) -> bool {
        !K::TOTAL
    }
}

impl<D: RunMut, U: RunMut, K: Scheme> RunMut for Traversal<D, U, K> {
    #[inline]
    fn run<P: PlaceMut>(&mut self, place: &mut P, env: &mut Env) -> Step {
        self.traverse::<false>(place, env)
    }
}

combinator! {
    /// See [`Traversal::mirrored`].
    Mirrored<S> { traversal: S }
}

impl<D: Strategy<E>, U: Strategy<E>, K: Scheme, E> Strategy<E> for Mirrored<Traversal<D, U, K>> {}

impl<S: Profile> Profile for Mirrored<S> {
    made_of!(S: traversal, same);
}

impl<D: RunMut, U: RunMut, K: Scheme> RunMut for Mirrored<Traversal<D, U, K>> {
    fn run<P: PlaceMut>(&mut self, place: &mut P, env: &mut Env) -> Step {
        self.traversal.traverse::<true>(place, env)
    }
}

struct TraversalWalker<'a, D, U, K, const MIRRORED: bool> {
    traversal: &'a mut Traversal<D, U, K>,
    guide: Guide,
}

impl<D: RunMut, U: RunMut, K: Scheme, const MIRRORED: bool> TraversalWalker<'_, D, U, K, MIRRORED> {
    #[inline]
    fn node<P: PlaceMut>(&mut self, place: &mut P, env: &mut Env) -> Step {
        if P::RECURS && env.stack.is_low() {
            return self.deeper(place, env);
        }
        let ends = Step::ends::<K>;
        let mut step = self.traversal.steps.0.step(place, env);
        if !ends(step) && !step.skips() {
            step |= place.walk(self, env);
        }
        if !ends(step) {
            step |= self.traversal.steps.1.step(place, env);
        }
        step.within::<K>()
    }

    #[cold]
    #[inline(never)]
    fn deeper<P: PlaceMut>(&mut self, place: &mut P, env: &mut Env) -> Step {
        env.grow(&mut |env| self.node(place, env))
    }
}

impl<D: RunMut, U: RunMut, K: Scheme, const MIRRORED: bool> WalkerMut
    for TraversalWalker<'_, D, U, K, MIRRORED>
{
    const ONCE: bool = K::ONCE;
    const MIRRORED: bool = MIRRORED;
    const DESCENDS: bool = !K::READS_BELOW || U::IS_FAIL;
    const BOTTOM_UP: bool = D::IS_FAIL;

    #[inline(always)]
    fn guide(&self) -> Guide {
        self.guide
    }

    #[inline(always)]
    fn ignores(&self, id: TypeId) -> bool {
        Guide::ignores(&self.traversal.steps, K::CUTS, id)
    }

    #[inline(always)]
    fn wants(&self, node: NodeRef<'_>) -> bool {
        self.traversal.steps.wants(node)
    }

    #[inline(always)]
    fn child<P: PlaceMut>(&mut self, _: usize, child: &mut P, env: &mut Env) -> Step {
        self.node(child, env)
    }

    #[inline(always)]
    fn arrive<P: PlaceMut>(&mut self, _: usize, child: &mut P, env: &mut Env) -> (Step, Next) {
        if !Self::DESCENDS {
            return (self.node(child, env), Next::Over);
        }
        let step = self.traversal.steps.0.run(child, env);
        let (step, next) = if step.ends::<K>() {
            (step, Next::Over)
        } else if step.skips() {
            (step | self.leave(child, env), Next::Over)
        } else {
            (
                step,
                if U::IS_FAIL {
                    Next::Below
                } else {
                    Next::BelowAndBack
                },
            )
        };
        (step.within::<K>(), next)
    }

    #[inline(always)]
    fn leave<P: PlaceMut>(&mut self, child: &mut P, env: &mut Env) -> Step {
        self.traversal.steps.1.step(child, env).within::<K>()
    }
}
