//! Lambda terms, with their parser and printer.

use std::fmt::{self, Display, Formatter};

use Term::{App, Lam, Subst, Var};
use ztrategic::Zippable;

#[derive(Clone, Debug, PartialEq, Zippable)]
pub enum Term {
    Var(String),
    Lam(String, Box<Term>),
    App(Box<Term>, Box<Term>),
    /// `body[name := value]`, a substitution that is under way.
    Subst(Box<Term>, String, Box<Term>),
}

pub use grammar::term as parse;

peg::parser! {
    grammar grammar() for str {
        pub rule term() -> Term = _ first:atom() rest:atom()* {
            rest.into_iter().fold(first, |f, a| App(f.into(), a.into()))
        }

        rule atom() -> Term
            = x:name() { Var(x) }
            / "(" t:term() ")" _ { t }
            / ['\\' | 'λ'] _ x:name() "." body:term() { Lam(x, body.into()) }

        rule name() -> String = x:$(['a'..='z']+ "'"*) _ { x.to_owned() }
        rule _ = quiet! { " "* }
    }
}

impl Display for Term {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let atom = |term: &Term| match term {
            Var(_) | Subst(..) => term.to_string(),
            Lam(..) | App(..) => format!("({term})"),
        };
        match self {
            Var(x) => f.write_str(x),
            Lam(x, body) => write!(f, "λ{x}. {body}"),
            App(g, a) if matches!(**g, App(..)) => write!(f, "{g} {}", atom(a)),
            App(g, a) => write!(f, "{} {}", atom(g), atom(a)),
            Subst(body, x, value) => write!(f, "{}[{x} := {value}]", atom(body)),
        }
    }
}
