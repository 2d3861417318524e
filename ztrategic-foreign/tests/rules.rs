//! `rule!`, `splice!` and `query!` on the trees of syn and sqlparser.

use std::cell::Cell;

use quote::ToTokens;
use sqlparser::ast::{self as sql, Ident, Statement};
use sqlparser::{dialect::GenericDialect, parser::Parser};
use syn::spanned::Spanned;
use syn::{Expr, ExprArray, ExprCall, ExprParen, ExprTuple};
use ztrategic::prelude::*;
use ztrategic_foreign::Sql;

fn statement(text: &str) -> Statement {
    Parser::parse_sql(&GenericDialect, text).unwrap().remove(0)
}

/// Where the text of each name is stored, which a clone would change, and where it is in the source.
fn names(tree: &Statement) -> Vec<(String, *const u8, u64)> {
    let name = tu::query! { Ident { value, span, .. } => (value.clone(), value.as_ptr(), span.start.column) };
    let mut names: Vec<_> = tu::full_td(name).collect(Sql::view(tree));
    names.sort();
    names
}

#[test]
fn a_described_tree_is_moved_and_keeps_its_spans() {
    use sql::{BinaryOperator::*, Expr::*, Query, Select, SetExpr, UnaryOperator::Not};
    let mut step = tp::mono(rule! {
        Nested(Nested(e)) => Nested(e),
        UnaryOp { op: Not, expr: Nested(BinaryOp { op: Eq, .. }) } => BinaryOp { op: NotEq, .. },
        BinaryOp { left, op: Gt, right } => BinaryOp { left: right, op: Lt, right: left },
        In { expr, target: sql::InTarget::List([only]), negated: false, .. } => BinaryOp { left: expr, op: Eq, right: only },
        Exists { subquery, negated: true } => UnaryOp { op: Not, expr: Exists { subquery, negated: false } },
    })
    .adhoc(rule! {
        Query { body: SetExpr::Select(Select { selection: None, having: Some(test), .. }), .. }
            => Query { body: SetExpr::Select(Select { selection: Some(test), having: None, .. }), .. },
    });
    let text = "SELECT NOT ((a = b)), c > d, e IN (f), NOT EXISTS (SELECT g FROM h HAVING i)";
    let expected = "SELECT a <> b, d < c, e = f, NOT EXISTS (SELECT g FROM h WHERE i)";

    let mut tree = statement(text);
    let before = names(&tree);
    tp::innermost(step.by_ref()).apply(Sql::view_mut(&mut tree));
    assert_eq!((tree.to_string(), names(&tree)), (expected.into(), before));

    let mut zipper = Zipper::new(Sql::tree(statement(text)));
    let before = names(zipper.tree());
    tp::innermost(step).apply(&mut zipper);
    assert_eq!(
        (zipper.tree().to_string(), names(zipper.tree())),
        (expected.into(), before)
    );
}

#[test]
fn innermost_is_linear_in_a_described_tree() {
    use sql::{BinaryOperator::*, Expr::BinaryOp};
    let tries = Cell::new(0);
    let step = tp::mono(rule! { BinaryOp { op: Plus, .. } => BinaryOp { op: Minus, .. } })
        .adhoc(rule! { BinaryOp { left, op: Minus, right } => BinaryOp { left: right, op: Multiply, right: left } })
        .adhoc(|_: &Ident| {
            tries.set(tries.get() + 1);
            None
        });
    let mut tree = statement(&format!("SELECT {}", ["a"; 100].join(" + ")));
    tp::innermost(step).apply(Sql::view_mut(&mut tree));
    assert_eq!(
        tree.to_string(),
        format!("SELECT {}", ["a"; 100].join(" * "))
    );
    assert_eq!(tries.get(), 100);
}

/// The text after `strategy`, and the column that each element and separator of the call's arguments comes from.
fn arguments(mut strategy: impl Strategy, text: &str) -> (String, Vec<usize>) {
    let mut call: ExprCall = syn::parse_str(text).unwrap();
    strategy.apply(&mut call);
    let tokens = call.args.to_token_stream().into_iter();
    let columns = tokens.map(|token| token.span().start().column);
    (call.to_token_stream().to_string(), columns.collect())
}

#[test]
fn a_punctuated_list_keeps_its_separators_and_its_ending() {
    let rotate = || {
        tp::mono(
            rule! { ExprCall { args: [first, rest @ ..], .. } => ExprCall { args: [..rest, first], .. } },
        )
    };
    assert_eq!(
        arguments(rotate(), "f(a,b,c,)"),
        ("f (b , c , a ,)".into(), vec![4, 5, 6, 7, 2, 3])
    );
    // The comma after `c` is new, and has no place in the source.
    assert_eq!(
        arguments(rotate(), "f(a,b,c)"),
        ("f (b , c , a)".into(), vec![4, 5, 6, 0, 2])
    );

    let unpack = tp::mono(rule! {
        ExprCall { args: [Expr::Tuple(ExprTuple { elems, .. }), last], .. } => ExprCall { args: [..elems, last], .. },
    });
    assert_eq!(
        arguments(unpack, "f((a,b,),c)"),
        ("f (a , b , c)".into(), vec![3, 4, 5, 6, 9])
    );
}

#[test]
fn syn_is_rewritten_and_spliced_with_its_spans() {
    let unwrap = tp::mono(rule! { Expr::Paren(ExprParen { expr, .. }) => expr });
    let flatten = tp::splice! { Expr::Array(ExprArray { elems, .. }) => elems };
    let (text, columns) = arguments(tp::innermost(unwrap.choice(flatten)), "f(((a)),[(b)])");
    assert_eq!((&*text, columns), ("f (a , b)", vec![4, 7, 10]));

    let call: Expr = syn::parse_str("f(x, g(y, z))").unwrap();
    let last =
        tu::query! { ExprCall { args: [_, rest @ ..], .. } => rest.get(0)?.span().start().column };
    assert_eq!(tu::full_td(last).collect::<Vec<_>>(&call), [5, 10]);
}
