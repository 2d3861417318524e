//! The workloads on sqlparser's tree. The rewrite swaps the sides of each `=`.

use std::ops::ControlFlow::{self, Continue};
use std::{env, fs, mem};

use sqlparser::ast::{
    BinaryOperator, Expr, ObjectNamePart, Query as SqlQuery, Statement, TableFactor, Visit,
    Visitor, visit_expressions, visit_expressions_mut,
};
use sqlparser::{dialect::GenericDialect, parser::Parser};
use ztrategic::prelude::*;
use ztrategic_foreign::Sql;

use crate::every;
use crate::harness::{Entry, bulk, each};
use crate::scope::{folded, is_hidden};

pub fn load() -> Vec<Statement> {
    let folder = env::var("TPCH_QUERIES").expect("TPCH_QUERIES, a folder of .sql files");
    let files = glob::glob(&format!("{}/*.sql", glob::Pattern::escape(&folder))).unwrap();
    let texts = files.map(|file| fs::read_to_string(file.unwrap()).unwrap());
    texts
        .flat_map(|text| Parser::parse_sql(&GenericDialect, &text).unwrap())
        .collect()
}

fn swap(expr: &mut Expr) -> bool {
    let Expr::BinaryOp {
        left,
        op: BinaryOperator::Eq,
        right,
    } = expr
    else {
        return false;
    };
    mem::swap(left, right);
    true
}

fn in_place() -> impl Strategy {
    tp::full_bu(tp::mono(swap))
}

fn by_rule() -> impl Strategy {
    tp::full_bu(tp::mono(rule! {
        Expr::BinaryOp { left, op: BinaryOperator::Eq, right } => {
            Expr::BinaryOp { left: right, op: BinaryOperator::Eq, right: left }
        }
    }))
}

fn rewriting(name: &'static str, mut strategy: impl Strategy + 'static) -> Entry<Statement> {
    each(name, move |tree| {
        strategy.apply(Sql::view_mut(tree));
        0
    })
}

fn rewriting_all(name: &'static str, mut strategy: impl Strategy + 'static) -> Entry<Statement> {
    bulk(name, move |trees| {
        strategy.apply(Sql::view_mut(trees));
        0
    })
}

pub fn workloads() -> Vec<(&'static str, Vec<Entry<Statement>>)> {
    let count: Vec<Entry<Statement>> = vec![
        each("visitor", |tree| {
            let mut count = 0;
            let _: ControlFlow<()> = visit_expressions(tree, |_| {
                count += 1;
                Continue(())
            });
            count
        }),
        each("each", |tree| every::<Expr>().count(Sql::view(tree))),
        bulk("bulk", |trees| every::<Expr>().count(Sql::view(trees))),
    ];

    let rewrite = vec![
        each("visitor", |tree: &mut Statement| {
            let _: ControlFlow<()> = visit_expressions_mut(tree, |expr| {
                swap(expr);
                Continue(())
            });
            0
        }),
        rewriting("in place, each", in_place()),
        rewriting_all("in place, bulk", in_place()),
        rewriting("rule!, each", by_rule()),
        rewriting_all("rule!, bulk", by_rule()),
    ];

    let rare: Vec<Entry<Statement>> = vec![
        each("visitor", |tree| visited(tree, Factors(0)).0),
        each("each", |tree| every::<TableFactor>().count(Sql::view(tree))),
        bulk("bulk", |trees| {
            every::<TableFactor>().count(Sql::view(trees))
        }),
    ];

    let is_table = |factor: &TableFactor, z: Cursor| matches!(factor, TableFactor::Table { name, args: None, .. } if !is_hidden(name, z));
    let tables: Vec<Entry<Statement>> = vec![
        each("visitor", |tree| visited(tree, Tables::default()).count),
        each("each", move |tree| {
            tu::full_td(tu::mono_z(is_table)).count(Sql::view(tree))
        }),
        bulk("bulk", move |trees| {
            tu::full_td(tu::mono_z(is_table)).count(Sql::view(trees))
        }),
    ];

    let modified = vec![
        rewriting("plain", in_place()),
        rewriting("boxed", in_place().boxed()),
        rewriting("boxed step", tp::full_bu(tp::mono(swap).boxed())),
        each("monitored", |tree: &mut Statement| {
            in_place().monitored().apply(Sql::view_mut(tree)).unwrap();
            0
        }),
        rewriting("mirrored", tp::full_bu(tp::mono(swap)).mirrored()),
    ];

    vec![
        ("sql: count", count),
        ("sql: rewrite", rewrite),
        ("sql: rare type", rare),
        ("sql: tables in scope", tables),
        ("sql: modifiers", modified),
    ]
}

fn visited<V: Visitor>(tree: &mut Statement, mut visitor: V) -> V {
    let _ = Visit::visit(tree, &mut visitor);
    visitor
}

struct Factors(usize);

impl Visitor for Factors {
    type Break = ();

    fn pre_visit_table_factor(&mut self, _: &TableFactor) -> ControlFlow<()> {
        self.0 += 1;
        Continue(())
    }
}

/// Counts the reads of real tables, with a stack of the queries around.
#[derive(Default)]
struct Tables {
    /// The names of each query's `WITH`, and how many of them are visible.
    scopes: Vec<(Vec<String>, usize)>,
    count: usize,
}

impl Visitor for Tables {
    type Break = ();

    fn pre_visit_query(&mut self, query: &SqlQuery) -> ControlFlow<()> {
        let ctes = query.with.iter().flat_map(|with| &with.cte_tables);
        let names = Vec::from_iter(ctes.map(|cte| folded(&cte.alias.name)));
        let is_recursive = query.with.as_ref().is_some_and(|with| with.recursive);
        let visible = if is_recursive { names.len() } else { 0 };
        self.scopes.push((names, visible));
        Continue(())
    }

    fn post_visit_query(&mut self, _: &SqlQuery) -> ControlFlow<()> {
        self.scopes.pop();
        // The first queries inside another are those of its `WITH`.
        if let Some((_, visible)) = self.scopes.last_mut() {
            *visible += 1;
        }
        Continue(())
    }

    fn pre_visit_table_factor(&mut self, factor: &TableFactor) -> ControlFlow<()> {
        if let TableFactor::Table {
            name, args: None, ..
        } = factor
        {
            let mut names = self
                .scopes
                .iter()
                .flat_map(|(names, visible)| names.iter().take(*visible));
            let is_hidden = match &name.0[..] {
                [ObjectNamePart::Identifier(only)] => {
                    let only = folded(only);
                    names.any(|name| *name == only)
                }
                _ => false,
            };
            self.count += usize::from(!is_hidden);
        }
        Continue(())
    }
}
