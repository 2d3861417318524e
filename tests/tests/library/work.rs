//! Natural passes do work in proportion to what changes: at ten times the size, at most twelve times
//! the equations, checks and rule calls.

use ztrategic::Stats;
use ztrategic::prelude::*;

#[derive(Clone, Debug, PartialEq, Zippable)]
enum Term {
    Num(i64),
    Var(usize),
    Add(Box<Term>, Box<Term>),
    Let(usize, Box<Term>, Box<Term>),
}
use Term::{Add, Let, Num, Var};

#[derive(Clone, Debug, PartialEq, Zippable)]
struct Binding(usize, Term);

#[derive(Clone, Zippable)]
struct Function(Term);

fn plus(a: Term, b: Term) -> Term {
    Add(a.into(), b.into())
}

/// Everything that the cache did, but for answering from it.
fn effort(stats: &Stats) -> u64 {
    let of =
        |(_, counts): (_, ztrategic::Counts)| counts.evaluations + counts.checked + counts.surveyed;
    stats.iter().map(of).sum()
}

#[track_caller]
fn is_linear(work: impl Fn(usize) -> u64) {
    let (small, large) = (work(100), work(1000));
    assert!(
        small >= 100 && large <= 12 * small,
        "{small} grew to {large}"
    );
}

attr! {
    collection fn declarations(z, #[key] name: usize) -> Vec<Cursor> {
        Binding(ref name, _) => vec![z] for z.parent() under *name,
    }

    #[uncached]
    synthesized fn declaration(z) -> Option<Cursor> {
        Var(ref name) => declarations(z.root(), *name).first().copied(),
    }

    collection fn uses(z) -> usize {
        Var(_) => 1 for declaration(z),
    }

    #[cutoff]
    synthesized fn value(z) -> i64 {
        Num(ref n) => *n,
        Var(_) => declaration(z).map_or(0, value),
        Add(a, b) => value(a) + value(b),
        Binding(_, term) => value(term),
    }
}

/// `x0 = x1 + 1; x1 = x2 + 1; ..; xn = 0`
fn chain(n: usize) -> Vec<Binding> {
    let term = |i| {
        if i < n {
            plus(Var(i + 1), Num(1))
        } else {
            Num(0)
        }
    };
    (0..=n).map(|i| Binding(i, term(i))).collect()
}

#[test]
fn rewrites_that_keep_a_value_leave_its_readers_alone() {
    for backwards in [false, true] {
        is_linear(|n| {
            let mut zipper = Zipper::new(chain(n));
            let commute = tp::mono(rule! { |_, z|
                Add(a @ Var(_), b) if value(z.root().child(0)?) == n as i64 => Add(b, a)
            });
            match backwards {
                false => tp::full_td(commute).apply(&mut zipper),
                true => tp::full_td(commute).mirrored().apply(&mut zipper),
            };
            assert!((0..n).all(|i| zipper.tree()[i].1 == plus(Num(1), Var(i + 1))));
            effort(&zipper.stats())
        });
    }
}

#[test]
fn rewrites_that_deepen_a_term_do_so_too() {
    is_linear(|n| {
        let mut zipper = Zipper::new(chain(n));
        let pad = tp::mono(rule! { |_, z|
            Add(a @ Var(_), b) if value(z.root().child(0)?) == n as i64 => Add(Add(Add(a, Num(0)), Num(0)), b)
        });
        tp::stop_td(pad).apply(&mut zipper);
        assert_eq!(value(zipper.cursor().child(0).unwrap()), n as i64);
        effort(&zipper.stats())
    });
}

#[test]
fn a_chain_of_unused_bindings_goes_one_splice_at_a_time() {
    is_linear(|n| {
        let mut zipper = Zipper::new(chain(n));
        for left in (0..=n).rev() {
            assert_eq!(uses(zipper.cursor().child(0).unwrap()), 0);
            assert!(left == 0 || uses(zipper.cursor().child(1).unwrap()) == 1);
            zipper.splice::<Binding>(0..1, Vec::new()).unwrap();
        }
        effort(&zipper.stats())
    });
}

#[test]
fn a_new_declaration_concerns_only_those_who_looked_for_its_name() {
    is_linear(|n| {
        let mut zipper = Zipper::new(chain(n));
        for i in 0..n {
            zipper
                .splice(i..i, vec![Binding(2 * n + i, Var(0))])
                .unwrap();
            let first = declarations(zipper.cursor(), 0)[0];
            assert_eq!(
                (value(first), declarations(zipper.cursor(), 2 * n + i).len()),
                (n as i64, 1)
            );
        }
        effort(&zipper.stats())
    });
}

attr! {
    #[start(None)]
    inherited fn binder(z, name: usize) -> Option<Cursor> {
        body in node @ Let(ref bound, _, body) if *bound == name => Some(node),
    }

    collection fn anywhere(z) -> usize {
        Var(ref name) => 1 for binder(z, *name),
    }

    #[within(Function)]
    collection fn in_function(z) -> usize {
        Var(ref name) => 1 for binder(z, *name),
    }

    #[within(Term)]
    collection fn in_term(z) -> usize {
        Var(ref name) => 1 for binder(z, *name),
    }
}

#[test]
fn a_chain_of_unused_lets_goes_with_any_unit() {
    for uses in [anywhere, in_function, in_term] {
        is_linear(|n| {
            let bind = |body: Term, i: usize| Let(i + 1, Var(i).into(), body.into());
            let mut zipper = Zipper::new(Function((0..n).rev().fold(Num(7), bind)));
            let remove = rule! { |_, z| Let(_, _, body) if uses(z) == 0 => body };
            tp::innermost(tp::mono(remove)).apply(&mut zipper);
            assert_eq!(zipper.tree().0, Num(7));
            effort(&zipper.stats())
        });
    }
}

/// A vertex with a number and its neighbours.
#[derive(Clone, Zippable)]
struct Vertex(usize, Vec<usize>);

attr! {
    #[circular(0)]
    #[rounds(20)]
    synthesized fn highest(z) -> usize {
        Vertex(ref own, _) => highest_nearby(z).max(*own),
    }

    synthesized fn highest_nearby(z) -> usize {
        Vertex(_, ref next) => next.iter().filter_map(|&i| z.root().child(i)).map(highest).max().unwrap_or(0),
    }
}

#[test]
fn a_value_crosses_a_two_way_chain_from_any_entry() {
    let numbers: [fn(usize, usize) -> usize; 3] =
        [|i, _| usize::from(i == 1), |i, _| i, |i, n| n - i];
    for (number, entry) in numbers
        .into_iter()
        .flat_map(|number| [0, 50, 99].map(|at| (number, at)))
    {
        is_linear(|n| {
            let vertex = |i: usize| Vertex(number(i, n), vec![i.wrapping_sub(1), i + 1]);
            let zipper = Zipper::new(Vec::from_iter((0..n).map(vertex)));
            let (root, expected) = (zipper.cursor(), (0..n).map(|i| number(i, n)).max());
            assert_eq!(root.child(entry * n / 100).map(highest), expected);
            assert!(root.children().all(|z| Some(highest(z)) == expected));
            effort(&zipper.stats())
        });
    }
}

attr! {
    #[combine(0, usize::max)]
    collection fn highest_sent(z) -> usize {
        Vertex(_, ref next) => reached(z) for Vec::from_iter(next.iter().filter_map(|&i| z.root().child(i))),
    }

    #[circular(0)]
    synthesized fn reached(z) -> usize {
        Vertex(ref own, _) => highest_sent(z).max(*own),
    }
}

#[test]
fn a_circular_value_crosses_a_chain_of_contributions() {
    let edges: [fn(usize, usize) -> Vec<usize>; 4] = [
        |i, _| vec![i + 1],
        |i, _| vec![i.wrapping_sub(1)],
        |i, _| vec![i.wrapping_sub(1), i + 1],
        |i, n| vec![(i + 37) % n],
    ];
    for (edges, source) in edges.into_iter().zip([0, 1, 1, 0]) {
        for entry in [0, 50, 99] {
            is_linear(|n| {
                let source = source * (n - 1);
                let vertex = |i| Vertex(usize::from(i == source), edges(i, n));
                let mut zipper = Zipper::new(Vec::from_iter((0..n).map(vertex)));
                for expected in [1, 0] {
                    let root = zipper.root().cursor();
                    assert_eq!(root.child(entry * n / 100).map(reached), Some(expected));
                    assert!(root.children().all(|z| reached(z) == expected));
                    zipper.descend([source, 0]).unwrap().set(0_usize).unwrap();
                }
                effort(&zipper.stats())
            });
        }
    }
}

/// The rule calls and the effort of a normal form of `tree`.
fn normalising<T: Zippable>(tree: T, is_innermost: bool, step: impl Strategy) -> (T, u64) {
    let (mut zipper, mut calls) = (Zipper::new(tree), 0);
    let count = tp::mono(|_: &Term| {
        calls += 1;
        None
    });
    match count.choice(step) {
        step if is_innermost => tp::innermost(step).apply(&mut zipper),
        step => tp::outermost(step).apply(&mut zipper),
    };
    let effort = effort(&zipper.stats());
    (zipper.into_tree(), calls + effort)
}

#[test]
fn constants_propagate_in_any_order() {
    let orders: [fn(usize, usize) -> usize; 3] = [|i, _| i, |i, n| n - i, |i, n| i * 37 % (n + 1)];
    for (order, is_innermost) in orders
        .into_iter()
        .flat_map(|order| [(order, false), (order, true)])
    {
        is_linear(|n| {
            let mut bindings = chain(n);
            bindings.sort_by_key(|binding| order(binding.0, n));
            let propagate = tp::mono(rule! { |_, z|
                Add(Num(a), Num(b)) => Num(a + b),
                Var(_) => if let Num(n) = declaration(z)?.child(1)?.get()? { Num(*n) },
            });
            let (bindings, work) = normalising(bindings, is_innermost, propagate);
            assert!(
                bindings
                    .iter()
                    .all(|Binding(i, term)| *term == Num((n - i) as i64))
            );
            work
        });
    }
}

#[test]
fn unused_definitions_are_emptied_in_any_order() {
    for (backwards, is_innermost) in [(false, false), (false, true), (true, false), (true, true)] {
        is_linear(|n| {
            let mut bindings = chain(n);
            if backwards {
                bindings.reverse();
            }
            let empty = tp::mono(rule! { |_, z| Add(..) if uses(z.parent()?) == 0 => Num(0) });
            let (bindings, work) = normalising(bindings, is_innermost, empty);
            assert!(bindings.iter().all(|binding| binding.1 == Num(0)));
            work
        });
    }
}

#[test]
fn splicing_unused_bindings_to_a_normal_form_is_linear_in_equations() {
    let work = |n| {
        let mut zipper = Zipper::new(Vec::from_iter(chain(n).into_iter().rev()));
        let unused = |_: &Binding, z: Cursor<'_>| (uses(z) == 0).then(Vec::new);
        tp::innermost(tp::splice_z(unused)).apply(&mut zipper);
        assert_eq!(zipper.tree(), &[]);
        effort(&zipper.stats())
    };
    let (small, large) = (work(30), work(300));
    assert!(large <= 12 * small, "{small} grew to {large}");
}
