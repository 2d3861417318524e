//! The closure that a rule becomes.

use proc_macro2::{Span, TokenStream};
use quote::quote;
use syn::Lifetime;
use syn::punctuated::Punctuated;
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, Ident, Token, parse_quote_spanned};

use super::body::Body;
use super::input::{Arm, Input};
use crate::pattern::{Bindings, Bound, Matcher, lints};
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
        let __rule = __zt::arms::<#node_type, #raises, #context, _>(#[inline] #capture |#site| {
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
    let fail = input
        .error
        .as_ref()
        .map(|_| quote!(return #site.raise(::core::option::Option::Some(#name), __error)));
    let raise = fail
        .as_ref()
        .map(|fail| quote!(::core::option::Option::Some(__zt::Raise(__error)) => #fail,));
    let fail = input
        .error
        .as_ref()
        .map(|ty| quote!(let __error: #ty = ::core::convert::From::from(__error); #fail));
    let mut exits = Exits {
        raises,
        leave: quote!(#raise _ => break #label,),
        fail,
    };
    let (mut guard, mut body) = (arm.head.guard.clone(), arm.body.clone());
    guard
        .iter_mut()
        .chain([&mut body])
        .for_each(|expression| exits.visit_expr_mut(expression));

    let typed = arm.head.ty.as_ref().map(|ty| quote!(let _: &#ty = #node;));
    let cases = arm.head.alternatives.iter().map(|pattern| {
        let case = Matcher::new(Bindings::References, None).emit(pattern, &node, None, |matcher| {
            let (mut guard, mut body) = (guard.clone(), body.clone());
            if let Some(cursor) = &input.cursor {
                let mut parts = Parts {
                    cursor,
                    bound: &matcher.bound,
                };
                guard
                    .iter_mut()
                    .chain([&mut body])
                    .for_each(|expression| parts.visit_expr_mut(expression));
            }
            Body::new(pattern, &matcher.bound, &name).expand(guard.as_ref(), &body)
        });
        quote!(#label: { #case })
    });
    let conditions = &arm.conditions;
    quote!(#(#conditions)* { #typed #(#cases)* })
}

/// Tells `z.of(variable)` where the pattern found the variable. Its address would not, if the node is
/// shared.
struct Parts<'a> {
    cursor: &'a Ident,
    bound: &'a [Bound],
}

impl VisitMut for Parts<'_> {
    fn visit_expr_mut(&mut self, expression: &mut Expr) {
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
            && is(receiver, self.cursor)
            && let Some(Bound { way, .. }) =
                self.bound.iter().find(|bound| is(&args[0], &bound.name))
        {
            let calls = way.iter().map(|step| &step.call);
            *expression = syn::parse_quote!(__zt::Trail::new(#receiver) #(.#calls)* .#method(#receiver, #args));
        }
    }

    fn visit_macro_mut(&mut self, call: &mut syn::Macro) {
        if let Ok(mut arguments) =
            call.parse_body_with(Punctuated::<Expr, Token![,]>::parse_terminated)
        {
            arguments
                .iter_mut()
                .for_each(|argument| self.visit_expr_mut(argument));
            call.tokens = quote!(#arguments);
        }
    }
}

/// The `error` in `Err(error)`.
fn error_in(expression: &Expr) -> Option<&Expr> {
    let Expr::Call(call) = expression else {
        return None;
    };
    let is_err = matches!(&*call.func, Expr::Path(path) if path.path.is_ident("Err"));
    call.args.first().filter(|_| is_err && call.args.len() == 1)
}

/// Gives `?` and `return Err(..)` their meaning in an arm.
struct Exits<'a> {
    raises: &'a TokenStream,
    leave: TokenStream,
    /// The statements that end the run with `__error`, if the rule has an error type.
    fail: Option<TokenStream>,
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
        let Self {
            raises,
            leave,
            fail,
        } = self;
        if let Some(fail) = fail
            && let Expr::Try(syn::ExprTry { expr, .. })
            | Expr::Return(syn::ExprReturn {
                expr: Some(expr), ..
            }) = &*expression
            && let Some(error) = error_in(expr)
        {
            *expression = Expr::Verbatim(quote!(match #error { __error => { #fail } }));
            return;
        }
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
                let message = "an arm can `return` only `Err(..)`, in a rule with an error type; end it with the new node, or decline with `?` on a `None`";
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
