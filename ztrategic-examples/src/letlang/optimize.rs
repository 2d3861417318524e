//! The paper's seven optimisation rules.

use ztrategic::prelude::*;

use super::ast::Exp::{self, Add, Const, Neg, Sub, Var};
use super::eval::value;

/// Folds every expression that has a value, and simplifies the others. All bindings stay.
///
/// Only the rule for `Sub` adds a node. In a program without cycles or nested blocks, every
/// expression becomes a constant.
pub fn optimize(mut program: Zipper<Exp>) -> Exp {
    let rules = rule! { |_, z|
        Add(e, Const(0)) => e,
        Add(Const(0), e) => e,
        Add(Const(a), Const(b)) => Const(a.wrapping_add(*b)),
        Sub(a, b) => Add(a, Neg(b)),
        Neg(Neg(e)) => e,
        Neg(Const(a)) => Const(a.wrapping_neg()),
        // A name's *value*, where the paper copies its definition. A constant has no names to
        // capture, cannot unfold for ever, and is no larger than the variable.
        Var(_) => Const(value(z).ok()?),
    };
    tp::innermost(tp::mono(rules)).apply(&mut program);
    program.into_tree()
}
