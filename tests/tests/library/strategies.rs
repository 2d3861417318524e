//! What each combinator of `tp` does.

use std::rc::Rc;
use std::sync::Arc;
use std::thread;

use Outcome::{Changed, Failed, Unchanged};
use ztrategic::prelude::*;

type Tree = (i32, Vec<i32>, Option<i32>);

fn tree() -> Tree {
    (1, vec![2, 3, 4], Some(6))
}

fn halve() -> impl Strategy + Clone + Send + Sync {
    tp::mono(|n: &i32| (n % 2 == 0).then_some(n / 2))
}

fn negate() -> impl Strategy + Clone + Send + Sync {
    tp::mono(|n: &i32| Some(-n))
}

/// The result, which must be the same on a bare tree and in a zipper.
#[track_caller]
fn run<T: Zippable + PartialEq + std::fmt::Debug>(
    mut strategy: impl Strategy,
    mut tree: T,
) -> (Outcome, T) {
    let mut zipper = Zipper::new(tree.clone());
    let outcome = strategy.apply(&mut tree);
    assert_eq!(
        (strategy.apply(&mut zipper), zipper.tree()),
        (outcome, &tree)
    );
    (outcome, tree)
}

#[test]
fn outcomes() {
    assert_eq!(run(tp::id(), 1), (Unchanged, 1));
    assert_eq!(run(tp::fail(), 1), (Failed, 1));
    assert_eq!(run(negate(), 0), (Changed, 0));
    assert_eq!(run(negate(), 'a'), (Failed, 'a'));
    let facts =
        [Failed, Unchanged, Changed].map(|outcome| (outcome.succeeded(), outcome.changed()));
    assert_eq!(facts, [(false, false), (true, false), (true, true)]);
}

#[test]
fn the_last_rule_goes_first_and_falls_through_when_it_declines() {
    let step = || negate().adhoc(|n: &i32| (*n > 5).then_some(5));
    assert_eq!(
        (run(step(), 9), run(step(), 2)),
        ((Changed, 5), (Changed, -2))
    );
    assert_eq!(run(tp::id().adhoc_z(|_: &i32, _| None), 2), (Unchanged, 2));
}

#[test]
fn sequences_and_choices() {
    assert_eq!(run(halve().seq(negate()), 3), (Changed, -3));
    assert_eq!(run(halve().seq(halve()), 6), (Changed, 3));
    assert_eq!(run(halve().seq(halve()), 3), (Failed, 3));
    assert_eq!(run(halve().and_then(halve()), 6), (Failed, 6));
    assert_eq!(run(halve().and_then(halve()), 12), (Changed, 3));
    assert_eq!(run(halve().choice(negate()), 6), (Changed, 3));
    assert_eq!(run(tp::id().choice(negate()), 6), (Unchanged, 6));
    assert_eq!(run(tp::seq_of(vec![halve(); 3]), 12), (Changed, 3));
    assert_eq!(
        run(tp::choice_of([halve().boxed(), negate().boxed()]), 3),
        (Changed, -3)
    );
    assert_eq!(run(tp::seq_of(Vec::<tp::Boxed>::new()), 3), (Failed, 3));
}

#[test]
fn decisions() {
    let guarded = || tp::guarded(halve(), halve(), negate());
    assert_eq!(
        [4, 6, 3].map(|n| run(guarded(), n)),
        [(Changed, 1), (Failed, 6), (Changed, -3)]
    );
    assert_eq!(
        [4, 3].map(|n| run(tp::test(halve()), n)),
        [(Unchanged, 4), (Failed, 3)]
    );
    assert_eq!(
        [4, 3].map(|n| run(tp::not(halve()), n)),
        [(Failed, 4), (Unchanged, 3)]
    );
}

#[test]
fn repetition() {
    assert_eq!(
        [8, 3].map(|n| run(tp::attempt(halve()), n)),
        [(Changed, 4), (Unchanged, 3)]
    );
    assert_eq!(run(tp::repeat(halve()), 24), (Changed, 3));
    assert_eq!(run(tp::repeat(tp::id()), 24), (Unchanged, 24));
    assert_eq!(
        [0, 2].map(|times| run(tp::repeat_up_to(times, halve()), 24)),
        [(Unchanged, 24), (Changed, 6)]
    );
}

#[test]
fn one_layer() {
    assert_eq!(run(tp::all(halve()), [2, 4]), (Changed, [1, 2]));
    assert_eq!(run(tp::all(halve()), [2, 3]), (Failed, [2, 3]));
    assert_eq!(run(tp::all(tp::fail()), 2), (Unchanged, 2));
    assert_eq!(run(tp::one(halve()), [3, 2, 4]), (Changed, [3, 1, 4]));
    assert_eq!(run(tp::some(halve()), [2, 3, 4]), (Changed, [1, 3, 2]));
    assert_eq!(run(tp::some(tp::id()), 2), (Failed, 2));
    assert_eq!(run(tp::child(1, halve()), [2, 4]), (Changed, [2, 2]));
    assert_eq!(
        run(tp::child(usize::MAX, tp::id()), [2, 4]),
        (Failed, [2, 4])
    );
    assert_eq!(
        (
            run(tp::all_down(halve()), 2).0,
            run(tp::one_down(halve()), 2).0
        ),
        (Unchanged, Failed)
    );
    assert_eq!(
        (
            run(tp::all_right(halve()), 2).0,
            run(tp::one_right(halve()), 2).0
        ),
        (Unchanged, Failed)
    );
    assert_eq!(
        run(tp::one_down(tp::one_right(halve())), [2, 4]),
        (Changed, [2, 2])
    );
    assert_eq!(run(tp::parent(tp::id()), 2), (Failed, 2));
}

#[test]
fn restrictions() {
    let all = || tp::full_td(negate());
    assert_eq!(run(all().at([1]), tree()).1, (1, vec![-2, -3, -4], Some(6)));
    assert_eq!(run(all().at([1, 3]), tree()).0, Failed);
    assert_eq!(
        run(tp::stop_td(all().on::<Option<i32>>()), tree()).1,
        (1, vec![2, 3, 4], Some(-6))
    );
    assert_eq!(
        run(tp::full_td(negate().when(|n: &i32| *n > 3)), tree()).1,
        (1, vec![2, 3, -4], Some(-6))
    );
}

/// The paths at which a traversal tries a step that succeeds at numbers above 2 and at options.
fn visits(traversal: for<'a> fn(tp::Boxed<'a>) -> tp::Boxed<'a>) -> String {
    fn note<T>(log: &std::cell::RefCell<Vec<String>>) -> impl FnMut(&T, Cursor<'_>) -> Option<T> {
        |_, z| {
            log.borrow_mut().push(z.path().to_string());
            None
        }
    }
    let log = Default::default();
    let step = tp::id()
        .when(|n: &i32| *n > 2)
        .choice(tp::id().on::<Option<i32>>());
    let step = step
        .adhoc_z(note::<i32>(&log))
        .adhoc_z(note::<Vec<i32>>(&log));
    let step = step
        .adhoc_z(note::<Option<i32>>(&log))
        .adhoc_z(note::<Tree>(&log));
    assert_eq!(traversal(step.boxed()).apply(&mut tree()), Unchanged);
    log.take().join(" ")
}

#[test]
fn the_order_of_each_traversal() {
    assert_eq!(
        visits(|s| tp::full_td(s).boxed()),
        "/ /0 /1 /1/0 /1/1 /1/2 /2 /2/0"
    );
    assert_eq!(
        visits(|s| tp::full_bu(s).boxed()),
        "/0 /1/0 /1/1 /1/2 /1 /2/0 /2 /"
    );
    assert_eq!(
        visits(|s| tp::full_bu(s).mirrored().boxed()),
        "/2/0 /2 /1/2 /1/1 /1/0 /1 /0 /"
    );
    assert_eq!(visits(|s| tp::once_td(s).boxed()), "/ /0 /1 /1/0 /1/1");
    assert_eq!(visits(|s| tp::once_td(s).mirrored().boxed()), "/ /2");
    assert_eq!(visits(|s| tp::once_bu(s).boxed()), "/0 /1/0 /1/1");
    assert_eq!(
        visits(|s| tp::stop_td(s).boxed()),
        "/ /0 /1 /1/0 /1/1 /1/2 /2"
    );
    assert_eq!(visits(|s| tp::stop_bu(s).boxed()), "/0 /1/0 /1/1 /1/2 /2/0");
    assert_eq!(
        visits(|s| tp::breadth_first(s).boxed()),
        "/ /0 /1 /2 /1/0 /1/1 /1/2 /2/0"
    );
    assert_eq!(visits(|s| tp::full_up(s).at([1, 1]).boxed()), "/1/1 /1 /");
    assert_eq!(visits(|s| tp::once_up(s).at([2, 0]).boxed()), "/2/0");
}

#[test]
fn which_traversals_fail_without_a_success() {
    let outcomes = [
        tp::full_td(halve()).boxed(),
        tp::stop_td(halve()).boxed(),
        tp::stop_bu(halve()).boxed(),
        tp::innermost(halve()).boxed(),
        tp::outermost(halve()).boxed(),
        tp::once_td(halve()).boxed(),
        tp::some_td(halve()).boxed(),
        tp::some_bu(halve()).boxed(),
        tp::once_up(halve()).boxed(),
    ]
    .map(|strategy| run(strategy, [1, 3]).0);
    assert_eq!(
        (&outcomes[..5], &outcomes[5..]),
        (&[Unchanged; 5][..], &[Failed; 4][..])
    );
    assert_eq!(
        run(tp::down_up(halve(), negate()), [2, 3]),
        (Changed, [-1, -3])
    );
}

#[test]
fn a_skip_stops_only_the_way_down() {
    let step = || {
        negate()
            .adhoc(|_: &Vec<i32>| Flow::Skip(None))
            .adhoc(|_: &Option<i32>| Flow::Skip(Some(Some(7))))
    };
    assert_eq!(
        run(tp::full_td(step()), tree()).1,
        (-1, vec![2, 3, 4], Some(7))
    );
    assert_eq!(
        run(tp::breadth_first(step()), tree()).1,
        (-1, vec![2, 3, 4], Some(7))
    );
    assert_eq!(
        run(tp::full_bu(step()), tree()).1,
        (-1, vec![-2, -3, -4], Some(7))
    );
    let step = halve().adhoc(|_: &mut Vec<i32>| Flow::Skip(false));
    assert_eq!(
        run(tp::outermost(step), tree()).1,
        (1, vec![2, 3, 4], Some(3))
    );
}

#[test]
fn a_context_rule_sees_earlier_rewrites_unless_they_are_made_at_once() {
    let add_left = |n: &i32, z: Cursor<'_>| Some(n + z.left()?.get::<i32>()?);
    assert_eq!(
        run(tp::full_td(tp::mono_z(add_left)), [1, 2, 3]).1,
        [1, 3, 6]
    );
    assert_eq!(
        run(tp::at_once(tp::mono_z(add_left)), [1, 2, 3]),
        (Changed, [1, 3, 5])
    );
    assert_eq!(
        run(tp::at_once(tp::mono_z(add_left)), [1]),
        (Unchanged, [1])
    );
}

#[test]
fn a_strategy_runs_at_the_focus_which_retreats_when_it_is_rewritten_away() {
    let mut zipper = Zipper::new(tree());
    tp::full_td(negate()).apply(zipper.child(1).unwrap());
    assert_eq!(zipper.tree(), &(1, vec![-2, -3, -4], Some(6)));

    let clear = || tp::parent(tp::mono(|_: &Vec<i32>| Some(vec![0])));
    assert_eq!(
        clear().and_then(tp::id()).apply(zipper.child(2).unwrap()),
        Failed
    );
    assert_eq!(zipper.get(), Some(&-4));
    assert_eq!(clear().seq(negate()).apply(&mut zipper), Changed);
    assert_eq!((zipper.get(), zipper.depth()), (Some(&vec![0]), 1));
}

#[test]
fn splicing() {
    let copies = |&n: &usize| (n != 1).then(|| vec![n; n]);
    assert_eq!(
        run(tp::splice(copies), vec![0_usize, 1, 2]),
        (Changed, vec![1, 2, 2])
    );
    assert_eq!(run(tp::splice(copies), vec![1_usize]).0, Failed);
    assert_eq!(
        run(
            tp::splice_mut(|n: &mut usize| copies(n)),
            vec![2_usize, 1, 0]
        )
        .1,
        [2, 2, 1]
    );
    assert_eq!(
        run(tp::splice(copies).and_then(tp::fail()), vec![0_usize, 2]).1,
        [0, 2]
    );

    let mut dedup = tp::splice_z(|n: &i32, z| (z.left()?.get() == Some(n)).then(Vec::new));
    let mut zipper = Zipper::new(vec![1, 1, 1, 2]);
    let last = zipper.cursor().child(3).unwrap().id();
    dedup.apply(&mut zipper);
    assert_eq!(zipper.tree(), &[1, 2]);
    assert_eq!(zipper.resolve(last).unwrap().index(), Some(1));
}

#[test]
fn a_pointer_is_unshared_only_by_a_change_below_it() {
    let (odd, even) = (Rc::new(vec![1, 3]), Arc::new(vec![1, 2]));
    let in_place = || tp::mono(|n: &mut i32| *n == 2 && std::mem::replace(n, 0) == 2);
    let check = |(same, changed): &(Rc<Vec<i32>>, Arc<Vec<i32>>)| {
        assert!(Rc::ptr_eq(same, &odd));
        assert_eq!((&changed[..], &even[..]), (&[1, 0][..], &[1, 2][..]));
    };
    let tree = || (odd.clone(), even.clone());
    check(&run(tp::full_td(in_place()), tree()).1);
    check(&run(tp::innermost(in_place()).boxed(), tree()).1);
    check(&run(tp::breadth_first(in_place()), tree()).1);
}

#[test]
fn strategies_can_be_kept_and_used_again() {
    struct Passes(Vec<tp::Boxed<'static>>);

    let mut passes = Passes(vec![
        tp::full_td(halve()).boxed(),
        tp::once_bu(negate()).boxed(),
    ]);
    let mut numbers = [4, 8];
    tp::seq_of(&mut passes.0).apply(&mut numbers);
    tp::attempt(passes.0[0].by_ref()).apply(&mut numbers);
    assert_eq!(numbers, [-1, 2]);

    let leftmost = tp::recursive(negate(), |step, this| {
        step.choice(tp::one_down(this)).boxed()
    });
    assert_eq!(run(leftmost, ((1, 2), 3)).1, ((-1, 2), 3));
}

#[test]
fn strategies_go_to_other_threads() {
    fn shareable<S: Send + Sync>(strategy: S) -> S {
        strategy
    }
    let step = tp::guarded(halve(), tp::id(), tp::splice(|_: &i32| None)).adhoc_z(|_: &u8, _| None);
    let strategy = tp::innermost(step.memoised::<i32>()).seq(tp::outermost(tp::parent(tp::fail())));
    let strategy = shareable(shareable(strategy).boxed_sync());
    assert_eq!(
        thread::spawn(|| run(strategy, [12, 5])).join().unwrap(),
        (Changed, [3, 5])
    );
}

#[test]
fn parallel_rewriting_gives_the_sequential_result() {
    let rows: Vec<_> = (1..500).map(|n| vec![n, n + 1]).collect();
    let each = || tp::innermost(halve()).par_each::<Vec<i32>>();
    assert_eq!(
        run(each(), rows.clone()),
        run(tp::innermost(halve()), rows.clone())
    );
    assert_eq!(
        run(each().and_then(tp::fail()), rows.clone()),
        (Failed, rows)
    );
    assert_eq!(
        (run(each(), vec![vec![1]]).0, run(each(), vec![2]).0),
        (Unchanged, Failed)
    );
}

#[test]
fn at_once_forgets_what_is_undone_and_can_itself_be_undone() {
    let bump = || {
        tp::mono(|n: &mut i32| {
            *n += 1;
            true
        })
    };
    let mut zipper = Zipper::new(vec![1, 2]);
    assert_eq!(
        tp::at_once(bump().and_then(tp::fail())).apply(&mut zipper),
        Outcome::Unchanged
    );
    assert_eq!(
        tp::at_once(bump()).and_then(tp::fail()).apply(&mut zipper),
        Outcome::Failed
    );
    assert_eq!(
        tp::at_once(tp::repeat(bump()).on::<i32>()).apply(&mut zipper),
        Outcome::Changed
    );
    assert_eq!(zipper.tree(), &[2, 3]);
}
