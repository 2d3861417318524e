//! Small tools for reading and making tokens.

use proc_macro2::{Delimiter, Group, Ident, Spacing, Span, TokenStream, TokenTree};
use quote::ToTokens;
use syn::parse::ParseStream;

/// A local variable that the user's code cannot name.
pub(crate) fn local(name: &str) -> Ident {
    Ident::new(name, Span::mixed_site())
}

/// Hands out distinct [`local`]s.
#[derive(Default)]
pub(crate) struct Fresh(usize);

impl Fresh {
    pub(crate) fn next(&mut self, stem: &str) -> Ident {
        self.0 += 1;
        local(&format!("__{stem}{}", self.0))
    }
}

/// Gathers errors, so that they are all reported together.
#[derive(Default)]
pub(crate) struct Errors(Option<syn::Error>);

impl Errors {
    pub(crate) fn add(&mut self, error: syn::Error) {
        match &mut self.0 {
            Some(all) => all.combine(error),
            None => self.0 = Some(error),
        }
    }

    pub(crate) fn at(&mut self, tokens: impl ToTokens, message: impl std::fmt::Display) {
        self.add(syn::Error::new_spanned(tokens, message));
    }

    pub(crate) fn keep<T>(&mut self, result: syn::Result<T>) -> Option<T> {
        result.map_err(|error| self.add(error)).ok()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    pub(crate) fn to_tokens(&self) -> TokenStream {
        self.0
            .as_ref()
            .map(syn::Error::to_compile_error)
            .unwrap_or_default()
    }
}

/// Reads the `$crate;` that a wrapping macro puts first.
pub(crate) fn parse_crate(input: ParseStream<'_>) -> syn::Result<TokenStream> {
    let path: TokenTree = input.parse()?;
    input.parse::<syn::Token![;]>()?;
    Ok(path.into())
}

/// The same tokens, reported at `span` and resolved as before.
pub(crate) fn located_at(tokens: impl ToTokens, span: Span) -> TokenStream {
    let moved = |mut token: TokenTree| {
        let old = token.span();
        if let TokenTree::Group(group) = &token {
            token = Group::new(group.delimiter(), located_at(group.stream(), span)).into();
        }
        token.set_span(old.located_at(span));
        token
    };
    tokens.into_token_stream().into_iter().map(moved).collect()
}

/// Whether two names have the same hygiene. Only `Debug` shows that, so the test is whether giving one
/// the hygiene of the other changes anything.
pub(crate) fn resolve_alike(one: &Ident, other: &Ident) -> bool {
    let (one, other) = (one.span(), other.span());
    format!("{one:?}") == format!("{:?}", one.resolved_at(other))
}

/// `inner` between `before` and `after`, so that an error about the whole covers just the type `ty`.
///
/// The compiler merges errors only if they read the same and cover the same text. A missing impl for a field's type
/// is then one error, however often generated code uses it.
pub(crate) fn around(
    ty: &impl ToTokens,
    before: TokenStream,
    inner: &impl ToTokens,
    after: TokenStream,
) -> TokenStream {
    let spans = Vec::from_iter(ty.to_token_stream().into_iter().map(|token| token.span()));
    let (Some(&start), Some(&end)) = (spans.first(), spans.last()) else {
        return TokenStream::new();
    };
    let at = |tokens: TokenStream, span| {
        tokens.into_iter().map(move |mut token| {
            if !matches!(&token, TokenTree::Ident(name) if name == "$crate" || name == "Self") {
                token.set_span(span);
            }
            token
        })
    };
    (at(before, start)
        .chain(inner.to_token_stream())
        .chain(at(after, end)))
    .collect()
}

/// The tokens as a string, for comparing them.
pub(crate) fn text(tokens: impl ToTokens) -> String {
    tokens.into_token_stream().to_string()
}

/// Whether `name` is among the tokens, or in a format string there.
pub(crate) fn mentions(tokens: impl ToTokens, name: &Ident) -> bool {
    tokens
        .into_token_stream()
        .into_iter()
        .any(|token| match token {
            TokenTree::Ident(ident) => ident == *name,
            TokenTree::Group(group) => mentions(group.stream(), name),
            TokenTree::Literal(text) => [
                format!("{{{name}}}"),
                format!("{{{name}:"),
                format!("{name}$"),
            ]
            .iter()
            .any(|hole| text.to_string().contains(hole)),
            TokenTree::Punct(_) => false,
        })
}

/// The type without the parentheses around it, such as the invisible ones of a `$ty` in `macro_rules!`.
pub(crate) fn bare(ty: &syn::Type) -> &syn::Type {
    match ty {
        syn::Type::Group(syn::TypeGroup { elem, .. })
        | syn::Type::Paren(syn::TypeParen { elem, .. }) => bare(elem),
        _ => ty,
    }
}

pub(crate) fn is_pointer(name: &Ident) -> bool {
    name == "Box" || name == "Rc" || name == "Arc"
}

/// Whether a name is spelt as a type, a variant or a constant is.
pub(crate) fn is_capitalised(name: &Ident) -> bool {
    syn::ext::IdentExt::unraw(name)
        .to_string()
        .starts_with(char::is_uppercase)
}

/// A pattern as text, spaced the same way by every compiler.
pub(crate) fn spell(tokens: TokenStream) -> String {
    let mut text = String::new();
    let mut after_word = false;
    let mut joined = false;
    for token in tokens {
        let is_word = matches!(token, TokenTree::Ident(_) | TokenTree::Literal(_));
        match &token {
            TokenTree::Group(group) => {
                let (open, close) = match group.delimiter() {
                    Delimiter::Parenthesis => ("(", ")"),
                    Delimiter::Bracket => ("[", "]"),
                    Delimiter::Brace => (" { ", " }"),
                    Delimiter::None => ("", ""),
                };
                text += &format!(
                    "{open}{}{close}",
                    spell(group.stream()).trim_end_matches([',', ' '])
                );
            }
            TokenTree::Punct(punct) => match punct.as_char() {
                ',' => text += ", ",
                ':' if !joined && punct.spacing() == Spacing::Alone => text += ": ",
                spaced @ ('|' | '@') => text += &format!(" {spaced} "),
                other => text.push(other),
            },
            word => text += &format!("{}{word}", if after_word { " " } else { "" }),
        }
        after_word = is_word;
        joined = matches!(&token, TokenTree::Punct(punct) if punct.spacing() == Spacing::Joint);
    }
    text
}

/// Every name among the tokens.
pub(crate) fn names(tokens: impl ToTokens) -> Vec<Ident> {
    let within = |token| match token {
        TokenTree::Ident(name) => vec![name],
        TokenTree::Group(group) => names(group.stream()),
        TokenTree::Literal(_) | TokenTree::Punct(_) => Vec::new(),
    };
    tokens
        .into_token_stream()
        .into_iter()
        .flat_map(within)
        .collect()
}
