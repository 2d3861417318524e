//! Programs at the stated limits work, and those beyond them are refused.

use ztrategic_examples::oberon0::{MAX_EXPRESSION_DEPTH, MAX_NESTING};

use crate::support::{execute, tool};

/// A program, in which `<open|middle|close>` stands for `middle` inside `depth` of the others.
fn nested(template: &str, depth: usize) -> String {
    let [before, open, middle, close, after] =
        template.split(['<', '|', '>']).collect::<Vec<_>>()[..]
    else {
        panic!("a template has five parts");
    };
    let (open, close) = (open.repeat(depth), close.repeat(depth));
    format!("MODULE M; VAR x: INTEGER; {before}{open}{middle}{close}{after} END M.")
}

fn holds(limit: usize, templates: &[&str]) {
    for template in templates {
        let accepted = tool("fmt", nested(template, limit));
        assert_eq!((accepted.code, &*accepted.err), (0, ""), "{template}");
        for depth in [limit + 1, 4 * limit] {
            let refused = tool("check", nested(template, depth));
            assert_eq!(refused.code, 1, "{template}");
            assert!(
                refused
                    .err
                    .contains(&format!("more than {limit} levels deep"))
            );
        }
    }
}

#[test]
fn procedures_statements_and_types() {
    let templates = [
        "<PROCEDURE P; CONST c = 1; ||END P;>",
        "t: <ARRAY 1 OF |INTEGER|>;",
        "t: <RECORD f: |INTEGER| END>;",
        "BEGIN <IF TRUE THEN || END>",
        "BEGIN <WHILE FALSE DO || END>",
        "BEGIN <FOR x := 1 TO 1 DO || END>",
        "BEGIN <CASE x OF 0: || END>",
    ];
    holds(MAX_NESTING, &templates);
}

#[test]
fn expressions() {
    let templates = [
        "BEGIN x := <(|1|)>",
        "BEGIN x := <-|1|>",
        "BEGIN x := <|1| + 1>",
        "BEGIN x := <a[|0|]>",
    ];
    holds(MAX_EXPRESSION_DEPTH, &templates);
}

#[test]
fn every_phase_copes_with_the_deepest_program() {
    let procedures = MAX_NESTING / 2;
    let (open, close) = ("PROCEDURE P; CONST c = 1; ", "END P; ");
    let statements = "FOR x := 1 TO 1 BY -c DO CASE x OF 0: ";
    let program = format!(
        "MODULE M; VAR x: INTEGER; {} BEGIN {} x := {}c {} {} END M.",
        open.repeat(procedures),
        statements.repeat(procedures / 2),
        "-".repeat(MAX_EXPRESSION_DEPTH),
        "END ".repeat(procedures),
        close.repeat(procedures),
    );
    assert_eq!(tool("fmt", tool("desugar", &program).out).code, 0);
    assert_eq!(tool("c", &program).code, 0);
}

#[test]
fn comments_nest_without_limit() {
    assert_eq!(tool("check", nested("<(*||*)>", 100_000)).code, 0);
}

#[test]
fn an_arm_may_have_more_labels_than_an_expression_has_levels() {
    let program = nested(
        "BEGIN CASE x OF <1, |0|>: Write(1) END",
        MAX_EXPRESSION_DEPTH + 1,
    );
    assert_eq!(tool("fmt", tool("desugar", program).out).code, 0);
}

#[test]
fn a_label_or_step_at_the_depth_limit_is_desugared_within_it() {
    let cases = [
        (
            "BEGIN x := 5001; CASE x OF 0..<|1| + 1>: Write(x) END",
            0,
            " 5001",
        ),
        (
            "BEGIN x := -7; CASE x OF 1, <(|-7|)>, 2: Write(x) END",
            1,
            " -7",
        ),
        (
            "BEGIN FOR x := 1 TO 3 BY <(|2|)> DO Write(x) END",
            0,
            " 1 3",
        ),
        (
            "BEGIN FOR x := 1 TO 0 BY <(|-2147483647 - 1|)> DO Write(x) END; Write(x)",
            2,
            " 1 -2147483647",
        ),
    ];
    for (template, own_depth, output) in cases {
        let plain = tool(
            "desugar",
            nested(template, MAX_EXPRESSION_DEPTH - own_depth),
        );
        assert_eq!(execute(&plain.out, "").out, output, "{template}");
    }
}

#[test]
fn a_type_that_no_memory_holds_is_correct_but_not_translated() {
    let program = nested("t: <\nARRAY 2147483647 OF |INTEGER|>;", 4);
    assert_eq!(tool("check", &program).code, 0);
    let refused = tool("c", &program);
    assert_eq!(
        (refused.code, refused.err.matches("error: ").count()),
        (1, 1)
    );
    assert!(refused.err.contains("more than 1 TiB") && refused.err.contains("<stdin>:4:1\n"));
}

#[test]
fn a_variable_may_exceed_the_static_data_of_a_c_program() {
    let program = "MODULE M; VAR a: ARRAY 600000000 OF INTEGER; x: INTEGER;
        BEGIN a[599999999] := 1; x := 2; Write(a[599999999] + x) END M.";
    let ran = execute(program, "");
    let refused = "run-time error on line 1: not enough memory for this variable\n";
    assert!(ran.out == " 3" || ran.err == refused, "{ran:?}");
}
