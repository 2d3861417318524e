//! Naming the cause of an error in a program that was written for another dialect.
//!
//! The words of Oberon, Modula-2 and Pascal are ordinary names here, so the grammar gives up only
//! at some later token.

use std::collections::HashSet;

use peg::Parse;
use peg::error::ParseError;

use super::diagnostic::Diagnostic;
use super::lexer::{Class, tokens};
use super::tokens::{Key, Tokens};

const NO_FUNCTIONS: &str =
    "Oberon-0 has no function procedures; give the result through a `VAR` parameter";

const PREDECLARED: [&str; 7] = [
    "INTEGER", "BOOLEAN", "TRUE", "FALSE", "Read", "Write", "WriteLn",
];

/// What a user of the undeclared `name` may have meant.
pub fn hint(name: &str) -> Option<String> {
    let predeclared = PREDECLARED.iter().find(|it| it.eq_ignore_ascii_case(name));
    let spelling = predeclared.map(|it| format!("the predeclared name is `{it}`"));
    spelling
        .or_else(|| miscased_keyword(name))
        .or_else(|| foreign_word(name))
}

/// The cause of a syntax error, if it is a habit from another dialect. `reach` parses tokens, and
/// tells the position at which that stops.
pub fn cause(
    input: Tokens<'_>,
    error: &ParseError<usize>,
    reach: impl Fn(&Tokens<'_>) -> usize,
) -> Option<Diagnostic> {
    let (stop, declared) = (error.location, declared(&input));
    let word = |at, complaint: fn(&str) -> Option<String>| {
        let name = input.text(at);
        let is_free = input.is(at, Key::NAME) && !declared.contains(name);
        let message = is_free.then(|| complaint(name))??;
        Some(Diagnostic::new(input.span(at), message))
    };
    let statement = (0..stop).rfind(|&at| input.text(at) == ";").unwrap_or(0);
    let foreign = (statement..=stop).find_map(|at| word(at, foreign_word));

    // Keywords in lower case are to blame only if the grammar gets further with capitals.
    let miscased = Vec::from_iter((0..=stop).filter(|&at| word(at, miscased_keyword).is_some()));
    let first = miscased.first().and_then(|&at| word(at, miscased_keyword));
    let notation = notation(&input, error);
    let first = first.filter(|_| reach(&input.with_keywords(&miscased)) > stop);
    let all = [first, foreign, notation].into_iter().flatten();
    all.min_by_key(|error| error.span.0)
}

/// The names that stand somewhere as if they were being declared or assigned.
fn declared<'a>(input: &Tokens<'a>) -> HashSet<&'a str> {
    let is_declared = |&at: &usize| {
        let previous = at.checked_sub(1).map_or("", |at| input.text(at));
        let introduces = |word: &&str| word.eq_ignore_ascii_case(previous);
        input.is(at, Key::NAME)
            && (matches!(input.text(at + 1), "," | ":" | "=" | ":=")
                || ["MODULE", "PROCEDURE", "."].iter().any(introduces))
    };
    let all = (0..).take_while(|&at| !input.is_eof(at));
    all.filter(is_declared).map(|at| input.text(at)).collect()
}

fn miscased_keyword(name: &str) -> Option<String> {
    let capitals = name.to_ascii_uppercase();
    let is_keyword = tokens(&capitals).next()?.class == Class::Keyword;
    is_keyword.then(|| format!("keywords are written in capitals: `{capitals}`, not `{name}`"))
}

fn foreign_word(name: &str) -> Option<String> {
    let word = name.to_ascii_uppercase();
    let advice = match &*word {
        "REPEAT" | "UNTIL" | "LOOP" | "EXIT" => "use `WHILE`",
        "WITH" => "write the record's name before each field",
        "RETURN" => "a procedure runs to its end, and gives results through `VAR` parameters",
        "FUNCTION" => return Some(NO_FUNCTIONS.to_owned()),
        "IMPORT" => "a program is one module, with `Read`, `Write` and `WriteLn` predeclared",
        "POINTER" => "its types are `INTEGER`, `BOOLEAN`, arrays and records",
        "AND" => "write `&`",
        "NOT" => "write `~`",
        _ => return None,
    };
    Some(format!("Oberon-0 has no `{word}`; {advice}"))
}

/// An operator, a mark or a result type where the grammar gave up.
fn notation(input: &Tokens<'_>, error: &ParseError<usize>) -> Option<Diagnostic> {
    let stop = error.location;
    let before = |count| stop.checked_sub(count).map_or("", |at| input.text(at));
    let expects = |what| error.expected.tokens().any(|it| it == what);
    let expects_only = |what| error.expected.tokens().eq([what]);
    let after_name = stop > 0 && input.is(stop - 1, Key::NAME);

    // The grammar may have taken the first half of an operator of two characters.
    let pair = |first: usize| {
        let (a, b) = (input.span(first), input.span(first + 1));
        let text = [input.text(first), input.text(first + 1)].concat();
        let message = (a.1 == b.0).then(|| foreign_symbol(&text))??;
        Some(Diagnostic::new(a.hull(b), message))
    };
    let pairs = stop.checked_sub(1).and_then(pair).or_else(|| pair(stop));
    pairs.or_else(|| {
        let in_heading = before(2) == "PROCEDURE" && after_name;
        let is_declaring = in_heading || after_name && (expects("\":\"") || expects_only("\"=\""));
        let message = match input.text(stop) {
            "*" | "-" if is_declaring || before(1) == "PROCEDURE" => {
                "Oberon-0 has no export marks; leave this one out".to_owned()
            }
            ":" if in_heading || before(1) == ")" && expects_only("\";\"") => NO_FUNCTIONS.into(),
            "(" if after_name && expects("an operator") => NO_FUNCTIONS.into(),
            symbol => foreign_symbol(symbol)?,
        };
        Some(Diagnostic::new(input.span(stop), message))
    })
}

fn foreign_symbol(symbol: &str) -> Option<String> {
    let ours = match symbol {
        "/" => "DIV",
        "%" => "MOD",
        "<>" | "!=" | "/=" => "#",
        "==" => "=",
        "!" => "~",
        "&&" => "&",
        "||" => "OR",
        "//" | "/*" => "(* a comment *)",
        _ => return None,
    };
    Some(format!("Oberon-0 has no `{symbol}`; write `{ours}`"))
}
