//! `As::compare`, which `Zipper::update` calls. It is `#[inline]`, so only a crate that calls that compiles it.

use proc_macro2::TokenStream;
use quote::quote;

use super::adaptors;
use super::fields::{Role, Variant};
use super::input::{Input, Kind};
use crate::tokens::{local, text};

pub(super) fn expand(input: &Input<'_>) -> TokenStream {
    let ty = &input.ty;
    let id = quote!(::core::any::TypeId::of::<#ty>);
    let body = match input.kind {
        Kind::Broken => return TokenStream::new(),
        Kind::Sequence { .. } => quote!(__zt::compare_elements(__old, __new, __index, __diff)),
        Kind::Leaf if input.fields().next().is_some() => {
            let (is_exact, may_be_span) = (
                !input.is_inexact,
                !input.is_inexact && !input.is_enum && !is_name(input),
            );
            quote!(__diff.leaf(__index, #id, __zt::Pair(__old, __new).equal(), #is_exact, #may_be_span))
        }
        Kind::Leaf | Kind::Fields => {
            let arms = input.variants.iter().map(|variant| arm(input, variant));
            quote! {
                let __start = __diff.enter();
                let __skipped = match (__old, __new) {
                    #(#arms,)*
                    _ => return __diff.replaced(__index, #id),
                };
                __diff.leave(__index, __start, __skipped)
            }
        }
    };
    quote! {
        #[inline]
        fn compare(
            __old: &#ty, __new: &#ty, __index: ::core::primitive::usize, __diff: &mut __zt::Diff,
        ) -> ::core::primitive::bool { #body }
    }
}

/// Whether a leaf holds a name and nothing else.
fn is_name(input: &Input<'_>) -> bool {
    let mut fields = input.fields().map(|field| text(&field.ty));
    matches!((fields.next(), fields.next()), (Some(only), None) if adaptors::is_name(&only) || adaptors::is_name(&text(input.name)))
}

/// `Shape::HASH` for a type that is a leaf.
pub(super) fn hash(input: &Input<'_>) -> Option<TokenStream> {
    let show =
        is_name(input).then(|| quote!(|__leaf, __f| __zt::Shown::<Self>::of(__leaf).show(__f)));
    adaptors::hash(&quote!(Self), input.is_inexact, show)
}

/// Compares the children of two nodes with this constructor, and gives the skipped fields that differ.
fn arm(input: &Input<'_>, variant: &Variant<'_>) -> TokenStream {
    let (mut members, mut olds, mut news) = (Vec::new(), Vec::new(), Vec::new());
    let (mut children, mut skipped, mut place) = (Vec::new(), Vec::new(), 0_usize);
    for (number, field) in variant.fields.iter().enumerate() {
        let [old, new] = ["old", "new"].map(|side| local(&format!("__{side}{number}")));
        // A field of a packed struct cannot be borrowed.
        let is_compared = field.role != Role::Skip
            || field.has_known_type() && !field.is_inexact && !input.is_packed;
        match field.role {
            Role::Skip if is_compared => {
                skipped.push(quote!(.unless(__zt::Pair(#old, #new).equal(), #place)))
            }
            Role::Skip => skipped.push(quote!(.unless(::core::option::Option::None, #place))),
            Role::Node | Role::Leaf => {
                let (compare, index) = (
                    field.item(&input.zt, quote!(compare)),
                    variant.index(&input.zt, children.len()),
                );
                let mut call = quote!(#compare(#old, #new, #index, __diff));
                if let Some(is_skipped) = field.skipped(&input.zt) {
                    let (adaptor, ty) = (&field.adaptor, &field.ty);
                    let is_same =
                        quote!(!#is_skipped || __diff.is_same::<#adaptor, #ty>(#old, #new));
                    skipped.push(quote!(.unless(::core::option::Option::Some(#is_same), #place)));
                    call = quote!((#is_skipped || #call));
                }
                children.push(call);
            }
        }
        place += usize::from(field.is_closed());
        if is_compared {
            members.push(&field.member);
            olds.push(old);
            news.push(new);
        }
    }
    let children = (!children.is_empty()).then(|| quote!(if !(#(#children)&&*) { return false; }));
    let skipped = match variant.is_open {
        true => quote!(__zt::Skipped::ALL),
        false => quote!(__zt::Skipped::NONE #(#skipped)*),
    };
    let path = &variant.path;
    quote!((#path { #(#members: #olds,)* .. }, #path { #(#members: #news,)* .. }) => { #children #skipped })
}
