//! The type that a description becomes, and its impls.

use std::collections::HashSet;

use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::{Generics, Type, parse_quote};

use super::input::{Entry, Input, Mark};
use super::skipping::Entries;
use crate::derive::input::{self as definition, Foreign};
use crate::derive::{bounds, opaque, shape};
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
    let entries = Entries::new(&input.entries);
    let skipping = |ty: &Type| entries.skipping(ty);
    let containers = input.entries.iter().flat_map(|entry| &entry.container);
    let elements: HashSet<_> = containers
        .filter_map(|container| last_name(&container.item))
        .collect();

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
            skipping: &skipping,
            is_inexact: &is_inexact,
            first_leaf,
        };
        let mut definition = definition::Input::read(&entry.definition, Some(&foreign), errors);
        definition.is_inexact = entry.is_inexact;
        definition.is_element = elements.contains(&entry.definition.ident);
        definition.listed = &entries.names;
        if let Some(container) = &entry.container {
            definition.ty = container.path.to_token_stream();
        }
        first_leaf += definition.leaf_count();
        definitions.push((definition, entry));
    }
    let mut seen = HashSet::new();
    let mut projections = Vec::from_iter(
        definitions
            .iter()
            .flat_map(|(definition, _)| bounds::projections(definition)),
    );
    projections.retain(|(bounds, rest)| seen.insert((bounds.clone(), text(rest))));

    let each = definitions.iter().map(
        |(
            definition,
            Entry {
                mark, container, ..
            },
        )| {
            let (name, ty) = (&input.name, &definition.ty);
            let mut generics =
                bounds::generics_with(definition, if mark.is_none() { &projections } else { &[] });
            if *mark == Some(Mark::Skip) {
                // With the binder, it is no error that this does not hold.
                let predicates = &mut generics.make_where_clause().predicates;
                predicates.push(parse_quote!(for<'__any> #ty: ::core::clone::Clone));
            }
            let (adaptor, shape) = match mark {
                None if let Some(container) = container => {
                    container.bound(&mut generics);
                    (quote!(#name), container.expand(name, definition, &generics))
                }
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
        },
    );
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

fn last_name(ty: &Type) -> Option<&Ident> {
    match bare(ty) {
        Type::Path(ty) => Some(&ty.path.segments.last()?.ident),
        _ => None,
    }
}

/// Whether one of the `names` is among the tokens.
fn names_any(tokens: TokenStream, names: &HashSet<Ident>) -> bool {
    tokens.into_iter().any(|token| match token {
        TokenTree::Ident(name) => names.contains(&name),
        TokenTree::Group(group) => names_any(group.stream(), names),
        TokenTree::Punct(_) | TokenTree::Literal(_) => false,
    })
}
