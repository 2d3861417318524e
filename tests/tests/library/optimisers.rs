//! What an optimiser needs: a choice by cost, batches, fences, hooks and differences.

use std::cell::{Cell, RefCell};
use std::sync::Arc;

use ztrategic::prelude::*;
use ztrategic::tp::Ending;

thread_local!(static CLONES: Cell<usize> = const { Cell::new(0) });

#[derive(Debug, PartialEq, Eq, Hash, Zippable)]
#[zippable(leaf)]
struct Rows(u64);

impl Clone for Rows {
    fn clone(&self) -> Self {
        CLONES.set(CLONES.get() + 1);
        Self(self.0)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Zippable)]
enum Plan {
    Empty,
    Scan(Rows),
    Limit(u64, Arc<Plan>),
    Join(Box<Plan>, Box<Plan>),
    Union(Vec<Plan>),
}
use Plan::{Empty, Join, Limit, Scan, Union};

fn join(left: Plan, right: Plan) -> Plan {
    Join(left.into(), right.into())
}

attr! {
    #[combine]
    synthesized fn cost(z) -> u64 {
        Scan(ref rows) => rows.0,
        Join(left, right) => cost(left) + 2 * cost(right),
    }
}

#[test]
fn a_try_clones_nothing_and_computes_nothing_below_what_it_keeps() {
    let work = |width: u64| {
        let scans = |rows| Union((0..width).map(|_| Scan(Rows(rows))).collect());
        let mut zipper = Zipper::new(join(join(scans(1), scans(5)), scans(9)));
        let evaluations = |zipper: &Zipper<Plan>| {
            zipper
                .stats()
                .iter()
                .map(|(_, counts)| counts.evaluations)
                .sum::<u64>()
        };
        assert_eq!(cost(zipper.cursor()), 29 * width);
        let before = evaluations(&zipper);
        let mut step = tp::best_by(
            rule! { Join(a, b) => Join(b, a) }
                .choice(rule! { Join(Join(a, b), c) => Join(Join(c, b), a) }),
            cost,
        );
        assert_eq!(step.apply(&mut zipper), Outcome::Changed);
        assert_eq!(step.apply(&mut zipper), Outcome::Failed);
        assert_eq!(cost(zipper.cursor()), 21 * width);
        (evaluations(&zipper) - before, CLONES.take())
    };
    work(1);
    assert_eq!(work(1000), (work(10).0, 0));
}

#[test]
fn a_query_does_not_go_below_a_fence() {
    let tree = (1, vec![Some(2), None], Some(vec![3]), [4]);
    let number = || tu::mono(|n: &i32| Some(*n));
    assert_eq!(
        tu::full_td(number())
            .not_into::<Option<i32>>()
            .collect::<Vec<_>>(&tree),
        [1, 3, 4]
    );
    assert_eq!(
        tu::full_bu(number())
            .not_into::<Vec<i32>>()
            .collect::<Vec<_>>(&tree),
        [1, 2, 4]
    );
    let zipper = Zipper::new(tree.clone());
    let shallow = tu::full_td(number().when_z(|_: &i32, z| z.depth() < 3));
    assert_eq!(
        shallow.not_into::<[i32; 1]>().collect::<Vec<_>>(&zipper),
        [1]
    );
}

#[test]
fn batches_are_in_reports_and_traces() {
    let shrink =
        tp::mono(rule! { #[name = "shrink"] Limit(n, input) if *n > 1 => Limit(n / 2, input) });
    let swap = || tp::mono(rule! { #[name = "swap"] Join(a, b) => Join(b, a) });
    let batches = tp::batch("limits", 9, tp::full_td(shrink))
        .seq(tp::batch("joins", 9, swap()).until_cycle::<Plan>())
        .seq(tp::batch("again", 1, swap()));
    let mut plan = join(Limit(4, Empty.into()), Empty);
    let report = batches.monitored().traced().apply(&mut plan).unwrap();
    let endings = Vec::from_iter(
        report
            .batches()
            .iter()
            .map(|batch| (batch.name.as_str(), batch.rounds, batch.ending.clone())),
    );
    let cycle = Ending::Cycle(vec!["swap".into()]);
    assert_eq!(
        endings,
        [
            ("limits", 3, Ending::Converged),
            ("joins", 2, cycle),
            ("again", 1, Ending::OutOfRounds)
        ]
    );
    insta::assert_snapshot!(format!("{report}\n{}", report.trace().differences()));
}

#[test]
fn a_hook_hears_only_of_rewrites_that_stay() {
    let log = RefCell::new(Vec::new());
    let unwrap = tp::mono(rule! { #[name = "unwrap"] Limit(_, input) => input });
    let drop_empty = tp::splice! { #[name = "drop"] Empty => [] };
    let is_scan = tp::id().when(|plan: &Plan| matches!(plan, Scan(_)));
    let pass = (tp::full_td(unwrap.and_then(is_scan).choice(drop_empty)).monitored())
        .on_rewrite(|rule, old: &Plan, new| {
            log.borrow_mut().push(format!("{rule}: {old:?} {new:?}"))
        })
        .on_splice(|rule, old: &Plan, new| {
            log.borrow_mut().push(format!("{rule}: {old:?} {new:?}"))
        });
    { pass }
        .apply(&mut Union(vec![
            Limit(1, Empty.into()),
            Empty,
            Limit(2, Scan(Rows(7)).into()),
        ]))
        .unwrap();
    assert_eq!(
        log.take(),
        [
            "drop: Empty []",
            "unwrap: Limit(2, Scan(Rows(7))) Scan(Rows(7))"
        ]
    );
}

#[test]
fn a_constructor_function_gets_the_pointer() {
    fn try_limit(count: u64, input: Arc<Plan>) -> Option<Plan> {
        (count > 0).then_some(Limit(count, input))
    }
    let scan = Arc::new(Scan(Rows(1)));
    let mut lower = tp::mono(rule! { Limit(n, input) => try_limit(n - 1, shared!(input))? });
    let mut plan = Limit(2, scan.clone());
    assert_eq!(
        [(); 2].map(|()| lower.apply(&mut plan)),
        [Outcome::Changed, Outcome::Failed]
    );
    assert!(matches!(&plan, Limit(1, input) if Arc::ptr_eq(input, &scan)));
    assert_eq!((Arc::strong_count(&scan), CLONES.take()), (2, 0));
}
