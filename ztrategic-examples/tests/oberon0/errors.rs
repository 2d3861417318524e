//! What is said about wrong programs.

use ztrategic_examples::cli::Lines;
use ztrategic_examples::oberon0::{Diagnostic, check};

use crate::support::{formatted, tool};

/// Each error as `LINE:COL: message`.
pub fn summary(program: &str) -> Vec<String> {
    let lines = Lines::new(program);
    let show = |error: Diagnostic| {
        format!(
            "{}: {}",
            lines.position(error.span.range().start),
            error.message
        )
    };
    check(program).unwrap_err().into_iter().map(show).collect()
}

/// Each `(*!*)` in `program` stands for one error on its line.
fn errors_are_where_marked(program: &str) -> String {
    let lines = Lines::new(program);
    let line = |offset| lines.position(offset).line;
    let marked: Vec<_> = program
        .match_indices("(*!*)")
        .map(|(at, _)| line(at))
        .collect();
    let errors = check(program).unwrap_err();
    let found: Vec<_> = errors
        .iter()
        .map(|error| line(error.span.range().start))
        .collect();
    let summary = summary(program).join("\n");
    assert_eq!(found, marked, "{summary}");
    formatted(program);
    summary
}

macro_rules! programs {
    ($($name:ident)*) => {$(
        #[test]
        fn $name() {
            let program = include_str!(concat!("wrong/", stringify!($name), ".ob"));
            insta::assert_snapshot!(errors_are_where_marked(program));
        }
    )*};
}

programs!(names constants types no_follow_on);

#[test]
fn syntax() {
    let programs = [
        "",
        "(* only a comment *)",
        "module M; END M.",
        "MODULE M; END M",
        "MODULE M; END M. x",
        "MODULE M; END M. (* (* *)",
        "MODULE M; (*) END M.",
        "MODULE M; VAR x: T; CONST c = 1; END M.",
        "MODULE M; VAR x: T; VAR y: T; END M.",
        "MODULE M; VAR x: T END M.",
        "MODULE M; VAR a_b: T; END M.",
        "MODULE M; VAR é: T; END M.",
        "MODULE M; VAR x: RECORD f: T; END M.",
        "MODULE M; PROCEDURE P(a: T;); END P; END M.",
        "MODULE M; PROCEDURE P; END P; VAR x: T; END M.",
        "MODULE M; BEGIN x := 2147483648 END M.",
        "MODULE M; BEGIN x := 1 < 2 < 3 END M.",
        "MODULE M; BEGIN x := END M.",
        "MODULE M; BEGIN x = 1 END M.",
        "MODULE M; BEGIN x : = 1 END M.",
        "MODULE M; BEGIN x := 1 y := 2 END M.",
        "MODULE M; BEGIN x := (y).f END M.",
        "MODULE M; BEGIN r.P(1) END M.",
        "MODULE M; BEGIN P(1,) END M.",
        "MODULE M; BEGIN CASE x OF END END M.",
        "MODULE M; BEGIN CASE x OF 1: | END END M.",
        "MODULE M; BEGIN FOR a[0] := 1 TO 2 DO END END M.",
        "MODULE M; BEGIN IF x THEN ELSE ELSIF y THEN END END M.",
        "MODULE M; BEGIN WHILE x THEN END $ END M.",
    ];
    let reports = programs.map(|program| format!("{program}\n  {}", summary(program).concat()));
    insta::assert_snapshot!(reports.join("\n"));
}

#[test]
fn every_keyword_is_reserved_but_nothing_that_only_starts_like_one() {
    let keywords = "ARRAY BEGIN BY CASE CONST DIV DO ELSE ELSIF END FOR IF MOD MODULE OF OR \
        PROCEDURE RECORD THEN TO TYPE VAR WHILE";
    for keyword in keywords.split(' ') {
        let message = format!("1:8: expected a name, found the keyword `{keyword}`");
        assert_eq!(
            summary(&format!("MODULE {keyword}; END {keyword}.")),
            [message]
        );
        for name in [
            format!("{keyword}1"),
            keyword.to_lowercase(),
            keyword[..1].into(),
        ] {
            assert_eq!(check(&format!("MODULE {name}; END {name}.")).err(), None);
        }
    }
}

#[test]
fn rendering() {
    let programs = [
        "MODULE M;\nVAR b: BOOLEAN;\nBEGIN\n\t(* é漢 \u{1b} *) b := (1 +\n 2); c := 1\nEND M.",
        "MODULE M;\nBEGIN\n",
    ];
    insta::assert_snapshot!(programs.map(|program| tool("check", program).err).concat());
}

#[test]
fn many_errors_on_one_long_line_take_linear_space() {
    let checked = tool(
        "check",
        format!("MODULE M; BEGIN {} END M.", "P; ".repeat(1000)),
    );
    assert_eq!(checked.err.matches("is not declared").count(), 1000);
    assert!(checked.err.contains("<stdin>:1:3014\n"));
    assert!(checked.err.len() < 1000 * 500);
}
