//! Running on a tree that is in no zipper, with inputs.

use super::reading::{RunRef, Sink, StartRef, Subject, in_scope};
use super::rewriting::{RunMut, StartMut, Target, in_zipper};
use super::{Env, Step};
use crate::attribute::cache::Inputs;
use crate::node::{NodeRef, Type, Zippable};
use crate::zipper::Cursor;

/// A borrowed tree with [`Inputs`], which a query or a strategy can be applied to.
#[derive(Clone, Copy, Debug)]
pub struct WithInputs<'i, R> {
    inputs: &'i Inputs,
    tree: R,
}

impl Inputs {
    /// Like [`Cursor::scope`], with these inputs.
    pub fn scope<T: Zippable, R>(&self, tree: &T, job: impl FnOnce(Cursor<'_>) -> R) -> R {
        Cursor::scope_with(tree, self.clone(), job)
    }

    /// A tree with these inputs, for a query.
    pub fn view<'t, T: Zippable>(&self, tree: &'t T) -> WithInputs<'_, &'t T> {
        WithInputs { inputs: self, tree }
    }

    /// A tree with these inputs, for a strategy.
    pub fn view_mut<'t, T: Zippable>(&self, tree: &'t mut T) -> WithInputs<'_, &'t mut T> {
        WithInputs { inputs: self, tree }
    }
}

impl<T: Zippable> Target for WithInputs<'_, &mut T> {}

impl<T: Zippable> StartMut for WithInputs<'_, &mut T> {
    fn root_type(&self) -> &'static Type {
        self.tree.root_type()
    }

    fn start_node(&self) -> NodeRef<'_> {
        self.tree.start_node()
    }

    fn run_fastest<S: RunMut>(&mut self, strategy: &mut S, env: &mut Env) -> Step {
        if const { S::NEED.is_never() } {
            return self.tree.run_fastest(strategy, env);
        }
        self.run_dynamic(strategy, env)
    }

    fn run_dynamic<S: RunMut>(&mut self, strategy: &mut S, env: &mut Env) -> Step {
        if strategy.needs_zipper() {
            in_zipper(strategy, self.tree, self.inputs.clone(), env)
        } else {
            self.tree.run_dynamic(strategy, env)
        }
    }
}

impl<'t, T: Zippable> Subject<'t> for WithInputs<'_, &'t T> {}

impl<'t, T: Zippable> StartRef<'t> for WithInputs<'_, &'t T> {
    fn start<Q: RunRef<'t>>(
        self,
        query: &mut Q,
        sink: &mut impl Sink<Q::Item>,
        env: &mut Env,
    ) -> Step {
        if query.needs_zipper() {
            in_scope(self.tree, self.inputs.clone(), query, sink, env)
        } else {
            self.tree.start(query, sink, env)
        }
    }
}
