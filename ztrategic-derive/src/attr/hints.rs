//! Warnings for the usual mistakes in an equation. Where the code is wrong, they stand beside rustc's own error, which
//! cannot know what was meant.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::punctuated::Punctuated;
use syn::visit::{self, Visit};
use syn::visit_mut::{self, VisitMut};
use syn::{BinOp, Expr, Pat, Token, Type};

use super::cursors::is_reference;
use super::input::{Arm, Definition};
use super::options::Kind;
use crate::pattern::{Binding, Case, Pattern, shadowed};
use crate::tokens::{bare, mentions, names, text};

/// Methods that values often have, and a cursor has not or does not need.
const VALUE_METHODS: &[&str] = &[
    "as_ref",
    "as_slice",
    "as_str",
    "chars",
    "clone",
    "contains",
    "is_empty",
    "is_none",
    "is_some",
    "iter",
    "len",
    "starts_with",
    "to_owned",
    "to_string",
];

/// Statements that raise the warnings for a definition. `all` are those of the same macro call.
pub(super) fn warnings(
    krate: &TokenStream,
    definition: &Definition,
    all: &[Definition],
) -> TokenStream {
    let arms = &definition.arms;
    let hidden = [false, true].map(|on_exit| {
        let cases = arms
            .iter()
            .filter(|arm| arm.on_exit == on_exit)
            .map(|arm| Case {
                head: &arm.head,
                child: arm.child.as_ref(),
                is_certain: arm.conditions.is_empty() && definition.kind != Kind::Collection,
            });
        shadowed(&Vec::from_iter(cases))
    });
    let each = arms.iter().map(|arm| {
        let (conditions, lacks_ref, lacks_in) = (
            &arm.conditions,
            lacks_ref(definition, arm, all),
            lacks_in(definition, arm),
        );
        (!lacks_ref.is_empty() || !lacks_in.is_empty())
            .then(|| quote!(#(#conditions)* { #lacks_ref #lacks_in }))
    });
    let lifetime = lifetime(krate, definition);
    quote!(#(#hidden)* #(#each)* #lifetime)
}

/// A macro has no other way to warn than to use something deprecated.
fn warning(title: &str, span: Span, message: &str) -> TokenStream {
    let title = Ident::new(title, span);
    let used = quote_spanned!(span=> #title!(););
    quote!({ #[deprecated = #message] macro_rules! #title { () => {}; } #used })
}

/// The names that a pattern binds to the cursors of parts of the node.
fn parts(arm: &Arm) -> impl Iterator<Item = &Ident> {
    let first = arm.head.alternatives.first().map(Pattern::unnamed);
    let is_cursor = move |binding: &&Binding| {
        !binding.by_ref && first.is_some_and(|first| !first.is_rest(&binding.name))
    };
    (first.into_iter().flat_map(Pattern::bindings))
        .filter(is_cursor)
        .map(|binding| &binding.name)
}

/// A child that an inherited equation names and does not use.
pub(super) fn idle_child<'a>(definition: &Definition, arm: &'a Arm) -> Option<&'a Ident> {
    let is_idle = |name: &&Ident| {
        !name.to_string().starts_with('_')
            && !mentions(&arm.body, name)
            && !mentions(&arm.head.guard, name)
    };
    parts(arm)
        .filter(|_| definition.kind == Kind::Inherited && arm.child.is_none())
        .find(is_idle)
}

fn lacks_in(definition: &Definition, arm: &Arm) -> TokenStream {
    let warn = |name: &Ident| {
        let message = format!(
            "this equation is for the whole node and all its children; to give the value to `{name}` alone, write \
             `{name} in` before the pattern, and otherwise `_` for `{name}`"
        );
        warning("equation_without_in", name.span(), &message)
    };
    idle_child(definition, arm).map(warn).unwrap_or_default()
}

fn lacks_ref(definition: &Definition, arm: &Arm, all: &[Definition]) -> TokenStream {
    let mut uses = Uses {
        definition,
        all,
        as_values: Vec::new(),
        bound: Vec::new(),
    };
    let expressions = [
        Some(&arm.body),
        arm.head.guard.as_ref(),
        arm.target.as_ref(),
        arm.key.as_ref(),
    ];
    expressions
        .into_iter()
        .flatten()
        .for_each(|expression| uses.visit_expr(expression));
    arm.key.iter().for_each(|key| uses.as_value(key));
    if !is_reference(definition.kind, &definition.output) {
        uses.as_value(&arm.body);
    }
    let is_misused = |name: &&Ident| uses.as_values.contains(name) && !uses.bound.contains(name);
    let warn = |name: &Ident| {
        let message =
            format!("`{name}` is a cursor; for the value of the field, write `ref {name}`");
        warning("field_without_ref", name.span(), &message)
    };
    parts(arm).filter(is_misused).map(warn).collect()
}

/// The names that some code uses as no cursor can be used, and those that it binds.
struct Uses<'a> {
    definition: &'a Definition,
    all: &'a [Definition],
    as_values: Vec<Ident>,
    bound: Vec<Ident>,
}

fn name_of(expression: &Expr) -> Option<&Ident> {
    match expression {
        Expr::Path(path) => path.path.get_ident(),
        _ => None,
    }
}

impl Uses<'_> {
    fn as_value(&mut self, expression: &Expr) {
        match expression {
            Expr::Reference(reference) => self.as_value(&reference.expr),
            _ => self.as_values.extend(name_of(expression).cloned()),
        }
    }
}

impl Visit<'_> for Uses<'_> {
    fn visit_expr(&mut self, expression: &Expr) {
        match expression {
            Expr::Unary(syn::ExprUnary { expr, .. })
            | Expr::Field(syn::ExprField { base: expr, .. })
            | Expr::Index(syn::ExprIndex { expr, .. })
            | Expr::Cast(syn::ExprCast { expr, .. }) => {
                self.as_values.extend(name_of(expr).cloned())
            }
            Expr::Binary(syn::ExprBinary {
                left, op, right, ..
            }) => {
                let is_parameter =
                    |name: &Ident| self.definition.parameters.iter().any(|(it, _)| it == name);
                let is_value = |side: &Expr| {
                    matches!(side, Expr::Lit(_)) || name_of(side).is_some_and(is_parameter)
                };
                if !matches!(op, BinOp::Eq(_) | BinOp::Ne(_)) || is_value(left) || is_value(right) {
                    [left, right]
                        .into_iter()
                        .for_each(|side| self.as_value(side));
                }
            }
            Expr::MethodCall(call) if VALUE_METHODS.iter().any(|method| call.method == method) => {
                self.as_value(&call.receiver);
            }
            Expr::Call(call)
                if self
                    .all
                    .iter()
                    .any(|it| Some(&it.name) == name_of(&call.func)) =>
            {
                call.args
                    .iter()
                    .skip(1)
                    .for_each(|argument| self.as_value(argument));
            }
            _ => {}
        }
        visit::visit_expr(self, expression);
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        let Ok(arguments) = call.parse_body_with(Punctuated::<Expr, Token![,]>::parse_terminated)
        else {
            return self.bound.extend(names(&call.tokens));
        };
        arguments
            .iter()
            .for_each(|argument| self.visit_expr(argument));
        if let Some(Expr::Lit(format)) = arguments.first().filter(|_| call.path.is_ident("format"))
        {
            let format = text(format);
            let holes = format
                .split('{')
                .skip(1)
                .filter_map(|rest| rest.split_once('}'));
            (self.as_values)
                .extend(holes.filter_map(|(hole, _)| syn::parse_str::<Ident>(hole).ok()));
        }
    }

    fn visit_pat_ident(&mut self, pattern: &syn::PatIdent) {
        self.bound.push(pattern.ident.clone());
        visit::visit_pat_ident(self, pattern);
    }
}

/// Warns if the type of the value has a lifetime that is left out, as a type that holds a cursor has.
fn lifetime(krate: &TokenStream, definition: &Definition) -> Option<TokenStream> {
    let output = &definition.output;
    let is_plain = matches!(bare(output), Type::Path(_))
        && !text(output).contains('&')
        && !names(output)
            .iter()
            .any(|name| name == "Cow" || name == "Cursor");
    let probe = Ident::new("with_lifetime", syn::spanned::Spanned::span(output));
    (is_plain && definition.errors.is_empty()).then(|| {
        quote!({
            #[allow(unused_imports)]
            use #krate::__private::ValueAny as _;
            #krate::__private::Value::<fn(&()) -> #output>::NEW.#probe();
        })
    })
}

/// Makes the error for a local variable from outside the macro say what to use in its place.
///
/// Such a name is one that the definition never binds, and uses as it could not use a function.
pub(super) fn explain_captures(krate: &TokenStream, definition: &mut Definition) {
    let mut bound = Binders(vec![definition.cursor.clone()]);
    bound.0.extend(definition.threaded.clone());
    bound
        .0
        .extend(definition.parameters.iter().map(|(name, _)| name.clone()));
    for arm in &mut definition.arms {
        let bindings = arm.head.alternatives.iter().flat_map(Pattern::bindings);
        bound.0.extend(bindings.map(|binding| binding.name.clone()));
        arm.expressions()
            .for_each(|expression| bound.visit_expr(expression));
    }
    let mut captures = Captures {
        krate,
        bound: bound.0,
    };
    for expression in definition.arms.iter_mut().flat_map(Arm::expressions) {
        captures.explain(expression);
        captures.visit_expr_mut(expression);
    }
}

/// Every name that some code may bind.
struct Binders(Vec<Ident>);

impl Visit<'_> for Binders {
    fn visit_pat(&mut self, pattern: &Pat) {
        self.0.extend(names(pattern));
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        self.0.extend(names(&call.tokens));
    }
}

struct Captures<'a> {
    krate: &'a TokenStream,
    bound: Vec<Ident>,
}

impl Captures<'_> {
    fn explain(&self, expression: &mut Expr) {
        let is_free = |name: &&Ident| {
            !crate::tokens::is_capitalised(name)
                && !self.bound.iter().any(|bound| bound.unraw() == name.unraw())
        };
        if let Some(name) = name_of(expression).filter(is_free) {
            let (krate, name) = (self.krate, name.to_token_stream());
            *expression = syn::parse_quote!(#krate::__private::an_equation_sees_no_local_so_pass_a_parameter_or_set_an_input!(#name));
        }
    }
}

impl VisitMut for Captures<'_> {
    fn visit_expr_mut(&mut self, expression: &mut Expr) {
        visit_mut::visit_expr_mut(self, expression);
        match expression {
            Expr::Unary(syn::ExprUnary { expr, .. })
            | Expr::Field(syn::ExprField { base: expr, .. })
            | Expr::Index(syn::ExprIndex { expr, .. })
            | Expr::Cast(syn::ExprCast { expr, .. })
            | Expr::If(syn::ExprIf { cond: expr, .. })
            | Expr::Reference(syn::ExprReference { expr, .. })
            | Expr::MethodCall(syn::ExprMethodCall { receiver: expr, .. }) => self.explain(expr),
            Expr::Binary(binary) => [&mut binary.left, &mut binary.right]
                .into_iter()
                .for_each(|side| self.explain(side)),
            _ => {}
        }
    }

    fn visit_item_mut(&mut self, _: &mut syn::Item) {}
}
