//! The paper's types, its two programs, and a printer.

use std::fmt::{self, Display, Formatter};

use Exp::{Add, Const, Neg, Sub, Var};
use List::{Assign, EmptyList, NestedLet};
use ztrategic::{Attributable, Zippable};

#[derive(Clone, Debug, Zippable, Attributable)]
#[attributable(grammar(Let, List, Exp))]
pub struct Root(pub Let);

#[derive(Clone, Debug, Zippable, Attributable)]
pub struct Let(pub List, pub Exp);

#[derive(Clone, Debug, Zippable, Attributable)]
#[expect(clippy::enum_variant_names, reason = "the names are the paper's")]
pub enum List {
    NestedLet(String, Box<Let>, Box<List>),
    Assign(String, Exp, Box<List>),
    EmptyList,
}

#[derive(Clone, Debug, Zippable, Attributable)]
pub enum Exp {
    Add(Box<Exp>, Box<Exp>),
    Sub(Box<Exp>, Box<Exp>),
    Neg(Box<Exp>),
    Var(String),
    Const(i64),
}

/// `let a = b + 0; c = 2; b = (let c = 3 in c + c) in (a + 7) - c`
pub fn p() -> Let {
    let b = Let(assign("c", Const(3), EmptyList), add(var("c"), var("c")));
    let list = assign("c", Const(2), nested("b", b, EmptyList));
    let list = assign("a", add(var("b"), Const(0)), list);
    Let(list, sub(add(var("a"), Const(7)), var("c")))
}

/// `let a = b + 3; c = 2; w = (let c = a - b in c + z); c = (c + 3) - c in ((a + 7) + c) + w`
pub fn let_with_errors() -> Let {
    let inner = assign("c", sub(var("a"), var("b")), EmptyList);
    let w = Let(inner, add(var("c"), var("z")));
    let list = assign("c", sub(add(var("c"), Const(3)), var("c")), EmptyList);
    let list = assign("c", Const(2), nested("w", w, list));
    let list = assign("a", add(var("b"), Const(3)), list);
    Let(list, add(add(add(var("a"), Const(7)), var("c")), var("w")))
}

fn assign(name: &str, exp: Exp, rest: List) -> List {
    Assign(name.into(), exp, rest.into())
}

fn nested(name: &str, block: Let, rest: List) -> List {
    NestedLet(name.into(), block.into(), rest.into())
}

fn add(a: Exp, b: Exp) -> Exp {
    Add(a.into(), b.into())
}

fn sub(a: Exp, b: Exp) -> Exp {
    Sub(a.into(), b.into())
}

fn var(name: &str) -> Exp {
    Var(name.into())
}

impl Display for Let {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "let {} in {}", self.0, self.1)
    }
}

impl Display for List {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let rest = match self {
            NestedLet(name, block, rest) => write!(f, "{name} = ({block})").map(|()| rest)?,
            Assign(name, exp, rest) => write!(f, "{name} = {exp}").map(|()| rest)?,
            EmptyList => return Ok(()),
        };
        match **rest {
            EmptyList => Ok(()),
            _ => write!(f, "; {rest}"),
        }
    }
}

impl Display for Exp {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let operand = |exp: &Exp| match exp {
            Add(..) | Sub(..) => format!("({exp})"),
            _ => exp.to_string(),
        };
        match self {
            Add(a, b) => write!(f, "{} + {}", operand(a), operand(b)),
            Sub(a, b) => write!(f, "{} - {}", operand(a), operand(b)),
            Neg(a) if matches!(**a, Neg(_) | Const(..0)) => write!(f, "-({a})"),
            Neg(a) => write!(f, "-{}", operand(a)),
            Var(name) => f.write_str(name),
            Const(n) => write!(f, "{n}"),
        }
    }
}
