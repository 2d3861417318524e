//! The paper's expressions, and its rules 1 to 6 in each style.

use std::mem;

use ztrategic::prelude::*;

pub use crate::random::Random;
use Exp::{Add, Const, Neg, Sub, Var};

#[derive(
    Clone,
    Debug,
    PartialEq,
    Eq,
    Hash,
    Zippable,
    uniplate::Uniplate,
    derive_visitor::Drive,
    derive_visitor::DriveMut,
    derive_generic_visitor::Drive,
    derive_generic_visitor::DriveMut,
)]
#[uniplate()]
pub enum Exp {
    Add(Box<Exp>, Box<Exp>),
    Sub(Box<Exp>, Box<Exp>),
    Neg(Box<Exp>),
    Var(#[drive(skip)] String),
    Const(#[drive(skip)] i64),
}

ztrategic::describe! {
    /// Has the derived type walked as a large grammar is.
    pub description Large;

    #[zippable(own)] struct Exp;
}

ztrategic::describe! {
    /// The same type, as if it were another crate's.
    pub description Foreign;

    enum Exp { Add(Box<Exp>, Box<Exp>), Sub(Box<Exp>, Box<Exp>), Neg(Box<Exp>), Var(String), Const(i64) }
}

impl Random {
    /// An expression of exactly `size` nodes, of logarithmic depth.
    pub fn exp(&mut self, size: usize) -> Exp {
        if size == 1 {
            let number = self.below(8);
            return if number < 4 {
                Const(number as i64)
            } else {
                Var(format!("v{number}"))
            };
        }
        if size == 2 || self.below(5) == 0 {
            return Neg(Box::new(self.exp(size - 1)));
        }
        let left = (size / 4 + self.below(size / 2)).clamp(1, size - 2);
        let operator = if self.below(2) == 0 { Add } else { Sub };
        operator(
            Box::new(self.exp(left)),
            Box::new(self.exp(size - 1 - left)),
        )
    }
}

pub fn tree(size: usize) -> Exp {
    Random::new().exp(size)
}

pub fn rules() -> impl Strategy + Clone + Send + Sync {
    tp::mono(rule! {
        Add(e, Const(0)) => e,
        Add(Const(0), e) => e,
        Add(Const(a), Const(b)) => Const(a.wrapping_add(*b)),
        Sub(a, b) => Add(a, Neg(b)),
        Neg(Neg(e)) => e,
        Neg(Const(a)) => Const(a.wrapping_neg()),
    })
}

fn take(e: &mut Exp) -> Exp {
    mem::replace(e, Const(0))
}

/// One of the rules, in place. Every box that can be used again is.
#[inline]
pub fn step(e: &mut Exp) -> bool {
    *e = match e {
        Add(a, b) => match (&mut **a, &mut **b) {
            (kept, Const(0)) | (Const(0), kept) => take(kept),
            (Const(a), Const(b)) => Const(a.wrapping_add(*b)),
            _ => return false,
        },
        Sub(..) => match take(e) {
            Sub(a, b) => Add(a, Box::new(Neg(b))),
            other => other,
        },
        Neg(a) => match &mut **a {
            Neg(kept) => take(kept),
            Const(a) => Const(a.wrapping_neg()),
            _ => return false,
        },
        Var(_) | Const(_) => return false,
    };
    true
}

/// Normalises a node whose children are normal, knowing that only rule 4 makes new redexes.
#[inline]
pub fn finish(e: &mut Exp) {
    let was_sub = matches!(e, Sub(..));
    if step(e) && was_sub {
        if let Add(_, negated) = e {
            step(negated);
        }
        step(e);
    }
}

#[inline]
pub fn for_children(e: &mut Exp, mut visit: impl FnMut(&mut Exp)) {
    match e {
        Add(a, b) | Sub(a, b) => {
            visit(a);
            visit(b);
        }
        Neg(a) => visit(a),
        Var(_) | Const(_) => {}
    }
}
