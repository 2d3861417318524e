//! The type that a description becomes, and its impls.

use std::collections::HashSet;

use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::{Generics, Type, parse_quote};

use super::input::{Input, Mark};
use crate::derive::input::{self as definition, Foreign};
use crate::derive::{bounds, contents, opaque, shape};
use crate::tokens::{Errors, bare, text};

pub(crate) fn expand(input: &Input) -> TokenStream {
    let Input {
        krate,
        attributes,
        vis,
        name,
        ..
    } = input;
    let mut errors = Errors::default();
    let (impls, lints) = (impls(input, &mut errors), shape::lints());
    let errors = errors.to_tokens();
    quote! {
        #errors

        #(#attributes)*
        #[derive(::core::clone::Clone, ::core::marker::Copy, ::core::fmt::Debug)]
        #vis enum #name {}

        #[allow(dead_code)]
        impl #name {
            /// A borrowed tree, for queries and `Cursor::scope`.
            #[inline]
            #vis fn view<T>(tree: &T) -> &#krate::Described<T, Self> where Self: #krate::Describes<T> {
                #krate::__private::describing::view(tree)
            }

            /// A borrowed tree, for strategies.
            #[inline]
            #vis fn view_mut<T>(tree: &mut T) -> &mut #krate::Described<T, Self> where Self: #krate::Describes<T> {
                #krate::__private::describing::view_mut(tree)
            }

            /// An owned tree, for a `Zipper`.
            #[inline]
            #vis fn tree<T>(tree: T) -> #krate::Described<T, Self> where Self: #krate::Describes<T> {
                #krate::__private::describing::tree(tree)
            }
        }

        #lints
        const _: () = {
            use #krate::__private::{self as __zt, fallbacks::*};

            // A stale description fails in rustc's own words, and rustc adds the name of the macro to them.
            macro_rules! if_the_crate_has_changed_then_write_the_description_again { () => { #impls }; }
            if_the_crate_has_changed_then_write_the_description_again!();
        };
    }
}

fn impls(input: &Input, errors: &mut Errors) -> TokenStream {
    let skipped = input
        .entries
        .iter()
        .filter(|entry| entry.mark == Some(Mark::Skip));
    let skipped: HashSet<_> = skipped.map(|entry| text(&entry.path)).collect();
    let is_skipped = |ty: &Type| holds_only(ty, &skipped);

    let inexact = input.entries.iter().filter(|entry| entry.is_inexact);
    let inexact: HashSet<_> = inexact
        .filter_map(|entry| Some(entry.path.segments.last()?.ident.clone()))
        .collect();
    let is_inexact = |ty: &Type| names_any(ty.to_token_stream(), &inexact);

    // The adaptor of a type that is a leaf everywhere has the number 0.
    let (mut definitions, mut first_leaf) = (Vec::new(), 1);
    for entry in &input.entries {
        let foreign = Foreign {
            description: &input.name,
            path: &entry.path,
            is_skipped: &is_skipped,
            is_inexact: &is_inexact,
            first_leaf,
        };
        let mut definition = definition::Input::read(&entry.definition, Some(&foreign), errors);
        definition.is_inexact = entry.is_inexact;
        first_leaf += definition.leaf_count();
        definitions.push((definition, entry.mark));
    }
    let mut seen = HashSet::new();
    let mut projections = Vec::from_iter(
        definitions
            .iter()
            .flat_map(|(definition, _)| bounds::projections(definition)),
    );
    projections.retain(|(bounds, rest)| seen.insert((bounds.clone(), text(rest))));

    let each = definitions.iter().map(|(definition, mark)| {
        let (name, ty) = (&input.name, &definition.ty);
        let mut generics =
            bounds::generics_with(definition, if mark.is_none() { &projections } else { &[] });
        let (adaptor, shape) = match mark {
            None => (quote!(#name), shape::expand(definition, &generics)),
            Some(Mark::Own) => {
                generics
                    .make_where_clause()
                    .predicates
                    .push(parse_quote!(#ty: __zt::Zippable));
                (quote!(<#ty as __zt::Zippable>::Adaptor), TokenStream::new())
            }
            Some(mark) => (
                quote!(__zt::Leaf<#name, 0>),
                opaque(
                    &generics,
                    name,
                    (ty, 0),
                    *mark == Mark::Skip,
                    definition.is_inexact,
                ),
            ),
        };
        let (parameters, _, clause) = generics.split_for_impl();
        let zippable = (input.implements && matches!(mark, None | Some(Mark::Leaf)))
            .then(|| zippable(&generics, ty, &adaptor));
        quote! {
            #[diagnostic::do_not_recommend]
            impl #parameters __zt::Describes<#ty> for #name #clause {
                type Adaptor = #adaptor;
            }

            #shape
            #zippable
        }
    });
    each.collect()
}

fn zippable(generics: &Generics, ty: &TokenStream, adaptor: &TokenStream) -> TokenStream {
    let (parameters, _, clause) = generics.split_for_impl();
    quote! {
        #[diagnostic::do_not_recommend]
        impl #parameters __zt::Zippable for #ty #clause {
            type Adaptor = #adaptor;
            type Members = ();
            type Reach<__D: __zt::Depth> = __zt::Everything;
        }
    }
}

/// Whether `ty` is one of the `skipped` types, or a standard container of nothing else.
fn holds_only(ty: &Type, skipped: &HashSet<String>) -> bool {
    if let Type::Path(syn::TypePath { path, .. }) = bare(ty) {
        let mut path = path.clone();
        path.segments
            .iter_mut()
            .for_each(|segment| segment.arguments = syn::PathArguments::None);
        if skipped.contains(&text(&path)) {
            return true;
        }
        if !path
            .segments
            .last()
            .is_some_and(|last| bounds::STANDARD.contains(&&*last.ident.to_string()))
        {
            return false;
        }
    }
    let parts = contents(ty);
    !parts.is_empty() && parts.into_iter().all(|part| holds_only(part, skipped))
}

/// Whether one of the `names` is among the tokens.
fn names_any(tokens: TokenStream, names: &HashSet<Ident>) -> bool {
    tokens.into_iter().any(|token| match token {
        TokenTree::Ident(name) => names.contains(&name),
        TokenTree::Group(group) => names_any(group.stream(), names),
        TokenTree::Punct(_) | TokenTree::Literal(_) => false,
    })
}
