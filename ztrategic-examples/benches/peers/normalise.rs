//! Rules 1 to 6 to a normal form.

use std::ops::ControlFlow;

use derive_generic_visitor::{self as generic, VisitMut as _};
use derive_visitor::{DriveMut as _, visitor_fn_mut};
use rayon::prelude::*;
use uniplate::Uniplate;
use ztrategic::prelude::*;

use crate::expressions::{Exp, Foreign, Large, Random, finish, for_children, rules, step, tree};
use crate::harness::{Workload, rewriting};

/// `innermost` as it is defined: after a rewrite, the new node's children are walked again.
fn plain(e: &mut Exp) {
    loop {
        for_children(e, plain);
        if !step(e) {
            return;
        }
    }
}

/// One pass, by an author who has worked out where new redexes can arise.
fn tuned(e: &mut Exp) {
    for_children(e, tuned);
    finish(e);
}

fn on_exit(e: &mut Exp, mut visit: impl FnMut(&mut Exp)) {
    e.drive_mut(&mut visitor_fn_mut(|e: &mut Exp, event| {
        if matches!(event, derive_visitor::Event::Exit) {
            visit(e);
        }
    }));
}

fn plain_visitor(e: &mut Exp) {
    on_exit(e, |e| {
        if step(e) {
            plain_visitor(e);
        }
    });
}

#[derive(generic::Visitor, generic::VisitMut)]
#[visit(override(Exp), drive(for<T> Box<T>))]
struct PlainGeneric;

impl PlainGeneric {
    fn visit_exp(&mut self, e: &mut Exp) -> ControlFlow<generic::Infallible> {
        loop {
            generic::DriveMut::drive_inner_mut(e, self)?;
            if !step(e) {
                return ControlFlow::Continue(());
            }
        }
    }
}

#[derive(generic::Visitor, generic::VisitMut)]
#[visit(exit(Exp), drive(for<T> Box<T>))]
struct TunedGeneric;

impl TunedGeneric {
    fn exit_exp(&mut self, e: &mut Exp) {
        finish(e);
    }
}

fn plain_uniplate(e: &Exp) -> Exp {
    e.transform(&|mut e| if step(&mut e) { plain_uniplate(&e) } else { e })
}

fn tuned_uniplate(e: &Exp) -> Exp {
    e.transform(&|mut e| {
        finish(&mut e);
        e
    })
}

/// `a - 1 - 1 - ..`
fn chain(depth: usize) -> Exp {
    (0..depth).fold(Exp::Var("a".into()), |e, _| {
        Exp::Sub(Box::new(e), Box::new(Exp::Const(1)))
    })
}

fn forest(size: usize) -> Vec<Exp> {
    let mut random = Random::new();
    (0..size / 200).map(|_| random.exp(200)).collect()
}

fn increment() -> impl Strategy + Clone + Send + Sync {
    tp::full_td(tp::mono(|n: &i64| Some(n + 1)))
}

pub fn workloads() -> Vec<Workload> {
    vec![
        Workload {
            name: "innermost, in-place rules",
            size: 500_000,
            entries: vec![
                ("hand-written", |n| rewriting(tree(n), plain)),
                ("ztrategic", |n| {
                    rewriting(tree(n), |e| _ = tp::innermost(tp::mono(step)).apply(e))
                }),
                ("ztrategic, large grammar", |n| {
                    rewriting(tree(n), |e| {
                        _ = tp::innermost(tp::mono(step)).apply(Large::view_mut(e))
                    })
                }),
                ("derive-visitor", |n| rewriting(tree(n), plain_visitor)),
                ("derive_generic_visitor", |n| {
                    rewriting(tree(n), |e| _ = PlainGeneric.visit(e))
                }),
                ("uniplate", |n| {
                    rewriting(tree(n), |e| *e = plain_uniplate(e))
                }),
            ],
        },
        Workload {
            name: "innermost, rule!",
            size: 500_000,
            entries: vec![
                ("hand-written, one pass", |n| rewriting(tree(n), tuned)),
                ("ztrategic", |n| {
                    rewriting(tree(n), |e| _ = tp::innermost(rules()).apply(e))
                }),
                ("ztrategic, large grammar", |n| {
                    rewriting(tree(n), |e| {
                        _ = tp::innermost(rules()).apply(Large::view_mut(e))
                    })
                }),
                ("ztrategic, described", |n| {
                    rewriting(tree(n), |e| {
                        _ = tp::innermost(rules()).apply(Foreign::view_mut(e))
                    })
                }),
                ("derive-visitor, one pass", |n| {
                    rewriting(tree(n), |e| on_exit(e, finish))
                }),
                ("derive_generic_visitor, one pass", |n| {
                    rewriting(tree(n), |e| _ = TunedGeneric.visit(e))
                }),
                ("uniplate, one pass", |n| {
                    rewriting(tree(n), |e| *e = tuned_uniplate(e))
                }),
            ],
        },
        Workload {
            name: "deep chain, rule!",
            size: 100_000,
            entries: vec![
                ("hand-written, one pass", |n| rewriting(chain(n), tuned)),
                ("ztrategic", |n| {
                    rewriting(chain(n), |e| _ = tp::innermost(rules()).apply(e))
                }),
            ],
        },
        Workload {
            name: "parallel, rules 1 to 6",
            size: 2_000_000,
            entries: vec![
                ("one thread", |n| {
                    rewriting(forest(n), |all| _ = tp::innermost(rules()).apply(all))
                }),
                ("ztrategic, par_each", |n| {
                    rewriting(forest(n), |all| {
                        _ = tp::innermost(rules()).par_each::<Exp>().apply(all)
                    })
                }),
                ("hand-written, rayon", |n| {
                    rewriting(forest(n), |all| all.par_iter_mut().for_each(tuned))
                }),
            ],
        },
        Workload {
            name: "parallel, no allocation",
            size: 2_000_000,
            entries: vec![
                ("one thread", |n| {
                    rewriting(forest(n), |all| _ = increment().apply(all))
                }),
                ("ztrategic, par_each", |n| {
                    rewriting(forest(n), |all| {
                        _ = increment().par_each::<Exp>().apply(all)
                    })
                }),
            ],
        },
    ]
}
