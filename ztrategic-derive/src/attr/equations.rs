//! Code that finds the equation for a node.

use std::collections::BTreeSet;

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::input::Arm;
use crate::pattern::{Bindings, Matcher, Pattern};
use crate::tokens::{local, mentions};

/// Statements that run `then` if the arm applies at `z`, which is a reference to a cursor. `then` must leave.
/// If the node `is_covered`, reading its constructor needs no record.
///
/// `lazy` is a name, and a statement that binds it only where the arm has use for it.
pub(super) fn when_applies(
    arm: &Arm,
    (z, is_covered): (&Ident, bool),
    lazy: Option<&(&Ident, TokenStream)>,
    then: &TokenStream,
) -> TokenStream {
    let is_hidden = |name: &Ident| {
        arm.head
            .alternatives
            .iter()
            .flat_map(Pattern::bindings)
            .any(|binding| binding.name == *name)
    };
    let lazy = lazy.filter(|(name, _)| !is_hidden(name));
    let early = lazy.filter(|(name, _)| mentions(&arm.head.guard, name));
    let late = lazy.filter(|(name, _)| early.is_none() && mentions(&arm.body, name));
    let [early, late] = [early, late].map(|lazy| lazy.map(|(_, statement)| statement));
    let then = match &arm.head.guard {
        Some(guard) => quote!(#early if #guard { #late #then }),
        None => quote!(#late #then),
    };
    let unused = arm.child.as_ref().filter(|child| !mentions(&then, child));
    alternatives(
        arm,
        (z, is_covered),
        Bindings::Cursors {
            except: unused,
            scope: &then,
        },
        &then,
    )
}

/// The same without the guard, and so with no code of the user's but the patterns.
pub(super) fn when_matches(arm: &Arm, z: &Ident, then: &TokenStream) -> TokenStream {
    alternatives(arm, (z, false), Bindings::Nothing, then)
}

/// The call that promises a description the heads of all its patterns, if each has one that is certain.
///
/// A name that is bound by `ref` to the whole node may have its type from the equation's body alone, unless the patterns
/// are known to compile `without_bodies`.
pub(super) fn heads(arms: &[Arm], without_bodies: bool) -> Option<TokenStream> {
    let (probe, node) = (local("__probe"), local("__node"));
    let head = |arm: &Arm, pattern: &Pattern| {
        let is_inferred = arm.head.ty.is_none() && !without_bodies && pattern.is_referenced();
        let levels = level(arm, pattern).filter(|_| is_typed(arm, pattern) && !is_inferred)?;
        let ty = (arm.head.ty.as_ref()).map_or_else(|| quote!(_), |ty| quote!(#ty));
        // Any other pattern is there for its type, since an edit further down can make it match.
        let (test, otherwise) = pattern
            .head()
            .map_or((pattern.clone(), true), |head| (head, false));
        let test = (!otherwise || arm.head.ty.is_none()).then(|| {
            Matcher::new(Bindings::Nothing, None).emit(&test, &node, None, |_| quote!(return true;))
        });
        let conditions = &arm.conditions;
        Some(quote!(#(#conditions)* #probe.head::<#ty>(#levels, |#node| { #test #otherwise });))
    };
    let all = arms.iter().flat_map(|arm| {
        arm.head
            .alternatives
            .iter()
            .map(|pattern| head(arm, pattern))
    });
    let all = all.collect::<Option<Vec<_>>>()?;
    Some(quote!(.__heads(|#probe| { #(#all)* })))
}

/// Statements that look up, once, each node that these arms match against. They come before the arms.
pub(super) fn scrutinees<'a>(arms: impl IntoIterator<Item = &'a Arm>, z: &Ident) -> TokenStream {
    let all = arms.into_iter().flat_map(|arm| {
        arm.head
            .alternatives
            .iter()
            .filter_map(move |pattern| level(arm, pattern))
    });
    let lets = all.collect::<BTreeSet<_>>().into_iter().map(|level| {
        let (scrutinee, peeked) = (scrutinee(level), peeked(level));
        let ancestor = local(&format!("__ancestor{level}"));
        let (climb, node) = match level {
            0 => (None, quote!(::core::option::Option::Some(#z))),
            _ => (
                Some(quote!(let #ancestor = __zt::ancestor(#z, #level);)),
                quote!(#ancestor.as_ref()),
            ),
        };
        quote! {
            #climb
            let #scrutinee = __zt::Scrutinee::of(#node);
            let #peeked = ::core::option::Option::None::<&__zt::Untried>;
        }
    });
    lets.collect()
}

fn scrutinee(level: usize) -> Ident {
    local(&format!("__scrutinee{level}"))
}

/// The scrutinee, if it has the type of the latest pattern.
fn peeked(level: usize) -> Ident {
    local(&format!("__peeked{level}"))
}

/// How far above the cursor the pattern is matched, unless it has no use for the node.
fn level(arm: &Arm, pattern: &Pattern) -> Option<usize> {
    match &arm.child {
        Some(child) => pattern.depth_of(child),
        None => is_typed(arm, pattern).then_some(0),
    }
}

fn is_typed(arm: &Arm, pattern: &Pattern) -> bool {
    arm.head.ty.is_some() || Matcher::new(Bindings::Nothing, None).looks_at(pattern)
}

fn alternatives(
    arm: &Arm,
    (z, is_covered): (&Ident, bool),
    bindings: Bindings<'_>,
    then: &TokenStream,
) -> TokenStream {
    let (locator, node, found) = (local("__locator"), local("__node"), local("__found"));
    let ty = arm
        .head
        .ty
        .as_ref()
        .map_or_else(|| quote!(_), |ty| quote!(#ty));
    let case = |pattern: &Pattern| {
        let mut matcher = Matcher::new(bindings, arm.child.as_ref().map(|child| (child, z)));
        matcher.knows_types = arm.head.ty.is_some() || !pattern.is_referenced();
        matcher.is_covered = is_covered;
        let more = matcher.peek(pattern, &node);
        let matched = matcher.emit(pattern, &node, Some(&locator), |_| then.clone());
        let Some(level) = level(arm, pattern) else {
            return quote!({ let #locator = __zt::Locator::new(#z); #matched });
        };
        let (scrutinee, peeked, some) = (
            scrutinee(level),
            peeked(level),
            quote!(::core::option::Option::Some),
        );
        let mut matched = quote!(let #locator = #found.locator(); #matched);
        if !is_typed(arm, pattern) {
            return quote!(if let #some(#found) = #scrutinee { #matched });
        }
        if let Some(more) = more {
            matched = quote!(if let #some(#node) = #found.#more { #matched });
        }
        quote! {
            let #peeked = __zt::Scrutinee::peek::<#ty, _>(#scrutinee, #peeked);
            if let (#some(#node), #some(#found)) = (#peeked, #scrutinee) { #matched }
        }
    };
    let (conditions, cases) = (&arm.conditions, arm.head.alternatives.iter().map(case));
    if conditions.is_empty() {
        // No block, so that the next arm sees what this one has peeked at.
        quote!(#(#cases)*)
    } else {
        quote!(#(#conditions)* { #(#cases)* })
    }
}
