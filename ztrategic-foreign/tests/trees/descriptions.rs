//! What a written description can say.

use std::net::Ipv4Addr;
use std::num::Wrapping;
use std::ops::Bound;
use std::sync::atomic::Ordering;

use ztrategic::prelude::*;

/// Stands for a crate that knows nothing of this library.
mod other {
    use super::{Bound, Ipv4Addr, Ordering, Wrapping};

    #[derive(Clone, Debug, PartialEq)]
    pub struct Span(pub u8);

    #[derive(Clone, Debug, PartialEq)]
    pub struct Spanned<T> {
        pub node: T,
        pub span: Option<Span>,
    }

    #[derive(Clone, Debug, PartialEq)]
    pub enum Filter<'a> {
        Host(&'a str, Ipv4Addr),
        From(Bound<u8>),
        Weight(Wrapping<u8>, Wrapping<u8>),
        Order(Ordering),
        Data(serde_json::Value),
        Not(Box<Spanned<Filter<'a>>>),
        Any(Vec<Filter<'a>>),
    }

    #[derive(Clone, Debug, PartialEq)]
    pub struct Counted {
        pub value: u8,
        count: u8,
    }

    impl Counted {
        pub fn new(value: u8, count: u8) -> Self {
            Self { value, count }
        }
    }
}
use other::{Counted, Filter, Filter::*, Span, Spanned};

ztrategic::describe! {
    description Other;

    struct other::Spanned<T> { node: T, span: Option<other::Span> }
    enum other::Filter<'a> {
        Host(&'a str, Ipv4Addr),
        From(Bound<u8>),
        Weight(#[zippable(leaf)] Wrapping<u8>, #[zippable(skip)] Wrapping<u8>),
        Order(Ordering),
        Data(serde_json::Value),
        Not(Box<Spanned<Filter<'a>>>),
        Any(Vec<Filter<'a>>),
    }
    enum std::ops::Bound<T> { Included(T), Excluded(T), Unbounded }
    #[non_exhaustive] enum Ordering { Relaxed, SeqCst }
    #[non_exhaustive] struct Counted { value: u8 }
    #[zippable(leaf)] struct Ipv4Addr;
    #[zippable(skip)] struct other::Span;
    #[zippable(own)] struct serde_json::Value;
}

fn not(node: Filter<'static>, span: u8) -> Filter<'static> {
    let span = Some(Span(span));
    Not(Box::new(Spanned { node, span }))
}

#[test]
fn marks_say_what_is_a_node() {
    let tree = Any(vec![
        not(From(Bound::Included(1)), 2),
        Weight(Wrapping(3), Wrapping(4)),
        Host("a", Ipv4Addr::LOCALHOST),
        Data(serde_json::json!([true])),
    ]);
    let show = tu::mono(|n: &u8| Some(n.to_string()))
        .adhoc(|n: &Wrapping<u8>| Some(format!("wrapping {n}")))
        .adhoc(|_: &Span| Some("span".to_owned()))
        .adhoc(|name: &&str| Some(name.to_string()))
        .adhoc(|address: &Ipv4Addr| Some(address.to_string()))
        .adhoc(|flag: &bool| Some(flag.to_string()));
    let found: Vec<_> = tu::full_td(show).collect(Other::view(&tree));
    assert_eq!(found, ["1", "wrapping 3", "a", "127.0.0.1", "true"]);
}

#[test]
fn patterns_go_through_generic_types() {
    let mut tree = not(not(not(Any(vec![From(Bound::Excluded(1))]), 3), 2), 1);
    let simplify = rule! { |_: Filter<'static>|
        Not(Spanned { node: Not(Spanned { node, .. }), .. }) => node,
        Any([only]) => only,
        From(Bound::Excluded(n)) => From(Bound::Included(n + 1)),
    };
    tp::innermost(tp::mono(simplify)).apply(Other::view_mut(&mut tree));
    assert_eq!(tree, not(From(Bound::Included(2)), 1));
}

#[test]
fn a_variant_that_is_not_listed_is_a_node_without_children() {
    let mut tree = Any(vec![Order(Ordering::Acquire), Order(Ordering::SeqCst)]);
    let counts = tu::mono_z(|_: &Ordering, z: Cursor| Some(z.child_count()));
    let counts: Vec<_> = tu::full_td(counts).collect(Other::view(&tree));
    assert_eq!(counts, [0, 0]);

    let relax = rule! { Ordering::Acquire => Ordering::Relaxed };
    tp::full_td(tp::mono(relax)).apply(Other::view_mut(&mut tree));
    let expected = [Ordering::Relaxed, Ordering::SeqCst].map(Order);
    assert_eq!(tree, Any(expected.into()));
}

#[test]
fn a_field_that_is_not_listed_is_kept() {
    let mut tree = vec![Counted::new(1, 2)];
    tp::full_td(tp::mono(|n: &u8| Some(n + 10))).apply(Other::view_mut(&mut tree));
    assert_eq!(tree, [Counted::new(11, 2)]);
}
