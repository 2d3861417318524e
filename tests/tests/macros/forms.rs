//! Structs and enums of every form.

use ztrategic::prelude::*;

use crate::harness::{at_root, b, int, normalises, reaches};

#[test]
fn structs() {
    #[derive(Clone, Debug, Zippable, Attributable)]
    struct Unit;
    #[derive(Clone, Debug, Zippable, Attributable)]
    struct Bare();
    #[derive(Clone, Debug, Zippable, Attributable)]
    struct Braced {}
    #[derive(Clone, Debug, Zippable, Attributable)]
    struct Pair(i32, i32);
    #[derive(Clone, Debug, Zippable, Attributable)]
    struct Named {
        unit: Unit,
        bare: Bare,
        braced: Braced,
        pair: Pair,
        last: i32,
    }
    fn named(first: i32, second: i32, last: i32) -> Named {
        Named {
            unit: Unit,
            bare: Bare(),
            braced: Braced {},
            pair: Pair(first, second),
            last,
        }
    }
    attr! {
        synthesized fn ends(z) -> (i32, i32) {
            Named { last, pair: Pair(first, _), unit: Unit, bare: Bare(), braced: Braced {} } => (int(first), int(last)),
        }
    }

    reaches(3, |n| named(n(1), n(2), n(3)));
    assert_eq!(at_root(named(1, 2, 3), ends), (1, 3));
    let rule = rule! {
        Named { pair: Pair(0, a), last, unit, bare, .. } => Named { pair: Pair(a, last), last: 0, unit, bare, braced: Braced {} },
    };
    normalises(tp::mono(rule), [(named(0, 2, 3), named(2, 3, 0))]);
}

#[test]
fn enums() {
    #[derive(Clone, Debug, Zippable, Attributable)]
    #[repr(u8)]
    enum Shape {
        Unit = 3,
        Bare(),
        Braced {},
        Pair(i32, i32) = 9,
        Named { first: i32, second: i32 },
    }
    use Shape::*;
    attr! {
        #[combine]
        synthesized fn firsts(z) -> Vec<i32> {
            Unit | Bare() | Braced {} => vec![0],
            Pair(first, _) | Named { first, .. } => vec![int(first)],
        }
    }

    reaches(4, |n| {
        vec![
            Unit,
            Pair(n(1), n(2)),
            Bare(),
            Named {
                first: n(3),
                second: n(4),
            },
            Braced {},
        ]
    });
    assert_eq!(
        at_root(
            vec![
                Unit,
                Pair(1, 2),
                Bare(),
                Named {
                    first: 3,
                    second: 4
                }
            ],
            firsts
        ),
        [0, 1, 0, 3]
    );
    let rule = rule! { Pair(first, second) => Named { second, first }, Bare() | Braced {} => Unit };
    normalises(
        tp::mono(rule),
        [
            (
                Pair(1, 2),
                Named {
                    first: 1,
                    second: 2,
                },
            ),
            (Bare(), Unit),
            (Braced {}, Unit),
        ],
    );
}

#[test]
fn empty_enums() {
    #[derive(Clone, Debug, Zippable, Attributable)]
    enum Never {}
    #[derive(Clone, Debug, Zippable, Attributable)]
    #[attributable(grammar(Never))]
    enum Exp {
        Num(i32),
        Extension(Never),
        Maybe(Option<Never>, Box<Exp>),
    }
    attr! {
        synthesized fn value(z) -> i32 {
            Exp::Num(n) => int(n),
            Exp::Maybe(None, e) => value(e),
            Exp::Extension(ref never) => match *never {},
        }
    }

    reaches(1, |n| Exp::Maybe(None, b(Exp::Num(n(1)))));
    assert_eq!(at_root(Exp::Maybe(None, b(Exp::Num(1))), value), 1);
    normalises(
        tp::mono(rule! { Exp::Maybe(None, e) => e }),
        [(Exp::Maybe(None, b(Exp::Num(1))), Exp::Num(1))],
    );
}

#[test]
fn self_and_aliases_in_fields() {
    type Child = Box<Exp>;
    type Many<T> = Vec<T>;
    type Number = i32;
    #[derive(Clone, Debug, Zippable, Attributable)]
    #[attributable(grammar())]
    enum Exp {
        Neg(Box<Self>),
        Not(Child),
        List(Many<Self>),
        Num(Number),
    }
    type Alias = Exp;
    impl Exp {
        fn simplify() -> impl Strategy {
            tp::mono(
                rule! { Self::Neg(Self::Not(e)) => Self::List(vec![e]), Alias::Not(Alias::Not(e)) => e },
            )
        }
    }
    use Exp::*;
    attr! {
        synthesized fn value(z) -> Number {
            Alias::Neg(Not(e)) | List([e]) => value(e),
            Num(n) => int(n),
        }
    }

    reaches(2, |n| List(vec![Neg(b(Num(n(1)))), Not(b(Num(n(2))))]));
    assert_eq!(at_root(List(vec![Neg(b(Not(b(Num(1)))))]), value), 1);
    normalises(
        Exp::simplify(),
        [
            (Neg(b(Not(b(Num(1))))), List(vec![Num(1)])),
            (Not(b(Not(b(Num(1))))), Num(1)),
        ],
    );
}

mod private {
    use ztrategic::prelude::*;

    #[derive(Clone, Debug, Zippable, Attributable)]
    struct Hidden(i32);

    #[derive(Clone, Debug, Zippable, Attributable)]
    #[attributable(grammar(Hidden))]
    pub struct Account {
        secret: Hidden,
        pub(super) open: i32,
    }

    pub fn account(secret: i32, open: i32) -> Account {
        Account {
            secret: Hidden(secret),
            open,
        }
    }
}

#[test]
fn private_fields() {
    use private::{Account, account};
    attr! {
        synthesized fn open_index(z) -> Option<usize> {
            Account { open, .. } => open.index(),
        }
    }

    reaches(2, |n| account(n(1), n(2)));
    assert_eq!(at_root(account(1, 2), open_index), Some(1));
    normalises(
        tp::mono(rule! { Account { open: 0, .. } => account(5, 6) }),
        [(account(1, 0), account(5, 6))],
    );
}

#[test]
#[allow(non_camel_case_types)]
fn raw_identifiers() {
    #[derive(Clone, Debug, Zippable, Attributable)]
    struct r#struct {
        r#type: i32,
    }
    #[derive(Clone, Debug, Zippable, Attributable)]
    #[attributable(grammar(r#struct))]
    enum r#enum {
        r#if { r#else: r#struct, r#in: i32 },
        r#Loop(i32),
    }
    fn tree(r#type: i32, r#in: i32) -> r#enum {
        r#enum::r#if {
            r#else: r#struct { r#type },
            r#in,
        }
    }
    attr! {
        synthesized fn r#match(r#ref, r#as: i32) -> i32 {
            r#enum::r#if { r#else: r#struct { r#type }, r#in } => int(r#type) + int(r#in) + r#as,
        }
    }

    reaches(2, |n| tree(n(1), n(2)));
    let zipper = Zipper::new(tree(1, 2));
    let root = zipper.cursor();
    assert_eq!(r#match(root, 4), 7);
    assert_eq!(zipper.stats()["match"].evaluations, 1);
    assert_eq!(format!("{root:?}"), "enum::if at /");
    assert_eq!(
        root.constructor(),
        Some(Constructor::r#enum(enumConstructor::r#if))
    );
    assert_eq!(r#enum::lexeme_if(root).map(|(_, n)| *n), Some(2));
    normalises(
        tp::mono(rule! { r#enum::r#if { r#in, .. } => r#enum::r#Loop(r#in) }),
        [(tree(1, 2), r#enum::Loop(2))],
    );
}

#[test]
fn cfg_on_variants_fields_and_arms() {
    #[derive(Clone, Debug, Zippable, Attributable)]
    enum Exp {
        #[cfg(false)]
        Absent(Undefined),
        #[cfg(true)]
        Pair(#[cfg(false)] Undefined, i32, #[cfg(true)] i32),
        Named {
            #[cfg(false)]
            absent: Undefined,
            #[cfg_attr(true, zippable(skip))]
            line: i32,
            value: i32,
        },
    }
    attr! {
        synthesized fn last(z) -> i32 {
            #[cfg(false)]
            Exp::Absent(_) => undefined(),
            #[cfg(true)]
            Exp::Pair(_, value) | Exp::Named { value, .. } => int(value),
        }

        #[cfg(false)]
        synthesized fn last(z) -> Undefined = undefined();
    }

    reaches(3, |n| {
        [
            Exp::Pair(n(1), n(2)),
            Exp::Named {
                line: 9,
                value: n(3),
            },
        ]
    });
    assert_eq!(at_root(Exp::Pair(1, 2), last), 2);
    assert_eq!(
        at_root(Exp::Pair(1, 2), |z| z.constructor()),
        Some(ExpConstructor::Pair)
    );
    let rule = rule! {
        #[cfg(false)]
        Exp::Absent(_) => undefined(),
        #[cfg(true)]
        Exp::Pair(line, value) => Exp::Named { line, value },
    };
    normalises(
        tp::mono(rule),
        [(Exp::Pair(1, 2), Exp::Named { line: 1, value: 2 })],
    );
}

#[test]
fn types_declared_by_macro_rules() {
    macro_rules! nodes {
        ($(#[$meta:meta])* $vis:vis $name:ident [$($listed:ty),*] { $($variant:ident($($(#[$mark:meta])* $field:ty),*)),* }) => {
            #[derive(Clone, Debug, Zippable, Attributable)]
            #[attributable(grammar($($listed),*))]
            $(#[$meta])*
            $vis enum $name { $($variant($($(#[$mark])* $field),*)),* }
        };
    }
    #[derive(Clone, Debug, Zippable, Attributable)]
    struct Leaf<T>(T);
    nodes! {
        /// An expression.
        pub(crate) Exp [Leaf<i32>] { Num(Leaf<i32>), Neg(Box<Exp>), Tagged(#[zippable(leaf)] u8, &'static str, Box<Exp>) }
    }
    use Exp::*;
    attr! {
        synthesized fn value(z) -> i32 {
            Num(Leaf(n)) => int(n),
            Tagged(0, "minus", e) => -value(e),
        }
    }

    reaches(1, |n| Tagged(0, "", b(Neg(b(Num(Leaf(n(1))))))));
    assert_eq!(at_root(Tagged(0, "minus", b(Num(Leaf(1)))), value), -1);
    normalises(
        tp::mono(rule! { Tagged(_, "minus", e) => Neg(e) }),
        [(Tagged(0, "minus", b(Num(Leaf(1)))), Neg(b(Num(Leaf(1)))))],
    );
}

#[test]
fn types_with_drop() {
    #[derive(Clone, Debug, Zippable, Attributable)]
    enum Exp {
        Num(i32),
        Neg(Box<Exp>),
        Wrap(Wrapper),
    }
    #[derive(Clone, Debug, Zippable, Attributable)]
    struct Wrapper {
        inner: Box<Exp>,
    }
    impl Drop for Exp {
        fn drop(&mut self) {}
    }
    impl Drop for Wrapper {
        fn drop(&mut self) {}
    }
    use Exp::*;
    attr! {
        synthesized fn value(z) -> i32 {
            Wrap(Wrapper { inner: Num(n) }) => int(n),
        }
    }

    reaches(1, |n| {
        Neg(b(Wrap(Wrapper {
            inner: b(Num(n(1))),
        })))
    });
    assert_eq!(at_root(Wrap(Wrapper { inner: b(Num(1)) }), value), 1);
    let rule = rule! { Neg(inner) => Wrap(Wrapper { inner }), Wrap(Wrapper { inner: Wrap(w) }) => Wrap(w) };
    normalises(
        tp::mono(rule),
        [(Neg(b(Neg(b(Num(1))))), Wrap(Wrapper { inner: b(Num(1)) }))],
    );
}

#[test]
fn types_with_nothing_but_clone() {
    #[derive(Clone, Zippable, Attributable)]
    enum Exp {
        Real(f64),
        Half(Box<Exp>),
    }
    attr! {
        synthesized fn value(z) -> f64 {
            Exp::Real(ref x) => *x,
            Exp::Half(e) => value(e) / 2.0,
        }
    }

    for place in crate::harness::PLACES {
        let mut tree = Exp::Half(b(Exp::Half(b(Exp::Real(1.0)))));
        assert_eq!(at_root(tree.clone(), value), 0.25);
        place.normalise(
            &mut tree,
            &mut tp::mono(rule! { Exp::Half(Exp::Real(x)) => Exp::Real(x / 2.0) }),
        );
        assert!(matches!(tree, Exp::Real(0.25)));
    }
}
