//! What correct programs print, and what the translations of one look like.

use crate::interpreter::interpret;
use crate::support::{desugared, execute, formatted, shape, tool};

/// Each comment `(*> .. *)` in `program` is a line of its output.
fn prints_what_its_comments_say(program: &str) {
    let line = |rest: &str| format!("{}\n", rest.split_once(" *)").unwrap().0);
    let expected: String = program.split("(*>").skip(1).map(line).collect();
    assert!(!expected.is_empty());
    let ran = execute(program, "");
    assert_eq!((ran.code, &ran.out, &*ran.err), (0, &expected, ""));
    for version in [program, &formatted(program), &desugared(program)] {
        assert_eq!(interpret(&shape(version)), expected, "{version}");
    }
}

macro_rules! programs {
    ($($name:ident)*) => {$(
        #[test]
        fn $name() {
            let program = include_str!(concat!("correct/", stringify!($name), ".ob"));
            prints_what_its_comments_say(program);
        }
    )*};
}

programs!(arithmetic control procedures structures hiding no_integer tour);

#[test]
fn layout() {
    insta::assert_snapshot!(formatted(include_str!("layout/untidy.ob")));
}

#[test]
fn desugaring() {
    let programs = [
        include_str!("correct/tour.ob"),
        include_str!("correct/no_integer.ob"),
    ];
    insta::assert_snapshot!(programs.map(desugared).join("\n"));
}

#[test]
fn translation() {
    let c = tool("c", include_str!("correct/tour.ob")).out;
    let runtime = include_str!("../../src/oberon0/runtime.c");
    insta::assert_snapshot!(c.strip_prefix(runtime).unwrap().trim_start());
}

#[test]
fn the_smallest_module_prints_nothing() {
    let ran = execute("MODULE M;END M.", "");
    assert_eq!((ran.code, &*ran.out), (0, ""));
}

#[test]
fn read_takes_signed_numbers_and_otherwise_leaves_its_variable() {
    let program = "MODULE M; VAR i: INTEGER; a: ARRAY 4 OF INTEGER;
        BEGIN FOR i := 0 TO 3 DO a[i] := 7; Read(a[i]); Write(a[i]) END END M.";
    let cases = [
        ("\r\n\t +1 -2147483648\n010-3", " 1 -2147483648 10 -3"),
        ("5", " 5 7 7 7"),
        ("5 x 6", " 5 7 7 7"),
    ];
    for (input, output) in cases {
        assert_eq!(execute(program, input).out, output);
    }
}

#[test]
fn a_zero_divisor_or_a_bad_index_stops_the_program_at_its_line() {
    let cases = [
        ("Write(1 DIV i)", "division by zero"),
        ("Write(1 MOD i)", "division by zero"),
        ("a[i - 1] := 0", "index out of range"),
        ("Write(a[i + 2])", "index out of range"),
    ];
    for (statement, cause) in cases {
        let program = format!(
            "MODULE M; VAR i: INTEGER; a: ARRAY 2 OF INTEGER;\nBEGIN Write(1);\n{statement} END M."
        );
        let ran = execute(&program, "");
        let message = format!("run-time error on line 3: {cause}\n");
        assert_eq!((ran.code, &*ran.out, ran.err), (1, " 1", message));
    }
}
