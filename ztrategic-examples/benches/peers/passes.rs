//! The passes that lose most on a large grammar, each beside the same pass on a small one.

use ztrategic::prelude::*;

use crate::harness::{Workload, rewriting};
use crate::random::Random;
use {Exp::*, Stmt::*};

#[derive(Clone, Hash, Zippable)]
pub enum Exp {
    Num(i64),
    Var(u32),
    Neg(Box<Exp>),
    Add(Box<Exp>, Box<Exp>),
}

#[derive(Clone, Hash, Zippable)]
pub enum Stmt {
    Skip,
    Print(Exp),
    While(Exp, Vec<Stmt>),
}

ztrategic::describe! {
    /// Has the derived types walked as a large grammar is.
    pub description Large;

    #[zippable(own)] struct Stmt;
}

fn exp(random: &mut Random, depth: u32) -> Exp {
    match (depth, random.below(4)) {
        (0, 0 | 1) => Var(random.below(8) as u32),
        (0, _) => Num(random.below(4) as i64),
        (_, 0) => Neg(exp(random, depth - 1).into()),
        _ => Add(exp(random, depth - 1).into(), exp(random, depth - 1).into()),
    }
}

/// About `size` statements, in loops of ten.
pub fn program(size: usize) -> Stmt {
    let random = &mut Random::new();
    let statement = |random: &mut Random| match random.below(8) {
        0 => Skip,
        _ => Print(exp(random, 2)),
    };
    let mut block = || While(Var(0), (0..10).map(|_| statement(random)).collect());
    While(Num(1), (0..size / 10).map(|_| block()).collect())
}

pub fn fold() -> impl Strategy {
    tp::mono(rule! {
        Add(Num(a), Num(b)) => Num(a + b),
        Neg(Add(a, b)) => Add(Neg(a), Neg(b)),
        Neg(Num(a)) => Num(-a),
    })
}

macro_rules! workloads {
    ($($name:literal: $pass:expr;)*) => {
        pub fn workloads() -> Vec<Workload> {
            vec![$(Workload {
                name: $name,
                size: 100_000,
                entries: vec![
                    ("small grammar", |n| rewriting(program(n), |tree| _ = $pass.apply(tree))),
                    ("large grammar", |n| rewriting(program(n), |tree| _ = $pass.apply(Large::view_mut(tree)))),
                ],
            }),*]
        }
    };
}

workloads! {
    "grammars: innermost": tp::innermost(fold());
    "grammars: a splice": tp::full_td(tp::splice! { Skip => [] });
    "grammars: a nested traversal": tp::full_td(tp::full_bu(fold()).when(|it: &Stmt| matches!(it, Print(_))));
    "grammars: stop_bu": tp::stop_bu(fold());
}
