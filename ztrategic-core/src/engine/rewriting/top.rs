//! The root of a large grammar or of a monitored run, from which a traversal gets a walk of its own.

use std::any::{Any, TypeId};
use std::marker::PhantomData;

use super::direct::Direct;
use super::focus::FocusMut;
use super::place::{PlaceMut, WalkerMut, Walking};
use super::site::Site;
use crate::engine::{Env, Step};
use crate::node::{Known, NodeMut, Production, Shape, Type};

/// A node of the type `T`, with the adaptor `A`. The places below it are direct. A monitor may be `WATCHING`.
pub(super) struct TopMut<'a, T, A, const WATCHING: bool>(&'a mut T, PhantomData<A>);

impl<'a, T: Clone + 'static, A: Shape<T>, const WATCHING: bool> TopMut<'a, T, A, WATCHING> {
    #[inline(always)]
    pub(super) fn new(node: &'a mut T) -> Self {
        Self(node, PhantomData)
    }

    fn shared<W: WalkerMut>(&mut self, walker: &mut W, env: &mut Env) -> Step {
        self.focus().walk(walker, env)
    }

    #[inline]
    fn tailored<W: WalkerMut>(&mut self, walker: &mut W, env: &mut Env) -> Step {
        let guide = walker.guide();
        if !guide.can_tailor() || env.needs_way() {
            return self.shared(walker, env);
        }
        let mut walk = guide.tailored(env.stack, Direct::<W, WATCHING>(Walking::new(walker, env)));
        A::children_mut(self.0, &mut walk);
        walk.receiver.0.step.elsewhere()
    }
}

impl<N: Clone + 'static, A: Shape<N>, const WATCHING: bool> PlaceMut
    for TopMut<'_, N, A, WATCHING>
{
    const RECURS: bool = false;

    #[inline(always)]
    fn ty(&self) -> &'static Type {
        A::TYPE
    }

    #[inline(always)]
    fn constructor(&self) -> &'static Production {
        A::production(self.0)
    }

    #[inline(always)]
    fn site<'s, T: Any + Clone>(&'s mut self, env: &'s mut Env) -> Option<Site<'s, T>> {
        Site::bare(self.0, A::TYPE, env)
    }

    #[inline(always)]
    fn walk<W: WalkerMut>(&mut self, walker: &mut W, env: &mut Env) -> Step {
        let walk = const {
            if W::DESCENDS {
                Self::tailored::<W>
            } else {
                Self::shared::<W>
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

impl<W: WalkerMut, const WATCHING: bool> Known for Direct<'_, W, WATCHING> {
    const MIRRORED: bool = W::MIRRORED;

    #[inline(always)]
    fn lists(&self, id: TypeId) -> bool {
        !self.0.walker.ignores(id)
    }
}
