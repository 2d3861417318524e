//! What `#[derive(Attributable)]` writes.

use std::collections::HashSet;
use std::rc::Rc;

use ztrategic::prelude::*;

use crate::harness::{at_root, b};

#[derive(Clone, Debug, PartialEq, Zippable, Attributable)]
#[attributable(grammar(List, exp::Exp))]
struct Root(List);

#[derive(Clone, Debug, PartialEq, Zippable, Attributable)]
enum List {
    Assign(String, exp::Exp, Rc<List>),
    HTTPCall {
        url: String,
        #[zippable(skip)]
        line: u32,
    },
    EmptyList,
}

mod exp {
    #[derive(Clone, Debug, PartialEq, ztrategic::Zippable, ztrategic::Attributable)]
    #[attributable(constructor_name = ExpKind)]
    pub enum Exp {
        Const(i32),
        Neg(Box<Exp>),
    }
}
use exp::{Exp, ExpKind};

/// A second grammar in the same module, which shares a type with the first.
#[derive(Clone, Zippable, Attributable)]
#[attributable(grammar(Exp), grammar_name = SheetSymbol)]
struct Sheet(Vec<Exp>);

fn program() -> Root {
    Root(List::Assign(
        "a".into(),
        Exp::Neg(b(Exp::Const(1))),
        Rc::new(List::EmptyList),
    ))
}

/// No wildcard hides a constructor here.
fn describe(z: Cursor<'_>) -> Option<&'static str> {
    Some(match z.constructor()? {
        Constructor::Root(RootConstructor::Root) => "root",
        Constructor::List(ListConstructor::Assign) => "assign",
        Constructor::List(ListConstructor::HTTPCall) => "call",
        Constructor::List(ListConstructor::EmptyList) => "empty",
        Constructor::Exp(ExpKind::Const) => "const",
        Constructor::Exp(ExpKind::Neg) => "neg",
    })
}

#[test]
fn the_grammars_enum_is_matched_exhaustively() {
    let zipper = Zipper::new(program());
    let all: Vec<_> = zipper.cursor().descendants().map(describe).collect();
    assert_eq!(describe(zipper.cursor()), Some("root"));
    assert_eq!(
        all,
        [
            Some("assign"),
            None,
            Some("neg"),
            Some("const"),
            None,
            Some("empty")
        ]
    );
}

#[test]
fn a_types_enum_knows_only_that_type() {
    let zipper = Zipper::new(program());
    let kinds: HashSet<ExpKind> = zipper
        .cursor()
        .descendants()
        .filter_map(Cursor::constructor)
        .collect();
    assert_eq!(kinds, HashSet::from([ExpKind::Neg, ExpKind::Const]));
}

#[test]
fn two_grammars_share_a_module_and_a_type() {
    let zipper = Zipper::new(Sheet(vec![Exp::Const(1)]));
    let (sheet, cell) = (zipper.cursor(), zipper.cursor().descend([0, 0]).unwrap());
    assert_eq!(
        sheet.constructor(),
        Some(SheetSymbol::Sheet(SheetConstructor::Sheet))
    );
    assert_eq!(cell.constructor(), Some(SheetSymbol::Exp(ExpKind::Const)));
    assert_eq!((describe(sheet), describe(cell)), (None, Some("const")));
}

#[test]
fn types_of_the_same_name_are_told_apart() {
    mod other {
        #[derive(Clone, ztrategic::Zippable, ztrategic::Attributable)]
        pub enum Exp {
            Const(i32),
            Neg(Box<Exp>),
        }
    }
    #[derive(Clone, Zippable, Attributable)]
    #[attributable(grammar(Exp, other::Exp))]
    struct Both(Exp, other::Exp);

    let zipper = Zipper::new(Both(
        Exp::Const(1),
        other::Exp::Neg(b(other::Exp::Const(1))),
    ));
    let [first, second] = [0, 1].map(|index| zipper.cursor().child(index).unwrap());
    assert_eq!(second.constructor::<ExpKind>(), None);
    assert_eq!(first.constructor(), Some(Constructor::Exp(ExpKind::Const)));
    assert_eq!(
        second.constructor(),
        Some(Constructor::OtherExp(other::ExpConstructor::Neg))
    );
}

#[test]
fn accessors_give_the_fields_behind_their_pointers() {
    let zipper = Zipper::new(program());
    let assign = zipper.cursor().child(0).unwrap();
    let (name, exp, rest): (&String, &Exp, &List) = List::lexeme_assign(assign).unwrap();
    assert_eq!((name.as_str(), rest), ("a", &List::EmptyList));
    assert_eq!(
        Exp::lexeme_neg(assign.child(1).unwrap()),
        Some(&Exp::Const(1))
    );
    assert_eq!((assign.lexeme(), assign.lexeme()), (Some(name), Some(exp)));
    assert_eq!(List::lexeme_empty_list(assign.child(2).unwrap()), Some(()));
    assert_eq!(
        (List::lexeme_empty_list(assign), Exp::lexeme_const(assign)),
        (None, None)
    );

    let call = List::HTTPCall {
        url: "u".into(),
        line: 3,
    };
    assert_eq!(
        at_root(call, |z| List::lexeme_http_call(z)
            .map(|(url, line)| (url.clone(), *line))),
        Some(("u".into(), 3))
    );
}

#[test]
fn attributes_that_use_accessors_and_constructors_follow_edits() {
    attr! {
        synthesized fn constant(z) -> Option<i32> = Exp::lexeme_const(z).copied();
        synthesized fn kind(z) -> Option<&'static str> = describe(z);
    }
    let mut zipper = Zipper::new(Exp::Const(1));
    let both = |zipper: &mut Zipper<Exp>| (constant(zipper.root().cursor()), kind(zipper.cursor()));
    assert_eq!(both(&mut zipper), (Some(1), Some("const")));
    zipper.child(0).unwrap().set(2).unwrap();
    assert_eq!(both(&mut zipper), (Some(2), Some("const")));
    zipper.set(Exp::Neg(b(Exp::Const(2)))).unwrap();
    assert_eq!(both(&mut zipper), (None, Some("neg")));
    assert_eq!(zipper.stats()["kind"].evaluations, 2);
}
