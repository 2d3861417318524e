//! Slice patterns and list results on every sequence, and the patterns of splices and queries.

use std::cell::Cell;
use std::collections::VecDeque;
use std::num::ParseIntError;
use std::rc::Rc;
use std::sync::Arc;

use smallvec::SmallVec;
use thin_vec::ThinVec;
use ztrategic::{Resizable, Sequence, prelude::*};

use crate::harness::{PLACES, b, normalises};

thread_local! {
    static CLONES: Cell<usize> = const { Cell::new(0) };
}

/// A leaf that counts its clones.
#[derive(Debug, PartialEq, Zippable)]
#[zippable(leaf)]
struct Id(u8);

impl Clone for Id {
    fn clone(&self) -> Self {
        CLONES.set(CLONES.get() + 1);
        Self(self.0)
    }
}

/// Keeps its elements backwards.
#[derive(Clone, Debug, PartialEq, Zippable)]
#[zippable(sequence, resizable)]
struct Stack<T>(Vec<T>);

impl<T> Default for Stack<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> From<Vec<T>> for Stack<T> {
    fn from(items: Vec<T>) -> Self {
        Self(items.into_iter().rev().collect())
    }
}

impl<T: Zippable> Sequence for Stack<T> {
    type Item = T;

    fn length(&self) -> usize {
        self.0.len()
    }

    fn item(&self, index: usize) -> &T {
        &self.0[self.0.len() - 1 - index]
    }

    fn item_mut(&mut self, index: usize) -> &mut T {
        self.0.iter_mut().nth_back(index).unwrap()
    }
}

impl<T: Zippable> Resizable for Stack<T> {
    fn edit_items(&mut self, edit: impl FnOnce(&mut Vec<T>)) {
        self.0.reverse();
        edit(&mut self.0);
        self.0.reverse();
    }
}

macro_rules! sequences {
    ($($name:ident: $list:ty,)*) => {$(
        #[test]
        fn $name() {
            #[derive(Clone, Debug, PartialEq, Zippable)]
            enum Term { Var(Id), Count(usize), Not(Box<Term>), Call(&'static str, $list) }
            use Term::*;

            let call = |name, ids: &[u8]| Call(name, Vec::from_iter(ids.iter().map(|&id| Var(Id(id)))).into());
            let nested = |name, inner| Call(name, vec![Var(Id(1)), inner, Var(Id(4))].into());
            let mut step = tp::mono(rule! {
                Call("flip", [first, middle @ .., last]) => Call("f", [last, ..middle, first]),
                Call("tail", [_, rest @ ..]) => Call("f", rest),
                Call("count", [_, rest @ ..]) => Count(rest.len() + rest.iter().count()),
                Call("flat", [first, Call(_, inner), rest @ ..]) => Call("f", vec![first, ..inner, ..rest]),
                Call("pair", [x, y]) => Call("f", [y, x]),
                Call("none", [..]) => Call("f", []),
                Not(x) => Call("f", vec![x]),
            })
            .choice(tp::splice! { Call("inline", inner) => inner });
            for place in PLACES {
                for (mut tree, expected) in [
                    (call("flip", &[1, 2, 3, 4]), call("f", &[4, 2, 3, 1])),
                    (call("flip", &[1]), call("flip", &[1])),
                    (call("tail", &[1, 2, 3]), call("f", &[2, 3])),
                    (call("count", &[1, 2, 3]), Count(4)),
                    (nested("flat", call("g", &[2, 3])), call("f", &[1, 2, 3, 4])),
                    (nested("f", call("inline", &[2, 3])), call("f", &[1, 2, 3, 4])),
                    (call("pair", &[1, 2]), call("f", &[2, 1])),
                    (call("none", &[1, 2]), call("f", &[])),
                    (Not(b(Var(Id(1)))), call("f", &[1])),
                ] {
                    CLONES.set(0);
                    place.normalise(&mut tree, &mut step);
                    assert_eq!((tree, CLONES.get()), (expected, 0), "{place:?}");
                }
            }

            let twice = rule! { Call("twice", [x, rest @ ..]) => Call("f", [..rest, x, ..rest]) };
            normalises(tp::mono(twice), [(call("twice", &[1, 2]), call("f", &[2, 1, 2]))]);

            attr! {
                synthesized fn last(z) -> Option<u8> {
                    Call(_, [.., Var(Id(ref id))]) => Some(*id),
                    _ => None,
                }
            }
            assert_eq!(last(Zipper::new(call("f", &[1, 2])).cursor()), Some(2));
        }
    )*};
}

sequences! {
    vec: Vec<Term>,
    deque: VecDeque<Term>,
    boxed_slice: Box<[Term]>,
    counted_slice: Rc<[Term]>,
    atomic_slice: Arc<[Term]>,
    thin_vec: ThinVec<Term>,
    own: Stack<Term>,
}

#[test]
fn small_vec_of_boxes() {
    #[derive(Clone, Debug, PartialEq, Zippable)]
    enum Term {
        Num(u8),
        List(SmallVec<[Box<Term>; 2]>),
    }
    use Term::*;
    let list = |items: &[u8]| List(items.iter().map(|&n| b(Num(n))).collect());
    let step = tp::mono(rule! { List([Num(0), x, rest @ ..]) => List([..rest, x, Num(9)]) });
    let drop_ones = tp::splice! { |_: Box<Term>| Num(1) => [] };
    normalises(
        step.choice(drop_ones),
        [(list(&[0, 1, 2, 3]), list(&[3, 2, 9]))],
    );
}

#[test]
fn the_other_owners_of_a_slice_see_no_change() {
    let other: Rc<[String]> = ["a".into(), "b".into()].into();
    let rule = rule! { |_: Rc<[String]>| ["a", rest @ ..] => rest };
    normalises(tp::mono(rule), [(other.clone(), ["b".into()].into())]);
    assert_eq!(*other, ["a", "b"]);
}

#[derive(Clone, Debug, PartialEq, Zippable)]
enum Stmt {
    Use(Id),
    Text(String),
    Block(Vec<Stmt>),
    Loop { times: u8, body: Box<Stmt> },
}
use Stmt::*;

fn uses(ids: &[u8]) -> Vec<Stmt> {
    ids.iter().map(|&id| Use(Id(id))).collect()
}

fn repeated(times: u8, id: u8) -> Stmt {
    let body = b(Use(Id(id)));
    Loop { times, body }
}

#[test]
fn a_splice_moves_what_it_keeps_however_it_is_run() {
    let step = || {
        tp::splice! {
            #[name = "flatten"]
            Block(inner) => inner,
            Loop { times: 0, .. } => [],
            Loop { times: 1, body } => [body],
            Loop { times: n @ 2.., .. } => [Use(Id(0)), Loop { times: n - 1, .. }],
        }
    };
    let tree = || {
        vec![
            Block(uses(&[1, 2])),
            repeated(0, 3),
            repeated(1, 4),
            repeated(3, 5),
        ]
    };
    let mut expected = uses(&[1, 2, 4, 0]);
    expected.push(repeated(2, 5));

    let (mut plain, mut zipper, mut monitored) = (tree(), Zipper::new(tree()), tree());
    CLONES.set(0);
    step().apply(&mut plain);
    step().apply(&mut zipper);
    let report = step().monitored().apply(&mut monitored).unwrap();
    assert_eq!(CLONES.get(), 0);
    assert_eq!((report["flatten"], report["Loop { times: 0, .. }"]), (1, 1));

    let (mut decided, mut undone) = (tree(), tree());
    tp::at_once(step()).apply(&mut decided);
    step().and_then(tp::fail()).apply(&mut undone);
    assert_eq!(
        [&plain, zipper.tree(), &monitored, &decided],
        [&expected; 4]
    );
    assert_eq!(undone, tree());
    assert_eq!(step().variants(&tree()).count(), 4);
}

#[test]
fn a_splice_has_a_cursor_and_an_error() {
    let mut step = tp::splice! { |_, z| -> Result<_, ParseIntError> {
        Text(text) if z.index() > Some(0) => uses(&[1].repeat(text.parse()?)),
    }};
    let text = |text: &str| Text(text.into());
    let mut tree = vec![text("9"), text("2"), text("x")];
    let error = step.try_apply(&mut tree).unwrap_err();
    assert_eq!(
        (&*error.rule, error.path.to_string()),
        ("Text(text)", "/3".into())
    );
    assert_eq!(tree, [text("9"), Use(Id(1)), Use(Id(1)), text("x")]);
}

#[test]
fn a_query_tries_its_arms_in_order_and_may_borrow() {
    let tree = vec![
        Block(vec![Text("#a".into())]),
        Block(vec![Text("b".into()), Use(Id(1))]),
        repeated(2, 3),
    ];
    let words = tu::query! {
        Block([Text(text), ..]) => text.strip_prefix('#')?,
        Block([.., Use(Id(1))]) => "one",
        Loop { times, body: Use(_) } => if *times > 2 { "long" },
    };
    assert_eq!(tu::full_td(words).collect::<Vec<_>>(&tree), ["a", "one"]);

    let paths = tu::query! { |_, z| Loop { body, .. } => z.of(body).path().to_string() };
    assert_eq!(tu::full_td(paths).collect::<Vec<_>>(&tree), ["/2/1"]);

    let sum = tu::query! { |_| -> Result<_, ParseIntError> { Text(text) => text.parse::<u32>()? } };
    assert_eq!(
        tu::full_td(sum)
            .try_apply(&tree)
            .unwrap_err()
            .path
            .to_string(),
        "/0/0/0"
    );
}
