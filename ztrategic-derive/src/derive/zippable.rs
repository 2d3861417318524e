//! The impl of `Zippable`, for a type that is its own adaptor.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Generics, parse_quote};

use super::input::{Dispatch, Input, Kind};
use super::{bounds, shape};

pub(super) fn expand(input: &Input<'_>) -> TokenStream {
    let Input { ty, krate, .. } = input;
    let generics = bounds::generics(input);
    let (parameters, _, clause) = generics.split_for_impl();
    let members = match input.kind {
        Kind::Fields => quote!(__zt::Member<Self>),
        Kind::Sequence { .. } => quote!(__zt::Items<<Self as #krate::Sequence>::Item>),
        Kind::Leaf | Kind::Broken => quote!(()),
    };
    let (shape, (reach, reaches)) = (shape::expand(input, &generics), reach(input, &generics));
    // The impls assume the container's trait, so that its absence is one error, here.
    let check = match input.kind {
        _ if !input.generics.params.is_empty() => None,
        Kind::Sequence { resizable: false } => {
            Some(quote!(let _: <#ty as #krate::Sequence>::Item;))
        }
        Kind::Sequence { resizable: true } => Some(quote!(let _ = __zt::Resize::of::<#ty>;)),
        _ => None,
    };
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
            #check
        };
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
        (Some(Dispatch::Dynamic), _) | (None, Kind::Fields) => {
            return (quote!(__zt::Everything), None);
        }
    };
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
