//! Collecting the errors that the analyses find.

use ztrategic::prelude::*;

use super::diagnostic::Diagnostic;
use super::tree::*;
use super::{constants, names, types};

/// The most parts that a module is checked in.
const PARTS: usize = 8;

/// The first error that the analyses find at a node.
fn error(z: Cursor) -> Option<String> {
    if z.is::<Exp>() {
        constants::error(z).or_else(|| types::expression_error(z))
    } else if z.is::<Decl>() {
        types::declaration_error(z)
    } else if z.is::<Def>() {
        names::error(z)
    } else {
        names::error(z).or_else(|| types::identifier_error(z))
    }
}

/// Every name and type error below `z`, in source order.
pub fn errors(z: Cursor) -> Vec<Diagnostic> {
    fn at<T>(_: &T, z: Cursor) -> Option<Diagnostic> {
        error(z).map(|message| Diagnostic::new(span(z), message))
    }
    let step = tu::mono_z(at::<Def>).adhoc_z(at::<Use>);
    let step = step.adhoc_z(at::<Ident>).adhoc_z(at::<Exp>);
    sorted(tu::full_bu(step.adhoc_z(at::<Decl>)).collect(z))
}

/// The [`errors`] of a module, with the attribute values of only a part of it in memory at a time.
pub fn errors_by_parts(module @ Module(_, Block(decls, body, _)): &Module) -> Vec<Diagnostic> {
    // Each part starts with the constants, types and variables. Taken in order, a long chain of
    // them needs no deep recursion. Where they are many, the parts are few.
    let shared = decls.partition_point(|decl| !matches!(decl, Decl::Proc(..)));
    let rest = decls.len() - shared + body.len() + 1;
    let size = rest.div_ceil(PARTS).max(PARTS * shared);
    let part = |start: usize| {
        Cursor::scope(module, |z| {
            let [decls, body, end] = [0, 1, 2].map(|at| z.descend([1, at]).expect("a block"));
            let mut items = decls.children().chain(body.children()).chain([end]);
            let mut found = Vec::from_iter(items.by_ref().take(shared).flat_map(errors));
            found.retain(|_| start == 0);
            found.extend(items.skip(start).take(size).flat_map(errors));
            found
        })
    };
    sorted((0..rest).step_by(size).flat_map(part).collect())
}

attr! {
    /// The nodes in error, at the root. It holds no spans, so it stays cached while they move.
    collection fn faults(z) -> Vec<(NodeId, String)> {
        _: Def if let Some(message) = error(z) => vec![(z.id(), message)] for z.root(),
        _: Use if let Some(message) = error(z) => vec![(z.id(), message)] for z.root(),
        _: Ident if let Some(message) = error(z) => vec![(z.id(), message)] for z.root(),
        _: Exp if let Some(message) = error(z) => vec![(z.id(), message)] for z.root(),
        _: Decl if let Some(message) = error(z) => vec![(z.id(), message)] for z.root(),
    }
}

/// The [`errors`] of a module in a zipper. After an update, only the nodes that it may have
/// affected are looked at again.
pub fn cached_errors(root: Cursor) -> Vec<Diagnostic> {
    let located = |(id, message)| Some(Diagnostic::new(span(root.resolve(id)?), message));
    // Backwards, so that of two errors that start together the inner one is first.
    sorted(faults(root).into_iter().rev().filter_map(located).collect())
}

fn sorted(mut errors: Vec<Diagnostic>) -> Vec<Diagnostic> {
    errors.sort_by_key(|error| error.span.0);
    errors
}
