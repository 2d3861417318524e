//! A normal form that leaves out the places where nothing has changed makes the rewrites of full passes.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};

use ztrategic::prelude::*;
use ztrategic_tests::grammar::{has_odd_use, is_odd, uses, value};
use ztrategic_tests::random::{Random, cases};
use ztrategic_tests::tree::Exp::{self, Add, Let, List, Maybe, Neg, Num, Shared, Table, Var};
use ztrategic_tests::tree::{ExpConstructor, add};

attr! {
    /// Whether the first variable or number here is a variable.
    #[cutoff]
    #[combine(None, Option::or)]
    synthesized fn starts_with_variable(z) -> Option<bool> {
        Var(_) => Some(true),
        Num(_) => Some(false),
    }

    /// Whether the next variable or number after the node is no variable. So each rewrite of a
    /// variable enables some that stand before it.
    #[start(true)]
    inherited fn is_ready(z, outer) -> bool {
        _ => std::iter::successors(z.right(), |z| z.right())
            .find_map(starts_with_variable)
            .map_or(outer, |is_variable| !is_variable),
    }

    #[cutoff]
    #[combine(false, |a, b| a || b)]
    synthesized fn has_variable(z) -> bool {
        Var(_) => true,
    }
}

type Rule = tp::Boxed<'static, &'static str>;

fn resolve() -> Rule {
    tp::mono(rule! { |_, z| Var(_) if is_ready(z) => Num(z.depth() as i64 % 5) }).boxed()
}

/// Any mix of these comes to an end.
const RULES: &[fn() -> Rule] = &[
    || tp::mono(rule! { Add(Num(a), Num(b)) => Num((a + b) % 9) }).boxed(),
    || tp::mono(rule! { |_, z| Neg(Add(a, b)) if is_ready(z) => Add(b, a) }).boxed(),
    || tp::mono(rule! { |_, z| Neg(a) if is_ready(z) && is_odd(z) => Maybe(Some(a)) }).boxed(),
    || tp::mono(rule! { |_, z| Shared(a) | Maybe(Some(a)) if !has_variable(z) => a }).boxed(),
    || {
        tp::mono(rule! { |_, z| Let(_, unused, body) if uses(z.of(unused)).is_empty() => body })
            .boxed()
    },
    || {
        tp::mono(rule! { |_, z| Let(_, a, b) if is_ready(z) && !has_odd_use(z) => Add(b, Add(a, Var('c'))) }).boxed()
    },
    || tp::mono_z(|&n: &i64, z| (n > 5 && !has_variable(z.root())).then_some(n - 1)).boxed(),
    || {
        tp::mono(|n: &mut i64| {
            *n == 4 && {
                *n = 2;
                true
            }
        })
        .boxed()
    },
    || {
        let spread = |exp: &Exp, z: Cursor<'_>| match exp {
            List(items) if is_ready(z) => Some(items.clone()),
            Num(0) if is_ready(z) => Some(Vec::new()),
            _ => None,
        };
        tp::splice_z(spread).boxed()
    },
    || {
        let skip = |exp: &Exp, z: Cursor<'_>| match exp {
            Table(_) | Maybe(_) if is_ready(z) == z.depth().is_multiple_of(2) => Flow::Skip(None),
            _ => Flow::Descend(None),
        };
        tp::mono_z(skip).boxed()
    },
    || {
        let is_wanted = tp::id().when(|exp: &Exp| exp.size() < 4);
        tp::mono(rule! { |_, z| Neg(a) if z.constructor() == Some(ExpConstructor::Neg) => a })
            .and_then(is_wanted)
            .boxed()
    },
    || tp::one(resolve()).boxed(),
    || {
        let refuse = |&n: &i64, z: Cursor<'_>| {
            if n == 7 && !has_variable(z.root()) {
                Err("seven")
            } else {
                Ok(None)
            }
        };
        tp::mono_z(refuse).boxed()
    },
];

fn normalise(is_innermost: bool, step: Rule) -> Rule {
    if is_innermost {
        tp::innermost(step).boxed()
    } else {
        tp::outermost(step).boxed()
    }
}

fn compare(random: &mut Random, tree: &Exp) {
    let mut rules = Vec::from_iter((0..random.below(6)).map(|_| random.pick(RULES)));
    rules.push(resolve);
    random.shuffle(&mut rules);
    let (is_innermost, focus) = (random.one_in(2), &[0, 0][..random.below(3)]);
    // A step that may move up is always run in full passes.
    let [by_agenda, in_full] =
        [tp::fail().boxed(), tp::parent(tp::fail()).boxed()].map(|last: Rule| {
            let step = tp::choice_of(Vec::from_iter(rules.iter().map(|rule| rule()))).choice(last);
            let mut zipper = Zipper::new(tree.clone());
            zipper.descend(focus).unwrap();
            let mut traced = normalise(is_innermost, step.boxed()).monitored().traced();
            let trace = traced
                .try_apply(&mut zipper)
                .map(|report| report.trace().to_string());
            assert_eq!(*zipper.path(), *focus);
            (trace.map_err(|error| error.to_string()), zipper.into_tree())
        });
    assert_eq!(by_agenda, in_full, "innermost: {is_innermost}");
}

/// Mostly variables, so that there are many passes.
fn with_variables(mut tree: Exp) -> Exp {
    tp::full_td(tp::mono(
        rule! { Num(n) if *n < 6 => Var(['a', 'b', 'c'][*n as usize % 3]) },
    ))
    .apply(&mut tree);
    List(vec![tree, Num(1)])
}

#[test]
fn the_same_rewrites_in_bushy_trees() {
    cases(300, |random| {
        let size = 10 + random.below(50);
        let tree = with_variables(random.exp(size));
        compare(random, &tree);
    });
}

#[test]
fn the_same_rewrites_along_a_spine() {
    cases(24, |random| {
        let levels = 40 + random.below(50);
        let tree = with_variables(random.spine(levels).0);
        compare(random, &tree);
    });
}

fn variables(count: usize) -> Exp {
    List(vec![add(Var('a'), Var('b')); count])
}

#[test]
fn a_rule_with_state_still_gets_a_last_full_pass() {
    for is_innermost in [false, true] {
        let left = Cell::new(12);
        let count = tp::mono(
            rule! { |_, z| Var(_) if is_ready(z) => { left.set(left.get() - 1); Num(1) } },
        );
        let late = tp::mono(rule! { Num(9) if left.get() == 0 => Num(0) });
        let mut tree = add(Num(9), variables(6));
        match count.choice(late) {
            step if is_innermost => tp::innermost(step).apply(&mut tree),
            step => tp::outermost(step).apply(&mut tree),
        };
        assert_eq!(tree, add(Num(0), List(vec![add(Num(1), Num(1)); 6])));
    }
}

#[test]
fn a_panic_in_any_attempt_leaves_the_zipper_correct() {
    for (is_innermost, calls) in [false, true]
        .into_iter()
        .flat_map(|kind| (0..90).map(move |n| (kind, n)))
    {
        let mut zipper = Zipper::new(variables(4));
        let mut left: u32 = calls;
        let fail = tp::mono_z(move |_: &Exp, z| {
            _ = value(z.root());
            left = left
                .checked_sub(1)
                .unwrap_or_else(|| panic::resume_unwind(Box::new(())));
            None
        });
        let mut failing = normalise(is_innermost, fail.choice(resolve()).boxed());
        _ = panic::catch_unwind(AssertUnwindSafe(|| failing.try_apply(&mut zipper)));
        assert_eq!(value(zipper.cursor()), Cursor::scope(zipper.tree(), value));
        normalise(is_innermost, resolve())
            .try_apply(&mut zipper)
            .unwrap();
        assert_eq!(zipper.tree(), &List(vec![add(Num(3), Num(3)); 4]));
        assert_eq!(value(zipper.cursor()), 6);
    }
}
