//! Nothing overflows a 2 MiB stack on a tree that is a million levels deep.
//!
//! An unoptimised build takes kilobytes of stack a level, so a million levels would cost minutes and
//! gigabytes. It uses fewer, still many times what would fit. `--release` uses the million.

mod copies;
mod large;
mod updates;

use std::sync::{Mutex, PoisonError};
use std::thread;

use ztrategic::drop_deep;
use ztrategic::prelude::*;

const DEPTH: usize = if cfg!(debug_assertions) {
    40_000
} else {
    1_000_000
};

#[derive(Clone, Zippable)]
enum Chain {
    Link(Box<Chain>),
    End(u32),
}
use Chain::{End, Link};

/// Runs `test` on a small stack. Tests take turns, because each needs much memory.
fn on_a_small_stack(test: impl FnOnce() + Send + 'static) {
    static TURN: Mutex<()> = Mutex::new(());
    let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    thread::Builder::new()
        .stack_size(2 << 20)
        .spawn(test)
        .unwrap()
        .join()
        .unwrap();
}

fn on_a_deep_chain(test: fn(Chain)) {
    on_a_small_stack(move || test((0..DEPTH).fold(End(0), |rest, _| Link(Box::new(rest)))));
}

fn end(mut chain: &Chain) -> u32 {
    loop {
        match chain {
            Link(rest) => chain = rest,
            End(n) => return *n,
        }
    }
}

/// Raises the number at the end to `goal`, once.
fn raise(goal: u32) -> impl Strategy {
    tp::mono(move |&n: &u32| (n < goal).then_some(goal))
}

macro_rules! rewrites {
    ($($name:ident: |$step:ident| $strategy:expr;)*) => {$(
        mod $name {
            use super::*;

            #[test]
            fn directly() {
                on_a_deep_chain(|mut chain| {
                    let $step = raise(1);
                    assert_eq!(($strategy.apply(&mut chain), end(&chain)), (Outcome::Changed, 1));
                    drop_deep(chain);
                });
            }

            #[test]
            fn in_a_zipper() {
                on_a_deep_chain(|chain| {
                    let ($step, mut zipper) = (raise(1), Zipper::new(chain));
                    assert_eq!(($strategy.apply(&mut zipper), end(zipper.tree())), (Outcome::Changed, 1));
                });
            }
        }
    )*};
}

rewrites! {
    full_td: |step| tp::full_td(step);
    full_bu: |step| tp::full_bu(step);
    once_td: |step| tp::once_td(step);
    once_bu: |step| tp::once_bu(step);
    stop_td: |step| tp::stop_td(step);
    stop_bu: |step| tp::stop_bu(step);
    some_td: |step| tp::some_td(step);
    some_bu: |step| tp::some_bu(step);
    down_up_mirrored: |step| tp::down_up(tp::id(), step).mirrored();
    innermost: |step| tp::innermost(step);
    outermost: |step| tp::outermost(step);
    breadth_first: |step| tp::breadth_first(step);
    recursive: |step| tp::recursive(step, |step, this| step.choice(tp::one(this)).boxed());
    undone: |step| tp::test(tp::once_td(raise(2))).seq(tp::once_td(step));
    upwards: |step| tp::once_td(tp::full_up(step).on::<u32>());
}

macro_rules! queries {
    ($($name:ident: |$step:ident| $query:expr;)*) => {$(
        #[test]
        fn $name() {
            on_a_deep_chain(|chain| {
                let zipper = Zipper::new(chain);
                let $step = tu::mono(|&n: &u32| Some(n as usize + 1));
                assert_eq!($query.apply(zipper.tree()), 1);
                let $step = tu::mono_z(|_: &u32, z| Some(z.depth()));
                assert_eq!($query.apply(&zipper), DEPTH + 1);
            });
        }
    )*};
}

queries! {
    query_full_td: |step| tu::full_td(step);
    query_full_bu: |step| tu::full_bu(step);
    query_once_td: |step| tu::once_td(step);
    query_once_bu: |step| tu::once_bu(step);
    query_stop_td: |step| tu::stop_td(step);
    query_stop_bu_mirrored: |step| tu::stop_bu(step).mirrored();
    query_breadth_first: |step| tu::breadth_first(step);
    query_recursive: |step| tu::recursive(step, |step, this| step.choice(tu::one(this)).boxed());
    query_upwards: |step| tu::once_td(tu::full_up(step).on::<u32>());
}

attr! {
    synthesized fn height(z) -> usize {
        Link(rest) => height(rest) + 1,
        End(ref n) => *n as usize,
    }

    #[start(0)]
    inherited fn level(z) -> usize {
        rest in parent @ Link(rest) => level(parent) + 1,
    }
}

#[test]
fn attributes_and_their_invalidation() {
    on_a_deep_chain(|chain| {
        let mut zipper = Zipper::new(chain);
        assert_eq!(height(zipper.cursor()), DEPTH);
        while zipper.first_child().is_ok() {}
        assert_eq!(
            (level(zipper.cursor()), zipper.path().len()),
            (DEPTH, DEPTH + 1)
        );

        zipper.set(5_u32).unwrap();
        assert_eq!(zipper.stats()["height"].invalidations, DEPTH as u64 + 1);
        assert_eq!(height(zipper.root().cursor()), DEPTH + 5);

        drop_deep(zipper.child(0).unwrap().set(End(0)).unwrap());
        assert_eq!(zipper.stats()["level"].invalidations, DEPTH as u64);
        assert_eq!(
            (level(zipper.cursor()), height(zipper.root().cursor())),
            (1, 1)
        );
    });
}

/// At the full depth this ends only if an edit does not go over all its ancestors after each such read.
#[test]
fn every_level_is_rewritten_from_a_value_at_the_top() {
    #[derive(Clone, Zippable)]
    struct Level(u32, Option<Box<Level>>);

    attr! {
        synthesized fn goal(z) -> Option<u32> = z.root().child(0)?.get::<u8>().copied().map(u32::from);
    }

    on_a_small_stack(|| {
        let levels = (1..DEPTH).fold(Level(0, None), |rest, _| Level(0, Some(Box::new(rest))));
        let mut tree = (7_u8, levels);
        tp::full_td(tp::mono_z(|_: &u32, z: Cursor| goal(z))).apply(&mut tree);
        let raised = tu::full_td(tu::mono(|&n: &u32| n == 7)).count(&tree);
        drop_deep(tree);
        assert_eq!(raised, DEPTH);
    });
}
