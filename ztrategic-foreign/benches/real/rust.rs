//! The workloads on syn's tree. The rewrite swaps the sides of each `==`.

use std::mem;

use syn::visit::{self, Visit};
use syn::visit_mut::{self, VisitMut};
use syn::{BinOp, Expr, ExprBinary, File, ItemUse};
use ztrategic::prelude::*;

use crate::every;
use crate::harness::{Entry, bulk, each};

fn swap(binary: &mut ExprBinary) -> bool {
    let is_equality = matches!(binary.op, BinOp::Eq(_));
    if is_equality {
        mem::swap(&mut binary.left, &mut binary.right);
    }
    is_equality
}

fn in_place() -> impl Strategy {
    tp::full_bu(tp::mono(swap))
}

fn by_rule() -> impl Strategy {
    tp::full_bu(tp::mono(rule! {
        ExprBinary { attrs, left, op: op @ BinOp::Eq(_), right } => ExprBinary { attrs, left: right, op, right: left },
    }))
}

fn rewriting<T: Zippable>(mut strategy: impl Strategy) -> impl FnMut(&mut T) -> usize {
    move |tree| {
        strategy.apply(tree);
        0
    }
}

pub fn workloads() -> Vec<(&'static str, Vec<Entry<File>>)> {
    let count: Vec<Entry<File>> = vec![
        each("visitor", |file| visited(file, Expressions(0)).0),
        each("each", |file| every::<Expr>().count(&*file)),
        bulk("bulk", |files| every::<Expr>().count(&*files)),
    ];

    let rewrite = vec![
        each("visitor", |file| {
            Swap.visit_file_mut(file);
            0
        }),
        each("in place, each", rewriting(in_place())),
        bulk("in place, bulk", rewriting(in_place())),
        each("rule!, each", rewriting(by_rule())),
        bulk("rule!, bulk", rewriting(by_rule())),
    ];

    let rare: Vec<Entry<File>> = vec![
        each("visitor", |file| visited(file, Imports(0)).0),
        each("each", |file| every::<ItemUse>().count(&*file)),
        bulk("bulk", |files| every::<ItemUse>().count(&*files)),
    ];

    let modified = vec![
        each("plain", rewriting(in_place())),
        each("boxed", rewriting(in_place().boxed())),
        each("boxed step", rewriting(tp::full_bu(tp::mono(swap).boxed()))),
        each("monitored", |file: &mut File| {
            in_place().monitored().apply(file).unwrap();
            0
        }),
        each(
            "mirrored",
            rewriting(tp::full_bu(tp::mono(swap)).mirrored()),
        ),
    ];

    vec![
        ("syn: count", count),
        ("syn: rewrite", rewrite),
        ("syn: rare type", rare),
        ("syn: modifiers", modified),
    ]
}

fn visited<V: for<'t> Visit<'t>>(file: &File, mut visitor: V) -> V {
    visitor.visit_file(file);
    visitor
}

struct Expressions(usize);

impl Visit<'_> for Expressions {
    fn visit_expr(&mut self, expr: &Expr) {
        self.0 += 1;
        visit::visit_expr(self, expr);
    }
}

struct Imports(usize);

impl Visit<'_> for Imports {
    fn visit_item_use(&mut self, import: &ItemUse) {
        self.0 += 1;
        visit::visit_item_use(self, import);
    }
}

struct Swap;

impl VisitMut for Swap {
    fn visit_expr_binary_mut(&mut self, binary: &mut ExprBinary) {
        visit_mut::visit_expr_binary_mut(self, binary);
        swap(binary);
    }
}
