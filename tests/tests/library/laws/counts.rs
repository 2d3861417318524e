//! A report counts the rewrites that were made, whatever else was decided.

use ztrategic::prelude::*;
use ztrategic_tests::plan::{Plan, Traversal};
use ztrategic_tests::random::cases;
use ztrategic_tests::rules::Rule;
use ztrategic_tests::tree::Exp;

/// No random tree has it.
const MARK: Exp = Exp::Var('!');

/// Each rule puts one mark in the place of some of all expressions.
fn leaf(rule: Rule) -> tp::Boxed<'static> {
    let mark = move |exp: &Exp| ((exp.sketch(2) / 2 + rule as i64) % 3 == 0).then_some(MARK);
    match rule {
        Rule::Flatten | Rule::Untag => {
            tp::splice(move |exp: &Exp| Some(vec![Exp::Nil, mark(exp)?])).boxed()
        }
        Rule::Dedup | Rule::Halve => {
            tp::splice_mut(move |exp: &mut Exp| Some(vec![mark(exp)?])).boxed()
        }
        Rule::Unwrap => {
            tp::mono(move |exp: &mut Exp| mark(exp).map(|new| *exp = new).is_some()).boxed()
        }
        _ => tp::mono(mark).boxed(),
    }
}

#[test]
fn at_once_counts_what_is_in_the_result() {
    let mut several = 0;
    cases(600, |random| {
        let (tree, step) = (Exp::List(random.exps(16)), Plan::random(random, 2));
        let step = match random.below(3) {
            0 => step,
            1 => Plan::Traversal(random.pick(Traversal::ALL), step.into(), random.one_in(3)),
            _ => Plan::Traversal(
                random.pick(&Traversal::ALL[..2]),
                Plan::pure_step(random).seq(step).into(),
                false,
            ),
        };
        let pass = || tp::at_once(step.build_with(leaf));
        let (mut plain, mut watched, mut undoable) = (tree.clone(), tree.clone(), tree.clone());
        pass().apply(&mut plain);
        let marks = plain
            .paths()
            .into_iter()
            .filter(|path| plain.get(path) == Some(&MARK))
            .count();
        several += usize::from(marks > 1);

        let reports = [
            pass()
                .monitored()
                .traced()
                .limit(marks as u64)
                .apply(&mut watched),
            pass()
                .and_then(tp::id())
                .monitored()
                .traced()
                .apply(&mut undoable),
        ];
        assert_eq!([&watched, &undoable], [&plain; 2], "{step:?} on {tree:?}");
        for report in reports.map(Result::unwrap) {
            let counted: u64 = report.rules().map(|(_, count)| count).sum();
            assert_eq!(
                [counted as usize, report.trace().len()],
                [marks; 2],
                "{step:?} on {tree:?}"
            );
        }
    });
    assert!(several > 100, "only {several} cases made several rewrites");
}
