//! A splice for a node type, on lists of pointers to it.

use std::collections::VecDeque;
use std::fmt::Debug;
use std::rc::Rc;
use std::sync::Arc;

use ztrategic::prelude::*;
use ztrategic_tests::random::{Random, cases};

use crate::panic_message;

#[derive(Clone, Debug, PartialEq, Zippable)]
enum Plan {
    Empty,
    Scan(u32),
    Union(Vec<Arc<Plan>>),
}
use Plan::{Empty, Scan, Union};

fn list<const N: usize>(plans: [Plan; N]) -> Vec<Arc<Plan>> {
    plans.map(Arc::new).into()
}

fn tidy(plan: &Plan) -> Option<Vec<Plan>> {
    match plan {
        Empty => Some(vec![]),
        Scan(0) => Some(vec![Scan(1), Scan(2)]),
        Scan(_) => None,
        Union(inner) => Some(inner.iter().map(|plan| Plan::clone(plan)).collect()),
    }
}

/// Like [`tidy`], and empties a union.
fn tidy_mut(plan: &mut Plan) -> Option<Vec<Plan>> {
    match plan {
        Union(inner) => Some(inner.drain(..).map(Arc::unwrap_or_clone).collect()),
        other => tidy(other),
    }
}

/// Every way to write [`tidy`].
const FORMS: [fn() -> tp::Boxed<'static>; 6] = [
    || tp::splice(tidy).boxed(),
    || tp::splice_z(|plan, z| tidy(z.get().filter(|here| *here == plan).unwrap())).boxed(),
    || tp::splice_mut(tidy_mut).boxed(),
    || tp::splice! { Empty => [], Scan(0) => [Scan(1), Scan(2)], Union(inner) => inner }.boxed(),
    || {
        let arms = tp::splice! {
            Empty | Union([]) => [],
            Scan(0) => [Scan(1), Scan(2)],
            Union([first, rest @ ..]) => [first, ..rest],
        };
        arms.boxed()
    },
    || {
        let arms = tp::splice! { |_: Arc<Plan>| {
            Empty => [],
            Scan(0) => [Scan(1), Scan(2)],
            Union(inner) => inner,
        }};
        arms.boxed()
    },
];

/// Some of its elements are also in `held`, and so are shared.
fn random_list(random: &mut Random, height: usize, held: &mut Vec<Arc<Plan>>) -> Vec<Arc<Plan>> {
    let mut plans = Vec::new();
    for _ in 0..random.below(5) {
        let plan = Arc::new(match random.below(3 + height) {
            0 => Empty,
            1 | 2 => Scan(random.below(3) as u32),
            _ => Union(random_list(random, height - 1, held)),
        });
        held.extend(random.one_in(3).then(|| plan.clone()));
        plans.extend(random.one_in(6).then(|| plan.clone()));
        plans.push(plan);
    }
    plans
}

attr! {
    #[combine]
    synthesized fn scans(z) -> Vec<u32> {
        ref n: u32 => vec![*n],
    }
}

#[test]
fn every_form_does_what_a_loop_does_and_keeps_the_other_pointers() {
    cases(400, |random| {
        let mut held = Vec::new();
        let mut plans = random_list(random, 2, &mut held);
        let (held_before, step) = (format!("{held:?}"), random.pick(&FORMS)());
        let (mut expected, mut kept) = (Vec::new(), Vec::new());
        for plan in &plans {
            let new = tidy(plan);
            kept.extend(new.is_none().then_some((expected.len(), Arc::as_ptr(plan))));
            expected.extend(new.unwrap_or_else(|| vec![Plan::clone(plan)]));
        }
        let expected = Vec::from_iter(expected.into_iter().map(Arc::new));

        let mut step = match random.below(4) {
            0 => step.and_then(tp::id()).boxed(),
            1 => {
                let undone = tp::test(tp::innermost(random.pick(&FORMS)()));
                undone.seq(step).boxed()
            }
            2 => tp::at_once(step).boxed(),
            _ => step,
        };
        match random.below(3) {
            0 => _ = step.apply(&mut plans),
            1 => {
                let report = step.monitored().traced().apply(&mut plans).unwrap();
                assert_eq!(report.dead_rules(), []);
            }
            _ => {
                let mut zipper = Zipper::new(plans);
                _ = scans(zipper.cursor());
                step.apply(&mut zipper);
                assert_eq!(scans(zipper.cursor()), Cursor::scope(&expected, scans));
                plans = zipper.into_tree();
            }
        }
        assert_eq!(plans, expected);
        assert_eq!(format!("{held:?}"), held_before, "a shared node changed");
        for (index, address) in kept {
            let is_held = held.iter().any(|plan| Arc::as_ptr(plan) == address);
            assert!(!is_held || Arc::as_ptr(&plans[index]) == address);
        }
    });
}

#[test]
fn a_traversal_finds_the_lists_behind_every_kind_of_pointer() {
    fn check<S, P>(pointer: fn(u8) -> P)
    where
        S: Zippable + FromIterator<P> + PartialEq + Debug,
    {
        let of = |items: &[u8]| ("around", S::from_iter(items.iter().copied().map(pointer)));
        let mut tree = of(&[0, 1, 2]);
        tp::full_td(tp::splice(|&n: &u8| (n != 1).then(|| vec![7; n.into()]))).apply(&mut tree);
        assert_eq!(tree, of(&[1, 7, 7]));
    }
    check::<Vec<_>, _>(Box::new);
    check::<VecDeque<_>, _>(Rc::new);
    check::<Arc<[_]>, _>(Arc::new);
    check::<Box<[_]>, _>(|n| Rc::new(Box::new(n)));
}

#[test]
fn a_list_with_nothing_to_splice_stays_shared() {
    let shared = Arc::new(Union(list([Scan(1)])));
    let mut tree = (shared.clone(), list([Empty]));
    tp::full_td(tp::splice! { Empty => [] }).apply(&mut tree);
    assert!(Arc::ptr_eq(&tree.0, &shared) && tree.1.is_empty());
}

#[test]
fn a_header_that_names_the_pointer_keeps_what_it_moves_shared() {
    let scan = Arc::new(Scan(1));
    let union = || Union(vec![scan.clone()]);
    let mut tree = (list([union()]), vec![union()]);
    tp::full_td(tp::splice! { |_: Arc<Plan>| Union(inner) => inner }).apply(&mut tree);
    assert!(Arc::ptr_eq(&tree.0[0], &scan));
    assert_eq!(tree.1, [union()]);
}

#[test]
fn an_error_or_a_panic_keeps_the_splices_before_it() {
    let before = || list([Union(list([Scan(3), Scan(4)])), Scan(9), Empty]);
    let after = list([Scan(3), Scan(4), Scan(9), Empty]);
    let refuse = |plan: &mut Plan| match plan {
        Scan(9) => Err("nine"),
        other => Ok(tidy_mut(other)),
    };

    let mut plans = before();
    let error = tp::splice_mut(refuse).try_apply(&mut plans).unwrap_err();
    assert_eq!((&*error.path.to_string(), &plans), ("/2", &after));

    let mut plans = before();
    let mut panics = tp::splice_mut(|plan: &mut Plan| refuse(plan).unwrap());
    assert!(panic_message(|| panics.apply(&mut plans)).contains("nine"));
    assert_eq!(plans, after);
}

#[test]
fn a_clone_that_panics_leaves_the_element_whole() {
    #[derive(Debug, PartialEq, Zippable)]
    enum Part {
        Fragile,
        Group(Vec<Rc<Part>>),
    }

    impl Clone for Part {
        fn clone(&self) -> Self {
            match self {
                Self::Fragile => panic!("fragile"),
                Self::Group(parts) => Self::Group(parts.clone()),
            }
        }
    }

    let held = Rc::new(Part::Fragile);
    let group = || vec![Rc::new(Part::Group(vec![held.clone()]))];
    let (mut parts, mut flatten) = (group(), tp::splice! { Part::Group(inner) => inner });
    assert_eq!(panic_message(|| flatten.apply(&mut parts)), "fragile");
    assert_eq!(parts, group());
}
