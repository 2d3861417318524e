//! Evaluation. Attributes are computed on demand and cached, so no order of bindings is worked out:
//! each is evaluated when it is first needed, and once.

use ztrategic::prelude::*;

use super::ast::Binding;
use super::ast::Exp::{self, Add, Const, Let, Neg, Sub, Var};
use super::error::Error;
use super::scope::{declaration, name};

/// Why an expression has no value, with the variable or the binding that is at fault.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Stuck {
    Undeclared(NodeId),
    Cyclic(NodeId),
}

attr! {
    /// The value of an expression. Only bindings are shared, so only their values are cached.
    #[uncached]
    #[exhaustive(Exp)]
    pub(super) synthesized fn value(z) -> Result<i64, Stuck> {
        Let(_, body) => value(body),
        Add(a, b) => Ok(value(a)?.wrapping_add(value(b)?)),
        Sub(a, b) => Ok(value(a)?.wrapping_sub(value(b)?)),
        Neg(a) => Ok(value(a)?.wrapping_neg()),
        Var(_) => bound_value(declaration(z).ok_or_else(|| Stuck::Undeclared(z.id()))?),
        Const(ref n) => Ok(*n),
    }

    /// The value of a binding. The optimiser keeps it, so what has read it need not be evaluated again.
    #[cutoff]
    #[on_cycle(Err(Stuck::Cyclic(z.id())))]
    synthesized fn bound_value(z) -> Result<i64, Stuck> {
        Binding { value: exp, .. } => value(exp),
    }
}

/// The value of a program. A binding that the result does not need is not evaluated.
///
/// # Errors
/// The result needs a name that is defined in terms of itself, or is not declared.
pub fn eval(program: &Zipper<Exp>) -> Result<i64, Error> {
    let root = program.cursor();
    value(root).map_err(|stuck| {
        let (culprit, complaint) = match stuck {
            Stuck::Undeclared(variable) => (variable, "is not declared"),
            Stuck::Cyclic(binding) => (binding, "has a cyclic definition"),
        };
        let culprit = root.resolve(culprit).expect("the tree has not changed");
        Error::about(name(culprit), complaint)
    })
}
