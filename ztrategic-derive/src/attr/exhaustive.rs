//! `#[exhaustive(Type)]`: a `match` with the constructors that have an equation, for rustc to check.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote};
use syn::parse::Parser;
use syn::spanned::Spanned;
use syn::{Ident, Pat, Type};

use super::input::{Arm, Definition};
use crate::pattern::Pattern;
use crate::tokens::{Errors, bare};

/// Statements that compile only if every constructor of the listed types has an equation.
pub(super) fn checks(definition: &Definition) -> TokenStream {
    let types = &definition.options.exhaustive;
    let check = |ty: &Type| {
        let cases = covers(&definition.arms).filter(|cover| cover.is_for(ty));
        let cases = cases.map(|Cover { arm, pattern, .. }| {
            let conditions = &arm.conditions;
            quote!(#(#conditions)* #pattern => {})
        });
        let node = Ident::new("__node", Span::mixed_site().located_at(ty.span()));
        quote! {
            #[allow(unreachable_patterns, clippy::all, clippy::pedantic)]
            let _ = |#node: #ty| match #node { #(#cases)* };
        }
    };
    types.iter().map(check).collect()
}

/// Reports the constructors that could belong to any of several `types`.
pub(super) fn refuse_ambiguity(types: &[Type], arms: &[Arm], errors: &mut Errors) {
    let is_ambiguous = |cover: &Cover<'_>| cover.owner == Owner::Unnamed && types.len() > 1;
    if let Some(cover) = covers(arms).find(is_ambiguous) {
        errors.at(
            cover.pattern,
            "`exhaustive` lists several types, so say which this is: `Type::Constructor(..)`, or `pattern: Type`",
        );
    }
}

/// A pattern that applies to every node with its constructor.
struct Cover<'a> {
    arm: &'a Arm,
    pattern: TokenStream,
    owner: Owner,
}

/// The type that a pattern is for, by the last part of its name.
#[derive(PartialEq)]
enum Owner {
    Every,
    Named(Option<Ident>),
    Unnamed,
}

impl Cover<'_> {
    fn is_for(&self, ty: &Type) -> bool {
        match &self.owner {
            Owner::Every | Owner::Unnamed => true,
            Owner::Named(name) => name.is_some() && *name == name_of(ty),
        }
    }
}

fn name_of(ty: &Type) -> Option<Ident> {
    match bare(ty) {
        Type::Path(path) => path.path.segments.last().map(|last| last.ident.clone()),
        _ => None,
    }
}

fn covers(arms: &[Arm]) -> impl Iterator<Item = Cover<'_>> {
    let certain = (arms.iter()).filter(|arm| arm.head.guard.is_none() && arm.child.is_none());
    certain.flat_map(|arm| {
        let mut patterns = Vec::new();
        (arm.head.alternatives.iter()).for_each(|pattern| add_whole(pattern, &mut patterns));
        patterns.into_iter().map(move |pattern| Cover {
            owner: (arm.head.ty.as_ref())
                .map_or_else(|| owner(&pattern), |ty| Owner::Named(name_of(ty))),
            arm,
            pattern,
        })
    })
}

/// Adds the alternatives of `pattern` that ask nothing of their fields.
fn add_whole(pattern: &Pattern, whole: &mut Vec<TokenStream>) {
    match pattern {
        Pattern::Wild => whole.push(quote!(_)),
        Pattern::Bind(_, inner) => add_whole(inner, whole),
        Pattern::Or(cases) => cases.iter().for_each(|case| add_whole(case, whole)),
        Pattern::Unit(path) => whole.push(path.to_token_stream()),
        Pattern::Constructor(constructor) if pattern.parts().into_iter().all(matches_all) => {
            whole.push(constructor.with(vec![quote!(_); constructor.fields.len()]));
        }
        _ => {}
    }
}

fn matches_all(pattern: &Pattern) -> bool {
    match pattern {
        Pattern::Wild => true,
        Pattern::Bind(_, inner) => matches_all(inner),
        _ => false,
    }
}

fn owner(pattern: &TokenStream) -> Owner {
    let path = match Pat::parse_single.parse2(pattern.clone()) {
        Ok(Pat::Wild(_)) => return Owner::Every,
        Ok(Pat::Ident(_)) => return Owner::Unnamed,
        Ok(Pat::Path(pattern)) => pattern.path,
        Ok(Pat::Struct(pattern)) => pattern.path,
        Ok(Pat::TupleStruct(pattern)) => pattern.path,
        _ => return Owner::Named(None),
    };
    match path.segments.iter().nth_back(1) {
        Some(ty) => Owner::Named(Some(ty.ident.clone())),
        None => Owner::Unnamed,
    }
}
