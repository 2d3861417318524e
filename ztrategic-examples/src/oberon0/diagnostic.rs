//! Errors in a program, and how they are shown.

use std::io::{self, Write};
use std::ops::Range;

use codespan_reporting::diagnostic as codespan;
use codespan_reporting::files::{Error, Files};
use codespan_reporting::term;

use super::tree::Span;
use crate::cli::{Lines, Position};

/// Of a long line, so many characters are shown on each side of an error's start. Otherwise many
/// errors on one line would take quadratic space.
const CONTEXT: usize = 100;

/// An error in a program.
#[derive(Clone, Debug, PartialEq)]
pub struct Diagnostic {
    /// Where it is.
    pub span: Span,
    /// What is wrong.
    pub message: String,
}

impl Diagnostic {
    pub(super) fn new(span: Span, message: String) -> Self {
        Self { span, message }
    }
}

/// Writes each error with its place, as `name:LINE:COL`, and its line of `text` with a marker.
///
/// # Errors
/// Writing failed.
pub fn report(
    name: &str,
    text: &str,
    errors: &[Diagnostic],
    out: &mut dyn Write,
) -> io::Result<()> {
    let (lines, config) = (Lines::new(text), term::Config::default());
    for Diagnostic { span, message } in errors {
        let (line, marked) = excerpt(text, *span);
        let position = lines.position(span.range().start);
        let file = Excerpt {
            name,
            line,
            position,
        };
        let diagnostic = codespan::Diagnostic::error()
            .with_message(message)
            .with_label(codespan::Label::primary((), marked));
        let shown =
            term::emit_into_string(&config, &file, &diagnostic).map_err(io::Error::other)?;
        out.write_all(shown.as_bytes())?;
    }
    Ok(())
}

/// The line on which `span` starts, fit for a terminal, and the part of it that `span` covers.
fn excerpt(text: &str, span: Span) -> (String, Range<usize>) {
    fn near(side: impl Iterator<Item = char>) -> Vec<char> {
        let line = side.take_while(|c| !matches!(c, '\r' | '\n'));
        let shown = line
            .take(CONTEXT + 1)
            .enumerate()
            .map(|(index, c)| match c {
                _ if index == CONTEXT => '…',
                _ if c.is_control() && c != '\t' => char::REPLACEMENT_CHARACTER,
                _ => c,
            });
        shown.collect()
    }
    let Range { start, end } = span.range();
    let before = near(text[..start].chars().rev());
    let before: String = before.into_iter().rev().collect();
    let after = near(text[start..].chars());
    let covered = text[start..end].chars().zip(&after);
    let width: usize = covered.map(|(_, shown)| shown.len_utf8()).sum();
    let marked = before.len()..before.len() + width;
    (before + &String::from_iter(after), marked)
}

/// A file of one line that knows its place in the real file.
struct Excerpt<'a> {
    name: &'a str,
    line: String,
    position: Position,
}

impl<'a> Files<'a> for Excerpt<'_> {
    type FileId = ();
    type Name = &'a str;
    type Source = &'a str;

    fn name(&'a self, (): ()) -> Result<&'a str, Error> {
        Ok(self.name)
    }

    fn source(&'a self, (): ()) -> Result<&'a str, Error> {
        Ok(&self.line)
    }

    fn line_index(&'a self, (): (), _: usize) -> Result<usize, Error> {
        Ok(0)
    }

    fn line_range(&'a self, (): (), _: usize) -> Result<Range<usize>, Error> {
        Ok(0..self.line.len())
    }

    fn line_number(&'a self, (): (), _: usize) -> Result<usize, Error> {
        Ok(self.position.line)
    }

    fn column_number(&'a self, (): (), _: usize, _: usize) -> Result<usize, Error> {
        Ok(self.position.column)
    }
}
