//! The impls of `Zippable` and `Shape`.

use std::collections::{HashMap, HashSet};

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{GenericArgument, Ident, PathArguments, Type};

use super::bounds;
use super::input::{Field, Input, Kind, Role, Variant};
use crate::pattern::member_name;
use crate::tokens::{bare, is_pointer, local};

pub(super) fn expand(input: &Input<'_>) -> TokenStream {
    let Input { name, krate, .. } = input;
    let generics = bounds::generics(input);
    let (parameters, arguments, clause) = generics.split_for_impl();
    let members = match input.kind {
        Kind::Fields => quote!(__zt::Member<Self>),
        Kind::Sequence => quote!(<<Self as #krate::Sequence>::Item as #krate::Zippable>::Members),
        Kind::Leaf | Kind::Broken => quote!(()),
    };
    let moves = moves(input);
    let shape = match input.kind {
        Kind::Fields => fields(input),
        Kind::Leaf => leaf(input),
        Kind::Sequence => sequence(krate),
        Kind::Broken => quote!(
            fn production(&self) -> &'static __zt::Production {
                __zt::Production::LEAF
            }
        ),
    };
    quote! {
        #[allow(deprecated, non_snake_case, unused_imports, unused_qualifications, unreachable_code)]
        const _: () = {
            use #krate::__private::{self as __zt, fallbacks::*};

            #[automatically_derived]
            impl #parameters #krate::Zippable for #name #arguments #clause {
                type Node = Self;
                type Members = #members;

                #[inline]
                fn __node(__this: &Self) -> &Self { __this }

                #[inline]
                fn __node_mut(__this: &mut Self) -> &mut Self { __this }

                #moves
            }

            #[automatically_derived]
            impl #parameters __zt::Shape for #name #arguments #clause {
                #shape
            }
        };
    }
}

fn production(input: &Input<'_>) -> TokenStream {
    let family = input.family();
    let owner = if input.is_enum {
        input.name.unraw().to_string()
    } else {
        String::new()
    };
    let table = input.variants.iter().enumerate().map(|(index, variant)| {
        let name = variant.name.unraw().to_string();
        let fields = variant.children().map(|field| member_name(&field.member));
        let closed = variant
            .fields
            .iter()
            .filter(|field| field.role != Role::Node)
            .map(|field| member_name(&field.member));
        let form = match (input.kind, variant.named) {
            (Kind::Leaf, _) => quote!(Leaf),
            (_, true) => quote!(Named),
            (_, false) => quote!(Positional),
        };
        quote!(__zt::Production {
            family: __FAMILY, index: #index, owner: #owner, name: #name,
            fields: &[#(#fields),*], closed: &[#(#closed),*], form: __zt::Form::#form,
        })
    });
    let arms = input
        .variants
        .iter()
        .enumerate()
        .map(|(index, Variant { path, .. })| quote!(#path { .. } => #index));
    quote! {
        #[inline]
        fn production(&self) -> &'static __zt::Production {
            #[allow(dead_code)]
            const __FAMILY: ::core::primitive::u64 = #family;
            const __TABLE: &[__zt::Production] = &[#(#table),*];
            let __index: ::core::primitive::usize = match *self { #(#arms,)* };
            &__TABLE[__index]
        }
    }
}

fn fields(input: &Input<'_>) -> TokenStream {
    let production = production(input);
    if input.fields().all(|field| field.role == Role::Skip) {
        return quote!(const LEAF: ::core::primitive::bool = true; #production);
    }
    let visitor = local("__visitor");
    let visit = visit(input, &visitor);
    let mut seen = HashSet::new();
    let types = input.fields().filter(|field| seen.insert(field.key()));
    let types = types.filter_map(|Field { ty, role, .. }| match role {
        Role::Node => Some(quote_spanned!(ty.span()=> #visitor.node::<#ty>();)),
        Role::Leaf => Some(quote!(#visitor.leaf::<#ty>();)),
        Role::Skip => None,
    });
    quote! {
        #production

        #[inline]
        fn child_types(#visitor: &mut __zt::Types) { #(#types)* }

        #[inline]
        fn children<'__t, __V: __zt::Visit<'__t>>(&'__t self, #visitor: &mut __V) -> ::core::primitive::bool { #visit }

        #[inline]
        fn fields_mut<'__t, __V: __zt::VisitMut<'__t>>(&'__t mut self, #visitor: &mut __V) -> ::core::primitive::bool { #visit }
    }
}

/// A `match` that offers each child to `visitor`. Variants whose children have the same types share an
/// arm, which makes the code smaller and often spares a jump table.
fn visit(input: &Input<'_>, visitor: &Ident) -> TokenStream {
    let name = |index| local(&format!("__field{index}"));
    let mut places = HashMap::new();
    let mut arms: Vec<(Vec<TokenStream>, &Variant<'_>)> = Vec::new();
    for variant in &input.variants {
        let place = *places
            .entry(variant.children().map(Field::key).collect::<Vec<_>>())
            .or_insert(arms.len());
        if place == arms.len() {
            arms.push((Vec::new(), variant));
        }
        let (path, members, names) = (
            &variant.path,
            variant.children().map(|field| &field.member),
            (0..variant.fields.len()).map(name),
        );
        arms[place]
            .0
            .push(quote!(#path { #(#members: #names,)* .. }));
    }
    let arms = arms.iter().map(|(patterns, variant)| {
        let visits = variant.children().enumerate().map(|(index, Field { ty, role, .. })| match (role, name(index)) {
            (Role::Node, name) => quote_spanned!(ty.span()=> #visitor.node::<#ty>(#index, #name)),
            (_, name) => quote_spanned!(ty.span()=> #visitor.leaf::<#ty>(#index, #name, |__value, __f| __zt::Shown::<#ty>::of(__value).show(__f))),
        });
        let stopped = visits.reduce(|earlier, later| quote!(#earlier || #later)).unwrap_or_else(|| quote!(false));
        quote!(#(#patterns)|* => #stopped)
    });
    quote!(match self { #(#arms,)* })
}

fn leaf(input: &Input<'_>) -> TokenStream {
    let production = production(input);
    quote! {
        const LEAF: ::core::primitive::bool = true;

        #production

        #[inline]
        fn show(&self, __f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result { __zt::Shown(self).show(__f) }
    }
}

fn sequence(krate: &TokenStream) -> TokenStream {
    let (bool, usize) = (
        quote!(::core::primitive::bool),
        quote!(::core::primitive::usize),
    );
    quote! {
        fn production(&self) -> &'static __zt::Production { __zt::Production::SEQUENCE }

        fn child_types(__types: &mut __zt::Types) { __types.node::<<Self as #krate::Sequence>::Item>(); }

        fn arity(&self) -> #usize { #krate::Sequence::length(self) }

        fn children<'__t, __V: __zt::Visit<'__t>>(&'__t self, __v: &mut __V) -> #bool { __zt::sequence::children(self, __v) }

        fn children_mut<__V: for<'__t> __zt::VisitMut<'__t>>(&mut self, __v: &mut __V) -> #bool {
            __zt::sequence::children_mut(self, __v)
        }

        fn child<'__t, __V: __zt::Visit<'__t>>(&'__t self, __i: #usize, _: __zt::Keys<'_>, __v: &mut __V) -> #bool {
            __zt::sequence::child(self, __i, __v)
        }

        fn child_mut<'__t, __V: __zt::VisitMut<'__t>>(&'__t mut self, __i: #usize, _: __zt::Keys<'_>, __v: &mut __V) -> #bool {
            __zt::sequence::child_mut(self, __i, __v)
        }
    }
}

/// How many variants are tried for a placeholder, the smallest first.
const CANDIDATES: usize = 3;

/// The methods that let `rule!` move a value of this type out of a node.
fn moves(input: &Input<'_>) -> TokenStream {
    if input.kind != Kind::Fields {
        return quote! {
            #[inline]
            fn __placeholder() -> ::core::option::Option<Self> { __zt::Spare::<Self>::NEW.spare() }
        };
    }
    let zippable = |field: &Field<'_>| input.as_zippable(field.ty);
    let mut candidates: Vec<_> = input
        .variants
        .iter()
        .filter(|variant| {
            variant
                .fields
                .iter()
                .filter_map(pointer)
                .all(|(_, may_be_empty)| may_be_empty)
        })
        .collect();
    // An empty `Rc<str>` is allocated, which is the last resort before a deep clone.
    let allocates = |variant: &Variant<'_>| {
        variant
            .fields
            .iter()
            .filter_map(pointer)
            .any(|(name, _)| name == "Rc")
    };
    candidates.sort_by_key(|variant| (allocates(variant), variant.fields.len()));
    candidates.truncate(
        if candidates
            .first()
            .is_some_and(|variant| variant.fields.is_empty())
        {
            1
        } else {
            CANDIDATES
        },
    );
    let attempts = candidates.iter().map(|Variant { path, fields, .. }| {
        let members = fields.iter().map(|field| &field.member);
        let spares =
            fields.iter().map(
                |field @ Field { ty, .. }| match (field.role, zippable(field)) {
                    (Role::Node, zippable) => quote!(#zippable::__placeholder()),
                    _ => quote!(__zt::Spare::<#ty>::NEW.spare()),
                },
            );
        quote!(.or_else(|| ::core::option::Option::Some(#path { #(#members: #spares?),* })))
    });
    let placeholder = (!candidates.is_empty()).then(|| {
        quote! {
            #[inline]
            fn __placeholder() -> ::core::option::Option<Self> { ::core::option::Option::None #(#attempts)* }
        }
    });

    // A struct is moved field by field, so that a span without a default costs
    // no deep clone. That needs a clone of each field that is no node.
    let take = (!input.is_enum && input.fields().any(|field| field.role == Role::Node)).then(|| {
        let (nodes, others): (Vec<_>, Vec<_>) = input.fields().partition(|field| field.role == Role::Node);
        let (moved, traits) = (nodes.iter().map(|field| &field.member), nodes.iter().map(|field| zippable(field)));
        let cloned: Vec<_> = others.iter().map(|field| &field.member).collect();
        let names: Vec<_> = (0..others.len()).map(|index| local(&format!("__field{index}"))).collect();
        quote! {
            #[inline]
            fn __take(__this: &mut Self) -> Self {
                #(let ::core::option::Option::Some(#names) = __zt::Spare::of(&__this.#cloned).cloned(&__this.#cloned) else {
                    return ::core::clone::Clone::clone(__this);
                };)*
                Self { #(#cloned: #names,)* #(#moved: #traits::__take(&mut __this.#moved),)* }
            }
        }
    });
    quote!(#placeholder #take)
}

/// The standard pointer that is the field's type, if any, and whether it points to a `str` or a slice.
fn pointer<'a>(field: &Field<'a>) -> Option<(&'a Ident, bool)> {
    let Type::Path(ty) = bare(field.ty) else {
        return None;
    };
    let last = ty.path.segments.last()?;
    let PathArguments::AngleBracketed(arguments) = &last.arguments else {
        return None;
    };
    let GenericArgument::Type(target) = arguments.args.first()? else {
        return None;
    };
    let may_be_empty = match bare(target) {
        Type::Path(target) => target.path.is_ident("str"),
        target => matches!(target, Type::Slice(_)),
    };
    is_pointer(&last.ident).then_some((&last.ident, may_be_empty))
}
