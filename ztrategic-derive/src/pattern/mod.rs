//! The patterns of `attr!` and `rule!`, which see through pointers.
//!
//! A pattern is taken apart into one real Rust pattern per level, with the user's own tokens, so
//! rustc checks names and arity and points at the right place.

mod emit;
mod read;
mod rest;
mod shadowing;

use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::{LitStr, Member};

pub(crate) use emit::{Bindings, Bound, Matcher};
pub(crate) use read::{Head, parse_body};
pub(crate) use shadowing::{Case, shadowed};

#[derive(Clone)]
pub(crate) enum Pattern {
    Wild,
    Bind(Binding, Box<Pattern>),
    /// A variant without fields.
    Unit(TokenStream),
    /// A literal or a range.
    Value(TokenStream),
    /// A name in capitals.
    Constant(TokenStream),
    Text(LitStr),
    Constructor(Constructor),
    Slice(Slice),
    /// After [`Head::alternatives`], none of these binds a name.
    Or(Vec<Pattern>),
}

#[derive(Clone)]
pub(crate) struct Binding {
    pub(crate) name: Ident,
    pub(crate) by_ref: bool,
}

#[derive(Clone)]
pub(crate) struct Constructor {
    /// Empty for a tuple.
    pub(crate) path: TokenStream,
    pub(crate) span: Span,
    pub(crate) named: bool,
    pub(crate) fields: Vec<(Position, Pattern)>,
    /// How many fields stand before the `..`, if there is one.
    pub(crate) rest: Option<usize>,
}

#[derive(Clone)]
pub(crate) enum Position {
    Member(Member),
    /// After a `..`: how many fields follow.
    FromEnd(usize),
}

#[derive(Clone)]
pub(crate) struct Slice {
    span: Span,
    pub(crate) elements: Vec<Pattern>,
    /// How many elements stand before the `..`, and its name.
    pub(crate) rest: Option<(usize, Option<Binding>)>,
}

/// Silences what lints find in the shape of the generated `match`es, which carry the user's tokens.
pub(crate) fn lints() -> TokenStream {
    quote!(#[allow(
        unreachable_code, unused_labels, irrefutable_let_patterns, clippy::single_match, clippy::collapsible_match,
        clippy::collapsible_if, clippy::diverging_sub_expression, clippy::unneeded_wildcard_pattern,
        clippy::redundant_closure_call, clippy::needless_return, clippy::let_unit_value, clippy::clone_on_copy,
        clippy::unit_arg, clippy::match_single_binding, clippy::wildcard_in_or_patterns,
    )])
}

/// A field's name as `Production` lists it.
pub(crate) fn member_name(member: &Member) -> String {
    match member {
        Member::Named(name) => name.unraw().to_string(),
        Member::Unnamed(index) => index.index.to_string(),
    }
}

fn locate(tokens: impl ToTokens, span: Span) -> TokenStream {
    let span = Span::mixed_site().located_at(span);
    let located = |mut token: TokenTree| {
        token.set_span(span);
        token
    };
    tokens
        .into_token_stream()
        .into_iter()
        .map(located)
        .collect()
}

impl Constructor {
    /// A local of the generated code, such that an error about it points at this level.
    pub(crate) fn locate(&self, tokens: impl ToTokens) -> TokenStream {
        locate(tokens, self.span)
    }

    /// A statement that makes an unknown type of `field`, a reference, one error at this level.
    pub(crate) fn known(&self, field: &Ident) -> TokenStream {
        self.locate(quote!(#field.__known();))
    }

    /// This level as a Rust pattern, with `parts` for the fields.
    pub(crate) fn with(&self, parts: Vec<TokenStream>) -> TokenStream {
        let mut parts: Vec<_> = parts.iter().map(|part| self.locate(part)).collect();
        let path = &self.path;
        if self.named {
            let members = self
                .fields
                .iter()
                .filter_map(|(position, _)| match position {
                    Position::Member(member) => Some(member),
                    Position::FromEnd(_) => None,
                });
            let rest = self.rest.map(|_| quote!(..));
            return quote_spanned!(self.span=> #path { #(#members: #parts,)* #rest });
        }
        if let Some(before) = self.rest {
            parts.insert(before, quote!(..));
        }
        quote_spanned!(self.span=> #path(#(#parts,)*))
    }

    /// A pattern for the constructor, whatever its fields. A tuple has none.
    pub(crate) fn alone(&self) -> Option<TokenStream> {
        let Self {
            path, span, named, ..
        } = self;
        match named {
            _ if path.is_empty() => None,
            true => Some(quote_spanned!(*span=> #path { .. })),
            false => Some(quote_spanned!(*span=> #path(..))),
        }
    }
}

impl Slice {
    /// Stands for the `..` in the place of a part.
    pub(crate) const REST: usize = usize::MAX;

    /// Generated code, such that an error about it points at this level.
    pub(crate) fn locate(&self, tokens: impl ToTokens) -> TokenStream {
        locate(tokens, self.span)
    }

    /// How many elements stand before the `..`, and how many after it.
    pub(crate) fn ends(&self) -> (usize, usize) {
        let all = self.elements.len();
        let before = self.rest.as_ref().map_or(all, |(before, _)| *before);
        (before, all - before)
    }

    /// Where the element at this `place` of the pattern is in a sequence of this `length`.
    pub(crate) fn index(&self, place: usize, length: &TokenStream) -> TokenStream {
        let from_end = self.elements.len() - place;
        if place < self.ends().0 {
            quote!(#place)
        } else {
            quote!(#length - #from_end)
        }
    }

    pub(crate) fn rest_binding(&self) -> Option<&Binding> {
        self.rest.as_ref()?.1.as_ref()
    }
}

impl Pattern {
    /// The patterns one level down.
    pub(crate) fn parts(&self) -> Vec<&Self> {
        match self {
            Self::Bind(_, inner) => vec![inner],
            Self::Constructor(constructor) => {
                constructor.fields.iter().map(|(_, field)| field).collect()
            }
            Self::Slice(Slice {
                elements: parts, ..
            })
            | Self::Or(parts) => parts.iter().collect(),
            Self::Wild | Self::Unit(_) | Self::Value(_) | Self::Constant(_) | Self::Text(_) => {
                Vec::new()
            }
        }
    }

    /// The pattern without the names that are bound to the whole of it.
    pub(crate) fn unnamed(&self) -> &Self {
        match self {
            Self::Bind(_, inner) => inner.unnamed(),
            _ => self,
        }
    }

    /// Whether a name is bound by `ref` to the whole of it.
    pub(crate) fn is_referenced(&self) -> bool {
        matches!(self, Self::Bind(binding, inner) if binding.by_ref || inner.is_referenced())
    }

    /// The pattern that tests its outermost constructor and no more, if it begins with one.
    pub(crate) fn head(&self) -> Option<Self> {
        match self.unnamed() {
            Self::Constructor(constructor) => {
                let mut head = constructor.clone();
                (head.fields.iter_mut()).for_each(|(_, field)| *field = Self::Wild);
                Some(Self::Constructor(head))
            }
            Self::Or(cases) => Some(Self::Or(
                cases.iter().map(Self::head).collect::<Option<_>>()?,
            )),
            unit @ Self::Unit(_) => Some(unit.clone()),
            _ => None,
        }
    }

    /// The [unnamed](Self::unnamed) part at a place, which lists a field or an element for each level.
    pub(crate) fn at(&self, place: &[usize]) -> &Self {
        let below = |pattern, index: &usize| {
            let part = Self::parts(pattern).get(*index).copied();
            part.map_or(&Self::Wild, Self::unnamed)
        };
        place.iter().fold(self.unnamed(), below)
    }

    /// How many levels below the matched node `name` is bound.
    pub(crate) fn depth_of(&self, name: &Ident) -> Option<usize> {
        match self {
            Self::Bind(binding, _) if binding.name == *name => Some(0),
            Self::Bind(_, inner) => inner.depth_of(name),
            Self::Slice(slice) if slice.rest_binding().is_some_and(|rest| rest.name == *name) => {
                Some(1)
            }
            _ => Some(
                1 + self
                    .parts()
                    .into_iter()
                    .find_map(|part| part.depth_of(name))?,
            ),
        }
    }

    /// Whether `name` is that of a `rest @ ..`.
    pub(crate) fn is_rest(&self, name: &Ident) -> bool {
        matches!(self, Self::Slice(slice) if slice.rest_binding().is_some_and(|rest| rest.name == *name))
            || self.parts().into_iter().any(|part| part.is_rest(name))
    }

    /// Every name that the pattern binds.
    pub(crate) fn bindings(&self) -> Vec<&Binding> {
        let own = match self {
            Self::Bind(binding, _) => Some(binding),
            Self::Slice(slice) => slice.rest_binding(),
            _ => None,
        };
        own.into_iter()
            .chain(self.parts().into_iter().flat_map(Self::bindings))
            .collect()
    }
}
