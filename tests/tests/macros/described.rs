//! Another crate's types, through `describe!`.

use ztrategic::prelude::*;

use crate::harness::{b, reaches};

/// Stands for two other crates.
mod other {
    pub mod tokens {
        #[derive(Clone, Debug, PartialEq)]
        pub struct Span(pub i32);

        #[derive(Clone, Debug, PartialEq, Eq, Hash)]
        pub struct Name(String);

        impl From<&str> for Name {
            fn from(text: &str) -> Self {
                Self(text.into())
            }
        }
    }

    #[derive(Clone, Debug, PartialEq)]
    pub struct Spanned<T> {
        pub node: T,
        pub span: tokens::Span,
    }

    #[derive(Clone, Debug, PartialEq)]
    #[non_exhaustive]
    pub enum Exp {
        Num(i32),
        Var(tokens::Name),
        Neg(Box<Spanned<Exp>>),
        Let(tokens::Name, Box<Exp>, Box<Exp>),
        Call(Vec<(tokens::Span, Exp)>),
        Added(i32),
    }
}
use other::Exp::{self, *};
use other::Spanned;
use other::tokens::{Name, Span};

ztrategic::describe! {
    description Other;

    #[zippable(skip)] struct Span;
    #[zippable(leaf)] struct Name;
    struct Spanned<T> { node: T, span: Span }
    #[non_exhaustive]
    enum Exp {
        Num(i32),
        Var(Name),
        Neg(Box<Spanned<Exp>>),
        Let(Name, Box<Exp>, Box<Exp>),
        Call(Vec<(Span, Exp)>),
    }
}

fn neg(node: Exp) -> Exp {
    Neg(b(Spanned {
        node,
        span: Span(9),
    }))
}

fn tree(n: fn(i32) -> i32) -> Exp {
    let call = Call(vec![(Span(9), Num(n(2))), (Span(9), Added(9))]);
    Let("x".into(), b(neg(Num(n(1)))), b(call))
}

#[test]
fn traversals_reach_what_is_described_and_no_more() {
    reaches(2, |n| Other::tree(tree(n)));
    reaches(2, |n| Other::tree(vec![Some(b(tree(n)))]));
}

#[test]
fn a_borrowed_tree_is_read_and_rewritten_where_it_is() {
    let mut exp = neg(neg(Var("x".into())));
    let names =
        tu::full_td(tu::mono(|name: &Name| Some(name))).collect::<Vec<_>>(Other::view(&exp));
    assert_eq!(names, [&"x".into()]);
    let step = rule! { Neg(Spanned { node: Neg(Spanned { node, .. }), .. }) => node };
    tp::innermost(tp::mono(step)).apply(Other::view_mut(&mut exp));
    assert_eq!(exp, Var("x".into()));
}

#[test]
fn attributes_bind_cursors_on_described_fields_and_follow_rewrites() {
    attr! {
        #[start(None)]
        inherited fn definition(z, name: &Name) -> Option<Cursor> {
            body in Let(ref bound, value, body) if bound == name => Some(value),
        }
    }
    let inline = rule! { |_, z| Var(name) => definition(z, name)?.get::<Exp>()?.clone() };
    let bind = |body| Let("x".into(), b(Num(1)), b(Call(vec![(Span(0), body)])));
    let mut zipper = Zipper::new(Other::tree(bind(neg(Var("x".into())))));
    let report = tp::full_bu(tp::mono(inline))
        .monitored()
        .traced()
        .apply(&mut zipper);
    let trace = report.unwrap().trace().to_string();
    assert!(
        trace.contains("Var(Name(\"x\"))") && trace.contains("Num(1)"),
        "{trace}"
    );
    assert_eq!(zipper.into_tree().into_inner(), bind(neg(Num(1))));
}

#[test]
fn a_derived_type_holds_described_ones() {
    #[derive(Clone, Debug, Zippable, Attributable)]
    struct Script {
        first: i32,
        #[zippable(with = Other)]
        rest: Vec<Exp>,
    }

    reaches(2, |n| Script {
        first: n(1),
        rest: vec![neg(Num(n(2)))],
    });
}

#[test]
fn a_monitored_run_lists_a_variant_that_is_not_described() {
    let mut pass = tp::full_td(tp::mono(|n: &i32| Some(n + 1)).named("raise")).monitored();
    let line = "macros::described::other::Exp::Added at /2/0/1/0 is not in its description, and was not entered";
    let report = pass.apply(&mut Other::tree(tree(|n| n))).unwrap();
    assert_eq!(report.to_string(), format!("raise: 2\n{line}\n"));
    let report = pass.apply(&mut Zipper::new(Other::tree(Added(1)))).unwrap();
    assert_eq!(report.unknown_variants()[0].name.as_deref(), Some("Added"));
    assert_eq!(
        pass.apply(&mut Other::tree(neg(Num(1))))
            .unwrap()
            .unknown_variants(),
        []
    );

    // A run that stays at the root does not come to it.
    let report = tp::id()
        .monitored()
        .traced()
        .apply(&mut Other::tree(tree(|n| n)))
        .unwrap();
    assert_eq!(report.to_string(), format!("{line}\n"));
}
