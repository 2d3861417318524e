//! A rule on statements, in a tree that is mostly expressions.

use derive_generic_visitor::{self as generic, VisitMut as _};
use derive_visitor::{DriveMut as _, visitor_enter_fn_mut};
use uniplate::Uniplate;
use ztrategic::prelude::*;

use crate::expressions::{Exp, Random};
use crate::harness::{Workload, rewriting};

const NODES_PER_EXPRESSION: usize = 30;

#[derive(
    Clone,
    Debug,
    PartialEq,
    Eq,
    Hash,
    Zippable,
    Uniplate,
    derive_visitor::DriveMut,
    generic::DriveMut,
)]
#[uniplate()]
enum Stmt {
    Print(Exp),
    Log(Exp),
    While(Exp, Vec<Stmt>),
    Skip,
}

fn program(size: usize) -> Stmt {
    let mut random = Random::new();
    let mut exp = || random.exp(NODES_PER_EXPRESSION);
    let loops = (0..size / NODES_PER_EXPRESSION / 10).map(|_| {
        let body = (0..9)
            .map(|index| {
                if index % 3 == 0 {
                    Stmt::Log(exp())
                } else {
                    Stmt::Print(exp())
                }
            })
            .collect();
        Stmt::While(exp(), body)
    });
    Stmt::While(Exp::Const(1), loops.collect())
}

/// Turns logging into printing.
#[inline]
fn print_logs(statement: &mut Stmt) -> bool {
    if !matches!(statement, Stmt::Log(_)) {
        return false;
    }
    if let Stmt::Log(e) = std::mem::replace(statement, Stmt::Skip) {
        *statement = Stmt::Print(e);
    }
    true
}

fn by_hand(statement: &mut Stmt) {
    print_logs(statement);
    if let Stmt::While(_, body) = statement {
        body.iter_mut().for_each(by_hand);
    }
}

/// Defines a visitor. Each `derive_generic_visitor` visitor says what to do with every type.
macro_rules! visitor {
    ($name:ident, $expressions:ident) => {
        #[derive(generic::Visitor, generic::VisitMut)]
        #[visit(enter(Stmt), $expressions(Exp), drive(for<T> Box<T>), drive(for<T> Vec<T>))]
        struct $name;

        impl $name {
            fn enter_stmt(&mut self, statement: &mut Stmt) {
                print_logs(statement);
            }
        }
    };
}

visitor!(Everywhere, drive);
visitor!(Skipping, skip);

pub fn workloads() -> Vec<Workload> {
    vec![Workload {
        name: "statements among expressions",
        size: 500_000,
        entries: vec![
            ("hand-written", |n| rewriting(program(n), by_hand)),
            ("ztrategic", |n| {
                rewriting(program(n), |s| {
                    _ = tp::full_td(tp::mono(print_logs)).apply(s)
                })
            }),
            ("derive-visitor", |n| {
                rewriting(program(n), |s| {
                    s.drive_mut(&mut visitor_enter_fn_mut(|s: &mut Stmt| _ = print_logs(s)))
                })
            }),
            ("derive_generic_visitor", |n| {
                rewriting(program(n), |s| _ = Everywhere.visit(s))
            }),
            ("derive_generic_visitor, told to skip", |n| {
                rewriting(program(n), |s| _ = Skipping.visit(s))
            }),
            ("uniplate", |n| {
                let rule = |mut statement| {
                    print_logs(&mut statement);
                    statement
                };
                rewriting(program(n), |s| *s = s.transform(&rule))
            }),
        ],
    }]
}
