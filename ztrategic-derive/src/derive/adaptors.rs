//! The adaptor of each field: the type that gives it its shape.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{GenericArgument, Generics, PathArguments, Type};

use crate::tokens::{around, bare, text};

/// Works out the adaptors of one type's fields.
pub(super) struct Adaptors<'a> {
    /// The path of the library's hidden module.
    pub(super) zt: &'a TokenStream,
    /// The `K` of the first leaf's adaptor.
    pub(super) first: usize,
    /// The types that stand as leaves in the fields so far, in the order of their `K`s.
    pub(super) leaves: Vec<Type>,
}

/// The adaptor of a field in which some types are leaves.
#[derive(Default)]
pub(super) struct Mirror {
    pub(super) adaptor: TokenStream,
    /// The parts of the field that must be `Zippable`.
    pub(super) parts: Vec<Type>,
    /// Those that are leaves.
    pub(super) leaves: Vec<Type>,
}

impl Adaptors<'_> {
    pub(super) fn leaf(&mut self, ty: &Type) -> TokenStream {
        let known = self.leaves.iter().position(|leaf| text(leaf) == text(ty));
        let place = known.unwrap_or_else(|| {
            self.leaves.push(ty.clone());
            self.leaves.len() - 1
        });
        let (zt, place) = (self.zt, self.first + place);
        quote!(#zt::Leaf<Self, #place>)
    }

    /// Follows the syntax of `ty` down to the types that are `marked`, and leaves the rest to `Zippable`.
    pub(super) fn mirror(&mut self, ty: &Type, marked: &[Type]) -> Mirror {
        let mut mirror = Mirror::default();
        mirror.adaptor = self.part(ty, marked, &mut mirror);
        mirror
    }

    fn part(&mut self, ty: &Type, marked: &[Type], mirror: &mut Mirror) -> TokenStream {
        let zt = self.zt;
        if marked.iter().any(|mark| names(mark, ty)) {
            mirror.leaves.push(ty.clone());
            return self.leaf(ty);
        }
        if !marked.iter().any(|mark| holds(ty, mark)) {
            mirror.parts.push(ty.clone());
            return around(ty, quote!(<), ty, quote!(as #zt::Child>::Adaptor));
        }
        let adaptors = Vec::from_iter(
            contents(ty)
                .into_iter()
                .map(|part| self.part(part, marked, mirror)),
        );
        match (bare(ty), &adaptors[..]) {
            // The pointer around a slice makes the sequence.
            (Type::Slice(_), [adaptor]) => adaptor.clone(),
            (Type::Tuple(_), _) | (_, [_, _, ..]) => quote!((#(#adaptors,)*)),
            _ => around(ty, quote!(#zt::Each<), &quote!(#(#adaptors)*), quote!(>)),
        }
    }
}

/// Whether `mark` stands for `ty`. It may leave out the start of a path, and the generic arguments.
fn names(mark: &Type, ty: &Type) -> bool {
    let (Type::Path(mark), Type::Path(ty)) = (bare(mark), bare(ty)) else {
        return text(bare(mark)) == text(bare(ty));
    };
    let (marked, written) = (&mark.path.segments, &ty.path.segments);
    marked.len() <= written.len()
        && (marked.iter().rev().zip(written.iter().rev())).all(|(marked, written)| {
            marked.ident == written.ident
                && (marked.arguments.is_none()
                    || text(&marked.arguments) == text(&written.arguments))
        })
}

/// Whether `mark` stands for `ty`, or for something among its children.
pub(super) fn holds(ty: &Type, mark: &Type) -> bool {
    names(mark, ty) || contents(ty).into_iter().any(|part| holds(part, mark))
}

/// The types that `ty` has as children, if it is one of the library's containers.
pub(crate) fn contents(ty: &Type) -> Vec<&Type> {
    let last = match bare(ty) {
        Type::Tuple(tuple) => return tuple.elems.iter().collect(),
        Type::Array(syn::TypeArray { elem, .. }) | Type::Slice(syn::TypeSlice { elem, .. }) => {
            return vec![elem];
        }
        Type::Path(path) => path.path.segments.last(),
        _ => None,
    };
    let Some((name, PathArguments::AngleBracketed(arguments))) =
        last.map(|last| (last.ident.to_string(), &last.arguments))
    else {
        return Vec::new();
    };
    let types = Vec::from_iter(arguments.args.iter().filter_map(|argument| match argument {
        GenericArgument::Type(ty) => Some(ty),
        _ => None,
    }));
    match (name.as_str(), &types[..]) {
        ("PhantomData" | "Range" | "RangeInclusive" | "NonZero" | "Cow", _) | (_, []) => Vec::new(),
        ("Result", _) => types,
        (name, [_, values, ..]) if name.ends_with("Map") => vec![values],
        (_, [first, ..]) => vec![first],
    }
}

/// The impl that makes `Leaf<owner, place>` an adaptor for `leaf`.
pub(crate) fn opaque(
    generics: &Generics,
    owner: &impl ToTokens,
    (leaf, place): (&impl ToTokens, usize),
    skipped: bool,
    is_inexact: bool,
) -> TokenStream {
    let (parameters, _, clause) = generics.split_for_impl();
    let skipped = skipped.then(|| {
        quote!(
            const SKIPPED: ::core::primitive::bool = true;
        )
    });
    let inexact = is_inexact.then(|| {
        quote!(
            const EXACT: ::core::primitive::bool = false;
        )
    });
    let is_name = is_name(&text(leaf));
    let hash = hash(
        leaf,
        is_inexact,
        is_name.then(|| quote!(<Self as __zt::Opaque<#leaf, #place>>::show)),
    );
    let show = quote_spanned!(leaf.span()=> __zt::Shown::<#leaf>::of(__leaf).show(__f));
    let (value, f) = (
        quote_spanned!(leaf.span()=> __leaf),
        quote_spanned!(leaf.span()=> __f),
    );
    quote! {
        #[automatically_derived]
        impl #parameters __zt::Opaque<#leaf, #place> for #owner #clause {
            #skipped
            #inexact
            #hash

            #[inline]
            fn equal(__old: &#leaf, __new: &#leaf) -> ::core::option::Option<::core::primitive::bool> {
                __zt::Pair(__old, __new).equal()
            }

            fn show(#value: &dyn ::core::any::Any, #f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result { #show }

            #[inline]
            fn spare() -> ::core::option::Option<#leaf> { __zt::Spare::<#leaf>::NEW.spare() }
        }
    }
}

/// Whether a type is spelt like a name without a position. A wrong guess only makes an update keep less.
pub(super) fn is_name(ty: &str) -> bool {
    let last = ty
        .rsplit(|letter: char| !letter.is_alphanumeric())
        .find(|word| !word.is_empty());
    let ends = ["str", "Str", "String", "Sym", "Symbol", "Name", "Atom"];
    last.is_some_and(|last| ends.iter().any(|end| last.ends_with(end)))
}

/// The `HASH` of a leaf that is no span, and so helps to align sequences. One whose `==` ignores its position is none.
/// A name without `Hash` is hashed by what `show` prints.
pub(super) fn hash(
    leaf: &impl ToTokens,
    is_inexact: bool,
    show: Option<TokenStream>,
) -> Option<TokenStream> {
    let show = match show {
        _ if is_inexact => quote!(::core::option::Option::None),
        show => show.map(|show| quote!(::core::option::Option::Some(#show)))?,
    };
    Some(quote! {
        const HASH: ::core::option::Option<__zt::HashLeaf> =
            ::core::option::Option::Some(|__leaf, __hasher| __zt::Hashed::<#leaf>::of(__leaf).feed(__hasher, #show));
    })
}
