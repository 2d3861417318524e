//! Plans and their expressions.

use std::fmt::{self, Display, Formatter};
use std::sync::Arc;

use ztrategic::prelude::*;

pub use self::{Expr::*, Kind::*, Plan::*};

/// A list of tests stands for their conjunction.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Zippable)]
pub enum Plan {
    Scan {
        table: &'static str,
        columns: Vec<Column>,
    },
    Filter {
        tests: Vec<Expr>,
        input: Arc<Plan>,
    },
    Project {
        items: Vec<Item>,
        input: Arc<Plan>,
    },
    Join {
        kind: Kind,
        on: Vec<Expr>,
        left: Arc<Plan>,
        right: Arc<Plan>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Zippable)]
pub enum Kind {
    Inner,
    Left,
    Full,
}

/// A new column, and its value.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Zippable)]
pub struct Item(pub Column, pub Expr);

#[derive(Clone, Debug, PartialEq, Eq, Hash, Zippable)]
pub enum Expr {
    Null,
    Int(i64),
    Bool(bool),
    Col(Column),
    Not(Box<Expr>),
    IsNull(Box<Expr>),
    And(Box<Expr>, Box<Expr>),
    Or(Box<Expr>, Box<Expr>),
    /// It is NULL if either side is.
    Binary(Op, Box<Expr>, Box<Expr>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Zippable)]
pub enum Op {
    Add,
    Sub,
    Mul,
    Eq,
    Less,
}

/// No two columns of a plan have the same `id`, so an operator can move without renaming.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Zippable)]
#[zippable(leaf)]
pub struct Column {
    pub id: u32,
    pub name: Arc<str>,
}

/// A set of columns, with a bit for each id.
pub type Columns = u128;

impl Column {
    pub fn bit(&self) -> Columns {
        1 << self.id
    }
}

pub fn union<T>(all: impl IntoIterator<Item = T>, each: impl FnMut(T) -> Columns) -> Columns {
    all.into_iter().map(each).fold(0, |a, b| a | b)
}

impl Op {
    /// The result, unless it overflows.
    pub fn of(self, a: i64, b: i64) -> Option<Expr> {
        match self {
            Self::Add => a.checked_add(b).map(Int),
            Self::Sub => a.checked_sub(b).map(Int),
            Self::Mul => a.checked_mul(b).map(Int),
            Self::Eq => Some(Bool(a == b)),
            Self::Less => Some(Bool(a < b)),
        }
    }
}

impl Expr {
    /// The columns of which a NULL makes this NULL.
    pub fn strict(&self) -> Columns {
        match self {
            Null | Int(_) | Bool(_) | IsNull(_) => 0,
            Col(column) => column.bit(),
            Not(a) => a.strict(),
            And(a, b) | Or(a, b) => a.strict() & b.strict(),
            Binary(_, a, b) => a.strict() | b.strict(),
        }
    }

    /// The columns of which a NULL makes this test fail.
    pub fn rejects(&self) -> Columns {
        match self {
            Not(a) if let IsNull(b) = &**a => b.strict(),
            And(a, b) => a.rejects() | b.rejects(),
            Or(a, b) => a.rejects() & b.rejects(),
            _ => self.strict(),
        }
    }

    /// A guess at the share of rows that pass this test.
    pub fn selectivity(&self) -> f64 {
        if matches!(self, Binary(Op::Eq, ..)) {
            1.0 / 1024.0
        } else {
            0.25
        }
    }
}

impl Display for Column {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{}_{}", self.name, self.id)
    }
}

impl Display for Item {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{} AS {}", self.1, self.0)
    }
}

impl Display for Expr {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Null => f.write_str("NULL"),
            Int(n) => n.fmt(f),
            Bool(b) => b.fmt(f),
            Col(column) => column.fmt(f),
            Not(a) => write!(f, "(NOT {a})"),
            IsNull(a) => write!(f, "({a} IS NULL)"),
            And(a, b) => write!(f, "({a} AND {b})"),
            Or(a, b) => write!(f, "({a} OR {b})"),
            Binary(op, a, b) => write!(f, "({a} {} {b})", ["+", "-", "*", "=", "<"][*op as usize]),
        }
    }
}

pub fn listed(all: impl IntoIterator<Item: Display>) -> String {
    Vec::from_iter(all.into_iter().map(|it| it.to_string())).join(", ")
}

/// One operator a line. The width is the indentation.
impl Display for Plan {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let below = f.width().unwrap_or(0) + 2;
        write!(f, "{:below$}", "")?;
        match self {
            Scan { table, columns } => writeln!(f, "Scan {table} [{}]", listed(columns)),
            Filter { tests, input } => write!(f, "Filter [{}]\n{input:below$}", listed(tests)),
            Project { items, input } => write!(f, "Project [{}]\n{input:below$}", listed(items)),
            Join {
                kind,
                on,
                left,
                right,
            } => write!(
                f,
                "{kind:?} join [{}]\n{left:below$}{right:below$}",
                listed(on)
            ),
        }
    }
}
