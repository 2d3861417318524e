//! The abstraction that every combinator is written against, and its static implementation.

use std::any::{Any, TypeId};

use super::direct::Direct;
use super::env::Env;
use super::focus::Focus;
use super::site::Site;
use crate::node::{NodeMut, Production, Shape, Show, Types, Value, VisitMut, Zippable};
use crate::run::{Profile, Step};

/// How a strategy runs.
pub trait Run: Profile {
    /// Applies the strategy. If it fails, the tree is as it was.
    fn run<P: Place>(&mut self, place: &mut P, env: &mut Env) -> Step;

    /// Applies the strategy to a whole tree, in the cheapest place that serves it.
    #[inline]
    fn start<T: Zippable>(&mut self, tree: &mut T, env: &mut Env) -> Step
    where
        Self: Sized,
    {
        super::target::start(self, tree, env)
    }
}

impl<S: Run> Run for &mut S {
    #[inline]
    fn run<P: Place>(&mut self, place: &mut P, env: &mut Env) -> Step {
        (**self).run(place, env)
    }
}

/// A node that can be rewritten: a `&mut T` of a known type, or a [`Focus`].
pub trait Place {
    /// Whether the type is known to have no children.
    const LEAF: bool;

    /// The type of the node.
    fn id(&self) -> TypeId;

    /// Lists the types of its children.
    fn types_below(&self) -> fn(&mut Types);

    /// Its constructor.
    fn constructor(&self) -> &'static Production;

    /// Where a rule fires, if the node is a `T`.
    fn site<'s, T: Any + Clone>(&'s mut self, env: &'s mut Env) -> Option<Site<'s, T>>;

    /// Offers the children to `walker` until it is done, and combines the results.
    fn walk<W: Walker>(&mut self, walker: &mut W, env: &mut Env) -> Step;

    /// The same place, for what static dispatch does not offer.
    fn focus(&mut self) -> Focus<'_>;
}

/// What a traversal does with each child.
pub trait Walker {
    /// Whether the first success is the last.
    const ONCE: bool = false;

    /// The result for a child, if there is no need to go there.
    #[inline(always)]
    fn skip(&mut self, _: TypeId, _leaf: bool) -> Option<Step> {
        None
    }

    /// Runs on one child.
    fn child<P: Place>(&mut self, index: usize, child: &mut P, env: &mut Env) -> Step;

    /// Whether to go right to left. Only a [`Focus`] can.
    #[inline]
    fn mirrored(&self) -> bool {
        false
    }
}

impl<N: Shape> Place for N {
    const LEAF: bool = N::LEAF;

    #[inline(always)]
    fn id(&self) -> TypeId {
        TypeId::of::<N>()
    }

    #[inline]
    fn types_below(&self) -> fn(&mut Types) {
        N::child_types
    }

    #[inline(always)]
    fn constructor(&self) -> &'static Production {
        self.production()
    }

    #[inline(always)]
    fn site<'s, T: Any + Clone>(&'s mut self, env: &'s mut Env) -> Option<Site<'s, T>> {
        Site::direct(self, env)
    }

    #[inline(always)]
    fn walk<W: Walker>(&mut self, walker: &mut W, env: &mut Env) -> Step {
        let mut fields = Fields {
            walker,
            env,
            step: Step::FAILED,
        };
        self.children_mut(&mut fields);
        fields.step
    }

    #[inline]
    fn focus(&mut self) -> Focus<'_> {
        Focus::Direct(Direct::new(NodeMut::Node(self)))
    }
}

/// A field that is marked as a leaf.
struct Opaque<'a, L>(&'a mut L, Show);

impl<L: Value + Clone> Place for Opaque<'_, L> {
    const LEAF: bool = true;

    #[inline(always)]
    fn id(&self) -> TypeId {
        TypeId::of::<L>()
    }

    fn types_below(&self) -> fn(&mut Types) {
        Types::none
    }

    fn constructor(&self) -> &'static Production {
        Production::LEAF
    }

    #[inline(always)]
    fn site<'s, T: Any + Clone>(&'s mut self, env: &'s mut Env) -> Option<Site<'s, T>> {
        Site::direct(self.0, env)
    }

    #[inline(always)]
    fn walk<W: Walker>(&mut self, _: &mut W, _: &mut Env) -> Step {
        Step::FAILED
    }

    fn focus(&mut self) -> Focus<'_> {
        Focus::Direct(Direct::new(NodeMut::Leaf(self.0, self.1)))
    }
}

/// Hands the fields of one node to a walker.
struct Fields<'a, W> {
    walker: &'a mut W,
    env: &'a mut Env,
    step: Step,
}

impl<W: Walker> Fields<'_, W> {
    #[inline(always)]
    fn note(&mut self, index: usize, step: Step) -> bool {
        self.step |= step;
        if step.ended() {
            self.env.ended_in(index);
            return true;
        }
        W::ONCE && step.succeeded()
    }
}

impl<W: Walker> VisitMut for Fields<'_, W> {
    #[inline(always)]
    fn node<F: Zippable>(&mut self, index: usize, field: &mut F) -> bool {
        let (id, leaf) = (TypeId::of::<F::Node>(), <F::Node as Shape>::LEAF);
        if let Some(idle) = self.walker.skip(id, leaf) {
            return self.note(index, idle);
        }
        let shared = shared(field);
        let step = self.walker.child(index, F::__node_mut(field), self.env);
        share_again(field, shared, step);
        self.note(index, step)
    }

    #[inline(always)]
    fn leaf<L: Value + Clone>(&mut self, index: usize, field: &mut L, show: Show) -> bool {
        let step = match self.walker.skip(TypeId::of::<L>(), true) {
            Some(idle) => idle,
            None => self.walker.child(index, &mut Opaque(field, show), self.env),
        };
        self.note(index, step)
    }
}

/// A second handle on a shared pointer. The strategy then runs on a copy of the node behind it.
#[inline(always)]
pub(super) fn shared<F: Zippable>(field: &F) -> Option<F> {
    (F::MAY_SHARE && F::__is_shared(field)).then(|| field.clone())
}

/// Puts the shared pointer back, unless the copy changed.
#[inline(always)]
pub(super) fn share_again<F: Zippable>(field: &mut F, shared: Option<F>, step: Step) {
    if let Some(shared) = shared.filter(|_| !step.changed()) {
        *field = shared;
    }
}
