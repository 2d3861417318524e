//! A zipper that lives long: inputs, memory, and cancelling.

use std::cell::Cell;
use std::rc::Rc;

use ztrategic::prelude::*;
use ztrategic::{CancelToken, Inputs};

#[derive(Clone, Debug, PartialEq, Zippable)]
enum Stmt {
    Let(String),
    Print(String),
}

struct Prelude(&'static [&'static str]);
struct Unread;

/// A value that is counted for as long as it lives.
#[derive(Default)]
struct Tally(Rc<()>);

fn tally(z: Cursor<'_>) -> Rc<()> {
    z.input::<Tally>().unwrap().0.clone()
}

attr! {
    #[start(z.input().is_some_and(|Prelude(names)| names.contains(&name)))]
    inherited fn is_declared(z, outer, name: &str) -> bool {
        _: Stmt if z.left().is_some() => z.left().is_some_and(|left| {
            matches!(left.get(), Some(Stmt::Let(declared)) if declared == name) || is_declared(left, name)
        }),
        _: Stmt => outer,
    }

    #[combine]
    synthesized fn errors(z) -> usize {
        Stmt::Print(ref name) => usize::from(!is_declared(z, name)),
        Stmt::Let(_) => 0,
    }

    synthesized fn all(z) -> usize = z.get::<Vec<Stmt>>().map_or(0, Vec::len);

    synthesized fn plain(z, _n: usize) -> Rc<()> = tally(z);

    #[circular(tally(z))]
    synthesized fn circular(z, n: usize) -> Rc<()> = circular(z, n);

    collection fn each(z, _n: usize) -> Vec<Rc<()>> {
        Stmt::Let(_) => vec![tally(z)] for z.root(),
    }

    #[combine(None, Option::or)]
    collection fn keyed(z, #[key] _name: usize) -> Option<usize> {
        Stmt::Let(_) => Some(1) for z.root() under 0,
    }

    higher_order fn made(z, _n: usize) -> Vec<Stmt> {
        _: Vec<Stmt> => vec![Stmt::Let("made".into())],
    }

    synthesized fn inside(z) -> Rc<()> = tally(z);
}

fn program() -> Vec<Stmt> {
    vec![
        Stmt::Let("a".into()),
        Stmt::Print("a".into()),
        Stmt::Print("len".into()),
    ]
}

#[test]
fn an_input_discards_its_readers_and_no_others() {
    let mut zipper = Zipper::new(program());
    zipper.descend([0, 0]).unwrap().set("a".to_owned()).unwrap();
    zipper.root();
    assert_eq!((errors(zipper.cursor()), all(zipper.cursor())), (1, 3));

    zipper.reset_stats();
    zipper.set_input(Unread);
    zipper.set_input(Prelude(&["len"]));
    assert_eq!((errors(zipper.cursor()), all(zipper.cursor())), (0, 3));
    assert_eq!(
        ["errors", "all"].map(|name| zipper.stats()[name].evaluations),
        [2, 0]
    );

    assert_eq!(errors(zipper.clone().cursor()), 0);
    zipper.set_input(Prelude(&[]));
    assert_eq!(errors(zipper.cursor()), 1);
}

#[test]
fn a_bare_tree_takes_inputs() {
    let (inputs, mut tree) = (
        Inputs::new().with(Prelude(&[])).with(Prelude(&["len"])),
        program(),
    );
    assert_eq!(
        (Cursor::scope(&tree, errors), inputs.scope(&tree, errors)),
        (1, 0)
    );

    let mut known = tu::full_td(tu::mono_z(|name: &String, z| is_declared(z, name)));
    assert_eq!(
        (known.count(&tree), known.count(inputs.view(&tree))),
        (1, 2)
    );

    let shout = tp::mono_z(|name: &String, z| is_declared(z, name).then(|| name.to_uppercase()));
    tp::full_td(shout)
        .monitored()
        .apply(&mut inputs.view_mut(&mut tree))
        .unwrap();
    assert_eq!(tree[2], Stmt::Print("LEN".into()));
}

#[test]
fn values_that_nothing_asks_for_are_freed() {
    let questions: [fn(Cursor<'_>, usize); 4] = [
        |z, n| _ = plain(z, n),
        |z, n| _ = circular(z, n),
        |z, n| _ = each(z, n),
        |z, n| _ = inside(made(z, n).child(0).unwrap()),
    ];
    for ask in questions {
        let (mut zipper, alive) = (Zipper::new(program()), Rc::new(()));
        zipper.set_input(Tally(alive.clone()));
        for turn in 1..8_000 {
            [0, turn].into_iter().for_each(|n| ask(zipper.cursor(), n));
            zipper.update(program());
            assert!(Rc::strong_count(&alive) < 2200);
        }
        // What is asked for again and again has stayed.
        zipper.reset_stats();
        ask(zipper.cursor(), 0);
        assert!(
            zipper
                .stats()
                .iter()
                .all(|(_, counts)| counts.evaluations == 0)
        );

        let id = zipper.cursor().child(1).unwrap().id();
        zipper.clear_cache();
        assert_eq!(Rc::strong_count(&alive), 2);
        assert!(zipper.cursor().resolve(id).is_some());
        ask(zipper.cursor(), 0);
        assert!(zipper.stats().iter().any(|(_, counts)| counts.hits > 0));
    }
}

#[test]
fn memory_is_steady_while_a_name_is_typed() {
    let mut zipper = Zipper::new(Vec::new());
    let mut keystrokes = |turns: std::ops::Range<usize>| {
        let typing = || {
            for turn in turns {
                let lets = (0..30).map(|n| Stmt::Let(format!("d{n}")));
                zipper.update(lets.chain([Stmt::Print(format!("n{turn}"))]).collect());
                assert_eq!(
                    (errors(zipper.cursor()), keyed(zipper.cursor(), turn)),
                    (1, None)
                );
            }
        };
        allocation_counter::measure(typing).bytes_current
    };
    let (early, later) = (keystrokes(1..200), keystrokes(200..2000));
    assert!(later < early / 2, "{early} bytes, and then {later} more");
}

thread_local! {
    static FUSE: Cell<Option<(usize, CancelToken)>> = const { Cell::new(None) };
}

/// A token that is cancelled at the call of [`tick`] with this number.
fn fuse(ticks: usize) -> CancelToken {
    let token = CancelToken::new();
    FUSE.set(Some((ticks, token.clone())));
    token
}

fn tick() {
    match FUSE.take() {
        Some((1, token)) => token.cancel(),
        fuse => FUSE.set(fuse.map(|(ticks, token)| (ticks - 1, token))),
    }
}

attr! {
    #[combine]
    synthesized fn sum(z) -> i32 {
        ref n: i32 => { tick(); *n }
    }

    synthesized fn guarded(z) -> i32 = z.catch(sum).unwrap_or(-1);

    #[uncached]
    synthesized fn endless(z, n: u32) -> u32 = { tick(); if n == 0 { 0 } else { endless(z, n - 1) + endless(z, n - 1) } };
}

#[test]
fn a_cancelled_question_keeps_what_was_finished() {
    let zipper = Zipper::new(vec![1; 10]);
    let error = fuse(4).run(|| guarded(zipper.cursor())).unwrap_err();
    assert_eq!(
        (error.to_string(), zipper.stats()["sum"].evaluations),
        ("cancelled".into(), 4)
    );
    assert_eq!(CancelToken::new().run(|| guarded(zipper.cursor())), Ok(10));
    assert_eq!(zipper.stats()["sum"].evaluations, 11);
    assert!(fuse(100).run(|| endless(zipper.cursor(), 60)).is_err());
}

#[test]
fn a_cancelled_run_keeps_the_rewrites_made_so_far() {
    let raise = |n: &i32| {
        tick();
        Some(n + 1)
    };
    let mut tree = vec![0; 4];
    assert!(
        fuse(2)
            .run(|| tp::full_td(tp::mono(raise)).apply(&mut tree))
            .is_err()
    );
    assert_eq!(tree, [1, 1, 0, 0]);

    let mut zipper = Zipper::new(tree);
    assert_eq!(sum(zipper.cursor()), 2);
    assert!(
        fuse(50)
            .run(|| tp::innermost(tp::mono_z(|n, _| raise(n))).apply(&mut zipper))
            .is_err()
    );
    assert_eq!(sum(zipper.cursor()), 52);

    let mut query = tu::full_td(tu::mono_z(|n, _| raise(n)));
    assert!(fuse(2).run(|| query.count(zipper.tree())).is_err());
    let splice = |n: &i32| raise(n).map(|_| vec![0]);
    assert!(
        fuse(2)
            .run(|| tp::splice(splice).apply(&mut zipper))
            .is_err()
    );
}

#[test]
fn only_its_own_token_ends_a_cancellation() {
    let (zipper, inner) = (Zipper::new(vec![1; 10]), CancelToken::new());
    assert!(fuse(2).run(|| inner.run(|| sum(zipper.cursor()))).is_err());
    assert!(
        inner
            .run(|| fuse(2).run(|| sum(zipper.cursor())))
            .unwrap()
            .is_err()
    );
    assert_eq!(
        crate::panic_message(|| inner.run(|| panic!("other"))),
        "other"
    );
}

#[test]
fn another_thread_ends_a_parallel_run() {
    let token = CancelToken::new();
    let for_ever = tp::repeat(tp::mono(|n: &bool| {
        token.cancel();
        Some(!n)
    }));
    assert!(
        token
            .run(|| for_ever.par_each::<bool>().apply(&mut vec![true; 8]))
            .is_err()
    );
}

#[test]
fn an_edit_after_emptying_the_cache_discards_its_readers() {
    attr! {
        synthesized fn total(z) -> i32 = z.get::<Vec<i32>>().map_or(0, |all| all.iter().sum());
    }
    let mut zipper = Zipper::new(vec![1, 2]);
    for n in [10, 100] {
        zipper.root().child(0).unwrap().set(n).unwrap();
        assert_eq!(total(zipper.cursor().root()), n + 2);
        zipper.clear_cache();
        assert_eq!(total(zipper.cursor().root()), n + 2);
    }
}

#[test]
fn an_error_that_was_caught_is_forgotten_when_an_input_mends_it() {
    attr! {
        #[cutoff]
        synthesized fn given(z) -> i32 {
            _ if let Some(&Some(n)) = z.input::<Option<i32>>() => n,
        }

        synthesized fn handed_on(z) -> i32 = given(z);

        synthesized fn caught(z) -> Option<i32> = z.catch(handed_on).ok();
    }
    let mut zipper = Zipper::new(());
    zipper.set_input(Some(1));
    assert_eq!(handed_on(zipper.cursor()), 1);
    for input in [None, Some(7)] {
        zipper.set_input(input);
        assert_eq!(caught(zipper.cursor()), input);
    }
}

#[test]
fn memory_is_steady_while_an_input_changes() {
    attr! {
        synthesized fn scaled(z) -> i32 = z.get::<i32>().zip(z.input::<i32>()).map_or(0, |(n, by)| n * by);
    }
    let mut zipper = Zipper::new(vec![0; 100]);
    zipper.update(vec![1; 100]);
    let mut settings = |count| {
        let turn = |by| {
            zipper.set_input(by);
            assert_eq!(
                zipper.cursor().children().map(scaled).sum::<i32>(),
                100 * by
            );
        };
        allocation_counter::measure(|| (0..count).for_each(turn)).bytes_current
    };
    let (early, later) = (settings(20), settings(500));
    assert!(later < early / 2, "{early} bytes, and then {later} more");
}
