//! The impl of `Zippable`, for a type that is its own adaptor.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Generics, parse_quote};

use super::input::{Dispatch, Input, Kind};
use super::{bounds, shape};
use crate::tokens::around;

pub(super) fn expand(input: &Input<'_>) -> TokenStream {
    let Input { ty, krate, .. } = input;
    let generics = bounds::generics(input);
    let assumed = shape::assuming_clone(input, &generics);
    let (parameters, _, clause) = assumed.split_for_impl();
    let members = match input.kind {
        Kind::Fields => quote!(__zt::Member<Self>),
        Kind::Sequence { .. } => quote!(__zt::Items<<Self as #krate::Sequence>::Item>),
        Kind::Leaf | Kind::Broken => quote!(()),
    };
    let (shape, (reach, reaches)) = (shape::expand(input, &generics), reach(input, &generics));
    // The impls assume `Clone` and the container's trait, so that the absence of either is one error: here,
    // or in a static table.
    let check = match input.kind {
        _ if !input.generics.params.is_empty() => None,
        Kind::Sequence { resizable: false } => {
            Some(quote!(let _: <#ty as #krate::Sequence>::Item;))
        }
        Kind::Sequence { resizable: true } => Some(quote!(let _ = __zt::Resize::of::<#ty>;)),
        _ => None,
    };
    let clones = (input.generics.params.is_empty() && matches!(input.kind, Kind::Sequence { .. }))
        .then(|| quote!(let _ = __zt::is_clone::<#ty>;));
    let wrapper = (input.generics.type_params().next()).map(|_| wrapper(input, &assumed));
    let lints = shape::lints();
    quote! {
        #lints
        const _: () = {
            use #krate::__private::{self as __zt, fallbacks::*};

            #[automatically_derived]
            impl #parameters #krate::Zippable for #ty #clause {
                type Adaptor = Self;
                type Members = #members;
                type Reach<__D: __zt::Depth> = #reach;
            }

            #reaches
            #shape
            #wrapper
            #clones
            #check
        };
    }
}

/// A `leaf(..)` mark cannot tell a generic type from an alias of a container, and gives both the adaptor `Each<_>`.
/// This one keeps its own shape under that.
fn wrapper(Input { ty, .. }: &Input<'_>, generics: &Generics) -> TokenStream {
    let mut generics = generics.clone();
    generics.params.push(parse_quote!(__A: 'static));
    let (parameters, _, clause) = generics.split_for_impl();
    quote! {
        #[automatically_derived]
        impl #parameters __zt::As<#ty> for __zt::Each<__A> #clause {
            __zt::as_itself!(#ty);
        }
    }
}

/// The set of types that a value can hold, and any impl that it rests on.
fn reach(input: &Input<'_>, generics: &Generics) -> (TokenStream, Option<TokenStream>) {
    let Input { ty, krate, .. } = input;
    let parts = match (input.dispatch, input.kind) {
        (Some(Dispatch::Static), _) | (None, Kind::Leaf | Kind::Broken) => {
            return (quote!(()), None);
        }
        (None, Kind::Fields) if input.fields().all(|field| field.with.is_none()) => {
            Vec::from_iter(input.parts().map(|part| quote!(#part)))
        }
        (None, Kind::Sequence { .. }) => vec![quote!(<Self as #krate::Sequence>::Item)],
        (None, Kind::Fields) => return (quote!(__zt::Everything), None),
        (Some(Dispatch::Dynamic), _) => return (quote!(__zt::Untailored), None),
    };
    let parts = parts
        .iter()
        .map(|part| around(part, quote!(<), part, quote!(as __zt::Child>::Type)));
    let (mut generics, family) = (generics.clone(), input.family());
    generics.params.push(parse_quote!(__D: __zt::Depth));
    let (parameters, _, clause) = generics.split_for_impl();
    let reaches = quote! {
        #[automatically_derived]
        impl #parameters __zt::Reaches<__D> for #ty #clause {
            const FAMILY: ::core::primitive::u64 = #family;
            const BELOW: ::core::primitive::u128 = 0 #(| <__D::Below<#parts> as __zt::TypeSet>::BITS)*;
        }
    };
    (quote!(__zt::Within<Self, __D>), Some(reaches))
}
