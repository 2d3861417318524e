//! Foreign types inside a field: `#[zippable(leaf(Type))]`.

use std::collections::BTreeMap;
use std::rc::Rc;

use ztrategic::prelude::*;

use crate::harness::{PLACES, at_root, b, normalises, reaches};

/// Stands for another crate, whose types have no impl.
mod interner {
    #[derive(Clone, Debug, PartialEq)]
    pub struct Sym(pub char);

    #[derive(Clone, Debug, PartialEq)]
    pub struct Id<T>(pub T);
}
use interner::{Id, Sym};

#[derive(Clone, Debug, PartialEq, Zippable, Attributable)]
#[zippable(leaf(Sym))]
#[attributable(grammar())]
enum Stmt {
    Num(i32),
    Break(Option<Sym>),
    Labelled(interner::Sym, Box<Stmt>),
    Switch(Vec<(Sym, Stmt)>),
    #[expect(
        clippy::type_complexity,
        reason = "a mark does not see through an alias"
    )]
    Table(BTreeMap<u8, Result<Rc<Sym>, Rc<[(Stmt, Sym)]>>>),
    Slots(#[zippable(leaf(Id))] [(Id<i32>, Option<Box<Stmt>>, Sym); 1]),
}
use Stmt::*;

fn tree(label: char, n: fn(i32) -> i32) -> Stmt {
    let sym = || Sym(label);
    let table = [(0, Ok(sym().into())), (1, Err([(Num(n(2)), sym())].into()))];
    Labelled(
        sym(),
        b(Switch(vec![
            (sym(), Num(n(1))),
            (sym(), Break(Some(sym()))),
            (sym(), Table(table.into())),
            (sym(), Slots([(Id(9), Some(b(Num(n(3)))), sym())])),
        ])),
    )
}

#[test]
fn a_rename_finds_a_marked_type_in_every_container() {
    for place in PLACES {
        let mut stmt = tree('l', |n| n);
        let rename = tp::mono(|_: &Sym| Some(Sym('m')));
        place.apply(&mut stmt, &mut tp::full_td(rename));
        assert_eq!(stmt, tree('m', |n| n), "{place:?}");
    }
}

#[test]
fn the_mark_hides_nothing_beside_the_leaf() {
    reaches(3, |n| tree('l', n));
}

#[test]
fn patterns_reach_a_marked_type() {
    attr! {
        #[combine]
        synthesized fn targets(z) -> Vec<String> {
            Break(Some(label)) => vec![format!("{} at {}", label.get::<Sym>().unwrap().0, label.path())],
        }
    }
    let found = at_root(tree('l', |n| n), targets);
    assert_eq!(found, ["l at /1/0/1/1/0/0"]);

    let step = rule! { Switch([(label, body)]) => Labelled(label, body), Break(Some(Sym('_'))) => Break(None) };
    let before = Switch(vec![(Sym('a'), Break(Some(Sym('_'))))]);
    normalises(
        tp::mono(step),
        [(before, Labelled(Sym('a'), b(Break(None))))],
    );
}

#[test]
fn a_marked_parameter_needs_no_impl() {
    #[derive(Clone, Debug, PartialEq, Zippable)]
    #[zippable(leaf(N))]
    struct Call<N>(Option<N>, Vec<Call<N>>);

    let call = Call(Some(Sym('f')), vec![Call(Some(Sym('g')), vec![])]);
    let names: String = tu::full_td(tu::mono(|sym: &Sym| Some(sym.0))).collect(&call);
    assert_eq!(names, "fg");
}

#[test]
fn a_mark_sees_through_an_alias_and_leaves_a_generic_type_its_own_shape() {
    type P<T> = Box<T>;

    #[derive(Clone, Zippable)]
    #[zippable(leaf(T))]
    struct Located<T>(T, u8);

    #[derive(Clone, Zippable)]
    #[zippable(leaf(Sym))]
    struct Import(P<Sym>, Vec<Located<Sym>>);

    let import = Import(b(Sym('a')), vec![Located(Sym('b'), b'1')]);
    let letters = tu::mono(|sym: &Sym| Some(sym.0)).adhoc(|&line: &u8| Some(char::from(line)));
    assert_eq!(tu::full_td(letters).collect::<String>(&import), "ab1");
}

#[test]
fn a_splice_acts_on_a_sequence_of_marked_types() {
    let mut stmt = Switch(vec![(Sym('a'), Num(1)), (Sym('_'), Num(2))]);
    let unused = tp::splice(|(label, _): &(Sym, Stmt)| (label.0 == '_').then(Vec::new));
    tp::full_td(unused).apply(&mut stmt);
    assert_eq!(stmt, Switch(vec![(Sym('a'), Num(1))]));
}
