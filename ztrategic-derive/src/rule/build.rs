//! The code that builds a result, divided between the two phases.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};

use super::moves::{self, Moved, Taking};
use super::piece::{Change, Kind, Piece, Update};
use super::read::{is_inferred, may_be_inferred};
use super::reuse;
use super::scope::{Scope, Variable};
use crate::pattern::Slice;
use crate::tokens::{Fresh, local, located_at};

pub(super) struct Builder<'s, 'a> {
    pub(super) scope: &'s Scope<'a>,
    /// Statements for the first phase.
    pub(super) computed: Vec<TokenStream>,
    /// The same for the clones of kept subterms, which wait until the arm is sure to fire.
    pub(super) copies: Vec<TokenStream>,
    /// The conditions under which the second phase runs no code of the user's.
    pub(super) checks: Vec<TokenStream>,
    /// What the second phase takes out of the node.
    pub(super) moved: Vec<Moved>,
    /// For each region that is still to come, whether it moves.
    moves: std::vec::IntoIter<bool>,
    /// The values of the fields of the constructor that was built last, which in the end is the outermost.
    fields: Vec<TokenStream>,
    pub(super) fresh: Fresh,
    mode: Mode,
    /// A `Place` for each computed part that may take its type from there.
    pub(super) places: Vec<Ident>,
}

#[derive(Clone, Copy)]
pub(super) struct Mode {
    /// Whether any computed part may take its type from its place.
    pub(super) places_all: bool,
    /// Whether the code is there only to give the places their types, and leaves the user's own out.
    pub(super) is_outline: bool,
}

/// Converts `value` to what its place needs, or to `target`.
pub(super) fn fit(value: &TokenStream, target: Option<&TokenStream>, span: Span) -> TokenStream {
    let (editor, target) = (
        local("__editor"),
        target.map(|target| quote!(::<#target, _>)),
    );
    quote_spanned!(Span::mixed_site().located_at(span)=> __zt::Fit #target::fit(#value, #editor))
}

impl<'s, 'a> Builder<'s, 'a> {
    pub(super) fn new(scope: &'s Scope<'a>, piece: &Piece<'_>, mode: Mode) -> Self {
        Self {
            scope,
            computed: Vec::new(),
            copies: Vec::new(),
            checks: Vec::new(),
            moved: Vec::new(),
            moves: piece.moves().into_iter(),
            fields: Vec::new(),
            fresh: Fresh::default(),
            mode,
            places: Vec::new(),
        }
    }

    /// The second phase: statements that turn `node`, a `&mut`, into the piece.
    pub(super) fn edit(&mut self, piece: &Piece<'_>, node: &Ident) -> TokenStream {
        let (pattern, editor) = (self.scope.pattern, local("__editor"));
        if let Kind::Update(update) = &piece.kind
            && update.base.is_empty()
            && update.doubt.is_none()
        {
            self.moves.next();
            let changes = self.changes(update, node);
            let takes = moves::takes(pattern, &self.moved, node);
            let unshare = self.unshare(update, node);
            return quote!(#unshare #takes #changes);
        }
        let value = self.value(piece);
        let is_built = !matches!(piece.kind, Kind::Kept(_));
        let in_place = reuse::in_place(pattern, piece, (&self.fields, &self.moved), node);
        let by_value = is_built.then(|| moves::by_value(pattern, &self.moved, node, &value));
        let takes = moves::takes(pattern, &self.moved, node);
        quote!(#in_place #by_value #takes #editor.replace(#node, #value);)
    }

    /// The expression for a piece, converted to what its place needs.
    pub(super) fn value(&mut self, piece: &Piece<'_>) -> TokenStream {
        self.value_as(piece, None)
    }

    pub(super) fn value_as(
        &mut self,
        piece: &Piece<'_>,
        target: Option<&TokenStream>,
    ) -> TokenStream {
        let (span, keeps) = (piece.span, !piece.regions().is_empty());
        let fit = |value: TokenStream| fit(&value, target, span);
        let value = match &piece.kind {
            Kind::Kept(variable) => return self.keep(variable, target, span),
            Kind::Computed(expression) => self.computed_part(expression, target, span),
            Kind::Call(path, arguments) => {
                let mut function = path.clone();
                if keeps && !path.is_empty() {
                    let name = self.compute(path);
                    self.checks.push(quote!(__zt::is_constructor(&#name)));
                    function = located_at(name, syn::spanned::Spanned::span(path));
                }
                let values: Vec<_> = arguments.iter().map(|part| self.value(part)).collect();
                self.fields.clone_from(&values);
                fit(quote_spanned!(span=> #function(#(#values,)*)))
            }
            Kind::Pointer(path, argument) => {
                let mut path = path.clone();
                for segment in &mut path.segments {
                    segment.arguments = syn::PathArguments::None;
                }
                let function = self.compute(&quote!(__zt::New(#path).function()));
                if keeps {
                    self.checks.push(quote!(#function.is_standard()));
                }
                let (value, editor) = (self.value(argument), local("__editor"));
                quote!(#function.call(#value, #editor))
            }
            Kind::Struct(literal, fields) => {
                let values: Vec<_> = fields.iter().map(|part| self.value(part)).collect();
                self.fields.clone_from(&values);
                let (path, members) = (&literal.path, literal.fields.iter().map(|it| &it.member));
                let rest = (literal.rest.as_ref())
                    .map(|rest| {
                        let rest = self.computed_part(rest, None, span);
                        self.compute(&rest)
                    })
                    .map(|rest| quote!(..#rest));
                fit(
                    quote_spanned!(literal.brace_token.span.join()=> #path { #(#members: #values,)* #rest }),
                )
            }
            Kind::Update(update) => {
                let (base, node) = (self.base(update, span), self.fresh.next("base"));
                let changes = self.changes(update, &node);
                fit(quote!({ let mut #node = #base; { let #node = &mut #node; #changes } #node }))
            }
            Kind::List(list) => self.list(list, target, span),
        };
        // What keeps nothing need not wait for the second phase.
        if keeps { value } else { self.compute(&value) }
    }

    fn computed_part(
        &mut self,
        expression: &syn::Expr,
        target: Option<&TokenStream>,
        span: Span,
    ) -> TokenStream {
        let (editor, is_inferred) = (local("__editor"), is_inferred(expression));
        let value = if !is_inferred && (self.mode.places_all || may_be_inferred(expression)) {
            let place = self
                .places
                .push_mut(local(&format!("__place{}", self.places.len())));
            match self.mode.is_outline {
                true => quote!(#place.value()),
                false => {
                    quote_spanned!(Span::mixed_site().located_at(span)=> __zt::Placed(#expression, #place).placed(#editor))
                }
            }
        } else if self.mode.is_outline {
            quote!(__zt::Place::NEW.value())
        } else if is_inferred {
            quote!(#expression)
        } else {
            return fit(&quote!(#expression), target, span);
        };
        match target {
            Some(target) => quote!(::core::convert::identity::<#target>(#value)),
            None => value,
        }
    }

    fn keep(
        &mut self,
        Variable { bound, doubt }: &Variable<'_>,
        target: Option<&TokenStream>,
        span: Span,
    ) -> TokenStream {
        let (editor, field, value) = (local("__editor"), &bound.field, &bound.value);
        let is_rest = bound.at.last() == Some(&Slice::REST);
        let rebound = doubt
            .as_ref()
            .map(|name| self.rebound(name, value, target, span));
        let convert = |kept: TokenStream| match &rebound {
            Some(rebound) => located_at(quote!(#rebound.or(#kept, #editor)), span),
            None => fit(&located_at(kept, span), target, span),
        };
        let name = self.fresh.next("kept");
        if self.moves.next() == Some(true) {
            let taken = local("__taken");
            self.moved.push(Moved {
                place: bound.at.clone(),
                name: name.clone(),
                taking: Taking::Field(convert(quote!(#taken))),
            });
        } else {
            let copy = convert(if is_rest {
                quote!(#value)
            } else {
                quote!(__zt::Copied(#field).copied(#editor))
            });
            self.copies.push(quote!(let #name = #copy;));
        }
        quote!(#name)
    }

    /// A local that says whether `name` is still the variable that has this `value`, and has its value if not.
    fn rebound(
        &mut self,
        name: &Ident,
        value: &Ident,
        target: Option<&TokenStream>,
        span: Span,
    ) -> TokenStream {
        let (editor, target) = (local("__editor"), target.map(|target| quote!(::<#target>)));
        let probe = quote!(__zt::Rebound(#name, #value).resolve #target(#editor));
        let rebound = self.compute(&located_at(probe, span));
        let is_kept = self.compute(&quote!(#rebound.is_kept()));
        self.checks.push(is_kept);
        rebound
    }

    /// The matched node that an update starts from, moved or cloned.
    fn base(&mut self, update: &Update<'_>, span: Span) -> Ident {
        let (name, editor, value) = (self.fresh.next("kept"), local("__editor"), update.value);
        let rebound = (update.doubt.as_ref()).map(|name| self.rebound(name, value, None, span));
        let convert = |base: TokenStream| match &rebound {
            Some(rebound) => quote!(__zt::like(#base, |__base| #rebound.or(__base, #editor))),
            None => base,
        };
        let taken = local("__taken");
        let unshare = self.unshare(update, &taken);
        if self.moves.next() == Some(true) {
            self.moved.push(Moved {
                place: update.base.clone(),
                name: name.clone(),
                taking: Taking::Node(convert(quote!(#taken)), unshare),
            });
        } else {
            let copy = convert(located_at(quote!(#editor.copy(#value)), span));
            self.copies.push(match unshare {
                Some(unshare) => {
                    quote!(let mut #name = #copy; { let #taken = &mut #name; #unshare })
                }
                None => quote!(let #name = #copy;),
            });
        }
        name
    }

    /// Statements that unshare the pointers in `node`, a `&mut`, that an update's changes go through. These then
    /// clone nothing, and so cannot stop half way.
    fn unshare(&mut self, update: &Update<'_>, node: &Ident) -> Option<TokenStream> {
        let (mut fields, mut statements) = (Vec::new(), Vec::new());
        for (_, change) in &update.fields {
            let Change::Within(inner) = change else {
                fields.push(quote!(_));
                continue;
            };
            let field = self.fresh.next("field");
            let peeled = moves::peel(&field);
            fields.push(quote!(ref mut #field));
            statements.push(match self.unshare(inner, &field) {
                Some(below) => quote!(let #field = #peeled; #below),
                None => quote!(let _ = #peeled;),
            });
        }
        let level = update.level.with(fields);
        let otherwise = update.is_matched.then(|| quote!(else { __zt::matched() }));
        (!statements.is_empty()).then(|| quote!(let #level = *#node #otherwise; #(#statements)*))
    }

    /// Statements that make an update's changes to `node`, a `&mut`.
    fn changes(&mut self, update: &Update<'_>, node: &Ident) -> TokenStream {
        let editor = local("__editor");
        let (mut fields, mut statements) = (Vec::new(), Vec::new());
        for (_, change) in &update.fields {
            let field = self.fresh.next("field");
            fields.push(match change {
                Change::Stay => quote!(_),
                _ => quote!(ref mut #field),
            });
            match change {
                Change::Stay => {}
                Change::Within(inner) => {
                    let (peeled, changes) = (moves::peel(&field), self.changes(inner, &field));
                    statements.push(quote!(let #field = #peeled; #changes));
                }
                Change::Set(piece) => {
                    let value = self.value(piece);
                    statements.push(quote!(__zt::Discard(::core::mem::replace(#field, #value)).discard(#editor);));
                }
            }
        }
        let level = update.level.with(fields);
        let otherwise = update.is_matched.then(|| quote!(else { __zt::matched() }));
        quote!(let #level = *#node #otherwise; #(#statements)*)
    }

    /// A local that has `value`, from the first phase on.
    pub(super) fn compute(&mut self, value: &TokenStream) -> TokenStream {
        let name = self.fresh.next("computed");
        self.computed.push(quote!(let #name = #value;));
        quote!(#name)
    }
}
