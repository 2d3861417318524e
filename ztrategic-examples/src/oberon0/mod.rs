//! A compiler for Oberon-0, the language of the LDTA 2011 Tool Challenge.
//!
//! The parser and the printers recurse. For a program near the nesting limits, call these functions
//! on a large stack, as [`cli::run_on`](crate::cli::run_on) does.
//!
#![doc = include_str!("reference.md")]

mod builder;
mod c;
mod check;
mod constants;
mod desugar;
mod diagnostic;
mod dialects;
mod document;
mod layout;
mod lexer;
mod lift;
pub mod lsp;
mod names;
pub mod native;
mod navigation;
mod order;
mod parser;
mod printer;
mod syntax_error;
mod tokens;
pub mod tree;
mod types;

use ztrategic::prelude::*;

pub use builder::{MAX_EXPRESSION_DEPTH, MAX_NESTING};
pub use c::MAX_TYPE_BYTES;
pub use diagnostic::{Diagnostic, report};
pub use document::Document;
pub use parser::parse;

use crate::cli::Lines;
use tree::Module;

/// A result, or the errors in the program, in source order.
pub type Checked<T> = Result<T, Vec<Diagnostic>>;

/// Checks the syntax, the names and the types of a program, and returns its tree.
///
/// # Errors
/// Its first syntax error, or all its other errors.
pub fn check(text: &str) -> Checked<Module> {
    let module = parse(text).map_err(|error| vec![error])?;
    none(check::errors_by_parts(&module))?;
    Ok(module)
}

/// Lays a program out, with its comments.
///
/// # Errors
/// Its first syntax error.
pub fn format(text: &str) -> Checked<String> {
    let module = parse(text).map_err(|error| vec![error])?;
    Ok(printer::print(&module, text))
}

/// An equivalent program without `FOR` and `CASE`.
///
/// # Errors
/// Those of [`check`].
pub fn desugar(text: &str) -> Checked<String> {
    Ok(printer::print(&desugared(&check(text)?), ""))
}

/// An equivalent program in C99.
///
/// # Errors
/// Those of [`check`], or types larger than [`MAX_TYPE_BYTES`].
pub fn to_c(text: &str) -> Checked<String> {
    let module = desugared(&check(text)?);
    let module = lift::lift(module);
    Cursor::scope(&module, |z| {
        debug_assert_eq!(check::errors(z), []);
        none(c::oversized(z))?;
        Ok(c::translate(z, &Lines::new(text)))
    })
}

/// The desugared module, checked in its turn. An error in it is the compiler's, not the user's.
///
/// Each phase takes a bare tree, so that the attribute values of only one are in memory at a time.
fn desugared(module: &Module) -> Module {
    Cursor::scope(module, |z| {
        let desugared = desugar::desugared(z);
        assert_eq!(check::errors(desugared), [], "desugaring broke the program");
        desugared.get().cloned().expect("the attribute is a module")
    })
}

fn none(errors: Vec<Diagnostic>) -> Checked<()> {
    if errors.is_empty() {
        Ok(())
    } else {
        Err(errors)
    }
}
