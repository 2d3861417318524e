//! Splices in long lists give what they give in short ones, with work in proportion to what changes.

use std::cell::Cell;

use ztrategic::prelude::*;
use ztrategic_tests::random::cases;

thread_local!(static WORK: Cell<usize> = const { Cell::new(0) });

fn tick() -> bool {
    WORK.set(WORK.get() + 1);
    true
}

#[derive(Debug, PartialEq, Zippable)]
struct Item(u32);

impl Clone for Item {
    fn clone(&self) -> Self {
        tick();
        Self(self.0)
    }
}

fn items(numbers: impl IntoIterator<Item = u32>) -> Vec<Item> {
    numbers.into_iter().map(Item).collect()
}

#[test]
fn a_normaliser_tries_again_only_what_is_new() {
    let step = || tp::splice! { Item(n) if tick() && *n > 0 => [Item(0), Item(n - 1)] };
    for (mut pass, in_zipper) in [
        (tp::innermost(step()).boxed(), false),
        (tp::outermost(step()).boxed(), false),
        (tp::innermost(step()).boxed(), true),
        (tp::outermost(step()).boxed(), true),
        (
            tp::innermost(
                tp::splice! { |_, _z| Item(n) if tick() && *n > 0 => [Item(0), Item(n - 1)] },
            )
            .boxed(),
            true,
        ),
    ] {
        let mut list = items([1000]);
        if in_zipper {
            let mut zipper = Zipper::new(list);
            pass.apply(&mut zipper);
            list = zipper.into_tree();
        } else {
            pass.apply(&mut list);
        }
        assert_eq!(list, items([0; 1001]));
        assert!(WORK.get() < 5000, "{} calls and clones", WORK.get());
        WORK.set(0);
    }
}

#[test]
fn an_undo_keeps_only_what_a_splice_removes() {
    let mut list = items(0..2000);
    let pass = tp::splice_z(|item: &Item, _| item.0.is_multiple_of(2).then(Vec::new));
    assert_eq!(pass.and_then(tp::fail()).apply(&mut list), Outcome::Failed);
    assert_eq!(list, items(0..2000));
    assert!(WORK.get() <= 2000, "{} clones", WORK.get());
}

#[test]
fn a_cursor_sees_each_splice_of_a_long_list() {
    cases(12, |random| {
        let old = Vec::from_iter((0..1500).map(|_| random.below(9) as u32));
        let (reads_all_at, is_undone) = (random.below(3000), random.one_in(3));
        let decide = |left: Option<u32>, n: u32, right: Option<u32>, index: usize| {
            (left < right).then(|| vec![n + 1; (index + n as usize) % 4])
        };
        let mut expected = Vec::new();
        for (at, &n) in old.iter().enumerate() {
            let new = decide(
                expected.last().copied(),
                n,
                old.get(at + 1).copied(),
                expected.len(),
            );
            expected.extend(new.unwrap_or(vec![n]));
        }
        let mut calls = 0;
        let pass = tp::splice_z(|&n: &u32, z| {
            calls += 1;
            let index = z.index().unwrap();
            if calls == reads_all_at {
                let all: &Vec<u32> = z.parent().unwrap().get().unwrap();
                assert_eq!(*all, [&expected[..index], &old[calls - 1..]].concat());
            }
            let [left, right] = [z.left(), z.right()].map(|z| z?.get().copied());
            decide(left, n, right, index)
        });
        let mut zipper = Zipper::new((0_u8, old.clone()));
        tp::child(1, pass)
            .and_then(tp::id().when(|_: &(u8, Vec<u32>)| !is_undone))
            .apply(&mut zipper);
        assert_eq!(zipper.tree().1, if is_undone { old } else { expected });
    });
}
