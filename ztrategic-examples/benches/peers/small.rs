//! What one `apply` costs on a tree of ten nodes, where setting up is most of the work.

use std::hint::black_box;

use ztrategic::prelude::*;

use crate::expressions::{Exp, Large};
use crate::harness::{Sample, Workload, rewriting};

fn negate(e: &mut Exp) -> bool {
    let Exp::Const(n) = e else { return false };
    *n = -*n;
    true
}

fn by_hand(e: &mut Exp) {
    match e {
        Exp::Add(a, b) | Exp::Sub(a, b) => {
            by_hand(a);
            by_hand(b);
        }
        Exp::Neg(a) => by_hand(a),
        Exp::Var(_) | Exp::Const(_) => _ = negate(e),
    }
}

/// The time of one of so many runs on `-(0 + 1 + 2 + 3 + 4)`.
fn applying(times: usize, mut job: impl FnMut(&mut Exp)) -> Sample {
    let sum = (1..5).fold(Exp::Const(0), |sum, n| {
        Exp::Add(sum.into(), Exp::Const(n).into())
    });
    let run = |tree: &mut Exp| (0..times | 1).for_each(|_| job(black_box(tree)));
    rewriting(Exp::Neg(sum.into()), run).per(times as u32 | 1)
}

pub fn workloads() -> Vec<Workload> {
    vec![Workload {
        name: "one apply on ten nodes",
        size: 10_000,
        entries: vec![
            ("hand-written", |n| applying(n, by_hand)),
            ("without context", |n| {
                applying(n, |e| _ = tp::full_bu(tp::mono(negate)).apply(e))
            }),
            ("without context, large grammar", |n| {
                applying(n, |e| {
                    _ = tp::full_bu(tp::mono(negate)).apply(Large::view_mut(e))
                })
            }),
            ("with context", |n| {
                let rule =
                    || rule! { |_, z| Exp::Const(n) if z.parent().is_some() => Exp::Const(-n) };
                applying(n, |e| _ = tp::full_bu(tp::mono(rule())).apply(e))
            }),
        ],
    }]
}
