//! Random programs, against an evaluator that uses nothing of the library.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use ztrategic::Zipper;
use ztrategic_examples::letlang::Exp::{self, Add, Const, Let, Neg, Sub, Var};
use ztrategic_examples::letlang::{Binding, Name, check, eval, optimize, parse};

/// Few enough that shadowing and cycles are common.
const NAMES: [&str; 5] = ["a", "b", "c", "d", "e"];

/// The value by plain recursion, or `None` on a cycle. `scopes` ends with the innermost block.
fn plain<'a>(exp: &'a Exp, scopes: &[&'a [Binding]], open: &[&'a Binding]) -> Option<i64> {
    let part = |exp| plain(exp, scopes, open);
    match exp {
        Let(bindings, body) => plain(body, &[scopes, &[bindings]].concat(), open),
        Add(a, b) => Some(part(a)?.wrapping_add(part(b)?)),
        Sub(a, b) => Some(part(a)?.wrapping_sub(part(b)?)),
        Neg(a) => Some(part(a)?.wrapping_neg()),
        Const(n) => Some(*n),
        Var(name) => {
            let find = |level: usize| scopes[level].iter().find(|b| b.name.text == name.text);
            let mut levels = (0..scopes.len()).rev();
            let (level, binding) = levels
                .find_map(|level| Some((level, find(level)?)))
                .unwrap();
            if open.iter().any(|&other| std::ptr::eq(other, binding)) {
                return None;
            }
            plain(
                &binding.value,
                &scopes[..=level],
                &[open, &[binding]].concat(),
            )
        }
    }
}

fn size(exp: &Exp) -> usize {
    1 + match exp {
        Let(bindings, body) => size(body) + bindings.iter().map(|b| size(&b.value)).sum::<usize>(),
        Add(a, b) | Sub(a, b) => size(a) + size(b),
        Neg(a) => size(a),
        Var(_) | Const(_) => 0,
    }
}

fn name(text: &str) -> Name {
    Name {
        text: text.to_owned(),
        offset: 0,
    }
}

fn bind(names: &[&str], values: Vec<Exp>) -> Vec<Binding> {
    let bind = |(text, value): (&&str, Exp)| Binding {
        name: name(text),
        value,
    };
    names.iter().zip(values).map(bind).collect()
}

/// Expressions over `names`, with nested blocks or without.
fn exps(names: &'static [&str], nested: bool) -> BoxedStrategy<Exp> {
    let constant = prop_oneof![4 => -2..3_i64, 1 => Just(i64::MIN), 1 => Just(i64::MAX)];
    let leaf = (constant, 0..=2 * names.len())
        .prop_map(|(n, index)| names.get(index).map_or(Const(n), |text| Var(name(text))));
    leaf.prop_recursive(4, 12, 2, move |inner| {
        let declared = prop::sample::subsequence(&NAMES[..], 0..4).prop_shuffle();
        let block = (
            declared,
            prop::collection::vec(inner.clone(), 3),
            inner.clone(),
        )
            .prop_map(|(names, values, body)| Let(bind(&names, values), body.into()));
        let arithmetic = (0..3, inner.clone(), inner).prop_map(|(operator, a, b)| match operator {
            0 => Add(a.into(), b.into()),
            1 => Sub(a.into(), b.into()),
            _ => Neg(a.into()),
        });
        match nested {
            true => prop_oneof![2 => arithmetic, 1 => block].boxed(),
            false => arithmetic.boxed(),
        }
    })
    .boxed()
}

/// Programs without scope errors. They may have cycles.
fn programs() -> impl Strategy<Value = Exp> {
    (
        prop::collection::vec(exps(&NAMES, true), NAMES.len()),
        exps(&NAMES, true),
    )
        .prop_map(|(values, body)| Let(bind(&NAMES, values), body.into()))
}

/// One block, in any order, in which a name is defined by those before it in the alphabet.
fn flat_acyclic_programs() -> impl Strategy<Value = Exp> {
    let values = Vec::from_iter((0..NAMES.len()).map(|count| exps(&NAMES[..count], false)));
    let bindings = values
        .prop_map(|values| bind(&NAMES, values))
        .prop_shuffle();
    (bindings, exps(&NAMES, false)).prop_map(|(bindings, body)| Let(bindings, body.into()))
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 500,
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn eval_agrees_with_plain_recursion(program in programs()) {
        let expected = plain(&program, &[], &[]);
        let zipper = Zipper::new(program);
        prop_assert_eq!(check(&zipper), []);
        prop_assert_eq!(eval(&zipper).ok(), expected);
    }

    #[test]
    fn printing_and_parsing_keep_the_value(program in programs()) {
        let read = parse(&program.to_string()).unwrap();
        prop_assert_eq!(plain(&read, &[], &[]), plain(&program, &[], &[]));
    }

    #[test]
    fn optimize_keeps_the_value_and_leaves_nothing_to_do(program in programs()) {
        let text = format!("{:#}", optimize(program.clone().into()));
        let optimised = parse(&text).unwrap();
        prop_assert_eq!(plain(&optimised, &[], &[]), plain(&program, &[], &[]));
        // Only rule 4 adds a node, one for each subtraction.
        prop_assert!(2 * size(&optimised) <= 3 * size(&program));
        prop_assert_eq!(format!("{:#}", optimize(optimised.into())), text);
    }

    #[test]
    fn a_flat_acyclic_program_folds_to_constants(program in flat_acyclic_programs()) {
        let Let(bindings, body) = &program else { unreachable!() };
        let folded = |exp: &Exp| Const(plain(exp, &[bindings], &[]).unwrap());
        let fold = |b: &Binding| Binding { name: b.name.clone(), value: folded(&b.value) };
        let expected = Let(bindings.iter().map(fold).collect(), folded(body).into());
        prop_assert_eq!(optimize(program.into()).to_string(), expected.to_string());
    }

    #[test]
    fn any_text_is_read_or_refused_at_a_place(text in "let a=(let | in |[-+=;()aé1 \n]){0,12}") {
        match parse(&text) {
            Ok(program) => prop_assert!(parse(&program.to_string()).is_ok()),
            Err(error) => prop_assert!(text.is_char_boundary(error.offset)),
        }
    }
}
