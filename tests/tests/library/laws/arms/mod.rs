//! An arm of `rule!` or `splice!` does what the same rule does as a plain function.

mod rules;
mod tree;

use std::collections::BTreeSet;

use ztrategic::prelude::*;
use ztrategic_tests::random::{Random, cases};

use rules::{TWINS, Twins};
use tree::{Term, term};

attr! {
    #[combine]
    synthesized fn numbers(z) -> Vec<i8> {
        ref n: i8 => vec![*n],
    }
}

type Step = tp::Boxed<'static>;

/// Ways to run a step. Each takes its own path through an arm.
const TRAVERSALS: [fn(Step) -> Step; 5] = [
    |step| tp::innermost(step).boxed(),
    |step| tp::full_bu(step).boxed(),
    |step| tp::at_once(step).boxed(),
    |step| tp::innermost(step.and_then(tp::id())).boxed(),
    |step| tp::test(tp::innermost(step)).boxed(),
];

fn some_twins(random: &mut Random) -> Vec<Twins> {
    let mut twins = TWINS.to_vec();
    random.shuffle(&mut twins);
    twins.truncate(1 + random.below(TWINS.len()));
    twins
}

fn arms(twins: &[Twins]) -> Step {
    tp::choice_of(twins.iter().map(|(_, arm, _)| arm())).boxed()
}

fn functions(twins: &[Twins]) -> Step {
    tp::choice_of(twins.iter().map(|(.., function)| function())).boxed()
}

#[test]
fn the_trees_are_equal() {
    cases(400, |random| {
        let (twins, traversal) = (some_twins(random), random.pick(&TRAVERSALS));
        let seed = random.below(1 << 30) as u64;
        let tree = || term(&mut Random::new(seed), 4);
        let mut expected = tree();
        traversal(functions(&twins)).apply(&mut expected);

        // A clone shares its counted pointers with the original.
        let original = tree();
        for mut direct in [tree(), original.clone()] {
            traversal(arms(&twins)).apply(&mut direct);
            assert_eq!(direct, expected);
        }
        let mut zipper = Zipper::new(if random.one_in(2) {
            tree()
        } else {
            original.clone()
        });
        _ = numbers(zipper.cursor());
        traversal(arms(&twins)).apply(&mut zipper);
        assert_eq!((zipper.tree(), original), (&expected, tree()));
        assert_eq!(
            numbers(zipper.cursor()),
            numbers(Zipper::new(expected).cursor())
        );
    });
}

#[test]
fn innermost_leaves_no_redex() {
    cases(400, |random| {
        let (twins, mut tree) = (some_twins(random), term(random, 4));
        tp::innermost(arms(&twins)).apply(&mut tree);
        assert_eq!(
            tp::once_td(functions(&twins)).apply(&mut tree),
            Outcome::Failed
        );
    });
}

#[test]
fn the_random_trees_have_a_redex_for_every_arm() {
    let mut unused = BTreeSet::from_iter(0..TWINS.len());
    cases(400, |random| {
        let tree: Term = term(random, 4);
        unused.retain(|&index| {
            !tp::once_td(TWINS[index].1())
                .apply(&mut tree.clone())
                .changed()
        });
    });
    assert_eq!(
        Vec::from_iter(unused.iter().map(|&index| TWINS[index].0)),
        [""; 0]
    );
}
