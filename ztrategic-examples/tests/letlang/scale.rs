//! Large and deep programs, and the limits.

use ztrategic::Zipper;
use ztrategic_examples::letlang::{Command, MAX_NESTING, check, eval, parse};

use crate::run;
use crate::shapes::{SHAPES, Shape};

#[test]
fn every_shape_is_folded() {
    for Shape { name, program } in SHAPES {
        let (text, value) = program(if name.contains("nested") {
            10_000
        } else {
            1_000
        });
        let optimised = run(Command::Optimize, &text);
        assert!(!optimised.contains('+'), "{name}");
        assert!(optimised.ends_with(&format!("in {value}")), "{name}");
        assert_eq!(run(Command::Eval, &optimised), value.to_string(), "{name}");
    }
}

#[test]
fn each_block_and_each_binding_is_evaluated_at_most_once() {
    for Shape { name, program } in SHAPES {
        let (text, value) = program(500);
        let zipper = Zipper::new(parse(&text).unwrap());
        assert_eq!(check(&zipper), [], "{name}");
        assert_eq!(eval(&zipper), Ok(value), "{name}");
        let evaluations = |attribute| {
            zipper
                .stats()
                .get(attribute)
                .map_or(0, |counts| counts.evaluations as usize)
        };
        let blocks = text.matches("let").count();
        assert_eq!(evaluations("locals"), blocks, "{name}");
        assert_eq!(evaluations("env") == 0, blocks == 1, "{name}");
        assert!(evaluations("env") <= blocks, "{name}");
        assert!(
            evaluations("bound_value") <= text.matches('=').count(),
            "{name}"
        );
        zipper.into_tree().discard();
    }
}

#[test]
fn a_long_cycle_is_reported_and_left_alone() {
    let bindings =
        String::from_iter((0..10_000).map(|i| format!("x{i} = x{} + 1\n", (i + 1) % 10_000)));
    let text = format!("let {bindings}in x0");
    assert_eq!(
        run(Command::Eval, &text),
        "1:5: `x0` has a cyclic definition"
    );
    assert!(
        run(Command::Optimize, &text)
            .split_whitespace()
            .eq(text.split_whitespace())
    );
}

#[test]
fn nesting_is_accepted_up_to_the_limit() {
    let nested = |levels: usize| {
        format!(
            "let in {}7{}",
            "(".repeat(levels - 1),
            ")".repeat(levels - 1)
        )
    };
    assert_eq!(run(Command::Eval, &nested(MAX_NESTING)), "7");
    let refusal = "nesting is limited to 100000 levels";
    assert_eq!(
        run(Command::Eval, &nested(MAX_NESTING + 1)),
        format!("1:100007: {refusal}")
    );
    let lets = "let a = ".repeat(MAX_NESTING + 1);
    assert_eq!(run(Command::Names, &lets), format!("1:800001: {refusal}"));
}

#[test]
fn a_tree_deeper_than_the_stack_is_dropped_on_every_path() {
    let sum = format!("a{}", " + 1".repeat(60_000));
    let cases = [
        (Command::Names, format!("let a = {sum} in a"), "a"),
        (Command::Check, format!("let in {sum}"), "is not declared"),
        (Command::Eval, format!("let a = 0 in {sum}"), "60000"),
        (Command::Optimize, format!("let a = a in {sum}"), "1 + 1"),
        (Command::Check, format!("let a = {sum}; b"), "of the input"),
        (Command::Check, format!("let in ({sum} $"), "`$`"),
    ];
    for (command, text, ending) in cases {
        assert!(run(command, &text).ends_with(ending), "{ending}");
    }
}
