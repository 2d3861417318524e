//! The impls of `As` and `Shape`, which make a derived type or a description the adaptor of a type.

use std::collections::{BTreeMap, HashMap, HashSet};

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::Generics;
use syn::ext::IdentExt;

use super::adaptors::opaque;
use super::fields::{Field, Role, Variant};
use super::input::{Input, Kind};
use super::{compare, placeholders};
use crate::pattern::member_name;
use crate::tokens::{local, text};

pub(crate) fn lints() -> TokenStream {
    quote!(#[allow(
        deprecated, non_snake_case, unused_imports, unused_labels, unused_qualifications, unreachable_code,
        unreachable_patterns,
    )])
}

/// With this bound, a missing `Clone` is no error in an impl.
pub(super) fn assuming_clone(input: &Input<'_>, generics: &Generics) -> Generics {
    let (mut generics, ty) = (generics.clone(), &input.ty);
    let predicates = &mut generics.make_where_clause().predicates;
    predicates.push(syn::parse_quote!(for<'__any> #ty: ::core::clone::Clone));
    generics
}

/// Whether the type's table is compiled in its own crate alone, and not wherever it is used.
fn has_static_table(input: &Input<'_>) -> bool {
    input.generics.params.is_empty() && matches!(input.kind, Kind::Fields | Kind::Leaf)
}

fn adaptor(input: &Input<'_>) -> TokenStream {
    (input.description).map_or_else(|| input.ty.clone(), ToTokens::to_token_stream)
}

/// The generated code expects `__zt` and its fallbacks in scope.
pub(crate) fn expand(input: &Input<'_>, generics: &Generics) -> TokenStream {
    let (ty, adaptor) = (&input.ty, adaptor(input));
    let is_leaf = !matches!(input.kind, Kind::Sequence { .. })
        && input.fields().all(|field| field.role == Role::Skip);
    let shape = match input.kind {
        Kind::Fields => fields(input, is_leaf),
        Kind::Leaf => leaf(input),
        Kind::Sequence { resizable } => sequence(resizable),
        Kind::Broken => quote!(
            fn production(_: &Self) -> &'static __zt::Production {
                __zt::Production::LEAF
            }
        ),
    };
    let leaf = is_leaf.then(|| {
        quote!(
            const LEAF: ::core::primitive::bool = true;
        )
    });
    let (hides, skipped): (_, Vec<_>) = (
        input.kind != Kind::Fields || input.fields().any(|field| !field.has_known_type()),
        input
            .fields()
            .filter(|field| field.is_closed() && field.has_known_type())
            .map(|field| &field.ty)
            .collect(),
    );
    let hides = (hides || !skipped.is_empty()).then(|| {
        quote!(const HIDES: ::core::primitive::bool = #hides #(|| ::core::mem::needs_drop::<#skipped>())*;)
    });
    let table = has_static_table(input).then(|| {
        quote!(const TYPE: &'static __zt::Type = {
            static __TYPE: __zt::Type = __zt::Type::of::<#adaptor, #ty>();
            &__TYPE
        };)
    });
    let unknown = input.is_open.then(|| {
        quote!(const UNKNOWN: ::core::option::Option<__zt::Show> =
            ::core::option::Option::Some(|__node, __f| __zt::Shown::<#ty>::of(__node).show(__f));)
    });
    let (placeholders, compare) = (placeholders::expand(input), compare::expand(input));
    let leaves = (input.leaves.iter().zip(input.first_leaf..)).map(|leaf| {
        opaque(
            generics,
            &adaptor,
            leaf,
            false,
            input.is_inexact_leaf(leaf.0),
        )
    });
    let (as_field, as_node) = (
        quote!(#compare #placeholders),
        quote!(#table #leaf #hides #unknown #shape),
    );
    let impls = impls(input, generics, is_leaf, &as_field, &as_node);
    quote!(#impls #(#leaves)*)
}

/// The two impls for a type that is its own node, with these further items of `As` and those of `Shape`.
pub(crate) fn impls(
    input: &Input<'_>,
    generics: &Generics,
    is_leaf: bool,
    as_field: &TokenStream,
    as_node: &TokenStream,
) -> TokenStream {
    let (ty, adaptor) = (&input.ty, adaptor(input));
    let assumed = assuming_clone(input, generics);
    let (parameters, _, clause) = assumed.split_for_impl();
    let offers = [SHARED, UNIQUE].map(|access| offer(input, is_leaf, access));
    quote! {
        #[automatically_derived]
        impl #parameters __zt::As<#ty> for #adaptor #clause {
            type Node = #ty;
            type Shape = Self;

            #[inline]
            fn node<'__t>(__field: &'__t #ty) -> &'__t #ty { __field }

            #(#offers)*
            #as_field
        }

        #[automatically_derived]
        impl #parameters __zt::Shape<#ty> for #adaptor #clause {
            #as_node
        }
    }
}

/// One of the two kinds of reference that each walk is written for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Access(bool);

pub(crate) const SHARED: Access = Access(false);
pub(crate) const UNIQUE: Access = Access(true);

impl Access {
    /// The name of a method or a function for this kind.
    pub(crate) fn method(self, name: &str) -> syn::Ident {
        quote::format_ident!("{name}{}", if self == UNIQUE { "_mut" } else { "" })
    }

    /// The name of a type or a trait for this kind.
    fn item(self, name: &str) -> syn::Ident {
        quote::format_ident!("{name}{}", if self == UNIQUE { "Mut" } else { "Ref" })
    }

    fn reference(self) -> TokenStream {
        if self == UNIQUE {
            quote!(&'__t mut)
        } else {
            quote!(&'__t)
        }
    }
}

/// A statement that tells the library if `__node` is a variant which its description lacks.
fn notice_unknown(input: &Input<'_>) -> Option<TokenStream> {
    let paths = input.variants.iter().map(|variant| &variant.path);
    (input.is_open)
        .then(|| quote!(match *__node { #(#paths { .. } => {})* _ => __zt::meet_unknown() }))
}

fn offer(input: &Input<'_>, is_leaf: bool, access: Access) -> TokenStream {
    let (ty, notice) = (&input.ty, notice_unknown(input));
    let (offer, take) = (access.method("offer"), access.item("Take"));
    let (visit, reference) = (access.item("Visit"), access.reference());
    let (below, take) = if is_leaf {
        (quote!(Nothing), quote!(__V::call::<Self, #ty>))
    } else {
        (
            quote!(Inline),
            quote!(<__V::Derived<Self, #ty> as __zt::#take<'__t, __V, #ty>>::TAKE),
        )
    };
    let body = quote! {
        #notice
        match __V::route(__v, __index, ::core::any::TypeId::of::<#ty>(), __zt::Below::#below) {
            __zt::Route::Pass => false,
            _ => #take(__v, __index, __node, <Self as __zt::Shape<#ty>>::TYPE) && __V::stopped_in(__v, __index),
        }
    };
    quote! {
        #[cfg_attr(not(debug_assertions), inline(always))]
        fn #offer<'__t, __V: __zt::#visit<'__t>>(
            __node: #reference #ty, __index: ::core::primitive::usize, __v: &mut __V,
        ) -> ::core::primitive::bool { #body }
    }
}

/// The generic walk with this `body`, and those that are compiled once. `child` replaces the body of the one that
/// seeks a child.
pub(crate) fn walks(
    ty: &TokenStream,
    access: Access,
    body: &TokenStream,
    child: Option<TokenStream>,
) -> TokenStream {
    let [children, descend, enter, walk, seek, cast] =
        ["children", "visit", "enter", "walk", "child", "cast"].map(|name| access.method(name));
    let (visit, seeker, reference) = (
        access.item("Visit"),
        access.item("Seek"),
        access.reference(),
    );
    let (bool, any) = (
        quote!(::core::primitive::bool),
        quote!(dyn ::core::any::Any),
    );
    let (lifetime, borrow, walker, descends) = match access {
        UNIQUE => (
            None,
            quote!(&mut),
            quote!(__zt::WalkMut<'_>),
            quote!(__zt::DescendMut),
        ),
        SHARED => (
            Some(quote!('__t,)),
            quote!(&'__t),
            quote!(__zt::WalkRef<'__t, '_>),
            quote!(__zt::DescendRef<'__t>),
        ),
    };
    let rest =
        quote!(__index: ::core::primitive::usize, __node: #borrow #ty, __ty: &'static __zt::Type);
    let shape = quote!(<Self as __zt::Shape<#ty>>);
    let child = child.unwrap_or_else(|| {
        let within = (access == SHARED).then(|| quote!(__v.within(#shape::production(__node));));
        quote!(let __node = __zt::#cast(__node); #within #shape::#children(__node, __v))
    });
    quote! {
        #[cfg_attr(not(debug_assertions), inline(always))]
        fn #children<'__t, __V: __zt::#visit<'__t>>(__node: #reference #ty, __v: &mut __V) -> #bool { #body }

        #[inline]
        fn #descend<#lifetime __V: #descends>(__v: &mut __V, #rest) -> #bool {
            let __ty = #shape::TYPE;
            match __V::arrive(__v, __index, ::core::any::TypeId::of::<#ty>(), __node, __ty) {
                __zt::Next::Over => false,
                __zt::Next::Stop => true,
                __next => #shape::#children(__node, __v) || __V::leave(__v, __next, __node, __ty),
            }
        }

        fn #enter<#lifetime>(__v: &mut #walker, #rest) -> #bool {
            #shape::#descend(__v, __index, __node, __ty)
        }

        fn #walk<#lifetime>(__node: #borrow #any, __v: &mut #walker) -> #bool {
            #shape::#enter(__v, __zt::START, __zt::#cast(__node), #shape::TYPE)
        }

        fn #seek<'__t>(__node: #reference #any, __v: &mut __zt::#seeker<'__t>, __keys: __zt::Keys<'_>) -> #bool { #child }
    }
}

fn production(input: &Input<'_>) -> TokenStream {
    let (ty, family) = (&input.ty, input.family());
    let owner = if input.is_enum {
        input.name.unraw().to_string()
    } else {
        String::new()
    };
    let table = input.variants.iter().enumerate().map(|(index, variant)| {
        let name = variant.name.unraw().to_string();
        let names = variant.children().map(|field| member_name(&field.member));
        let fields = if variant.children().any(|field| field.may_be_skipped) {
            let skipped = variant
                .children()
                .map(|field| field.skipped(&input.zt).unwrap_or(quote!(false)));
            quote!(__zt::Names::children(&const { __zt::Names::new([#((#names, #skipped)),*]) }))
        } else {
            quote!(&[#(#names),*])
        };
        let closed = variant
            .fields
            .iter()
            .filter(|field| field.is_closed())
            .map(|field| member_name(&field.member));
        let form = match (input.kind, variant.named) {
            (Kind::Leaf, _) => quote!(Leaf),
            (_, true) => quote!(Named),
            (_, false) => quote!(Positional),
        };
        quote!(__zt::Production {
            family: __FAMILY, index: #index, owner: #owner, name: #name,
            fields: #fields, closed: &[#(#closed),*], form: __zt::Form::#form,
        })
    });
    let arms = input
        .variants
        .iter()
        .enumerate()
        .map(|(index, variant)| match input.description {
            Some(_) => checked(variant, index),
            None => {
                let path = &variant.path;
                quote!(#path { .. } => #index)
            }
        });
    let others = input
        .is_open
        .then(|| quote!(_ => return __zt::Production::UNDESCRIBED,));
    quote! {
        #[inline]
        fn production(__node: &#ty) -> &'static __zt::Production {
            #[allow(dead_code)]
            const __FAMILY: ::core::primitive::u64 = #family;
            let __table: &'static [__zt::Production] = const { &[#(#table),*] };
            let __index: ::core::primitive::usize = match *__node { #(#arms,)* #others };
            &__table[__index]
        }
    }
}

/// An arm that compiles only if the described constructor has exactly these fields, of exactly these types.
fn checked(
    Variant {
        path,
        fields,
        is_open,
        ..
    }: &Variant<'_>,
    index: usize,
) -> TokenStream {
    let (members, types) = (
        fields.iter().map(|field| &field.member),
        fields.iter().map(|field| &field.ty),
    );
    let names = Vec::from_iter((0..fields.len()).map(field_name));
    let rest = is_open.then(|| quote!(..));
    // A reference would be coerced.
    quote!(#path { #(#members: ref #names,)* #rest } => { #(let _: *const #types = #names;)* #index })
}

fn field_name(index: usize) -> syn::Ident {
    local(&format!("__field{index}"))
}

fn fields(input: &Input<'_>, is_leaf: bool) -> TokenStream {
    let production = production(input);
    if is_leaf {
        return production;
    }
    let mut seen = HashSet::new();
    let children = input.variants.iter().flat_map(Variant::children);
    let types = children
        .filter(|field| seen.insert(field.key()))
        .map(|field| {
            let node = field.item(&input.zt, quote!(NODE));
            match field.skipped(&input.zt) {
                Some(skipped) => quote!(if !#skipped { __add(#node); }),
                None => quote!(__add(#node);),
            }
        });
    let mut counts = BTreeMap::new();
    for Field { ty, .. } in input.fields().filter(|field| field.has_known_type()) {
        counts.entry(text(ty)).or_insert((ty, 0_usize)).1 += 1;
    }
    let (count, (sized, times)): (_, (Vec<_>, Vec<_>)) =
        (input.fields().count(), counts.into_values().unzip());
    let walks =
        [SHARED, UNIQUE].map(|access| walks(&input.ty, access, &offer_each(input, access), None));
    quote! {
        const FIELDS: (::core::primitive::usize, ::core::primitive::usize) =
            (#count, #(#times * ::core::mem::size_of::<#sized>())+*);

        #production

        fn child_types(__add: &mut dyn ::core::ops::FnMut(&'static __zt::Type)) { #(#types)* }

        #(#walks)*
    }
}

/// A `match` that offers each child. Variants whose children have the same types share an arm, which makes the code
/// smaller and often spares a jump table.
fn offer_each(input: &Input<'_>, access: Access) -> TokenStream {
    let mut places = HashMap::new();
    let mut arms: Vec<(Vec<TokenStream>, &Variant<'_>)> = Vec::new();
    for variant in input
        .variants
        .iter()
        .filter(|variant| variant.children().next().is_some())
    {
        let place = *places
            .entry(variant.children().map(Field::key).collect::<Vec<_>>())
            .or_insert(arms.len());
        if place == arms.len() {
            arms.push((Vec::new(), variant));
        }
        let (path, members) = (&variant.path, variant.children().map(|field| &field.member));
        let names = (0..variant.fields.len()).map(field_name);
        arms[place]
            .0
            .push(quote!(#path { #(#members: #names,)* .. }));
    }
    let arms = arms.iter().map(|(patterns, variant)| {
        let offers = Vec::from_iter(variant.children().enumerate().map(|(index, field)| {
            let (offer, name) = (field.item(&input.zt, access.method("offer")), field_name(index));
            let (index, skipped) = (variant.index(&input.zt, index), field.skipped(&input.zt).into_iter());
            quote!(#(!#skipped &&)* #offer(#name, #index, __v))
        }));
        let mirrored = offers.iter().rev();
        let body = match &offers[..] {
            [only] => only.clone(),
            _ => quote!(if __V::MIRRORS && __V::is_mirrored(__v) { #(#mirrored)||* } else { #(#offers)||* }),
        };
        quote!(#(#patterns)|* => #body)
    });
    quote!(match __node { #(#arms,)* _ => false })
}

fn leaf(input: &Input<'_>) -> TokenStream {
    let (production, hash) = (production(input), compare::hash(input));
    quote! {
        #hash
        const SHOW: ::core::option::Option<__zt::Show> =
            ::core::option::Option::Some(|__leaf, __f| __zt::Shown::<Self>::of(__leaf).show(__f));

        #production
    }
}

fn sequence(resizable: bool) -> TokenStream {
    let (this, item) = (quote!(Self), quote!(<Self as __zt::Sequence>::Item));
    let child = quote!(__zt::element(__zt::cast::<Self>(__node), __v));
    let shared = walks(
        &this,
        SHARED,
        &quote!(__zt::elements(__node, __v)),
        Some(child),
    );
    let unique = walks(&this, UNIQUE, &quote!(__V::elements(__v, __node)), None);
    let resize = resizable.then(|| {
        quote! {
            const RESIZE: ::core::option::Option<&'static __zt::Resize> =
                ::core::option::Option::Some(&__zt::Resize::of::<Self>());
        }
    });
    quote! {
        #resize

        fn production(_: &Self) -> &'static __zt::Production { __zt::Production::SEQUENCE }

        fn outline(__node: &dyn ::core::any::Any) -> (&'static __zt::Production, ::core::primitive::usize) {
            (__zt::Production::SEQUENCE, __zt::Sequence::length(__zt::cast::<Self>(__node)))
        }

        fn child_types(__add: &mut dyn ::core::ops::FnMut(&'static __zt::Type)) {
            __add(<<#item as __zt::Zippable>::Adaptor as __zt::As<#item>>::NODE);
        }

        #shared
        #unique
    }
}
