//! The root of a large grammar, from which a traversal gets a walk of its own.

use std::any::{Any, TypeId};
use std::marker::PhantomData;

use super::focus::FocusRef;
use super::place::{PlaceRef, WalkerRef, Walking};
use crate::engine::{Env, Step};
use crate::node::{Known, NodeRef, Shape, Type};

/// A node of the type `T`, with the adaptor `A`. The places below it are bare references.
pub(super) struct TopRef<'t, T, A>(&'t T, PhantomData<A>);

impl<'t, T: Clone + 'static, A: Shape<T>> TopRef<'t, T, A> {
    #[inline(always)]
    pub(super) fn new(node: &'t T) -> Self {
        Self(node, PhantomData)
    }

    #[inline(always)]
    fn bare(self) -> NodeRef<'t> {
        NodeRef {
            value: self.0,
            ty: A::TYPE,
        }
    }

    fn shared<W: WalkerRef<'t>>(self, walker: &mut W, env: &mut Env) -> Step {
        PlaceRef::walk(self.bare(), walker, env)
    }

    #[inline]
    fn tailored<W: WalkerRef<'t>>(self, walker: &mut W, env: &mut Env) -> Step {
        let guide = walker.guide();
        if !guide.can_tailor() {
            return self.shared(walker, env);
        }
        let mut walk = guide.tailored(env.stack, Walking::new(walker, env));
        A::children(self.0, &mut walk);
        walk.receiver.step.elsewhere()
    }
}

impl<T, A> Clone for TopRef<'_, T, A> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T, A> Copy for TopRef<'_, T, A> {}

impl<'t, N: Clone + 'static, A: Shape<N>> PlaceRef<'t> for TopRef<'t, N, A> {
    #[inline(always)]
    fn ty(self) -> &'static Type {
        A::TYPE
    }

    #[inline(always)]
    fn is<T: Any>(self) -> bool {
        self.bare().is::<T>()
    }

    #[inline(always)]
    fn get<T: Any>(self) -> Option<&'t T> {
        self.bare().get()
    }

    #[inline(always)]
    fn walk<W: WalkerRef<'t>>(self, walker: &mut W, env: &mut Env) -> Step {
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
    fn focus(self, job: impl FnOnce(&FocusRef<'t, '_>) -> Step) -> Step {
        self.bare().focus(job)
    }
}

impl<'t, W: WalkerRef<'t>> Known for Walking<'_, W> {
    const MIRRORED: bool = W::MIRRORED;
    const STOPS: bool = W::READS_RESULTS;

    #[inline(always)]
    fn lists(&self, id: TypeId) -> bool {
        !self.walker.ignores(id)
    }
}
