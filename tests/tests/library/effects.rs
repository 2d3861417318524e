//! Rules with state, errors and panics; and what a monitored run reports.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::rc::Rc;

use ztrategic::prelude::*;
use ztrategic::tp::RunError;
use ztrategic_tests::tree::Exp::{self, Add, List, Neg, Num, Var};
use ztrategic_tests::tree::{add, neg};

use crate::panic_message;

type Tree = (i32, Rc<BTreeMap<char, Vec<i32>>>, i32);

fn tree(before: i32) -> Tree {
    (
        before,
        Rc::new([('a', vec![]), ('b', vec![before, 0, 4])].into()),
        4,
    )
}

fn invert(n: &i32) -> Result<Option<i32>, &'static str> {
    8_i32.checked_div(*n).map(Some).ok_or("zero")
}

#[test]
fn a_rule_keeps_state() {
    let (mut names, mut next) = (vec!['a'; 3], 'x'..);
    tp::full_td(tp::mono(|_: &char| next.next())).apply(&mut names);
    assert_eq!(names, ['x', 'y', 'z']);
}

#[test]
fn an_error_ends_the_run_and_names_its_place() {
    fn check(mut strategy: impl Strategy<&'static str>) {
        let original = tree(4);
        let (mut bare, mut watched, mut zipper) = (original.clone(), tree(4), Zipper::new(tree(4)));
        let error = strategy.try_apply(&mut bare).unwrap_err();
        assert_eq!(error.to_string(), "rule `invert` failed at /1/1/1: zero");
        assert_eq!(strategy.try_apply(&mut zipper).as_ref(), Err(&error));
        assert_eq!(
            strategy.monitored().traced().try_apply(&mut watched),
            Err(RunError::Rule(error))
        );
        assert_eq!([&bare, &watched, zipper.tree()], [&tree(2); 3]);
        assert_eq!(original, tree(4));
    }
    let in_place = |n: &mut i32| invert(n).map(|new| new.map(|new| *n = new).is_some());
    check(tp::full_td(tp::mono(invert)));
    check(tp::full_bu(tp::mono(in_place).named("invert")));
    check(tp::stop_td(
        tp::mono_z(|n: &i32, _| invert(n)).named("invert"),
    ));
    check(
        tp::full_td(tp::mono(invert).boxed())
            .seq(tp::full_td(tp::mono(|_: &i32| Some(9))).fallible()),
    );
    check(tp::full_td(tp::mono(invert)).and_then(tp::fail()));
}

#[test]
fn an_error_at_a_focus_has_the_path_from_the_root() {
    let mut zipper = Zipper::new(tree(4));
    let error = tp::full_td(tp::mono(invert))
        .try_apply(zipper.child(1).unwrap())
        .unwrap_err();
    assert_eq!(
        (error.error, &*error.rule, &*error.path),
        ("zero", "invert", &[1, 1, 1][..])
    );
}

#[test]
fn an_error_while_splicing_keeps_the_earlier_splices() {
    let mut twice = tp::splice(|n: &i32| invert(n).map(|new| new.map(|new| vec![new; 2])));
    let mut numbers = vec![4, 0, 1];
    assert_eq!(*twice.try_apply(&mut numbers).unwrap_err().path, [2]);
    assert_eq!(numbers, [2, 2, 0, 1]);
}

#[test]
fn an_error_while_deciding_at_once_changes_nothing() {
    let mut numbers = tree(4);
    let error = tp::at_once(tp::mono(invert).named("all")).try_apply(&mut numbers);
    assert_eq!(
        error.unwrap_err().to_string(),
        "rule `all` failed at /1/1/1: zero"
    );
    assert_eq!(numbers, tree(4));
}

#[test]
fn a_panic_leaves_the_rewrites_so_far() {
    fn check(mut strategy: impl Strategy) {
        let original = tree(4);
        let (mut bare, mut zipper) = (original.clone(), Zipper::new(original.clone()));
        assert_eq!(
            panic_message(|| strategy.apply(&mut bare)),
            "attempt to divide by zero"
        );
        assert_eq!(
            panic_message(|| strategy.apply(&mut zipper)),
            "attempt to divide by zero"
        );
        assert_eq!(
            [&bare, zipper.tree(), &original],
            [&tree(2), &tree(2), &tree(4)]
        );
        assert_eq!(zipper.descend([1, 1, 0]).unwrap().set(1), Ok(2));
    }
    let step = || tp::mono(|n: &i32| Some(8 / n));
    check(tp::full_td(step()));
    check(tp::full_bu(step()).boxed());
    check(tp::test(tp::full_td(step())));
    check(tp::full_td(tp::mono(|n: &mut i32| {
        std::mem::replace(n, 8 / *n) != 0
    })));
}

#[test]
fn a_panic_while_splicing_in_place_keeps_the_earlier_splices() {
    let twice = || tp::splice_mut(|n: &mut i32| Some(vec![8 / *n; 2]));
    let [mut plain, mut traced, mut undoable] = [(); 3].map(|()| vec![4, 0, 1]);
    let shared = Rc::new(vec![4, 0, 1]);
    let mut zipper = Zipper::new(shared.clone());
    panic_message(|| twice().apply(&mut plain));
    panic_message(|| twice().monitored().traced().apply(&mut traced));
    panic_message(|| twice().and_then(tp::fail()).apply(&mut undoable));
    panic_message(|| twice().apply(&mut zipper));
    assert_eq!(
        [&plain, &traced, &undoable, &**zipper.tree()],
        [&[2, 2, 0, 1]; 4]
    );
    assert_eq!(*shared, [4, 0, 1]);
}

fn simplify() -> impl Strategy {
    fn fold(exp: &Exp) -> Option<Exp> {
        ztrategic_tests::rules::plain::fold(exp)
    }
    tp::mono(fold).adhoc(rule! {
        #[name = "zero"]
        Add(e, Num(0)) => e,
        Neg(Neg(e)) => e,
    })
}

#[test]
fn a_report_counts_and_a_trace_lists() {
    let tree = List(vec![add(neg(neg(Var('a'))), add(Num(1), neg(Num(1))))]);
    let mut run = tp::innermost(simplify()).monitored().traced();
    let report = run.apply(&mut tree.clone()).unwrap();
    assert_eq!(run.apply(&mut Zipper::new(tree)).as_ref(), Ok(&report));
    assert_eq!(
        (
            report.outcome(),
            report.fired("fold"),
            report.fired("other")
        ),
        (Outcome::Changed, 2, 0)
    );
    assert_eq!(report.to_string(), "Neg(Neg(e)): 1\nfold: 2\nzero: 1\n");
    insta::assert_snapshot!(report.trace(), @r"
    Neg(Neg(e)) at /0/0/0
      - Neg(Neg(Var('a')))
      + Var('a')
    fold at /0/0/1/1
      - Neg(Num(1))
      + Num(-1)
    fold at /0/0/1
      - Add(Num(1), Num(-1))
      + Num(0)
    zero at /0/0
      - Add(Var('a'), Num(0))
      + Var('a')
    ");
}

#[test]
fn an_undone_rewrite_leaves_no_mark() {
    let strategy = tp::test(simplify()).seq(tp::mono(|_: &Exp| Some(Num(0))));
    let report = strategy
        .monitored()
        .traced()
        .apply(&mut neg(Num(1)))
        .unwrap();
    assert_eq!(
        report.rules().collect::<Vec<_>>(),
        [("closure in an_undone_rewrite_leaves_no_mark", 1)]
    );
    let [rewrite] = &report.trace()[..] else {
        panic!("{report:?}")
    };
    assert_eq!(
        (&*rewrite.before, &*rewrite.after),
        ("Neg(Num(1))", "Num(0)")
    );
    assert!(
        simplify()
            .monitored()
            .apply(&mut neg(Num(1)))
            .unwrap()
            .trace()
            .is_empty()
    );
}

#[test]
fn a_limit_names_the_rules_that_keep_firing() {
    let step = || {
        tp::mono(rule! { Add(a, b) => Add(b, a) })
            .named("swap")
            .choice(simplify())
    };
    for strategy in [
        tp::innermost(step()).boxed(),
        tp::repeat(tp::once_bu(step())).boxed(),
    ] {
        let mut tree = add(neg(Num(1)), Var('a'));
        let error = strategy
            .monitored()
            .limit(10)
            .traced()
            .apply(&mut tree)
            .unwrap_err();
        assert_eq!(
            error.to_string(),
            "more than 10 rewrites; still firing: `swap`"
        );
        assert_eq!((error.limit, error.trace.unwrap().len()), (10, 11));
        assert_eq!(tree, add(Num(-1), Var('a')));
    }
    let within = |limit| {
        simplify()
            .monitored()
            .limit(limit)
            .apply(&mut neg(Num(1)))
            .is_ok()
    };
    assert_eq!((within(0), within(1)), (false, true));
}

#[test]
fn variants_are_every_tree_one_rewrite_away() {
    let step = simplify().choice(tp::splice(|_: &Exp| Some(Vec::new())).named("drop"));
    let tree = List(vec![add(Num(1), Num(0)), Var('a')]);
    let variants = step
        .variants(&tree)
        .map(|v| format!("{} at {}: {:?}", v.rule, v.path, v.tree));
    assert_eq!(
        variants.collect::<Vec<_>>(),
        [
            "drop at /0/0: List([Var('a')])",
            "drop at /0/1: List([Add(Num(1), Num(0))])",
            "zero at /0/0: List([Num(1), Var('a')])",
            "fold at /0/0: List([Num(1), Var('a')])",
        ]
    );
    assert_eq!(simplify().variants(&Num(1)).count(), 0);
}

#[test]
fn variants_heed_guards_and_vetoes() {
    fn of(step: impl Strategy) -> Vec<String> {
        step.variants(&10)
            .map(|v| format!("{} {}", v.rule, v.tree))
            .collect()
    }
    #[expect(unreachable_patterns, reason = "the arms are alternatives")]
    let moves = || {
        tp::mono(rule! { |_: i32|
            #[name = "up"] n => n + 1,
            #[name = "down"] n => n - 1,
        })
    };
    let large = || tp::mono(|&n: &i32| (n >= 10).then_some(n));
    let double = || tp::mono(|n: &i32| Some(2 * n)).named("double");

    assert_eq!(of(moves().and_then(tp::not(large()))), ["down 9"]);
    assert_eq!(of(moves().and_then(large())), ["up 11"]);
    assert_eq!(of(tp::test(moves()).and_then(double())), ["double 20"]);
    assert_eq!(
        of(tp::guarded(tp::test(large()), moves(), double())),
        ["up 11", "down 9"]
    );
    assert_eq!(of(moves().seq(double())), ["up 22", "down 18"]);
    // An alternative comes once and in its turn, however many before it are vetoed.
    assert_eq!(
        of(moves().and_then(tp::not(large())).choice(double())),
        ["down 9", "double 20"]
    );
    assert_eq!(
        of(moves().and_then(tp::fail()).choice(double())),
        ["double 20"]
    );
}

#[test]
fn variants_try_each_of_many_alternatives_a_few_times() {
    let calls = &Cell::new(0);
    let rule = |divisor: u32| {
        tp::mono(move |n: &u32| {
            calls.set(calls.get() + 1);
            n.is_multiple_of(divisor).then_some(n / divisor)
        })
    };
    let chain = (2..=40).fold(tp::fail().boxed(), |chain, divisor| {
        chain.choice(rule(divisor)).boxed()
    });
    let found = Vec::from_iter(chain.variants(&[35_u32, 41]).map(|variant| variant.tree[0]));
    assert_eq!(found, [7, 5, 1]);
    assert!(calls.get() <= 5 * 40, "{} calls", calls.get());
}

#[test]
fn a_memoised_strategy_rewrites_equal_subtrees_once() {
    let calls = Cell::new(0);
    let halve = tp::mono(|n: &i32| {
        calls.set(calls.get() + 1);
        (n % 2 == 0).then_some(n / 2)
    });
    let mut numbers = [2, 3, 2, 3, 2];
    let mut run = tp::full_td(halve.named("halve").memoised::<i32>()).monitored();
    assert_eq!(
        run.apply(&mut numbers).unwrap().to_string(),
        "halve: 1\nmemoised: 2\n"
    );
    assert_eq!((numbers, calls.get()), ([1, 3, 1, 3, 1], 2));

    let index = tp::mono_z(|_: &i32, z| Some(z.index()? as i32));
    tp::full_td(index.memoised::<i32>()).apply(&mut numbers);
    assert_eq!(numbers, [0, 1, 2, 3, 4]);
}
