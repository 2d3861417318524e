//! Runs each check in both places: directly on the tree, and in a zipper.

use std::fmt::Debug;

use ztrategic::prelude::*;

attr! {
    #[combine]
    synthesized fn numbers(z) -> Vec<i32> {
        ref n: i32 => vec![*n],
    }
}

/// A root that gets typed places also in an unoptimised build.
#[derive(Clone, Zippable)]
#[zippable(dispatch = "static")]
struct Typed<T>(T);

/// Checks that the `i32`s that traversals reach are exactly those that `tree` makes with the
/// function that it is given, in the order of their arguments, which count from 1.
///
/// Queries, rewrites and an attribute are held to that. Trees are compared by their `Debug` text.
#[track_caller]
pub fn reaches<T: Zippable + Debug>(count: i32, tree: fn(fn(i32) -> i32) -> T) {
    let mut typed = Typed(tree(|n| n));
    let found: Vec<_> = tu::full_td(tu::mono(|n: &i32| Some(*n))).collect(&typed);
    assert_eq!(found, Vec::from_iter(1..=count), "the typed query");
    tp::full_td(tp::mono(|n: &i32| Some(-n))).apply(&mut typed);
    assert_eq!(
        format!("{:?}", typed.0),
        format!("{:?}", tree(|n| -n)),
        "the typed rewrite"
    );
    reaches_in_a_large_grammar(count, tree);
}

/// The same without typed places.
#[track_caller]
pub fn reaches_in_a_large_grammar<T: Zippable + Debug>(count: i32, tree: fn(fn(i32) -> i32) -> T) {
    let before: Vec<_> = (1..=count).collect();
    let after: Vec<_> = before.iter().map(|n| -n).collect();
    let expected = format!("{:?}", tree(|n| -n));

    let mut direct = tree(|n| n);
    let found: Vec<_> = tu::full_td(tu::mono(|n: &i32| Some(*n))).collect(&direct);
    assert_eq!(found, before, "the direct query");
    tp::full_td(tp::mono(|n: &i32| Some(-n))).apply(&mut direct);
    assert_eq!(format!("{direct:?}"), expected, "the direct rewrite");

    let mut zipper = Zipper::new(tree(|n| n));
    let found: Vec<_> =
        tu::full_td(tu::mono_z(|_: &i32, z| z.get::<i32>().copied())).collect(&zipper);
    assert_eq!(found, before, "the query in a zipper");
    assert_eq!(numbers(zipper.cursor()), before, "the attribute");
    tp::full_td(tp::mono_z(|_: &i32, z| Some(-numbers(z)[0]))).apply(&mut zipper);
    assert_eq!(
        numbers(zipper.cursor()),
        after,
        "the attribute after the rewrite"
    );
    assert_eq!(
        format!("{:?}", zipper.tree()),
        expected,
        "the rewrite in a zipper"
    );
}

/// A place for a step to run in.
#[derive(Clone, Copy, Debug)]
pub enum Place {
    Direct,
    Zipper,
}

pub const PLACES: [Place; 2] = [Place::Direct, Place::Zipper];

impl Place {
    /// Applies `step` at the root of `tree`.
    pub fn apply<T: Zippable>(self, tree: &mut T, step: &mut impl Strategy) {
        match self {
            Self::Direct => step.apply(tree),
            Self::Zipper => step.by_ref().adhoc_z(|_: &(), _| None).apply(tree),
        };
    }

    /// Normalises `tree` with `step`.
    pub fn normalise<T: Zippable>(self, tree: &mut T, step: &mut impl Strategy) {
        match self {
            Self::Direct => tp::innermost(step.by_ref()).apply(tree),
            // A context rule, even one that never fires, takes the whole strategy into a zipper.
            Self::Zipper => {
                tp::innermost(step.by_ref().adhoc_z(|_: &(), _| None).boxed()).apply(tree)
            }
        };
    }
}

/// Checks that `step` normalises each first tree to the second, in both places.
#[track_caller]
pub fn normalises<T: Zippable + Debug>(
    mut step: impl Strategy,
    cases: impl IntoIterator<Item = (T, T)>,
) {
    for (tree, expected) in cases {
        for place in PLACES {
            let mut tree = tree.clone();
            place.normalise(&mut tree, &mut step);
            assert_eq!(format!("{tree:?}"), format!("{expected:?}"), "{place:?}");
        }
    }
}

/// The value of `attribute` at the root of `tree`.
pub fn at_root<T: Zippable, V>(tree: T, attribute: impl FnOnce(Cursor<'_>) -> V) -> V {
    attribute(Zipper::new(tree).cursor())
}

/// The number at a cursor.
pub fn int(z: Cursor<'_>) -> i32 {
    *z.get().expect("the node is an i32")
}

/// `Box::new`, for trees that fit on a line.
pub fn b<T>(value: T) -> Box<T> {
    Box::new(value)
}
