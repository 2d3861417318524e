//! The closure that a rule becomes.

use proc_macro2::{Span, TokenStream};
use quote::quote;
use syn::Lifetime;
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, parse_quote_spanned};

use super::body::Body;
use super::input::{Arm, Input};
use crate::pattern::{Bindings, Matcher, lints};
use crate::tokens::local;

pub(crate) fn expand(input: &Input) -> TokenStream {
    let Input { krate, capture, .. } = input;
    let (site, node) = (local("__site"), local("__node"));
    let node_type = input
        .node_type
        .as_ref()
        .or_else(|| input.arms.iter().find_map(|arm| arm.head.ty.as_ref()));
    let node_type = node_type.map_or_else(|| quote!(_), |ty| quote!(#ty));
    let raises = input
        .error
        .as_ref()
        .map_or_else(|| quote!(()), |error| quote!(__zt::Raise<#error>));
    let context = input
        .cursor
        .as_ref()
        .map_or_else(|| quote!(()), |_| quote!(#krate::Cursor<'static>));
    let whole = input.node.as_ref().map(|name| quote!(let #name = #node;));
    let cursor = input
        .cursor
        .as_ref()
        .map(|name| quote!(let #name = #site.cursor();));
    let arms = input.arms.iter().map(|arm| expand_arm(input, arm, &raises));
    let lints = lints();
    quote!({
        #[allow(unused_imports)]
        use #krate::__private::{self as __zt, fallbacks::*};
        #lints
        let __rule = __zt::arms::<#node_type, #raises, #context, _>(#capture |#site| {
            let #node = #site.node();
            #whole #cursor
            #(#arms)*
            __zt::Step::FAILED
        });
        __rule
    })
}

fn expand_arm(input: &Input, arm: &Arm, raises: &TokenStream) -> TokenStream {
    let (site, node, text) = (local("__site"), local("__node"), &arm.head.text);
    let name = match &arm.name {
        Some(name) => quote!(__zt::Name::Given(#name)),
        None => quote!(__zt::Name::Pattern(#text)),
    };
    let label = Lifetime::new("'__arm", Span::mixed_site());
    let raise = match input.error {
        Some(_) => {
            quote!(::core::option::Option::Some(__zt::Raise(__error)) => return #site.raise(::core::option::Option::Some(#name), __error),)
        }
        None => TokenStream::new(),
    };
    let mut exits = Exits {
        raises,
        leave: quote!(#raise _ => break #label,),
    };
    let (mut guard, mut body) = (arm.head.guard.clone(), arm.body.clone());
    guard
        .iter_mut()
        .chain([&mut body])
        .for_each(|expression| exits.visit_expr_mut(expression));

    let typed = arm.head.ty.as_ref().map(|ty| quote!(let _: &#ty = #node;));
    let cases = arm.head.alternatives.iter().map(|pattern| {
        let case = Matcher::new(Bindings::References, None).emit(pattern, &node, None, |matcher| {
            Body::new(pattern, &matcher.bound, &name).expand(guard.as_ref(), &body)
        });
        quote!(#label: { #case })
    });
    let conditions = &arm.conditions;
    quote!(#(#conditions)* { #typed #(#cases)* })
}

/// Gives `?` its meaning in an arm.
struct Exits<'a> {
    raises: &'a TokenStream,
    leave: TokenStream,
}

impl VisitMut for Exits<'_> {
    fn visit_expr_mut(&mut self, expression: &mut Expr) {
        if matches!(
            expression,
            Expr::Closure(_) | Expr::Async(_) | Expr::Const(_)
        ) {
            return;
        }
        visit_mut::visit_expr_mut(self, expression);
        let Self { raises, leave } = self;
        match expression {
            Expr::Try(syn::ExprTry {
                expr,
                question_token,
                ..
            }) => {
                let span = Span::mixed_site().located_at(question_token.span);
                *expression = parse_quote_spanned!(span=> (match match #expr { __tried => __zt::Branch::<#raises>::branch(__tried) } {
                    ::core::result::Result::Ok(__value) => __value,
                    ::core::result::Result::Err(__failure) => match __failure { #leave },
                }));
            }
            Expr::Return(syn::ExprReturn { return_token, .. }) => {
                let message = "an arm cannot `return`; end it with the new node, or decline with `?` on a `None`";
                *expression = Expr::Verbatim(
                    syn::Error::new_spanned(return_token, message).to_compile_error(),
                );
            }
            // The elements of `vec![..]` are part of the result like any others.
            Expr::Macro(syn::ExprMacro { mac, .. }) => {
                if let Some(mut elements) = super::skeleton::vec_elements(mac) {
                    elements
                        .iter_mut()
                        .for_each(|element| self.visit_expr_mut(element));
                    mac.tokens = quote!(#(#elements),*);
                }
            }
            _ => {}
        }
    }

    fn visit_item_mut(&mut self, _: &mut syn::Item) {}
}
