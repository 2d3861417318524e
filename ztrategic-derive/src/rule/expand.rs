//! The closure that a rule becomes.

use proc_macro2::{Span, TokenStream};
use quote::quote;
use syn::punctuated::Punctuated;
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, Ident, Lifetime, Token};

use super::body::Body;
use super::exits::{Exits, may_decline};
use super::input::{Arm, Input, Purpose};
use super::scope::Scope;
use crate::pattern::{Bindings, Bound, Case, Matcher, lints, shadowed};
use crate::tokens::{local, located_at};

pub(crate) fn expand(input: &Input) -> TokenStream {
    let Input { krate, capture, .. } = input;
    let (site, node, editor) = (local("__site"), local("__node"), local("__editor"));
    let ty = input.ty().map_or_else(|| quote!(_), |ty| quote!(#ty));
    let raises = input
        .error
        .as_ref()
        .map_or_else(|| quote!(()), |error| quote!(__zt::Raise<#error>));
    let whole = input.node.as_ref().map(|name| quote!(let #name = #node;));
    let arms = input.arms.iter().map(|arm| expand_arm(input, arm, &raises));
    let cases = input.arms.iter().map(|arm| Case {
        head: &arm.head,
        child: None,
        is_certain: arm.conditions.is_empty() && !may_decline(&arm.body),
    });
    let hidden = shadowed(&Vec::from_iter(cases));
    let arms = quote!(#hidden #whole #(#arms)*);
    let element = local("__element");

    let value = if input.purpose == Purpose::Query {
        let declined = answer(input, &quote!(::core::option::Option::None));
        let body = quote!({ let #element: &#ty = #node; #arms #declined });
        match &input.cursor {
            Some(z) => quote!(#krate::tu::mono_z(#capture |#node, #z| #body)),
            None => quote!(#krate::tu::mono(#capture |#node| #body)),
        }
    } else {
        let context =
            (input.cursor.as_ref()).map_or_else(|| quote!(()), |_| quote!(#krate::Cursor<'static>));
        let read = match &input.cursor {
            Some(z) if matches!(input.purpose, Purpose::Splice) => {
                quote!(let (#element, #z) = (#site.node(), #site.cursor());)
            }
            Some(z) => quote!(let (#element, #z) = #site.node_and_cursor();),
            None => quote!(let #element = #site.node();),
        };
        let (make, matches) = match input.purpose {
            Purpose::Splice => (quote!(splicing_arms::<#ty, #raises, #context, _, _>), None),
            _ => (
                quote!(arms::<#ty, #raises, #context, _, _>),
                Some(matches(input)),
            ),
        };
        let names = input.arms.iter().map(|arm| {
            let (conditions, name) = (&arm.conditions, name(arm));
            quote!(#(#conditions)* #name)
        });
        // The elements of a sequence may be pointers, if their type is given.
        let peeled = match (input.purpose, input.ty()) {
            (Purpose::Splice, Some(_)) => quote!(__zt::Peel(__zt::Peel(#element).peel()).peel()),
            _ => quote!(#element),
        };
        quote!(__zt::#make(&[#(#names),*], #[cfg_attr(not(debug_assertions), inline(always))] #capture |#site| {
            let #editor = #site.editor();
            #read
            let #node = #peeled;
            #arms
            #site.decline()
        }, #matches))
    };
    let lints = lints();
    quote!({
        #[allow(unused_imports)]
        use #krate::__private::{self as __zt, fallbacks::*};
        #lints
        let __rule = #value;
        __rule
    })
}

/// A closure that says whether the pattern of an arm matches a node, so that a zipper need not stop at the others.
fn matches(input: &Input) -> TokenStream {
    let node = local("__node");
    let arms = input.arms.iter().map(|arm| {
        let test = |pattern| {
            Matcher::new(Bindings::Nothing, None).emit(
                pattern,
                &node,
                None,
                |_| quote!(return true;),
            )
        };
        let (conditions, cases) = (&arm.conditions, arm.head.alternatives.iter().map(test));
        quote!(#(#conditions)* { #({ #cases })* })
    });
    quote!(|#node| { #(#arms)* false })
}

/// What a query's closure returns, given an `Option`.
pub(super) fn answer(input: &Input, found: &TokenStream) -> TokenStream {
    match &input.error {
        Some(error) => quote!(__zt::Answer(::core::result::Result::<_, #error>::Ok(#found))),
        None => quote!(__zt::Answer(#found)),
    }
}

/// The arm's `Name`.
fn name(arm: &Arm) -> TokenStream {
    let text = &arm.head.text;
    match &arm.name {
        Some(name) => quote!(__zt::Name::Given(#name)),
        None => quote!(__zt::Name::Pattern(#text)),
    }
}

fn expand_arm(input: &Input, arm: &Arm, raises: &TokenStream) -> TokenStream {
    let (site, node, name) = (local("__site"), local("__node"), name(arm));
    let label = Lifetime::new("'__arm", Span::mixed_site());
    let raise = match input.purpose {
        Purpose::Query => quote!(return __zt::Answer(::core::result::Result::Err(__error))),
        _ => quote!(return #site.raise(::core::option::Option::Some(#name), __error)),
    };
    let mut exits = Exits {
        raises,
        label: &label,
        error: input.error.as_ref().map(|ty| (ty, &raise)),
    };
    let (mut guard, mut result) = (arm.head.guard.clone(), arm.body.clone());
    guard
        .iter_mut()
        .chain([&mut result])
        .for_each(|expression| exits.visit_expr_mut(expression));

    let element = local("__element");
    let typed = (arm.head.ty.as_ref()).map(|ty| quote!(let _: &#ty = #element;));
    let cases = arm.head.alternatives.iter().map(|pattern| {
        let mut body = Body::new(input, &name);
        let case = Matcher::new(Bindings::References, None).emit(pattern, &node, None, |matcher| {
            let (mut guard, mut result) = (guard.clone(), result.clone());
            let mut parts = Parts {
                cursor: input.cursor.as_ref(),
                bound: &matcher.bound,
            };
            guard
                .iter_mut()
                .chain([&mut result])
                .for_each(|expression| parts.visit_expr_mut(expression));
            let scope = Scope::new(pattern, &matcher.bound, &matcher.levels);
            body.guarded(&scope, guard.as_ref(), &result)
        });
        let case = body.finish(quote!(#case break #label;));
        quote!(#label: { #case })
    });
    let conditions = &arm.conditions;
    quote!(#(#conditions)* { #typed #(#cases)* })
}

/// Tells `z.of(variable)` where the pattern found the variable. Its address would not, if the node is
/// shared. Gives `shared!(variable)` its field.
struct Parts<'a> {
    cursor: Option<&'a Ident>,
    bound: &'a [Bound],
}

impl VisitMut for Parts<'_> {
    fn visit_expr_mut(&mut self, expression: &mut Expr) {
        if let Expr::Macro(call) = expression
            && call.mac.path.is_ident("shared")
            && let Ok(name) = call.mac.parse_body::<Ident>()
            && let Some(Bound { field, .. }) = self.bound.iter().find(|bound| bound.name == name)
        {
            let (field, span) = (
                located_at(field, name.span()),
                Span::mixed_site().located_at(name.span()),
            );
            return *expression =
                syn::parse_quote_spanned!(span=> __zt::Shared::share(#field, #name));
        }
        visit_mut::visit_expr_mut(self, expression);
        let is = |expression: &Expr, name: &Ident| matches!(expression, Expr::Path(path) if path.path.is_ident(name));
        if let Expr::MethodCall(syn::ExprMethodCall {
            receiver,
            method,
            args,
            ..
        }) = expression
            && method == "of"
            && args.len() == 1
            && self.cursor.is_some_and(|cursor| is(receiver, cursor))
            && let Some(Bound { way, .. }) =
                self.bound.iter().find(|bound| is(&args[0], &bound.name))
        {
            *expression = syn::parse_quote!(__zt::Locator::new(&#receiver) #(.enter(&mut ::core::option::Option::None).#way)* .#method(#receiver, #args));
        }
    }

    fn visit_macro_mut(&mut self, call: &mut syn::Macro) {
        if let Ok(mut arguments) =
            call.parse_body_with(Punctuated::<Expr, Token![,]>::parse_terminated)
        {
            let before = quote!(#arguments).to_string();
            arguments
                .iter_mut()
                .for_each(|argument| self.visit_expr_mut(argument));
            // A macro may care for the tokens themselves.
            if quote!(#arguments).to_string() != before {
                call.tokens = quote!(#arguments);
            }
        }
    }
}
