//! Large grammars compile, and either kind of dispatch gives the same results.

use std::fmt::{self, Debug};

use ztrategic::prelude::*;

use crate::harness::{b, normalises, reaches, reaches_in_a_large_grammar};

/// Declares, in each module, a ring of 50 types of which each can hold the next. A ring of 150 would
/// exceed the compiler's limits without any derive. `of` puts a number into each type up to the last.
macro_rules! rings {
    (@ring $first:ident $($name:ident)*) => { rings!(@pairs [$first $($name)*] [$($name)* $first]); };
    (@pairs [$($name:ident)*] [$($next:ident)*]) => {$(
        #[derive(Clone, Zippable)]
        pub struct $name(pub i32, pub Vec<$next>);

        impl $name {
            pub fn of(number: fn(i32) -> i32, index: i32) -> Self {
                let rest = if index % 50 == 0 { vec![] } else { vec![$next::of(number, index + 1)] };
                Self(number(index), rest)
            }
        }

        // A derived one would nest too many instances of one generic function.
        impl Debug for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                write!(f, "{} ", self.0)?;
                self.1.first().map_or(Ok(()), |next| next.fmt(f))
            }
        }
    )*};
    ($($module:ident)*) => {$(
        mod $module {
            use super::*;

            rings! { @ring
                T0 T1 T2 T3 T4 T5 T6 T7 T8 T9 T10 T11 T12 T13 T14 T15 T16 T17 T18 T19 T20
                T21 T22 T23 T24 T25 T26 T27 T28 T29 T30 T31 T32 T33 T34 T35 T36 T37 T38 T39
                T40 T41 T42 T43 T44 T45 T46 T47 T48 T49
            }
        }
    )*};
}

rings!(first second third);

#[test]
fn a_grammar_of_150_types_in_long_rings() {
    #[derive(Clone, Debug, Zippable)]
    struct Root(first::T0, second::T0, third::T0);
    fn tree(n: fn(i32) -> i32) -> Root {
        Root(
            first::T0::of(n, 1),
            second::T0::of(n, 51),
            third::T0::of(n, 101),
        )
    }

    reaches_in_a_large_grammar(150, tree);
    let rule = rule! { third::T49(150, rest) => third::T49(-150, rest) };
    normalises(
        tp::mono(rule),
        [(tree(|n| n), tree(|n| if n == 150 { -n } else { n }))],
    );
}

#[test]
fn either_dispatch_can_be_asked_for() {
    macro_rules! check {
        ($($dispatch:literal)*) => {$({
            #[derive(Clone, Debug, Zippable)]
            #[zippable(dispatch = $dispatch)]
            enum Exp { Num(i32), Neg(Box<Exp>), List(Vec<Exp>), Quote(#[zippable(leaf)] Box<Exp>) }
            use Exp::*;

            reaches(2, |n| List(vec![Neg(b(Num(n(1)))), Quote(b(Num(9))), Num(n(2))]));
            let rule = rule! { Neg(Num(n)) => Num(-n), Quote(e) | List([e]) => e };
            normalises(tp::mono(rule), [(Neg(b(List(vec![Quote(b(Neg(b(Num(1)))))]))), Num(1))]);
        })*};
    }
    check!("static" "dynamic");
}
