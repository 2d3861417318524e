//! Seeded properties of generated programs.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::{RngSeed, TestRunner};
use ztrategic_examples::oberon0::{check, parse, report, to_c};

use crate::editing::opened;
use crate::generator::{program, untidy};
use crate::interpreter::interpret;
use crate::support::{desugared, execute, formatted, shape};

fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(2011),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

fn tape() -> impl Strategy<Value = Vec<u8>> {
    vec(any::<u8>(), 0..2000)
}

#[test]
fn most_generated_programs_have_something_to_show() {
    let mut runner = TestRunner::new(seeded(1));
    let tapes = (0..40).map(|_| tape().new_tree(&mut runner).unwrap().current());
    let rich = tapes.map(|tape| program(&tape)).filter(|program| {
        let has_all = ["FOR", "CASE", "PROCEDURE"]
            .iter()
            .all(|word| program.contains(word));
        has_all && interpret(&shape(program)).split(' ').count() > 8
    });
    let count = rich.count();
    assert!(count >= 20, "{count} of 40");
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn a_program_prints_the_same_after_fmt_and_desugar(
        tape in tape(),
        gaps in vec(any::<u8>(), 0..60),
    ) {
        let program = untidy(&program(&tape), &gaps);
        let expected = interpret(&shape(&program));
        prop_assert_eq!(&interpret(&shape(&formatted(&program))), &expected);
        prop_assert_eq!(&interpret(&shape(&desugared(&program))), &expected);
    }

    #[test]
    fn a_damaged_program_is_translated_or_refused_in_source_order(
        tape in tape(),
        swaps in vec(any::<[prop::sample::Index; 2]>(), 1..4),
    ) {
        let program = program(&tape);
        let mut tokens: Vec<_> = program.split_whitespace().collect();
        let is_operand = |token: &str| token.contains(|c| matches!(c, 'a'..='z' | '0'..='9'));
        let operands: Vec<_> = (0..tokens.len()).filter(|&at| is_operand(tokens[at])).collect();
        for [a, b] in swaps {
            tokens[*a.get(&operands)] = tokens[*b.get(&operands)];
        }
        let damaged = tokens.join(" ");
        if parse(&damaged).is_ok() {
            formatted(&damaged);
        }
        match check(&damaged) {
            Ok(_) => prop_assert!(to_c(&damaged).is_ok()),
            Err(errors) => {
                prop_assert!(errors.is_sorted_by_key(|error| error.span.0));
                let mut shown = Vec::new();
                report("file", &damaged, &errors, &mut shown).unwrap();
                let shown = String::from_utf8(shown).unwrap();
                prop_assert_eq!(shown.matches("file:1:").count(), errors.len());
            }
        }
    }
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn an_edited_document_answers_as_a_new_one_does(
        tape in tape(),
        edits in vec((0..4, any::<[prop::sample::Index; 3]>()), 1..12),
    ) {
        let mut text = program(&tape);
        let mut document = opened(&text);
        for (kind, [a, b, asked]) in edits {
            // Operands are replaced. Statements and declarations are copied, removed and swapped.
            let mut pieces = Vec::from_iter(text.split_inclusive(if kind == 0 { ' ' } else { ';' }));
            let is_operand = |it: &str| it.contains(|c| matches!(c, 'a'..='z' | '0'..='9'));
            let places = Vec::from_iter((0..pieces.len()).filter(|&at| is_operand(pieces[at])));
            let [a, b] = [a, b].map(|index| *index.get(&places));
            match kind {
                0 => pieces[a] = pieces[b],
                1 => pieces.insert(a, pieces[a]),
                2 => _ = pieces.remove(a),
                _ => pieces.swap(a.saturating_sub(1), a),
            }
            let edited = pieces.concat();
            document.update(parse(&edited));
            prop_assert_eq!(document.errors(), check(&edited).err().unwrap_or_default());
            let (fresh, start) = (opened(&edited), asked.index(edited.len()));
            for at in (start..start + 60).step_by(5) {
                prop_assert_eq!(document.hover(at), fresh.hover(at));
                prop_assert_eq!(document.definition(at), fresh.definition(at));
                prop_assert_eq!(document.references(at, true), fresh.references(at, true));
            }
            if parse(&edited).is_ok() {
                text = edited;
            }
        }
    }
}

proptest! {
    #![proptest_config(seeded(20))]

    #[test]
    fn the_c_program_prints_what_the_interpreter_does(tape in tape()) {
        let program = program(&tape);
        let ran = execute(&program, "");
        prop_assert_eq!((ran.code, ran.out), (0, interpret(&shape(&program))));
    }
}
