//! What a strategy can be applied to, and the choice of place.

use std::marker::PhantomData;

use super::focus::FocusMut;
use super::place::RunMut;
use super::sharing::cross;
use super::typed_place::TypedMut;
use super::zipped::Zipped;
use crate::attribute::cache::{Cache, Inputs};
use crate::engine::{Env, Guide, Habits, Step};
use crate::node::{
    As, Dispatch, NodeOf, NodeRef, Pointers, Rooted, ShapeOf, Sought, Type, Zippable,
};
use crate::tree::{Root, SlotId, Tree};
use crate::zipper::Zipper;

/// What a strategy rewrites: any [`Zippable`] tree, or the focus of a [`Zipper`].
///
/// A bare tree is rewritten in place. If the strategy reads attributes, they are cached for that
/// one run; a zipper keeps them between runs.
#[diagnostic::on_unimplemented(
    message = "a strategy cannot be applied to `{Self}`",
    note = "pass `&mut tree` for a tree that derives `Zippable`, or `&mut zipper`",
    note = "for a described tree, pass the description's `view_mut(&mut tree)`"
)]
pub trait Target: StartMut {}

#[diagnostic::do_not_recommend]
impl<T: Zippable> Target for T {}
impl<T: Zippable> Target for Zipper<T> {}

/// The methods of [`Target`], which seal it.
pub trait StartMut {
    /// The type of the whole tree's root.
    fn root_type(&self) -> &'static Type;

    /// The node that a strategy starts at.
    fn start_node(&self) -> NodeRef<'_>;

    /// Runs with static dispatch where it can.
    fn run_fastest<S: RunMut>(&mut self, strategy: &mut S, env: &mut Env) -> Step;

    /// Runs in a place that a monitor can watch.
    fn run_dynamic<S: RunMut>(&mut self, strategy: &mut S, env: &mut Env) -> Step;
}

impl<T: Zippable> StartMut for T {
    fn start_node(&self) -> NodeRef<'_> {
        NodeRef::of(self)
    }

    fn root_type(&self) -> &'static Type {
        T::Adaptor::NODE
    }

    #[inline]
    fn run_fastest<S: RunMut>(&mut self, strategy: &mut S, env: &mut Env) -> Step {
        strategy.start(self, env)
    }

    fn run_dynamic<S: RunMut>(&mut self, strategy: &mut S, env: &mut Env) -> Step {
        let run = const {
            match (S::NEED.is_never(), Dispatch::of::<T>().watched()) {
                (true, Dispatch::Tailored) => typed::<S, T, true, true>,
                (true, _) => direct::<S, T>,
                (false, _) => where_needed::<S, T>,
            }
        };
        run(strategy, self, env)
    }
}

impl<T: Zippable> StartMut for Zipper<T> {
    fn start_node(&self) -> NodeRef<'_> {
        self.cursor().shape
    }

    fn root_type(&self) -> &'static Type {
        T::Adaptor::NODE
    }

    fn run_fastest<S: RunMut>(&mut self, strategy: &mut S, env: &mut Env) -> Step {
        self.run_dynamic(strategy, env)
    }

    fn run_dynamic<S: RunMut>(&mut self, strategy: &mut S, env: &mut Env) -> Step {
        let (tree, focus) = self.parts();
        Zipped::run(tree, focus, |focus| strategy.run(focus, env))
    }
}

/// The default of [`RunMut::start`].
///
/// The function is chosen inside a constant, so the others are never instantiated. Behind an `if`,
/// rustc would still walk them, and through them the whole grammar.
#[inline]
pub(crate) fn start<S: RunMut, T: Zippable>(strategy: &mut S, tree: &mut T, env: &mut Env) -> Step {
    let run = const {
        match (S::NEED.is_never(), Dispatch::of::<T>()) {
            (true, Dispatch::Typed) => typed::<S, T, false, false>,
            (true, Dispatch::Tailored) => typed::<S, T, true, false>,
            (true, Dispatch::Shared) => direct::<S, T>,
            (false, _) => where_needed::<S, T>,
        }
    };
    run(strategy, tree, env)
}

#[inline]
fn typed<S: RunMut, T: Zippable, const TOP: bool, const WATCHING: bool>(
    strategy: &mut S,
    tree: &mut T,
    env: &mut Env,
) -> Step {
    env.copies = strategy.habits().has(Habits::IN_PLACE);
    match unshared(tree) {
        Some(root) => strategy.run(
            &mut TypedMut::<_, ShapeOf<T>, TOP, WATCHING>(root, PhantomData),
            env,
        ),
        None => direct(strategy, tree, env),
    }
}

/// The root node, unless it is behind a shared pointer.
#[inline(always)]
fn unshared<T: Zippable>(tree: &mut T) -> Option<&mut NodeOf<T>> {
    if const { T::Adaptor::COUNTED } && T::Adaptor::is_shared(tree) {
        return None;
    }
    let root = (tree as &mut dyn Rooted).root_mut(Pointers::Unshare).node();
    Some(root.expect("it is not shared").typed())
}

fn direct<S: RunMut, T: Zippable>(strategy: &mut S, tree: &mut T, env: &mut Env) -> Step {
    env.copies = strategy.habits().has(Habits::IN_PLACE);
    at_root(tree, env, &mut |focus, env| strategy.run(focus, env))
}

fn where_needed<S: RunMut, T: Zippable>(strategy: &mut S, tree: &mut T, env: &mut Env) -> Step {
    if !strategy.needs_zipper() {
        return direct(strategy, tree, env);
    }
    in_zipper(strategy, tree, Inputs::new(), env)
}

/// Runs in a zipper that is made for this run.
#[inline]
pub(in crate::engine) fn in_zipper<S: RunMut>(
    strategy: &mut S,
    tree: &mut dyn Rooted,
    inputs: Inputs,
    env: &mut Env,
) -> Step {
    let mut tree = Tree::<Cache, _>::new(Root::Unique(tree));
    tree.cache.inputs = inputs;
    Zipped::run(&mut tree, SlotId::ROOT, |focus| strategy.run(focus, env))
}

fn at_root(
    tree: &mut dyn Rooted,
    env: &mut Env,
    job: &mut dyn FnMut(&mut FocusMut<'_>, &mut Env) -> Step,
) -> Step {
    match tree.root_mut(Pointers::IfShared) {
        Sought::Node(root) => job(&mut FocusMut::Direct(root), env),
        Sought::Pointer(pointer) => cross(pointer, Guide::children(), env, job).0,
    }
}
