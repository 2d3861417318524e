//! Equations that the compiler refuses.

use ztrategic::prelude::*;

#[derive(Clone, Zippable)]
pub enum Exp {
    Num(i32),
    Add(Box<Exp>, Box<Exp>),
}

#[derive(Debug)]
pub struct Unique;

attr! {
    inherited fn constructor(z) -> i32 {
        Exp::Mul(Exp::Num(_), _) => 1,
    }

    inherited fn arity(z) -> i32 {
        Exp::Add(Exp::Num(_)) => 1,
    }

    inherited fn arity_by_reference(z) -> i32 {
        Exp::Num(ref n, _) => *n,
    }

    synthesized fn result(z) -> i32 {
        Exp::Num(_) | Exp::Add(..) => "one",
    }

    synthesized fn field(z) -> i32 {
        Exp::Add(Some(_), _) => 1,
    }

    synthesized fn cursor_for_value(z) -> i32 {
        Exp::Num(n) => n,
    }

    #[start("none")]
    inherited fn start(z, outer) -> i32 {
        Exp::Num(_) => outer,
    }

    synthesized fn not_clone(z) -> Unique = Unique;

    synthesized fn not_hash(z, scale: f64) -> f64 = scale;

    #[combine]
    synthesized fn no_monoid(z) -> char {
        Exp::Num(_) => 'n',
    }
}

#[derive(Clone, Zippable)]
pub struct Spanned<T>(T, usize);

attr! {
    synthesized fn open_argument(z) -> i32 {
        Spanned(Exp::Num(ref n), _) => *n,
    }
}

attr! {
    synthesized fn level(z) -> usize = z.depth();

    #[including(level)]
    collection fn includes_a_number(z) -> usize {
        Exp::Num(_) => 1 for z.root(),
    }
}

fn main() {}
