//! Collecting the errors that the analyses find.

use ztrategic::prelude::*;

use super::diagnostic::Diagnostic;
use super::tree::span;
use super::{constants, names, types};

/// Every name and type error below `z`, in source order.
pub fn errors(z: Cursor) -> Vec<Diagnostic> {
    let mut errors: Vec<_> = tu::full_bu(tu::attribute(error)).collect(z);
    errors.sort_by_key(|error| error.span.0);
    errors
}

fn error(z: Cursor) -> Option<Diagnostic> {
    let analyses = [names::error, constants::error, types::error];
    let message = analyses.iter().find_map(|error| error(z))?;
    Some(Diagnostic::new(span(z), message))
}
