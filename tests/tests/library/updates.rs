//! What `Zipper::update` keeps, and the work that it does.

use std::cell::Cell;
use std::collections::HashMap;
use std::ops::Range;
use std::rc::Rc;

use ztrategic::prelude::*;
use ztrategic_tests::random::Random;

use crate::panic_message;

#[derive(Clone, Debug, PartialEq, Zippable)]
struct Item {
    name: String,
    parts: Vec<Item>,
    span: Range<usize>,
    #[zippable(skip)]
    line: usize,
    #[zippable(skip)]
    is_public: bool,
}

/// An item for each line, with a part for each further word.
fn parse(text: &str) -> Vec<Item> {
    let item = |line, word: &str, parts| {
        let start = word.as_ptr().addr() - text.as_ptr().addr();
        let (name, span, is_public) = (word.into(), start..start + word.len(), false);
        Item {
            name,
            parts,
            span,
            line,
            is_public,
        }
    };
    let items = text.lines().zip(0..).map(|(words, line)| {
        let mut words = words.split(' ');
        let name = words.next().unwrap();
        item(
            line,
            name,
            words.map(|word| item(line, word, Vec::new())).collect(),
        )
    });
    items.collect()
}

fn lines(count: usize) -> String {
    (0..count).map(|n| format!("f{n} a b\n")).collect()
}

attr! {
    #[combine]
    synthesized fn letters(z) -> usize {
        Item { ref name, parts, is_public: false, .. } => name.len() + letters(parts),
    }

    synthesized fn line(z) -> usize {
        Item { ref line, .. } => *line,
    }

    synthesized fn end(z) -> usize {
        Item { ref span, .. } => span.end,
    }

    synthesized fn count(z) -> usize = z.get::<Vec<Item>>().map_or(0, Vec::len);
}

#[test]
fn spans_move_and_only_their_readers_are_discarded() {
    let text = lines(100);
    let mut zipper = Zipper::new(parse(&text));
    let ask = |zipper: &Zipper<Vec<Item>>| {
        let last = zipper.cursor().last_child().unwrap();
        (letters(zipper.cursor()), line(last), end(last), last.id())
    };
    let (total, _, at, id) = ask(&zipper);

    zipper.reset_stats();
    let edited = format!(
        "new\n{}",
        text.replace("f50 a", "f50 ab").replace("f70 a b\n", "")
    );
    zipper.update(parse(&format!("more\n{edited}")));
    assert_eq!(ask(&zipper), (total + 7 + 1 - 5, 100, at + 9 + 1 - 8, id));
    // The list, two new items with their parts, and the way to the longer word.
    assert_eq!(zipper.stats()["letters"].evaluations, 1 + 4 + 3);
}

#[test]
fn an_equal_tree_discards_nothing() {
    let mut zipper = Zipper::new(parse(&lines(3)));
    for _ in 0..3 {
        assert_eq!(count(zipper.cursor()), 3);
        zipper.update(parse(&lines(3)));
    }
    assert_eq!(zipper.stats()["count"].evaluations, 1);
}

#[test]
fn an_item_that_changes_beside_a_new_one_is_known_by_its_name() {
    for edited in [
        "f0 a b\nf1 a b c\nnew x\nf2 a b\n",
        "f0 a b\nnew x\nf1 a b c\nf2 a b\n",
    ] {
        let mut zipper = Zipper::new(parse(&lines(3)));
        let id = zipper.cursor().child(1).unwrap().id();
        zipper.update(parse(edited));
        assert_eq!(
            zipper.resolve(id).unwrap().get::<Item>().unwrap().name,
            "f1"
        );
    }
}

#[test]
fn a_hash_map_is_aligned_by_key() {
    let map = |keys: Range<u32>| HashMap::<_, _>::from_iter(keys.map(|key| (key, parse("f a"))));
    let mut zipper = Zipper::new(map(0..100));
    let id_of = |zipper: &Zipper<_>| {
        zipper
            .cursor()
            .children()
            .find(|z| z.key() == Some(&50_u32))
            .unwrap()
            .id()
    };
    let (total, id) = (letters(zipper.cursor()), id_of(&zipper));

    zipper.reset_stats();
    zipper.update(map(1..101));
    assert_eq!((letters(zipper.cursor()), id_of(&zipper)), (total, id));
    assert_eq!(zipper.stats()["letters"].evaluations, 1 + 5);
}

thread_local! {
    static COMPARED: Cell<usize> = const { Cell::new(0) };
}

/// A leaf that counts its comparisons, and cannot be compared with a `true`.
#[derive(Clone, Debug, Zippable)]
#[zippable(leaf)]
struct Probe(bool);

impl PartialEq for Probe {
    fn eq(&self, other: &Self) -> bool {
        COMPARED.set(COMPARED.get() + 1);
        assert!(!other.0, "no comparison");
        true
    }
}

#[derive(Clone, Debug, Zippable)]
struct Nest(Probe, Vec<Nest>, usize);

fn comparisons<T: Zippable>(old: T, new: T) -> usize {
    let mut zipper = Zipper::new(old);
    COMPARED.set(0);
    zipper.update(new);
    COMPARED.get()
}

#[test]
fn no_order_of_a_list_makes_it_quadratic() {
    let list = Vec::from_iter((0..5000).map(|n| Nest(Probe(false), Vec::new(), n)));
    let (mut reversed, mut shuffled) = (list.clone(), list.clone());
    reversed.reverse();
    Random::new(0).shuffle(&mut shuffled);
    for other in [list.clone(), reversed, shuffled] {
        assert!(comparisons(list.clone(), other) <= 5002);
    }
}

#[test]
fn nested_lists_are_compared_a_bounded_number_of_times() {
    // Each level has its deep element between two others, so both probes go all the way down.
    let nest = |depth, n| {
        let leaf = |n| Nest(Probe(false), Vec::new(), n);
        (0..depth).fold(leaf(n), |deep, _| {
            Nest(Probe(false), vec![leaf(0), deep, leaf(n)], 0)
        })
    };
    let [small, large] = [200, 400].map(|depth| comparisons(nest(depth, 1), nest(depth, 2)));
    assert!(large <= 2 * small + small / 10, "{small}, then {large}");
}

#[test]
fn a_shared_subtree_is_not_entered() {
    let shared = Vec::from_iter((0..100).map(|_| Rc::new(Nest(Probe(true), Vec::new(), 0))));
    let other = |n| vec![Rc::new(Nest(Probe(false), Vec::new(), n))];
    let around = |n| [other(n), shared.clone(), other(n)].concat();
    assert!(comparisons(around(1), around(2)) <= 4);
}

#[test]
fn a_comparison_that_panics_changes_nothing() {
    let mut zipper = Zipper::new((1, Probe(false)));
    let id = zipper.cursor().child(0).unwrap().id();
    assert_eq!(
        panic_message(|| zipper.update((2, Probe(true)))),
        "no comparison"
    );
    assert_eq!(zipper.resolve(id).unwrap().get(), Some(&1));
}

/// How many of 50 items keep their ids when one comes near the top and one goes near the end.
fn kept_of_50<T: Zippable>(item: fn(&str, usize) -> T) -> usize {
    let list =
        |names: &[String]| Vec::from_iter(names.iter().zip(0..).map(|(name, at)| item(name, at)));
    let mut names = Vec::from_iter((0..50).map(|n| format!("f{n}")));
    let mut zipper = Zipper::new(list(&names));
    let ids = Vec::from_iter(
        zipper
            .cursor()
            .children()
            .map(Cursor::id)
            .zip(names.clone()),
    );
    names.remove(47);
    names.insert(2, "new".into());
    zipper.update(list(&names));
    let is_kept = |(z, name): &(Cursor<'_>, String)| ids.contains(&(z.id(), name.clone()));
    zipper
        .cursor()
        .children()
        .zip(names)
        .filter(is_kept)
        .count()
}

#[test]
fn items_are_known_by_their_names_however_those_and_the_spans_are_held() {
    #[derive(Clone, Debug, PartialEq, Zippable)]
    #[zippable(leaf)]
    struct Word(String);

    #[derive(Clone, PartialEq, Hash)]
    struct Symbol(Rc<str>);

    #[derive(Clone, Zippable)]
    struct Interned(#[zippable(leaf)] Symbol, Range<usize>);

    assert_eq!(kept_of_50(|name, at| ((at, at + 1), name.to_owned())), 49);
    assert_eq!(kept_of_50(|name, _| (Word(name.into()), 0)), 49);
    assert_eq!(
        kept_of_50(|name, at| Interned(Symbol(name.into()), at..at)),
        49
    );
}
