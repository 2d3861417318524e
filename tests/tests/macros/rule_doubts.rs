//! Results whose syntax suggests one thing and whose types say another.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};

use ztrategic::{Sequence, prelude::*};

use crate::harness::{PLACES, b, normalises};

#[derive(Clone, Debug, PartialEq, Zippable)]
enum Exp {
    Num(i32),
    Neg(Box<Exp>),
    Add(Box<Exp>, Box<Exp>),
    Sub(Box<Exp>, Box<Exp>),
    Max(Args),
    Quoted(#[zippable(leaf)] Box<Exp>),
    Hidden(#[zippable(skip)] Box<Exp>),
    Listed(#[zippable(leaf)] Vec<Exp>),
    At(Box<Exp>, #[zippable(skip)] u32),
    Was(Box<Exp>, #[zippable(skip)] u32),
}
use Exp::*;

#[derive(Clone, Debug, PartialEq, Zippable)]
#[zippable(sequence)]
struct Args(Vec<Exp>);

impl Sequence for Args {
    type Item = Exp;

    fn length(&self) -> usize {
        self.0.len()
    }

    fn item(&self, index: usize) -> &Exp {
        &self.0[index]
    }

    fn item_mut(&mut self, index: usize) -> &mut Exp {
        &mut self.0[index]
    }
}

fn fold() -> impl Strategy {
    tp::mono(rule! { Neg(Num(n)) => Num(-n), Add(Num(x), Num(y)) => Num(x + y) })
}

fn sub(x: i32, y: i32) -> Exp {
    Sub(b(Num(x)), b(Num(y)))
}

#[allow(non_snake_case)]
fn Minus(x: Box<Exp>, y: Box<Exp>) -> Exp {
    assert_ne!(*y, Num(0));
    Add(x, b(Neg(y)))
}

impl Exp {
    #[allow(non_snake_case)]
    fn Less(x: Box<Self>, y: Box<Self>) -> Self {
        Minus(x, y)
    }
}

#[test]
fn a_capitalised_function_is_no_constructor() {
    #[allow(non_upper_case_globals)]
    const Pointer: fn(Box<Exp>, Box<Exp>) -> Exp = Minus;
    let cases = || [(sub(3, 1), Num(2))];
    normalises(
        tp::mono(rule! { Sub(x, y) => Minus(x, y) }).choice(fold()),
        cases(),
    );
    normalises(
        tp::mono(rule! { Sub(x, y) => Exp::Less(x, y) }).choice(fold()),
        cases(),
    );
    normalises(
        tp::mono(rule! { Sub(x, y) => Pointer(x, y) }).choice(fold()),
        cases(),
    );
}

#[test]
fn a_panic_in_one_leaves_the_tree_whole() {
    fn check(mut step: impl Strategy) {
        for place in PLACES {
            let mut tree = vec![sub(7, 0)];
            assert!(
                catch_unwind(AssertUnwindSafe(|| place.normalise(&mut tree, &mut step))).is_err()
            );
            assert_eq!(tree, [sub(7, 0)], "{place:?}");
        }
    }
    check(tp::mono(rule! { Sub(x, y) => Neg(Minus(x, y)) }));
    check(tp::splice! { Sub(x, y) => [Minus(x, y)] });
}

#[test]
fn a_type_that_is_only_called_box_is_called() {
    mod layout {
        pub struct Box;

        impl Box {
            #[allow(clippy::new_ret_no_self)]
            pub fn new(inner: super::Exp) -> super::Exp {
                super::Neg(inner.into())
            }
        }
    }
    let step = tp::mono(rule! { Sub(x, y) => Add(x, layout::Box::new(y)) });
    normalises(step.choice(fold()), [(sub(3, 1), Num(2))]);
}

#[test]
fn the_fields_of_a_container_are_not_its_children() {
    let step = tp::mono(rule! { Sub(x, y) => Max(Args(vec![Add(x, Neg(y)), x])) });
    normalises(
        step.choice(fold()),
        [(sub(3, 1), Max(Args(vec![Num(2), Num(3)])))],
    );
}

#[test]
fn what_was_no_node_is_not_normal() {
    let redex = || b(Neg(b(Num(1))));
    let step = tp::mono(rule! {
        Quoted(Neg(e)) => Neg(Neg(Neg(e))),
        Hidden(e) => Neg(e),
        Listed([e, ..]) => e,
    });
    normalises(
        step.choice(fold()),
        [
            (Quoted(b(Neg(redex()))), Num(1)),
            (Hidden(redex()), Num(1)),
            (Listed(vec![*redex()]), Num(-1)),
        ],
    );
}

#[test]
fn a_skipped_field_that_stays_skipped_costs_no_second_walk() {
    let tries = Cell::new(0);
    let step = tp::mono(rule! { At(e, line) => Was(e, line) }).adhoc(|_: &i32| {
        tries.set(tries.get() + 1);
        None
    });
    let mut tree = (0..100).fold(Num(0), |e, line| At(b(e), line));
    tp::innermost(step).apply(&mut tree);
    assert_eq!(
        (tree, tries.get()),
        ((0..100).fold(Num(0), |e, line| Was(b(e), line)), 1)
    );
}

#[test]
fn an_arm_in_a_generic_function_is_checked_for_each_type() {
    fn unwrap<T: Zippable>() -> impl Strategy {
        tp::mono(rule! { |_: (Option<T>, Option<T>)| (Some(x), None) => (None, Some(x)) })
    }
    #[derive(Clone, Debug, PartialEq, Zippable)]
    struct Half(#[zippable(leaf)] (Option<Exp>, Option<Exp>));
    let redex = || Some(Neg(b(Num(1))));
    normalises(unwrap::<i32>(), [((Some(1), None), (None, Some(1)))]);
    normalises(
        unwrap::<Exp>().choice(fold()),
        [(
            ((redex(), None), Half((redex(), None))),
            ((None, Some(Num(-1))), Half((None, redex()))),
        )],
    );
}

#[test]
fn a_macro_may_bind_a_variable_again() {
    macro_rules! rebind {
        ($name:ident = $value:expr) => {
            let $name = $value;
        };
    }
    let step = tp::mono(rule! {
        Sub(x, Num(0)) => { rebind!(x = if let At(inner, _) = x { &**inner } else { x }); Was(x, 0) }
        Sub(x, Num(1)) => { rebind!(x = Neg(b(x.clone()))); Was(x, 1) }
        Max(Args([_, rest @ ..])) if rest.len() == 2 => { rebind!(rest = &rest[1..]); Max(Args(rest)) }
    });
    normalises(
        step.choice(fold()),
        [
            (Sub(b(At(b(Num(5)), 9)), b(Num(0))), Was(b(Num(5)), 0)),
            (sub(5, 0), Was(b(Num(5)), 0)),
            (sub(5, 1), Was(b(Num(-5)), 1)),
            (
                Max(Args(vec![Num(1), Num(2), Num(3)])),
                Max(Args(vec![Num(3)])),
            ),
        ],
    );

    #[derive(Clone, Debug, PartialEq, Zippable)]
    struct Point {
        x: i32,
        y: i32,
    }
    let step = tp::mono(rule! {
        old @ Point { x: 0, y } => { rebind!(old = if *y < 0 { &Point { x: 7, y: 7 } } else { old }); Point { x: 1, ..old } }
    });
    let point = |x, y| Point { x, y };
    normalises(
        step,
        [(point(0, -1), point(1, 7)), (point(0, 2), point(1, 2))],
    );
}

#[test]
fn a_macro_that_binds_nothing_leaves_the_variable_kept() {
    let mut tree = Sub(b(Neg(b(Num(1)))), b(Num(2)));
    let Sub(outer, _) = &tree else { unreachable!() };
    let Neg(inner) = &**outer else { unreachable!() };
    let before: *const Exp = &**inner;
    tp::mono(rule! { Sub(x, y) => { assert_ne!(x, y); Add(y, x) } }).apply(&mut tree);
    assert!(
        matches!(&tree, Add(_, x) if matches!(&**x, Neg(after) if std::ptr::eq(&**after, before)))
    );
}

#[test]
fn a_name_from_outside_a_macro_is_not_the_patterns() {
    macro_rules! swap_for {
        ($other:expr) => {
            rule! { Sub(x, _) => Add(x, $other) }
        };
    }
    let x = &Num(10);
    normalises(
        tp::mono(swap_for!(x)).choice(fold()),
        [(sub(3, 1), Num(13))],
    );
}

#[test]
fn any_arm_of_a_match_can_decline() {
    let rule = rule! {
        Neg(e) => match e {
            Num(0) => None?,
            Num(1) => {}
            Num(n) if *n > 9 => { None? }
            Num(n) => Num(-n),
            _ => None?,
        },
        Neg(_) => Num(0),
    };
    let cases = [(0, 0), (1, 0), (10, 0), (2, -2)];
    normalises(
        tp::mono(rule),
        cases.map(|(n, result)| (Neg(b(Num(n))), Num(result))),
    );
}
