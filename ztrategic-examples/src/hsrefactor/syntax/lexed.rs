//! A source text in which each byte is known to be code, comment, prose or directive.

use super::disguises;
use super::extensions::Extensions;
use super::lexer::{Lexer, directive, run};
use super::span::{Span, Unreadable, column_after};

pub use super::lexer::{Class, directive_name, is_symbol, is_word};

/// How a text begins.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// Code throughout.
    Plain,
    /// Literate, outside `\begin{code}`.
    Prose,
    /// Literate, inside `\begin{code}`.
    CodeBlock,
}

/// A text with the class of each byte, and its comments and directives in order.
#[derive(Debug)]
pub struct Lexed<'a> {
    pub text: &'a str,
    pub style: Style,
    pub classes: Vec<Class>,
    pub comments: Vec<Span>,
    pub directives: Vec<Span>,
    pub extensions: Extensions,
    /// LF, or CR in a file that has no LF.
    pub line_end: char,
    /// A comment that is never closed. Nothing after it is code.
    pub flaw: Option<Unreadable>,
}

impl<'a> Lexed<'a> {
    pub fn new(text: &'a str, style: Style, extensions: Extensions) -> Self {
        let mut lexed = Self::classify(text, style, extensions.clone(), false);
        if lexed.extensions.has("CPP") {
            lexed = Self::classify(text, style, extensions, true);
        }
        disguises::apply(&mut lexed);
        lexed
    }

    /// A directive between tokens is always taken for one, since no Haskell looks like it. Only in
    /// a text that is `preprocessed` can one be inside a comment or a quasi-quotation.
    fn classify(text: &'a str, style: Style, extensions: Extensions, preprocessed: bool) -> Self {
        let mut lexed = Self {
            text,
            style,
            classes: vec![Class::Space; text.len()],
            comments: Vec::new(),
            directives: Vec::new(),
            extensions,
            line_end: if text.contains('\n') { '\n' } else { '\r' },
            flaw: None,
        };
        let code = lexed.classify_lines(preprocessed);
        let lexer = Lexer {
            code: &code,
            line_end: lexed.line_end,
            classes: &mut lexed.classes,
            comments: &mut lexed.comments,
            directives: &mut lexed.directives,
            extensions: &mut lexed.extensions,
        };
        lexed.flaw = lexer.run().err();
        lexed.directives.sort_unstable();
        lexed
    }

    /// Marks prose, tracks and directives, and returns the text with those blanked.
    fn classify_lines(&mut self, preprocessed: bool) -> String {
        let mut code = String::with_capacity(self.text.len());
        let (mut style, mut directive_end) = (self.style, 0);
        for line in self.text.split_inclusive(self.line_end) {
            let start = code.len();
            let content = line.trim_end_matches(['\n', '\r']);
            if start >= directive_end
                && (preprocessed || style == Style::Prose)
                && let Some(lines) = directive(self.text, start, self.line_end)
            {
                self.directives.push(lines[0]);
                directive_end = lines[lines.len() - 1].end;
            }
            let (class, length) = match style {
                _ if start < directive_end => (Class::Directive, content.len()),
                _ if content.starts_with("#!") => (Class::Prose, content.len()),
                Style::Prose if content.starts_with('>') => (Class::Track, 1),
                Style::Prose => {
                    if content.trim_start().starts_with("\\begin{code}") {
                        style = Style::CodeBlock;
                    }
                    (Class::Prose, content.len())
                }
                Style::CodeBlock if content.starts_with("\\end{code}") => {
                    style = Style::Prose;
                    (Class::Prose, content.len())
                }
                _ => (Class::Space, 0),
            };
            self.classes[start..start + length].fill(class);
            code.extend(std::iter::repeat_n(' ', length));
            code.push_str(&line[length..]);
        }
        code
    }

    pub fn slice(&self, span: Span) -> &'a str {
        &self.text[span.range()]
    }

    /// The first byte of a token in `span`.
    pub fn first_token(&self, span: Span) -> Option<usize> {
        span.range().find(|&at| self.classes[at].is_token())
    }

    /// The end of the last token in `span`.
    pub fn last_token_end(&self, span: Span) -> Option<usize> {
        let last = span.range().rfind(|&at| self.classes[at].is_token());
        last.map(|at| at + 1)
    }

    pub fn line_start(&self, offset: usize) -> usize {
        let previous = self.text[..offset].rfind(self.line_end);
        previous.map_or(0, |at| at + 1)
    }

    /// The column that the layout rule sees, counted from 0.
    pub fn column(&self, offset: usize) -> usize {
        let before = &self.text[self.line_start(offset)..offset];
        before.chars().fold(0, column_after)
    }

    /// The comments that start in `span`.
    pub fn comments_in(&self, span: Span) -> &[Span] {
        starting_in(&self.comments, span)
    }

    pub fn directives_in(&self, span: Span) -> &[Span] {
        starting_in(&self.directives, span)
    }

    /// The words, operators and punctuation of `span`, with their offsets. Qualified names and
    /// fractions come in pieces.
    pub fn words(&self, span: Span) -> impl Iterator<Item = (usize, &'a str)> {
        let mut at = span.start;
        std::iter::from_fn(move || {
            let is_code =
                |&at: &usize| matches!(self.classes[at], Class::Code | Class::Disguised(_));
            let start = (at..span.end).find(is_code)?;
            let rest = &self.text[start..span.end];
            at = start
                + match rest.chars().next()? {
                    c if is_word(c) => run(rest, is_word),
                    c if is_symbol(c) => run(rest, is_symbol),
                    c => c.len_utf8(),
                };
            Some((start, &self.text[start..at]))
        })
    }

    /// The first `#include`.
    pub fn include(&self) -> Option<Span> {
        let mut directives = self.directives.iter().copied();
        directives.find(|&line| directive_name(self.slice(line)) == "include")
    }

    /// The names that `#define` gives a meaning.
    pub fn macros(&self) -> impl Iterator<Item = &'a str> {
        self.directives.iter().filter_map(|&line| {
            let rest = self.slice(line)[1..].trim_start().strip_prefix("define")?;
            let rest = rest.trim_start();
            Some(&rest[..run(rest, is_word)])
        })
    }
}

fn starting_in(sorted: &[Span], span: Span) -> &[Span] {
    let from = |offset| sorted.partition_point(|it| it.start < offset);
    &sorted[from(span.start)..from(span.end.max(span.start))]
}
