//! A small imperative language, with its parser and printer.

use std::fmt::{self, Display, Formatter};

use ztrategic::Zippable;

#[derive(Clone, Debug, PartialEq, Zippable)]
pub enum Stmt {
    Assign(String, Exp),
    Print(Exp),
    If(Exp, Vec<Stmt>, Vec<Stmt>),
    While(Exp, Vec<Stmt>),
}

#[derive(Clone, Debug, PartialEq, Zippable)]
pub enum Exp {
    Num(i64),
    Var(String),
    Binary(Box<Exp>, char, Box<Exp>),
}

pub use grammar::program as parse;

peg::parser! {
    grammar grammar() for str {
        pub rule program() -> Vec<Stmt> = _ all:(s:stmt() _ { s })* { all }

        rule block() -> Vec<Stmt> = _ "{" all:program() "}" { all }

        rule stmt() -> Stmt
            = x:name() _ "=" _ e:exp() _ ";" { Stmt::Assign(x, e) }
            / "print" _ e:exp() _ ";" { Stmt::Print(e) }
            / "if" _ e:exp() yes:block() _ "else" no:block() { Stmt::If(e, yes, no) }
            / "while" _ e:exp() body:block() { Stmt::While(e, body) }

        rule exp() -> Exp = precedence! {
            a:(@) _ op:['<' | '>'] _ b:@ { Exp::Binary(a.into(), op, b.into()) }
            --
            a:(@) _ op:['+' | '-'] _ b:@ { Exp::Binary(a.into(), op, b.into()) }
            --
            n:number() { Exp::Num(n) }
            x:name() { Exp::Var(x) }
        }

        rule number() -> i64 = n:$(['0'..='9']+) {? n.parse().or(Err("a smaller number")) }
        rule name() -> String = x:$(['a'..='z']+) { x.to_owned() }
        rule _ = quiet! { [' ' | '\n']* }
    }
}

/// Statements, each on its own lines.
pub fn show(block: &[Stmt]) -> String {
    block.iter().map(|stmt| format!("{stmt}\n")).collect()
}

impl Display for Stmt {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let braced = |block: &[Stmt]| {
            let lines = String::from_iter(show(block).lines().map(|line| format!("  {line}\n")));
            format!("{{\n{lines}}}")
        };
        match self {
            Self::Assign(name, value) => write!(f, "{name} = {value};"),
            Self::Print(value) => write!(f, "print {value};"),
            Self::If(test, yes, no) => write!(f, "if {test} {} else {}", braced(yes), braced(no)),
            Self::While(test, body) => write!(f, "while {test} {}", braced(body)),
        }
    }
}

impl Display for Exp {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Num(n) => write!(f, "{n}"),
            Self::Var(name) => f.write_str(name),
            Self::Binary(a, operator, b) => write!(f, "{a} {operator} {b}"),
        }
    }
}
