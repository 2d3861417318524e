//! Cuts a module into its top-level declarations.
//!
//! Each is parsed alone, because the grammar's error recovery lets one mistake swallow the rest of
//! the file, and so that checking an edit costs no more than the declaration that holds it.

use super::lexed::{Class, Lexed, directive_name, is_symbol};
use super::span::{Span, column_after};

/// The header, an import, a declaration or one clause of a function, from first token to last.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Piece {
    pub span: Span,
    /// Whether it stands between `#if` and `#endif`.
    pub conditional: bool,
}

/// A module's `module … where`, and the pieces after it.
pub fn split(source: &Lexed<'_>) -> (Option<Span>, Vec<Piece>) {
    let mut body = Span::new(0, source.text.len());
    let mut words = source.words(body);
    let header = words
        .next()
        .filter(|it| it.1 == "module")
        .map(|(start, _)| {
            let keyword = words.find(|it| it.1 == "where");
            Span::new(
                start,
                keyword.map_or(body.end, |(at, word)| at + word.len()),
            )
        });
    body.start = header.map_or(0, |header| header.end);
    let starts = match (source.first_token(body), source.last_token_end(body)) {
        (Some(first), Some(end))
            if source.classes[first] == Class::Code
                && source.text[first..].starts_with('{')
                && source.text[..end].ends_with('}') =>
        {
            body = Span::new(first + 1, end - 1);
            after_semicolons(source, body)
        }
        _ => by_layout(source, body),
    };
    (header, pieces(source, &starts, body.end))
}

/// The tokens that start a line at the column of the first one, outside explicit braces. A line that
/// looks like the rest of a declaration stays with it, since it may change what that means.
fn by_layout(source: &Lexed<'_>, body: Span) -> Vec<usize> {
    let (mut starts, mut braces) = (Vec::new(), Vec::new());
    let (mut column, mut top, mut fresh_line) = (source.column(body.start), None, true);
    // A conflict marker stands alone, unless the declaration before it goes on after it.
    let mut markers = Vec::new();
    for (offset, c) in source.slice(body).char_indices() {
        let at = body.start + offset;
        let class = source.classes[at];
        if class.is_token() {
            let is_outermost =
                fresh_line && class != Class::HIDDEN && column <= *top.get_or_insert(column);
            if is_outermost && (starts.is_empty() || can_start_declaration(source, at)) {
                starts.append(&mut markers);
                starts.push(at);
            } else if is_outermost && is_conflict_marker(&source.text[at..]) {
                markers.push(at);
            } else if fresh_line {
                markers.clear();
            }
            fresh_line = false;
            // A brace hides line starts only once it is closed, so a stray one hides nothing.
            match (class, c) {
                (Class::Code, '{') => braces.push(starts.len()),
                (Class::Code, '}') => starts.truncate(braces.pop().unwrap_or(usize::MAX)),
                _ => {}
            }
        } else if c == source.line_end {
            fresh_line = true;
        }
        column = column_after(column, c);
    }
    starts.append(&mut markers);
    starts
}

fn is_conflict_marker(line: &str) -> bool {
    let markers = ["<<<<<<<", "|||||||", "=======", ">>>>>>>"];
    markers.iter().any(|marker| line.starts_with(marker))
}

fn can_start_declaration(source: &Lexed<'_>, at: usize) -> bool {
    match source.words(Span::new(at, source.text.len())).next() {
        Some((start, word)) if start == at => match word {
            "!" | "~" | "$" | "$$" => true,
            // A pragma.
            "{" if source.classes[at] != Class::Code => true,
            ")" | "]" | "{" | "}" | "," | ";" | "`" => false,
            "where" | "then" | "else" | "of" | "in" => false,
            _ => !word.starts_with(is_symbol),
        },
        _ => true,
    }
}

/// In a module with explicit braces: the first token, and those after an outermost `;` that
/// starts or ends a line.
fn after_semicolons(source: &Lexed<'_>, body: Span) -> Vec<usize> {
    let mut starts = Vec::from_iter(source.first_token(body));
    let (mut depth, mut previous) = (0_usize, body.start);
    for (at, word) in source.words(body) {
        match word {
            "{" => depth += 1,
            "}" => depth = depth.saturating_sub(1),
            ";" if depth == 0 => {
                let next = source.first_token(Span::new(at + 1, body.end));
                let breaks = |&next: &usize| source.text[previous..next].contains(source.line_end);
                starts.extend(next.filter(breaks));
            }
            _ => {}
        }
        previous = at;
    }
    starts
}

/// Joins the pieces of a conditional whose `#endif` or `#else` falls inside a declaration, since
/// what follows may continue any of its branches.
fn pieces(source: &Lexed<'_>, starts: &[usize], end: usize) -> Vec<Piece> {
    let mut pieces: Vec<Piece> = Vec::new();
    // For each open `#if`, the index of the first piece that it can affect.
    let mut open: Vec<usize> = Vec::new();
    let mut directives = source.directives.iter().peekable();
    for (index, &start) in starts.iter().enumerate() {
        let limit = starts.get(index + 1).copied().unwrap_or(end);
        let end = source.last_token_end(Span::new(start, limit));
        let mut piece = Piece {
            span: Span::new(start, end.unwrap_or(start)),
            conditional: false,
        };
        let mut conditional = None;
        while let Some(&line) = directives.next_if(|line| line.start < piece.span.end) {
            let inside = line.start > start;
            if inside {
                conditional.get_or_insert(!open.is_empty());
            }
            let first = match directive_name(source.slice(line)) {
                "if" | "ifdef" | "ifndef" => {
                    open.push(pieces.len());
                    None
                }
                "else" | "elif" => open.last().copied(),
                "endif" => open.pop(),
                _ => None,
            };
            if let Some(first) = first.filter(|&first| inside && first < pieces.len()) {
                piece.span.start = pieces[first].span.start;
                pieces.truncate(first);
            }
        }
        piece.conditional = conditional.unwrap_or(!open.is_empty());
        pieces.push(piece);
    }
    pieces
}
