//! Strategies, queries, rules, attributes and zippers on sqlparser's tree, through its description.

use std::ops::ControlFlow;

use sqlparser::ast::{
    BinaryOperator, Expr, Ident, Query as SqlQuery, Select, SelectItem, Statement, UnaryOperator,
    Value, ValueWithSpan, visit_expressions,
};
use sqlparser::{dialect::GenericDialect, parser::Parser};
use ztrategic::prelude::*;
use ztrategic_foreign::Sql;

fn parse(text: &str) -> Vec<Statement> {
    Parser::parse_sql(&GenericDialect, text).unwrap()
}

fn statement(text: &str) -> Statement {
    parse(text).remove(0)
}

#[test]
fn a_query_sees_what_the_visitor_sees() {
    let statements = parse(
        "WITH c AS (SELECT sum(a) OVER (PARTITION BY b ORDER BY c) FROM t) SELECT * FROM c JOIN d ON e = f LIMIT 1;
         CREATE TABLE t (a INT DEFAULT 1 + 2 CHECK (a > 0));
         INSERT INTO t VALUES (1, CASE WHEN a THEN b END) ON CONFLICT (a) DO UPDATE SET b = c RETURNING d;
         MERGE INTO t USING u ON a IN (SELECT b) WHEN MATCHED AND c THEN UPDATE SET d = e",
    );
    let mut expected = Vec::new();
    let _: ControlFlow<()> = visit_expressions(&statements, |expr| {
        expected.push(std::ptr::from_ref(expr));
        ControlFlow::Continue(())
    });
    let found: Vec<_> = tu::full_td(tu::mono(|expr: &Expr| Some(std::ptr::from_ref(expr))))
        .collect(Sql::view(&statements));
    assert_eq!(found.len(), 25);
    assert_eq!(found, expected);
}

fn simplify() -> impl Strategy {
    use {BinaryOperator::And, Expr::*, UnaryOperator::Not};
    tp::innermost(tp::mono(rule! {
        Nested(inner @ (Identifier(_) | UnaryOp { .. })) => inner,
        UnaryOp { op: Not, expr: UnaryOp { op: Not, expr } } => expr,
        BinaryOp { left, op: And, right: Value(ValueWithSpan { value: self::Value::Boolean(true), .. }) } => left,
    }))
}

#[test]
fn rules_reach_a_normal_form_and_keep_spans() {
    let mut tree = statement("SELECT NOT (NOT (a)) AND true");
    assert_eq!(simplify().apply(Sql::view_mut(&mut tree)), Outcome::Changed);
    assert_eq!(tree.to_string(), "SELECT a");
    let column = tu::mono(|name: &Ident| Some(name.span.start.column));
    assert_eq!(
        tu::full_td(column).collect::<Vec<_>>(Sql::view(&tree)),
        [18]
    );
}

#[test]
fn a_strategy_that_fails_leaves_the_tree_alone() {
    let mut tree = statement("SELECT (a)");
    assert_eq!(
        simplify()
            .and_then(tp::fail())
            .apply(Sql::view_mut(&mut tree)),
        Outcome::Failed
    );
    assert_eq!(tree.to_string(), "SELECT (a)");
}

#[test]
fn splices() {
    let mut tree = statement("SELECT *, c FROM (SELECT * FROM t) AS u");
    let column = |name| SelectItem::UnnamedExpr(Expr::Identifier(Ident::new(name)));
    let expand = |item: &SelectItem| {
        matches!(item, SelectItem::Wildcard(_)).then(|| vec![column("a"), column("b")])
    };
    tp::full_td(tp::splice(expand)).apply(Sql::view_mut(&mut tree));
    assert_eq!(
        tree.to_string(),
        "SELECT a, b, c FROM (SELECT a, b FROM t) AS u"
    );
}

attr! {
    #[start(false)]
    inherited fn in_where(z) -> bool {
        _: SqlQuery => false,
        selection in Select { selection, .. } => true,
    }

    #[combine]
    synthesized fn placeholders(z) -> usize {
        Value::Placeholder(_) => 1,
    }
}

#[test]
fn a_zipper_keeps_attributes_right() {
    let mut zipper = Zipper::new(Sql::tree(statement(
        "SELECT 1 FROM t WHERE a = 2 AND b IN (SELECT 3 WHERE 4 > ?)",
    )));
    assert_eq!(placeholders(zipper.cursor()), 1);
    let hide = rule! { |_, z| Value::Number(..) if in_where(z) => Value::Placeholder("?") };
    tp::full_td(tp::mono(hide)).apply(&mut zipper);
    assert_eq!(placeholders(zipper.cursor()), 3);

    let first = zipper
        .cursor()
        .descendants()
        .find(|z| z.is::<Value>())
        .unwrap()
        .id();
    zipper
        .resolve(first)
        .unwrap()
        .set(Value::Placeholder("$1".into()))
        .unwrap();
    assert_eq!(placeholders(zipper.root().cursor()), 4);
    let text = zipper.into_tree().into_inner().to_string();
    assert_eq!(
        text,
        "SELECT $1 FROM t WHERE a = ? AND b IN (SELECT 3 WHERE ? > ?)"
    );
}

#[test]
fn a_derived_type_holds_both_trees() {
    #[derive(Clone, Zippable)]
    struct Migration {
        #[zippable(with = Sql)]
        steps: Vec<Statement>,
        check: syn::Expr,
    }

    let migration = Migration {
        steps: parse("DROP TABLE a; SELECT b"),
        check: syn::parse_quote!(c(d)),
    };
    let names = tu::mono(|name: &Ident| Some(name.to_string()))
        .adhoc(|name: &syn::Ident| Some(name.to_string()));
    assert_eq!(tu::full_td(names).apply(&migration), "abcd");
}
