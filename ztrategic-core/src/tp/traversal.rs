//! The traversals that visit each node at most once on the way down and once on the way up.

use std::any::TypeId;

use super::basic::{Fail, fail};
use super::env::Env;
use super::place::{Place, Run, Walker};
use super::strategy::Strategy;
use crate::run::scheme::{Full, Once, Scheme, Several, Stop};
use crate::run::{Pair, Profile, Skipper, Step, combinator, made_of};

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

impl<D: Run, U: Run, K: Scheme> Traversal<D, U, K> {
    /// Visits children right to left. The paper's `bu` traversals are the mirrored ones.
    pub fn mirrored(self) -> Mirrored<Self> {
        Mirrored::new(self)
    }

    #[inline]
    fn traverse<P: Place>(&mut self, place: &mut P, mirrored: bool, env: &mut Env) -> Step {
        let skipper = Skipper::new(place.types_below());
        Walk {
            traversal: self,
            skipper,
            mirrored,
        }
        .node(place, env)
        .or_succeed(K::TOTAL)
    }
}

impl<D: Strategy<E>, U: Strategy<E>, K: Scheme, E> Strategy<E> for Traversal<D, U, K> {}

impl<D: Profile, U: Profile, K: Scheme> Profile for Traversal<D, U, K> {
    made_of!(Pair<D, U>: steps);

    #[inline(always)]
    fn idle(&self) -> Option<bool> {
        Some(self.steps.idle()? | K::TOTAL)
    }
}

impl<D: Run, U: Run, K: Scheme> Run for Traversal<D, U, K> {
    #[inline]
    fn run<P: Place>(&mut self, place: &mut P, env: &mut Env) -> Step {
        self.traverse(place, false, env)
    }
}

combinator! {
    /// See [`Traversal::mirrored`].
    Mirrored<S> { traversal: S }
}

impl<D: Strategy<E>, U: Strategy<E>, K: Scheme, E> Strategy<E> for Mirrored<Traversal<D, U, K>> {}

impl<S: Profile> Profile for Mirrored<S> {
    made_of!(S: traversal, idle);
}

impl<D: Run, U: Run, K: Scheme> Run for Mirrored<Traversal<D, U, K>> {
    fn run<P: Place>(&mut self, place: &mut P, env: &mut Env) -> Step {
        self.traversal.traverse(&mut place.focus(), true, env)
    }
}

struct Walk<'a, D, U, K> {
    traversal: &'a mut Traversal<D, U, K>,
    skipper: Skipper,
    mirrored: bool,
}

impl<D: Run, U: Run, K: Scheme> Walk<'_, D, U, K> {
    #[inline]
    fn node<P: Place>(&mut self, place: &mut P, env: &mut Env) -> Step {
        if !P::LEAF && env.stack.is_low() {
            return self.deeper(place, env);
        }
        let ends = |step: Step| {
            if K::CUTS {
                step.decides()
            } else {
                step.halts()
            }
        };
        let mut step = self.traversal.steps.0.run(place, env);
        if !ends(step) && !step.skips() {
            step |= place.walk(self, env);
        }
        if !ends(step) {
            step |= self.traversal.steps.1.run(place, env);
        }
        step.within::<K>()
    }

    #[cold]
    #[inline(never)]
    fn deeper<P: Place>(&mut self, place: &mut P, env: &mut Env) -> Step {
        env.grow(&mut |env| self.node(place, env))
    }
}

impl<D: Run, U: Run, K: Scheme> Walker for Walk<'_, D, U, K> {
    const ONCE: bool = K::ONCE;

    #[inline(always)]
    fn skip(&mut self, id: TypeId, leaf: bool) -> Option<Step> {
        self.skipper.skip(&self.traversal.steps, id, leaf)
    }

    #[inline(always)]
    fn child<P: Place>(&mut self, _: usize, child: &mut P, env: &mut Env) -> Step {
        self.node(child, env)
    }

    fn mirrored(&self) -> bool {
        self.mirrored
    }
}
