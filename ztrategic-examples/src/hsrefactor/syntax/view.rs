//! What the parser is shown: the tokens at their columns, and otherwise only spaces and LF.

use super::lexed::{Class, Lexed, is_symbol, is_word};
use super::span::{Span, column_after};

/// The text for the parser, and the way back from it to the source.
pub struct View {
    pub text: String,
    /// For each byte of `text`, its offset in the source.
    origin: Vec<usize>,
}

impl View {
    pub fn new(source: &Lexed<'_>, span: Span) -> Self {
        let capacity = span.range().len() + 1;
        let mut view = Self {
            text: String::with_capacity(capacity),
            origin: Vec::with_capacity(capacity),
        };
        // The columns of the source and of the view.
        let (mut column, mut shown) = (source.column(span.start), 0);
        let mut spaced = false;
        let mut chars = source.slice(span).char_indices();
        while let Some((offset, c)) = chars.next() {
            let at = span.start + offset;
            let class = source.classes[at];
            if c == source.line_end {
                view.push('\n', at);
                (column, shown, spaced) = (0, 0, false);
                continue;
            }
            let is_shown = class.is_token() && class != Class::HIDDEN;
            if is_shown && !matches!(c, '\t' | '\r') {
                // A space before `|` puts the view ahead. It catches up by writing `<-` as one
                // character, or by leaving out a space that separates nothing.
                let separates = spaced && shown > 0 && !view.text.ends_with([']', ',']);
                let would_fuse = match class {
                    Class::Disguised(b'\\') => view.text.ends_with(is_symbol),
                    Class::Disguised(b'x') => c == '{' && view.text.ends_with(is_word),
                    _ => class == Class::Disguised(b'|'),
                };
                let least = usize::from(separates || would_fuse);
                let spaces = column.saturating_sub(shown).max(least);
                (0..spaces).for_each(|_| view.push(' ', at));
                shown += spaces + 1;
                match class {
                    Class::Disguised(other) => view.push(other.into(), at),
                    Class::Code if shown > column + 1 && is_arrow(source.text, at) => {
                        view.push('←', at);
                        chars.next();
                        column += 1;
                    }
                    _ => view.push(c, at),
                }
            }
            spaced = !is_shown;
            if c != '\r' {
                column = column_after(column, c);
            }
        }
        view.push('\n', span.end);
        view
    }

    fn push(&mut self, c: char, at: usize) {
        self.text.push(c);
        self.origin.resize(self.text.len(), at);
    }

    pub fn offset(&self, at: usize) -> usize {
        self.origin[at.min(self.origin.len() - 1)]
    }

    /// The source of a range without its blanks, unless that leaves nothing.
    pub fn span(&self, source: &str, start: usize, end: usize) -> Option<Span> {
        let shown = |&at: &usize| !matches!(self.text.as_bytes()[at], b' ' | b'\n');
        let first = self.origin[(start..end).find(shown)?];
        let last = self.origin[(start..end).rfind(shown)?];
        Some(Span::new(
            first,
            last + source[last..].chars().next()?.len_utf8(),
        ))
    }
}

fn is_arrow(text: &str, at: usize) -> bool {
    let after = text[at..].strip_prefix("<-");
    after.is_some_and(|after| !after.starts_with(is_symbol)) && !text[..at].ends_with(is_symbol)
}
