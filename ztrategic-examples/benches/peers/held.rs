//! A pass over a tree with `Arc`s of which the caller holds a copy, as an optimiser does.

use std::sync::Arc;

use ztrategic::prelude::*;

use crate::harness::{Sample, Workload, once};
use {Exp::*, Plan::*};

#[derive(Clone, Hash, Zippable)]
enum Exp {
    Num(i64),
    Column(usize),
    Add(Box<Exp>, Box<Exp>),
}

#[derive(Clone, Hash, Zippable)]
enum Plan {
    Scan(usize),
    Filter(Exp, Arc<Plan>),
    Join(Exp, Arc<Plan>, Arc<Plan>),
}

ztrategic::describe! {
    /// Has the derived types walked as a large grammar is.
    description Large;

    #[zippable(own)] struct Plan;
}

/// The condition of one operator in `period` can be folded.
fn plan(depth: u32, period: usize, count: &mut usize) -> Plan {
    *count += 1;
    let left = match *count % period {
        0 => Num(1),
        _ => Column(*count),
    };
    let condition = Add(Column(0).into(), Add(left.into(), Num(2).into()).into());
    let mut input = || Arc::new(plan(depth - 1, period, count));
    match depth {
        0 => Scan(0),
        _ if depth.is_multiple_of(2) => Filter(condition, input()),
        _ => Join(condition, input(), input()),
    }
}

fn sum(exp: &Exp) -> Option<Exp> {
    let Add(a, b) = exp else { return None };
    match (&**a, &**b) {
        (Num(a), Num(b)) => Some(Num(a + b)),
        _ => None,
    }
}

fn fold(exp: &mut Exp) {
    if let Add(a, b) = exp {
        fold(a);
        fold(b);
    }
    if let Some(sum) = sum(exp) {
        *exp = sum;
    }
}

fn by_hand(plan: &mut Plan) {
    match plan {
        Scan(_) => {}
        Filter(condition, input) => {
            fold(condition);
            by_hand(Arc::make_mut(input));
        }
        Join(condition, left, right) => {
            fold(condition);
            by_hand(Arc::make_mut(left));
            by_hand(Arc::make_mut(right));
        }
    }
}

fn by_rule() -> impl Strategy {
    tp::full_bu(tp::mono(rule! { Add(Num(a), Num(b)) => Num(a + b) }))
}

/// Runs `pass` on so many copies of a plan of 45 operators, and drops each but the last.
fn copies(runs: usize, period: usize, pass: fn(&mut Plan)) -> Sample {
    let held = plan(7, period, &mut 0);
    let run = |_, _| {
        let mut copy = held.clone();
        pass(&mut copy);
        copy
    };
    once(|| (0..runs).fold(Scan(0), run)).per(runs as u32)
}

fn workload<const PERIOD: usize>(name: &'static str) -> Workload {
    Workload {
        name,
        size: 2_000,
        entries: vec![
            ("hand-written, make_mut", |n| copies(n, PERIOD, by_hand)),
            ("rule!", |n| {
                copies(n, PERIOD, |plan| _ = by_rule().apply(plan))
            }),
            ("a function", |n| {
                copies(n, PERIOD, |plan| _ = tp::full_bu(tp::mono(sum)).apply(plan))
            }),
            ("rule!, large grammar", |n| {
                copies(n, PERIOD, |plan| _ = by_rule().apply(Large::view_mut(plan)))
            }),
        ],
    }
}

pub fn workloads() -> Vec<Workload> {
    vec![
        workload::<30>("held plan, one condition changes"),
        workload::<4>("held plan, one in four changes"),
        workload::<1>("held plan, all change"),
    ]
}
