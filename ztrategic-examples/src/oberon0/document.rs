//! A program that is being edited.

use ztrategic::Stats;
use ztrategic::prelude::*;

use super::check::cached_errors;
use super::diagnostic::Diagnostic;
use super::names::Edited;
use super::navigation::{definition, node_at, references, summary};
use super::tree::{Module, Span, span};

/// A program that is being edited, with what is known about it. Offsets count bytes.
///
/// While its text does not parse, it has that error and no other answer. The last tree is kept, so
/// the next one is compared with that.
#[derive(Debug, Default)]
pub struct Document {
    zipper: Option<Zipper<Module>>,
    syntax_error: Option<Diagnostic>,
}

impl Document {
    /// Takes in what [`parse`](super::parse) has made of a new text.
    pub fn update(&mut self, parsed: Result<Module, Diagnostic>) {
        self.syntax_error = None;
        match (parsed, &mut self.zipper) {
            (Ok(module), Some(zipper)) => drop(zipper.update(module)),
            (Ok(module), None) => self.zipper.insert(Zipper::new(module)).set_input(Edited),
            (Err(error), _) => self.syntax_error = Some(error),
        }
    }

    /// The errors that [`check`](fn@super::check) finds in the text.
    pub fn errors(&self) -> Vec<Diagnostic> {
        let syntax_error = || Vec::from_iter(self.syntax_error.clone());
        self.root().map_or_else(syntax_error, cached_errors)
    }

    /// The identifier at `offset` and its declaration, or the expression and its type and value.
    pub fn hover(&self, offset: usize) -> Option<(Span, String)> {
        let node = node_at(self.root()?, offset)?;
        summary(node).map(|summary| (span(node), summary))
    }

    /// Where the identifier at `offset` is declared. A predeclared one has no such place.
    pub fn definition(&self, offset: usize) -> Option<Span> {
        place(definition(node_at(self.root()?, offset)?)?)
    }

    /// Every place that names what the identifier at `offset` does, in source order.
    pub fn references(&self, offset: usize, with_definition: bool) -> Option<Vec<Span>> {
        let def = definition(node_at(self.root()?, offset)?)?;
        let all = references(def).into_iter();
        let wanted = all.filter(|&z| with_definition || z != def);
        Some(wanted.filter_map(place).collect())
    }

    /// What the attributes have done so far.
    pub fn stats(&self) -> Stats {
        self.zipper.as_ref().map(Zipper::stats).unwrap_or_default()
    }

    /// The tree, if it is that of the text.
    fn root(&self) -> Option<Cursor<'_>> {
        let current = self.zipper.as_ref().filter(|_| self.syntax_error.is_none());
        current.map(Zipper::cursor)
    }
}

/// Where an identifier is, unless it is not in the text.
fn place(identifier: Cursor) -> Option<Span> {
    let span = *identifier.lexeme()?;
    (span != Span::NONE).then_some(span)
}
