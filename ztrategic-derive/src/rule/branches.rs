//! An `if`, a `match` or a block in a field of a result, which is moved out around the result.
//!
//! `Neg(if c { a } else { b })` becomes `if c { Neg(a) } else { Neg(b) }`, so each branch is fitted and keeps its variables.

use proc_macro2::Ident;
use quote::quote;
use syn::visit::{self, Visit};
use syn::{Block, Expr, Stmt, parse_quote};

use super::read::{diverges, is_constructor, vec_elements};
use super::scope::Scope;
use crate::tokens::{Fresh, mentions};

/// The result is repeated for each way through its branches. From this many on, a field is ordinary Rust.
pub(super) const MOST_ENDS: usize = 64;

/// The result with its first such field moved out, if it has one that needs it.
pub(super) fn hoist(scope: &Scope<'_>, result: &Expr, fresh: &mut Fresh) -> Option<Expr> {
    let hole = fresh.next("hole");
    let (mut frame, mut found, mut earlier) = (result.clone(), None, Vec::new());
    let mut calls_to_come = 0;
    each_part(&mut frame, &mut |part| {
        calls_to_come += usize::from(has_call(part))
    });
    each_part(&mut frame, &mut |part| {
        calls_to_come -= usize::from(has_call(part));
        if found.is_some() || is_constant(part) || scope.variable(part).is_some() {
            return;
        }
        // A guard that it holds would still be held when the later parts run.
        if needs_fitting(scope, part) && (calls_to_come == 0 || !holds_something(part)) {
            found = Some(std::mem::replace(part, parse_quote!(#hole)));
        } else {
            // It still runs before the condition.
            let name = fresh.next("earlier");
            earlier.push((std::mem::replace(part, parse_quote!(#name)), name));
        }
    });
    let mut branching = found?;
    let mut bound = Bound::default();
    bound.visit_expr(&branching);
    if bound.0.iter().any(|name| mentions(&frame, name)) {
        return None;
    }
    each_end(&mut branching, &mut |end| {
        let mut whole = frame.clone();
        each_part(&mut whole, &mut |part| {
            if matches!(part, Expr::Path(path) if path.path.is_ident(&hole)) {
                *part = end.clone();
            }
        });
        *end = whole;
    })?;
    let after = |rest, (value, name): (Expr, _)| match &value {
        // This borrows from a temporary, which a `match` keeps.
        Expr::MethodCall(call)
            if ["as_", "trim"]
                .iter()
                .any(|start| call.method.to_string().starts_with(start)) =>
        {
            parse_quote!(match #value { #name => #rest })
        }
        _ => parse_quote!({ let #name = #value; #rest }),
    };
    Some(earlier.into_iter().rfold(branching, after))
}

/// Whether it is a literal, a constant or a variant without fields.
fn is_constant(part: &Expr) -> bool {
    match part {
        Expr::Path(path) => path
            .path
            .get_ident()
            .is_none_or(crate::tokens::is_capitalised),
        _ => matches!(part, Expr::Lit(_)),
    }
}

/// Whether it may run code of the user's.
fn has_call(part: &Expr) -> bool {
    struct Calls(bool);

    impl Visit<'_> for Calls {
        fn visit_expr(&mut self, expression: &Expr) {
            self.0 |= matches!(
                expression,
                Expr::Call(_) | Expr::MethodCall(_) | Expr::Macro(_)
            ) && !is_constructor(expression);
            visit::visit_expr(self, expression);
        }
    }

    let mut calls = Calls(false);
    calls.visit_expr(part);
    calls.0
}

/// Whether the result of a call may live on into one of its branches, in a variable or as a temporary.
fn holds_something(part: &Expr) -> bool {
    struct Holds(bool);

    impl Visit<'_> for Holds {
        fn visit_expr(&mut self, expression: &Expr) {
            if let Expr::Match(syn::ExprMatch { expr, .. }) | Expr::Let(syn::ExprLet { expr, .. }) =
                expression
            {
                self.0 |= has_call(expr);
            }
            visit::visit_expr(self, expression);
        }

        fn visit_stmt(&mut self, statement: &Stmt) {
            self.0 |= matches!(statement, Stmt::Local(_) | Stmt::Macro(_));
            visit::visit_stmt(self, statement);
        }
    }

    let mut holds = Holds(false);
    holds.visit_expr(part);
    holds.0
}

/// Whether it has branches, of which one keeps a variable or is a constructor.
fn needs_fitting(scope: &Scope<'_>, part: &Expr) -> bool {
    let mut needs = false;
    matches!(part, Expr::If(_) | Expr::Match(_) | Expr::Block(_))
        && each_end(&mut part.clone(), &mut |end| {
            needs |= scope.variable(end).is_some() || is_constructor(end);
        })
        .is_some()
        && needs
}

/// Visits what stands in the constructors, pointers and lists of a result, from left to right.
fn each_part(expression: &mut Expr, visit: &mut dyn FnMut(&mut Expr)) {
    let mut all = |parts: &mut dyn Iterator<Item = &mut Expr>| {
        parts.for_each(|part| each_part(part, visit));
    };
    match expression {
        Expr::Group(group) => each_part(&mut group.expr, visit),
        Expr::Range(range) if range.start.is_none() => {
            all(&mut range.end.as_deref_mut().into_iter())
        }
        other if !is_constructor(other) => visit(other),
        Expr::Call(call) => all(&mut call.args.iter_mut()),
        Expr::Tuple(syn::ExprTuple { elems, .. }) | Expr::Array(syn::ExprArray { elems, .. }) => {
            all(&mut elems.iter_mut());
        }
        Expr::Struct(literal) => {
            let fields = literal.fields.iter_mut();
            all(&mut fields.map(|field| &mut field.expr));
        }
        Expr::Macro(call) => {
            let mut elements = vec_elements(&call.mac).unwrap_or_default();
            all(&mut elements.iter_mut());
            call.mac.tokens = quote!(#(#elements),*);
        }
        other => visit(other),
    }
}

/// Visits each expression that this one can take its value from. Gives `None` if a branch has none.
fn each_end(expression: &mut Expr, visit: &mut dyn FnMut(&mut Expr)) -> Option<()> {
    fn block(block: &mut Block, visit: &mut dyn FnMut(&mut Expr)) -> Option<()> {
        match block.stmts.last_mut()? {
            Stmt::Expr(last, None) => each_end(last, visit),
            Stmt::Expr(last, Some(_)) => diverges(last).then_some(()),
            _ => None,
        }
    }
    match expression {
        Expr::Group(group) => each_end(&mut group.expr, visit),
        Expr::Block(inner) if inner.label.is_none() => block(&mut inner.block, visit),
        Expr::If(choice) => {
            block(&mut choice.then_branch, visit)?;
            each_end(&mut choice.else_branch.as_mut()?.1, visit)
        }
        Expr::Match(choice) => {
            (choice.arms.iter_mut()).try_for_each(|arm| each_end(&mut arm.body, visit))
        }
        end => {
            if !diverges(end) {
                visit(end);
            }
            Some(())
        }
    }
}

/// The names that some code may bind, and that the rest of the result must not come to see.
#[derive(Default)]
struct Bound(Vec<Ident>);

impl Visit<'_> for Bound {
    fn visit_pat_ident(&mut self, pattern: &syn::PatIdent) {
        if !crate::tokens::is_capitalised(&pattern.ident) {
            self.0.push(pattern.ident.clone());
        }
        visit::visit_pat_ident(self, pattern);
    }

    fn visit_stmt(&mut self, statement: &Stmt) {
        match statement {
            Stmt::Item(_) | Stmt::Macro(_) => self.0.extend(crate::tokens::names(statement)),
            _ => visit::visit_stmt(self, statement),
        }
    }
}
