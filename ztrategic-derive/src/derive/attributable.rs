//! A type's constructor enum and its typed accessors.

use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote};
use syn::ext::IdentExt;
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::visit::Visit;
use syn::visit_mut::VisitMut;
use syn::{Attribute, DeriveInput, Ident, Token, TypePath, Visibility, parenthesized, parse_quote};

use super::bounds;
use super::fields::{Field, Role, Variant};
use super::input::{Input, Kind};
use super::lifetimes::Statics;
use crate::tokens::{Errors, local, located_at};

/// The types in `grammar(..)`, and where that word stands.
pub(super) struct Listed {
    pub(super) span: Span,
    pub(super) types: Vec<TypePath>,
}

#[derive(Default)]
pub(super) struct Options {
    pub(super) grammar: Option<Listed>,
    pub(super) grammar_name: Option<Ident>,
    constructor_name: Option<Ident>,
}

impl Options {
    pub(super) fn read(input: &DeriveInput, errors: &mut Errors) -> Self {
        struct Misplaced<'e>(&'e mut Errors);

        impl Visit<'_> for Misplaced<'_> {
            fn visit_attribute(&mut self, attribute: &Attribute) {
                if attribute.path().is_ident("attributable") {
                    self.0.at(
                        attribute,
                        "`#[attributable]` has options only for a type; put it above the type",
                    );
                }
            }
        }

        Misplaced(errors).visit_data(&input.data);
        let mut this = Self::default();
        for attribute in input
            .attrs
            .iter()
            .filter(|attribute| attribute.path().is_ident("attributable"))
        {
            errors.keep(attribute.parse_nested_meta(|meta| {
                match meta.path.get_ident().map(Ident::to_string).as_deref() {
                    Some("grammar") => {
                        let list;
                        parenthesized!(list in meta.input);
                        let types = Punctuated::<_, Token![,]>::parse_terminated(&list)?;
                        this.grammar.get_or_insert(Listed { span: meta.path.span(), types: Vec::new() }).types.extend(types);
                    }
                    Some("grammar_name") => this.grammar_name = Some(meta.value()?.parse()?),
                    Some("constructor_name") => this.constructor_name = Some(meta.value()?.parse()?),
                    _ => return Err(meta.error("unknown option; the options are `grammar(..)`, `grammar_name = ..` and `constructor_name = ..`")),
                }
                Ok(())
            }));
        }
        let mut statics = Statics::of(&input.generics).or_elided();
        for ty in this.grammar.iter_mut().flat_map(|listed| &mut listed.types) {
            statics.visit_type_path_mut(ty);
        }
        if let (Some(name), None) = (&this.grammar_name, &this.grammar) {
            errors.at(
                name,
                "this names the enum of a grammar; list the grammar's other types in `grammar(..)`",
            );
        }
        this
    }

    pub(super) fn constructor_name(&self, ty: &Ident) -> Ident {
        self.constructor_name
            .clone()
            .unwrap_or_else(|| default_constructor_name(ty))
    }
}

pub(super) fn default_constructor_name(ty: &Ident) -> Ident {
    format_ident!("{ty}Constructor")
}

/// The attributes of a generated enum of constructors.
pub(super) fn enum_attributes(doc: &str) -> TokenStream {
    quote! {
        #[doc = #doc]
        #[derive(::core::clone::Clone, ::core::marker::Copy, ::core::fmt::Debug, ::core::cmp::PartialEq, ::core::cmp::Eq, ::core::hash::Hash)]
        #[allow(dead_code, non_camel_case_types, private_interfaces, clippy::empty_enums, clippy::enum_variant_names, clippy::upper_case_acronyms, clippy::module_name_repetitions)]
    }
}

pub(super) fn expand(input: &Input<'_>, options: &Options) -> TokenStream {
    let Input {
        name,
        ty,
        vis,
        krate,
        ..
    } = input;
    let constructor = options.constructor_name(name);
    let attributes = enum_attributes(&format!(
        "The constructors of `{}`, without their fields.",
        name.unraw()
    ));
    let variants: Vec<_> = input
        .variants
        .iter()
        .map(|variant| located_at(variant.name, Span::call_site()))
        .collect();
    let docs = input
        .variants
        .iter()
        .map(|variant| format!("`{}`", variant.name.unraw()));
    let family = input.family();

    let (plain_parameters, _, plain_clause) = input.generics.split_for_impl();
    let generics = bounds::generics(input);

    let mut names = std::collections::HashSet::new();
    let accessors = input
        .variants
        .iter()
        .enumerate()
        .filter(|_| input.kind == Kind::Fields);
    let accessors = accessors.filter_map(|(index, variant)| {
        let name = format_ident!("lexeme_{}", snake_case(variant.name));
        names
            .insert(name.clone())
            .then(|| accessor(input, index, variant, &name))
    });

    // This impl does not fail for a field that is not `Zippable`: the other derive reports that.
    let mut closed = generics.clone();
    closed.params.push(parse_quote!(__G));
    for part in input.parts() {
        closed
            .make_where_clause()
            .predicates
            .push(parse_quote!(#krate::__private::Field<#part>: #krate::__private::Listed<__G>));
    }
    let (parameters, _, clause) = generics.split_for_impl();
    let (closed_parameters, _, closed_clause) = closed.split_for_impl();

    quote! {
        #attributes
        #vis enum #constructor { #(#[doc = #docs] #variants,)* }

        #[automatically_derived]
        impl #krate::Constructors for #constructor {
            #[inline]
            fn __of(__production: &#krate::__private::Production) -> ::core::option::Option<Self> {
                const __FAMILY: ::core::primitive::u64 = #family;
                const __ALL: &[#constructor] = &[#(#constructor::#variants),*];
                if __production.family == __FAMILY { __ALL.get(__production.index).copied() } else { ::core::option::Option::None }
            }
        }

        #[automatically_derived]
        #[allow(deprecated)]
        impl #plain_parameters #krate::Attributable for #ty #plain_clause {
            type Constructor = #constructor;
        }

        #[allow(deprecated, unused_qualifications)]
        impl #closed_parameters #krate::__private::Closed<__G> for #ty #closed_clause {}

        #[allow(dead_code, deprecated, private_interfaces, private_bounds, clippy::type_complexity, clippy::type_repetition_in_bounds, clippy::trait_duplication_in_bounds)]
        impl #parameters #ty #clause {
            #(#accessors)*
        }
    }
}

/// The paper's `lexeme_Assign`: the fields of one production, behind any pointers.
fn accessor(input: &Input<'_>, index: usize, variant: &Variant<'_>, name: &Ident) -> TokenStream {
    let krate = &input.krate;
    // It shows the fields, so it is no more visible than they are.
    let mut restricted = variant
        .fields
        .iter()
        .map(|field| field.vis)
        .filter(|vis| !input.is_enum && !matches!(vis, Visibility::Public(_)));
    let vis = restricted
        .clone()
        .find(|vis| matches!(vis, Visibility::Inherited))
        .or_else(|| restricted.next())
        .unwrap_or(input.vis);
    let names: Vec<_> = (0..variant.fields.len())
        .map(|index| local(&format!("__field{index}")))
        .collect();
    let (types, values): (Vec<_>, Vec<_>) = (variant.fields.iter().zip(&names))
        .map(|(field @ Field { ty, role, .. }, name)| {
            let [target, node] =
                [quote!(Node), quote!(node)].map(|name| field.item(&input.zt, name));
            match role {
                Role::Node => (quote!(&#target), quote!(#node(#name))),
                Role::Leaf | Role::Skip => (quote!(&#ty), quote!(#name)),
            }
        })
        .unzip();
    let tuple = |parts: Vec<TokenStream>| {
        if parts.len() == 1 {
            quote!(#(#parts)*)
        } else {
            quote!((#(#parts),*))
        }
    };
    let (types, values) = (tuple(types), tuple(values));
    let (path, members) = (
        &variant.path,
        variant.fields.iter().map(|field| &field.member),
    );
    // With the binder, a field that is not `Zippable` is no error here: the other derive reports it.
    let parts = variant.fields.iter().flat_map(|field| &field.parts);
    let assumed = (parts.filter(|_| input.generics.params.is_empty()))
        .map(|ty| quote!(for<'__any> #ty: #krate::__private::Child));
    let doc = format!(
        "The fields of the node at `z`, if its constructor is `{}`.",
        variant.name.unraw()
    );
    quote! {
        #[doc = #doc]
        #[inline]
        #[must_use]
        #vis fn #name(z: #krate::Cursor<'_>) -> ::core::option::Option<#types> where #(#assumed,)* {
            #[allow(unreachable_patterns)]
            match #krate::__private::typed::<Self>(z, #index)? {
                #path { #(#members: #names),* } => ::core::option::Option::Some(#values),
                _ => ::core::option::Option::None,
            }
        }
    }
}

fn snake_case(name: &Ident) -> String {
    let letters: Vec<char> = name.unraw().to_string().chars().collect();
    let mut snake = String::new();
    for (index, &letter) in letters.iter().enumerate() {
        let before = index
            .checked_sub(1)
            .map(|index| letters[index])
            .filter(|&before| before != '_');
        let ends_acronym = letters
            .get(index + 1)
            .is_some_and(|next| next.is_lowercase());
        if letter.is_uppercase()
            && before.is_some_and(|before| !before.is_uppercase() || ends_acronym)
        {
            snake.push('_');
        }
        snake.extend(letter.to_lowercase());
    }
    snake
}
