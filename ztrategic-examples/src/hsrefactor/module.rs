//! Reads a module: parses each declaration, and gathers what the top level defines.

use std::collections::HashSet;

use super::syntax::cst::{Detail, Node, Parser};
use super::syntax::lexed::Lexed;
use super::syntax::restriction::Definitions;
use super::syntax::results::Results;
use super::syntax::span::{Span, Unreadable};
use super::syntax::split::split;
use super::syntax::summary::Summary;

/// What became of a piece of a module.
pub enum Reading<'a> {
    Parsed(Node<'a>),
    /// The preprocessor decides what it says.
    Preprocessed(&'static str),
    Broken(Unreadable),
}

/// Parses each piece of `source`, and returns the summary of all. `visit` is shown the pieces that
/// are `wanted` or broken.
///
/// # Errors
/// The header does not parse, so it is not known where the declarations start.
pub fn read(
    source: &Lexed<'_>,
    parser: &mut Parser,
    wanted: impl Fn(Span) -> bool,
    mut visit: impl FnMut(Span, Reading<'_>),
) -> Result<Summary, Unreadable> {
    let (header, pieces) = split(source);
    let (mut summary, mut results) = (Summary::default(), Results::default());
    let mut definitions = Definitions::default();
    if let Some(header) = header {
        match parser.parse(source, header, Detail::Heads) {
            Ok(tree) => summary.add(tree.root(), false),
            // The branches of a conditional export list need not parse when they are run together.
            Err(_) if !source.directives_in(header).is_empty() => {}
            Err(error) => return Err(error),
        }
    }
    let macros: HashSet<_> = source.macros().collect();
    for name in &macros {
        summary.define_unknown(name);
    }
    for piece in pieces {
        let (span, wanted) = (piece.span, wanted(piece.span));
        let reading = if !source.directives_in(span).is_empty() {
            Err(Reading::Preprocessed("a preprocessor directive"))
        } else if !macros.is_empty() && source.words(span).any(|it| macros.contains(it.1)) {
            Err(Reading::Preprocessed("a macro"))
        } else {
            let parsed = parser.parse(
                source,
                span,
                if wanted { Detail::Whole } else { Detail::Heads },
            );
            let parsed =
                parsed.and_then(|tree| declarations_only(source, tree.root()).map(|()| tree));
            parsed.map_err(Reading::Broken)
        };
        match reading {
            Ok(tree) => {
                summary.add(tree.root(), piece.conditional);
                results.add(source, tree.root());
                definitions.add(tree.root());
                if wanted {
                    visit(span, Reading::Parsed(tree.root()));
                }
            }
            Err(reading) => {
                summary.add_unread(source, span);
                if wanted || matches!(reading, Reading::Broken(_)) {
                    visit(span, reading);
                }
            }
        }
    }
    summary.open = results.open(source);
    summary.exposed = definitions.exposed(source, |name| results.is_signed(name));
    Ok(summary)
}

/// The grammar takes any expression for a declaration, as only Template Haskell does.
fn declarations_only(source: &Lexed<'_>, root: Node<'_>) -> Result<(), Unreadable> {
    let mut declarations = root.fields("declarations").flat_map(Node::children);
    match declarations.find(|it| it.kind() == "top_splice") {
        Some(naked) if !source.extensions.any(&["TemplateHaskell", "QuasiQuotes"]) => {
            Err(Unreadable::new(
                naked.span().start,
                "this is an expression, not a declaration",
            ))
        }
        _ => Ok(()),
    }
}
