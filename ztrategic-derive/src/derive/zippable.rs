//! The impls of `Zippable`, `Shape` and `Parent`.

use std::collections::{HashMap, HashSet};

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{Generics, Ident, Type, parse_quote};

use super::input::{Dispatch, Field, Input, Kind, Role, Variant, around};
use super::{bounds, moves};
use crate::pattern::member_name;
use crate::tokens::local;

pub(super) fn expand(input: &Input<'_>) -> TokenStream {
    let Input { name, krate, .. } = input;
    let generics = bounds::generics(input);
    let (parameters, arguments, clause) = generics.split_for_impl();
    let members = match input.kind {
        Kind::Fields => quote!(__zt::Member<Self>),
        Kind::Sequence => quote!(<<Self as #krate::Sequence>::Item as #krate::Zippable>::Members),
        Kind::Leaf | Kind::Broken => quote!(()),
    };
    let (moves, parent) = (moves::expand(input), parent(input));
    let (reach, reaches) = reach(input, &generics);
    // The impls assume `Sequence`, so that its absence is one error, here.
    let check = (input.kind == Kind::Sequence && input.generics.params.is_empty())
        .then(|| quote!(let _: <#name as #krate::Sequence>::Item;));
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
        #[allow(deprecated, non_snake_case, unused_imports, unused_labels, unused_qualifications, unreachable_code)]
        const _: () = {
            use #krate::__private::{self as __zt, fallbacks::*};

            #[automatically_derived]
            impl #parameters #krate::Zippable for #name #arguments #clause {
                type Node = #name #arguments;
                type Members = #members;
                type Reach<__D: __zt::Depth> = #reach;

                #[inline]
                fn __node(__this: &Self) -> &Self { __this }

                #[inline]
                fn __node_mut(__this: &mut Self) -> &mut Self { __this }

                #moves
            }

            #reaches

            #[automatically_derived]
            impl #parameters __zt::Parent for #name #arguments #clause {
                #parent
            }

            #[automatically_derived]
            impl #parameters __zt::Shape for #name #arguments #clause {
                #shape
            }

            #check
        };
    }
}

/// The set of types that a value can hold, and any impl that it rests on.
fn reach(input: &Input<'_>, generics: &Generics) -> (TokenStream, Option<TokenStream>) {
    let Input { name, krate, .. } = input;
    match (input.dispatch, input.kind) {
        (Some(Dispatch::Static), _) | (None, Kind::Leaf | Kind::Broken) => {
            return (quote!(()), None);
        }
        (Some(Dispatch::Dynamic), _) => return (quote!(__zt::Everything), None),
        (None, Kind::Sequence) => {
            return (
                quote!(<<Self as #krate::Sequence>::Item as #krate::Zippable>::Reach<__D>),
                None,
            );
        }
        (None, Kind::Fields) => {}
    }
    let mut seen = HashSet::new();
    let children = input
        .fields()
        .filter(|field| field.role == Role::Node && seen.insert(field.key()));
    let below = children.map(|field| {
        around(
            quote!(<__D::Below<),
            field.ty,
            quote!(> as __zt::TypeSet>::BITS),
        )
    });
    let (_, arguments, _) = input.generics.split_for_impl();
    let (mut generics, family) = (generics.clone(), input.family());
    generics.params.push(parse_quote!(__D: __zt::Depth));
    let (parameters, _, clause) = generics.split_for_impl();
    let reaches = quote! {
        #[automatically_derived]
        impl #parameters __zt::Reaches<__D> for #name #arguments #clause {
            const FAMILY: ::core::primitive::u64 = #family;
            const BELOW: ::core::primitive::u128 = 0 #(| #below)*;
        }
    };
    (quote!(__zt::Within<Self, __D>), Some(reaches))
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
    let visit = cases(input, |children| {
        let visits = children
            .iter()
            .map(|(index, Field { ty, role, .. }, name)| match role {
                Role::Node => {
                    let ty = around(quote!(), ty, quote!());
                    quote!(#visitor.node::<#ty>(#index, #name))
                }
                _ => {
                    let show = show(ty);
                    quote_spanned!(ty.span()=> #visitor.leaf::<#ty>(#index, #name, #show))
                }
            });
        visits
            .reduce(|earlier, later| quote!(#earlier || #later))
            .unwrap_or_else(|| quote!(false))
    });
    let mut seen = HashSet::new();
    let types = input.fields().filter(|field| seen.insert(field.key()));
    let types = types.filter_map(|Field { ty, role, .. }| match role {
        Role::Node => {
            let node = around(quote!(<), ty, quote!(as __zt::Zippable>::Node));
            let below = around(
                quote!(< <),
                ty,
                quote!(as __zt::Zippable>::Node as __zt::Shape>::child_types),
            );
            let child = around(quote!(), ty, quote!());
            Some(quote!(let _: #child; #visitor.add(::core::any::TypeId::of::<#node>(), #below);))
        }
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
        fn children_mut<__V: __zt::VisitMut>(&mut self, #visitor: &mut __V) -> ::core::primitive::bool { #visit }
    }
}

fn show(ty: &Type) -> TokenStream {
    quote_spanned!(ty.span()=> |__value, __f| __zt::Shown::<#ty>::of(__value).show(__f))
}

/// The methods of `Parent`.
fn parent(input: &Input<'_>) -> TokenStream {
    let (krate, index, flag) = (&input.krate, local("__index"), local("__flag"));
    let (some, none) = (
        quote!(::core::option::Option::Some),
        quote!(::core::option::Option::None),
    );
    let marked = local("__marked");
    let lookup = |node: TokenStream, item: TokenStream, may_fail: bool| {
        if input.kind == Kind::Sequence {
            let or_none = may_fail.then(|| quote!(?));
            return quote! {
                if #index >= #krate::Sequence::length(self) { return #none; }
                #some(__zt::#node(#krate::Sequence::#item(self, #index), #flag)#or_none)
            };
        }
        let case = |(at, Field { ty, role, .. }, name): &(usize, &Field<'_>, Ident)| {
            if *role != Role::Node {
                let show = show(ty);
                return quote!(#at => { *#marked = #some((#name, #show)); #none });
            }
            let found = if !may_fail {
                around(quote!(__zt::#node::<), ty, quote!(>(#name, #flag)))
            } else {
                // A `?`, or a coercion inside the `match`, would give errors a span of their own.
                let it = local("__found");
                around(
                    quote!(&mut *match __zt::#node::<),
                    ty,
                    quote!(>(#name, #flag) { #some(#it) => #it, #none => return #none }),
                )
            };
            let child = around(quote!(), ty, quote!());
            quote!(#at => { let _: #child; #some(#found) })
        };
        cases(input, |children| {
            let children = children.iter().map(case);
            quote!(match #index { #(#children,)* _ => #none })
        })
    };
    if input.kind != Kind::Sequence && input.fields().all(|field| field.role == Role::Skip) {
        return TokenStream::new();
    }
    let shared = lookup(quote!(node), quote!(item), false);
    let unique = lookup(quote!(node_mut), quote!(item_mut), true);
    let (bool, usize, option) = (
        quote!(::core::primitive::bool),
        quote!(::core::primitive::usize),
        quote!(::core::option::Option),
    );
    quote! {
        #[inline]
        fn child<'__t>(
            &'__t self, #index: #usize, _: __zt::Keys<'_>, #flag: &mut #bool, #marked: &mut __zt::Marked<'__t>,
        ) -> #option<&'__t dyn __zt::Node> { #shared }

        #[inline]
        fn child_mut<'__t>(
            &'__t mut self, #index: #usize, _: __zt::Keys<'_>, #flag: #bool, #marked: &mut __zt::MarkedMut<'__t>,
        ) -> #option<&'__t mut dyn __zt::Node> { #unique }
    }
}

/// A `match` on `self`, whose arms `body` makes from each child's index, field and name. Variants whose
/// children have the same types share an arm, which makes the code smaller and often spares a jump table.
fn cases(
    input: &Input<'_>,
    body: impl Fn(&[(usize, &Field<'_>, Ident)]) -> TokenStream,
) -> TokenStream {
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
        let children = variant
            .children()
            .enumerate()
            .map(|(index, field)| (index, field, name(index)));
        let body = body(&Vec::from_iter(children));
        quote!(#(#patterns)|* => #body)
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
    let types = local("__types");
    let node = quote!(<<Self as #krate::Sequence>::Item as #krate::Zippable>::Node);
    let add = quote!(#types.add(::core::any::TypeId::of::<#node>(), <#node as __zt::Shape>::child_types););
    let (bool, usize) = (
        quote!(::core::primitive::bool),
        quote!(::core::primitive::usize),
    );
    quote! {
        fn production(&self) -> &'static __zt::Production { __zt::Production::SEQUENCE }

        fn child_types(#types: &mut __zt::Types) { #add }

        fn arity(&self) -> #usize { #krate::Sequence::length(self) }

        fn children<'__t, __V: __zt::Visit<'__t>>(&'__t self, __v: &mut __V) -> #bool { __zt::sequence::children(self, __v) }

        fn children_mut<__V: __zt::VisitMut>(&mut self, __v: &mut __V) -> #bool {
            __zt::sequence::children_mut(self, __v)
        }
    }
}
