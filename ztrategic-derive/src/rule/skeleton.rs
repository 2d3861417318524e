//! Splitting a result into constructors, kept subterms and computed parts.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::{Expr, Token};

use crate::pattern::{Bound, Pattern, member_name};
use crate::tokens::{Fresh, is_capitalised, is_pointer, local, located_at};

/// Methods whose result type is inferred from the field, so that it must not be converted.
const INFERRED: &[&str] = &["into", "collect", "sum", "product", "default"];

type Visible<'a> = &'a Bound;

pub(super) struct Skeleton {
    /// Statements for the first phase.
    pub(super) computed: Vec<TokenStream>,
    /// The same for the clones of kept subterms, which wait until the arm is sure to fire.
    pub(super) copies: Vec<TokenStream>,
    /// The new node, from the computed parts and the moved ones.
    pub(super) value: TokenStream,
    /// Each name whose subterm moves, and the local that `value` expects it in.
    pub(super) moved: Vec<(Ident, Ident)>,
    /// A `Move` for each of those whose old and new place are both known.
    pub(super) routes: Vec<TokenStream>,
    pub(super) plan: TokenStream,
    /// The conditions under which `plan` holds.
    pub(super) normal: Vec<TokenStream>,
    /// Whether the new node is built by a constructor, and so may want a kept box.
    pub(super) is_built: bool,
}

/// A result, as far as it is made of constructors.
enum Piece<'e> {
    Kept(&'e Bound),
    Computed(Expr),
    /// The path and the name of a constructor, which are empty for a tuple, and its arguments.
    Tuple(TokenStream, String, Vec<(Span, Piece<'e>)>),
    Struct(Box<syn::ExprStruct>, Vec<(Span, Piece<'e>)>),
    /// The elements of `vec![..]` or `[..]`, each with whether `..` spreads it.
    List(bool, Vec<(bool, (Span, Piece<'e>))>),
}

pub(super) fn vec_elements(call: &syn::Macro) -> Option<Vec<Expr>> {
    let elements = call
        .parse_body_with(Punctuated::<Expr, Token![,]>::parse_terminated)
        .ok();
    elements
        .filter(|_| call.path.is_ident("vec"))
        .map(Vec::from_iter)
}

fn piece<'e>(expression: &Expr, visible: &[Visible<'e>]) -> (Span, Piece<'e>) {
    let all =
        |parts: &mut dyn Iterator<Item = &Expr>| parts.map(|part| piece(part, visible)).collect();
    let list = |is_vec, elements: Vec<&Expr>| {
        let element = |element: &Expr| match element {
            Expr::Range(syn::ExprRange {
                start: None,
                end: Some(spread),
                ..
            }) => (true, piece(spread, visible)),
            _ => (false, piece(element, visible)),
        };
        Piece::List(is_vec, elements.into_iter().map(element).collect())
    };
    let found = match expression {
        Expr::Group(syn::ExprGroup { expr, .. }) => return piece(expr, visible),
        Expr::Path(path) => visible
            .iter()
            .find(|bound| path.path.is_ident(&bound.name))
            .map(|bound| Piece::Kept(bound)),
        Expr::Call(syn::ExprCall { func, args, .. }) => match callee(func).as_slice() {
            [.., pointer, new]
                if *new == "new"
                    && args.len() == 1
                    && is_pointer(pointer)
                    && !is_inferred(&args[0]) =>
            {
                return piece(&args[0], visible);
            }
            [.., last] if is_capitalised(last) => Some(Piece::Tuple(
                func.to_token_stream(),
                last.unraw().to_string(),
                all(&mut args.iter()),
            )),
            _ => None,
        },
        Expr::Tuple(tuple) => Some(Piece::Tuple(
            TokenStream::new(),
            String::new(),
            all(&mut tuple.elems.iter()),
        )),
        Expr::Struct(literal) => Some(Piece::Struct(
            Box::new(literal.clone()),
            all(&mut literal.fields.iter().map(|field| &field.expr)),
        )),
        Expr::Array(array) => Some(list(false, array.elems.iter().collect())),
        Expr::Macro(call) => {
            vec_elements(&call.mac).map(|elements| list(true, elements.iter().collect()))
        }
        _ => None,
    };
    let span = match expression {
        Expr::Call(call) if found.is_some() => call.paren_token.span.join(),
        _ => expression.span(),
    };
    (
        span,
        found.unwrap_or_else(|| Piece::Computed(expression.clone())),
    )
}

fn callee(function: &Expr) -> Vec<&Ident> {
    match function {
        Expr::Path(path) => path
            .path
            .segments
            .iter()
            .map(|segment| &segment.ident)
            .collect(),
        _ => Vec::new(),
    }
}

impl<'e> Piece<'e> {
    fn kept(&self, names: &mut Vec<&'e Ident>) {
        match self {
            Self::Kept(bound) => names.push(&bound.name),
            Self::Computed(_) => {}
            Self::Tuple(_, _, parts) | Self::Struct(_, parts) => {
                parts.iter().for_each(|(_, part)| part.kept(names))
            }
            Self::List(_, parts) => parts.iter().for_each(|(_, (_, part))| part.kept(names)),
        }
    }
}

impl Skeleton {
    pub(super) fn new(expression: &Expr, pattern: &Pattern, visible: &[Visible<'_>]) -> Self {
        let whole = piece(expression, visible);
        let mut uses = Vec::new();
        whole.1.kept(&mut uses);
        let is_built = !matches!(whole.1, Piece::Kept(_) | Piece::Computed(_));
        let skeleton = Self {
            computed: Vec::new(),
            copies: Vec::new(),
            value: quote!(),
            moved: Vec::new(),
            routes: Vec::new(),
            plan: quote!(),
            normal: Vec::new(),
            is_built,
        };
        let mut builder = Builder {
            skeleton,
            pattern,
            all: uses.clone(),
            left: uses,
            way: Vec::new(),
            fresh: Fresh::default(),
        };
        let (value, plan) = builder.build(&whole, None);
        Self {
            value,
            plan,
            ..builder.skeleton
        }
    }
}

struct Builder<'a, 'e> {
    skeleton: Skeleton,
    pattern: &'a Pattern,
    /// Every use of a kept name, and those that are still to come.
    all: Vec<&'e Ident>,
    left: Vec<&'e Ident>,
    /// The `Hop`s that lead to the piece at hand. In a list with a spread there is none.
    way: Vec<Option<TokenStream>>,
    fresh: Fresh,
}

impl Builder<'_, '_> {
    /// The values and plans of the `parts` of a piece, to each of which `hop` leads.
    fn all<'p, 'e: 'p>(
        &mut self,
        parts: impl IntoIterator<Item = &'p (Span, Piece<'e>)>,
        hop: impl Fn(usize) -> TokenStream,
    ) -> (Vec<TokenStream>, Vec<TokenStream>) {
        let below = |(index, part)| self.below(Some(hop(index)), part, None);
        parts.into_iter().enumerate().map(below).unzip()
    }

    fn below(
        &mut self,
        hop: Option<TokenStream>,
        part: &(Span, Piece<'_>),
        target: Option<&TokenStream>,
    ) -> (TokenStream, TokenStream) {
        self.way.push(hop);
        let built = self.build(part, target);
        self.way.pop();
        built
    }

    /// The `Move` of a subterm to the piece at hand.
    fn route(&self, bound: &Bound) -> Option<TokenStream> {
        let from = bound
            .way
            .iter()
            .map(|step| step.hop.as_ref())
            .collect::<Option<Vec<_>>>()?;
        let to = self
            .way
            .iter()
            .map(Option::as_ref)
            .collect::<Option<Vec<_>>>()?;
        Some(quote!(__zt::Move { from: &[#(#from),*], to: &[#(#to),*] }))
    }

    /// The expression for a piece, converted to `target` or to what its place needs, and its plan.
    fn build(
        &mut self,
        (span, piece): &(Span, Piece<'_>),
        target: Option<&TokenStream>,
    ) -> (TokenStream, TokenStream) {
        let (span, unknown) = (*span, quote!(__zt::Plan::Unknown));
        let target = target.map(|target| quote!(::<#target>));
        let fit = |value: TokenStream| quote_spanned!(Span::mixed_site().located_at(span)=> __zt::Fit #target::fit(#value));

        match piece {
            Piece::Computed(expression) if is_inferred(expression) => {
                (self.compute(&quote!(#expression)), unknown)
            }
            Piece::Computed(expression) => (self.compute(&fit(quote!(#expression))), unknown),
            Piece::Kept(
                bound @ Bound {
                    name, field, reach, ..
                },
            ) => {
                self.left.remove(0);
                let is_rest = is_rest(self.pattern, name);
                let keep = |value| {
                    if is_rest || target.is_some() {
                        fit(value)
                    } else {
                        let same = local("__same");
                        quote_spanned!(Span::mixed_site().located_at(span)=> __zt::Fit::keep(#value, #same))
                    }
                };
                // Only the last use moves, and only if no part of the subterm is kept too.
                let value = if self.left.contains(&name)
                    || inside(self.pattern, name)
                        .iter()
                        .any(|inner| self.all.contains(inner))
                {
                    let copy = quote!(__zt::Copied(#field, #name).copied());
                    let name = self.fresh.next("copy");
                    let copy = keep(located_at(copy, span));
                    self.skeleton.copies.push(quote!(let #name = #copy;));
                    quote!(#name)
                } else {
                    let moved = self.fresh.next("moved");
                    self.skeleton.moved.push((name.clone(), moved.clone()));
                    let route = self.route(bound).filter(|_| !is_rest);
                    self.skeleton.routes.extend(route);
                    keep(located_at(moved, span))
                };

                self.skeleton.normal.extend(reach.iter().flatten().cloned());
                let plan = if is_rest {
                    quote!(__zt::Plan::Elements)
                } else {
                    quote!(__zt::Plan::Carried)
                };
                (value, if reach.is_some() { plan } else { unknown })
            }
            Piece::Tuple(path, name, parts) => {
                let (values, plans) = self.all(parts, |index| {
                    let field = index.to_string();
                    quote!(__zt::Hop::Argument(#name, #field))
                });
                (
                    fit(quote_spanned!(span=> #path(#(#values,)*))),
                    quote!(__zt::Plan::positional(&const { [#(#plans),*] })),
                )
            }
            Piece::Struct(literal, parts) => {
                let (values, plans) = self.all(parts, |index| {
                    let field = member_name(&literal.fields[index].member);
                    quote!(__zt::Hop::Field(#field))
                });
                let (path, members) = (
                    &literal.path,
                    literal.fields.iter().map(|field| &field.member),
                );
                let names = members.clone().map(member_name);
                let rest = literal
                    .rest
                    .as_ref()
                    .map(|rest| self.compute(&quote!(__zt::Fit::fit(#rest))))
                    .map(|rest| quote!(..#rest));
                let value = quote_spanned!(literal.brace_token.span.join()=> #path { #(#members: #values,)* #rest });
                (
                    fit(value),
                    quote!(__zt::Plan::Named(&[#((#names, #plans)),*])),
                )
            }
            Piece::List(_, parts) if parts.iter().any(|(spread, _)| *spread) => {
                let vector = quote!(::std::vec::Vec<_>);
                let (steps, normal): (Vec<_>, Vec<_>) = (parts.iter())
                    .map(|(spread, part)| {
                        let (value, _) = self.below(None, part, spread.then_some(&vector));
                        (
                            if *spread {
                                quote!(__list.append(&mut { #value });)
                            } else {
                                quote!(__list.push(#value);)
                            },
                            matches!(part.1, Piece::Kept(bound) if bound.reach.is_some()),
                        )
                    })
                    .unzip();
                let plan = if normal.into_iter().all(|normal| normal) {
                    quote!(__zt::Plan::Elements)
                } else {
                    unknown
                };
                (
                    fit(quote!({ let mut __list = ::std::vec::Vec::new(); #(#steps)* __list })),
                    plan,
                )
            }
            Piece::List(is_vec, parts) => {
                let elements = parts.iter().map(|(_, part)| part);
                let (values, plans) =
                    self.all(elements, |index| quote!(__zt::Hop::Element(#index)));
                let list = if *is_vec {
                    quote!(::std::vec![#(#values),*])
                } else {
                    quote!([#(#values),*])
                };
                (
                    fit(list),
                    quote!(__zt::Plan::positional(&const { [#(#plans),*] })),
                )
            }
        }
    }

    fn compute(&mut self, value: &TokenStream) -> TokenStream {
        let name = self.fresh.next("computed");
        self.skeleton.computed.push(quote!(let #name = #value;));
        quote!(#name)
    }
}

fn is_inferred(expression: &Expr) -> bool {
    let name = match expression {
        Expr::MethodCall(call) if call.turbofish.is_none() => Some(&call.method),
        Expr::Call(call) => callee(&call.func).pop().filter(|_| {
            callee(&call.func)
                .first()
                .is_some_and(|first| *first == "Default")
        }),
        _ => None,
    };
    name.is_some_and(|name| INFERRED.iter().any(|inferred| name == inferred))
}

/// The names that are bound within the subterm that `name` is bound to.
fn inside<'p>(pattern: &'p Pattern, name: &Ident) -> Vec<&'p Ident> {
    match pattern {
        Pattern::Bind(binding, inner) if binding.name == *name => inner
            .bindings()
            .into_iter()
            .map(|inner| &inner.name)
            .collect(),
        _ => pattern
            .parts()
            .into_iter()
            .flat_map(|part| inside(part, name))
            .collect(),
    }
}

fn is_rest(pattern: &Pattern, name: &Ident) -> bool {
    matches!(pattern, Pattern::Slice(slice) if slice.rest_binding().is_some_and(|rest| rest.name == *name))
        || pattern.parts().into_iter().any(|part| is_rest(part, name))
}
