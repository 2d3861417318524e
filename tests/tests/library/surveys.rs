//! The nodes at which a collection's equations are tried.

use ztrategic::prelude::*;

#[derive(Clone, Zippable)]
enum Stmt {
    Goto(u8),
    Skip,
    Bytes(Vec<u16>),
    Block(Vec<Stmt>),
}
use Stmt::{Block, Bytes, Goto, Skip};

attr! {
    collection fn labels(z) -> Vec<u8> {
        Goto(ref label) => vec![*label] for z.root(),
    }

    collection fn jumps_to_zero(z) -> usize {
        Goto(0) => 1 for z.root(),
    }

    collection fn statements(z) -> usize {
        _: Stmt => 1 for z.root(),
    }

    collection fn nodes(z) -> usize {
        _ => 1 for z.root(),
    }
}

fn padding() -> Stmt {
    Block([vec![Skip; 99], vec![Bytes(vec![0; 500])]].concat())
}

/// The value of the collection `name` at the root, and how many nodes it surveys for that.
fn ask<V>(zipper: &mut Zipper<Vec<Stmt>>, name: &str, collection: fn(Cursor<'_>) -> V) -> (V, u64) {
    zipper.root().reset_stats();
    (collection(zipper.cursor()), zipper.stats()[name].surveyed)
}

#[test]
fn only_what_an_equation_begins_with_is_surveyed() {
    let zipper = &mut Zipper::new(vec![Goto(1), padding(), Block(vec![Goto(0)])]);
    assert_eq!(ask(zipper, "labels", labels), (vec![1, 0], 2));
    assert_eq!(ask(zipper, "jumps_to_zero", jumps_to_zero), (1, 2));
    assert_eq!(ask(zipper, "statements", statements), (104, 104));
    let all = 1 + zipper.cursor().descendants().count();
    assert_eq!(ask(zipper, "nodes", nodes), (all, all as u64));
}

#[test]
fn an_edit_has_only_its_new_contributors_surveyed() {
    let zipper = &mut Zipper::new(vec![Goto(1), padding(), Skip]);
    assert_eq!(ask(zipper, "labels", labels), (vec![1], 1));

    zipper
        .descend([1, 0, 99, 0])
        .unwrap()
        .set(vec![1_u16; 900])
        .unwrap();
    assert_eq!(ask(zipper, "labels", labels), (vec![1], 0));

    zipper
        .child(2)
        .unwrap()
        .set(Block(vec![padding(), Goto(2)]))
        .unwrap();
    assert_eq!(ask(zipper, "labels", labels), (vec![1, 2], 1));

    // The survey has passed this node by.
    zipper
        .descend([2, 0, 0, 0, 50])
        .unwrap()
        .set(Goto(3))
        .unwrap();
    assert_eq!(ask(zipper, "labels", labels), (vec![1, 3, 2], 1));

    zipper.splice(0..1, vec![padding(), Goto(4), Skip]).unwrap();
    assert_eq!(ask(zipper, "labels", labels), (vec![4, 3, 2], 1));

    // A node that takes the place of a contributor is surveyed too.
    tp::full_td(tp::mono(rule! { Goto(3) => Skip })).apply(zipper);
    assert_eq!(ask(zipper, "labels", labels), (vec![4, 2], 1));
}

#[test]
fn an_edit_further_down_can_make_a_pattern_match() {
    let zipper = &mut Zipper::new(vec![padding(), Goto(1), Goto(2)]);
    assert_eq!(ask(zipper, "jumps_to_zero", jumps_to_zero), (0, 2));
    zipper.descend([1, 0]).unwrap().set(0_u8).unwrap();
    assert_eq!(ask(zipper, "jumps_to_zero", jumps_to_zero), (1, 1));
}

#[test]
fn a_ref_name_on_the_whole_node_needs_a_type_to_narrow_the_survey() {
    attr! {
        collection fn untyped(z) -> usize {
            ref jump @ Goto(_) => usize::from(matches!(jump, Goto(1))) for z.root(),
        }

        collection fn typed(z) -> usize {
            ref jump @ Goto(_): Stmt => usize::from(matches!(jump, Goto(1))) for z.root(),
        }
    }
    let zipper = &mut Zipper::new(vec![Goto(1), Skip]);
    assert_eq!(ask(zipper, "untyped", untyped), (1, 4));
    assert_eq!(ask(zipper, "typed", typed), (1, 1));
}
