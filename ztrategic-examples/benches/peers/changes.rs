//! Passes whose rules read attributes while the tree changes, each written the natural way. What
//! matters here is the growth at ten times the input.

use ztrategic::prelude::*;

use crate::changes_by_hand as by_hand;
use crate::harness::{Sample, Workload, once, rewriting};

#[derive(Clone, Hash, Zippable)]
pub enum Term {
    Num(i64),
    Var(usize),
    Add(Box<Term>, Box<Term>),
    Let(usize, Box<Term>, Box<Term>),
}
use Term::{Add, Let, Num, Var};

#[derive(Clone, Hash, Zippable)]
pub struct Binding(pub usize, pub Term);

#[derive(Clone, Hash, Zippable)]
struct Function(Term);

/// A number and the indices of the neighbours.
#[derive(Clone, Zippable)]
pub struct Vertex(pub usize, pub Vec<usize>);

attr! {
    #[combine(None, Option::or)]
    collection fn declaration(z, #[key] name: usize) -> Option<Cursor> {
        Binding(ref name, _) => Some(z) for z.parent() under *name,
    }

    collection fn references(z) -> usize {
        Var(ref name) => 1 for declaration(z.root(), *name),
    }

    #[cutoff]
    synthesized fn value(z) -> i64 {
        Num(ref n) => *n,
        Var(ref name) => declaration(z.root(), *name).map_or(0, value),
        Add(a, b) => value(a) + value(b),
        Binding(_, term) => value(term),
    }

    #[start(None)]
    inherited fn binder(z, name: usize) -> Option<Cursor> {
        body in node @ Let(ref bound, _, body) if *bound == name => Some(node),
    }

    collection fn uses(z) -> usize {
        Var(ref name) => 1 for binder(z, *name),
    }

    #[within(Function)]
    collection fn uses_in_function(z) -> usize {
        Var(ref name) => 1 for binder(z, *name),
    }

    #[circular(0)]
    synthesized fn highest(z) -> usize {
        Vertex(ref own, ref next) => {
            next.iter().filter_map(|&index| z.root().child(index)).map(highest).fold(*own, usize::max)
        }
    }
}

/// `x0 = x1 + 1; x1 = x2 + 1; ..; xn = 0`
fn chain(size: usize) -> Vec<Binding> {
    let term = |i| {
        if i < size {
            Add(Var(i + 1).into(), Num(1).into())
        } else {
            Num(0)
        }
    };
    (0..=size).map(|i| Binding(i, term(i))).collect()
}

/// Each rewrite enables one that stands before it.
fn propagate() -> impl Strategy {
    tp::mono(rule! { |_, z|
        Add(Num(a), Num(b)) => Num(a + b),
        Var(name) => if let Num(n) = declaration(z.root(), *name)?.child(1)?.get()? { Num(*n) },
    })
}

/// Each rewrite keeps the value that the next one asks for.
fn commute(size: usize) -> Sample {
    let rule = rule! { |_, z| Add(a @ Var(_), b) if value(z.root().child(0)?) == size as i64 => Add(b, a) };
    rewriting(chain(size), |chain| {
        _ = tp::full_td(tp::mono(rule)).apply(chain)
    })
}

/// `let x1 = x0 in let x2 = x1 in .. in 7`, where each removal leaves another binding unused.
fn lets(size: usize) -> Function {
    let bind = |body: Term, i: usize| Let(i + 1, Var(i).into(), body.into());
    Function((0..size).rev().fold(Num(7), bind))
}

fn remove_lets(size: usize, uses: fn(Cursor) -> usize) -> Sample {
    let rule = rule! { |_, z| Let(_, _, body) if uses(z) == 0 => body };
    rewriting(lets(size), |function| {
        _ = tp::innermost(tp::mono(rule)).apply(function)
    })
}

/// The same in a `Vec`, from its end, where a splice moves no other element.
fn remove_bindings(size: usize) -> Sample {
    let mut zipper = Zipper::new(Vec::from_iter(chain(size).into_iter().rev()));
    once(|| {
        while let Some(last) = zipper
            .cursor()
            .last_child()
            .filter(|&last| references(last) == 0)
        {
            let index = last.index().expect("it is an element");
            assert!(zipper.splice::<Binding>(index.., Vec::new()).is_ok());
        }
        zipper.tree().len()
    })
}

fn two_way_chain(size: usize) -> Vec<Vertex> {
    let vertex = |i: usize| Vertex(size - i, vec![i.wrapping_sub(1), i + 1]);
    (0..size).map(vertex).collect()
}

fn dataflow(size: usize) -> Sample {
    let zipper = Zipper::new(two_way_chain(size));
    once(|| Vec::from_iter(zipper.cursor().children().map(highest)))
}

pub fn workloads() -> Vec<Workload> {
    let workload = |name, entries| Workload {
        name,
        size: 100_000,
        entries,
    };
    vec![
        workload(
            "change: propagate constants backwards",
            vec![
                ("hand-written", |n| {
                    rewriting(chain(n), |chain| by_hand::propagate(chain))
                }),
                ("ztrategic, innermost", |n| {
                    rewriting(chain(n), |chain| {
                        _ = tp::innermost(propagate()).apply(chain)
                    })
                }),
                ("ztrategic, outermost", |n| {
                    rewriting(chain(n), |chain| {
                        _ = tp::outermost(propagate()).apply(chain)
                    })
                }),
            ],
        ),
        workload(
            "change: remove unused lets",
            vec![
                ("hand-written", |n| {
                    rewriting(lets(n), |function| by_hand::remove_lets(&mut function.0))
                }),
                ("ztrategic", |n| remove_lets(n, uses)),
                ("ztrategic, within", |n| remove_lets(n, uses_in_function)),
            ],
        ),
        workload(
            "change: remove unused bindings of a Vec",
            vec![
                ("hand-written", |n| {
                    let mut bindings = Vec::from_iter(chain(n).into_iter().rev());
                    once(|| by_hand::remove_bindings(&mut bindings))
                }),
                ("ztrategic", remove_bindings),
            ],
        ),
        workload(
            "change: rewrites that keep a value",
            vec![
                ("hand-written", |n| {
                    rewriting(chain(n), |chain| by_hand::commute(chain, n as i64))
                }),
                ("ztrategic, cutoff", commute),
            ],
        ),
        workload(
            "change: dataflow on a two-way chain",
            vec![
                ("hand-written", |n| {
                    let graph = two_way_chain(n);
                    once(|| by_hand::highest(&graph))
                }),
                ("ztrategic, circular", dataflow),
            ],
        ),
    ]
}
