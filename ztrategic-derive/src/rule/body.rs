//! The right-hand side of an arm, down to each expression that it can end in.

use proc_macro2::TokenStream;
use quote::quote;
use syn::visit::Visit;
use syn::{Block, Expr, Stmt};

use super::moves;
use super::skeleton::Skeleton;
use crate::pattern::{Bound, Pattern};
use crate::tokens::local;

#[derive(Clone)]
pub(super) struct Body<'a> {
    pattern: &'a Pattern,
    /// The pattern's names that nothing has hidden.
    visible: Vec<&'a Bound>,
    name: &'a TokenStream,
}

impl<'a> Body<'a> {
    pub(super) fn new(pattern: &'a Pattern, names: &'a [Bound], name: &'a TokenStream) -> Self {
        Self {
            pattern,
            visible: names.iter().collect(),
            name,
        }
    }

    /// Statements that fire the arm and return, or fall through.
    pub(super) fn expand(&self, guard: Option<&Expr>, body: &Expr) -> TokenStream {
        let Some(guard) = guard else {
            return self.tail(body);
        };
        let fire = self.after_condition(guard).tail(body);
        quote!(if #guard { #fire })
    }

    fn without(&self, pattern: &syn::Pat) -> Self {
        struct Names<'n, 'a>(&'n mut Body<'a>);

        impl Visit<'_> for Names<'_, '_> {
            fn visit_pat_ident(&mut self, binding: &syn::PatIdent) {
                self.0.visible.retain(|bound| bound.name != binding.ident);
                syn::visit::visit_pat_ident(self, binding);
            }
        }

        let mut inner = self.clone();
        Names(&mut inner).visit_pat(pattern);
        inner
    }

    fn after_condition(&self, condition: &Expr) -> Self {
        match condition {
            Expr::Let(binding) => self.without(&binding.pat),
            Expr::Binary(chain) => self
                .after_condition(&chain.left)
                .after_condition(&chain.right),
            _ => self.clone(),
        }
    }

    fn tail(&self, expression: &Expr) -> TokenStream {
        match expression {
            Expr::Block(syn::ExprBlock {
                label: None, block, ..
            }) => self.block(block),
            Expr::Group(syn::ExprGroup { expr, .. }) => self.tail(expr),
            Expr::If(syn::ExprIf {
                cond,
                then_branch,
                else_branch,
                ..
            }) => {
                let then = self.after_condition(cond).block(then_branch);
                let otherwise = else_branch
                    .as_ref()
                    .map(|(_, otherwise)| self.tail(otherwise));
                quote!(if #cond #then else { #otherwise })
            }
            Expr::Match(syn::ExprMatch { expr, arms, .. }) => {
                let arms = arms.iter().map(
                    |syn::Arm {
                         attrs, pat, body, ..
                     }| {
                        let body = self.without(pat).tail(body);
                        quote!(#(#attrs)* #pat => { #body })
                    },
                );
                quote!(match #expr { #(#arms)* })
            }
            Expr::Macro(call)
                if ["panic", "unreachable", "todo", "unimplemented"]
                    .iter()
                    .any(|name| call.mac.path.is_ident(name)) =>
            {
                quote!(#call;)
            }
            Expr::Verbatim(error) => quote!(#error;),
            _ => self.fire(expression),
        }
    }

    fn block(&self, block: &Block) -> TokenStream {
        let (last, before) = match block.stmts.split_last() {
            Some((Stmt::Expr(last, None), before)) => (last.clone(), before),
            Some((
                Stmt::Macro(syn::StmtMacro {
                    attrs,
                    mac,
                    semi_token: None,
                }),
                before,
            )) => (
                Expr::Macro(syn::ExprMacro {
                    attrs: attrs.clone(),
                    mac: mac.clone(),
                }),
                before,
            ),
            _ => {
                let error = syn::Error::new(
                    block.brace_token.span.join(),
                    "this block must end in the new node",
                )
                .to_compile_error();
                return quote!({ #error; });
            }
        };
        let inner = before
            .iter()
            .fold(self.clone(), |scope, statement| match statement {
                Stmt::Local(local) => scope.without(&local.pat),
                _ => scope,
            });
        let last = inner.tail(&last);
        quote!({ #(#before)* #last })
    }

    fn fire(&self, expression: &Expr) -> TokenStream {
        let (site, node, name) = (local("__site"), local("__node"), self.name);
        let skeleton = Skeleton::new(expression, self.pattern, &self.visible);
        let Skeleton {
            computed,
            copies,
            value,
            plan,
            normal,
            moved,
            routes,
            ..
        } = &skeleton;
        let same = local("__same");
        let rewrite = if moved.is_empty() && normal.is_empty() {
            quote!(#site.replace(::core::option::Option::Some(#name), #value))
        } else {
            let edit = moves::edit(self.pattern, &skeleton, &node);
            quote!({
                let __plan = if #(#normal &&)* true { &const { #plan } } else { &__zt::Plan::Unknown };
                __zt::rewritten(#site.mutate(#name, __plan, &[#(#routes),*], move |#node| { #edit }), #same)
            })
        };
        let moved = moved.iter().map(|(name, _)| name);
        quote! {
            #(let _ = #moved;)*
            let #same = &::core::cell::Cell::new(true);
            #(#computed)*
            if #site.admits() { #(#copies)* return #rewrite; }
        }
    }
}
