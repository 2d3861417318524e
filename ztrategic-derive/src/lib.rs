//! The macros of `ztrategic`. Depend on that crate, which exports and
//! documents them; the code that they generate works with exactly one version of it.

#![forbid(unsafe_code)]

mod attr;
mod derive;
mod describe;
mod pattern;
mod rule;
mod tokens;

use proc_macro::TokenStream;
use syn::parse_macro_input;

#[allow(missing_docs, reason = "documented where `ztrategic` exports it")]
#[proc_macro_derive(Zippable, attributes(zippable))]
pub fn zippable(input: TokenStream) -> TokenStream {
    derive::zippable(&parse_macro_input!(input)).into()
}

#[allow(missing_docs, reason = "documented where `ztrategic` exports it")]
#[proc_macro_derive(Attributable, attributes(attributable, zippable))]
pub fn attributable(input: TokenStream) -> TokenStream {
    derive::attributable(&parse_macro_input!(input)).into()
}

/// What `ztrategic::attr!` calls, with the crate's path first.
#[doc(hidden)]
#[proc_macro]
pub fn attr(input: TokenStream) -> TokenStream {
    attr::expand(parse_macro_input!(input)).into()
}

/// What `ztrategic::describe!` calls, with the crate's path first.
#[doc(hidden)]
#[proc_macro]
pub fn describe(input: TokenStream) -> TokenStream {
    describe::expand(&parse_macro_input!(input)).into()
}

/// What `ztrategic::rule!` calls, with the crate's path first.
#[doc(hidden)]
#[proc_macro]
pub fn rule(input: TokenStream) -> TokenStream {
    rule::expand(&parse_macro_input!(input)).into()
}

/// A name that is no local. If it is one, rustc's error quotes the name of this macro.
#[doc(hidden)]
#[proc_macro]
pub fn an_equation_sees_no_local_so_pass_a_parameter_or_set_an_input(
    name: TokenStream,
) -> TokenStream {
    let hidden = |mut token: proc_macro::TokenTree| {
        token.set_span(proc_macro::Span::mixed_site().located_at(token.span()));
        token
    };
    name.into_iter().map(hidden).collect()
}
