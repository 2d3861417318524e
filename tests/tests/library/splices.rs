//! Splices, at once and one by one, and how they are reported.

use ztrategic::prelude::*;

#[derive(Clone, Debug, PartialEq, Zippable)]
enum Stmt {
    Print(i32),
    Block(Vec<Stmt>),
}
use Stmt::{Block, Print};

/// Prints `n` n times, unless that is once.
fn repeated(statement: &Stmt) -> Option<Vec<Stmt>> {
    match *statement {
        Print(n @ (0 | 2..)) => Some((0..n).map(|_| Print(n)).collect()),
        _ => None,
    }
}

fn nested() -> Vec<Stmt> {
    vec![Print(0), Block(vec![Print(1), Print(2)]), Print(2)]
}

fn expanded() -> Vec<Stmt> {
    vec![
        Block(vec![Print(1), Print(2), Print(2)]),
        Print(2),
        Print(2),
    ]
}

#[test]
fn a_trace_shows_the_element_and_what_replaced_it() {
    let pass = tp::full_bu(tp::splice(repeated));
    let report = pass.monitored().traced().apply(&mut nested()).unwrap();
    insta::assert_snapshot!(report.trace(), @r"
    repeated at /1/0/1
      - Print(2)
      + [Print(2), Print(2)]
    repeated at /0
      - Print(0)
      + []
    repeated at /1
      - Print(2)
      + [Print(2), Print(2)]
    ");
    let mut tree = nested();
    let at_once = tp::at_once(tp::splice(repeated))
        .monitored()
        .traced()
        .apply(&mut tree);
    assert_eq!((at_once.unwrap(), tree), (report, expanded()));
}

#[test]
fn at_once_enters_the_elements_that_stay_and_keeps_their_ids() {
    let passes = [
        tp::at_once(tp::splice(repeated)).boxed(),
        tp::at_once(tp::splice_z(|statement, _| repeated(statement))).boxed(),
        tp::at_once(tp::splice_mut(|statement| repeated(statement))).boxed(),
    ];
    for mut pass in passes {
        let mut zipper = Zipper::new(nested());
        let kept = zipper.cursor().descend([1, 0, 0]).unwrap().id();
        assert_eq!(pass.apply(&mut zipper), Outcome::Changed);
        assert_eq!(zipper.tree(), &expanded());
        assert_eq!(
            zipper.cursor().resolve(kept).unwrap().path().to_string(),
            "/0/0/0"
        );
    }
}

#[test]
fn at_once_does_not_enter_an_element_that_goes() {
    let mut seen = Vec::new();
    let unwrap = tp::splice(|statement: &Stmt| matches!(statement, Block(_)).then(Vec::new));
    let note = tp::mono(|n: &i32| {
        seen.push(*n);
        None
    });
    tp::at_once(unwrap.choice(note)).apply(&mut nested());
    assert_eq!(seen, [0, 2]);
}

#[test]
fn splices_at_once_can_be_kept_or_undone() {
    let pass = || tp::at_once(tp::splice(repeated));
    let mut tree = nested();
    assert_eq!(
        pass().and_then(tp::fail()).apply(&mut tree),
        Outcome::Failed
    );
    assert_eq!(tree, nested());
    pass().and_then(tp::id()).apply(&mut tree);
    assert_eq!(tree, expanded());
}

#[test]
fn of_several_decisions_the_later_or_the_outer_stands() {
    let swap = |old: i32, new: i32| tp::splice(move |&n: &i32| (n == old).then(|| vec![new; 2]));
    let mut numbers = vec![1, 2, 3];
    tp::at_once(swap(3, 7).seq(swap(1, 8)).seq(swap(3, 9))).apply(&mut numbers);
    assert_eq!(numbers, [8, 8, 2, 9, 9]);
    tp::at_once(tp::mono(|_: &Vec<i32>| Some(vec![5])).seq(swap(9, 0))).apply(&mut numbers);
    assert_eq!(numbers, [5]);
}

#[test]
fn an_error_names_the_element_where_it_stands_afterwards() {
    fn check(mut pass: impl Strategy<&'static str>, path: &str, left: &[i32]) {
        let mut numbers = vec![0, 0, 1, 9, 0];
        let error = pass.try_apply(&mut numbers).unwrap_err();
        assert_eq!((&*error.path.to_string(), &*numbers), (path, left));
    }
    let rule = |n: &i32| match n {
        9 => Err("nine"),
        _ => Ok((*n == 0).then(Vec::new)),
    };
    check(tp::splice_mut(|n| rule(n)), "/1", &[1, 9, 0]);
    check(tp::at_once(tp::splice(rule)), "/3", &[0, 0, 1, 9, 0]);
    check(
        tp::at_once(tp::splice_mut(|n| rule(n))),
        "/3",
        &[0, 0, 1, 9, 0],
    );
}

#[test]
fn a_zipper_splices_any_kind_of_range() {
    let mut zipper = Zipper::new(vec![1, 2, 3, 4]);
    assert_eq!(zipper.splice(..=0, vec![5, 6]), Ok(vec![1]));
    assert_eq!(zipper.splice(3.., vec![7]), Ok(vec![3, 4]));
    assert!(zipper.splice(..=usize::MAX, vec![0]).is_err());
    assert_eq!(zipper.splice(.., vec![0]), Ok(vec![5, 6, 2, 7]));
}

#[test]
fn a_splice_discards_only_the_values_that_looked_at_its_neighbours() {
    attr! {
        synthesized fn next(z) -> Option<i32> = z.right()?.get().copied();
    }
    let mut zipper = Zipper::new(vec![1, 2, 3, 4, 5]);
    let all =
        |zipper: &Zipper<Vec<i32>>| Vec::from_iter(zipper.cursor().children().filter_map(next));
    assert_eq!(all(&zipper), [2, 3, 4, 5]);
    zipper.splice(2..2, vec![9]).unwrap();
    assert_eq!(zipper.stats()["next"].invalidations, 2);
    assert_eq!(all(&zipper), [2, 9, 3, 4, 5]);
}
