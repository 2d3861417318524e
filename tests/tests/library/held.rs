//! A tree that something else holds too is cloned only along the way to a change.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use ztrategic::prelude::*;

thread_local!(static CLONES: Cell<usize> = const { Cell::new(0) });

#[derive(Debug, PartialEq, Zippable)]
enum Tree {
    Leaf(u32),
    Fork(Arc<Tree>, Arc<Tree>),
    Wrap(u32, Box<Tree>),
}
use Tree::{Fork, Leaf, Wrap};

impl Clone for Tree {
    fn clone(&self) -> Self {
        CLONES.set(CLONES.get() + 1);
        match self {
            Leaf(n) => Leaf(*n),
            Fork(a, b) => Fork(a.clone(), b.clone()),
            Wrap(n, a) => Wrap(*n, a.clone()),
        }
    }
}

fn tree(first: u32, levels: u32) -> Tree {
    let Some(below) = levels.checked_sub(1) else {
        return Leaf(first);
    };
    Fork(
        tree(first, below).into(),
        tree(first + (1 << below), below).into(),
    )
}

#[test]
fn one_change_clones_one_path() {
    let by_function = || tp::mono(|n: &u32| (*n == 700).then_some(5000));
    let by_rule = || tp::mono(rule! { Leaf(700) => Leaf(5000) });
    for mut pass in [
        tp::full_bu(by_function()).boxed(),
        tp::full_td(by_rule()).boxed(),
        tp::innermost(by_rule()).boxed(),
        tp::once_td(by_function()).and_then(tp::id()).boxed(),
    ] {
        let old = Arc::new(tree(0, 10));
        let mut new = old.clone();
        assert_eq!(pass.apply(&mut new), Outcome::Changed);
        assert!(CLONES.take() <= 12);
        let changed = || tu::full_td(tu::mono(|n: &u32| *n == 5000));
        assert_eq!((changed().count(&old), changed().count(&new)), (0, 1));
    }
}

#[test]
fn an_undo_does_not_copy_what_a_rule_keeps() {
    let chain = || (0..300).fold(Leaf(0), |below, n| Wrap(n, below.into()));
    let mut new = chain();
    let pass = tp::full_bu(tp::mono(rule! { Wrap(n, below) => Wrap(n + 1, below) }));
    assert_eq!(pass.and_then(tp::fail()).apply(&mut new), Outcome::Failed);
    assert_eq!(new, chain());
    assert!(CLONES.get() <= 1000, "{} clones", CLONES.get());
}

#[test]
fn a_panic_leaves_the_other_owner_alone() {
    let old = Arc::new(tree(0, 4));
    let mut zipper = Zipper::new(old.clone());
    let pass = tp::full_td(tp::mono(|n: &u32| Some(100 / 9_u32.strict_sub(*n).max(1))));
    catch_unwind(AssertUnwindSafe(|| {
        pass.and_then(tp::id()).apply(&mut zipper)
    }))
    .unwrap_err();
    assert_eq!(*old, tree(0, 4));
    assert_eq!(tu::full_td(tu::mono(|_: &u32| true)).count(&zipper), 16);
}
