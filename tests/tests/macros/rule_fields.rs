//! `..` in a result, which keeps the other fields.

use std::cell::Cell;
use std::rc::Rc;

use ztrategic::prelude::*;

use crate::harness::{PLACES, b, normalises};

/// A field that no rule here may clone.
#[derive(Debug, Default, PartialEq)]
struct Unique(u8);

impl Clone for Unique {
    fn clone(&self) -> Self {
        CLONES.set(CLONES.get() + 1);
        Self(self.0)
    }
}

thread_local! {
    static CLONES: Cell<usize> = const { Cell::new(0) };
}

#[derive(Clone, Debug, PartialEq, Zippable)]
enum Source {
    Table {
        name: String,
        alias: Option<String>,
        #[zippable(skip)]
        span: Unique,
    },
    Join(Box<Source>, Box<Source>, u8, #[zippable(skip)] Unique),
    Query(Box<Select>),
    Shared(Rc<Source>),
}
use Source::*;

#[derive(Clone, Debug, PartialEq, Zippable)]
struct Select {
    from: Vec<Source>,
    limit: Option<u32>,
    #[zippable(skip)]
    span: Unique,
}

fn table(name: &str, span: u8) -> Source {
    Table {
        name: name.into(),
        alias: Some(format!("t{span}")),
        span: Unique(span),
    }
}

fn join(left: Source, right: Source, kind: u8) -> Source {
    Join(b(left), b(right), kind, Unique(7))
}

fn query(from: Vec<Source>, limit: Option<u32>) -> Source {
    let span = Unique(9);
    Query(b(Select { from, limit, span }))
}

/// Checks that `step` turns the tree into `expected` at the root, in both places and without a clone.
#[track_caller]
fn moves(mut step: impl Strategy, tree: impl Fn() -> Source, expected: &Source) {
    for place in PLACES {
        let mut tree = tree();
        CLONES.set(0);
        place.apply(&mut tree, &mut step);
        assert_eq!((&tree, CLONES.get()), (expected, 0), "{place:?}");
    }
}

#[test]
fn at_the_root() {
    moves(
        tp::mono(rule! { Table { name: "users", .. } => Table { name: "accounts", .. } }),
        || table("users", 1),
        &table("accounts", 1),
    );
}

#[test]
fn in_numbered_fields_from_either_end() {
    let tree = || join(table("a", 1), table("b", 2), 0);
    moves(
        tp::mono(rule! { Join(left, right, ..) => Join(right, left, ..) }),
        tree,
        &join(table("b", 2), table("a", 1), 0),
    );
    moves(
        tp::mono(rule! { Join(.., 0, span) => Join(.., 3, span) }),
        tree,
        &join(table("a", 1), table("b", 2), 3),
    );
}

#[test]
fn at_any_depth() {
    moves(
        tp::mono(rule! {
            Query(Select { from: [Table { name: "a", .. }, rest @ ..], limit: None, .. })
                => Query(Select { from: [Table { name: "z", .. }, ..rest], limit: Some(10), .. }),
        }),
        || query(vec![table("a", 1), table("b", 2)], None),
        &query(vec![table("z", 1), table("b", 2)], Some(10)),
    );
}

#[test]
fn where_the_node_moves_elsewhere() {
    moves(
        tp::mono(
            rule! { Query(Select { from: [Table { .. }], .. }) => Table { name: "only", .. } },
        ),
        || query(vec![table("a", 1)], None),
        &table("only", 1),
    );
    moves(
        tp::mono(rule! { Table { name, .. } => Shared(Table { name: name.to_uppercase(), .. }) }),
        || table("a", 1),
        &Shared(Rc::new(table("A", 1))),
    );
}

#[test]
fn a_name_says_which_match_is_meant() {
    moves(
        tp::mono(rule! {
            Join(left @ Table { name: x, .. }, right @ Table { name: y, .. }, ..)
                => Join(Table { name: y, ..left }, Table { name: x, ..right }, ..),
        }),
        || join(table("a", 1), table("b", 2), 0),
        &join(table("b", 1), table("a", 2), 0),
    );
}

#[test]
fn a_node_that_is_used_twice_is_whole_both_times() {
    let rule = rule! {
        Join(old @ Table { name: "a", .. }, ..) => Join(Table { name: "b", .. }, old, ..),
    };
    let (before, after) = (table("a", 1), table("b", 1));
    normalises(
        tp::mono(rule),
        [(
            join(before.clone(), table("c", 2), 0),
            join(after, before, 0),
        )],
    );
}

#[test]
fn other_owners_of_a_pointer_see_no_change() {
    let mut step =
        tp::mono(rule! { Shared(Table { name: "a", .. }) => Shared(Table { name: "b", .. }) });
    for place in PLACES {
        let other = Rc::new(table("a", 1));
        let mut tree = Shared(other.clone());
        place.apply(&mut tree, &mut step);
        assert_eq!(
            (tree, &*other),
            (Shared(Rc::new(table("b", 1))), &table("a", 1))
        );
    }
}

#[test]
fn private_fields_stay() {
    mod other {
        #[derive(Clone, Debug, PartialEq, ztrategic::Zippable)]
        pub struct Name {
            pub text: String,
            id: u32,
        }

        pub fn name(text: &str) -> Name {
            let text = text.into();
            Name { text, id: 5 }
        }
    }
    use other::{Name, name};
    let rule = rule! { Name { text: "a", .. } => Name { text: "b", .. } };
    normalises(tp::mono(rule), [(name("a"), name("b"))]);
}

#[test]
fn innermost_walks_the_new_fields_and_no_others() {
    let tries = Cell::new(0);
    let count = |_: &String| {
        tries.set(tries.get() + 1);
        None
    };
    let step = tp::mono(rule! {
        Join(_, _, 1, _) => Join(.., table("old", 3), 0, Unique(7)),
        Table { name: "old", .. } => Table { name: "new", .. },
    });
    let chain = |right: &str, kind| {
        (0..50).fold(table("a", 1), |left, _| join(left, table(right, 3), kind))
    };
    let mut tree = chain("b", 1);
    tp::innermost(step.adhoc(count)).apply(&mut tree);
    assert_eq!(tree, chain("new", 0));
    // Two strings in each old table and each new one, and each new name once more.
    assert_eq!(tries.get(), 2 * 51 + 3 * 50);
}

#[test]
fn attribute_values_below_the_other_fields_stay_cached() {
    attr! {
        #[combine]
        synthesized fn letters(z) -> usize {
            ref text: String => text.len(),
        }
    }
    let mut zipper = Zipper::new(join(query(vec![table("a", 1)], None), table("b", 2), 0));
    assert_eq!(letters(zipper.cursor()), 6);
    tp::mono(rule! { Join(.., 0, span) => Join(.., 1, span) }).apply(&mut zipper);
    zipper.reset_stats();
    assert_eq!(letters(zipper.cursor()), 6);
    // The root and its three children.
    assert_eq!(zipper.stats()["letters"].evaluations, 4);
}
