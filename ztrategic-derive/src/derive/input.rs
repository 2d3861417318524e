//! Reading a type's definition and its `#[zippable]` options.

use std::hash::{DefaultHasher, Hash, Hasher};

use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::meta::ParseNestedMeta;
use syn::punctuated::Punctuated;
use syn::visit_mut::VisitMut;
use syn::{
    Attribute, Data, DeriveInput, GenericParam, Generics, Ident, LitStr, Path, Token, Type,
    Visibility, WherePredicate, parenthesized, token,
};

use super::adaptors::Adaptors;
use super::fields::{Field, Fields, Variant};
use super::lifetimes::Statics;
use crate::tokens::{Errors, mentions, text};

pub(crate) struct Input<'a> {
    pub(super) name: &'a Ident,
    pub(super) vis: &'a Visibility,
    /// Without lifetime parameters, which are `'static` everywhere here.
    pub(crate) generics: Generics,
    /// The type with its arguments.
    pub(crate) ty: TokenStream,
    /// The parameters whose bounds mention a lifetime parameter, as in `T: Text<'a>`.
    pub(super) borrowing: Vec<&'a Ident>,
    pub(super) is_enum: bool,
    /// Whether it is another crate's `non_exhaustive` enum.
    pub(super) is_open: bool,
    /// Whether it is a leaf whose `==` ignores something.
    pub(crate) is_inexact: bool,
    pub(super) is_packed: bool,
    /// Whether it is the element of a container that its description declares.
    pub(crate) is_element: bool,
    /// The names of the types in its description.
    pub(crate) listed: &'a [String],
    /// A struct has one.
    pub(super) variants: Vec<Variant<'a>>,
    pub(crate) kind: Kind,
    pub(super) dispatch: Option<Dispatch>,
    pub(super) krate: TokenStream,
    /// The path of the library's hidden module.
    pub(super) zt: TokenStream,
    pub(super) bound: Option<Vec<WherePredicate>>,
    /// The description that the type is in, which is then its adaptor.
    pub(super) description: Option<&'a Ident>,
    /// The types that stand as leaves in its fields. Their adaptors are numbered in this order.
    pub(super) leaves: Vec<Type>,
    /// The `K` of the first.
    pub(super) first_leaf: usize,
}

/// What a description says about a type besides its definition.
pub(crate) struct Foreign<'a> {
    pub(crate) description: &'a Ident,
    pub(crate) path: &'a Path,
    pub(crate) skipping: &'a dyn Fn(&Type) -> Skipping,
    /// Whether it may hold a type whose `==` ignores something.
    pub(crate) is_inexact: &'a dyn Fn(&Type) -> bool,
    /// The leaves of the description's earlier types.
    pub(crate) first_leaf: usize,
}

/// Whether a field holds nothing but types that its description skips.
pub(crate) enum Skipping {
    Never,
    /// Only the compiler can tell, as for a type parameter.
    Perhaps,
    /// With the type that the field is taken to have.
    Always(Box<Type>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Fields,
    Leaf,
    Sequence {
        resizable: bool,
    },
    /// The type cannot be derived for, and gets impls that do nothing.
    Broken,
}

#[derive(Clone, Copy)]
pub(super) enum Dispatch {
    Static,
    Dynamic,
}

impl<'a> Input<'a> {
    pub(crate) fn read(
        input: &'a DeriveInput,
        foreign: Option<&Foreign<'a>>,
        errors: &mut Errors,
    ) -> Self {
        let mut statics = Statics::of(&input.generics);
        let name = &input.ident;
        let path = foreign.map_or_else(|| quote!(#name), |foreign| foreign.path.to_token_stream());
        let arguments = input
            .generics
            .params
            .iter()
            .map(|parameter| match parameter {
                GenericParam::Lifetime(_) => quote!('static),
                GenericParam::Type(syn::TypeParam { ident, .. })
                | GenericParam::Const(syn::ConstParam { ident, .. }) => quote!(#ident),
            });
        let arguments = (!input.generics.params.is_empty())
            .then(|| quote_spanned!(name.span()=> <#(#arguments),*>));
        let is_open = |attributes: &[Attribute]| {
            foreign.is_some()
                && attributes
                    .iter()
                    .any(|attribute| attribute.path().is_ident("non_exhaustive"))
        };
        let mut this = Self {
            name,
            vis: &input.vis,
            generics: statics.generics(&input.generics),
            ty: quote!(#path #arguments),
            borrowing: borrowing(&input.generics),
            is_enum: matches!(input.data, Data::Enum(_)),
            is_open: matches!(input.data, Data::Enum(_)) && is_open(&input.attrs),
            is_inexact: false,
            is_element: false,
            listed: &[],
            is_packed: input.attrs.iter().any(|attribute| {
                attribute.path().is_ident("repr") && text(&attribute.meta).contains("packed")
            }),
            variants: Vec::new(),
            kind: Kind::Fields,
            dispatch: None,
            krate: quote!(::ztrategic),
            zt: quote!(__zt),
            bound: None,
            description: foreign.map(|foreign| foreign.description),
            leaves: Vec::new(),
            first_leaf: foreign.map_or(0, |foreign| foreign.first_leaf),
        };
        let mut options = Options::default();
        for attribute in own(&input.attrs) {
            errors.keep(attribute.parse_nested_meta(|meta| this.read_option(&meta, &mut options)));
        }
        match (options.resizable, this.kind) {
            (Some(_), Kind::Sequence { .. }) => this.kind = Kind::Sequence { resizable: true },
            (Some(word), _) => errors.at(
                word,
                "`resizable` goes with `sequence`: `#[zippable(sequence, resizable)]`",
            ),
            (None, _) => {}
        }
        match (options.inexact, this.kind) {
            (Some(_), Kind::Leaf) => this.is_inexact = true,
            (Some(word), _) => errors.at(
                word,
                "on a type, `inexact` goes with `leaf`: `#[zippable(leaf, inexact)]`",
            ),
            (None, _) => {}
        }
        this.bound
            .iter_mut()
            .flatten()
            .for_each(|bound| statics.visit_where_predicate_mut(bound));
        if foreign.is_none() {
            let krate = &this.krate;
            this.zt = quote!(#krate::__private);
        }

        let mut reader = Fields {
            adaptors: Adaptors {
                zt: &this.zt,
                first: this.first_leaf,
                leaves: Vec::new(),
            },
            marked: options.leaves,
            foreign,
            statics,
            errors,
        };
        let (opaque, path) = (
            this.kind != Kind::Fields,
            if foreign.is_some() {
                path
            } else {
                quote!(Self)
            },
        );
        match &input.data {
            Data::Struct(data) => this.variants.push(Variant {
                is_open: is_open(&input.attrs),
                ..reader.variant(name, path, &data.fields, opaque)
            }),
            Data::Enum(data) => {
                for syn::Variant {
                    attrs,
                    ident,
                    fields,
                    ..
                } in &data.variants
                {
                    let misplaced = own(attrs).next();
                    if let Some(attribute) = misplaced {
                        reader.errors.at(attribute, "`#[zippable]` has no options for a variant; put it on the variant's fields");
                    }
                    this.variants.push(Variant {
                        is_open: is_open(attrs),
                        ..reader.variant(
                            ident,
                            quote!(#path::#ident),
                            fields,
                            opaque || misplaced.is_some(),
                        )
                    });
                }
            }
            Data::Union(data) => {
                reader.errors.at(data.union_token, "a union cannot be `Zippable`, because nothing tells which field it holds; use an enum");
                this.kind = Kind::Broken;
            }
        }
        this.leaves = reader.adaptors.leaves;
        this
    }

    fn read_option(
        &mut self,
        meta: &ParseNestedMeta<'_>,
        options: &mut Options,
    ) -> syn::Result<()> {
        let kind = match meta.path.get_ident().map(Ident::to_string).as_deref() {
            Some("bound") => {
                let text: LitStr = meta.value()?.parse().map_err(|error| syn::Error::new(error.span(), "put the bounds in quotes: `bound = \"T: Zippable\"`"))?;
                let bounds = text.parse_with(Punctuated::<_, Token![,]>::parse_terminated)?;
                self.bound = Some(bounds.into_iter().collect());
                return Ok(());
            }
            _ if self.description.is_some() => return Err(meta.error("unknown option; a described type takes `leaf`, `skip`, `own` or `bound = \"..\"`")),
            Some("leaf") if meta.input.peek(token::Paren) => {
                options.leaves.extend(listed(meta)?);
                return Ok(());
            }
            Some("leaf") => Kind::Leaf,
            Some("sequence") => Kind::Sequence { resizable: false },
            Some("resizable") => {
                options.resizable = Some(meta.path.clone());
                return Ok(());
            }
            Some("inexact") => {
                options.inexact = Some(meta.path.clone());
                return Ok(());
            }
            Some("crate") => {
                let value = meta.value()?;
                let path: Path = if value.peek(LitStr) { value.parse::<LitStr>()?.parse()? } else { value.parse()? };
                self.krate = quote!(#path);
                return Ok(());
            }
            Some("dispatch") => {
                let value: LitStr = meta.value()?.parse()?;
                self.dispatch = Some(match value.value().as_str() {
                    "static" => Dispatch::Static,
                    "dynamic" => Dispatch::Dynamic,
                    _ => return Err(syn::Error::new_spanned(value, "expected \"static\" or \"dynamic\"")),
                });
                return Ok(());
            }
            _ => return Err(meta.error("unknown option; a type takes `leaf`, `leaf(Type, ..)`, `inexact`, `sequence`, `resizable`, `bound = \"..\"`, `dispatch = \"..\"` and `crate = ..`")),
        };
        if self.kind != Kind::Fields {
            self.kind = Kind::Broken;
            return Err(meta.error("a type takes only one of `leaf` and `sequence`"));
        }
        self.kind = kind;
        Ok(())
    }

    pub(super) fn fields(&self) -> impl Iterator<Item = &Field<'a>> {
        self.variants.iter().flat_map(|variant| &variant.fields)
    }

    /// The parts of all fields that are nodes by their own impls, each once.
    pub(super) fn parts(&self) -> impl Iterator<Item = &Type> {
        let mut seen = std::collections::HashSet::new();
        self.fields()
            .flat_map(|field| &field.parts)
            .filter(move |part| seen.insert(text(part)))
    }

    /// Whether a field that has this leaf is marked `inexact`.
    pub(super) fn is_inexact_leaf(&self, leaf: &Type) -> bool {
        let marked = self.fields().filter(|field| field.is_inexact);
        (marked.flat_map(|field| &field.leaves)).any(|marked| text(marked) == text(leaf))
    }

    pub(crate) fn leaf_count(&self) -> usize {
        self.leaves.len()
    }

    /// An expression for the number that tells this type from others. Both derives compute it.
    pub(super) fn family(&self) -> TokenStream {
        let zt = &self.zt;
        let variants: Vec<_> = self
            .variants
            .iter()
            .map(|variant| variant.name.unraw().to_string())
            .collect();
        let mut hasher = DefaultHasher::new();
        (text(&self.ty), variants).hash(&mut hasher);
        let hash = hasher.finish();
        quote!(#zt::Production::family(#hash, ::core::module_path!()))
    }
}

/// The options of a type that take effect when all have been read.
#[derive(Default)]
struct Options {
    leaves: Vec<Type>,
    resizable: Option<Path>,
    inexact: Option<Path>,
}

fn borrowing(generics: &Generics) -> Vec<&Ident> {
    let borrows = |bounds: &dyn ToTokens| {
        generics
            .lifetimes()
            .any(|parameter| mentions(bounds, &parameter.lifetime.ident))
    };
    let is_trait = |bound: &&syn::TypeParamBound| matches!(bound, syn::TypeParamBound::Trait(_));
    let clauses = Vec::from_iter(
        generics
            .where_clause
            .iter()
            .flat_map(|clause| &clause.predicates),
    );
    let parameters = generics.type_params().filter(|parameter| {
        let later = clauses.iter().filter_map(|predicate| match predicate {
            WherePredicate::Type(predicate) if parameter.ident == text(&predicate.bounded_ty) => {
                Some(&predicate.bounds)
            }
            _ => None,
        });
        (parameter
            .bounds
            .iter()
            .chain(later.flatten())
            .filter(is_trait))
        .any(|bound| borrows(bound))
    });
    parameters.map(|parameter| &parameter.ident).collect()
}

pub(crate) fn own(attributes: &[Attribute]) -> impl Iterator<Item = &Attribute> {
    attributes
        .iter()
        .filter(|attribute| attribute.path().is_ident("zippable"))
}

/// The types in `leaf(..)`.
pub(super) fn listed(meta: &ParseNestedMeta<'_>) -> syn::Result<Vec<Type>> {
    let list;
    parenthesized!(list in meta.input);
    Ok(Vec::from_iter(
        Punctuated::<Type, Token![,]>::parse_terminated(&list)?,
    ))
}
