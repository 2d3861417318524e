//! Regular expressions, with their parser and printer.

use std::fmt::{self, Display, Formatter};

use Regex::{Alt, Char, Derive, Empty, Never, Seq, Star};
use ztrategic::Zippable;

/// The order serves to sort alternatives. `Alt` is last, so the rest of a list of them is never
/// less than its head.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Zippable)]
pub enum Regex {
    /// Matches nothing.
    Never,
    /// Matches the empty string.
    Empty,
    Char(char),
    Star(Box<Regex>),
    Seq(Box<Regex>, Box<Regex>),
    /// A derivative that has yet to be worked out: what may follow the character.
    Derive(char, Box<Regex>),
    Alt(Box<Regex>, Box<Regex>),
}

pub use grammar::regex as parse;

peg::parser! {
    grammar grammar() for str {
        pub rule regex() -> Regex = first:sequence() rest:("|" r:sequence() { r })* {
            rest.into_iter().fold(first, |a, b| Alt(a.into(), b.into()))
        }

        rule sequence() -> Regex = items:starred()* {
            items.into_iter().rev().reduce(|b, a| Seq(a.into(), b.into())).unwrap_or(Empty)
        }

        rule starred() -> Regex = r:atom() stars:"*"* {
            if stars.is_empty() { r } else { Star(r.into()) }
        }

        rule atom() -> Regex
            = "(" r:regex() ")" { r }
            / "\\" c:[_] { Char(c) }
            / c:[^ '(' | ')' | '|' | '*' | '\\'] { Char(c) }
    }
}

impl Display for Regex {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let factor = |regex: &Regex| match regex {
            Alt(..) => format!("({regex})"),
            _ => regex.to_string(),
        };
        match self {
            Never => f.write_str("∅"),
            Empty => f.write_str("ε"),
            Char(c) if "()|*\\".contains(*c) => write!(f, "\\{c}"),
            Char(c) => write!(f, "{c}"),
            Star(r) if matches!(**r, Seq(..)) => write!(f, "({r})*"),
            Star(r) => write!(f, "{}*", factor(r)),
            Seq(a, b) => write!(f, "{}{}", factor(a), factor(b)),
            Derive(c, r) => write!(f, "∂{c}({r})"),
            Alt(a, b) => write!(f, "{a}|{b}"),
        }
    }
}
