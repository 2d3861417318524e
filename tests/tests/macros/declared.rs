//! Another crate's sequences and maps, through the entries `sequence` and `map` of `describe!`.

use std::panic::{AssertUnwindSafe, catch_unwind};

use ztrategic::prelude::*;

use crate::harness::{PLACES, normalises, reaches};

/// Stands for a crate whose containers show their elements only through methods.
mod other {
    use std::collections::LinkedList;

    /// With iterators alone, and something that a splice has to keep.
    #[derive(Clone, Debug, Default, PartialEq)]
    pub struct Chain<T>(LinkedList<T>, pub u8);

    impl<T> Chain<T> {
        pub fn of<const N: usize>(items: [T; N]) -> Self {
            Self(items.into(), 7)
        }
        pub fn iter(&self) -> Box<dyn Iterator<Item = &T> + '_> {
            Box::new(self.0.iter())
        }
        pub fn iter_mut(&mut self) -> Box<dyn Iterator<Item = &mut T> + '_> {
            Box::new(self.0.iter_mut())
        }
        pub fn pop(&mut self) -> Option<T> {
            self.0.pop_back()
        }
        pub fn push(&mut self, item: T) {
            self.0.push_back(item);
        }
    }

    /// It lends one element at a time, and holds itself.
    #[derive(Clone, Debug, Default, PartialEq)]
    pub struct Rose(pub(super) Vec<Result<Rose, i32>>);

    /// It can have a key twice.
    #[derive(Clone, Debug, PartialEq)]
    pub struct Multi<V>(pub(super) Vec<(char, V)>);

    impl<V> Multi<V> {
        pub fn get(&self, key: &char) -> Option<&V> {
            Some(&self.0.iter().find(|(own, _)| own == key)?.1)
        }
        pub fn get_mut(&mut self, key: &char) -> Option<&mut V> {
            Some(&mut self.0.iter_mut().find(|(own, _)| own == key)?.1)
        }
    }

    /// It never gives up its first element.
    #[derive(Clone, Debug, PartialEq)]
    pub struct NonEmpty(pub(super) Vec<i32>);

    #[derive(Clone, Debug, PartialEq)]
    pub struct Span;
}
use other::{Chain, Multi, NonEmpty, Rose, Span};

ztrategic::describe! {
    description Other;

    sequence<T> Chain<T> of T { iter, iter_mut, pop, push }
    sequence Rose of Result<Rose, i32> {
        len: |rose| rose.0.len(),
        get: |rose, index| rose.0.get(index),
        get_mut: |rose, index| rose.0.get_mut(index),
        drain: |rose| rose.0.drain(..),
        push: |rose, item| rose.0.push(item),
    }
    map<V> Multi<V> of char => V {
        keys: |map| map.0.iter().map(|(key, _)| key),
        values: |map| map.0.iter().map(|(_, value)| value),
        values_mut: |map| map.0.iter_mut().map(|(_, value)| value),
        get,
        get_mut,
    }
    sequence NonEmpty of i32 {
        iter: |list| &list.0,
        iter_mut: |list| &mut list.0,
        pop: |list| (list.0.len() > 1).then(|| list.0.remove(list.0.len() - 1)),
        push: |list, item| list.0.push(item),
    }
    #[zippable(skip)] struct Span;
}

#[test]
fn traversals_reach_each_element_in_order() {
    reaches(3, |n| {
        Other::tree(Chain::of([Box::new(n(1)), Box::new(n(2)), Box::new(n(3))]))
    });
    reaches(3, |n| {
        Other::tree(Rose(vec![Err(n(1)), Ok(Rose(vec![Err(n(2))])), Err(n(3))]))
    });
    reaches(3, |n| {
        Other::tree(Multi(vec![('b', n(1)), ('a', n(2)), ('c', n(3))]))
    });
    reaches(3, |n| {
        Other::tree(Multi(vec![('a', n(1)), ('b', n(2)), ('a', n(3))]))
    });

    let tree = (
        Chain::of([1, 2]),
        Rose(vec![Err(3), Err(4)]),
        Multi(vec![('a', 5), ('b', 6)]),
    );
    let mirrored: Vec<_> = tu::full_td(tu::mono(|&n: &i32| Some(n)))
        .mirrored()
        .collect(Other::view(&tree));
    assert_eq!(mirrored, [6, 5, 4, 3, 2, 1]);
    let keys: Vec<_> =
        tu::full_td(tu::mono_z(|_: &i32, z| z.key::<char>().copied())).collect(Other::view(&tree));
    assert_eq!(keys, ['a', 'b']);
}

#[test]
fn a_splice_keeps_the_rest_of_the_container_and_can_be_undone() {
    let copies = |&n: &i32| (n != 1).then(|| vec![n; n as usize]);
    for place in PLACES {
        let mut tree = Other::tree(Chain::of([0, 1, 2]));
        place.apply(&mut tree, &mut tp::splice(copies).and_then(tp::fail()));
        assert_eq!(*tree, Chain::of([0, 1, 2]));
        place.apply(&mut tree, &mut tp::splice(copies));
        assert_eq!(*tree, Chain::of([1, 2, 2]));

        let mut tree = Other::tree(Rose(vec![Ok(Rose(vec![Err(1), Err(2)])), Err(3)]));
        let flatten = tp::splice! { |_: Result<Rose, i32>| Ok(inner) => inner };
        place.apply(&mut tree, &mut tp::full_bu(flatten));
        assert_eq!(*tree, Rose(vec![Err(1), Err(2), Err(3)]));
    }
}

#[test]
fn a_panic_loses_no_element() {
    let mut chain = Chain::of([0, 1, 2, 3]);
    let rule = |n: &mut i32| {
        if *n == 2 {
            panic!("two")
        } else {
            (*n == 0).then(Vec::new)
        }
    };
    assert!(
        catch_unwind(AssertUnwindSafe(
            || tp::splice_mut(rule).apply(Other::view_mut(&mut chain))
        ))
        .is_err()
    );
    assert_eq!(chain, Chain::of([1, 2, 3]));

    let mut list = NonEmpty(vec![1, 2, 3]);
    let splice =
        AssertUnwindSafe(|| tp::splice(|_: &i32| Some(vec![])).apply(Other::view_mut(&mut list)));
    let message = catch_unwind(splice)
        .unwrap_err()
        .downcast::<String>()
        .unwrap();
    assert!(message.contains("NonEmpty` cannot be emptied"), "{message}");
    assert_eq!(list, NonEmpty(vec![1, 2, 3]));
}

#[test]
fn a_slice_pattern_matches_one() {
    let rose = |items: &[i32]| Other::tree(Rose(items.iter().copied().map(Err).collect()));
    let add = rule! { |_: Rose| [Err(a), Err(b), rest @ ..] => [Err(a + b), ..rest] };
    normalises(
        tp::mono(add),
        [(rose(&[1, 2, 3]), rose(&[6])), (rose(&[]), rose(&[]))],
    );
}

#[test]
fn a_computed_list_becomes_one() {
    let mut tree = (2_u8, Chain::of([0]));
    let count = rule! { |_: (u8, Chain<i32>)| (n, [0]) => (n, Vec::from_iter(1..=i32::from(*n))) };
    tp::mono(count).apply(Other::view_mut(&mut tree));
    assert!(tree.1.iter().eq(&[1, 2]));
}

#[test]
fn one_of_a_skipped_type_is_skipped() {
    let tree = (Chain::of([Span]), Multi(vec![('a', Span)]), 1);
    assert_eq!(Cursor::scope(Other::view(&tree), |z| z.child_count()), 1);
}

attr! {
    #[combine]
    synthesized fn sum(z) -> i32 {
        ref n: i32 => *n,
    }

    synthesized fn extra(z) -> u8 = z.get::<Chain<Multi<i32>>>().map_or(0, |chain| chain.1);
}

#[test]
fn an_update_aligns_elements_and_keys() {
    let (one, two) = (Multi(vec![('a', 1), ('b', 2)]), Multi(vec![('c', 3)]));
    let mut zipper = Zipper::new(Other::tree(Chain::of([one.clone()])));
    let id = |zipper: &Zipper<_>, way: [usize; 2]| zipper.cursor().descend(way).unwrap().id();
    let second = id(&zipper, [0, 1]);
    assert_eq!((sum(zipper.cursor()), extra(zipper.cursor())), (3, 7));

    zipper.update(Other::tree(Chain::of([two.clone(), one])));
    assert_eq!((sum(zipper.cursor()), id(&zipper, [1, 1])), (6, second));
    let mut chain = Chain::of([two, Multi(vec![('b', 2), ('b', 5)])]);
    zipper.update(Other::tree(chain.clone()));
    assert_eq!(
        (
            sum(zipper.cursor()),
            id(&zipper, [1, 0]),
            extra(zipper.cursor())
        ),
        (10, second, 7)
    );
    chain.1 = 8;
    zipper.update(Other::tree(chain));
    assert_eq!(extra(zipper.cursor()), 8);
}

#[test]
fn one_that_holds_itself_can_be_deep() {
    let deep = || (0..20_000).fold(Rose(vec![Err(1)]), |inner, _| Rose(vec![Ok(inner)]));
    let mut zipper = Zipper::new(Other::tree(deep()));
    let mut other = Other::tree(deep());
    tp::full_bu(tp::mono(|n: &i32| Some(n + 1))).apply(&mut other);
    ztrategic::drop_deep(zipper.update(other));
    assert_eq!(tu::full_td(tu::mono(|&n: &i32| Some(n))).apply(&zipper), 2);
}
