//! The values of constant expressions.

use ztrategic::prelude::*;

use super::names::{Kind, declaration, is_static, wanted};
use super::tree::*;

attr! {
    /// The value of an expression, if it is constant and has one.
    #[cutoff]
    pub synthesized fn value(z) -> Option<i32> {
        Exp::Number(ref n, _) => Some(*n),
        Exp::Named(name) => value(declaration(name)?),
        Exp::Paren(e, _) | Decl::Const(_, e) => value(e),
        _ => arithmetic(z)?.ok(),
    }

    /// The result of an arithmetic operator on constants, or why it has none.
    #[uncached]
    synthesized fn arithmetic(z) -> Option<Result<i32, &'static str>> {
        Exp::Unary(ref op, e, _) => apply(*op, 0, value(e)?),
        Exp::Binary(ref op, a, b) => apply(*op, value(a)?, value(b)?),
        _ => None,
    }

    /// The number of elements of an array type, unless its size is in error.
    #[uncached]
    pub synthesized fn length(z) -> Option<i32> {
        Type::Array(_, size, _) => value(size).filter(|&size| size >= 0),
        _ => None,
    }

    /// The error in a constant at a node. Where no constant is required, `1 DIV 0` is none.
    #[uncached]
    pub synthesized fn error(z) -> Option<String> {
        size in Type::Array(_, size, _) if value(size).is_some_and(i32::is_negative) => {
            value(size).map(|size| format!("an array cannot have {size} elements"))
        }
        Exp::Unary(..) | Exp::Binary(..) if is_static(z) && wanted(z) == Kind::Constant => {
            arithmetic(z)?.err().map(String::from)
        }
        _ => None,
    }
}

fn apply(op: Op, a: i32, b: i32) -> Option<Result<i32, &'static str>> {
    let (a, b) = (i64::from(a), i64::from(b));
    let exact = match op {
        Op::Div | Op::Mod if b == 0 => return Some(Err("this constant divides by zero")),
        Op::Add => a + b,
        Op::Sub => a - b,
        Op::Mul => a * b,
        Op::Div => a / b,
        Op::Mod => a % b,
        _ => return None,
    };
    Some(exact.try_into().or(Err("this constant overflows INTEGER")))
}
