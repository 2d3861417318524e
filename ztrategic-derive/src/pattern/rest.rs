//! Whether the `rest @ ..` of an equation has to be a real `Vec`.

use proc_macro2::{Delimiter, Ident, TokenStream, TokenTree};
use syn::ext::IdentExt;

use crate::tokens::mentions;

/// What the library's `LazyRest` has in common with a `Vec`, apart from indexing.
const METHODS: [&str; 5] = ["len", "is_empty", "first", "last", "get"];

/// Whether each mention of `name` in `code` is indexed or calls one of the [`METHODS`].
///
/// It goes by tokens, so that it sees into macro calls. Another variable of that name can only make it say no.
pub(super) fn needs_no_vec(code: &TokenStream, name: &Ident) -> bool {
    let (tokens, name) = (Vec::from_iter(code.clone()), name.unraw());
    tokens.iter().enumerate().all(|(at, token)| match token {
        TokenTree::Ident(ident) => ident.unraw() != name || is_look_up(&tokens[at + 1..]),
        TokenTree::Group(group) => needs_no_vec(&group.stream(), &name),
        _ => !mentions(token, &name),
    })
}

fn is_look_up(after: &[TokenTree]) -> bool {
    match after {
        [TokenTree::Group(index), ..] => index.delimiter() == Delimiter::Bracket,
        [
            TokenTree::Punct(dot),
            TokenTree::Ident(method),
            TokenTree::Group(_),
            ..,
        ] => dot.as_char() == '.' && METHODS.iter().any(|known| method == known),
        _ => false,
    }
}
