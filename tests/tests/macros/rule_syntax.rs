//! The patterns, results and headers of `rule!`.

use std::num::ParseIntError;

use ztrategic::prelude::*;

use crate::harness::{b, normalises};

#[derive(Clone, Debug, PartialEq, Zippable)]
enum Exp {
    Add(Box<Exp>, Box<Exp>),
    Sub(Box<Exp>, Box<Exp>),
    Neg(Box<Exp>),
    Var(String),
    Const(i64),
    Call(String, Vec<Exp>),
    Cast {
        value: Box<Exp>,
        bits: u8,
        signed: bool,
    },
}
use Exp::*;

fn var(name: &str) -> Exp {
    Var(name.into())
}

fn add(left: Exp, right: Exp) -> Exp {
    Add(b(left), b(right))
}

fn neg(e: Exp) -> Exp {
    Neg(b(e))
}

fn call<const N: usize>(name: &str, args: [Exp; N]) -> Exp {
    Call(name.into(), args.into())
}

fn unchanged(e: Exp) -> (Exp, Exp) {
    (e.clone(), e)
}

#[test]
fn the_papers_rules_take_six_lines() {
    let rules = rule! {
        Add(e, Const(0)) => e,
        Add(Const(0), e) => e,
        Add(Const(a), Const(b)) => Const(a + b),
        Sub(a, b) => Add(a, Neg(b)),
        Neg(Neg(e)) => e,
        Neg(Const(a)) => Const(-a),
    };
    normalises(
        tp::mono(rules),
        [
            (add(Const(0), add(var("x"), Const(0))), var("x")),
            (Sub(b(Const(3)), b(Const(1))), Const(2)),
            (Sub(b(var("x")), b(neg(var("y")))), add(var("x"), var("y"))),
        ],
    );
}

#[test]
fn literals_ranges_and_constants() {
    const LIMIT: i64 = 99;
    const ANSWER: &str = "answer";
    let rule = rule! {
        Neg(Const(-1 | 1..=3 | LIMIT | i64::MAX)) => Var("small"),
        Neg(Const(n @ 100..)) => Const(n),
        Neg(Var("x" | "y")) => Const(0),
        Neg(Var(ANSWER)) => Const(42),
        Cast { value, bits: 64, signed: true } => value,
    };
    let small = [-1, 2, 99, i64::MAX].map(|n| (neg(Const(n)), var("small")));
    normalises(
        tp::mono(rule),
        small.into_iter().chain([
            (neg(Const(100)), Const(100)),
            (neg(var("y")), Const(0)),
            (neg(var("answer")), Const(42)),
            (
                Cast {
                    value: b(var("x")),
                    bits: 64,
                    signed: true,
                },
                var("x"),
            ),
            unchanged(neg(Const(4))),
            unchanged(neg(var("z"))),
        ]),
    );
}

#[test]
fn slices() {
    let rule = rule! {
        Call("sum", []) => Const(0),
        Call("sum", [first, rest @ ..]) => Add(first, Call("sum", rest)),
        Call("last", [.., last]) => last,
        Call("flat", [Call("flat", inner), rest @ ..]) => Call("flat", vec![..inner, ..rest]),
        Call("count", [_, middle @ .., _]) => Const(i64::try_from(middle.len()).ok()?),
        Call("reverse", all) => Call("list", all.iter().rev().cloned().collect()),
        Call("pad", [e]) => Call("list", [Const(0), e]),
    };
    let (x, y) = (|| var("x"), || var("y"));
    normalises(
        tp::mono(rule),
        [
            (call("sum", [x(), y()]), add(x(), add(y(), Const(0)))),
            (call("last", [x(), y()]), y()),
            (
                call("flat", [call("flat", [x()]), y()]),
                call("flat", [x(), y()]),
            ),
            (call("count", [x(), x(), x()]), Const(1)),
            (call("reverse", [x(), y()]), call("list", [y(), x()])),
            (call("pad", [x()]), call("list", [Const(0), x()])),
            unchanged(call("last", [])),
        ],
    );
}

#[test]
fn the_next_alternative_is_tried_when_a_result_declines() {
    let rule = rule! {
        Add(Const(n), e) | Add(e, Const(n)) => if *n == 0 { e },
        Neg(Sub(Var(text), _) | Sub(_, Var(text))) => Const(text.parse::<i64>().ok()?),
        Call("pick", [Const(n), ..] | [.., Const(n)]) => match n {
            0 => {}
            _ => Const(*n),
        },
        Call("pick", _) => Var("none"),
    };
    let difference = |a, c| neg(Sub(b(var(a)), b(var(c))));
    normalises(
        tp::mono(rule),
        [
            (add(Const(1), Const(0)), Const(1)),
            unchanged(add(Const(1), Const(2))),
            (difference("x", "2"), Const(2)),
            (difference("1", "2"), Const(1)),
            (call("pick", [Const(0), Const(3)]), Const(3)),
            (call("pick", [Const(0), Const(0)]), var("none")),
        ],
    );
}

#[test]
fn a_splice_and_a_query_try_the_next_alternative_too() {
    let sum = || vec![add(Const(1), Const(0))];
    let beside_zero = tu::query! { Add(Const(n), e) | Add(e, Const(n)) => (*n == 0).then_some(e)? };
    assert_eq!(
        tu::full_td(beside_zero).collect::<Vec<_>>(&sum()),
        [&Const(1)]
    );

    let mut list = sum();
    let mut double = tp::splice! { Add(Const(n), e) | Add(e, Const(n)) => if *n == 0 { [e, e] } };
    double.apply(&mut list);
    assert_eq!(list, [Const(1), Const(1)]);
}

#[test]
fn a_guard_is_tried_for_each_alternative() {
    let rule = rule! {
        | Add(Const(n), e) | Add(e, Const(n)) if *n == 0 => e,
        Sub(x, y) if x == y => Const(0),
        Neg(Add(e, Var(_)) | Sub(e, Var(_))) => e,
        Neg(Var(text)) if let Ok(n) = text.parse::<i64>() && n > 0 => Const(-n),
    };
    normalises(
        tp::mono(rule),
        [
            (add(Const(1), Const(0)), Const(1)),
            (Sub(b(var("x")), b(var("x"))), Const(0)),
            (neg(Sub(b(Const(1)), b(var("x")))), Const(1)),
            (neg(var("7")), Const(-7)),
            unchanged(neg(var("0"))),
        ],
    );
}

#[test]
fn a_leading_bar_starts_a_pattern_where_no_header_can_be_meant() {
    let rule = rule! {
        | Add(Const(0), e)
        | Add(e, Const(0)) => e,
    };
    normalises(tp::mono(rule), [(add(var("x"), Const(0)), var("x"))]);
}

#[test]
fn results_in_blocks_ifs_and_matches() {
    let rule = rule! {
        Add(Const(n), e) => if *n == 0 { e } else if *n < 0 { Sub(e, Const(-n)) }
        Neg(Const(n)) => match n.checked_neg() {
            Some(n) if n != 0 => Const(n),
            Some(_) => var("zero"),
            None => None::<Exp>?,
        }
        Call("shadow", [e]) => {
            let e = neg(e.clone());
            Add(e, Const(1))
        }
        Call("else", [e]) => {
            let Var(name) = e else { None? };
            Var(format!("{name}'"))
        }
        Call(..) => var("declined"),
    };
    normalises(
        tp::mono(rule),
        [
            (add(Const(0), var("x")), var("x")),
            (add(Const(-1), var("x")), Sub(b(var("x")), b(Const(1)))),
            (neg(Const(1)), Const(-1)),
            (neg(Const(0)), var("zero")),
            (call("shadow", [var("x")]), add(neg(var("x")), Const(1))),
            (call("else", [var("x")]), var("x'")),
            (call("else", [Const(1)]), var("declined")),
            unchanged(add(Const(1), var("x"))),
            unchanged(neg(Const(i64::MIN))),
        ],
    );
}

#[test]
fn parts_are_fitted_to_their_fields() {
    let outer = var("outer");
    let rule = rule! {
        Call("boxed", [e]) => Neg(Box::new(e)),
        Call("made", [e]) => Neg(b(e.clone())),
        Call("borrowed", []) => Neg(&outer),
        Call("into", []) => Var("x".into()),
        Call("default", []) => Var(Default::default()),
        Call("repeated", [e]) => Call("list", vec![e.clone(); 2]),
        Call("cast", [value]) => Cast { value, bits: 8, signed: false },
    };
    normalises(
        tp::mono(rule),
        [
            (call("boxed", [var("x")]), neg(var("x"))),
            (call("made", [var("x")]), neg(var("x"))),
            (call("borrowed", []), neg(var("outer"))),
            (call("into", []), var("x")),
            (call("default", []), var("")),
            (
                call("repeated", [var("x")]),
                call("list", [var("x"), var("x")]),
            ),
            (
                call("cast", [var("x")]),
                Cast {
                    value: b(var("x")),
                    bits: 8,
                    signed: false,
                },
            ),
        ],
    );
}

#[test]
fn struct_update() {
    #[derive(Clone, Debug, Zippable)]
    struct Function {
        name: String,
        body: Exp,
    }
    let function = |name: &str| Function {
        name: name.into(),
        body: var("x"),
    };
    let rule = rule! { old @ Function { name: "f", .. } => Function { name: "g", ..old } };
    normalises(tp::mono(rule), [(function("f"), function("g"))]);
}

#[test]
fn a_header_gives_the_node_and_a_cursor() {
    let rule = rule! { |node, z| Var(_) => Call(format!("{node:?} at {}", z.path()), vec![]) };
    let mut tree = neg(var("x"));
    tp::full_td(tp::mono(rule)).apply(&mut tree);
    assert_eq!(tree, neg(call("Var(\"x\") at /0", [])));

    normalises(
        tp::mono(rule! { |n: &i64| _ if *n > 9 => n / 10 }),
        [(Const(512), Const(5))],
    );
}

#[test]
fn a_rule_has_state_and_can_own_it() {
    fn number_from(mut next: i64) -> impl Strategy {
        tp::mono(rule! { move Var(_) => { next += 1; Const(next - 1) } })
    }
    let mut seen = Vec::new();
    let mut tree = add(var("x"), var("y"));
    tp::full_td(tp::mono(
        rule! { Var(name) => { seen.push(name.clone()); Var(name) } },
    ))
    .apply(&mut tree);
    tp::full_td(number_from(5)).apply(&mut tree);
    assert_eq!(
        (tree, seen),
        (add(Const(5), Const(6)), vec!["x".into(), "y".into()])
    );
}

#[test]
fn an_error_ends_the_run_and_none_declines() {
    let rule = rule! { |_| -> Result<_, ParseIntError> {
        #[name = "parse"]
        Var(text) => Const(text.strip_prefix('#')?.parse::<i64>()?),
    }};
    let mut tree = vec![var("#1"), var("x"), var("#x"), var("#2")];
    let error = tp::full_td(tp::mono(rule))
        .try_apply(&mut tree)
        .unwrap_err();
    assert_eq!(error.path.to_string(), "/2");
    assert!(error.to_string().contains("parse"), "{error}");
    assert_eq!(tree, [Const(1), var("x"), var("#x"), var("#2")]);
}

#[test]
fn arms_go_by_their_names_or_their_patterns() {
    let rule = rule! {
        /// A doc comment is allowed.
        #[name = "double negation"]
        Neg(Neg(e)) => e,
        Exp::Call("id", [e, ..]) | Cast { value: e, .. } => e,
    };
    let mut tree = neg(neg(call("id", [call("id", [var("x")])])));
    let report = tp::innermost(tp::mono(rule))
        .monitored()
        .apply(&mut tree)
        .unwrap();
    assert_eq!(report.fired("double negation"), 1);
    assert_eq!(
        report.fired("Exp::Call(\"id\", [e, ..]) | Cast { value: e, .. }"),
        2
    );
}

#[test]
fn written_by_macro_rules() {
    macro_rules! unit {
        ($ty:ty, $operator:path, $unit:pat, $($pattern:pat => $result:expr),*) => {
            rule! { |_: $ty| $operator(e, $unit) => e, $($pattern => $result,)* }
        };
    }
    let rule = unit!(Exp, Exp::Add, Const(0) | Var("zero"), Sub(x, y) => Add(x, Neg(y)), Neg(Const(n)) => Const(-n));
    normalises(
        tp::mono(rule),
        [
            (Sub(b(var("x")), b(Const(0))), var("x")),
            (add(var("x"), var("zero")), var("x")),
        ],
    );
}
