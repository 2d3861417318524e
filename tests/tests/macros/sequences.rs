//! Every kind of sequence, and splices on those that can change their length.

use std::collections::VecDeque;
use std::fmt::Debug;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;
use std::sync::Arc;

use smallvec::SmallVec;
use thin_vec::ThinVec;
use ztrategic::prelude::*;
use ztrategic::{Resizable, Sequence};

use crate::harness::{PLACES, reaches};

/// Keeps its elements back to front.
#[derive(Clone, Debug, PartialEq, Zippable)]
#[zippable(sequence, resizable)]
struct Stack<T>(Vec<T>);

impl<T: Zippable> Sequence for Stack<T> {
    type Item = T;

    fn length(&self) -> usize {
        self.0.len()
    }

    fn item(&self, index: usize) -> &T {
        &self.0[self.0.len() - 1 - index]
    }

    fn item_mut(&mut self, index: usize) -> &mut T {
        let last = self.0.len() - 1;
        &mut self.0[last - index]
    }
}

impl<T: Zippable> Resizable for Stack<T> {
    fn edit_items(&mut self, edit: impl FnOnce(&mut Vec<T>)) {
        self.0.reverse();
        edit(&mut self.0);
        self.0.reverse();
    }
}

impl<T> FromIterator<T> for Stack<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        Self(Vec::from_iter(items).into_iter().rev().collect())
    }
}

fn copies(&n: &i32) -> Option<Vec<i32>> {
    (n != 1).then(|| vec![-n; n.unsigned_abs() as usize])
}

fn splices<S: Zippable + FromIterator<i32> + PartialEq + Debug>() {
    let of = |items: &[i32]| ("around", S::from_iter(items.iter().copied()));
    let (before, after) = (of(&[0, 1, 3, 0, 1]), of(&[1, -3, -3, -3, 1]));
    let steps: [fn() -> tp::Boxed<'static>; 4] = [
        || tp::full_bu(tp::splice(copies)).boxed(),
        || tp::full_bu(tp::splice_mut(|n: &mut i32| copies(n))).boxed(),
        || tp::full_bu(tp::splice_z(|n: &i32, _| copies(n))).boxed(),
        || tp::at_once(tp::splice_z(|n: &i32, _| copies(n))).boxed(),
    ];
    for (index, step) in steps.into_iter().enumerate() {
        for place in PLACES {
            let mut tree = before.clone();
            place.apply(&mut tree, &mut step().and_then(tp::fail()));
            assert_eq!(tree, before, "step {index} undone, {place:?}");
            place.apply(&mut tree, &mut step());
            assert_eq!(tree, after, "step {index}, {place:?}");
        }
        let mut tree = before.clone();
        let report = step().monitored().apply(&mut tree).unwrap();
        let fired: u64 = report.rules().map(|(_, count)| count).sum();
        // `splice_mut` is one rewrite of the whole sequence.
        let expected = if index == 1 { 1 } else { 3 };
        assert_eq!(
            (&tree, fired),
            (&after, expected),
            "step {index}, monitored"
        );
    }
    assert_eq!(before, of(&[0, 1, 3, 0, 1]), "a shared slice has changed");

    let mut zipper = Zipper::new(before.clone());
    let last = zipper.cursor().descend([1, 4]).unwrap().id();
    zipper.child(1).unwrap().splice(0..4, vec![7, 8]).unwrap();
    assert_eq!(zipper.root().cursor().descend([1, 2]).unwrap().id(), last);
    assert_eq!(zipper.tree(), &of(&[7, 8, 1]));
}

fn keeps_its_elements_in_a_panic<S: Zippable + FromIterator<i32> + PartialEq + Debug>() {
    let mut tree = S::from_iter([0, 1, 2, 3]);
    let rule = |n: &mut i32| if *n == 2 { panic!("two") } else { copies(n) };
    assert!(catch_unwind(AssertUnwindSafe(|| tp::splice_mut(rule).apply(&mut tree))).is_err());
    assert_eq!(tree, S::from_iter([1, 2, 3]));
}

macro_rules! on_each_library_sequence {
    ($check:ident) => {
        $check::<Vec<_>>();
        $check::<VecDeque<_>>();
        $check::<Box<[_]>>();
        $check::<Rc<[_]>>();
        $check::<Arc<[_]>>();
        $check::<SmallVec<[_; 2]>>();
        $check::<smallvec2::SmallVec<_, 2>>();
        $check::<ThinVec<_>>();
    };
}

#[test]
fn splices_act_on_every_sequence_that_can_change_its_length() {
    on_each_library_sequence!(splices);
    splices::<Stack<_>>();
}

/// An optimised build would tailor these passes, if the splice did not keep it from that.
#[test]
fn a_splice_finds_a_container_of_the_users_in_every_walk() {
    ztrategic::describe! {
        description Large;

        #[zippable(own)] struct Sheet;
    }

    #[derive(Clone, Debug, PartialEq, Zippable)]
    struct Sheet(Stack<i32>);

    let sheet = |items: &[i32]| Sheet(items.iter().copied().collect());
    let mut sheets = [(); 3].map(|()| sheet(&[0, 1, 2]));
    let mut pass = tp::full_bu(tp::splice(copies));
    pass.apply(&mut sheets[0]);
    pass.apply(Large::view_mut(&mut sheets[1]));
    pass.monitored().apply(&mut sheets[2]).unwrap();
    assert_eq!(sheets, [(); 3].map(|()| sheet(&[1, -2, -2])));
}

#[test]
fn a_panic_in_a_splice_loses_no_element() {
    on_each_library_sequence!(keeps_its_elements_in_a_panic);
}

#[test]
fn shared_slices_are_sequences() {
    #[derive(Clone, Debug, Zippable)]
    enum Exp {
        Num(i32),
        List(Rc<[Exp]>),
        Call(Arc<[Box<Exp>]>),
    }
    use Exp::*;

    reaches(3, |n| {
        let call = Call([Num(n(2)).into(), Num(n(3)).into()].into());
        List([Num(n(1)), call].into())
    });

    let shared: Rc<[i32]> = [1, 2].into();
    for place in PLACES {
        let mut tree = (shared.clone(), shared.clone());
        place.apply(&mut tree, &mut tp::full_td(tp::mono(|_: &i32| None)));
        assert!(Rc::ptr_eq(&tree.0, &shared), "{place:?}");
        place.apply(&mut tree, &mut tp::once_td(tp::mono(|_: &i32| Some(0))));
        assert_eq!((&*tree.0, &*shared), (&[0, 2][..], &[1, 2][..]));
        assert!(Rc::ptr_eq(&tree.1, &shared), "{place:?}");
    }
}

#[test]
fn a_sequence_may_hold_itself() {
    #[derive(Clone, Debug, Zippable)]
    #[zippable(sequence)]
    struct Rose(Vec<(i32, Rose)>);

    impl Sequence for Rose {
        type Item = (i32, Rose);

        fn length(&self) -> usize {
            self.0.len()
        }

        fn item(&self, index: usize) -> &Self::Item {
            &self.0[index]
        }

        fn item_mut(&mut self, index: usize) -> &mut Self::Item {
            &mut self.0[index]
        }
    }

    #[derive(Clone, Debug, Zippable, Attributable)]
    #[attributable(grammar())]
    struct Garden(Rose);

    reaches(3, |n| {
        let leaf = |number| (n(number), Rose(vec![]));
        Garden(Rose(vec![(n(1), Rose(vec![leaf(2)])), leaf(3)]))
    });
}
