//! The paper's seven optimisation rules.

use ztrategic::prelude::*;

use super::ast::Exp::{self, Add, Const, Neg, Sub, Var};
use super::eval::value;

/// Folds every expression that has a value, and simplifies the others. All bindings stay.
pub fn optimize(program: Zipper<Exp>) -> Exp {
    let simplify = rule! {
        Add(e, Const(0)) => e,
        Add(Const(0), e) => e,
        Add(Const(a), Const(b)) => Const(a.wrapping_add(*b)),
        Sub(a, b) => Add(a, Neg(b)),
        Neg(Neg(e)) => e,
        Neg(Const(a)) => Const(a.wrapping_neg()),
    };
    let mut program = at_once(program, inline);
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

/// Like `tp::stop_td`, but asks `rule` everywhere before it changes anything.
///
/// An edit in a zipper takes time in proportion to its depth, and discards the attribute values
/// that read the old node. A rule that need not see its own earlier rewrites can avoid both.
fn at_once(program: Zipper<Exp>, rule: fn(&Exp, Cursor<'_>) -> Option<Exp>) -> Exp {
    let decide = tu::mono_z(|exp: &Exp, z| match rule(exp, z) {
        None => Flow::Descend(Some(None)),
        new => Flow::Skip(Some(new)),
    });
    let decisions: Vec<Option<Exp>> = tu::full_td(decide).collect(&program);
    let (mut decisions, mut program) = (decisions.into_iter(), program.into_tree());
    tp::stop_td(tp::mono(|_: &Exp| decisions.next()?)).apply(&mut program);
    program
}
