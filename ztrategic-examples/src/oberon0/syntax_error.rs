//! What is said about a token that the grammar refuses.

use peg::error::ParseError;

use super::diagnostic::Diagnostic;
use super::lexer::{Class, tokens};
use super::tokens::Tokens;

const RELATIONS: [&str; 6] = ["=", "#", "<", "<=", ">", ">="];

/// The error at the token where the grammar gave up.
pub fn explain(input: &Tokens<'_>, error: &ParseError<usize>) -> Diagnostic {
    let mut expected: Vec<_> = error.expected.tokens().collect();
    expected.sort_by_key(|&text| (text.starts_with('"'), text));
    let expected = match &expected[..] {
        [others @ .., last] if !others.is_empty() => format!("{} or {last}", others.join(", ")),
        only => only.concat(),
    };
    let expected = expected.replace('"', "`");
    let found = |what: &str| format!("expected {expected}, found {what}");
    let text = input.text(error.location);
    let message = match tokens(text).next() {
        None => found("the end of the file"),
        Some(token) if token.class == Class::Keyword => found(&format!("the keyword `{text}`")),
        // Where an operator may stand, only a second comparison can be refused.
        Some(_) if RELATIONS.contains(&text) && expected.contains("an operator") => {
            "comparisons do not chain; write `(a < b) & (b < c)`".to_owned()
        }
        Some(token) => token.flaw().unwrap_or_else(|| found(&format!("`{text}`"))),
    };
    Diagnostic::new(input.span(error.location), message)
}
