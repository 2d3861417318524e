//! `#[derive(Zippable)]` and `#[derive(Attributable)]`. `describe!` gives its types their shape by the same code.
//!
//! A type with a mistake still gets impls, without what is wrong, so one mistake gives one error.

mod adaptors;
mod attributable;
pub(crate) mod bounds;
mod compare;
mod fields;
mod grammar;
pub(crate) mod input;
mod lifetimes;
mod placeholders;
pub(crate) mod shape;
mod zippable;

use proc_macro2::TokenStream;
use quote::quote;
use syn::DeriveInput;

use crate::tokens::Errors;
pub(crate) use adaptors::{contents, opaque};
use input::Input;

pub(crate) fn zippable(input: &DeriveInput) -> TokenStream {
    let mut errors = Errors::default();
    let impls = zippable::expand(&Input::read(input, None, &mut errors));
    let errors = errors.to_tokens();
    quote!(#errors #impls)
}

pub(crate) fn attributable(input: &DeriveInput) -> TokenStream {
    // The other derive reports what is wrong with the shape.
    let shape = Input::read(input, None, &mut Errors::default());
    let mut errors = Errors::default();
    let options = attributable::Options::read(input, &mut errors);
    let own = attributable::expand(&shape, &options);
    let grammar = options
        .grammar
        .as_ref()
        .map(|listed| grammar::expand(&shape, listed, &options));
    let errors = errors.to_tokens();
    quote!(#errors #own #grammar)
}
