//! What is said about programs from other dialects.

use ztrategic_examples::oberon0::check;

use crate::errors::summary;

/// Checks that each text, as the inside of a module, has one error: at its `@`, and with `cause`.
#[track_caller]
fn blames(cause: &str, texts: &[&str]) {
    for text in texts {
        let marked = format!("MODULE M; {text} END M.");
        let place = format!("1:{}: ", marked.find('@').unwrap() + 1);
        let said = summary(&marked.replace('@', ""));
        assert!(
            matches!(&said[..], [one] if one.starts_with(&place) && one.contains(cause)),
            "{text}\n{said:?}"
        );
    }
}

#[test]
fn statements_and_declarations_that_the_language_lacks() {
    let repeats = [
        "BEGIN @REPEAT i := i + 1 UNTIL i = 3",
        "BEGIN i := 0; @REPEAT UNTIL TRUE",
        "BEGIN IF a THEN @REPEAT (* again *) IF b THEN END UNTIL c END",
        "BEGIN @repeat WriteLn until TRUE",
    ];
    blames("has no `REPEAT`; use `WHILE`", &repeats);
    blames("has no `LOOP`", &["BEGIN @LOOP EXIT END"]);
    blames("has no `WITH`", &["BEGIN @WITH r DO f := 1 END"]);
    let returns = [
        "PROCEDURE P; BEGIN @RETURN 1 END P;",
        "PROCEDURE P; BEGIN @RETURN -1 END P;",
        "PROCEDURE P; BEGIN @RETURN (1) + 2 END P;",
        "PROCEDURE P; BEGIN WriteLn @RETURN 1 END P;",
        // These parse, as calls.
        "PROCEDURE P; BEGIN @RETURN END P;",
        "PROCEDURE P; BEGIN @RETURN(1) END P;",
    ];
    blames("has no `RETURN`", &returns);
    blames("has no `IMPORT`", &["@IMPORT Out;"]);
    blames("has no `POINTER`", &["TYPE P = @POINTER TO R;"]);
}

#[test]
fn function_procedures() {
    let texts = [
        "PROCEDURE F(x: INTEGER)@: INTEGER; BEGIN RETURN x END F;",
        "PROCEDURE F()@: INTEGER; END F;",
        "PROCEDURE F@: INTEGER; END F;",
        "@FUNCTION F: INTEGER; END F;",
        "BEGIN x := 1 + F@(2)",
        "BEGIN IF ODD@(x) THEN END",
    ];
    blames("has no function procedures", &texts);
}

#[test]
fn keywords_in_lower_case() {
    let texts = [
        "BEGIN @if i = 0 then i := 1 end",
        "BEGIN @if (i = 0) then i := 1 end",
        "BEGIN IF i = 0 @Then i := 1 END",
        "BEGIN WHILE a DO i := 1; @end; i := 2",
        "BEGIN i := i @div 2",
        "VAR i: INTEGER; @begin i := 1",
        "CONST n = 1; @var i: INTEGER;",
        "TYPE A = @array 3 of INTEGER;",
        "@procedure P; end P;",
        "VAR to: INTEGER; BEGIN to := 1; @while to > 0 DO END",
        "BEGIN IF TRUE THEN WriteLn; @else END",
    ];
    blames("keywords are written in capitals", &texts);
    blames("the predeclared name is `INTEGER`", &["VAR i: @integer;"]);
    blames("the predeclared name is `WriteLn`", &["BEGIN @writeln"]);
}

#[test]
fn operators() {
    for (theirs, ours) in [
        ("/", "DIV"),
        ("%", "MOD"),
        ("<>", "#"),
        ("!=", "#"),
        ("/=", "#"),
        ("==", "="),
        ("&&", "&"),
        ("||", "OR"),
        ("AND", "&"),
    ] {
        let cause = format!("Oberon-0 has no `{theirs}`; write `{ours}`");
        blames(&cause, &[&format!("BEGIN IF a @{theirs} b THEN END")]);
        blames(&cause, &[&format!("BEGIN x := (1)@{theirs}(2)")]);
    }
    blames("write `~`", &["BEGIN x := @NOT y", "BEGIN x := @!y"]);
    blames("a comment", &["@// why", "BEGIN x := 1 @/* why */"]);
}

#[test]
fn export_marks() {
    let texts = [
        "CONST n@* = 1;",
        "TYPE T@* = INTEGER;",
        "VAR a, b@-: INTEGER;",
        "TYPE R = RECORD f@*: INTEGER END;",
        "PROCEDURE P@*; END P;",
        "PROCEDURE P@*(x: INTEGER); END P;",
        "PROCEDURE@* P; END P;",
    ];
    blames("has no export marks", &texts);
}

#[test]
fn boolean_constants_and_comparisons() {
    let constants = [
        "CONST c = @TRUE;",
        "CONST c = @(~FALSE);",
        "CONST c = @1 < 2;",
    ];
    blames("has no BOOLEAN constants", &constants);
    let comparisons = [
        "VAR a, b: BOOLEAN; BEGIN IF @a = b THEN END",
        "VAR a: BOOLEAN; BEGIN a := @(1 < 2) # TRUE",
    ];
    blames("only integers can be compared, not BOOLEAN", &comparisons);
    let arrays = ["VAR a: ARRAY 1 OF INTEGER; BEGIN IF @a = a THEN END"];
    blames("only integers can be compared, not an array", &arrays);
    blames("expected INTEGER", &["BEGIN IF 1 = @TRUE THEN END"]);
}

#[test]
fn a_programs_own_names_and_other_mistakes_are_not_blamed_on_a_dialect() {
    let own = "MODULE M; VAR to, WITH: INTEGER; PROCEDURE RETURN; END RETURN;
        BEGIN to := WITH; RETURN END M.";
    assert_eq!(check(own).err(), None);
    let texts = [
        "VAR WITH: INTEGER; BEGIN WITH @1",
        "PROCEDURE RETURN; END RETURN; BEGIN RETURN @1",
        "VAR a, to @INTEGER;",
        "BEGIN x := 1 @then",
        "BEGIN x @* 2",
        "VAR x: T@*;",
        "BEGIN x := 1 < @> 2",
        "BEGIN P(1)@: x := 1",
    ];
    blames(": expected ", &texts);
}
