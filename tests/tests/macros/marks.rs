//! The options of `#[zippable]`.

use std::time::Duration;

use ztrategic::Sequence;
use ztrategic::prelude::*;

use crate::harness::{at_root, b, int, normalises, reaches};

#[derive(Clone, Debug, Zippable, Attributable)]
#[attributable(grammar())]
enum Exp {
    Num(i32),
    Neg(Box<Exp>),
    Line(#[zippable(skip)] i32, Box<Exp>, #[zippable(skip)] i32),
    Wait(#[zippable(leaf)] Duration, Box<Exp>),
    Quote(#[zippable(leaf)] Box<Exp>),
    Comment {
        #[zippable(skip)]
        hidden: Box<Exp>,
    },
    Quotes(#[zippable(leaf)] Vec<Exp>),
    List(Vec<Exp>),
    Sealed(Seal),
    Several(NonEmpty<Box<Exp>>),
}
use Exp::*;

/// It is in no grammar, being a leaf.
#[derive(Clone, Debug, Zippable)]
#[zippable(leaf)]
struct Seal(Box<Exp>, Duration);

#[derive(Clone, Debug, Zippable)]
#[zippable(sequence)]
struct NonEmpty<T>(T, Vec<T>);

impl<T: Zippable> Sequence for NonEmpty<T> {
    type Item = T;

    fn length(&self) -> usize {
        1 + self.1.len()
    }

    fn item(&self, index: usize) -> &T {
        index.checked_sub(1).map_or(&self.0, |index| &self.1[index])
    }

    fn item_mut(&mut self, index: usize) -> &mut T {
        index
            .checked_sub(1)
            .map_or(&mut self.0, |index| &mut self.1[index])
    }
}

fn seal(e: Exp) -> Exp {
    Sealed(Seal(b(e), Duration::ZERO))
}

attr! {
    synthesized fn value(z) -> i32 {
        Num(n) => int(n),
        Line(ref first, e, ref last) => first + value(e) + last,
        Wait(Duration::ZERO, e) => value(e),
        Wait(ref time, e) => time.subsec_millis().cast_signed() + value(e),
        Quote(Num(ref n)) | Comment { hidden: Num(ref n) } | Sealed(Seal(Num(ref n), _)) => *n,
        Several(all) => all.children().map(value).sum(),
    }
}

#[test]
fn a_skipped_field_is_no_child() {
    reaches(1, |n| {
        List(vec![
            Line(8, b(Num(n(1))), 9),
            Comment { hidden: b(Num(9)) },
        ])
    });
    assert_eq!(
        at_root(Line(10, b(Num(1)), 100), |z| (z.child_count(), value(z))),
        (1, 111)
    );
    let rule = rule! { Line(first, Line(_, e, last), _) => Line(first, e, last) };
    normalises(
        tp::mono(rule),
        [(Line(1, b(Line(2, b(Num(0)), 3)), 4), Line(1, b(Num(0)), 3))],
    );
}

#[test]
fn a_leaf_field_is_a_child_without_children() {
    let wait = |millis| Wait(Duration::from_millis(millis), b(Num(1)));
    reaches(1, |n| {
        Wait(Duration::ZERO, b(List(vec![Quote(b(Num(9))), Num(n(1))])))
    });
    assert_eq!((at_root(wait(0), value), at_root(wait(5), value)), (1, 6));
    assert_eq!(
        at_root(wait(5), |z| format!("{:?}", z.child(0).unwrap())),
        "5ms at /0"
    );
    let rule = rule! { time: Duration if !time.is_zero() => Duration::ZERO };
    normalises(tp::mono(rule), [(wait(5), wait(0))]);
}

#[test]
fn a_whole_type_as_a_leaf() {
    reaches(1, |n| List(vec![seal(Num(9)), Num(n(1))]));
    assert_eq!(
        at_root(seal(Num(9)), |z| (z.descendants().count(), value(z))),
        (1, 9)
    );
    normalises(
        tp::mono(rule! { Seal(Neg(e), time) => Seal(e, time) }),
        [(seal(Neg(b(Num(1)))), seal(Num(1)))],
    );
}

#[test]
fn a_container_of_ones_own() {
    let several = |first, second| Several(NonEmpty(b(first), vec![b(second)]));
    reaches(3, |n| {
        Several(NonEmpty(b(Num(n(1))), vec![b(Num(n(2))), b(Num(n(3)))]))
    });
    assert_eq!(at_root(several(Num(1), Num(2)), value), 3);
    let rule = rule! { Several(NonEmpty(Num(0), [e])) => Neg(e), Neg(Num(n)) => Num(-n) };
    normalises(
        tp::mono(rule),
        [(several(Neg(b(Num(0))), Neg(b(Num(2)))), Num(2))],
    );
}

#[test]
fn an_attribute_that_looks_inside_a_container_of_ones_own_sees_it_change() {
    attr! {
        synthesized fn head(z) -> i32 {
            Several(NonEmpty(Num(ref n), _)) => *n,
        }
    }
    let mut zipper = Zipper::new(Several(NonEmpty(b(Num(1)), Vec::new())));
    assert_eq!(head(zipper.cursor()), 1);
    zipper.descend([0, 0, 0]).unwrap().set(2).unwrap();
    assert_eq!(head(zipper.root().cursor()), 2);
}

#[test]
fn an_attribute_that_looks_inside_a_leaf_sees_it_change() {
    let mut zipper = Zipper::new(Quote(b(Num(1))));
    assert_eq!(value(zipper.cursor()), 1);
    zipper.child(0).unwrap().set(b(Num(2))).unwrap();
    assert_eq!(value(zipper.root().cursor()), 2);
}

#[test]
#[should_panic(expected = "so it has no cursor; write `ref line`")]
fn a_skipped_field_has_no_cursor() {
    attr! {
        synthesized fn line(z) -> i32 {
            Line(line, ..) => int(line),
        }
    }
    at_root(Line(1, b(Num(0)), 2), line);
}

/// `innermost` does not walk again what a rule carried over, unless it has never been there.
#[test]
fn what_is_carried_out_of_a_leaf_or_a_skipped_field_is_normalised() {
    let redex = || Neg(b(List(vec![Neg(b(Num(1)))])));
    let normal = || List(vec![Neg(b(List(vec![Num(-1)])))]);
    let rule = rule! {
        Neg(Num(n)) => Num(-n),
        Quote(Quote(e)) | Comment { hidden: e } | Sealed(Seal(e, _)) => List(vec![e]),
        Quote(List(all)) => List(all),
        Quotes([Num(0), rest @ ..]) => List(vec![..rest]),
        Quotes([.., last]) => List(vec![last]),
        Quote(e) => e,
    };
    let trees = [
        Quote(b(Quote(b(redex())))),
        Comment { hidden: b(redex()) },
        seal(redex()),
        Quote(b(List(vec![redex()]))),
        Quotes(vec![Num(0), redex()]),
        Quotes(vec![Num(1), redex()]),
    ];
    let cases = trees.map(|tree| (tree, normal()));
    normalises(
        tp::mono(rule),
        cases
            .into_iter()
            .chain([(Quote(b(Neg(b(Num(1))))), Num(-1))]),
    );
}

#[test]
fn what_changes_its_type_as_it_is_carried_is_normalised() {
    #[derive(Clone, Debug, Zippable)]
    enum Text {
        Fixed(Box<str>, Box<[i32]>),
        Growing(String, Vec<i32>),
    }
    let step = tp::mono(rule! { Text::Fixed(text, all) => Text::Growing(text, all) })
        .adhoc(rule! { "a": String => "b" })
        .adhoc(rule! { [0, rest @ ..]: Vec<i32> => rest });
    normalises(
        step,
        [(
            Text::Fixed("a".into(), [0, 1].into()),
            Text::Growing("b".into(), vec![1]),
        )],
    );
}
