//! Parts of a result that take their type from their place, branches in fields, and spreads between kinds of list.

use std::cell::Cell;
use std::rc::Rc;

use ztrategic::prelude::*;

#[derive(Clone, Debug, Default, PartialEq, Zippable)]
enum Exp {
    #[default]
    Nil,
    Num(i64),
    Neg(Box<Exp>),
    Add(Rc<Exp>, Rc<Exp>),
    Maybe(Option<Box<Exp>>),
    Named {
        name: String,
        body: Box<Exp>,
    },
    Plain(Vec<Exp>),
    #[allow(clippy::vec_box, reason = "other crates have such lists")]
    Boxes(Vec<Box<Exp>>),
}
use Exp::*;

/// Like syn's `parse_quote!`.
macro_rules! inferred {
    () => {
        Default::default()
    };
}

macro_rules! num {
    ($n:expr) => {
        Num($n)
    };
}

fn add(a: Exp, b: Exp) -> Exp {
    Add(a.into(), b.into())
}

fn after(mut strategy: impl Strategy, mut exp: Exp) -> Exp {
    assert!(strategy.apply(&mut exp).changed());
    exp
}

#[test]
fn a_part_takes_its_type_from_its_place() {
    let rule = || {
        tp::mono(rule! {
            Num(0) => inferred!(),
            Num(1) => Maybe(Some(inferred!())),
            Num(2) => Plain([inferred!(), num!(2)]),
            Num(3) => Num("4".parse().ok()?),
            Neg(e) => Add(e, inferred!()),
            Named { .. } => Named { name: inferred!(), .. },
        })
    };
    let named = |name: &str| Named {
        name: name.into(),
        body: Num(1).into(),
    };
    for (before, expected) in [
        (Num(0), Nil),
        (Num(1), Maybe(Some(Nil.into()))),
        (Num(2), Plain(vec![Nil, Num(2)])),
        (Num(3), Num(4)),
        (Neg(Num(5).into()), add(Num(5), Nil)),
        (named("x"), named("")),
    ] {
        assert_eq!(after(rule(), before), expected);
    }
}

#[test]
fn a_macro_with_a_type_of_its_own_is_still_fitted() {
    let rule = rule! { Num(n) => Add(num!(*n), Maybe(Some(num!(1)))) };
    assert_eq!(
        after(tp::mono(rule), Num(7)),
        add(Num(7), Maybe(Some(Num(1).into())))
    );
}

#[test]
fn a_splice_takes_inferred_elements() {
    let mut list = vec![Num(0), Num(1), Neg(Num(2).into())];
    tp::splice! { Num(0) => inferred!(), Num(1) => [inferred!(), num!(9)], Neg(e) => [e, inferred!()] }.apply(&mut list);
    assert_eq!(list, [Nil, Num(9), Num(2), Nil]);
}

#[test]
fn a_branch_in_a_field_is_fitted_and_keeps_its_variables() {
    let rule = || {
        tp::mono(rule! {
            Named { name, body: Add(a, b) } => Add(
                if name == "left" { Neg(a) } else { a },
                match name.as_str() { "right" => Neg(b), "none" => None?, _ => b },
            ),
        })
    };
    let [a, b] = [1, 2].map(|n| Rc::new(Num(n)));
    let named = |name: &str| Named {
        name: name.into(),
        body: Add(a.clone(), b.clone()).into(),
    };
    let Add(left, right) = after(rule(), named("left")) else {
        panic!("it is a sum")
    };
    assert!(*left == Neg(Num(1).into()) && Rc::ptr_eq(&right, &b));
    assert_eq!(
        after(rule(), named("right")),
        add(Num(1), Neg(Num(2).into()))
    );
    assert!(!rule().apply(&mut named("none")).changed());
}

#[test]
fn a_branch_in_a_field_keeps_the_order_and_the_names_of_the_others() {
    let counter = Cell::new(0);
    let next = || counter.replace(counter.get() + 1);
    let ordered =
        rule! { Neg(e) => Plain([Num(next()), if next() == 1 { e } else { Nil }, Num(next())]) };
    assert_eq!(
        after(tp::mono(ordered), Neg(Num(7).into())),
        Plain(vec![Num(0), Num(7), Num(2)])
    );

    let hiding = rule! { Add(a, b) => Add(if let Neg(a) = b { &**a } else { b }, a) };
    assert_eq!(
        after(tp::mono(hiding), add(Num(1), Neg(Num(2).into()))),
        add(Num(2), Num(1))
    );
}

#[test]
fn a_spread_gains_or_loses_its_boxes() {
    let rule = || {
        tp::mono(rule! {
            Plain([_, rest @ ..]) => Boxes([Nil, ..rest]),
            Boxes(all) => Plain([..all]),
        })
    };
    let boxes = after(rule(), Plain(vec![Num(1), Num(2)]));
    assert_eq!(boxes, Boxes(vec![Nil.into(), Num(2).into()]));
    assert_eq!(after(rule(), boxes), Plain(vec![Nil, Num(2)]));
}

#[test]
fn a_rule_is_a_strategy_by_itself() {
    let rules = || rule! { |_, z| Neg(Neg(e)) => e, Num(0) if z.depth() > 0 => Nil };
    let exp = || add(Neg(Neg(Num(0).into()).into()), Num(1));
    assert_eq!(after(tp::innermost(rules()), exp()), add(Nil, Num(1)));
    let reports = [
        tp::innermost(rules())
            .monitored()
            .traced()
            .apply(&mut exp()),
        tp::innermost(tp::mono(rules()))
            .monitored()
            .traced()
            .apply(&mut exp()),
    ];
    let [bare, wrapped] = reports.map(|report| report.unwrap().trace().to_string());
    assert_eq!(bare, wrapped);

    let both = rule! { Nil => Num(0) }
        .named("fill")
        .choice(rule! { Num(n) => Num(n + 1) });
    assert_eq!(
        tp::full_td(both)
            .monitored()
            .apply(&mut add(Nil, Num(1)))
            .unwrap()
            .fired("fill"),
        1
    );

    let parse = rule! { |_| -> Result<_, std::num::ParseIntError> { Named { name, .. } => Num(name.parse()?) } };
    let mut named = Named {
        name: "x".into(),
        body: Nil.into(),
    };
    assert!(tp::full_td(parse).try_apply(&mut named).is_err());
}

#[test]
fn a_branch_in_a_field_means_what_it_does_in_plain_rust() {
    let mut n = 1;
    let changes = rule! { Nil => Plain([Num(n), { n += 1; Num(n) }]) };
    assert_eq!(after(changes, Nil), Plain(vec![Num(1), Num(2)]));

    let state = std::cell::RefCell::new(0);
    let fresh = || Num(state.replace_with(|n| *n + 1));
    let guarded = rule! { Nil => Plain([{ let n = state.borrow(); Num(*n) }, fresh(), if true { Neg(fresh()) } else { Nil }]) };
    assert_eq!(
        after(guarded, Nil),
        Plain(vec![Num(0), Num(0), Neg(Num(1).into())])
    );

    #[derive(Clone, Debug, Default, PartialEq, Zippable)]
    struct Flags {
        a: bool,
        b: bool,
    }
    let mut flags = (Flags::default(), 1);
    rule! { |_: (Flags, i32)| (_, 1) => (if true { Flags { a: true, ..Default::default() } } else { Flags::default() }, 2) }.apply(&mut flags);
    assert_eq!(flags, (Flags { a: true, b: false }, 2));
}
