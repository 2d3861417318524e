//! A rewrite during which a clone panics is not made, and leaves nothing else changed.

use std::cell::Cell;
use std::collections::VecDeque;
use std::fmt::Debug;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::rc::Rc;
use std::sync::Arc;

use ztrategic::prelude::*;

use crate::harness::b;

thread_local! {
    /// The clones that succeed before one panics.
    static CLONES_LEFT: Cell<Option<usize>> = const { Cell::new(None) };
}

/// It has no default.
#[derive(Debug, PartialEq, Zippable)]
#[zippable(leaf)]
struct Token(u8);

impl Clone for Token {
    fn clone(&self) -> Self {
        let left = CLONES_LEFT.take();
        CLONES_LEFT.set(left.map(|left| {
            left.checked_sub(1)
                .unwrap_or_else(|| resume_unwind(Box::new(())))
        }));
        Self(self.0)
    }
}

#[derive(Clone, Debug, PartialEq, Zippable)]
struct Spanned {
    exp: Exp,
    #[zippable(skip)]
    span: Token,
}

#[derive(Clone, Debug, PartialEq, Zippable)]
struct Fields {
    own: Exp,
    first: Spanned,
    pair: (Spanned, Spanned),
    shared: Rc<Spanned>,
}

#[derive(Clone, Debug, PartialEq, Zippable)]
enum Exp {
    Nil,
    Var(Token),
    Pair(Box<Exp>, Box<Exp>),
    Let(Box<Exp>, Rc<Exp>),
    Both(Arc<Exp>, Arc<Exp>),
    Named(Box<Exp>, Token),
    List(Vec<Exp>),
    Slice(Box<Exp>, Rc<[Exp]>),
    Row(VecDeque<Spanned>),
    Table(Rc<[Spanned]>),
    Record(Box<Fields>),
}
use Exp::*;

fn var(name: u8) -> Exp {
    Var(Token(name))
}

fn spanned(name: u8) -> Spanned {
    Spanned {
        exp: var(name),
        span: Token(name),
    }
}

fn fields() -> Fields {
    Fields {
        own: var(1),
        first: spanned(2),
        pair: (spanned(3), spanned(4)),
        shared: shared(spanned(5)),
    }
}

/// A pointer that has another owner for as long as the thread lives.
fn shared<T: ?Sized + 'static>(target: impl Into<Rc<T>>) -> Rc<T> {
    thread_local!(static OWNERS: std::cell::RefCell<Vec<Box<dyn std::any::Any>>> = Default::default());
    let pointer = target.into();
    OWNERS.with_borrow_mut(|owners| owners.push(Box::new(pointer.clone())));
    pointer
}

attr! {
    synthesized fn nodes(z) -> usize {
        _ => 1 + z.children().map(nodes).sum::<usize>(),
    }
}

/// Has each clone panic in turn, in each place. The tree must be as it was, or one of those `on_the_way`.
#[track_caller]
fn survives<T: Zippable + PartialEq + Debug>(
    mut step: impl Strategy,
    tree: impl Fn() -> T,
    on_the_way: &[T],
) {
    let mut result = tree();
    assert_eq!(step.apply(&mut result), Outcome::Changed);
    for (zipped, monitored) in [(false, false), (false, true), (true, false), (true, true)] {
        for clones in 0.. {
            let (mut bare, mut zipper) = (tree(), Zipper::new(tree()));
            _ = nodes(zipper.cursor());
            CLONES_LEFT.set(Some(clones));
            let run = catch_unwind(AssertUnwindSafe(|| match (zipped, monitored) {
                (false, false) => _ = step.apply(&mut bare),
                (false, true) => _ = step.by_ref().monitored().apply(&mut bare),
                (true, false) => _ = step.apply(&mut zipper),
                (true, true) => _ = step.by_ref().monitored().apply(&mut zipper),
            }));
            CLONES_LEFT.set(None);
            let fresh = Zipper::new(zipper.tree().clone());
            assert_eq!(nodes(zipper.cursor()), nodes(fresh.cursor()));
            let left = if zipped { zipper.tree() } else { &bare };
            if run.is_ok() {
                assert!(clones > 0, "nothing was cloned");
                assert_eq!(*left, result);
                break;
            }
            assert!(
                *left == tree() || on_the_way.contains(left),
                "after {clones} clones, zipped: {zipped}, monitored: {monitored}: {left:?}"
            );
        }
    }
}

#[test]
fn the_target_of_a_shared_pointer() {
    let tree = || Let(b(var(1)), shared(Pair(b(var(2)), b(var(3)))));
    survives(tp::mono(rule! { Let(x, y) => Pair(x, y) }), tree, &[]);
    survives(
        tp::mono(rule! { Let(x, Pair(y, z)) => List([z, y, x]) }),
        tree,
        &[],
    );

    let other = Arc::new(var(2));
    let tree = || Both(Arc::new(var(1)), other.clone());
    survives(tp::mono(rule! { Both(x, y) => Pair(x, y) }), tree, &[]);
    survives(
        tp::mono(rule! { Both(x, y) => Both(x, Pair(y, Nil)) }),
        tree,
        &[],
    );
}

#[test]
fn a_part_with_nothing_to_leave_behind() {
    let tree = || Pair(b(var(1)), b(Named(b(var(2)), Token(3))));
    survives(
        tp::mono(rule! { Pair(x, Named(y, name)) => Named(Pair(x, y), name) }),
        tree,
        &[],
    );
}

#[test]
fn the_fields_of_structs_and_tuples() {
    let tree = || (Some(fields()), None::<Fields>);
    survives(
        tp::mono(
            rule! { |_: (Option<Fields>, Option<Fields>)| (Some(x), None) => (None, Some(x)) },
        ),
        tree,
        &[],
    );
}

#[test]
fn an_update_behind_a_shared_pointer() {
    let step = tp::mono(rule! {
        all @ Fields { own, shared: inner @ Spanned { .. }, .. } =>
            Fields { own: Nil, shared: Spanned { exp: own, ..inner }, ..all },
    });
    survives(step, fields, &[]);

    let step = || {
        tp::mono(rule! {
            Pair(x, Record(all @ Fields { own, shared: inner @ Spanned { .. }, .. })) =>
                Record(Fields { own: x, shared: Spanned { exp: own, ..inner }, ..all }),
            Let(x, Record(all @ Fields { shared: inner @ Spanned { .. }, .. })) =>
                Pair(Record(all), Record(Fields { shared: Spanned { exp: x, ..inner }, ..all })),
        })
    };
    survives(step(), || Pair(b(var(0)), b(Record(b(fields())))), &[]);
    survives(step(), || Let(b(var(0)), Rc::new(Record(b(fields())))), &[]);
}

#[test]
fn the_elements_of_lists() {
    let step = tp::mono(rule! { Row([first, middle @ .., last]) => Row([last, ..middle, first]) });
    survives(step, || Row((1..=4).map(spanned).collect()), &[]);
    let step = tp::mono(rule! { Slice(x, items) => List([x, ..items]) });
    survives(step, || Slice(b(var(1)), shared([var(2), var(3)])), &[]);
    let step = || tp::mono(rule! { Table(rows) | Pair(Table(rows), _) => Row([..rows]) });
    let table = || Table((1..=3).map(spanned).collect());
    survives(step(), table, &[]);
    survives(step(), || Pair(b(table()), b(Nil)), &[]);
}

#[test]
fn a_splice_keeps_the_earlier_ones_and_the_later_elements() {
    let binding = |name| Let(b(var(name)), shared(var(name + 1)));
    let step = tp::splice! { Let(x, y) => [x, y] };
    let half = vec![var(1), var(2), Nil, binding(3), var(5)];
    survives(step, || vec![binding(1), Nil, binding(3), var(5)], &[half]);

    let step = tp::splice(|row: &Spanned| (row.span.0 == 2).then(Vec::new));
    survives(step, || (1..=3).map(spanned).collect::<Rc<[_]>>(), &[]);
}
