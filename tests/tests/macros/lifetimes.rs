//! Types that borrow from their source are nodes at their `'static` instance.

use std::borrow::Cow;
use std::fmt::Debug;

use ztrategic::prelude::*;

use crate::harness::{at_root, b, normalises, reaches};

#[derive(Clone, Debug, PartialEq, Zippable, Attributable)]
#[attributable(grammar(Pair<'_, '_>))]
enum Term<'a> {
    Num(i32),
    Word(Cow<'a, str>),
    Raw(&'a str),
    Group(Vec<Term<'a>>),
    Both(Box<Pair<'a, 'a>>),
}
use Term::*;

#[derive(Clone, Debug, PartialEq, Zippable, Attributable)]
struct Pair<'a, 'b: 'a>(Term<'a>, Option<Term<'b>>);

#[test]
fn traversals_reach_through_types_with_lifetimes() {
    reaches(2, |n| {
        Group(vec![Raw("a"), Both(b(Pair(Num(n(1)), Some(Num(n(2))))))])
    });
}

#[test]
fn borrowed_strings_are_leaves() {
    let source: &'static str = String::from("a b").leak();
    let term = Group(vec![Word(source[..1].into()), Raw(&source[2..])]);
    let words = tu::mono(|word: &Cow<'static, str>| Some(word.to_string()))
        .adhoc(|raw: &&'static str| Some(raw.to_uppercase()));
    assert_eq!(tu::full_td(words).apply(&term), "aB");
}

#[test]
fn patterns_and_accessors_take_them() {
    attr! {
        #[combine]
        synthesized fn raw(z) -> Vec<&'static str> {
            Raw(ref text) => vec![*text],
        }
    }
    assert_eq!(
        at_root(Group(vec![Raw("a"), Num(1), Raw("b")]), raw),
        ["a", "b"]
    );
    assert_eq!(
        at_root(Raw("a"), |z| Term::lexeme_raw(z).copied()),
        Some("a")
    );

    let step = rule! { Group([only]) => only, Word("one") => Num(1) };
    normalises(tp::mono(step), [(Group(vec![Word("one".into())]), Num(1))]);
}

#[test]
fn a_parameter_can_choose_the_type_of_text() {
    trait Text<'a>: Clone + 'a {
        type Value: Clone + Debug + From<&'a str>;
    }

    impl<'a> Text<'a> for &'a str {
        type Value = Self;
    }

    impl Text<'_> for String {
        type Value = Self;
    }

    #[derive(Clone, Debug, Zippable)]
    struct Field<'a, T: Text<'a>> {
        name: T::Value,
        arguments: Vec<(T::Value, i32)>,
        selection: Vec<Field<'a, T>>,
    }

    fn field<'a, T: Text<'a>>(n: fn(i32) -> i32) -> Field<'a, T> {
        let field = |number, selection| Field {
            name: "f".into(),
            arguments: vec![("x".into(), n(number))],
            selection,
        };
        field(1, vec![field(2, vec![])])
    }

    reaches(2, field::<&str>);
    reaches(2, field::<String>);
    let names = tu::mono(|name: &String| Some(name.clone()));
    assert_eq!(tu::full_td(names).apply(&field::<String>(|n| n)), "fxfx");
}
