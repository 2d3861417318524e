//! From a tree to text that reads back with the same meaning.

use std::fmt::{self, Display, Formatter};

use super::ast::Binding;
use super::ast::Exp::{self, Add, Const, Let, Neg, Sub, Var};
use crate::cli::deeper;

/// Prints on one line. With `{:#}`, each binding of the outermost `let` has a line of its own.
/// Inner ones never do, since their indentation would be quadratic in the nesting.
impl Display for Exp {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        deeper(|| match self {
            Let(bindings, body) => {
                let (between, after) = match f.alternate() {
                    true => ("\n    ", "\n"),
                    false => ("; ", " "),
                };
                f.write_str("let")?;
                for (index, Binding { name, value }) in bindings.iter().enumerate() {
                    let before = if index == 0 { " " } else { between };
                    write!(f, "{before}{} = {value}", name.text)?;
                }
                write!(f, "{after}in {body}")
            }
            Add(a, b) => write!(f, "{} + {}", left(a), right(b)),
            Sub(a, b) => write!(f, "{} - {}", left(a), right(b)),
            // Two signs without a space would start a comment.
            Neg(a) if matches!(**a, Neg(_) | Const(..0)) => write!(f, "- {a}"),
            Neg(a) => write!(f, "-{}", right(a)),
            Var(name) => f.write_str(&name.text),
            Const(n) => write!(f, "{n}"),
        })
    }
}

struct Operand<'a> {
    exp: &'a Exp,
    parenthesised: bool,
}

fn left(exp: &Exp) -> Operand<'_> {
    let parenthesised = matches!(exp, Let(..));
    Operand { exp, parenthesised }
}

fn right(exp: &Exp) -> Operand<'_> {
    let parenthesised = matches!(exp, Let(..) | Add(..) | Sub(..));
    Operand { exp, parenthesised }
}

impl Display for Operand<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.parenthesised {
            true => write!(f, "({})", self.exp),
            false => self.exp.fmt(f),
        }
    }
}
