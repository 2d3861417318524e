//! The place whose type is known when it is compiled.

use std::any::{Any, TypeId};
use std::marker::PhantomData;

use super::direct::{self, Direct, Walking};
use super::focus::FocusMut;
use super::place::{PlaceMut, WalkerMut};
use super::site::Site;
use crate::engine::{Env, Step};
use crate::node::{
    Below, ByCall, NodeMut, Production, Rooted, Route, Sequence, Shape, Type, Visit, VisitMut,
    elements_mut,
};

/// A node of the type `T`, with the adaptor `A`.
///
/// In a small grammar the places below it are typed too. At the `TOP` of a large one they are bare, and a traversal
/// gets a tailored walk. Only there may a monitor be `WATCHING`.
pub(super) struct TypedMut<'a, T, A, const TOP: bool = false, const WATCHING: bool = false>(
    pub(super) &'a mut T,
    pub(super) PhantomData<A>,
);

impl<T: Clone + 'static, A: Shape<T>, const TOP: bool, const WATCHING: bool>
    TypedMut<'_, T, A, TOP, WATCHING>
{
    #[inline(always)]
    fn typed<W: WalkerMut>(&mut self, walker: &mut W, env: &mut Env) -> Step {
        let mut walking = Walking::new(walker, env);
        A::children_mut(self.0, &mut walking);
        walking.step.elsewhere()
    }

    #[inline]
    fn tailored<W: WalkerMut>(&mut self, walker: &mut W, env: &mut Env) -> Step {
        let guide = walker.guide();
        if !guide.can_tailor() || env.goes_by_levels() {
            return self.shared(walker, env);
        }
        let mut walk = guide.tailored(env.stack, Direct::<W, WATCHING>(Walking::new(walker, env)));
        A::children_mut(self.0, &mut walk);
        walk.receiver.0.step.elsewhere()
    }

    fn shared<W: WalkerMut>(&mut self, walker: &mut W, env: &mut Env) -> Step {
        direct::walk(
            NodeMut {
                value: self.0,
                ty: A::TYPE,
            },
            walker,
            env,
        )
    }
}

impl<N: Clone + 'static, A: Shape<N>, const TOP: bool, const WATCHING: bool> PlaceMut
    for TypedMut<'_, N, A, TOP, WATCHING>
{
    const RECURS: bool = !TOP && !A::LEAF && !A::CONTAINER;

    #[inline]
    fn ty(&self) -> &'static Type {
        A::TYPE
    }

    #[inline]
    fn constructor(&self) -> &'static Production {
        A::production(self.0)
    }

    #[inline(always)]
    fn site<'s, T: Any + Clone>(&'s mut self, env: &'s mut Env) -> Option<Site<'s, T>> {
        Site::bare(self.0, A::TYPE, WATCHING && env.is_watched(), env)
    }

    #[inline(always)]
    fn walk<W: WalkerMut>(&mut self, walker: &mut W, env: &mut Env) -> Step {
        // The function is chosen inside a constant, so the others are never instantiated.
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
    fn focus(&mut self) -> FocusMut<'_> {
        FocusMut::Direct(NodeMut {
            value: self.0,
            ty: A::TYPE,
        })
    }
}

impl<W: WalkerMut> Visit for Walking<'_, W> {
    const MIRRORS: bool = W::MIRRORED;

    #[inline(always)]
    fn route(&self, _: usize, id: TypeId, below: Below) -> Route {
        if self.walker.ignores(id) && (below == Below::Nothing || self.walker.guide().passes(id)) {
            Route::Pass
        } else {
            Route::Call
        }
    }

    #[inline(always)]
    fn stopped_in(&mut self, index: usize) -> bool {
        self.env.ended_in(index);
        true
    }
}

impl<'t, W: WalkerMut> VisitMut<'t> for Walking<'_, W> {
    type Derived<A: Shape<T>, T: Clone + 'static> = ByCall<A>;

    #[inline(always)]
    fn call<A: Shape<T>, T: Clone + 'static>(
        &mut self,
        index: usize,
        node: &'t mut T,
        _: &'static Type,
    ) -> bool {
        let step = (self.walker).child(index, &mut TypedMut::<T, A>(node, PhantomData), self.env);
        self.stops(step)
    }

    #[inline]
    fn pointer(&mut self, index: usize, pointer: &'t mut dyn Rooted) -> bool {
        let step = self.behind(index, pointer);
        self.stops(step) && self.stopped_in(index)
    }

    #[inline]
    fn elements<S: Sequence>(&mut self, sequence: &'t mut S) -> bool {
        elements_mut(sequence, self)
    }
}
