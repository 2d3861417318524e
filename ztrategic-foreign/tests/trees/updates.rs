//! A new parse of real Rust and SQL, whose `==` ignores spans.

use proc_macro2::LineColumn;
use sqlparser::ast::{Expr as SqlExpr, Select};
use sqlparser::{dialect::GenericDialect, parser::Parser};
use syn::spanned::Spanned;
use syn::{Expr, ExprCall, Ident, ItemFn, LitInt};
use ztrategic::prelude::*;
use ztrategic_foreign::Sql;

attr! {
    /// The places that equations can see: in a name, a literal, a token and a separator.
    #[combine]
    synthesized fn places(z) -> Vec<(String, LineColumn)> {
        ref name: Ident => vec![(name.to_string(), name.span().start())],
        ref number: LitInt => vec![(number.to_string(), number.span().start())],
        ExprCall { ref paren_token, .. } => [vec![("(".into(), paren_token.span.open().start())], z.combine(places)].concat(),
        syn::ExprArray { ref elems, .. } => elems.pairs().filter_map(|pair| Some((",".into(), pair.punct()?.span().start()))).collect(),
    }

    collection fn functions(z) -> Vec<String> {
        ItemFn { ref sig, .. } => vec![sig.ident.to_string()] for z.root(),
    }

    #[combine]
    synthesized fn expressions(z) -> usize {
        _: Expr => 1 + z.combine(expressions),
        _: SqlExpr => 1 + z.combine(expressions),
    }

    #[combine]
    synthesized fn selects(z) -> Vec<u64> {
        Select { ref select_token, .. } => vec![select_token.0.span.start.line],
    }
}

fn function(n: usize) -> String {
    format!("fn f{n}(a: u8) -> u8 {{ g(a, [{n}, 2]) + 1 }}\n")
}

#[test]
fn no_span_of_syn_is_stale_after_an_update() {
    let (mut lines, mut seed) = (Vec::from_iter((0..12).map(function)), 1_usize);
    let parse = |lines: &[String]| syn::parse_file(&lines.concat()).unwrap();
    let ask = |z: Cursor<'_>| (places(z), functions(z), expressions(z));
    let mut zipper = Zipper::new(parse(&lines));
    for turn in 0..60 {
        assert_eq!(ask(zipper.cursor()), Cursor::scope(&parse(&lines), ask));
        seed = seed * 75 % 65_537;
        let at = seed % lines.len();
        match turn % 5 {
            0 => lines.insert(at, function(100 + turn)),
            1 => lines[at] = lines[at].replacen(' ', "  ", 1 + seed % 9),
            2 => lines[at] = lines[at].replace("+ 1", "+ 11"),
            3 => lines.swap(0, at),
            _ => _ = lines.remove(at),
        }
        zipper.update(parse(&lines));
    }
}

#[test]
fn functions_of_one_shape_are_known_by_their_names() {
    let parse = |names: &[usize]| {
        syn::parse_file(&String::from_iter(names.iter().copied().map(function))).unwrap()
    };
    let mut names = Vec::from_iter(0..40);
    let mut zipper = Zipper::new(parse(&names));
    let each = expressions(zipper.cursor()) / 40;
    let cold = zipper.stats()["expressions"].evaluations;

    names.remove(30);
    names.splice(3..3, [100, 101]);
    zipper.reset_stats();
    zipper.update(parse(&names));
    assert_eq!(expressions(zipper.cursor()), 41 * each);
    assert!(zipper.stats()["expressions"].evaluations < cold / 10);
}

#[test]
fn a_token_of_sqlparser_is_not_stale_after_an_update() {
    let parse = |text| Sql::tree(Parser::parse_sql(&GenericDialect, text).unwrap());
    let mut zipper = Zipper::new(parse("SELECT a + 1 FROM t"));
    assert_eq!(
        (selects(zipper.cursor()), expressions(zipper.cursor())),
        (vec![1], 3)
    );

    zipper.reset_stats();
    zipper.update(parse("\n\nSELECT a + 1 FROM t"));
    assert_eq!(
        (selects(zipper.cursor()), expressions(zipper.cursor())),
        (vec![3], 3)
    );
    assert_eq!(zipper.stats()["expressions"].evaluations, 0);
}
