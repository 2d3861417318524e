//! Every place gives the tree, the outcome and the rule calls of the reference.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use ztrategic::prelude::*;
use ztrategic::tp::RunError;
use ztrategic_tests::grammar::size;
use ztrategic_tests::plan::{self, Plan, Traversal, Unary};
use ztrategic_tests::random::{Random, cases};
use ztrategic_tests::reference::{Ending, rewrite};
use ztrategic_tests::rules::{Call, Refusal, take_calls};
use ztrategic_tests::tree::{Exp, add};

type Run = (Ending, Exp, Vec<Call>);

/// Runs a strategy that is not boxed on a tree, where it is to make so many rewrites.
type Unboxed<'a> = &'a dyn Fn(&Exp, usize) -> Run;

pub fn bare(mut strategy: impl Strategy<Refusal>, tree: &Exp) -> Run {
    let mut tree = tree.clone();
    let ending = strategy
        .try_apply(&mut tree)
        .map_err(|error| error.path.into());
    (ending, tree, take_calls())
}

fn zipped(mut strategy: impl Strategy<Refusal>, tree: &Exp) -> Run {
    let mut zipper = Zipper::new(tree.clone());
    let ending = strategy
        .try_apply(&mut zipper)
        .map_err(|error| error.path.into());
    (ending, zipper.into_tree(), take_calls())
}

/// Also checks that the report counts `edits` rewrites.
pub fn monitored(strategy: impl Strategy<Refusal>, tree: &Exp, edits: usize) -> Run {
    let mut tree = tree.clone();
    let ending = match strategy.monitored().try_apply(&mut tree) {
        Ok(report) => {
            let fired: u64 = report.rules().map(|(_, count)| count).sum();
            assert_eq!(fired, edits as u64);
            Ok(report.outcome())
        }
        Err(RunError::Rule(error)) => Err(error.path.into()),
        Err(other) => panic!("{other}"),
    };
    (ending, tree, take_calls())
}

/// Compares the places with each other and with the reference, unless that would take long.
pub fn agree(plan: &Plan, tree: &Exp, unboxed: Option<Unboxed<'_>>) -> Option<Ending> {
    let sketch = tree.sketch(usize::MAX);
    let reference = rewrite(plan, tree, &[], 5_000 * tree.size().min(400));
    let mut expected_calls = take_calls();
    let (history, expected) = reference?;

    let boxed = bare(plan.build(), tree);
    let (ending, result, mut calls) = boxed.clone();
    assert_eq!(ending, expected, "{plan:?} on {tree:?}");
    assert_eq!(result, history.tree, "{plan:?} on {tree:?}");
    if plan.has(Unary::Innermost) || plan.has(Unary::Outermost) {
        // These leave out calls that they know to be in vain.
        calls.retain(|call| call.fired);
        expected_calls.retain(|call| call.fired);
    }
    assert_eq!(calls, expected_calls, "{plan:?} on {tree:?}");
    if ending != Ok(Outcome::Changed) && ending.is_ok() {
        assert_eq!(&result, tree, "{plan:?}");
    }

    assert_eq!(zipped(plan.build(), tree), boxed, "in a zipper, {plan:?}");
    assert_eq!(
        monitored(plan.build(), tree, history.edits()),
        boxed,
        "monitored, {plan:?}"
    );
    if let Some(unboxed) = unboxed {
        assert_eq!(unboxed(tree, history.edits()), boxed, "unboxed, {plan:?}");
    }
    assert_eq!(tree.sketch(usize::MAX), sketch, "a shared subtree changed");
    Some(ending)
}

#[test]
fn random_strategies_agree_with_the_reference() {
    let mut endings = Vec::new();
    cases(3000, |random| {
        let size = 1 + random.below(20);
        let (tree, plan) = (random.exp(size), Plan::random(random, 3));
        let plan = match random.one_in(2) {
            true => Plan::Traversal(random.pick(Traversal::ALL), Box::new(plan), false),
            false => plan,
        };
        endings.extend(agree(&plan, &tree, None).map(Result::ok));
    });
    for kind in [
        Some(Outcome::Failed),
        Some(Outcome::Unchanged),
        Some(Outcome::Changed),
        None,
    ] {
        let count = endings.iter().filter(|&&ending| ending == kind).count();
        assert!(count > 20, "only {count} cases end in {kind:?}");
    }
}

fn large(random: &mut Random) -> Exp {
    Exp::List((0..60).map(|_| random.exp(16)).collect())
}

#[test]
fn random_traversals_agree_with_the_reference_on_large_trees() {
    let mut compared = 0;
    cases(16, |random| {
        let (tree, step) = (large(random), Box::new(Plan::random(random, 2)));
        let plan = Plan::Traversal(random.pick(Traversal::ALL), step, random.one_in(4));
        compared += usize::from(agree(&plan, &tree, None).is_some());
    });
    assert!(compared >= 10, "only {compared} cases were compared");
}

/// A zipper takes a deep tree apart while it edits, which no rule or attribute may notice.
#[test]
fn random_traversals_agree_with_the_reference_on_deep_trees() {
    let mut compared = 0;
    cases(30, |random| {
        let levels = 40 + random.below(60);
        let tree = add(random.spine(levels).0, random.spine(45).0);
        let asking = random.pick(&[
            plan::observe(),
            plan::observe(),
            plan::inspect(),
            plan::copy(),
        ]);
        let extra = if random.one_in(2) {
            Plan::random(random, 2)
        } else {
            plan::halve()
        };
        let step = Plan::pure_step(random).seq(asking).seq(extra);
        let plan = match random.below(6) {
            0 => plan::down_up(step.clone(), step),
            1 => plan::full_bu(step.clone())
                .and_then(plan::fail())
                .choice(plan::full_td(step)),
            2 => plan::full_bu(plan::test(plan::some(plan::arms())).seq(step)),
            3 => plan::innermost(Plan::pure_step(random)).seq(plan::full_td(step)),
            _ => Plan::Traversal(
                random.pick(&Traversal::ALL[..2]),
                Box::new(step),
                random.one_in(3),
            ),
        };
        if !plan.has(Unary::Outermost) {
            compared += usize::from(agree(&plan, &tree, None).is_some());
        }
    });
    assert!(compared >= 20, "only {compared} cases were compared");
}

#[test]
fn a_panic_leaves_the_tree_that_an_error_does() {
    cases(24, |random| {
        let levels = random.pick(&[5, 60, 150]);
        let (tree, step) = (
            random.spine(levels).0,
            Plan::pure_step(random).seq(plan::copy()),
        );
        let (calls, undoable) = (random.below(3 * levels), random.one_in(3));
        let run = |panics: bool| {
            let mut left = (0..calls).map(|_| None);
            let stop = tp::mono(|_: &Exp| match left.next() {
                None if panics => resume_unwind(Box::new(())),
                next => next.ok_or("stop"),
            });
            let traversal = tp::down_up(step.build(), stop);
            let mut strategy = match undoable {
                true => traversal.and_then(tp::id()).boxed(),
                false => traversal.boxed(),
            };
            let mut zipper = Zipper::new(tree.clone());
            assert_eq!(size(zipper.cursor()), tree.size());
            _ = catch_unwind(AssertUnwindSafe(|| strategy.try_apply(&mut zipper)));
            assert_eq!(size(zipper.cursor()), zipper.tree().size());
            strategy = tp::full_bu(plan::fold().build()).boxed();
            strategy.try_apply(&mut zipper).unwrap();
            assert_eq!(size(zipper.cursor()), zipper.tree().size());
            zipper.into_tree()
        };
        assert_eq!(run(true), run(false));
    });
}

macro_rules! with_static_dispatch {
    ($($name:ident: $strategy:expr;)*) => {$(
        #[test]
        fn $name() {
            let plan = {
                use ztrategic_tests::plan::*;
                $strategy
            };
            let unboxed = |tree: &Exp, _| {
                use {tp::*, ztrategic_tests::rules::*};
                bare($strategy, tree)
            };
            cases(40, |random| {
                let size = 1 + random.below(25);
                assert!(agree(&plan, &random.exp(size), Some(&unboxed)).is_some());
            });
            // The reference starts `outermost` from the root after each rewrite.
            if !plan.has(Unary::Outermost) {
                cases(1, |random| assert!(agree(&plan, &large(random), Some(&unboxed)).is_some()));
            }
        }
    )*};
}

with_static_dispatch! {
    static_full_td: full_td(fold().choice(arms()).choice(halve()));
    static_full_td_with_skips: full_td(prune().seq(unwrap()).seq(untag()));
    static_full_td_with_errors: full_td(halve().choice(reject()));
    static_full_bu: full_bu(repeat(arms().choice(unwrap())).seq(flatten()));
    static_full_bu_on_tags: full_bu(untag());
    static_once_td: once_td(arms().choice(flatten())).seq(once_td(untag()));
    static_once_bu: once_bu(fold().choice(untag()));
    static_stop_td: stop_td(prune().choice(arms()));
    static_stop_bu: stop_bu(halve().choice(unwrap()));
    static_stop_bu_with_idle_success: stop_bu(attempt(fold()));
    static_some_td: some_td(not(fold()).and_then(one(halve())));
    static_some_bu: some_bu(fold()).choice(some_bu(untag()));
    static_down_up: down_up(prune().choice(arms()), fold().choice(reject()));
    static_mirrored: full_bu(fold().choice(halve())).mirrored().seq(once_td(arms()).mirrored());
    static_layers: full_td(some(unwrap()).choice(one(halve())).choice(all(fold())));
    static_undo: full_td(guarded(arms(), some(fold()), test(full_td(unwrap()))));
    static_nested: full_td(once_bu(untag()).and_then(all_down(id())));
    static_two_passes: full_td(copy().choice(dedup())).seq(full_bu(fold()));
    static_innermost: innermost(fold().choice(arms()).choice(unwrap()).choice(flatten()));
    static_innermost_of_arms: innermost(arms());
    static_innermost_on_leaves: innermost(halve().choice(untag()));
    static_outermost: outermost(arms().choice(fold()).choice(unwrap()).choice(flatten()));
}
