//! Collecting the errors that the analyses find.

use ztrategic::prelude::*;

use super::diagnostic::Diagnostic;
use super::tree::*;
use super::{constants, names, types};

/// Every name and type error below `z`, in source order.
pub fn errors(z: Cursor) -> Vec<Diagnostic> {
    let step = tu::mono_z(by::<Def>(&[names::error]))
        .adhoc_z(by::<Use>(&[names::error, types::error]))
        .adhoc_z(by::<Ident>(&[names::error, types::error]))
        .adhoc_z(by::<Exp>(&[constants::error, types::error]))
        .adhoc_z(by::<Decl>(&[types::error]));
    let mut errors: Vec<_> = tu::full_bu(step).collect(z);
    errors.sort_by_key(|error| error.span.0);
    errors
}

/// The rule that gives the first error that `analyses` find at a `T`.
fn by<T>(analyses: &[fn(Cursor) -> Option<String>]) -> impl Fn(&T, Cursor) -> Option<Diagnostic> {
    |_, z| {
        let message = analyses.iter().find_map(|error| error(z))?;
        Some(Diagnostic::new(span(z), message))
    }
}
