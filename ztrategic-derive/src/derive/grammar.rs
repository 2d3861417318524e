//! The enum of all constructors of a grammar, and the proof that the grammar is complete.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, format_ident, quote};
use syn::ext::IdentExt;
use syn::visit_mut::{self, VisitMut};
use syn::{GenericParam, Generics, Ident, PathArguments, Type, TypePath, parse_quote};

use super::attributable::{Listed, Options, default_constructor_name, enum_attributes};
use super::bounds;
use super::input::Input;
use crate::tokens::{located_at, mentions};

pub(super) fn expand(input: &Input<'_>, listed: &Listed, options: &Options) -> TokenStream {
    let Input {
        name: root,
        vis,
        krate,
        ..
    } = input;
    let grammar = options
        .grammar_name
        .clone()
        .unwrap_or_else(|| Ident::new("Constructor", Span::call_site()));
    let whole = &input.ty;
    let root_type: TypePath = parse_quote!(#whole);
    let mut types = vec![&root_type];
    for ty in &listed.types {
        let text = ty.to_token_stream().to_string();
        if !types
            .iter()
            .any(|earlier| earlier.to_token_stream().to_string() == text)
        {
            types.push(ty);
        }
    }

    // All instances of a generic type have the same constructors, and share a variant.
    let mut variants = vec![(
        (*root).clone(),
        options.constructor_name(root).into_token_stream(),
    )];
    let mut paths = vec![vec![*root]];
    for ty in &listed.types {
        let path: Vec<_> = ty
            .path
            .segments
            .iter()
            .map(|segment| &segment.ident)
            .collect();
        if !paths.contains(&path) {
            let is_free = |name: &&&Ident| variants.iter().all(|(taken, _)| taken != **name);
            let name = path
                .last()
                .filter(is_free)
                .map_or_else(|| joined(&path), |&last| last.clone());
            variants.push((name, constructor_type(input, ty)));
            paths.push(path);
        }
    }
    let docs = variants
        .iter()
        .map(|(name, _)| format!("A node of type `{}`.", name.unraw()));
    let (names, constructors): (Vec<_>, Vec<_>) = variants
        .iter()
        .map(|(name, ty)| (located_at(name, Span::call_site()), ty))
        .unzip();
    let attributes = enum_attributes(&format!(
        "Every constructor of the grammar whose root is `{}`.",
        root.unraw()
    ));

    let members = types.iter().map(|ty| {
        let mut generics = generics_in(&input.generics, ty);
        let ty = filled(ty, |index| {
            let name = format_ident!("__T{index}");
            generics.params.push(
                parse_quote!(#name: #krate::Zippable<Members: #krate::__private::Listed<#grammar>>),
            );
            parse_quote!(#name)
        });
        let (parameters, _, clause) = generics.split_for_impl();
        quote!(impl #parameters #krate::__private::Has<#ty> for #grammar #clause {})
    });
    let (generics, checked) = provable(input, &grammar, &types);
    let (parameters, _, clause) = generics.split_for_impl();
    // With every check at one place, rustc reports a missing type once, however many types use it.
    let checked = checked.into_iter().map(example);
    let checks = located_at(quote!(#(__closed::<#checked>();)*), listed.span);

    quote! {
        #attributes
        #vis enum #grammar { #(#[doc = #docs] #names(#constructors),)* }

        #[allow(dead_code, deprecated, clippy::used_underscore_items, clippy::extra_unused_type_parameters, clippy::multiple_bound_locations)]
        const _: () = {
            #[automatically_derived]
            impl #krate::Constructors for #grammar {
                fn __of(__production: &#krate::__private::Production) -> ::core::option::Option<Self> {
                    #(if let ::core::option::Option::Some(__found) = #krate::Constructors::__of(__production) {
                        return ::core::option::Option::Some(Self::#names(__found));
                    })*
                    ::core::option::Option::None
                }
            }

            #(#members)*

            fn __closed<__T: #krate::__private::Closed<#grammar>>() {}

            fn __complete #parameters () #clause { #checks }
        };
    }
}

/// `ty` with each `_` replaced by what `fill` makes of its number.
fn filled(ty: &TypePath, fill: impl FnMut(usize) -> Type) -> TypePath {
    struct Blanks<F>(usize, F);

    impl<F: FnMut(usize) -> Type> VisitMut for Blanks<F> {
        fn visit_type_mut(&mut self, ty: &mut Type) {
            if let Type::Infer(_) = ty {
                *ty = self.1(self.0);
                self.0 += 1;
            } else {
                visit_mut::visit_type_mut(self, ty);
            }
        }
    }

    let mut ty = ty.clone();
    Blanks(0, fill).visit_type_path_mut(&mut ty);
    ty
}

/// One of the types that `ty` stands for, whose arguments hold nothing.
fn example(ty: &TypePath) -> TypePath {
    filled(ty, |_| parse_quote!(()))
}

/// `HirExp` for `hir::Exp`.
fn joined(path: &[&Ident]) -> Ident {
    let mut name = String::new();
    for segment in path {
        for word in segment.unraw().to_string().split('_') {
            let mut letters = word.chars();
            name.extend(
                letters
                    .next()
                    .into_iter()
                    .flat_map(char::to_uppercase)
                    .chain(letters),
            );
        }
    }
    Ident::new(&name, Span::call_site())
}

/// The generics of the proof, and the types that it covers.
///
/// What an argument of the root holds cannot be known here, and is assumed to be listed. A parameter
/// with bounds can have associated types that the root does not name, so its users are left out.
fn provable<'t>(
    input: &Input<'_>,
    grammar: &Ident,
    types: &[&'t TypePath],
) -> (Generics, Vec<&'t TypePath>) {
    let krate = &input.krate;
    let (mut generics, mut types) = (bounds::generics(input), types.to_vec());
    for parameter in input.generics.type_params() {
        let name = &parameter.ident;
        if !parameter.bounds.is_empty()
            || input.bound.is_some()
            || mentions(&input.generics.where_clause, name)
        {
            types.retain(|ty| !mentions(ty, name));
        } else {
            let predicates = &mut generics.make_where_clause().predicates;
            predicates.push(
                parse_quote!(#name: #krate::Zippable<Members: #krate::__private::Listed<#grammar>>),
            );
        }
    }
    (generics, types)
}

/// The constructor enum of `ty`. The grammar's enum is not generic, so for a type that mentions the
/// root's parameters, it is found by its name, beside the type.
fn constructor_type(input: &Input<'_>, ty: &TypePath) -> TokenStream {
    let krate = &input.krate;
    if generics_in(&input.generics, ty).params.is_empty() {
        let ty = example(ty);
        return quote!(#krate::__private::ConstructorOf<#ty, {
            #[allow(unused_imports)]
            use #krate::__private::ProbeAny as _;
            <#krate::__private::Probe<#ty>>::IS_ATTRIBUTABLE
        }>);
    }
    let mut path = ty.path.clone();
    if let Some(last) = path.segments.last_mut() {
        (last.ident, last.arguments) = (default_constructor_name(&last.ident), PathArguments::None);
    }
    quote!(#path)
}

/// The part of `generics` that `ty` mentions.
fn generics_in(generics: &Generics, ty: &TypePath) -> Generics {
    let name = |parameter: &GenericParam| match parameter {
        GenericParam::Type(parameter) => parameter.ident.clone(),
        GenericParam::Const(parameter) => parameter.ident.clone(),
        GenericParam::Lifetime(parameter) => parameter.lifetime.ident.clone(),
    };
    let (kept, dropped): (Vec<_>, Vec<_>) = generics
        .params
        .iter()
        .partition(|parameter| mentions(ty, &name(parameter)));
    let predicates = generics
        .where_clause
        .iter()
        .flat_map(|clause| &clause.predicates);
    let predicates = predicates.filter(|predicate| {
        !dropped
            .iter()
            .any(|parameter| mentions(predicate, &name(parameter)))
    });
    let mut part: Generics = parse_quote!(<#(#kept),*>);
    part.make_where_clause()
        .predicates
        .extend(predicates.cloned());
    part
}
