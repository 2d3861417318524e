//! Asking something of each child of a wide node is linear, in allocated bytes and in clones of keys.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::rc::Rc;

use allocation_counter::measure;
use ztrategic::prelude::*;

use crate::panic_message;

/// A vector that doubles may be half empty, so ten times the width can take twenty times the bytes.
#[track_caller]
fn allocates_linearly(job: impl Fn(usize)) {
    let [narrow, wide] = [200, 2000].map(|width| measure(|| job(width)).bytes_total);
    assert!(wide <= 20 * narrow, "{narrow} bytes grew to {wide}");
}

thread_local!(static CLONES: Cell<usize> = const { Cell::new(0) });

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Key(usize);

impl Clone for Key {
    fn clone(&self) -> Self {
        CLONES.set(CLONES.get() + 1);
        Self(self.0)
    }
}

fn table(width: usize) -> BTreeMap<Key, usize> {
    (0..width).map(|n| (Key(n), n + 7)).collect()
}

#[test]
fn lexeme_on_a_map_clones_no_keys() {
    attr! {
        synthesized fn above_first(z) -> Option<usize> {
            ref n: usize => Some(n - z.parent()?.lexeme::<usize>()?),
        }
    }
    let ask = |map: Cursor<'_>| {
        let entries = Vec::from_iter(map.children());
        CLONES.set(0);
        for (index, entry) in entries.into_iter().enumerate() {
            assert_eq!(
                (above_first(entry), map.lexeme::<char>()),
                (Some(index), None)
            );
        }
        assert_eq!(CLONES.get(), 0);
    };
    Cursor::scope(&table(100), ask);
    ask(Zipper::new(table(100)).cursor());
}

/// Finds the `part` of each element from above the list, in several orders. It is at `below` in the element.
#[track_caller]
fn finds_each<T: Zippable + Clone, P: Zippable>(
    element: impl Fn() -> T,
    part: fn(&T) -> &P,
    below: &[usize],
) {
    let orders: [fn(usize, usize) -> usize; 3] = [|i, _| i, |i, n| n - 1 - i, |i, n| i * 37 % n];
    for order in orders {
        allocates_linearly(|width| {
            let zipper = Zipper::new(('a', Vec::from_iter((0..width).map(|_| element()))));
            for index in (0..width).map(|i| order(i, width)) {
                let found = zipper.cursor().of(part(&zipper.tree().1[index]));
                assert_eq!(*found.path(), [&[1, index], below].concat());
            }
        });
    }
}

#[test]
fn of_finds_each_element_and_a_part_below_each() {
    finds_each(|| 0, |n| n, &[]);
    finds_each(
        || (0, Some(Box::new((1, 2)))),
        |pair| &pair.1.as_ref().unwrap().1,
        &[1, 0, 1],
    );
}

#[test]
fn so_it_does_behind_shared_pointers() {
    let shared = Rc::new((0, 1));
    finds_each(|| shared.clone(), |pointer| pointer, &[]);
    let with_second_owner = || {
        let pointer = Rc::new((0, 1));
        (pointer.clone(), Hidden(pointer))
    };
    finds_each(with_second_owner, |pair| &pair.0.1, &[0, 1]);

    #[derive(Clone, Zippable)]
    struct Hidden(
        #[zippable(skip)]
        #[allow(dead_code)]
        Rc<(i32, i32)>,
    );
}

#[test]
fn of_on_each_value_of_a_map_clones_each_key_a_few_times() {
    let map = table(1000);
    CLONES.set(0);
    Cursor::scope(&map, |root| {
        assert!(
            (map.values().enumerate()).all(|(index, value)| root.of(value).index() == Some(index))
        );
    });
    assert!(CLONES.get() <= 32 * 1000, "{} clones", CLONES.get());
}

#[test]
fn searches_inside_each_element_do_not_displace_that_of_the_list() {
    allocates_linearly(|width| {
        let rows = vec![vec![0; 20]; width];
        Cursor::scope(&rows, |root| {
            for (index, row) in rows.iter().enumerate() {
                assert_eq!(*root.of(row).of(&row[19]).path(), [index, 19]);
            }
        });
    });
}

#[test]
fn of_follows_an_edit_that_keeps_every_address() {
    let mut zipper = Zipper::new(Vec::from_iter((0..100).map(Box::new)));
    for _ in 0..3 {
        for (index, element) in zipper.tree().iter().enumerate() {
            assert_eq!(zipper.cursor().of(element).index(), Some(index));
        }
        zipper
            .edit(|list: &mut Vec<Box<i32>>| list.rotate_left(1))
            .unwrap();
    }
    let message = panic_message(|| zipper.cursor().of(&7).index());
    assert!(message.contains("is no node at or below"), "{message}");
}

#[derive(Clone, Zippable)]
struct Call(Vec<usize>);

fn number(z: Cursor<'_>) -> usize {
    *z.get().unwrap()
}

attr! {
    #[start(None)]
    inherited fn around(z) -> Option<[usize; 5]> {
        rest in Call([_, rest @ .., _]) if !rest.is_empty() => {
            let index = z.index()?;
            let next = rest.get(index).copied().map_or(0, number);
            Some([rest.len(), number(*rest.first()?), number(rest[index - 1]), next, number(*rest.last()?)])
        }
    }
}

#[test]
fn an_equation_for_each_of_the_rest_can_count_and_index_it() {
    allocates_linearly(|width| {
        let zipper = Zipper::new(Call(Vec::from_iter(0..width + 2)));
        for (index, z) in zipper.cursor().child(0).unwrap().children().enumerate() {
            let expected = [width, 1, index, (index + 1) % (width + 1), width];
            assert_eq!(around(z), (1..=width).contains(&index).then_some(expected));
        }
    });
}

#[test]
fn it_follows_a_splice() {
    let mut zipper = Zipper::new(Call(vec![0, 1, 2, 3]));
    let second = |zipper: &Zipper<Call>| around(zipper.cursor().root().descend([0, 1]).unwrap());
    assert_eq!(second(&zipper), Some([2, 1, 1, 2, 2]));
    zipper.child(0).unwrap().splice(4.., vec![4_usize]).unwrap();
    assert_eq!(second(&zipper), Some([3, 1, 1, 2, 3]));
}

#[test]
fn the_rest_is_a_vec_to_any_equation() {
    attr! {
        synthesized fn looked_up(z) -> Vec<usize> {
            Call([_, rest @ ..]) => {
                let twice = Vec::from_iter((0..2 * rest.len()).map(|i| &rest[i % rest.len()]));
                assert!(rest.get(rest.len()).is_none() && rest.get(..99).is_none());
                assert_eq!(rest[0].index(), Some(1));
                twice.into_iter().chain(&rest[1..]).copied().map(number).collect()
            }
        }

        synthesized fn ends(z) -> Vec<Cursor> {
            Call([_, rest @ ..]) => rest.first().into_iter().chain(rest.last()).copied().collect(),
        }

        synthesized fn moved(z) -> Vec<Cursor> {
            Call([_, rest @ ..]) if rest.len() > 1 => rest,
            Call([rest @ ..]) => r#rest,
        }

        synthesized fn shown(z) -> String {
            Call([_, rest @ ..]) => format!("{} {rest:?}", rest.len()),
        }

        synthesized fn tenth(z) -> Cursor {
            Call([_, rest @ ..]) => rest[9],
        }
    }
    Cursor::scope(&Call(Vec::from_iter(0..9)), |z| {
        assert_eq!(looked_up(z), Vec::from_iter((1..9).chain(1..9).chain(2..9)));
        assert_eq!(Vec::from_iter(ends(z).into_iter().map(number)), [1, 8]);
        assert_eq!(moved(z).len(), 8);
        let message = panic_message(|| tenth(z));
        assert!(
            message.ends_with("the len is 8 but the index is 9"),
            "{message}"
        );
    });
    Cursor::scope(&Call(vec![0]), |z| {
        assert_eq!(
            (ends(z).len(), moved(z).len(), shown(z)),
            (0, 1, "0 []".into())
        );
    });
}

#[test]
fn a_rewrite_in_a_wide_list_does_not_list_its_elements_again() {
    #[derive(Clone, Debug, PartialEq, Zippable)]
    enum Cell {
        Known,
        LikeNext,
    }
    // Each rewrite enables the one before it, and `outermost` then tries the list.
    allocates_linearly(|width| {
        let copy = |cell: &Cell, z: Cursor<'_>| {
            let is_next_known = z.right()?.get() == Some(&Cell::Known);
            (*cell == Cell::LikeNext && is_next_known).then_some(Cell::Known)
        };
        let mut cells = vec![Cell::LikeNext; width];
        cells.push(Cell::Known);
        tp::outermost(tp::mono_z(copy)).apply(&mut cells);
        assert_eq!(cells, vec![Cell::Known; width + 1]);
    });
}
