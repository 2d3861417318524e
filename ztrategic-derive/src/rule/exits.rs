//! The ways out of an arm: `?` and `return Err(..)`.

use proc_macro2::{Span, TokenStream};
use quote::quote;
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, Lifetime, Type, parse_quote_spanned};

use super::read::vec_elements;
use super::scope::plain;
use crate::tokens::{names, text};

/// Rewrites each exit. One that is certain to be taken becomes an [`Expr::Verbatim`].
pub(super) struct Exits<'a> {
    pub(super) raises: &'a TokenStream,
    /// Breaking out of this declines the arm.
    pub(super) label: &'a Lifetime,
    /// The rule's error type, and the expression that ends the run with `__error`.
    pub(super) error: Option<(&'a Type, &'a TokenStream)>,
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
        let Self { raises, label, .. } = self;
        if let Some((ty, raise)) = self.error
            && let Expr::Try(syn::ExprTry { expr, .. })
            | Expr::Return(syn::ExprReturn {
                expr: Some(expr), ..
            }) = &*expression
            && let Some(error) = error_in(expr)
        {
            *expression = Expr::Verbatim(quote!(match #error {
                __error => { let __error: #ty = ::core::convert::From::from(__error); #raise }
            }));
            return;
        }
        match expression {
            // It has no type of its own, and the annotation checks that it is the standard `None`.
            Expr::Try(syn::ExprTry { expr, .. }) if is_none(expr) => {
                *expression = Expr::Verbatim(
                    quote!(({ let _: ::core::option::Option<()> = #expr; break #label })),
                );
            }
            Expr::Try(syn::ExprTry {
                expr,
                question_token,
                ..
            }) => {
                let span = Span::mixed_site().located_at(question_token.span);
                let raise = self.error.map(
                    |(_, raise)| quote!(::core::option::Option::Some(__zt::Raise(__error)) => #raise,),
                );
                *expression = parse_quote_spanned!(span=> (match match #expr { __tried => __zt::Branch::<#raises>::branch(__tried) } {
                    ::core::result::Result::Ok(__value) => __value,
                    ::core::result::Result::Err(__failure) => match __failure { #raise _ => break #label, },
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
                if let Some(mut elements) = vec_elements(mac) {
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

fn is_none(expression: &Expr) -> bool {
    let Expr::Path(syn::ExprPath { path, .. }) = plain(expression) else {
        return false;
    };
    path.segments.iter().all(|part| part.arguments.is_none())
        && (path.segments.last()).is_some_and(|last| last.ident == "None")
}

/// The `error` in `Err(error)`.
fn error_in(expression: &Expr) -> Option<&Expr> {
    let Expr::Call(call) = expression else {
        return None;
    };
    let is_err = matches!(&*call.func, Expr::Path(path) if path.path.is_ident("Err"));
    call.args.first().filter(|_| is_err && call.args.len() == 1)
}

/// Whether an arm with this result may leave the node to later arms.
pub(super) fn may_decline(result: &Expr) -> bool {
    // Not every branch can, but to err this way only loses a warning.
    let is_branching = |name: &syn::Ident| name == "if" || name == "match";
    text(result).contains('?') || names(result).iter().any(is_branching)
}
