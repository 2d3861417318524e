//! The variants of a tree are what the step makes at some node, with its alternatives in some order.

use std::collections::HashSet;

use ztrategic::prelude::*;
use ztrategic_tests::plan::{self, Plan};
use ztrategic_tests::random::{Random, cases};
use ztrategic_tests::reference::results;
use ztrategic_tests::rules::{Rule, plain, take_calls};
use ztrategic_tests::tree::{Exp, add, neg};

/// Each rule stands for a step with alternatives of its own, which [`meaning`] spells out.
fn leaf(rule: Rule) -> tp::Boxed<'static> {
    match rule {
        Rule::Fold | Rule::Prune => tp::mono(plain::unwrap).adhoc(plain::fold).boxed(),
        Rule::Arms | Rule::Observe => tp::mono(rule! { |exp: Exp|
            _ => plain::arms(exp)?,
            _ => plain::fold(exp)?,
        })
        .boxed(),
        Rule::Unwrap | Rule::Inspect => tp::mono(plain::unwrap).boxed(),
        Rule::Halve | Rule::Reject => tp::mono(plain::halve).boxed(),
        Rule::Untag => tp::mono(plain::untag).boxed(),
        Rule::Flatten => tp::splice(plain::flatten).boxed(),
        Rule::Copy => {
            tp::mono_z(|exp: &Exp, z| plain::copy(exp, z.right().and_then(Cursor::get), z.depth()))
                .boxed()
        }
        Rule::Dedup => {
            tp::splice_z(|exp: &Exp, z| plain::dedup(exp, z.left().and_then(Cursor::get))).boxed()
        }
    }
}

fn meaning(rule: Rule) -> Plan {
    match rule {
        Rule::Fold | Rule::Prune => plan::fold().choice(plan::unwrap()),
        Rule::Arms | Rule::Observe => plan::arms().choice(plan::fold()),
        Rule::Inspect => plan::unwrap(),
        Rule::Reject => plan::halve(),
        other => Plan::Rule(other),
    }
}

/// Steps that often succeed, among guards and vetoes.
fn step(random: &mut Random, height: usize) -> Plan {
    let part = |random: &mut Random| step(random, height - 1);
    match random.below(if height == 0 { 4 } else { 12 }) {
        0 => Plan::pure_step(random).choice(plan::once_bu(Plan::pure_step(random))),
        1 => plan::once_td(Plan::pure_step(random)),
        2 => plan::one(plan::once_bu(plan::halve()).choice(plan::arms())),
        3 => Plan::random(random, 2),
        4 | 5 => part(random).choice(part(random)),
        6 => part(random).and_then(plan::not(part(random))),
        7 => plan::test(part(random)).and_then(part(random)),
        8 => part(random).and_then(part(random)),
        9 => plan::guarded(part(random), part(random), part(random)),
        10 => plan::attempt(part(random)).seq(part(random)),
        _ => Plan::Binary(
            plan::Binary::ChoiceOf,
            Box::new([part(random), part(random)]),
        ),
    }
}

/// A small tree with many redexes, some of them for several rules.
fn tree(random: &mut Random) -> Exp {
    let part = |random: &mut Random| match random.below(6) {
        0 => Exp::List(vec![Exp::Var('a')]),
        1 => add(Exp::Num(random.number()), Exp::Num(0)),
        2 => neg(neg(Exp::Num(random.number()))),
        3 => Exp::Num(2 * random.below(3) as i64),
        _ => random.exp(3),
    };
    Exp::List((0..=random.below(3)).map(|_| part(random)).collect())
}

#[test]
fn variants_are_the_results_under_every_choice() {
    let mut several = 0;
    cases(600, |random| {
        let (tree, plan) = (tree(random), step(random, 2));
        let meant = plan.map(meaning);
        let expected: Option<Vec<_>> = tree
            .paths()
            .iter()
            .map(|path| results(&meant, &tree, path))
            .collect();
        let Some(expected) = expected else { return };
        several += usize::from(
            expected
                .iter()
                .any(|trees| trees.iter().any(|tree| *tree != trees[0])),
        );
        let found: HashSet<_> = plan
            .build_with(leaf)
            .variants(&tree)
            .map(|variant| variant.tree)
            .collect();
        assert_eq!(
            found,
            expected.into_iter().flatten().collect(),
            "{plan:?} on {tree:?}"
        );
        take_calls();
    });
    assert!(
        several > 50,
        "only {several} cases had different results at one node"
    );
}

#[test]
fn best_by_keeps_the_first_of_the_cheapest_results() {
    let mut kept = 0;
    cases(600, |random| {
        let (tree, plan) = (tree(random), step(random, 2));
        let Some(results) = results(&plan.map(meaning), &tree, &[]) else {
            return;
        };
        let least = results
            .iter()
            .map(Exp::size)
            .min()
            .filter(|&least| least < tree.size());
        let mut result = tree.clone();
        let outcome =
            tp::best_by(plan.build_with(leaf), |z| z.get().map(Exp::size)).apply(&mut result);
        let first = least.map(|least| {
            let mut variants = plan.build_with(leaf).variants(&tree);
            variants
                .find(|variant| variant.tree.size() == least)
                .unwrap()
                .tree
        });
        assert_eq!(
            &result,
            first.as_ref().unwrap_or(&tree),
            "{plan:?} on {tree:?}"
        );
        assert_eq!(outcome, least.map_or(Outcome::Failed, |_| Outcome::Changed));
        kept += usize::from(least.is_some());
        take_calls();
    });
    assert!(kept > 50, "only {kept} cases got cheaper");
}
