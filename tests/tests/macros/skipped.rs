//! A type that a description skips is no child, however it gets into a field.

use std::collections::BTreeMap;
use std::rc::Rc;

use ztrategic::prelude::*;

use crate::harness::{normalises, reaches};

mod other {
    use super::{BTreeMap, Rc};

    #[derive(Clone, Debug, PartialEq)]
    pub struct Span(pub i32);
    pub type Range = Span;

    #[derive(Clone, Debug, PartialEq)]
    pub enum Exp<R = Span> {
        Num(R, i32),
        Add {
            start: R,
            left: Box<Exp<R>>,
            sign: Option<R>,
            right: Box<Exp<R>>,
        },
    }

    #[derive(Clone, Debug)]
    pub struct Odd {
        pub aliased: Range,
        pub shared: Rc<[Span]>,
        pub by_name: BTreeMap<u8, Span>,
        pub pairs: Vec<(Option<Span>, i32)>,
        pub either: [Result<Span, i32>; 2],
        pub lock: Rc<Lock>,
    }

    #[derive(Debug)]
    pub struct Lock;

    /// Types that are merely called as standard ones are.
    pub mod own {
        #[derive(Clone, Debug)]
        pub struct Vec<T>(pub T, pub i32);
        #[derive(Clone, Debug)]
        pub struct HashMap<K, V>(pub K, pub V);
        #[derive(Clone, Debug)]
        pub struct Both<T>(pub Vec<super::Span>, pub HashMap<T, super::Span>);
    }
}
use other::{Exp, Lock, Odd, Range, Span, own};

ztrategic::describe! {
    description Other;

    enum Exp<R> { Num(R, i32), Add { start: R, left: Box<Exp<R>>, sign: Option<R>, right: Box<Exp<R>> } }
    struct Odd {
        aliased: Range,
        shared: Rc<[Span]>,
        by_name: BTreeMap<u8, other::Span>,
        pairs: std::vec::Vec<(Option<Span>, i32)>,
        either: [Result<Span, i32>; 2],
        #[zippable(skip)] lock: Rc<Lock>,
    }
    struct own::Vec<T>(T, i32);
    struct own::HashMap<K, V>(K, V);
    struct own::Both<T>(own::Vec<Span>, own::HashMap<T, Span>);
    #[zippable(skip)] struct Span;
    #[zippable(skip)] struct Lock;
}

fn add<R: Clone>(at: R, left: i32, right: i32) -> Exp<R> {
    let [left, right] = [left, right].map(|n| Box::new(Exp::Num(at.clone(), n)));
    Exp::Add {
        start: at.clone(),
        left,
        sign: Some(at),
        right,
    }
}

fn nodes(tree: &impl Zippable) -> usize {
    tu::full_td(tu::attribute(|_| true)).count(tree)
}

#[test]
fn through_a_parameter() {
    reaches(2, |n| Other::tree(add(Span(9), n(1), n(2))));
    assert_eq!(nodes(Other::view(&add(Span(9), 1, 2))), 5);
    // With another argument, the same fields are children.
    assert_eq!(nodes(Other::view(&add('r', 1, 2))), 10);

    let fold = rule! { Exp::<Span>::Add { start, left: Exp::Num(_, a), right: Exp::Num(_, b), .. } => Exp::Num(start, a + b) };
    normalises(
        tp::mono(fold),
        [(
            Other::tree(add(Span(9), 1, 2)),
            Other::tree(Exp::Num(Span(9), 3)),
        )],
    );
}

#[test]
fn through_an_alias_or_any_container() {
    let odd = |n: fn(i32) -> i32| {
        Other::tree(Odd {
            aliased: Span(9),
            shared: [Span(9)].into(),
            by_name: [(0, Span(9))].into(),
            pairs: vec![(Some(Span(9)), n(1))],
            either: [Ok(Span(9)), Err(n(2))],
            lock: Rc::new(Lock),
        })
    };
    assert_eq!(tu::full_td(tu::mono(|_: &Span| true)).count(&odd(|n| n)), 0);
    assert_eq!(nodes(&odd(|n| n)), 8);
}

#[test]
fn a_type_that_is_called_as_a_standard_one_keeps_its_fields() {
    reaches(2, |n| {
        Other::tree(own::Both(
            own::Vec(Span(9), n(1)),
            own::HashMap(n(2), Span(9)),
        ))
    });
}

attr! {
    synthesized fn value(z) -> i32 {
        Exp::<Span>::Num(_, ref n) => *n,
        Exp::<Span>::Add { left, right, .. } => value(left) + value(right),
    }

    synthesized fn start(z) -> i32 {
        Exp::<Span>::Add { ref start, .. } => start.0,
    }
}

#[test]
fn an_update_of_one_discards_only_what_has_read_it() {
    let mut zipper = Zipper::new(Other::tree(add(Span(1), 2, 3)));
    assert_eq!((value(zipper.cursor()), start(zipper.cursor())), (5, 1));
    let before = zipper.stats()["value"].evaluations;
    zipper.update(Other::tree(add(Span(4), 2, 3)));
    assert_eq!((value(zipper.cursor()), start(zipper.cursor())), (5, 4));
    assert_eq!(zipper.stats()["value"].evaluations, before);
    zipper.update(Other::tree(add(Span(4), 2, 6)));
    assert_eq!(value(zipper.cursor()), 8);
}
