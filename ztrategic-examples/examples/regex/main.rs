//! Regular-expression matching by Brzozowski derivatives.
//!
//! The derivative of an expression by a character matches what may follow that character. A text
//! matches if, after deriving by each of its characters, what is left accepts the empty string.
//! Deriving and simplifying are rules, and accepting the empty string is an attribute.
//!
//! Pass your own: `cargo run -p ztrategic-examples --example regex '(a|b)*abb' babb`.

mod syntax;

use std::process::ExitCode;

use syntax::Regex::{self, Alt, Char, Derive, Empty, Never, Seq, Star};
use syntax::parse;
use ztrategic::prelude::*;

attr! {
    /// Whether the empty string matches. `Derive` needs no equation: `innermost` has removed it
    /// from below a node before a rule asks there.
    synthesized fn nullable(z) -> bool {
        Never | Char(_) => false,
        Empty | Star(_) => true,
        Seq(a, b) => nullable(a) && nullable(b),
        Alt(a, b) => nullable(a) || nullable(b),
    }
}

fn derivative(regex: Regex, next: char) -> Regex {
    let derive = rule! { |_, z|
        Derive(c, Char(d)) if c == d => Empty,
        Derive(_, Never | Empty | Char(_)) => Never,
        Derive(c, Star(r)) => Seq(Derive(c, r), Star(r)),
        Derive(c, Alt(a, b)) => Alt(Derive(c, a), Derive(c, b)),
        Derive(c, Seq(a, b)) if nullable(z.of(a)) => Alt(Seq(Derive(c, a), b), Derive(c, b)),
        Derive(c, Seq(a, b)) => Seq(Derive(c, a), b),
    };
    // With alternatives sorted and unique, an expression has finitely many derivatives, so it does
    // not grow with the length of the text.
    let simplify = rule! {
        Seq(Never, _) | Seq(_, Never) => Never,
        Seq(Empty, r) | Seq(r, Empty) | Alt(Never, r) => r,
        Alt(Alt(a, b), c) => Alt(a, Alt(b, c)),
        Alt(a, b) if a == b => a,
        Alt(a, b) if a > b => Alt(b, a),
        Alt(a, Alt(b, c)) if a == b => Alt(b, c),
        Alt(a, Alt(b, c)) if a > b => Alt(b, Alt(a, c)),
    };
    let mut regex = Derive(next, regex.into());
    tp::innermost(tp::mono(derive).adhoc(simplify)).apply(&mut regex);
    regex
}

fn accepts_empty(regex: Regex) -> bool {
    nullable(Zipper::new(regex).cursor())
}

/// Each derivative on the way through `text`, and the verdict.
fn explain(mut regex: Regex, text: &str) -> String {
    let mut lines = format!("   {regex}\n");
    for c in text.chars() {
        regex = derivative(regex, c);
        lines += &format!("{c}  {regex}\n");
    }
    lines
        + if accepts_empty(regex) {
            "matches"
        } else {
            "does not match"
        }
}

fn main() -> ExitCode {
    let arguments = Vec::from_iter(std::env::args().skip(1));
    let (pattern, text) = match &arguments[..] {
        [] => ("(a|b)*abb", "babb"),
        [pattern, text] => (pattern.as_str(), text.as_str()),
        _ => {
            eprintln!("usage: regex [PATTERN TEXT]");
            return ExitCode::from(2);
        }
    };
    match parse(pattern) {
        Ok(regex) => println!("{}", explain(regex, text)),
        Err(error) => {
            eprintln!("{pattern}: {error}");
            return ExitCode::FAILURE;
        }
    }
    ExitCode::SUCCESS
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    /// The definition of matching, by trying every split of an ASCII text.
    fn plain(regex: &Regex, text: &str) -> bool {
        let split = |from, a, b| {
            (from..=text.len()).any(|at| plain(a, &text[..at]) && plain(b, &text[at..]))
        };
        match regex {
            Never => false,
            Empty => text.is_empty(),
            Char(c) => text == c.to_string(),
            Star(r) => text.is_empty() || split(1, r, regex),
            Seq(a, b) => split(0, a, b),
            Derive(c, r) => plain(r, &format!("{c}{text}")),
            Alt(a, b) => plain(a, text) || plain(b, text),
        }
    }

    #[test]
    fn derivatives_agree_with_the_definition_on_every_short_text() {
        let digit = |n: u32, bit: u32| if n >> bit & 1 == 0 { 'a' } else { 'b' };
        let texts = (1..64_u32).map(|n| String::from_iter((0..n.ilog2()).map(|bit| digit(n, bit))));
        for pattern in [
            "",
            "ab",
            "b|a|b|",
            "(a|b)*abb",
            "(a*b*)*a",
            "(ab|a)*(b|)",
            "(|a)*b*a*",
            "((a|b)(b|a))*",
        ] {
            let regex = parse(pattern).unwrap();
            for text in texts.clone() {
                let rest = text.chars().fold(regex.clone(), derivative);
                assert_eq!(
                    accepts_empty(rest),
                    plain(&regex, &text),
                    "{pattern} on {text:?}"
                );
            }
        }
    }

    #[test]
    fn a_pattern_that_makes_backtracking_explode_has_few_derivatives() {
        let start = parse("(a*a*|aa)*b").unwrap();
        let all = std::iter::successors(Some(start), |regex| Some(derivative(regex.clone(), 'a')));
        let distinct = BTreeSet::from_iter(all.take(100));
        assert!(distinct.len() <= 4, "{distinct:?}");
    }

    #[test]
    fn the_derivatives_of_the_sample() {
        let regex = parse("(a|b)*abb").unwrap();
        insta::assert_snapshot!("match", explain(regex, "babb"));
        insta::assert_snapshot!("mismatch", explain(parse(r"a\**").unwrap(), "a*b"));
    }
}
