//! Counting variables, and collecting constants.

use derive_generic_visitor::{self as generic, Visit as _};
use derive_visitor::{Drive as _, visitor_enter_fn};
use uniplate::Uniplate;
use ztrategic::prelude::*;

use crate::expressions::{Exp, Foreign, Large, tree};
use crate::harness::{Sample, Workload, repeated};

fn is_variable(e: &Exp) -> bool {
    matches!(e, Exp::Var(_))
}

fn constant(e: &Exp) -> Option<i64> {
    if let Exp::Const(n) = e {
        Some(*n)
    } else {
        None
    }
}

fn count(e: &Exp) -> usize {
    match e {
        Exp::Add(a, b) | Exp::Sub(a, b) => count(a) + count(b),
        Exp::Neg(a) => count(a),
        Exp::Var(_) => 1,
        Exp::Const(_) => 0,
    }
}

fn collect(e: &Exp, all: &mut Vec<i64>) {
    match e {
        Exp::Add(a, b) | Exp::Sub(a, b) => {
            collect(a, all);
            collect(b, all);
        }
        Exp::Neg(a) => collect(a, all),
        Exp::Var(_) => {}
        Exp::Const(n) => all.push(*n),
    }
}

#[derive(generic::Visitor, generic::Visit)]
#[visit(enter(Exp), drive(for<T> Box<T>))]
struct Counter(usize);

impl Counter {
    fn enter_exp(&mut self, e: &Exp) {
        self.0 += usize::from(is_variable(e));
    }
}

#[derive(generic::Visitor, generic::Visit)]
#[visit(enter(Exp), drive(for<T> Box<T>))]
struct Collector(Vec<i64>);

impl Collector {
    fn enter_exp(&mut self, e: &Exp) {
        if let Some(n) = constant(e) {
            self.0.push(n);
        }
    }
}

fn asking<R: std::hash::Hash>(size: usize, query: impl Fn(&Exp) -> R) -> Sample {
    let tree = tree(size);
    repeated(|| query(std::hint::black_box(&tree)))
}

fn filling<R: Default + std::hash::Hash>(size: usize, fill: impl Fn(&Exp, &mut R)) -> Sample {
    asking(size, |e| {
        let mut result = R::default();
        fill(e, &mut result);
        result
    })
}

pub fn workloads() -> Vec<Workload> {
    vec![
        Workload {
            name: "count",
            size: 500_000,
            entries: vec![
                ("hand-written", |n| asking(n, count)),
                ("ztrategic", |n| {
                    asking(n, |e| tu::full_td(tu::mono(is_variable)).count(e))
                }),
                ("ztrategic, large grammar", |n| {
                    asking(n, |e| {
                        tu::full_td(tu::mono(is_variable)).count(Large::view(e))
                    })
                }),
                ("ztrategic, described", |n| {
                    asking(n, |e| {
                        tu::full_td(tu::mono(is_variable)).count(Foreign::view(e))
                    })
                }),
                ("derive-visitor", |n| {
                    filling(n, |e, total: &mut usize| {
                        e.drive(&mut visitor_enter_fn(|e: &Exp| {
                            *total += usize::from(is_variable(e))
                        }))
                    })
                }),
                ("derive_generic_visitor", |n| {
                    asking(n, |e| Counter(0).visit_by_val_infallible(e).0)
                }),
                ("uniplate", |n| {
                    asking(n, |e| {
                        e.universe().iter().filter(|e| is_variable(e)).count()
                    })
                }),
            ],
        },
        Workload {
            name: "collect",
            size: 500_000,
            entries: vec![
                ("hand-written", |n| filling(n, collect)),
                ("ztrategic", |n| {
                    asking(n, |e| tu::full_td(tu::mono(constant)).collect::<Vec<_>>(e))
                }),
                ("derive-visitor", |n| {
                    filling(n, |e, all: &mut Vec<i64>| {
                        e.drive(&mut visitor_enter_fn(|e: &Exp| {
                            constant(e).into_iter().for_each(|n| all.push(n))
                        }));
                    })
                }),
                ("derive_generic_visitor", |n| {
                    asking(n, |e| Collector(Vec::new()).visit_by_val_infallible(e).0)
                }),
                ("uniplate", |n| {
                    asking(n, |e| {
                        e.universe().iter().filter_map(constant).collect::<Vec<_>>()
                    })
                }),
            ],
        },
    ]
}
