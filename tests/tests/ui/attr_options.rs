//! Misuses of `exhaustive`, `cutoff` and `key`.

use ztrategic::prelude::*;

#[derive(Clone, Zippable)]
pub enum Exp {
    Nil,
    Num(i32),
    Neg(Box<Exp>),
    Add(Box<Exp>, Box<Exp>),
}
use Exp::*;

#[derive(Clone, Zippable)]
pub enum Stmt {
    Print(Exp),
    Skip,
}

#[derive(Clone)]
pub struct Incomparable;

attr! {
    #[exhaustive(Exp)]
    synthesized fn forgotten(z) -> i32 {
        Nil | Num(_) | Add(..) => 0,
    }

    #[exhaustive(Exp)]
    synthesized fn only_sometimes(z) -> i32 {
        Num(ref n) if *n > 0 => 1,
        Neg(Neg(_)) => 2,
        Nil | Add(..) => 3,
    }

    #[exhaustive(Exp, Stmt)]
    synthesized fn second_type(z) -> i32 {
        _: Exp => 0,
        Stmt::Print(_) => 1,
    }

    #[exhaustive(Exp, Stmt)]
    synthesized fn which_type(z) -> i32 {
        Nil => 0,
        _ => 1,
    }

    #[exhaustive(Exp)]
    collection fn gathered(z) -> i32 = 0 for z;

    #[cutoff]
    synthesized fn not_comparable(z) -> Incomparable = Incomparable;

    #[cutoff]
    #[uncached]
    synthesized fn nothing_to_compare(z) -> i32 = 0;

    synthesized fn misplaced_key(z, #[key] n: i32) -> i32 = n;

    collection fn two_keys(z, #[key] a: i32, #[key] b: i32) -> i32 {
        Nil => 1 for z under 0,
    }

    collection fn no_key(z) -> i32 {
        Nil => 1 for z under 0,
    }

    collection fn not_under(z, #[key] n: i32) -> i32 {
        Nil => 1 for z,
    }

    collection fn wrong_key(z, #[key] name: &str) -> i32 {
        Num(ref n) => 1 for z under *n,
    }
}

fn main() {}

attr! {
    #[keys(names)]
    collection fn without_a_key(z) -> usize {
        _ => 1 for z.root(),
    }
}
