//! A compiler for Oberon-0, the language of the LDTA 2011 Tool Challenge.
//!
//! The parser and the printers recurse. For a program near the nesting limits, call these functions
//! on a large stack, as [`cli::run`](crate::cli::run) does.

#![allow(
    clippy::unneeded_wildcard_pattern,
    reason = "in the expansion of `attr!`"
)]

mod c;
mod check;
mod constants;
mod desugar;
mod diagnostic;
mod layout;
mod lexer;
mod lift;
mod names;
pub mod native;
mod parser;
mod printer;
pub mod tree;
mod types;

use ztrategic::prelude::*;

pub use c::MAX_TYPE_BYTES;
pub use diagnostic::{Diagnostic, report};
pub use parser::{MAX_EXPRESSION_DEPTH, MAX_NESTING, parse};

use crate::cli::Lines;

/// A result, or the errors in the program, in source order.
pub type Checked<T> = Result<T, Vec<Diagnostic>>;

/// Checks the syntax, the names and the types of a program.
///
/// # Errors
/// Its first syntax error, or all its other errors.
pub fn check(text: &str) -> Checked<()> {
    correct(decorate(text)?.cursor()).map(drop)
}

/// Lays a program out, with its comments.
///
/// # Errors
/// Its first syntax error.
pub fn format(text: &str) -> Checked<String> {
    Ok(printer::print(decorate(text)?.tree(), text))
}

/// An equivalent program without `FOR` and `CASE`.
///
/// # Errors
/// Those of [`check`].
pub fn desugar(text: &str) -> Checked<String> {
    let module = decorate(text)?;
    let desugared = desugared(correct(module.cursor())?);
    Ok(printer::print(
        desugared.get().expect("a module desugars to one"),
        "",
    ))
}

/// An equivalent program in C99.
///
/// # Errors
/// Those of [`check`], or types larger than [`MAX_TYPE_BYTES`].
pub fn to_c(text: &str) -> Checked<String> {
    let module = decorate(text)?;
    let module = correct(module.cursor())?;
    none(c::oversized(module))?;
    let lifted = lift::lifted(desugared(module));
    debug_assert_eq!(check::errors(lifted), []);
    Ok(c::translate(lifted, &Lines::new(text)))
}

fn decorate(text: &str) -> Checked<Zipper<tree::Module>> {
    parse(text).map(Zipper::new).map_err(|error| vec![error])
}

fn correct(module: Cursor) -> Checked<Cursor> {
    none(check::errors(module)).map(|()| module)
}

/// The desugared module, checked in its turn. An error in it is the compiler's, not the user's.
fn desugared(module: Cursor) -> Cursor {
    correct(desugar::desugared(module)).expect("desugaring keeps a program correct")
}

fn none(errors: Vec<Diagnostic>) -> Checked<()> {
    if errors.is_empty() {
        Ok(())
    } else {
        Err(errors)
    }
}
