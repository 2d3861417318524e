//! Reading a type's definition and its `#[zippable]` options.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::ext::IdentExt;
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::{
    Attribute, Data, DeriveInput, Generics, Ident, LitStr, Member, Token, Type, Visibility,
    WherePredicate,
};

use crate::tokens::{Errors, bare};

pub(super) struct Input<'a> {
    pub(super) name: &'a Ident,
    pub(super) vis: &'a Visibility,
    pub(super) generics: &'a Generics,
    pub(super) is_enum: bool,
    /// A struct has one.
    pub(super) variants: Vec<Variant<'a>>,
    pub(super) kind: Kind,
    pub(super) dispatch: Option<Dispatch>,
    pub(super) krate: TokenStream,
    pub(super) bound: Option<Vec<WherePredicate>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Fields,
    Leaf,
    Sequence,
    /// The type cannot be derived for, and gets impls that do nothing.
    Broken,
}

#[derive(Clone, Copy)]
pub(super) enum Dispatch {
    Static,
    Dynamic,
}

pub(super) struct Variant<'a> {
    pub(super) name: &'a Ident,
    /// `Self` or `Self::Name`.
    pub(super) path: TokenStream,
    pub(super) named: bool,
    pub(super) fields: Vec<Field<'a>>,
}

pub(super) struct Field<'a> {
    pub(super) member: Member,
    pub(super) ty: &'a Type,
    pub(super) vis: &'a Visibility,
    pub(super) role: Role,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Role {
    Node,
    Leaf,
    Skip,
}

impl Field<'_> {
    /// The same for fields that are visited in the same way.
    pub(super) fn key(&self) -> (String, Role) {
        (self.ty.to_token_stream().to_string(), self.role)
    }
}

impl Variant<'_> {
    pub(super) fn children(&self) -> impl Iterator<Item = &Field<'_>> {
        self.fields.iter().filter(|field| field.role != Role::Skip)
    }
}

impl<'a> Input<'a> {
    pub(super) fn read(input: &'a DeriveInput, errors: &mut Errors) -> Self {
        let mut this = Self {
            name: &input.ident,
            vis: &input.vis,
            generics: &input.generics,
            is_enum: matches!(input.data, Data::Enum(_)),
            variants: Vec::new(),
            kind: Kind::Fields,
            dispatch: None,
            krate: quote!(::ztrategic),
            bound: None,
        };
        for attribute in own(&input.attrs) {
            errors.keep(attribute.parse_nested_meta(|meta| this.read_option(&meta)));
        }
        if let Some(lifetime) = input.generics.lifetimes().next() {
            let message = "a `Zippable` type cannot have a lifetime parameter, because rules find nodes by `TypeId`; \
                           own the data (`String`, `Rc<str>`) or keep an index into the source";
            errors.at(&lifetime.lifetime, message);
            this.kind = Kind::Broken;
        }
        let opaque = this.kind != Kind::Fields;
        match &input.data {
            Data::Struct(data) => this.variants.push(variant(
                &input.ident,
                quote!(Self),
                &data.fields,
                opaque,
                errors,
            )),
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
                        errors.at(attribute, "`#[zippable]` has no options for a variant; put it on the variant's fields");
                    }
                    this.variants.push(variant(
                        ident,
                        quote!(Self::#ident),
                        fields,
                        opaque || misplaced.is_some(),
                        errors,
                    ));
                }
            }
            Data::Union(data) => {
                errors.at(data.union_token, "a union cannot be `Zippable`, because nothing tells which field it holds; use an enum");
                this.kind = Kind::Broken;
            }
        }
        this
    }

    fn read_option(&mut self, meta: &syn::meta::ParseNestedMeta<'_>) -> syn::Result<()> {
        let kind = match meta.path.get_ident().map(Ident::to_string).as_deref() {
            Some("leaf") => Kind::Leaf,
            Some("sequence") => Kind::Sequence,
            Some("crate") => {
                let value = meta.value()?;
                let path: syn::Path = if value.peek(LitStr) { value.parse::<LitStr>()?.parse()? } else { value.parse()? };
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
            Some("bound") => {
                let text: LitStr = meta.value()?.parse().map_err(|error| syn::Error::new(error.span(), "put the bounds in quotes: `bound = \"T: Zippable\"`"))?;
                let bounds = text.parse_with(Punctuated::<_, Token![,]>::parse_terminated)?;
                self.bound = Some(bounds.into_iter().collect());
                return Ok(());
            }
            _ => return Err(meta.error("unknown option; a type takes `leaf`, `sequence`, `bound = \"..\"`, `dispatch = \"..\"` and `crate = ..`")),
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

    /// An expression for the number that tells this type from others. Both derives compute it.
    pub(super) fn family(&self) -> TokenStream {
        let krate = &self.krate;
        let variants: Vec<_> = self
            .variants
            .iter()
            .map(|variant| variant.name.unraw().to_string())
            .collect();
        let description = format!("::{}:{}", self.name.unraw(), variants.join(","));
        quote!(#krate::__private::Production::family(::core::concat!(::core::module_path!(), #description)))
    }
}

/// The type of a field that is a node, between `before` and `after`.
///
/// The compiler merges errors only if they read the same and cover the same text. So every use of the
/// type starts by asking for `Child`, if need be in a `let _: Type;`, and covers just the type.
/// Then a missing impl is one error.
pub(super) fn around(before: TokenStream, ty: &Type, after: TokenStream) -> TokenStream {
    let last = ty.to_token_stream().into_iter().last();
    let end = last.map_or_else(|| ty.span(), |last| last.span());
    let at = |tokens: TokenStream, span| {
        tokens.into_iter().map(move |mut token| {
            token.set_span(span);
            token
        })
    };
    let before = at(quote!(#before <), ty.span());
    let after = at(quote!(as __zt::Child>::Type #after), end);
    quote!(#(#before)* #ty #(#after)*)
}

fn own(attributes: &[Attribute]) -> impl Iterator<Item = &Attribute> {
    attributes
        .iter()
        .filter(|attribute| attribute.path().is_ident("zippable"))
}

/// The fields of an `opaque` type are no children.
fn variant<'a>(
    name: &'a Ident,
    path: TokenStream,
    fields: &'a syn::Fields,
    opaque: bool,
    errors: &mut Errors,
) -> Variant<'a> {
    let field = |(field, member): (&'a syn::Field, Member)| {
        let role = if opaque {
            None
        } else {
            errors.keep(role(field))
        };
        Field {
            member,
            ty: &field.ty,
            vis: &field.vis,
            role: role.unwrap_or(Role::Skip),
        }
    };
    Variant {
        name,
        path,
        named: matches!(fields, syn::Fields::Named(_)),
        fields: fields.iter().zip(fields.members()).map(field).collect(),
    }
}

fn role(field: &syn::Field) -> syn::Result<Role> {
    let mut role = Role::Node;
    for attribute in own(&field.attrs) {
        attribute.parse_nested_meta(|meta| {
            let given = match meta.path.get_ident().map(Ident::to_string).as_deref() {
                Some("leaf") => Role::Leaf,
                Some("skip") => Role::Skip,
                _ => return Err(meta.error("unknown option; a field takes `leaf` or `skip`")),
            };
            match std::mem::replace(&mut role, given) {
                Role::Node => Ok(()),
                _ => Err(meta.error("a field takes only one of `leaf` and `skip`")),
            }
        })?;
    }
    match bare(&field.ty) {
        Type::Reference(reference)
            if role == Role::Node
                && !matches!(bare(&reference.elem), Type::Path(path) if path.path.is_ident("str")) =>
        {
            let message = "a reference cannot be rewritten in place; hold the node in a `Box`, `Rc` or `Arc`, \
                           or mark the field `#[zippable(leaf)]` or `#[zippable(skip)]`";
            Err(syn::Error::new_spanned(reference, message))
        }
        _ => Ok(role),
    }
}
