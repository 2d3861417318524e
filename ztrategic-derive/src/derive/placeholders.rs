//! The methods that let `rule!` and a zipper move a value out of its node.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{GenericArgument, Ident, PathArguments, Type};

use super::fields::{Field, Role, Variant};
use super::input::{Input, Kind};
use crate::tokens::{bare, is_pointer, local};

/// How many variants are tried for a placeholder, the smallest first.
const CANDIDATES: usize = 3;

pub(super) fn expand(input: &Input<'_>) -> TokenStream {
    let whole = &input.ty;
    if input.kind != Kind::Fields {
        return quote! {
            #[inline]
            fn placeholder() -> ::core::option::Option<#whole> { __zt::Spare::<#whole>::NEW.spare() }
        };
    }
    let mut candidates: Vec<_> = input
        .variants
        .iter()
        .filter(|variant| !variant.is_open)
        // A container may hide an empty element, as toml_edit's tables do `Item::None`.
        .filter(|variant| !(input.is_element && input.is_enum && variant.fields.is_empty()))
        .filter(|variant| variant.fields.iter().all(Field::has_known_type))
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
            // Nobody can give another crate's type a variant for the purpose.
            CANDIDATES * if input.description.is_some() { 2 } else { 1 }
        },
    );
    let attempts = candidates.iter().map(|Variant { path, fields, .. }| {
        let members = fields.iter().map(|field| &field.member);
        let spares = fields
            .iter()
            .map(|field @ Field { ty, .. }| match field.role {
                Role::Node => {
                    let placeholder = field.item(&input.zt, quote!(placeholder));
                    quote!(#placeholder())
                }
                _ => quote!(__zt::Spare::<#ty>::NEW.spare()),
            });
        // Closures and `?` would be shorter, and each a generic function to compile for each type.
        let names: Vec<_> = (0..fields.len())
            .map(|index| local(&format!("__field{index}")))
            .collect();
        quote!('__variant: {
            #(let ::core::option::Option::Some(#names) = #spares else { break '__variant };)*
            return ::core::option::Option::Some(#path { #(#members: #names),* });
        })
    });
    let placeholder = (!candidates.is_empty()).then(|| {
        quote! {
            #[inline]
            fn placeholder() -> ::core::option::Option<#whole> { #(#attempts)* ::core::option::Option::None }
        }
    });

    // A struct is moved field by field, so that a span without a default costs
    // no deep clone. That needs a clone of each field that is no node.
    let built = input
        .variants
        .first()
        .filter(|variant| !input.is_enum && !variant.is_open);
    let take = built.filter(|_| input.fields().any(|field| field.role == Role::Node)).map(|Variant { path, .. }| {
        let (nodes, others): (Vec<_>, Vec<_>) = input.fields().partition(|field| field.role == Role::Node);
        let taken = |field: &Field<'_>| {
            let (member, take) = (&field.member, field.item(&input.zt, quote!(take)));
            quote!(#take(&mut __this.#member))
        };
        // A later field may be cloned, and if that panics the earlier ones go back.
        let (last, earlier) = nodes.split_last().expect("a field is a node");
        let (last_member, last) = (&last.member, taken(last));
        let takes = earlier.iter().map(|field| taken(field));
        let members: Vec<_> = earlier.iter().map(|field| &field.member).collect();
        let loans: Vec<_> = (0..earlier.len()).map(|index| local(&format!("__loan{index}"))).collect();
        let cloned: Vec<_> = others.iter().map(|field| &field.member).collect();
        let names: Vec<_> = (0..others.len()).map(|index| local(&format!("__field{index}"))).collect();
        quote! {
            #[inline]
            fn take(__this: &mut #whole) -> #whole {
                #(let ::core::option::Option::Some(#names) = __zt::Spare::of(&__this.#cloned).cloned(&__this.#cloned) else {
                    return ::core::clone::Clone::clone(__this);
                };)*
                #(let #loans = __zt::field_loan(#takes, &mut __this.#members);)*
                #path { #(#cloned: #names,)* #last_member: #last, #(#members: #loans.keep(),)* }
            }
        }
    });
    quote!(#placeholder #take)
}

/// The standard pointer that is the field's type, if any, and whether it points to a `str` or a slice.
fn pointer<'a>(field: &'a Field<'_>) -> Option<(&'a Ident, bool)> {
    let Type::Path(ty) = bare(&field.ty) else {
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
