//! The pointers, containers and leaves of the standard library and of the optional crates.

use std::borrow::Cow;
use std::collections::{BTreeMap, HashMap, VecDeque};
use std::marker::PhantomData;
use std::rc::Rc;
use std::sync::Arc;

use indexmap::IndexMap;
use smallvec::{SmallVec, smallvec};
use thin_vec::{ThinVec, thin_vec};
use ztrategic::prelude::*;

use crate::harness::{PLACES, at_root, b, int, normalises, reaches};

#[derive(Clone, Debug, Zippable, Attributable)]
#[attributable(grammar())]
enum Exp {
    Num(i32),
    Boxed(Box<Exp>),
    Counted(Rc<Exp>),
    Atomic(Arc<Exp>),
    Twice(Rc<Box<Exp>>),
    Maybe(Option<Box<Exp>>),
    Either(Result<Box<Exp>, i32>),
    Tuple(Box<(Exp, i32)>),
    List(Vec<Exp>),
    Queue(VecDeque<Exp>),
    Array(Box<[Exp; 2]>),
    Slice(Box<[Exp]>),
    Small(SmallVec<[Box<Exp>; 2]>),
    Thin(ThinVec<Exp>),
    Sorted(BTreeMap<i32, Exp>),
    Hashed(HashMap<i32, Exp>),
    Indexed(IndexMap<i32, Exp>),
    Texts(
        String,
        Box<str>,
        Rc<str>,
        Arc<str>,
        Cow<'static, str>,
        &'static str,
    ),
    Marked(PhantomData<dyn Fn()>, (), Box<Exp>),
    Nested(Nest),
}
use Exp::*;

type Nest = Vec<Option<(Arc<[Result<Exp, i32>; 1]>, BTreeMap<u8, VecDeque<Rc<Exp>>>)>>;

attr! {
    /// The first number, by a pattern for each container.
    synthesized fn first(z) -> Option<i32> {
        Num(n) | Either(Err(n)) => Some(int(n)),
        Boxed(Num(n)) | Counted(Num(n)) | Atomic(Num(n)) | Twice(Num(n)) => Some(int(n)),
        Maybe(None) | List([]) => None,
        Maybe(Some(e)) | Either(Ok(e)) | Tuple((e, _)) | Marked(_, (), e) => first(e),
        List([e, ..]) | Array([e, _]) | Slice([e, ..]) | Small([e, ..]) | Thin([e, ..]) => first(e),
        Queue(all) | Sorted(all) | Hashed(all) | Indexed(all) => first(all.first_child()?),
        Nested([Some(([Ok(e)], _)), ..]) => first(e),
        Texts("a", "b", "c", "d", "e", "f") => Some(0),
    }
}

/// Checks traversals and `attr!` on a tree that holds the numbers up to `count`.
#[track_caller]
fn holds(count: i32, tree: fn(fn(i32) -> i32) -> Exp) {
    reaches(count, tree);
    assert_eq!(at_root(tree(|n| n), first), Some(1));
}

fn texts([a, b, c, d, e, f]: [&'static str; 6]) -> Exp {
    Texts(a.into(), b.into(), c.into(), d.into(), e.into(), f)
}

#[test]
fn pointers_are_transparent() {
    holds(1, |n| Boxed(b(Num(n(1)))));
    holds(1, |n| Counted(Rc::new(Num(n(1)))));
    holds(1, |n| Atomic(Arc::new(Num(n(1)))));
    holds(1, |n| Twice(Rc::new(b(Num(n(1))))));
    assert!(at_root(Twice(Rc::new(b(Num(1)))), |z| z
        .child(0)
        .unwrap()
        .is::<Exp>()));

    let rule = rule! { Boxed(e) => Counted(e), Counted(e) => Atomic(e), Atomic(Atomic(e)) => Maybe(Some(e)), Twice(Num(n)) => Num(n) };
    normalises(
        tp::mono(rule),
        [
            (Boxed(b(Boxed(b(Num(1))))), Maybe(Some(b(Num(1))))),
            (Twice(Rc::new(b(Num(1)))), Num(1)),
        ],
    );
}

#[test]
fn a_shared_pointer_is_unshared_only_above_a_change() {
    for place in PLACES {
        let (same, changed) = (Rc::new(Boxed(b(Num(1)))), Arc::new(Boxed(b(Num(2)))));
        let mut tree = (same.clone(), changed.clone(), Counted(same.clone()));
        place.normalise(&mut tree, &mut tp::mono(rule! { Num(2) => Num(3) }));
        assert!(Rc::ptr_eq(&tree.0, &same));
        assert_eq!(Rc::strong_count(&same), 3);
        assert_eq!(
            format!("{changed:?} {:?}", tree.1),
            "Boxed(Num(2)) Boxed(Num(3))"
        );
    }
}

#[test]
fn options_results_and_tuples() {
    holds(1, |n| Maybe(Some(b(Num(n(1))))));
    holds(1, |n| Either(Ok(b(Num(n(1))))));
    holds(1, |n| Either(Err(n(1))));
    holds(2, |n| Tuple(b((Num(n(1)), n(2)))));
    reaches(0, |_| Maybe(None));
    reaches(12, |n| {
        (
            n(1),
            n(2),
            n(3),
            n(4),
            n(5),
            n(6),
            n(7),
            n(8),
            n(9),
            n(10),
            n(11),
            (n(12),),
        )
    });

    let rule = rule! {
        Maybe(None) => Either(Err(0)),
        Maybe(Some(e)) => Either(Ok(e)),
        Either(Ok(e)) => Tuple((e, 7)),
        Tuple((Num(0), n)) => Num(n),
    };
    let cases = [
        (Maybe(None), Either(Err(0))),
        (Maybe(Some(b(Num(0)))), Num(7)),
        (Maybe(Some(b(Num(1)))), Tuple(b((Num(1), 7)))),
    ];
    normalises(tp::mono(rule), cases);
}

#[test]
fn sequences() {
    holds(2, |n| List(vec![Num(n(1)), Num(n(2))]));
    holds(2, |n| Array(b([Num(n(1)), Num(n(2))])));
    holds(2, |n| Slice([Num(n(1)), Num(n(2))].into()));
    holds(3, |n| {
        Small(smallvec![b(Num(n(1))), b(Num(n(2))), b(Num(n(3)))])
    });
    holds(2, |n| Thin(thin_vec![Num(n(1)), Num(n(2))]));
    holds(2, |n| {
        // The elements wrap around the end of the buffer.
        let mut queue = VecDeque::with_capacity(4);
        queue.push_back(Num(n(2)));
        queue.push_front(Num(n(1)));
        Queue(queue)
    });

    let rule = rule! {
        Array([x, y]) => Slice(vec![y, x]),
        Slice([x, rest @ ..]) => Thin(vec![..rest, x, Num(3)]),
        Thin([x, y, z]) => Small(vec![x, y, z]),
        Small([x, .., y]) => List(vec![x, y]),
        List(all) => Queue(all),
    };
    normalises(
        tp::mono(rule),
        [(Array(b([Num(1), Num(2)])), Queue([Num(1), Num(3)].into()))],
    );
}

#[test]
fn the_values_of_maps_but_not_their_keys() {
    holds(2, |n| Sorted([(8, Num(n(2))), (7, Num(n(1)))].into()));
    holds(2, |n| Indexed([(8, Num(n(1))), (7, Num(n(2)))].into()));
    holds(1, |n| Hashed([(7, Num(n(1)))].into()));

    for place in PLACES {
        let mut tree: HashMap<_, _> = (0..100).map(|key| (key, Boxed(b(Num(key))))).collect();
        place.normalise(&mut tree, &mut tp::mono(rule! { Boxed(e) => e }));
        assert!((0..100).all(|key| matches!(tree[&key], Num(n) if n == key)));
    }
    let rule = rule! { Sorted(map) => map.get(&7)?, Hashed(map) => map.get(&7)?, Indexed(map) => map.get(&7)? };
    let nested = Sorted([(7, Hashed([(7, Indexed([(7, Num(1))].into()))].into()))].into());
    normalises(tp::mono(rule), [(nested, Num(1))]);
}

#[test]
fn strings_of_every_kind_are_leaves() {
    let tree = texts(["a", "b", "c", "d", "e", "f"]);
    assert_eq!(at_root(tree.clone(), first), Some(0));
    assert_eq!(at_root(tree.clone(), |z| z.descendants().count()), 6);

    let rule = rule! {
        Texts("a", "b", "c", "d", "e", "f") => Texts("1", "2", "3", "4", "5", "6"),
        Texts(one @ "1", two, three, four, five, six) => Texts(four, one, two, three, five, six),
    };
    normalises(
        tp::mono(rule),
        [(tree.clone(), texts(["4", "1", "2", "3", "5", "6"]))],
    );
    let leaves = tp::mono(rule! { "b": Box<str> => "B" })
        .adhoc(rule! { "d": Arc<str> => "D" })
        .adhoc(rule! { "e": Cow<'static, str> => "E" });
    normalises(leaves, [(tree, texts(["a", "B", "c", "D", "E", "f"]))]);
}

#[test]
fn markers() {
    holds(1, |n| Marked(PhantomData, (), b(Num(n(1)))));
    let rule = rule! { Marked(marker, (), Boxed(e)) => Marked(marker, (), e) };
    normalises(
        tp::mono(rule),
        [(
            Marked(PhantomData, (), b(Boxed(b(Num(1))))),
            Marked(PhantomData, (), b(Num(1))),
        )],
    );
}

#[test]
fn any_nesting() {
    fn tree(n: fn(i32) -> i32) -> Exp {
        let part = |head, tail| Some((Arc::new([head]), [(0, [Rc::new(Num(tail))].into())].into()));
        Nested(vec![part(Ok(Num(n(1))), n(2)), None, part(Err(n(3)), n(4))])
    }

    holds(4, tree);
    let rule = rule! { Nested([Some(([Ok(e)], _)), None, Some(([Err(n)], _))]) => Tuple((e, n)) };
    normalises(tp::mono(rule), [(tree(|n| n), Tuple(b((Num(1), 3))))]);
}

#[test]
fn a_container_is_a_node_that_rules_can_rewrite() {
    let rule = rule! { [Num(0), rest @ ..]: Vec<Exp> => rest };
    normalises(
        tp::mono(rule),
        [(List(vec![Num(0), Num(0), Num(1)]), List(vec![Num(1)]))],
    );
    let rule = rule! { Some(Num(0)): Option<Box<Exp>> => None };
    normalises(tp::mono(rule), [(Maybe(Some(b(Num(0)))), Maybe(None))]);
}

#[test]
fn version_2_of_smallvec_takes_marks_and_patterns() {
    use std::time::Duration;

    #[derive(Clone, Debug, Zippable)]
    #[zippable(leaf(Duration))]
    struct Timed<T>(smallvec2::SmallVec<(Duration, T), 2>);

    let timed = |items: &[i32]| Timed(items.iter().map(|&n| (Duration::ZERO, n)).collect());
    reaches(2, |n| {
        Timed(
            [(Duration::ZERO, n(1)), (Duration::MAX, n(2))]
                .into_iter()
                .collect(),
        )
    });
    let tail = rule! { Timed::<i32>([(_, 0), rest @ ..]) => Timed([..rest]) };
    normalises(tp::mono(tail), [(timed(&[0, 0, 1, 0]), timed(&[1, 0]))]);
}
