//! What each combinator of `tu` gathers, and the ways to take the results.

use std::collections::{BTreeMap, BTreeSet};

use ztrategic::Monoid;
use ztrategic::prelude::*;
use ztrategic_tests::random::cases;
use ztrategic_tests::tree::Exp;

/// A number and more trees.
#[derive(Clone, Zippable)]
struct Rose(#[zippable(skip)] u8, Vec<Rose>);

/// 1 has the children 2 (with 3 and 4) and 5 (with 6).
fn rose() -> Rose {
    let leaf = |n| Rose(n, Vec::new());
    Rose(
        1,
        vec![Rose(2, vec![leaf(3), leaf(4)]), Rose(5, vec![leaf(6)])],
    )
}

fn any<'t>() -> impl Query<'t, Item = String> {
    tu::mono(|rose: &Rose| Some(rose.0.to_string()))
}

fn even<'t>() -> impl Query<'t, Item = String> {
    any().when(|rose: &Rose| rose.0.is_multiple_of(2))
}

macro_rules! results {
    ($($name:ident { $($query:expr => $expected:expr,)* })*) => {$(
        #[test]
        fn $name() {
            let (tree, zipper) = (rose(), Zipper::new(rose()));
            $(
                let results = [$query.checked_apply(&tree), $query.boxed().checked_apply(&tree), $query.checked_apply(&zipper)];
                assert_eq!(results.each_ref().map(Option::as_deref), [$expected; 3], stringify!($query));
            )*
        }
    )*};
}

results! {
    primitives {
        tu::fail::<String, _>() => None,
        tu::constant("c".to_owned()) => Some("c"),
        any().adhoc(|_: &Rose| Some("last".to_owned())) => Some("last"),
        any().adhoc_z(|_: &Rose, _| None) => Some("1"),
        even().seq(any()).seq(any()) => Some("11"),
        even().seq(even()) => None,
        even().choice(any()).choice(any()) => Some("1"),
        any().map(|n| n + "!") => Some("1!"),
        any().on::<u8>() => None,
    }
    layers {
        tu::all(even()) => Some(""),
        tu::all(any()).at([0]) => Some("25"),
        tu::one(any()).at([0]) => Some("2"),
        tu::one(any()) => None,
        tu::one_down(tu::child(1, any())) => Some("5"),
        tu::child(1, any()) => None,
        tu::all_down(any()).at([0, 1, 0, 0, 0]) => Some(""),
        tu::one_right(any()).at([0, 0]) => Some("5"),
        tu::one_right(any()).at([0, 1]) => None,
        tu::all_right(any()).at([0, 1]) => Some(""),
        tu::parent(any()).at([0]) => Some("1"),
        tu::parent(any()) => None,
    }
    traversals {
        tu::full_td(any()) => Some("123456"),
        tu::full_bu(any()) => Some("342651"),
        tu::full_bu(any()).mirrored() => Some("654321"),
        tu::once_td(even()) => Some("2"),
        tu::once_bu(even()) => Some("4"),
        tu::once_td(even()).mirrored() => Some("6"),
        tu::once_td(even()).at([0, 0, 0, 0]) => None,
        tu::stop_td(even()) => Some("26"),
        tu::stop_bu(even()) => Some("46"),
        tu::stop_bu(even()).at([0, 0, 0, 0]) => Some(""),
        tu::breadth_first(any()) => Some("125346"),
        tu::full_up(any()).at([0, 0, 0, 0]) => Some("321"),
        tu::once_up(even()).at([0, 0, 0, 0]) => Some("2"),
        tu::recursive(any(), |step, this| step.seq(tu::all_down(this)).boxed()) => Some("123"),
    }
    context_and_skips {
        tu::full_td(tu::mono_z(|_: &Rose, z| Some(z.depth().to_string()))) => Some("024424"),
        tu::full_td(tu::attribute(|z| (z.child_count() == 2).then(|| z.path().to_string()))) => Some("/0/0/0/0"),
        tu::full_td(any().adhoc(skip_below_two)) => Some("1256"),
        tu::breadth_first(any().adhoc(skip_below_two)) => Some("1256"),
        tu::full_bu(any().adhoc(skip_below_two)) => Some("342651"),
    }
}

fn skip_below_two(rose: &Rose) -> Flow<Option<String>> {
    if rose.0 == 2 {
        Flow::Skip(None)
    } else {
        Flow::Descend(None)
    }
}

#[test]
fn results_can_be_taken_in_many_ways_and_borrow_from_the_tree() {
    let tree = ("b".to_owned(), vec!["a".to_owned(), "b".to_owned()]);
    let mut words = tu::full_td(tu::mono(|word: &String| Some(word.as_str())));
    assert_eq!(words.collect::<BTreeSet<_>>(&tree), ["a", "b"].into());
    assert_eq!(words.count(&tree), 3);
    assert_eq!(
        words.fold(&tree, ">".to_owned(), |all, word| all + word),
        ">bab"
    );
    assert!(std::ptr::eq(words.first(&tree).unwrap(), tree.0.as_str()));
    assert_eq!(
        (
            words.any(&tree, |w| w == "a"),
            words.all(&tree, |w| w == "b")
        ),
        (true, false)
    );
    assert_eq!(
        (
            words.any(&1, |_| true),
            words.all(&1, |_| false),
            words.first(&1)
        ),
        (false, true, None)
    );
    assert_eq!(
        words.by_ref().map(|word| (1, vec![word])).apply(&tree),
        (3, vec!["b", "a", "b"])
    );
    let mut seen = String::new();
    words.for_each(&tree, |word| seen += word);
    let rose = rose();
    assert_eq!((seen, even().apply(&rose)), ("bab".into(), String::new()));
}

#[test]
fn a_search_ends_at_its_answer() {
    let (tree, zipper, mut seen) = (vec![1, 2, 3], Zipper::new(vec![4, 5, 6]), Vec::new());
    let mut numbers = tu::full_td(tu::mono(|&n: &i32| {
        seen.push(n);
        Some(n)
    }));
    assert_eq!(numbers.first(&tree), Some(1));
    assert!(numbers.any(&tree, |n| n == 2) && !numbers.all(zipper.cursor(), |n| n < 5));
    assert_eq!(seen, [1, 1, 2, 4, 5]);
}

#[test]
fn an_error_ends_a_query_and_names_its_place() {
    let tree = (1, vec![Some(2), Some(0)], 3);
    let zipper = Zipper::new(tree.clone());
    let step =
        || tu::mono(|&n: &i32| if n == 0 { Err("zero") } else { Ok(Some(n)) }).named("positive");
    let errors = [
        tu::full_td(step()).try_apply(&tree),
        tu::full_bu(step()).mirrored().boxed().try_apply(&tree),
        tu::breadth_first(step()).try_apply(&tree),
        tu::full_td(tu::one_right(tu::one(step()))).try_apply(&tree),
        tu::full_td(step()).try_apply(zipper.cursor().child(1).unwrap()),
    ];
    for error in errors {
        assert_eq!(
            error.unwrap_err().to_string(),
            "rule `positive` failed at /1/1/0: zero"
        );
    }
    assert_eq!(step().seq(tu::constant(5).fallible()).try_apply(&1), Ok(6));
}

#[test]
fn monoids_combine_in_order() {
    fn both<M: Monoid>(first: M, second: M) -> M {
        let mut all = M::empty();
        all.combine(first);
        all.combine(second);
        all
    }
    assert_eq!(
        both((1.5, vec![1], Some(2), None), (1.0, vec![0], None, Some(3))),
        (2.5, vec![1, 0], Some(2), Some(3))
    );
    assert_eq!(
        both(BTreeMap::from([(1, 'a'), (2, 'b')]), [(1, 'c')].into()),
        [(1, 'c'), (2, 'b')].into()
    );
}

#[test]
fn traversals_find_what_a_plain_walk_does_in_trees_of_any_size() {
    cases(24, |random| {
        let size = random.pick(&[3, 30, 1000]);
        let tree = random.exp(size);
        let zipper = Zipper::new(tree.clone());
        let number = |path: &Vec<usize>| tree.get::<i64>(path).copied();
        let mut paths = tree.paths();
        paths.retain(|path| number(path).is_some());
        let mut numbers: Vec<_> = paths.iter().filter_map(number).collect();

        let step = || tu::mono(|&n: &i64| Some(vec![n]));
        let located = || tu::mono_z(|_: &i64, z| Some(Vec::from(z.path())));
        assert_eq!(tu::full_td(step()).apply(&tree), numbers);
        assert_eq!(tu::stop_bu(step()).boxed().apply(&tree), numbers);
        assert_eq!(tu::full_bu(step()).apply(&zipper), numbers);
        assert_eq!(tu::full_td(located()).collect::<Vec<_>>(&tree), paths);
        assert_eq!(
            tu::once_bu(located()).first(&zipper).as_ref(),
            paths.first()
        );
        numbers.reverse();
        assert_eq!(tu::stop_td(step()).mirrored().apply(&tree), numbers);

        // A step that succeeds at every type keeps a traversal from passing anything by.
        let every = || tu::constant(1).adhoc(|_: &Exp| Some(1));
        assert_eq!(
            [
                tu::full_td(every()).apply(&tree),
                tu::full_bu(every()).apply(&zipper)
            ],
            [tree.size(); 2]
        );
    });
}
