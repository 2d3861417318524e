//! The right-hand side of an arm, down to each expression that it can end in.

use proc_macro2::{Span, TokenStream};
use quote::quote;
use syn::spanned::Spanned;
use syn::{Block, Expr, Lifetime, Stmt};

use super::branches::{MOST_ENDS, hoist};
use super::build::{Builder, Mode};
use super::expand::answer;
use super::input::{Input, Purpose};
use super::piece::{Kind, List, Piece};
use super::read::diverges;
use super::scope::{Scope, conjuncts, plain};
use super::{moves, routes};
use crate::tokens::{Fresh, local};

pub(super) struct Body<'a> {
    input: &'a Input,
    name: &'a TokenStream,
    /// For each end, the label that its first phase breaks to with `__fired`, and its second phase.
    ///
    /// That is outside the arm, so no local or temporary of the user's still borrows the node.
    ends: Vec<(Lifetime, TokenStream)>,
    /// Whether the current end was a branch in a field. As ordinary Rust, any part of that could have an inferred type.
    is_hoisted: bool,
    fresh: Fresh,
}

impl<'a> Body<'a> {
    pub(super) fn new(input: &'a Input, name: &'a TokenStream) -> Self {
        Self {
            input,
            name,
            ends: Vec::new(),
            is_hoisted: false,
            fresh: Fresh::default(),
        }
    }

    /// Statements that fire the arm, or fall through.
    pub(super) fn guarded(
        &mut self,
        scope: &Scope<'_>,
        guard: Option<&Expr>,
        result: &Expr,
    ) -> TokenStream {
        match guard {
            Some(guard) => when(guard, self.tail(&scope.after_condition(guard), result)),
            None => self.tail(scope, result),
        }
    }

    /// Puts the second phases around `arm`, which does not fall through.
    pub(super) fn finish(self, arm: TokenStream) -> TokenStream {
        let fired = local("__fired");
        let around = |inner, (label, then)| quote!(let #fired = #label: { #inner }; #then);
        self.ends.into_iter().fold(arm, around)
    }

    fn tail(&mut self, scope: &Scope<'_>, expression: &Expr) -> TokenStream {
        match plain(expression) {
            Expr::Block(syn::ExprBlock {
                label: None, block, ..
            }) => self.block(scope, block),
            Expr::If(syn::ExprIf {
                cond,
                then_branch,
                else_branch,
                ..
            }) => {
                let then = self.block(&scope.after_condition(cond), then_branch);
                let Some((_, otherwise)) = else_branch else {
                    return when(cond, then);
                };
                let otherwise = self.tail(scope, otherwise);
                quote!(if #cond #then else { #otherwise })
            }
            Expr::Match(syn::ExprMatch { expr, arms, .. }) => {
                let arms = arms.iter().map(|arm| {
                    let syn::Arm { attrs, pat, .. } = arm;
                    let body = match plain(&arm.body) {
                        Expr::Block(empty) if empty.block.stmts.is_empty() => TokenStream::new(),
                        body => self.tail(&scope.after_pattern(pat), body),
                    };
                    quote!(#(#attrs)* #pat => { #body })
                });
                quote!(match #expr { #(#arms)* })
            }
            // A macro of the user's that only has such a name is refused, and does not decline.
            end if diverges(end) => quote!(let _: __zt::Diverges = #end;),
            end if self.input.purpose == Purpose::Query => {
                let found = answer(self.input, &quote!(::core::option::Option::Some(#end)));
                quote!(return #found;)
            }
            end if self.ends.len() < MOST_ENDS
                && let Some(branching) = hoist(scope, end, &mut self.fresh) =>
            {
                let outer = std::mem::replace(&mut self.is_hoisted, true);
                let code = self.tail(scope, &branching);
                self.is_hoisted = outer;
                code
            }
            end => match self.piece(scope, end) {
                Ok(piece) => self.fire(scope, &piece),
                Err(error) => refuse(scope, &error),
            },
        }
    }

    fn block(&mut self, scope: &Scope<'_>, block: &Block) -> TokenStream {
        let last = block.stmts.last().and_then(|last| match last {
            Stmt::Expr(last, semicolon) => Some((last.clone(), semicolon)),
            Stmt::Macro(syn::StmtMacro {
                attrs,
                mac,
                semi_token,
            }) => {
                let (attrs, mac) = (attrs.clone(), mac.clone());
                Some((Expr::Macro(syn::ExprMacro { attrs, mac }), semi_token))
            }
            _ => None,
        });
        let Some((last, _)) = last.filter(|(last, end)| end.is_none() || diverges(last)) else {
            let message = match self.input.purpose {
                Purpose::Rewrite => "this block must end in the new node",
                Purpose::Splice => "this block must end in the new elements",
                Purpose::Query => "this block must end in the query's result",
            };
            let error = refuse(scope, &syn::Error::new(block.span(), message));
            return quote!({ #error });
        };
        let before = &block.stmts[..block.stmts.len() - 1];
        let inner = before.iter().fold(scope.clone(), Scope::after_statement);
        let last = self.tail(&inner, &last);
        quote!({ #(#before)* #last })
    }

    fn piece<'s>(&self, scope: &Scope<'s>, end: &Expr) -> syn::Result<Piece<'s>> {
        if self.input.purpose == Purpose::Rewrite {
            return scope.read(end, Some(&[]));
        }
        let piece = scope.read(end, None)?;
        let span = piece.span;
        let items = match piece.kind {
            Kind::List(list) => list.items,
            _ => vec![(true, piece)],
        };
        let kind = Kind::List(List {
            is_array: false,
            items,
            replaces: None,
        });
        Ok(Piece { span, kind })
    }

    /// The value that the first phase ends with, and the second phase.
    fn phases(
        &self,
        builder: &mut Builder<'_, '_>,
        piece: &Piece<'_>,
    ) -> (TokenStream, TokenStream) {
        let (site, node, fired, name) = (
            local("__site"),
            local("__node"),
            local("__fired"),
            self.name,
        );
        let scope = builder.scope;
        if piece.regions().is_empty() {
            (
                builder.value(piece),
                quote!(return #site.replace(::core::option::Option::Some(#name), #fired);),
            )
        } else if let (Purpose::Splice, Kind::List(list)) = (self.input.purpose, &piece.kind) {
            let (value, length) = builder.elements(list);
            let takes = moves::takes(scope.pattern, &builder.moved, &node);
            let (checks, element) = (&builder.checks, local("__element"));
            let peeled = match self.input.ty() {
                Some(_) => moves::peel(&element),
                None => quote!(#element),
            };
            let edit = quote!(move |#element| { let #node = #peeled; #takes #value });
            (
                quote!((true #(&& #checks)*, #length, __zt::edit(#element, #edit))),
                quote!(return #site.mutate(#name, #fired.0, #fired.1, #fired.2);),
            )
        } else {
            let edit = builder.edit(piece, &node);
            let (plan, kept) = routes::survey(scope.pattern, piece);
            let (checks, count) = (&builder.checks, kept.len());
            (
                quote!((true #(&& #checks)*, __zt::edit(#node, #[inline(always)] move |#node| { #edit }))),
                quote! {
                    static __REBUILD: __zt::Rebuild<#count> = __zt::Rebuild::new([#(#kept),*]);
                    return #site.mutate(#name, &#plan, &__REBUILD, #fired.0, #fired.1);
                },
            )
        }
    }

    /// Code that never runs, and gives each `Place` of the piece its type.
    fn outline(&self, scope: &Scope<'_>, piece: &Piece<'_>) -> TokenStream {
        let (places_all, is_outline) = (self.is_hoisted, true);
        let mut builder = Builder::new(
            scope,
            piece,
            Mode {
                places_all,
                is_outline,
            },
        );
        let (node, element, second) = (
            local("__node"),
            local("__element"),
            self.phases(&mut builder, piece).0,
        );
        let whole = match (self.input.purpose, piece.regions().is_empty()) {
            (Purpose::Splice, true) => quote!(__zt::Place::of_splice(#element).takes(#second)),
            (Purpose::Splice, false) => {
                quote!(__zt::Place::of_splice(#element).takes((#second.2)(__zt::Place::NEW.value())))
            }
            (_, true) => quote!(__zt::Place::of(#node).takes(#second)),
            (_, false) => quote!(_ = #second),
        };
        let Builder {
            computed,
            copies,
            places,
            ..
        } = &builder;
        quote!(#(let #places = __zt::Place::NEW;)* if false { #(#computed)* #(#copies)* #whole; __zt::matched() })
    }

    fn fire(&mut self, scope: &Scope<'_>, piece: &Piece<'_>) -> TokenStream {
        let (site, places_all, is_outline) = (local("__site"), self.is_hoisted, false);
        let mut builder = Builder::new(
            scope,
            piece,
            Mode {
                places_all,
                is_outline,
            },
        );
        let (second, then) = self.phases(&mut builder, piece);
        let outline = (!builder.places.is_empty()).then(|| self.outline(scope, piece));
        let label = Lifetime::new(&format!("'__end{}", self.ends.len()), Span::mixed_site());
        let Builder {
            computed, copies, ..
        } = &builder;
        let used = scope.uses(piece);
        let first = quote! {
            #(let _ = &#used;)*
            #outline
            #(#computed)*
            if #site.admits() { #(#copies)* break #label #second; }
        };
        self.ends.push((label, quote!({ #then })));
        first
    }
}

/// `if condition { then }`. A chain with a `let` is nested, which every edition takes.
fn when(condition: &Expr, then: TokenStream) -> TokenStream {
    let chain = conjuncts(condition);
    if !chain.iter().any(|part| matches!(part, Expr::Let(_))) {
        return quote!(if #condition { #then });
    }
    let nest = |inner, part| quote!(if #part { #inner });
    chain.into_iter().rfold(then, nest)
}

/// An error in place of an end, which causes no warning that the pattern's variables are unused.
fn refuse(scope: &Scope<'_>, error: &syn::Error) -> TokenStream {
    let (error, names) = (error.to_compile_error(), scope.names());
    quote!(#(let _ = &#names;)* #error;)
}
