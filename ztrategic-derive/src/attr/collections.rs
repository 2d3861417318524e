//! What only a collection has: its contributions, its survey, and the function that lists its keys.

use proc_macro2::{Span, TokenStream};
use quote::quote;
use syn::ext::IdentExt;
use syn::{Expr, Lifetime, Type};

use super::equations::{heads, scrutinees, when_applies};
use super::expand::{Expansion, owned, owned_type};
use super::input::{Arm, Definition};
use crate::tokens::{local, located_at, text};

impl Expansion<'_> {
    /// The closure that makes the contributions of a node. With `lists_keys`, it contributes their keys.
    pub(super) fn contributions(&self, lists_keys: bool) -> TokenStream {
        let (contributions, arms) = (local("__contributions"), &self.definition.arms);
        let equation = |arm: &Arm| {
            let label = Lifetime::new("'__equation", Span::mixed_site());
            let add = self.contribution(arm, lists_keys);
            let equation = when_applies(arm, (&self.z, false), None, &quote!(#add break #label;));
            quote!(#label: { #equation })
        };
        let (scrutinees, equations) = (scrutinees(arms, &self.z), arms.iter().map(equation));
        self.closure(Some(&contributions), &quote!(#scrutinees #(#equations)*))
    }

    fn contribution(&self, arm: &Arm, lists_keys: bool) -> TokenStream {
        let (contributions, under) = (local("__contributions"), local("__under"));
        let (target, value) = (&arm.target, self.body(&arm.body));
        let (Some((_, ty)), Some(key)) = (self.definition.key(), &arm.key) else {
            return quote!(#contributions.add(#target, #value););
        };
        let owned = owned(&under, ty);
        let add = |target: TokenStream, value: TokenStream| match lists_keys {
            true => quote!(#contributions.add(#target, ::std::vec![#owned]);),
            false => quote!(#contributions.add_under(#target, #owned, #value);),
        };
        // The value is not computed for a list of keys, and its variables still count as used.
        let unused = lists_keys.then(|| quote!(let _ = || #value;));
        let Some(keys) = spread(key, ty) else {
            let add = add(quote!(#target), value.clone());
            return quote!(let #under: #ty = #key; #add #unused);
        };
        let [targets, shared, item] = ["__targets", "__shared", "__item"].map(local);
        let key = match ty {
            Type::Reference(_) => quote!(&#item),
            _ => {
                quote!(<#ty as ::core::clone::Clone>::clone(::core::borrow::Borrow::borrow(&#item)))
            }
        };
        let [each_target, each_value] =
            [&targets, &shared].map(|name| quote!(::core::clone::Clone::clone(&#name)));
        let (add, first) = (
            add(each_target, each_value),
            unused.unwrap_or_else(|| quote!(let #shared = #value;)),
        );
        quote!(let #targets = #target; #first for #item in #keys { let #under: #ty = #key; #add })
    }

    /// The calls on a description that say what is surveyed.
    pub(super) fn survey(&self) -> TokenStream {
        let (z, Definition { options, arms, .. }) = (&self.z, self.definition);
        let (unit, included, heads) = (
            options.within.iter(),
            &options.including,
            heads(arms, false),
        );
        let calls = included.iter().map(|name| {
            let arguments = located_at(quote!((#z)), syn::spanned::Spanned::span(name));
            quote!(|#z| #name #arguments)
        });
        let including = (!included.is_empty()).then(|| quote!(.including(&[#(#calls),*])));
        quote!(#(.within::<#unit>())* #including #heads)
    }

    /// The function that `#[keys(..)]` names. It is a collection of its own, which is surveyed only if it is asked for.
    pub(super) fn keys(&self) -> Option<TokenStream> {
        let Definition {
            options,
            vis,
            cursor,
            generics,
            ..
        } = self.definition;
        let (krate, name, key) = (
            self.krate,
            options.keys.as_ref()?,
            owned_type(&self.definition.key()?.1),
        );
        let (declared, _, clause) = generics.split_for_impl();
        let (names, types): (Vec<_>, Vec<_>) = self
            .definition
            .arguments()
            .map(|(name, ty)| (name, ty))
            .unzip();
        let conditions = options
            .others
            .iter()
            .filter(|other| other.path().is_ident("cfg"));
        let doc = format!(
            "The keys under which the node gets something from `{}`, each once, in tree order.",
            self.definition.name.unraw()
        );
        let body = if self.definition.errors.is_empty() {
            let (stored, title) = (
                types.iter().map(|ty| owned_type(ty)),
                name.unraw().to_string(),
            );
            let ty = quote!(#krate::attribute::Collection<::std::vec::Vec<#key>, (#(#stored,)*)>);
            let (contributions, survey) = (self.contributions(true), self.survey());
            let description = self.describe(
                &ty,
                &quote!(<#ty>::new(#title, #contributions) #survey .cutoff()),
            );
            let arguments = names.iter().zip(&types).map(|(name, ty)| owned(name, ty));
            quote!(#krate::__private::distinct(#description.with(#cursor, (#(#arguments,)*))))
        } else {
            quote!(loop {})
        };
        Some(quote! {
            #(#conditions)* #[doc = #doc] #[must_use] #[inline(never)] #[allow(unused_variables)]
            #vis fn #name #declared(#cursor: #krate::Cursor<'_>, #(#names: #types),*) -> ::std::vec::Vec<#key> #clause { #body }
        })
    }
}

/// The `keys` of `under ..keys`, unless a range is what a key is.
fn spread<'k>(key: &'k Expr, ty: &Type) -> Option<&'k Expr> {
    match key {
        Expr::Range(range) if range.start.is_none() && !text(ty).contains("RangeTo") => {
            range.end.as_deref()
        }
        _ => None,
    }
}
