//! Reading a type's constructors, their fields, and the marks on those.

use proc_macro2::TokenStream;
use quote::quote;
use syn::visit_mut::VisitMut;
use syn::{Ident, Member, Type, Visibility, token};

use super::adaptors::{Adaptors, holds};
use super::input::{Foreign, Skipping, listed, own};
use super::lifetimes::Statics;
use crate::tokens::{Errors, around, bare, text};

pub(super) struct Variant<'a> {
    pub(super) name: &'a Ident,
    /// What a pattern for it starts with.
    pub(super) path: TokenStream,
    pub(super) named: bool,
    /// Whether it has fields that cannot be seen from here, and so cannot be built.
    pub(super) is_open: bool,
    pub(super) fields: Vec<Field<'a>>,
}

pub(super) struct Field<'a> {
    pub(super) member: Member,
    pub(super) ty: Type,
    pub(super) vis: &'a Visibility,
    pub(super) role: Role,
    /// The type that gives it its shape, unless it is skipped.
    pub(super) adaptor: TokenStream,
    /// The parts of its type that are nodes by their own impls, or by the description that the type is in.
    pub(super) parts: Vec<Type>,
    /// Those that are marked as leaves.
    pub(super) leaves: Vec<Type>,
    /// The description that it names with `with`.
    pub(super) with: Option<Type>,
    /// Whether its `==`, or that of its leaves, ignores something.
    pub(super) is_inexact: bool,
    /// Whether only its adaptor can tell if it is a child.
    pub(super) may_be_skipped: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Role {
    Node,
    Leaf,
    Skip,
}

impl Field<'_> {
    /// A description writes `_` for a type that it cannot name.
    pub(super) fn has_known_type(&self) -> bool {
        !matches!(self.ty, Type::Infer(_))
    }

    /// Whether it is in `Production::closed`.
    pub(super) fn is_closed(&self) -> bool {
        self.role != Role::Node || self.may_be_skipped
    }

    /// The constant that says whether it is skipped, where that is not known here.
    pub(super) fn skipped(&self, zt: &TokenStream) -> Option<TokenStream> {
        self.may_be_skipped.then(|| self.item(zt, quote!(SKIPPED)))
    }

    /// The same for fields that are visited in the same way.
    pub(super) fn key(&self) -> String {
        format!("{} {}", text(&self.ty), self.adaptor)
    }

    /// The path of an item of its adaptor.
    pub(super) fn item(&self, zt: &TokenStream, name: impl quote::ToTokens) -> TokenStream {
        let Self { adaptor, ty, .. } = self;
        around(
            ty,
            quote!(<),
            &quote!(#adaptor as #zt::As<#ty),
            quote!(>>::#name),
        )
    }
}

impl Variant<'_> {
    /// An expression for the index that the one of its [`children`](Self::children) at `place` has in the tree.
    pub(super) fn index(&self, zt: &TokenStream, place: usize) -> TokenStream {
        let earlier = self
            .children()
            .take(place)
            .filter_map(|field| field.skipped(zt));
        quote!(#place #(- #earlier as ::core::primitive::usize)*)
    }

    pub(super) fn children(&self) -> impl Iterator<Item = &Field<'_>> {
        self.fields.iter().filter(|field| field.role != Role::Skip)
    }
}

/// Reads the fields of one type.
pub(super) struct Fields<'r, 'a> {
    pub(super) adaptors: Adaptors<'r>,
    /// The types that the type's own `leaf(..)` lists.
    pub(super) marked: Vec<Type>,
    pub(super) foreign: Option<&'r Foreign<'a>>,
    pub(super) statics: Statics,
    pub(super) errors: &'r mut Errors,
}

enum Mark {
    /// A node, in which these types are leaves.
    Leaves(Vec<Type>),
    Leaf,
    Skip,
    With(Box<Type>),
}

impl<'a> Fields<'_, 'a> {
    /// The fields of an `opaque` type are no children.
    pub(super) fn variant(
        &mut self,
        name: &'a Ident,
        path: TokenStream,
        fields: &'a syn::Fields,
        opaque: bool,
    ) -> Variant<'a> {
        let field = |(field, member)| self.field(field, member, opaque);
        Variant {
            name,
            path,
            named: matches!(fields, syn::Fields::Named(_)),
            is_open: false,
            fields: fields.iter().zip(fields.members()).map(field).collect(),
        }
    }

    fn field(&mut self, source: &'a syn::Field, member: Member, opaque: bool) -> Field<'a> {
        let mut field = Field {
            member,
            ty: source.ty.clone(),
            vis: &source.vis,
            role: Role::Node,
            adaptor: TokenStream::new(),
            parts: Vec::new(),
            leaves: Vec::new(),
            with: None,
            may_be_skipped: false,
            is_inexact: self
                .foreign
                .is_some_and(|foreign| (foreign.is_inexact)(&source.ty)),
        };
        self.statics.visit_type_mut(&mut field.ty);
        let mark = if opaque {
            Ok(Mark::Skip)
        } else {
            self.mark(source, &mut field.is_inexact)
        };
        let (ty, zt) = (&field.ty, self.adaptors.zt);
        match (self.errors.keep(mark).unwrap_or(Mark::Skip), self.foreign) {
            (Mark::Skip, _) => field.role = Role::Skip,
            (Mark::Leaf, _) => {
                (field.role, field.adaptor) = (Role::Leaf, self.adaptors.leaf(ty));
                field.leaves.push(ty.clone());
            }
            (Mark::With(description), _) => {
                field.adaptor = quote!(<#description as #zt::Describes<#ty>>::Adaptor);
                field.with = Some(*description);
            }
            (Mark::Leaves(_), Some(foreign)) => match (foreign.skipping)(ty) {
                Skipping::Always(ty) => (field.role, field.ty) = (Role::Skip, *ty),
                skipping => {
                    field.adaptor = quote!(<Self as #zt::Describes<#ty>>::Adaptor);
                    field.parts.push(ty.clone());
                    field.may_be_skipped = matches!(skipping, Skipping::Perhaps);
                }
            },
            (Mark::Leaves(mut marked), None) => {
                marked
                    .iter_mut()
                    .for_each(|mark| self.statics.visit_type_mut(mark));
                let mirror = self.adaptors.mirror(ty, &marked);
                (field.adaptor, field.parts, field.leaves) =
                    (mirror.adaptor, mirror.parts, mirror.leaves);
            }
        }
        field
    }

    fn mark(&self, field: &syn::Field, is_inexact: &mut bool) -> syn::Result<Mark> {
        let (mut mark, mut inexact) = (None, None);
        for attribute in own(&field.attrs) {
            attribute.parse_nested_meta(|meta| {
                let given = match meta.path.get_ident().map(Ident::to_string).as_deref() {
                    Some("leaf") if meta.input.peek(token::Paren) && self.foreign.is_some() => {
                        return Err(meta.error("a description lists each leaf once, as `#[zippable(leaf)] struct Type;`"));
                    }
                    Some("leaf") if meta.input.peek(token::Paren) => Mark::Leaves(listed(&meta)?),
                    Some("inexact") => {
                        inexact = Some(meta.path);
                        return Ok(());
                    }
                    Some("leaf") => Mark::Leaf,
                    Some("skip") => Mark::Skip,
                    Some("with") => Mark::With(meta.value()?.parse()?),
                    _ => return Err(meta.error("unknown option; a field takes `leaf`, `leaf(Type, ..)`, `skip`, `inexact` or `with = Description`")),
                };
                match mark.replace(given) {
                    None => Ok(()),
                    Some(_) => Err(meta.error("a field takes only one of `leaf`, `skip` and `with`")),
                }
            })?;
        }
        if let (Some(word), None | Some(Mark::With(_))) = (&inexact, &mark) {
            let message =
                "`inexact` goes with `leaf` or `skip`, as in `#[zippable(skip, inexact)]`";
            return Err(syn::Error::new_spanned(word, message));
        }
        *is_inexact |= inexact.is_some();
        let mut marked = match mark {
            None => Vec::new(),
            Some(Mark::Leaves(marked)) => marked,
            Some(other) => return Ok(other),
        };
        if let Some(stray) = marked.iter().find(|mark| !holds(&field.ty, mark)) {
            let message = "the field's type, as it is written, has no such child; an alias hides what it holds, \
                           and a map's keys are never visited";
            return Err(syn::Error::new_spanned(stray, message));
        }
        marked.extend(self.marked.iter().cloned());
        match bare(&field.ty) {
            Type::Reference(reference)
                if text(bare(&reference.elem)) != "str"
                    && !marked.iter().any(|mark| holds(&field.ty, mark)) =>
            {
                let message = "a reference cannot be rewritten in place; hold the node in a `Box`, `Rc` or `Arc`, \
                               or mark the field `#[zippable(leaf)]` or `#[zippable(skip)]`";
                Err(syn::Error::new_spanned(reference, message))
            }
            _ => Ok(Mark::Leaves(marked)),
        }
    }
}
