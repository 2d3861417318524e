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
    attr::expand(&parse_macro_input!(input)).into()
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
