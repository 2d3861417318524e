//! Rules that the compiler refuses.

use ztrategic::prelude::*;

#[derive(Clone, Zippable)]
pub enum Exp {
    Num(i32),
    Var(String),
    Neg(Box<Exp>),
    Add(Box<Exp>, Box<Exp>),
}

fn constructor() -> impl Strategy {
    tp::mono(rule! { Exp::Mul(e, Exp::Num(1)) => Exp::Neg(e) })
}

fn arity_on_the_left() -> impl Strategy {
    tp::mono(rule! { Exp::Add(e) => Exp::Neg(e) })
}

fn arity_on_the_right() -> impl Strategy {
    tp::mono(rule! { Exp::Neg(e) => Exp::Add(e) })
}

fn result() -> impl Strategy {
    tp::mono(rule! { Exp::Num(n) => n + 1 })
}

fn optional_result() -> impl Strategy {
    tp::mono(rule! { Exp::Neg(e) => Some(e) })
}

fn field() -> impl Strategy {
    tp::mono(rule! { Exp::Var(name) => Exp::Num(name) })
}

fn two_types() -> impl Strategy {
    tp::mono(rule! { Exp::Neg(e) => e, Some(0) => Exp::Num(0) })
}

fn error_without_a_type() -> impl Strategy {
    tp::mono(rule! { Exp::Var(name) => Exp::Num(name.parse::<i32>()?) })
}

#[derive(Clone, Zippable)]
pub struct Spanned<T>(T, usize);

fn open_argument() -> impl Strategy {
    tp::mono(rule! { Spanned(Exp::Neg(e), at) => Spanned(e, at) })
}

fn main() {}
