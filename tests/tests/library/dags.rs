//! `shared_once`, on trees that are graphs.

use std::rc::Rc;

use ztrategic::prelude::*;
use ztrategic_tests::random::{Random, cases};

#[derive(Clone, Debug, PartialEq, Zippable)]
enum Exp {
    Num(u64),
    Neg(Box<Exp>),
    Add(Rc<Exp>, Rc<Exp>),
}
use Exp::*;

fn doubling(levels: usize) -> Rc<Exp> {
    (0..levels).fold(Rc::new(Num(1)), |e, _| Rc::new(Add(e.clone(), e)))
}

/// The number at the bottom, if every level is still shared.
fn bottom(mut exp: &Exp) -> Option<u64> {
    loop {
        match exp {
            Add(a, b) if Rc::ptr_eq(a, b) => exp = a,
            Num(n) => return Some(*n),
            _ => return None,
        }
    }
}

fn step() -> impl Strategy {
    tp::mono(rule! { Num(1) => Num(2), Neg(Neg(e)) => e, Add(Num(0), e) => e })
}

const PASSES: [fn() -> tp::Boxed<'static>; 8] = [
    || tp::full_td(step()).boxed(),
    || tp::full_bu(step()).mirrored().boxed(),
    || tp::stop_td(step()).boxed(),
    || tp::some_bu(step()).boxed(),
    || tp::innermost(step()).boxed(),
    || tp::outermost(step()).boxed(),
    || tp::full_td(tp::mono(|n: &mut u64| (*n *= 2, true).1)).boxed(),
    || tp::full_bu(step()).seq(tp::full_td(step())).boxed(),
];

#[test]
fn forty_shared_levels_are_rewritten_and_stay_shared() {
    let snapshot = doubling(40);
    for (index, pass) in PASSES.into_iter().enumerate() {
        let (mut tree, mut zipper) = (snapshot.clone(), Zipper::new(snapshot.clone()));
        let undone = pass().shared_once().and_then(tp::fail()).apply(&mut tree);
        assert!(
            undone == Outcome::Failed && Rc::ptr_eq(&tree, &snapshot),
            "pass {index}"
        );
        pass().shared_once().apply(&mut tree);
        pass().shared_once().apply(&mut zipper);
        let bottoms = [&tree, zipper.tree(), &snapshot].map(|tree| bottom(tree));
        assert_eq!(bottoms, [Some(2), Some(2), Some(1)], "pass {index}");
    }
}

#[test]
fn a_rule_fires_once_for_all_places() {
    let mut tree = doubling(40);
    let report = tp::full_td(step())
        .shared_once()
        .monitored()
        .apply(&mut tree);
    assert_eq!(
        report.unwrap().rules().map(|(_, count)| count).sum::<u64>(),
        1
    );
}

#[test]
fn a_query_sees_each_distinct_node_once() {
    let nodes = || tu::full_td(tu::mono(|_: &Exp| true)).shared_once();
    let tree = doubling(40);
    assert_eq!(
        (
            nodes().count(&tree),
            nodes().count(&Zipper::new(tree.clone()))
        ),
        (41, 41)
    );
    let missing = tu::once_td(tu::mono(|n: &u64| *n == 0));
    assert_eq!(missing.shared_once().count(&doubling(40)), 0);
}

fn graph(random: &mut Random) -> Rc<Exp> {
    let mut nodes = vec![Rc::new(Num(0)), Rc::new(Num(1))];
    for _ in 0..random.below(8) {
        let [a, b] = [(); 2].map(|()| nodes[random.below(nodes.len())].clone());
        let node = (0..random.below(3)).fold(Add(a, b), |e, _| Neg(e.into()));
        nodes.push(node.into());
    }
    nodes.swap_remove(nodes.len() - 1)
}

#[test]
fn rules_without_state_give_the_tree_that_they_give_without_the_modifier() {
    let mut changed = 0;
    cases(300, |random| {
        let tree = graph(random);
        for (index, pass) in PASSES.into_iter().enumerate() {
            let (mut once, mut everywhere) = (tree.clone(), tree.clone());
            let outcome = pass().shared_once().apply(&mut once);
            let expected = pass().apply(&mut everywhere);
            assert_eq!(
                (outcome, once),
                (expected, everywhere),
                "pass {index} on {tree:?}"
            );
            changed += usize::from(outcome == Outcome::Changed);
        }
    });
    assert!(changed > 1000, "only {changed} passes changed their tree");
}
