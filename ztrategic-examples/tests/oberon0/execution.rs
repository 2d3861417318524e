//! What correct programs print, and what the translations of one look like.

use ztrategic_examples::cli::Encoding;

use crate::interpreter::interpret;
use crate::support::{compile, desugared, execute, formatted, run, shape, tool};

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

#[test]
fn read_takes_its_input_however_it_was_saved() {
    let program = "MODULE M; VAR i, x: INTEGER;
        BEGIN FOR i := 1 TO 4 DO x := 7; Read(x); Write(x) END END M.";
    let folder = tempfile::tempdir().unwrap();
    let mut compiled = compile(&tool("c", program).out, folder.path());
    let cases = [
        ("1 -22\r\n333\r\n", " 1 -22 333 7"),
        ("45", " 45 7 7 7"),
        ("\n-6", " -6 7 7 7"),
        // Two marked files, one after the other.
        ("1\n\u{feff}2\n", " 1 2 7 7"),
        // In UTF-16, one byte of this character is that of a digit.
        ("5\u{2030} 6", " 5 7 7 7"),
        ("", " 7 7 7 7"),
    ];
    for mark in [false, true] {
        let utf16 = |big_endian| Encoding::Utf16 { mark, big_endian };
        for encoding in [Encoding::Utf8 { mark }, utf16(false), utf16(true)] {
            for (input, output) in cases {
                let ran = run(&mut compiled, &encoding.encode(input).unwrap());
                assert_eq!(ran.out, output, "{encoding:?} {input:?}");
            }
        }
    }
}

#[test]
fn of_two_run_time_errors_the_first_is_reported() {
    // Each `?` is a failing check on a line of its own, and `!` is the one that comes first.
    let statements = [
        "x := ! + ?",
        "x := (1 + !) * (? - ?)",
        "x := ! DIV ?",
        "x := a[0] + a[z] + -! MOD (1 + ?)",
        "a[!] := ?",
        "m[!][?] := ?",
        "x := m[z][!] + m[?][z]",
        "x := r[!].f[?]",
        "x := m[a[z] + !][?]",
        "P(!, a[?], ?)",
        "P(a[z], a[!], ?)",
        "IF ! < ? THEN END",
        "IF z = 1 THEN ELSIF ! = ? THEN END",
        "WHILE ! # ? DO END",
        "IF (z = 1) & (? = ?) OR (! = ?) THEN END",
        "Q((z = 0) & (! = ?), ?)",
        "Q((z = 0) OR (? = ?), ! + ?)",
        "Q((! = 0) OR (? = 0), ?)",
        "FOR x := ! + ? TO ? DO END",
        "CASE ! - ? OF 0: END",
    ];
    let mut program = "MODULE M; TYPE A = ARRAY 2 OF INTEGER;
        VAR x, z: INTEGER; a: A; m: ARRAY 2 OF A; r: ARRAY 2 OF RECORD f: A END;
        PROCEDURE P(a: INTEGER; VAR b: INTEGER; c: INTEGER); END P;
        PROCEDURE Q(a: BOOLEAN; b: INTEGER); END Q;
        BEGIN Read(x); CASE x OF -1:"
        .to_owned();
    for (index, statement) in statements.iter().enumerate() {
        let statement = statement.replace('?', "\n(1 DIV z)");
        program += &format!("| {index}: {}", statement.replace('!', "\n(*!*) a[z + 2]"));
    }
    program += " END END M.";
    let folder = tempfile::tempdir().unwrap();
    let mut compiled = compile(&tool("c", &program).out, folder.path());
    let lines = (1..).zip(program.lines());
    let first = Vec::from_iter(lines.filter(|it| it.1.starts_with("(*!*)")));
    assert_eq!(first.len(), statements.len());
    for (index, (line, _)) in first.into_iter().enumerate() {
        let ran = run(&mut compiled, index.to_string().as_bytes());
        let message = format!("run-time error on line {line}: index out of range\n");
        assert_eq!((ran.code, ran.err), (1, message), "{}", statements[index]);
    }
}

#[test]
fn a_long_case_or_if_is_not_a_chain_of_else_if() {
    let arms = |arm: fn(usize) -> String| String::from_iter((1..300).map(arm));
    let case = arms(|n| format!("| {n}..{}: x := 0; WHILE x < {n} DO x := x + 1 END ", n + 1));
    let branches = arms(|n| format!("ELSIF x <= {n} THEN x := -{n} "));
    let program = format!(
        "MODULE M; VAR i, x: INTEGER; BEGIN FOR i := 0 TO 3 DO
            CASE i * 150 OF 0: x := 0 {case} ELSE x := 999 END; Write(x);
            IF x < 0 THEN {branches} END; Write(x)
        END END M."
    );
    assert!(!tool("c", &program).out.contains("else if"));
    assert_eq!(execute(&program, "").out, " 0 -1 149 -149 299 -299 999 999");
}
