//! Valid code of several tokens that the grammar would reject or misread, and what it is shown instead.
//!
//! | Code | Shown as |
//! |---|---|
//! | `{-# SCC "name" #-} e` | the lambda `\_ -> e` |
//! | `{-# INLINE f #-}`, and a fixity declaration, which the grammar lacks in a `let` | the signature `x:: X` |
//! | `(-1`, which at the start of a guard or statement could only be a pattern | `(01` |
//! | the pattern `n + 1` | `n : 1` |
//! | a variable named like the keyword of an extension | another name |

use std::mem;

use super::lexed::{Class, Lexed, is_symbol, is_word};
use super::lexer::run;
use super::span::Span;

/// The pragmas that are tokens to GHC, and can stand before an expression.
const EXPRESSION_PRAGMAS: [&str; 3] = ["SCC", "CORE", "GENERATED"];

/// Those that can be an item of a `let`, a `where`, a class or an instance. The others never start
/// an item of a block inside a declaration, so they may pass for comments.
const DECLARATION_PRAGMAS: &str =
    "COMPLETE INLINABLE INLINE INLINEABLE MINIMAL NOINLINE NOTINLINE OPAQUE SPECIALISE SPECIALIZE";

/// How many words after a keyword are searched for the rest of its statement.
const STATEMENT_WORDS: usize = 1_000;

/// A span, with what is shown at its start and at its end. The rest of it is hidden.
type Disguise = (Span, &'static str, &'static str);

/// Marks the bytes of `source` that the parser is to see differently.
pub fn apply(source: &mut Lexed<'_>) {
    let mut all = Vec::new();
    let mut comments = mem::take(&mut source.comments);
    comments.retain(|&comment| pragma(source, comment).map(|it| all.push(it)).is_none());
    source.comments = comments;

    let n_plus_k = source.extensions.n_plus_k();
    let (mut keywords, mut previous) = (Vec::new(), "");
    for (at, word) in source.words(Span::new(0, source.text.len())) {
        match word {
            _ if source.classes[at] != Class::Code => {}
            "(" | "[" | "," => all.extend(negative_number(source, at + 1)),
            "infix" | "infixl" | "infixr" => all.extend(fixity(source, at)),
            "+" if n_plus_k && is_successor(source, previous, at) => {
                all.push((Span::new(at, at + 1), ":", ""));
            }
            "cases" | "foreign" | "mdo" | "pattern" | "rec" => keywords.push((word, at, previous)),
            _ => {}
        }
        previous = word;
    }
    // An extension may be switched on where we cannot see it. So a word is taken for a keyword
    // unless one of its uses in the file shows that it is none. A part that is lexed again, after
    // an edit, inherits the verdict.
    keywords.sort_unstable();
    for uses in keywords.chunk_by(|a, b| a.0 == b.0) {
        let is_variable = |&(_, at, previous): &(_, _, _)| is_variable(source, previous, at);
        let known = source.extensions.variables.get(uses[0].0).copied();
        let verdict = known.unwrap_or_else(|| uses.iter().any(is_variable));
        source
            .extensions
            .variables
            .insert(uses[0].0.into(), verdict);
        if verdict {
            all.extend(uses.iter().map(|it| (Span::new(it.1, it.1 + 1), "x", "")));
        }
    }
    all.into_iter().for_each(|disguise| show(source, disguise));
}

fn show(source: &mut Lexed<'_>, (span, start, end): Disguise) {
    let text = source.slice(span);
    let is_pragma = source.classes[span.start] == Class::Comment;
    let ending = text.char_indices().rev().zip(end.bytes().rev());
    let ending = Vec::from_iter(ending.map(|((offset, _), byte)| (offset, byte)));
    for (offset, c) in text.char_indices() {
        let last = ending.iter().find(|it| it.0 == offset).map(|it| it.1);
        let shown = start.as_bytes().get(offset).copied().or(last);
        let classes = &mut source.classes[span.start + offset..][..c.len_utf8()];
        let is_own = classes[0].is_token() || is_pragma && classes[0] == Class::Comment;
        match shown {
            Some(byte) => classes.fill(Class::Disguised(byte)),
            None if is_own && c.is_whitespace() => classes.fill(Class::Space),
            None if is_own => classes.fill(Class::HIDDEN),
            None => {}
        }
    }
}

/// The words from `at` on.
fn words_from<'a>(source: &Lexed<'a>, at: usize) -> impl Iterator<Item = (usize, &'a str)> {
    source.words(Span::new(at, source.text.len()))
}

/// The first token from `at` on, if it is a word.
fn next_word<'a>(source: &Lexed<'a>, at: usize) -> Option<(usize, &'a str)> {
    let first = source.first_token(Span::new(at, source.text.len()))?;
    (source.classes[first] != Class::Literal).then(|| words_from(source, first).next())?
}

fn pragma(source: &Lexed<'_>, comment: Span) -> Option<Disguise> {
    let inside = source.slice(comment).strip_prefix("{-#")?;
    let inside = inside.strip_suffix("#-}")?.trim_start();
    let (name, rest) = inside.split_at(run(inside, is_word));
    let is = |known: &str| known.eq_ignore_ascii_case(name);
    let is_scc_of_binding = is("SCC") && is_for_binding(source, comment, rest.trim());
    if is_scc_of_binding || DECLARATION_PRAGMAS.split(' ').any(is) {
        return Some((comment, "x::", "X"));
    }
    let is_for_expression = EXPRESSION_PRAGMAS.into_iter().any(is);
    is_for_expression.then_some((comment, "\\_", "-> "))
}

/// Whether an `SCC` pragma with these `arguments` is a declaration. `{-# SCC f #-}` is one if it is
/// a whole item of a block.
fn is_for_binding(source: &Lexed<'_>, comment: Span, arguments: &str) -> bool {
    if arguments.contains('"') {
        return !arguments.starts_with('"');
    }
    let Some(next) = source.first_token(Span::new(comment.end, source.text.len())) else {
        return true;
    };
    let end = source.last_token_end(Span::new(0, comment.start));
    let before = &source.text[..end.unwrap_or(0)];
    let word = &before[before.trim_end_matches(is_word).len()..];
    let needs_expression = matches!(word, "if" | "then" | "else" | "in" | "case")
        || before.ends_with(|c| is_symbol(c) || matches!(c, '(' | '[' | ',' | '`'));
    let ends_item = matches!(next_word(source, next), Some((_, ";" | "}" | "in")))
        || source.text[comment.end..next].contains(source.line_end)
            && source.column(next) <= source.column(comment.start);
    ends_item && !needs_expression
}

fn negative_number(source: &Lexed<'_>, from: usize) -> Option<Disguise> {
    let (minus, _) = next_word(source, from).filter(|it| it.1 == "-")?;
    let (at, number) = next_word(source, minus + 1)?;
    let has_radix = number.starts_with('0') && number[1..].starts_with(|c| "xXoObB".contains(c));
    let end = if has_radix { at + number.len() } else { at };
    const ZEROS: &str = "00000000000000000000000000000000";
    let is_near = source.text[minus + 1..at].bytes().all(|byte| byte == b' ');
    let is_number = number.starts_with(|c: char| c.is_ascii_digit());
    let zeros = ZEROS.get(..end - minus).filter(|_| is_near && is_number)?;
    Some((Span::new(minus, end), zeros, ""))
}

fn fixity(source: &Lexed<'_>, start: usize) -> Option<Disguise> {
    let mut words = words_from(source, start).skip(1).peekable();
    words.next_if(|it| it.1.starts_with(|c: char| c.is_ascii_digit()));
    loop {
        let (at, last) = match words.next()? {
            (_, "`") => words.nth(1).filter(|it| it.1 == "`")?,
            (at, operator) if operator.starts_with(is_symbol) => (at, operator),
            _ => return None,
        };
        if words.next_if(|it| it.1 == ",").is_none() {
            return Some((Span::new(start, at + last.len()), "x::", "X"));
        }
    }
}

/// Whether the `+` at `at` may be that of an n+k pattern. In an expression its disguise does no harm.
fn is_successor(source: &Lexed<'_>, previous: &str, at: usize) -> bool {
    let mut words = words_from(source, at + 1).map(|it| it.1);
    previous.starts_with(|c: char| c.is_lowercase() || c == '_')
        && words
            .next()
            .is_some_and(|k| k.starts_with(char::is_numeric))
        && matches!(
            words.next(),
            Some(")" | "]" | "," | "}" | "|" | "->" | "→" | "<-" | "←")
        )
}

/// Whether the word at `at` is certainly not the keyword of an extension.
fn is_variable(source: &Lexed<'_>, previous: &str, at: usize) -> bool {
    let mut words = words_from(source, at).map(|it| it.1);
    let word = words.next().unwrap_or_default();
    let next = next_word(source, at + word.len()).map_or("", |it| it.1);
    let on = |names: &[&str]| source.extensions.any(names);
    match word {
        _ if previous == "." && source.text[..at].ends_with('.') => false,
        "foreign" => !matches!(next, "import" | "export"),
        "cases" => !on(&["LambdaCase"]) && (previous != "\\" || next == "->"),
        "pattern" if on(&["PatternSynonyms"]) => false,
        "pattern" => !next.starts_with(|c: char| c.is_uppercase() || c == '(') && !is_infix(words),
        "rec" if on(&["Arrows"]) => false,
        _ if on(&["RecursiveDo"]) => false,
        // A recursive block binds something before the next equation starts.
        _ => {
            let mut ahead = words.take(STATEMENT_WORDS);
            let decisive = ahead.find(|it| matches!(*it, "<-" | "←" | "let" | "="));
            next.starts_with(|c| is_symbol(c) && c != '~' && c != '!' || ")],`".contains(c))
                || matches!(decisive, None | Some("="))
        }
    }
}

/// Whether `words` start like the head of an infix pattern synonym: `a :+ b`, or with backticks.
fn is_infix<'a>(mut words: impl Iterator<Item = &'a str>) -> bool {
    let (left, operator) = (words.next().unwrap_or_default(), words.next());
    let is_constructor = match operator {
        Some("`") => words
            .next()
            .is_some_and(|it| it.starts_with(char::is_uppercase)),
        _ => operator.is_some_and(|it| it.starts_with(':') && !matches!(it, ":" | "::")),
    };
    left.starts_with(char::is_lowercase) && is_constructor
}
