//! `#[derive(Zippable)]` and `#[derive(Attributable)]`.
//!
//! A type with a mistake still gets impls, without what is wrong, so one mistake gives one error.

mod attributable;
mod bounds;
mod grammar;
mod input;
mod moves;
mod zippable;

use proc_macro2::TokenStream;
use quote::quote;
use syn::DeriveInput;

use crate::tokens::Errors;
use input::Input;

pub(crate) fn zippable(input: &DeriveInput) -> TokenStream {
    let mut errors = Errors::default();
    let impls = zippable::expand(&Input::read(input, &mut errors));
    let errors = errors.to_tokens();
    quote!(#errors #impls)
}

pub(crate) fn attributable(input: &DeriveInput) -> TokenStream {
    // The other derive reports what is wrong with the shape.
    let shape = Input::read(input, &mut Errors::default());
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
