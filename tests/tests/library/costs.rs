//! Memory, clones and calls, which are counted and never timed.

use std::cell::Cell;
use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::rc::Rc;

use allocation_counter::measure;
use ztrategic::prelude::*;
use ztrategic_tests::grammar::{PROBES, depth_of, lookup, size, value};
use ztrategic_tests::tree::Exp::{self, Add, List, Neg, Num, Var};
use ztrategic_tests::tree::{add, bind, neg};

/// Checks that `many` edits of the value of a `let` take no more memory than a thousand.
fn memory_is_reused(many: i64, mut edit: impl FnMut(&mut Zipper<Exp>, i64)) {
    let [few, many] = [1000, many].map(|edits| {
        let counts = measure(|| {
            let mut zipper = Zipper::new(bind('a', List(vec![Num(0)]), neg(Var('a'))));
            (0..edits).for_each(|n| edit(zipper.root().child(1).unwrap(), n % 8));
        });
        assert_eq!(counts.bytes_current, 0, "the zipper leaks");
        counts.bytes_max
    });
    assert!(many <= few, "{few} bytes grew to {many}");
}

#[test]
fn a_million_edits_take_no_more_memory_than_a_thousand() {
    attr! {
        synthesized fn first(z) -> i64 = *z.lexeme().unwrap();
    }
    memory_is_reused(1_000_000, |zipper, n| {
        zipper.set(Num(n)).unwrap();
        assert_eq!(first(zipper.cursor()), n);
    });
}

#[test]
fn attributes_of_every_kind_reuse_their_memory() {
    let mut turn = 0;
    memory_is_reused(8_000, |zipper, n| {
        zipper.set(add(Num(n), Var('a'))).unwrap();
        // Every thousand edits ask the same questions.
        turn = (turn + 1) % 1000;
        PROBES[turn % PROBES.len()].1(zipper.cursor());
        let id = zipper.cursor().id();
        assert_eq!(depth_of(zipper.cursor().root(), id), Some(1));
    });
}

#[test]
fn splices_and_undone_edits_reuse_their_memory() {
    memory_is_reused(8_000, |zipper, n| {
        zipper
            .child(0)
            .unwrap()
            .splice(0..1, vec![neg(Num(n))])
            .unwrap();
        let replace = tp::mono(|_: &Vec<Exp>| Some(vec![Num(9)]));
        let ask = tp::mono_z(|_: &Vec<Exp>, z| {
            assert_eq!((value(z.root()), lookup(z, 'b')), (-9, None));
            None
        });
        assert_eq!(replace.and_then(ask).apply(zipper), Outcome::Failed);
        assert_eq!(value(zipper.root().cursor()), n);
    });
}

thread_local! {
    static CLONES: Cell<usize> = const { Cell::new(0) };
    static COMPARISONS: Cell<usize> = const { Cell::new(0) };
}

/// A leaf or a key that counts what is done to it.
#[derive(Debug, PartialEq, Eq, Zippable)]
#[zippable(leaf)]
struct Counted(usize);

impl Clone for Counted {
    fn clone(&self) -> Self {
        CLONES.set(CLONES.get() + 1);
        Self(self.0)
    }
}

impl Ord for Counted {
    fn cmp(&self, other: &Self) -> Ordering {
        COMPARISONS.set(COMPARISONS.get() + 1);
        self.0.cmp(&other.0)
    }
}

impl PartialOrd for Counted {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

#[test]
fn a_pass_that_matches_nothing_neither_clones_nor_allocates_more_for_a_larger_tree() {
    type Tree = Vec<(Counted, Exp)>;
    fn step() -> impl Strategy {
        let step = tp::mono(|_: &Counted| None);
        step.adhoc(rule! { Neg(Neg(e)) => e })
            .choice(tp::splice(|_: &(Counted, Exp)| None))
    }
    fn in_place() -> impl Strategy {
        step().adhoc(|_: &mut Exp| false)
    }
    fn tree(size: usize) -> Tree {
        (0..size)
            .map(|n| (Counted(n), neg(add(Num(1), Var('a')))))
            .collect()
    }
    let passes: [fn(Tree); 8] = [
        |mut tree| _ = tp::full_td(in_place()).apply(&mut tree),
        |mut tree| _ = tp::innermost(in_place()).apply(&mut tree),
        |mut tree| _ = tp::outermost(in_place()).apply(&mut tree),
        |mut tree| _ = tp::once_bu(in_place().boxed()).monitored().apply(&mut tree),
        |tree| _ = tp::full_bu(step()).apply(&mut Zipper::new(tree)),
        |mut tree| _ = tp::innermost(step().adhoc_z(|_: &Exp, _| None)).apply(&mut tree),
        |tree| _ = tu::full_td(tu::mono(|_: &Counted| false)).count(&tree),
        |tree| _ = tu::full_td(tu::mono_z(|_: &Counted, _| false)).count(&tree),
    ];
    for (index, pass) in passes.into_iter().enumerate() {
        let [small, large] = [2000, 8000].map(|size| {
            let tree = tree(size);
            measure(|| pass(tree)).bytes_total
        });
        assert_eq!((large, CLONES.get()), (small, 0), "pass {index}");
    }

    // In a zipper, each call of an in-place rule makes one short-lived allocation.
    let [small, large] = [2000, 8000].map(|size| {
        let mut zipper = Zipper::new(tree(size));
        measure(|| _ = tp::full_bu(in_place()).apply(&mut zipper)).bytes_max
    });
    assert_eq!((large, CLONES.get()), (small, 0));
}

#[test]
fn normalising_a_chain_of_subtractions_is_linear() {
    #[derive(Clone, Zippable)]
    enum Term {
        Name,
        Const(i64),
        Plus(Box<Term>, Box<Term>),
        Minus(Box<Term>, Box<Term>),
        Negate(Box<Term>),
    }
    use Term::{Const, Minus, Name, Negate, Plus};

    let calls = |length: usize, zipped: bool| {
        let mut chain = (0..length).fold(Name, |a, _| Minus(a.into(), Const(1).into()));
        let mut calls = 0;
        let rules =
            tp::mono(rule! { Minus(a, b) => Plus(a, Negate(b)), Negate(Const(n)) => Const(-n) });
        let mut normalise = tp::innermost(rules.adhoc(|_: &Term| {
            calls += 1;
            None
        }));
        let outcome = if zipped {
            normalise.apply(&mut Zipper::new(chain))
        } else {
            normalise.apply(&mut chain)
        };
        assert_eq!(outcome, Outcome::Changed);
        drop(normalise);
        calls
    };
    for zipped in [false, true] {
        let [short, long] = [200, 2000].map(|length| calls(length, zipped));
        assert!(
            long <= 10 * short && long <= 6 * 2000,
            "{short} calls grew to {long}"
        );
    }
}

#[test]
fn no_combinator_makes_innermost_walk_what_a_rule_keeps() {
    #[derive(Clone, Zippable)]
    enum Nat {
        Zero,
        Inc(Box<Nat>),
        Succ(Box<Nat>),
    }
    use Nat::{Inc, Succ, Zero};
    type Around = for<'a> fn(tp::Boxed<'a>) -> tp::Boxed<'a>;

    let around: [(&str, Around); 17] = [
        ("attempt", |s| tp::attempt(s).boxed()),
        ("repeat", |s| tp::repeat(s).boxed()),
        ("repeat_up_to", |s| tp::repeat_up_to(3, s).boxed()),
        ("seq first", |s| s.seq(tp::fail()).boxed()),
        ("seq second", |s| tp::id().seq(s).boxed()),
        ("seq_of", |s| tp::seq_of([s, tp::id().boxed()]).boxed()),
        ("choice first", |s| s.choice(tp::fail()).boxed()),
        ("choice second", |s| tp::fail().choice(s).boxed()),
        ("choice_of", |s| {
            tp::choice_of([tp::fail().boxed(), s]).boxed()
        }),
        ("and_then first", |s| s.and_then(tp::id()).boxed()),
        ("and_then second", |s| tp::id().and_then(s).boxed()),
        ("guard", |s| tp::guarded(s, tp::id(), tp::fail()).boxed()),
        ("then", |s| tp::guarded(tp::id(), s, tp::fail()).boxed()),
        ("else", |s| tp::guarded(tp::fail(), tp::id(), s).boxed()),
        ("on", |s| s.on::<Nat>().boxed()),
        ("at", |s| s.at([]).boxed()),
        ("recursive", |s| tp::recursive(s, |s, _| s.boxed()).boxed()),
    ];
    const LENGTH: usize = 300;
    for (name, around) in around {
        for zipped in [false, true] {
            let calls = Cell::new(0);
            let count = |_: &Nat| {
                calls.set(calls.get() + 1);
                None
            };
            let step = tp::mono(rule! { Inc(n) => Succ(n) }).adhoc(count);
            let mut normalise = tp::innermost(around(step.boxed()));
            let mut nat = (0..LENGTH).fold(Zero, |n, _| Inc(n.into()));
            let outcome = match zipped {
                true => normalise.apply(&mut Zipper::new(nat)),
                false => normalise.apply(&mut nat),
            };
            assert_eq!(outcome, Outcome::Changed);
            assert!(calls.get() <= 4 * LENGTH, "{name}: {} calls", calls.get());
        }
    }
}

#[test]
fn an_in_place_rule_that_could_be_undone_costs_one_copy_of_the_tree() {
    #[derive(Clone, Debug, PartialEq, Zippable)]
    struct Chain(Counted, Option<Box<Chain>>);

    const LENGTH: usize = 200;
    let chain = || {
        (1..LENGTH).fold(Chain(Counted(0), None), |c, n| {
            Chain(Counted(n), Some(c.into()))
        })
    };
    for (fires, zipped) in [(false, false), (false, true), (true, false), (true, true)] {
        let rule = |chain: &mut Chain| {
            chain.0.0 += usize::from(fires);
            fires
        };
        let mut pass = tp::full_bu(tp::mono(rule)).and_then(tp::fail());
        let (mut tree, mut zipper) = (chain(), Zipper::new(chain()));
        let id = zipper.cursor().descend([1, 0]).unwrap().id();
        CLONES.set(0);
        let outcome = match zipped {
            true => pass.apply(&mut zipper),
            false => pass.apply(&mut tree),
        };
        assert!(CLONES.get() <= LENGTH, "{} clones", CLONES.get());
        assert_eq!(
            (outcome, &tree, zipper.tree()),
            (Outcome::Failed, &chain(), &chain())
        );
        assert_eq!(zipper.cursor().descend([1, 0]).unwrap().id(), id);
    }
}

#[test]
fn walking_a_map_is_linear() {
    type Map = BTreeMap<Counted, Exp>;
    fn step() -> impl Strategy {
        tp::mono(rule! { Add(e, Num(0)) => e })
    }
    let passes: [fn(Map); 7] = [
        |mut map| _ = tp::full_td(step()).apply(&mut map),
        |mut map| _ = tp::full_bu(step()).mirrored().apply(&mut map),
        |mut map| _ = tp::outermost(step()).apply(&mut map),
        |mut map| _ = tp::all(step()).and_then(tp::fail()).apply(&mut map),
        |map| _ = tp::innermost(step()).apply(&mut Zipper::new(map)),
        |map| _ = tu::full_td(tu::mono_z(|_: &i64, z| z.parent().is_some())).count(&map),
        |map| {
            _ = Zipper::new(map)
                .cursor()
                .descendants()
                .filter_map(Cursor::get::<i64>)
                .count()
        },
    ];
    for (index, pass) in passes.into_iter().enumerate() {
        let [small, large] = [200, 2000].map(|size| {
            let map = (0..size)
                .map(|n| (Counted(n), add(Num(1), Num(0))))
                .collect();
            CLONES.set(0);
            COMPARISONS.set(0);
            pass(map);
            CLONES.get() + COMPARISONS.get()
        });
        // Looking a key up adds a logarithm. A quadratic walk would take a hundred times as many.
        assert!(
            large <= 20 * small,
            "pass {index}: {small} steps grew to {large}"
        );
    }
}

#[test]
fn a_shared_node_that_cannot_hold_a_rule_s_type_is_not_cloned() {
    fn clones(size: usize, pass: impl FnOnce(&mut Vec<(u8, Rc<(Counted,)>)>) -> Outcome) -> usize {
        let mut tree = vec![(0, Rc::new((Counted(0),))); size];
        CLONES.set(0);
        assert_eq!(pass(&mut tree), Outcome::Changed);
        assert!(tree.iter().all(|(number, _)| *number == 1));
        CLONES.get()
    }
    let pass = || tp::full_td(tp::mono(|number: &u8| Some(number + 1)));
    assert_eq!(clones(100, |tree| pass().apply(tree)), 0);
    assert_eq!(clones(100, |tree| pass().mirrored().apply(tree)), 0);
}

#[test]
fn a_borrowed_tree_keeps_no_dependencies() {
    let tree = bind('a', Num(1), List(vec![neg(Var('a')); 1000]));
    let zipper = Zipper::new(tree.clone());
    let borrowed = measure(|| assert_eq!(Cursor::scope(&tree, size), 3006));
    let editable = measure(|| assert_eq!(size(zipper.cursor()), 3006));
    assert!(borrowed.bytes_max < editable.bytes_max);
}
