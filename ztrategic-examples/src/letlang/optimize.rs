//! The paper's seven optimisation rules.

use ztrategic::prelude::*;

use super::ast::Exp::{self, Add, Const, Neg, Sub, Var};
use super::eval::value;

/// Folds every expression that has a value, and simplifies the others. All bindings stay.
pub fn optimize(mut program: Zipper<Exp>) -> Exp {
    let simplify = rule! {
        Add(e, Const(0)) => e,
        Add(Const(0), e) => e,
        Add(Const(a), Const(b)) => Const(a.wrapping_add(*b)),
        Sub(a, b) => Add(a, Neg(b)),
        Neg(Neg(e)) => e,
        Neg(Const(a)) => Const(a.wrapping_neg()),
    };
    // One rewrite at a time would discard values that the next needs, only to find them unchanged.
    tp::at_once(tp::mono_z(inline)).apply(&mut program);
    // The other rules need no context, and are fastest on the bare tree.
    let mut program = program.into_tree();
    tp::innermost(tp::mono(simplify)).apply(&mut program);
    program
}

/// Rule 7 puts a name's *value* in its place, where the paper copies its definition. A constant has
/// no names to capture, cannot unfold for ever, and is no larger than the variable.
fn inline(exp: &Exp, z: Cursor<'_>) -> Option<Exp> {
    match exp {
        Var(_) => value(z).ok().map(Const),
        _ => None,
    }
}
