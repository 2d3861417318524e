//! What a strategy can be applied to, and the choice of place.

use super::env::Env;
use super::place::{Place, Run, share_again, shared};
use super::zipped::Zipped;
use crate::node::{Zippable, is_small};
use crate::run::Step;
use crate::tree::{Root, SlotId, Tree};
use crate::zipper::Zipper;

/// What a strategy rewrites: any [`Zippable`] tree, or the focus of a [`Zipper`].
///
/// A bare tree is rewritten in place. If the strategy reads attributes, they are cached for that
/// one run; a zipper keeps them between runs.
#[diagnostic::on_unimplemented(
    message = "a strategy cannot be applied to `{Self}`",
    note = "pass `&mut tree` for a tree that derives `Zippable`, or `&mut zipper`"
)]
pub trait Target: Start {}

#[diagnostic::do_not_recommend]
impl<T: Zippable> Target for T {}
impl<T: Zippable> Target for Zipper<T> {}

/// The methods of [`Target`], which seal it.
pub trait Start {
    /// Runs with static dispatch where it can.
    fn run_fastest<S: Run>(&mut self, strategy: &mut S, env: &mut Env) -> Step;

    /// Runs in a `Focus`.
    fn run_dynamic<S: Run>(&mut self, strategy: &mut S, env: &mut Env) -> Step;
}

impl<T: Zippable> Start for T {
    #[inline]
    fn run_fastest<S: Run>(&mut self, strategy: &mut S, env: &mut Env) -> Step {
        strategy.start(self, env)
    }

    fn run_dynamic<S: Run>(&mut self, strategy: &mut S, env: &mut Env) -> Step {
        let run = const {
            if S::NEED.is_never() {
                direct::<S, T>
            } else {
                where_needed::<S, T>
            }
        };
        run(strategy, self, env)
    }
}

impl<T: Zippable> Start for Zipper<T> {
    fn run_fastest<S: Run>(&mut self, strategy: &mut S, env: &mut Env) -> Step {
        self.run_dynamic(strategy, env)
    }

    fn run_dynamic<S: Run>(&mut self, strategy: &mut S, env: &mut Env) -> Step {
        let (tree, focus) = self.parts();
        Zipped::run(tree, focus, |focus| strategy.run(focus, env))
    }
}

/// The default of [`Run::start`].
///
/// The function is chosen inside a constant, so the others are never instantiated. Behind an `if`,
/// rustc would still walk them, and through them the whole grammar.
#[inline]
pub(super) fn start<S: Run, T: Zippable>(strategy: &mut S, tree: &mut T, env: &mut Env) -> Step {
    let run = const {
        match (S::NEED.is_never(), is_small::<T>()) {
            (true, true) => typed::<S, T>,
            (true, false) => direct::<S, T>,
            (false, _) => where_needed::<S, T>,
        }
    };
    run(strategy, tree, env)
}

#[inline]
fn typed<S: Run, T: Zippable>(strategy: &mut S, tree: &mut T, env: &mut Env) -> Step {
    at_root(tree, |root| strategy.run(root, env))
}

fn direct<S: Run, T: Zippable>(strategy: &mut S, tree: &mut T, env: &mut Env) -> Step {
    at_root(tree, |root| strategy.run(&mut root.focus(), env))
}

fn where_needed<S: Run, T: Zippable>(strategy: &mut S, tree: &mut T, env: &mut Env) -> Step {
    if !strategy.needs_zipper() {
        return direct(strategy, tree, env);
    }
    let mut tree = Tree::new(Root::Unique(tree));
    Zipped::run(&mut tree, SlotId::ROOT, |focus| strategy.run(focus, env))
}

#[inline]
fn at_root<T: Zippable>(tree: &mut T, job: impl FnOnce(&mut T::Node) -> Step) -> Step {
    let shared = shared(tree);
    let step = job(T::__node_mut(tree));
    share_again(tree, shared, step);
    step
}
