//! Reading the header and the types of `describe!`.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::quote;
use syn::parse::{Parse, ParseStream};
use syn::punctuated::Punctuated;
use syn::{Attribute, DeriveInput, Ident, Path, Token, Visibility};

use super::containers::Container;
use super::skipping::without_arguments;
use crate::derive::input::own;
use crate::tokens::{parse_crate, text};

syn::custom_keyword!(description);

pub(crate) struct Input {
    pub(super) krate: TokenStream,
    /// Whether the types become `Zippable` themselves, which only the library can make them.
    pub(super) implements: bool,
    pub(super) attributes: Vec<Attribute>,
    pub(super) vis: Visibility,
    pub(super) name: Ident,
    pub(super) entries: Vec<Entry>,
}

pub(super) struct Entry {
    pub(super) path: Path,
    /// Under the last name of the path.
    pub(super) definition: DeriveInput,
    pub(super) mark: Option<Mark>,
    /// Whether it is a leaf or a skipped type whose `==` ignores something, or a map with such keys.
    pub(super) is_inexact: bool,
    pub(super) container: Option<Container>,
}

/// What an entry says in place of its fields.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mark {
    Leaf,
    Skip,
    Own,
}

impl Parse for Input {
    fn parse(input: ParseStream<'_>) -> syn::Result<Self> {
        let krate = parse_crate(input)?;
        let implements = input.parse::<Option<Token![impl]>>()?.is_some();
        let (attributes, vis) = (input.call(Attribute::parse_outer)?, input.parse()?);
        input.parse::<description>().map_err(|error| {
            syn::Error::new(
                error.span(),
                "a description starts with its name: `pub description Name;`",
            )
        })?;
        let name = input.parse()?;
        input.parse::<Token![;]>()?;
        let mut entries = Vec::new();
        while !input.is_empty() {
            entries.push(input.parse()?);
        }
        Ok(Self {
            krate,
            implements,
            attributes,
            vis,
            name,
            entries,
        })
    }
}

impl Parse for Entry {
    fn parse(input: ParseStream<'_>) -> syn::Result<Self> {
        let mut attributes = input.call(Attribute::parse_outer)?;
        if Container::is_next(input) {
            let is_inexact = |attribute: &mut Attribute| {
                text(&attribute.meta) == text(quote!(zippable(inexact)))
            };
            let is_inexact = attributes.extract_if(.., is_inexact).count() > 0;
            let container: Container = input.parse()?;
            return Ok(Self {
                path: without_arguments(&container.path),
                definition: container.stand_in(&attributes),
                mark: None,
                is_inexact,
                container: Some(container),
            });
        }
        let marks = own(&attributes).find_map(Mark::of);
        attributes.retain(|attribute| Mark::of(attribute).is_none());
        if !input.peek(Token![struct]) && !input.peek(Token![enum]) {
            return Err(input
                .error("expected `struct`, `enum`, `sequence` or `map`, and the path of a type"));
        }
        let (keyword, path): (TokenTree, _) = (input.parse()?, input.call(Path::parse_mod_style)?);
        let name = path.segments.last().map(|last| &last.ident);
        let mut rest = Vec::new();
        while !rest.last().is_some_and(ends_a_definition) {
            rest.push(input.parse()?);
        }
        let definition = syn::parse2(quote!(#(#attributes)* #keyword #name #(#rest)*))?;
        Ok(Self {
            path,
            definition,
            mark: marks.map(|(mark, _)| mark),
            is_inexact: marks.is_some_and(|(_, is_inexact)| is_inexact),
            container: None,
        })
    }
}

fn ends_a_definition(token: &TokenTree) -> bool {
    match token {
        TokenTree::Punct(punct) => punct.as_char() == ';',
        TokenTree::Group(group) => group.delimiter() == Delimiter::Brace,
        _ => false,
    }
}

impl Mark {
    /// The mark, and whether `inexact` follows it.
    fn of(attribute: &Attribute) -> Option<(Self, bool)> {
        let words = attribute.parse_args_with(Punctuated::<Ident, Token![,]>::parse_terminated);
        let words = words
            .ok()
            .filter(|_| attribute.path().is_ident("zippable"))?;
        let words = Vec::from_iter(words.iter().map(Ident::to_string));
        match *Vec::from_iter(words.iter().map(String::as_str)) {
            ["leaf"] => Some((Self::Leaf, false)),
            ["leaf", "inexact"] => Some((Self::Leaf, true)),
            ["skip"] => Some((Self::Skip, false)),
            ["skip", "inexact"] => Some((Self::Skip, true)),
            ["own"] => Some((Self::Own, false)),
            _ => None,
        }
    }
}
