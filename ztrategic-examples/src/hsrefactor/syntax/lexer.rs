//! Tells code from comments and literals, which is all the lexing that is done outside the parser.

use super::extensions::Extensions;
use super::span::{Span, Unreadable};
use crate::cli::is_stray_byte;

const DIRECTIVES: [&str; 13] = [
    "define", "elif", "else", "endif", "error", "if", "ifdef", "ifndef", "include", "line",
    "pragma", "undef", "warning",
];

/// What a byte of the source is part of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Space,
    Code,
    /// Code that the grammar would misread, mostly as an extension that is off, as in `f $x` or
    /// `[x|x<-xs]`. The parser is shown this ASCII character instead, and a `|` with a space
    /// before it.
    Disguised(u8),
    /// A string, a character or a quasi-quotation.
    Literal,
    Comment,
    /// The `>` before a line of literate code.
    Track,
    /// Literate text.
    Prose,
    /// A line for the C preprocessor.
    Directive,
}

impl Class {
    /// Code that the parser is not shown.
    pub const HIDDEN: Self = Self::Disguised(b' ');

    /// Whether the byte belongs to a token.
    pub fn is_token(self) -> bool {
        matches!(self, Self::Code | Self::Disguised(_) | Self::Literal)
    }
}

pub fn is_word(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | '\'' | '\u{300}'..='\u{36f}') || is_stray_byte(c)
}

pub fn is_symbol(c: char) -> bool {
    match c {
        '!'
        | '#'..='&'
        | '*'
        | '+'
        | '-'
        | '.'
        | '/'
        | ':'
        | '<'..='@'
        | '\\'
        | '^'
        | '|'
        | '~' => true,
        _ => !c.is_ascii() && !is_word(c) && !c.is_whitespace(),
    }
}

/// Classifies the bytes that are still [`Class::Space`].
pub struct Lexer<'a> {
    /// The source, with everything that already has a class blanked.
    pub code: &'a str,
    pub line_end: char,
    pub classes: &'a mut [Class],
    pub comments: &'a mut Vec<Span>,
    pub directives: &'a mut Vec<Span>,
    pub extensions: &'a mut Extensions,
}

impl Lexer<'_> {
    pub fn run(self) -> Result<(), Unreadable> {
        let code = self.code;
        let (mut at, mut after_forall) = (0, false);
        while let Some(c) = code[at..].chars().next() {
            if c.is_whitespace() {
                at += c.len_utf8();
                continue;
            }
            if c == '#'
                && (at == 0 || code[..at].ends_with(self.line_end))
                && let Some(lines) = directive(code, at, self.line_end)
            {
                self.directives.push(lines[0]);
                for line in lines {
                    self.classes[line.range()].fill(Class::Directive);
                    at = line.end;
                }
                continue;
            }
            let (class, end) = self.token(at, c)?;
            let token = &code[at..end];
            for old in &mut self.classes[at..end] {
                if *old == Class::Space {
                    *old = class;
                }
            }
            if class == Class::Comment {
                self.comments.push(Span::new(at, end));
                self.extensions.read_pragma(token);
            } else if token.starts_with("'\\") {
                // The grammar would read `'\n','a'` as one character. As a string it has one end.
                self.classes[at] = Class::Disguised(b'"');
                self.classes[end - 1] = Class::Disguised(b'"');
            } else if token.starts_with('"')
                && token.contains("\\^\\\"")
                && !token.contains(self.line_end)
            {
                // The grammar does not know the escape `\^\`, and would read on past the quote.
                self.classes[at + 1..end - 1].fill(Class::Disguised(b'x'));
            } else if !(after_forall && token == ".")
                && let Some((offset, shown)) = self.disguise(at, token)
            {
                self.classes[offset] = Class::Disguised(shown);
            }
            after_forall = token == "forall" || after_forall && token != ".";
            at = end;
        }
        Ok(())
    }

    fn token(&self, at: usize, first: char) -> Result<(Class, usize), Unreadable> {
        let rest = &self.code[at..];
        let (class, length) = match first {
            '{' if rest.starts_with("{-") => {
                let unclosed = || Unreadable::new(at, "this comment is never closed");
                (Class::Comment, block_comment(rest).ok_or_else(unclosed)?)
            }
            '"' => (Class::Literal, string(rest, self.line_end)),
            '\'' => character(rest).map_or((Class::Code, 1), |length| (Class::Literal, length)),
            '[' if self.starts_quasi_quotation(&rest[1..]) => {
                let unclosed = || Unreadable::new(at, "this quasi-quotation is never closed");
                (Class::Literal, rest.find("|]").ok_or_else(unclosed)? + 2)
            }
            '0'..='9' => (Class::Code, number(rest)),
            c if is_word(c) => (Class::Code, name(rest)),
            c if is_symbol(c) => match &rest[..run(rest, is_symbol)] {
                dashes if dashes.len() > 1 && dashes.bytes().all(|byte| byte == b'-') => {
                    let line = &rest[..rest.find(self.line_end).unwrap_or(rest.len())];
                    (Class::Comment, line.trim_end_matches('\r').len())
                }
                operator => (Class::Code, operator.len()),
            },
            c => (Class::Code, c.len_utf8()),
        };
        Ok((class, at + length))
    }

    fn starts_quasi_quotation(&self, rest: &str) -> bool {
        self.extensions.has("QuasiQuotes")
            && quoter(rest).is_some_and(|quoter| !self.is_template_quoter(quoter))
    }

    fn is_template_quoter(&self, quoter: &str) -> bool {
        matches!(quoter, "d" | "e" | "p" | "t") && self.extensions.template_haskell()
    }

    /// A byte of `token` to show the parser differently, and how.
    fn disguise(&self, at: usize, token: &str) -> Option<(usize, u8)> {
        let after = &self.code[at + token.len()..];
        let off = |names: &[&str]| !self.extensions.any(names);
        let is_plain_operator = match token {
            "$" | "$$" => !self.extensions.template_haskell(),
            "?" => off(&["ImplicitParams"]),
            "%" => off(&["LinearTypes"]),
            _ if token.starts_with('#') => off(&[
                "MagicHash",
                "OverloadedLabels",
                "UnboxedTuples",
                "UnboxedSums",
            ]),
            "!" => self.code[..at].ends_with(|c| is_word(c) || c == ')' || c == ']'),
            // The grammar would insist on a pattern, where this is a hole.
            "_" => return Some((at, b'x')),
            "." => after.starts_with(is_word) && off(&["OverloadedRecordDot"]),
            "[" => {
                let (head, rest) = after.split_at(run(after, |c| is_word(c) || c == '.'));
                let rest = rest.strip_prefix('|')?;
                let alone = head != "'" && !head.ends_with('.') && !rest.starts_with(is_symbol);
                let is_quotation = head.is_empty() || self.is_template_quoter(head);
                return (!is_quotation)
                    .then_some((at + 1 + head.len(), if alone { b'|' } else { b'+' }));
            }
            _ => false,
        };
        is_plain_operator.then_some((at, b'+'))
    }
}

/// The word after the `#` that starts `line`, or nothing.
pub fn directive_name(line: &str) -> &str {
    let rest = line.strip_prefix('#').unwrap_or_default();
    let rest = rest.trim_start_matches([' ', '\t']);
    &rest[..run(rest, is_word)]
}

/// The lines of the directive, if one starts at `start`.
pub fn directive(text: &str, mut start: usize, line_end: char) -> Option<Vec<Span>> {
    let name = directive_name(&text[start..]);
    let mut lines = DIRECTIVES.contains(&name).then(Vec::new)?;
    for line in text[start..].split_inclusive(line_end) {
        let content = line.trim_end_matches(['\n', '\r']);
        lines.push(Span::new(start, start + content.len()));
        start += line.len();
        if !content.ends_with('\\') {
            break;
        }
    }
    Some(lines)
}

/// The length of the prefix whose characters all satisfy `holds`.
pub fn run(text: &str, holds: impl Fn(char) -> bool) -> usize {
    text.find(|c| !holds(c)).unwrap_or(text.len())
}

/// The length of a name, with any qualifier.
fn name(text: &str) -> usize {
    let mut start = 0;
    loop {
        let end = start + run(&text[start..], is_word);
        match text[end..].strip_prefix('.') {
            Some(rest) if text[start..].starts_with(char::is_uppercase) => {
                if !rest.starts_with(is_word) {
                    return end + 1 + run(rest, is_symbol);
                }
                start = end + 1;
            }
            _ => return end,
        }
    }
}

/// The variable that `text` starts with, if a `|` follows it directly.
fn quoter(text: &str) -> Option<&str> {
    let (quoter, rest) = text.split_at(name(text));
    let last = quoter.rsplit('.').next()?;
    let is_variable = last.starts_with(|c: char| c.is_lowercase() || c == '_');
    (is_variable && rest.starts_with('|')).then_some(quoter)
}

fn number(text: &str) -> usize {
    let digits = |text| run(text, |c| c.is_ascii_alphanumeric() || c == '_');
    let whole = digits(text);
    match text.as_bytes()[whole..] {
        [b'.', b'0'..=b'9', ..] => whole + 1 + digits(&text[whole + 1..]),
        _ => whole,
    }
}

fn block_comment(text: &str) -> Option<usize> {
    let (mut at, mut depth) = (0, 0_usize);
    loop {
        match text.as_bytes().get(at..at + 2)? {
            b"{-" => (at, depth) = (at + 2, depth + 1),
            b"-}" if depth == 1 => return Some(at + 2),
            b"-}" => (at, depth) = (at + 2, depth - 1),
            _ => at += 1,
        }
    }
}

/// The length of a string. One that is not closed ends with its line, for the parser to reject.
fn string(text: &str, line_end: char) -> usize {
    let mut chars = text.char_indices().skip(1).peekable();
    while let Some((at, c)) = chars.next() {
        match c {
            '"' => return at + 1,
            '\\' => match chars.next() {
                Some((_, '^')) => _ = chars.next_if(|&(_, c)| c == '\\'),
                Some((_, c)) if c.is_whitespace() => {
                    while chars.next_if(|(_, c)| c.is_whitespace()).is_some() {}
                    if chars.next_if(|&(_, c)| c == '\\').is_none() {
                        return at + 1;
                    }
                }
                _ => {}
            },
            c if c == line_end => return at,
            _ => {}
        }
    }
    text.len()
}

/// The length of a character literal, unless the quote is a Template Haskell or promotion tick.
fn character(text: &str) -> Option<usize> {
    let mut chars = text.char_indices().skip(1);
    let to_quote = match chars.next()?.1 {
        '\\' => "1114111".len() + 1,
        '\'' | '\n' | '\r' => return None,
        _ => return chars.next().filter(|it| it.1 == '\'').map(|it| it.0 + 1),
    };
    let closing = chars.skip(1).take(to_quote).find(|it| it.1 == '\'');
    closing.map(|(at, _)| at + 1)
}
