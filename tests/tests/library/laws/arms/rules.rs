//! Arms of many forms, each beside the same rule as a plain function.

use std::rc::Rc;

use ztrategic::prelude::*;

use super::tree::Term::{self, *};
use super::tree::{Fields, Row};

/// An arm's text, the arm, and the function.
pub type Twins = (
    &'static str,
    fn() -> tp::Boxed<'static>,
    fn() -> tp::Boxed<'static>,
);

fn c(term: &Term) -> Box<Term> {
    Box::new(term.clone())
}

fn neg(term: &Term) -> Term {
    Neg(c(term))
}

#[allow(non_snake_case)]
fn Minus(x: Box<Term>, y: Box<Term>) -> Term {
    Add(Neg(y).into(), x)
}

macro_rules! peel {
    ($name:ident) => {
        let $name = if let Neg(inner) = $name {
            &**inner
        } else {
            $name
        };
    };
}

/// The function declines where its pattern or a `?` does.
macro_rules! twins {
    ($($form:ident { $($arm:tt)* } is $plain:pat => $result:expr;)*) => {
        &[$((stringify!($($arm)*), || twins!(@arm $form $($arm)*).boxed(), || {
            twins!(@plain $form)(|term: &Term| match term { $plain => $result, _ => None }).boxed()
        })),*]
    };
    (@arm rule $($arm:tt)*) => { tp::mono(rule! { $($arm)* }) };
    (@arm splice $($arm:tt)*) => { tp::splice! { $($arm)* } };
    (@plain rule) => { tp::mono };
    (@plain splice) => { tp::splice };
}

fn with(fields: &Fields, change: impl FnOnce(&mut Fields)) -> Option<Term> {
    let mut fields = fields.clone();
    change(&mut fields);
    Some(Record(fields.into()))
}

pub const TWINS: &[Twins] = twins! {
    rule { Neg(Num(n)) => Num(n.wrapping_neg()) }
    is Neg(e) => match **e { Num(n) => Some(Num(n.wrapping_neg())), _ => None };

    rule { Neg(Neg(e)) => e }
    is Neg(e) => match &**e { Neg(e) => Some(*c(e)), _ => None };

    rule { Neg(e) => match e { Var(name) => Var(name.to_uppercase()), _ => None? } }
    is Neg(e) => match &**e { Var(name) => Some(Var(name.to_uppercase())), _ => None };

    rule { Add(Num(x), Num(y)) => Num(x.checked_add(*y)?) }
    is Add(x, y) => match (&**x, &**y) { (Num(x), Num(y)) => Some(Num(x.checked_add(*y)?)), _ => None };

    rule { Add(e, Num(0)) | Add(Var("a"), e) => Neg(e) }
    is Add(x, y) => if **y == Num(0) { Some(neg(x)) } else { (**x == Var("a".into())).then(|| neg(y)) };

    rule { Add(e, Neg(f)) => Add(e, f) }
    is Add(e, f) => match &**f { Neg(f) => Some(Add(c(e), c(f))), _ => None };

    rule { Sub(x, y) => Add(x, Box::new(Neg(y))) }
    is Sub(x, y) => Some(Add(c(x), neg(y).into()));

    rule { Sub(x, y) if x != y => Minus(x, y) }
    is Sub(x, y) => (x != y).then(|| Minus(c(x), c(y)));

    rule { Sub(x, y) => { peel!(x); Add(y, x) } }
    is Sub(x, y) => Some(Add(c(y), c(if let Neg(x) = &**x { x } else { x })));

    rule { Sub(whole @ Neg(part), _) => Add(part, Neg(whole)) }
    is Sub(whole, _) => match &**whole { Neg(part) => Some(Add(c(part), neg(whole).into())), _ => None };

    rule { Shared(Add(x, y)) => Sub(y, x) }
    is Shared(e) => match &**e { Add(x, y) => Some(Sub(c(y), c(x))), _ => None };

    rule { Shared(e) if let Neg(_) | Num(_) = e => Add(e, e) }
    is Shared(e) => matches!(**e, Neg(_) | Num(_)).then(|| Add(c(e), c(e)));

    rule { Both(x, y) => Sub(Shared(x), Shared(y)) }
    is Both(x, y) => Some(Sub(Shared(Rc::new(*c(x))).into(), Shared(y.clone()).into()));

    rule { Both(Neg(x), ..) => Both(x, ..) }
    is Both(x, y) => match &**x { Neg(x) => Some(Both((*c(x)).into(), y.clone())), _ => None };

    rule { List([x, y, rest @ ..]) => List(vec![Sub(x, y), ..rest]) }
    is List(all) => match &all[..] { [x, y, rest @ ..] => Some(List([&[Sub(c(x), c(y))], rest].concat())), _ => None };

    rule { List([rest @ .., x, y]) => List([..rest, Add(y, Neg(x))]) }
    is List(all) => match &all[..] { [rest @ .., x, y] => Some(List([rest, &[Add(c(y), neg(x).into())]].concat())), _ => None };

    rule { List([only]) => only }
    is List(all) => (all.len() == 1).then(|| all[0].clone());

    rule { Deque([first, rest @ ..]) => Add(Deque(rest), Neg(first)) }
    is Deque(all) => Some(Add(Deque(all.iter().skip(1).cloned().collect()).into(), neg(all.front()?).into()));

    rule { Slice(all) => List([Neg(Num(1)), ..all]) }
    is Slice(all) => Some(List([&[neg(&Num(1))], &all[..]].concat()));

    rule { Slice([_, rest @ .., last]) => Slice([last, ..rest]) }
    is Slice(all) => match &all[..] { [_, rest @ .., last] => Some(Slice([std::slice::from_ref(last), rest].concat().into())), _ => None };

    rule { Own([x, y, ..]) => Own([Sub(y, x)]) }
    is Own(Row(all)) => Some(Own(Row(vec![Sub(c(all.get(1)?), c(&all[0]))])));

    rule { Own(Row(all)) if all.len() > 2 => List(all) }
    is Own(Row(all)) => (all.len() > 2).then(|| List(all.clone()));

    rule { Maybe(Some(e)) => Own(Row(vec![Neg(Neg(e)), e])) }
    is Maybe(Some(e)) => Some(Own(Row(vec![neg(&neg(e)), *c(e)])));

    rule { Pair((x, Num(n))) => if *n > 0 { Maybe(Some(Neg(x))) } }
    is Pair(pair) => matches!(pair.1, Num(1..)).then(|| Maybe(Some(neg(&pair.0).into())));

    rule { Pair((Neg(x), ..)) => Pair((x, ..)) }
    is Pair(pair) => match &pair.0 { Neg(x) => Some(Pair((*c(x), pair.1.clone()).into())), _ => None };

    rule { Tagged(.., 2, e) => Tagged(.., 1, Neg(e)) }
    is Tagged(span, x, 2, e) => Some(Tagged(*span, c(x), 1, neg(e).into()));

    rule { Tagged(span, x, 1, y) => Tagged(span, Sub(y, x), 0, y) }
    is Tagged(span, x, 1, y) => Some(Tagged(*span, Sub(c(y), c(x)).into(), 0, c(y)));

    rule { Record(Fields { level: 2, head, .. }) => Record(Fields { level: 1, head: Neg(head), .. }) }
    is Record(old) => with(old, |new| (new.level, new.head) = (1, neg(&old.head))).filter(|_| old.level == 2);

    rule { Record(Fields { tail: [first, rest @ ..], .. }) => Sub(Record(Fields { tail: rest, .. }), first) }
    is Record(old) => Some(Sub(with(old, |new| new.tail = old.tail.iter().skip(1).cloned().collect())?.into(), c(old.tail.first()?)));

    rule { Record(old @ Fields { level: 1, head, .. }) => Add(head, Record(Fields { level: 0, ..old })) }
    is Record(old) => (old.level == 1).then_some(Add(c(&old.head), with(old, |new| new.level = 0)?.into()));

    rule { Leaf(Sub(x, y)) => Add(x, y) }
    is Leaf(e) => match &**e { Sub(x, y) => Some(Add(c(x), c(y))), _ => None };

    rule { Leaf(Neg(e)) => Leaf(e) }
    is Leaf(e) => match &**e { Neg(e) => Some(Leaf(c(e))), _ => None };

    rule { Skip(e) => Neg(e) }
    is Skip(e) => Some(neg(e));

    splice { List(inner) | Own([inner @ ..]) if inner.len() > 1 => inner }
    is List(inner) | Own(Row(inner)) => (inner.len() > 1).then(|| inner.clone());

    splice { Pair((x, y)) => [Neg(y), x] }
    is Pair(pair) => Some(vec![neg(&pair.1), pair.0.clone()]);

    splice { Maybe(None) | Num(2) => [] }
    is Maybe(None) | Num(2) => Some(vec![]);
};
