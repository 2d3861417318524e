//! A result with the constructor that was matched, which is made by swapping and setting the node's own fields.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::moves::Moved;
use super::piece::{Kind, Piece};
use super::scope::Variable;
use crate::pattern::{Constructor, Pattern, Position};
use crate::tokens::{local, text};

/// A statement that turns `node` into `piece` where it stands and returns, if the types allow. `values` are the
/// locals for the fields of the piece.
pub(super) fn in_place(
    pattern: &Pattern,
    piece: &Piece<'_>,
    (values, moved): (&[TokenStream], &[Moved]),
    node: &Ident,
) -> Option<TokenStream> {
    let Pattern::Constructor(matched) = pattern.unnamed() else {
        return None;
    };
    let targets = targets(matched, piece)?;
    let editor = local("__editor");
    let fields = Vec::from_iter((0..targets.len()).map(|index| local(&format!("__own{index}"))));
    // For each field, the one whose old value it has.
    let mut holds = Vec::from_iter(0..fields.len());
    let (mut swaps, mut sets) = (Vec::new(), Vec::new());
    for (&target, value) in targets.iter().zip(values) {
        let field = &fields[target];
        match moved.iter().find(|part| part.name == text(value)) {
            Some(Moved { place, .. }) => {
                let source = holds.iter().position(|&old| place[..] == [old])?;
                if source != target {
                    holds.swap(source, target);
                    let other = &fields[source];
                    swaps.push(quote!(#field, #other));
                }
            }
            None => sets.push(
                quote!(__zt::Discard(::core::mem::replace(#field, #value)).discard(#editor);),
            ),
        }
    }
    let level = matched.with(fields.iter().map(|name| quote!(ref mut #name)).collect());
    (!moved.is_empty()).then(|| {
        quote! {
            if __zt::Open(&mut *#node).is_plain() {
                let #level = *#node else { __zt::matched() };
                if true #(&& __zt::is_like(#swaps))* {
                    #(__zt::swap_like(#swaps);)*
                    #(#sets)*
                    return;
                }
            }
        }
    })
}

/// For each field of the piece, which one of the pattern it is. There are none unless the two spell the same
/// constructor, and each field is a plain variable or keeps nothing.
fn targets(matched: &Constructor, piece: &Piece<'_>) -> Option<Vec<usize>> {
    let (path, parts, targets) = match &piece.kind {
        Kind::Call(path, parts) if !matched.named => {
            (text(path), parts, (0..parts.len()).collect())
        }
        Kind::Struct(literal, parts) if matched.named => {
            let find = |field: &syn::FieldValue| {
                (matched.fields.iter()).position(
                    |(at, _)| matches!(at, Position::Member(member) if *member == field.member),
                )
            };
            let targets = literal
                .fields
                .iter()
                .map(find)
                .collect::<Option<Vec<_>>>()?;
            (text(&literal.path), parts, targets)
        }
        _ => return None,
    };
    let is_simple = |part: &Piece<'_>| {
        matches!(part.kind, Kind::Kept(Variable { doubt: None, .. })) || part.regions().is_empty()
    };
    let is_whole = matched.rest.is_none() && matched.fields.len() == parts.len();
    (is_whole && path == text(&matched.path) && parts.iter().all(is_simple)).then_some(targets)
}
