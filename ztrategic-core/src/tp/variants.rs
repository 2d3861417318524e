//! Every tree that is one step away.

use std::iter::FusedIterator;
use std::{fmt, mem};

use crate::engine::Env;
use crate::engine::rewriting::{Choices, Monitor, RunMut, Zipped};
use crate::node::{NodeRef, Path, Zippable, clone_deep};
use crate::zipper::Zipper;

/// A tree that is one step away from another.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Variant<T> {
    /// The new tree.
    pub tree: T,
    /// The rule that made it, or the first of those that did.
    pub rule: String,
    /// Where that rule fired.
    pub path: Path,
}

/// The iterator of [`Strategy::variants`](super::Strategy::variants).
#[must_use = "iterators are lazy"]
pub struct Variants<S, T: Zippable> {
    strategy: S,
    /// The original, focused on the node to try. `None` at the end.
    zipper: Option<Zipper<T>>,
    /// The alternatives to take there next.
    choices: Choices,
}

fn copy<T: Zippable>(tree: &T) -> T {
    clone_deep(NodeRef::of(tree), || tree.clone())
}

impl<S: RunMut, T: Zippable> Variants<S, T> {
    pub(super) fn new(strategy: S, tree: &T) -> Self {
        Self {
            strategy,
            zipper: Some(Zipper::new(copy(tree))),
            choices: Choices::default(),
        }
    }
}

impl<S: RunMut, T: Zippable> Iterator for Variants<S, T> {
    type Item = Variant<T>;

    fn next(&mut self) -> Option<Variant<T>> {
        loop {
            let zipper = self.zipper.as_mut()?;
            let mut env = Env::monitored(Monitor::choosing(mem::take(&mut self.choices)));

            let mut tree = None;
            let (whole, focus) = zipper.parts();
            Zipped::run(whole, focus, |focus| {
                _ = focus.transaction(&mut env, |focus, env| {
                    let step = self.strategy.run(focus, env);
                    if step.changed() && !step.ended() {
                        let whole = &mut *focus.zipped().tree;
                        whole.make_whole();
                        tree = whole.nodes.whole().downcast_ref().map(copy);
                    }
                    (step, false)
                });
            });

            let monitor = env.monitor?;
            self.choices = monitor.choices?;
            if !self.choices.backtrack() && !advance(zipper) {
                self.zipper = None;
            }
            if let (Some(tree), Some((rule, path))) = (tree, monitor.first.flatten()) {
                let rule = rule.to_string();
                return Some(Variant { tree, rule, path });
            }
        }
    }
}

/// Moves to the next node, top-down and left to right.
fn advance<T: Zippable>(zipper: &mut Zipper<T>) -> bool {
    if zipper.first_child().is_ok() {
        return true;
    }
    while zipper.right().is_err() {
        if zipper.parent().is_err() {
            return false;
        }
    }
    true
}

impl<S: RunMut, T: Zippable> FusedIterator for Variants<S, T> {}

impl<S, T: Zippable> fmt::Debug for Variants<S, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Variants").finish_non_exhaustive()
    }
}
