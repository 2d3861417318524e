//! What programs mean, and what is said about wrong ones.

use insta::assert_snapshot;
use ztrategic_examples::letlang::Command::{Check, Eval, Names, Optimize};
use ztrategic_examples::letlang::{eval, parse};

use crate::run;

#[test]
fn programs_have_their_values() {
    for (text, value) in [
        ("let in 1", 1),
        ("let a = 1; in a", 1),
        ("let a = 10 - 3 - 2 in a", 5),
        ("let a = 10 - (3 - 2) in -a + 1", -8),
        ("let a = 1 -- one\n b = a--2\n in b", 1),
        ("let a = 1\n  - 3\n b = a +\n 1 in b", -1),
        ("let a = 1\r b = a\r in - - b", 1),
        (
            "let letter = 1; inner = 2; x' = 3; _é1 = 4 in letter + inner + x' + _é1",
            10,
        ),
        ("let a = 1; b = (let a = 2 in a) in a + b", 3),
        ("let a = 1; b = let c = a; a = 5 in c in b", 5),
        ("let a = 1 in let b = a in b + (let a = 7 in a)", 8),
        ("let a = 9223372036854775807 in a + 1", i64::MIN),
        ("let a = -9223372036854775808 in -a", i64::MIN),
        ("let a = -9223372036854775808 in a - 1", i64::MAX),
        ("let unused = unused in 3", 3),
    ] {
        assert_eq!(run(Eval, text), value.to_string(), "{text}");
        assert_eq!(run(Eval, &run(Optimize, text)), value.to_string(), "{text}");
    }
}

#[test]
fn syntax_errors_name_the_place_and_the_cause() {
    let report = [
        "",
        "1 + 2",
        "let a = 1\n\n",
        "let a = 1 b = 2 in a",
        "let a 1 in a",
        "let a = in a",
        "let a = 1;; in a",
        "let in = 1 in 2",
        "let a = (1 in a",
        "let a = 1 in a)",
        "let a = 1 in a +",
        "let a = 2 * 3 in a",
        "let é = 1 in é \u{1b}",
        "let a = 1 + let b = 2 in b in a",
        "let a = 9223372036854775808 in a",
        "let a = -9223372036854775809 in a",
        "let in 1000000000000000000000000000000000000000000",
    ]
    .map(|text| format!("{text:?}\n    {}\n", run(Check, text)));
    assert_snapshot!(report.concat());
}

#[test]
fn scope_errors_come_in_source_order() {
    let text = "let a = x; a = let b = 1; b = y in a; a = 3 in b";
    assert_snapshot!(run(Check, text), @r"
    1:9: `x` is not declared
    1:12: `a` is already declared in this block
    1:27: `b` is already declared in this block
    1:31: `y` is not declared
    1:39: `a` is already declared in this block
    1:48: `b` is not declared
    ");
    assert_eq!(run(Names, text), "a\na\nb\nb\na");
}

#[test]
fn eval_without_a_check_reports_an_undeclared_name() {
    let error = eval(&parse("let a = b in a").unwrap().into()).unwrap_err();
    assert_eq!((error.offset, &*error.message), (8, "`b` is not declared"));
}

#[test]
fn a_cycle_is_reported_at_a_name_that_is_on_it() {
    assert_snapshot!(run(Eval, "let a = a + 1 in a"), @"1:5: `a` has a cyclic definition");
    assert_snapshot!(run(Eval, "let x = a; a = b; b = a in x"), @"1:12: `a` has a cyclic definition");
    assert_snapshot!(run(Eval, "let a = 1; b = let a = a in a in b"), @"1:20: `a` has a cyclic definition");
}

#[test]
fn rule_7_neither_loops_nor_captures() {
    let optimised = |text| parse(&run(Optimize, text)).unwrap();
    assert_snapshot!(optimised("let a = a + 1 in a"), @"let a = a + 1 in a");
    assert_snapshot!(optimised("let a = b; b = a in a"), @"let a = b; b = a in a");
    assert_snapshot!(
        optimised("let a = b; b = 1; w = let b = 2 in a in w"),
        @"let a = 1; b = 1; w = let b = 2 in 1 in 1"
    );
}

#[test]
fn the_printer_writes_only_the_parentheses_that_are_needed() {
    let text = "let a = ((1 - 2) - (3 + -4)); b = (let in a) in (let in -(-a)) + -(-1) - -(a + b)";
    assert_snapshot!(
        parse(text).unwrap(),
        @"let a = 1 - 2 - (3 + -4); b = let in a in (let in - -a) + - -1 - -(a + b)"
    );
}
