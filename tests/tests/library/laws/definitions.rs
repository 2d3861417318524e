//! Tuned traversals agree with their definitions from the primitives, and end in normal forms.

use ztrategic::prelude::*;
use ztrategic::tp::{all, all_down, all_right, attempt, one, one_down, one_right, recursive, some};
use ztrategic_tests::grammar::lookup;
use ztrategic_tests::plan::{self, Plan};
use ztrategic_tests::random::{Random, cases};
use ztrategic_tests::rules::{Refusal, take_calls};
use ztrategic_tests::tree::Exp;

type Boxed = tp::Boxed<'static, Refusal>;

fn tree(random: &mut Random) -> Exp {
    let size = if random.one_in(25) {
        800
    } else {
        1 + random.below(30)
    };
    random.exp(size)
}

fn same(tuned: fn(Boxed) -> Boxed, plain: fn(Boxed) -> Boxed, every_call: bool) {
    cases(75, |random| {
        let (tree, step) = (tree(random), Plan::pure_step(random));
        let [tuned, plain] = [tuned, plain].map(|traversal| {
            let mut tree = tree.clone();
            let outcome = traversal(step.build()).try_apply(&mut tree);
            let mut calls = take_calls();
            calls.retain(|call| every_call || call.fired);
            (outcome, tree, calls)
        });
        assert_eq!(tuned, plain, "{step:?} on {tree:?}");
    });
}

macro_rules! definitions {
    ($($name:ident: $tuned:ident $(.$way:ident())? = |$s:ident, $this:ident| $plain:expr;)*) => {$(
        #[test]
        fn $name() {
            same(
                |step| tp::$tuned(step)$(.$way())?.boxed(),
                |step| recursive(step, |$s, $this| $plain.boxed()).boxed(),
                stringify!($tuned) != "innermost",
            );
        }
    )*};
}

definitions! {
    full_td: full_td = |s, this| attempt(s).seq(all(this));
    full_bu: full_bu = |s, this| all(this).seq(attempt(s));
    once_td: once_td = |s, this| s.choice(one(this));
    once_bu: once_bu = |s, this| one(this).choice(s);
    stop_td: stop_td = |s, this| s.choice(all(this));
    some_td: some_td = |s, this| s.choice(some(this));
    some_bu: some_bu = |s, this| some(this).choice(s);
    innermost: innermost = |s, this| all(this).seq(attempt(s.and_then(this)));

    the_papers_full_td: full_td = |s, this| s.seq(all_down(this)).seq(all_right(this));
    the_papers_full_bu: full_bu.mirrored() = |s, this| all_right(this).seq(all_down(this)).seq(s);
    the_papers_once_td: once_td = |s, this| s.choice(one_down(this)).choice(one_right(this));
    the_papers_once_bu: once_bu.mirrored() = |s, this| one_right(this).choice(one_down(this)).choice(s);
}

#[test]
fn stop_bu() {
    same(
        |step| tp::stop_bu(step).boxed(),
        |step| attempt(tp::some_bu(step)).boxed(),
        true,
    );
}

#[test]
fn normal_forms_are_those_of_repeating_one_rewrite() {
    cases(200, |random| {
        let (tree, step) = (random.exp(25), Plan::pure_step(random));
        let run = |plan: Plan| {
            let mut tree = tree.clone();
            (plan.build().try_apply(&mut tree), tree)
        };
        let step = || step.clone();
        assert_eq!(
            run(plan::innermost(step())),
            run(plan::repeat(plan::once_bu(step())))
        );
        assert_eq!(
            run(plan::outermost(step())),
            run(plan::repeat(plan::once_td(step())))
        );
    });
}

#[test]
fn memoising_changes_no_result() {
    cases(75, |random| {
        let (tree, step) = (random.exp(12), Plan::pure_step(random));
        let trees = vec![tree.clone(), random.exp(12), tree];
        let normalise = || tp::innermost(step.build());
        let (mut plain, mut memoised) = (trees.clone(), trees);
        assert_eq!(
            tp::full_td(normalise().on::<Exp>()).try_apply(&mut plain),
            tp::full_td(normalise().memoised::<Exp>()).try_apply(&mut memoised)
        );
        assert_eq!(plain, memoised);
    });
}

/// Replaces a variable by its value, once that is a number.
fn inline(exp: &Exp, z: Cursor<'_>) -> Option<Exp> {
    let Exp::Var(name) = exp else { return None };
    let value = lookup(z, *name)?.get();
    value.filter(|value| matches!(value, Exp::Num(_))).cloned()
}

#[test]
fn normalising_leaves_no_redex() {
    cases(75, |random| {
        let tree = if random.one_in(25) {
            random.spine(150).0
        } else {
            tree(random)
        };
        let (pure, context) = (Plan::pure_step(random), random.below(4));
        let step = || match context {
            0 => pure.build(),
            1 => pure
                .clone()
                .choice(plan::copy())
                .choice(plan::dedup())
                .build(),
            2 => pure
                .build()
                .choice(plan::fold().build())
                .adhoc_z(inline)
                .boxed(),
            _ => plan::arms()
                .choice(plan::copy())
                .build()
                .adhoc_z(inline)
                .boxed(),
        };
        for mut normalise in [tp::innermost(step()).boxed(), tp::outermost(step()).boxed()] {
            let (mut bare, mut zipper) = (tree.clone(), Zipper::new(tree.clone()));
            assert_eq!(
                normalise.try_apply(&mut bare),
                normalise.try_apply(&mut zipper)
            );
            assert_eq!(&bare, zipper.tree());
            assert_eq!(
                tp::once_td(step()).try_apply(&mut bare),
                Ok(Outcome::Failed)
            );
        }
        take_calls();
    });
}
