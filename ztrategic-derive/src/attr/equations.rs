//! Code that finds the equation for a node.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::input::Arm;
use crate::pattern::{Bindings, Matcher, Pattern};
use crate::tokens::local;

/// Statements that run `then` if the arm applies at the cursor `z`. `then` must leave.
pub(super) fn when_applies(arm: &Arm, z: &Ident, then: &TokenStream) -> TokenStream {
    let then = match &arm.head.guard {
        Some(guard) => quote!(if #guard { #then }),
        None => quote!(#then),
    };
    alternatives(arm, z, Bindings::Cursors, &then)
}

/// The same without the guard, and so with no code of the user's but the patterns.
pub(super) fn when_matches(arm: &Arm, z: &Ident, then: &TokenStream) -> TokenStream {
    alternatives(arm, z, Bindings::Only(arm.child.as_ref()), then)
}

fn alternatives(arm: &Arm, z: &Ident, bindings: Bindings<'_>, then: &TokenStream) -> TokenStream {
    let (subject, trail, node) = (local("__subject"), local("__trail"), local("__node"));
    let then = match &arm.child {
        Some(child) => quote!(if __zt::Holds::holds(&#child, #z) { #then }),
        None => quote!(#then),
    };
    let case = |pattern: &Pattern| {
        let matcher = Matcher::new(bindings);
        let typed = matcher.looks_at(pattern) || arm.head.ty.is_some();
        let matched = matcher.emit(pattern, &node, Some(&trail), |_| then.clone());
        let ty = arm
            .head
            .ty
            .as_ref()
            .map_or_else(|| quote!(_), |ty| quote!(#ty));
        if typed {
            quote!(if let ::core::option::Option::Some(#node) = #trail.peek::<#ty>() { #matched })
        } else {
            quote!({ #matched })
        }
    };
    let cases = arm.head.alternatives.iter().map(case);
    let cases = quote!(let #trail = __zt::Trail::new(#subject); #(#cases)*);
    let cases = match arm.child {
        Some(_) => quote!(if let ::core::option::Option::Some(#subject) = #z.parent() { #cases }),
        None => quote!(let #subject = #z; #cases),
    };
    let conditions = &arm.conditions;
    quote!(#(#conditions)* { #cases })
}
