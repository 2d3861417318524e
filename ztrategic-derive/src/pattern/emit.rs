//! Code that matches a [`Pattern`] against a shared reference.

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use syn::Lifetime;

use super::rest::needs_no_vec;
use super::{Binding, Constructor, Pattern, Position, Slice, member_name};
use crate::tokens::Fresh;

/// What the names in a pattern stand for.
#[derive(Clone, Copy)]
pub(crate) enum Bindings<'a> {
    /// References, as in `rule!`.
    References,
    /// Cursors, unless marked `ref`, as in `attr!`. `scope` is all the code that sees them.
    Cursors {
        except: Option<&'a Ident>,
        scope: &'a TokenStream,
    },
    /// No name is bound.
    Nothing,
}

/// Emits nested `match`es. The generated code expects `__zt` and its fallbacks in scope.
pub(crate) struct Matcher<'a> {
    bindings: Bindings<'a>,
    /// A name that matches only where this cursor is.
    pinned: Option<(&'a Ident, &'a Ident)>,
    fresh: Fresh,
    /// The current part of the pattern.
    at: Vec<usize>,
    /// The calls on a `Locator` that lead there.
    way: Vec<TokenStream>,
    pub(crate) bound: Vec<Bound>,
    /// For the place of each constructor a reference to its node, and for each slice its `List`.
    pub(crate) levels: Vec<(Vec<usize>, Ident)>,
    /// Whether the types of the fields are certain to be known where they are matched.
    pub(crate) knows_types: bool,
    /// Whether it needs no record of having read the constructor of the node itself.
    pub(crate) is_covered: bool,
    /// The names are bound last, so that none hides a constant or a helper of an inner level.
    lets: Vec<TokenStream>,
}

/// A name that a pattern has bound.
pub(crate) struct Bound {
    pub(crate) name: Ident,
    /// A reference to its field, with any pointers.
    pub(crate) field: Ident,
    /// What the name stands for in `rule!`, under a name that the user's code cannot hide.
    pub(crate) value: Ident,
    /// Its place in the pattern, as [`Pattern::at`] takes it.
    pub(crate) at: Vec<usize>,
    /// The calls on a `Locator` that lead to it from the node.
    pub(crate) way: Vec<TokenStream>,
}

/// A part of the node: a reference to it, and in `attr!` its `Locator`.
#[derive(Clone)]
struct Part {
    value: Ident,
    /// The same before pointers are followed.
    field: Ident,
    locator: Option<Ident>,
    root: bool,
}

/// Code with a hole for what runs after a match.
type Wrapper = Box<dyn FnOnce(TokenStream) -> TokenStream>;

impl<'a> Matcher<'a> {
    pub(crate) fn new(bindings: Bindings<'a>, pinned: Option<(&'a Ident, &'a Ident)>) -> Self {
        Self {
            bindings,
            pinned,
            fresh: Fresh::default(),
            at: Vec::new(),
            way: Vec::new(),
            bound: Vec::new(),
            levels: Vec::new(),
            knows_types: false,
            is_covered: false,
            lets: Vec::new(),
        }
    }

    /// Code that runs what `then` makes if `value` matches, and otherwise falls through.
    pub(crate) fn emit(
        mut self,
        pattern: &Pattern,
        value: &Ident,
        locator: Option<&Ident>,
        then: impl FnOnce(&Self) -> TokenStream,
    ) -> TokenStream {
        let mut wrappers = Vec::new();
        self.part(
            pattern,
            &Part {
                value: value.clone(),
                field: value.clone(),
                locator: locator.cloned(),
                root: true,
            },
            &mut wrappers,
        );
        let (lets, then) = (&self.lets, then(&self));
        wrap(wrappers, quote!(#(#lets)* #then))
    }

    fn is_bound(&self, binding: &Binding) -> bool {
        match self.bindings {
            Bindings::References => true,
            Bindings::Cursors { except, .. } => except != Some(&binding.name),
            Bindings::Nothing => false,
        }
    }

    /// The cursor that `binding` must be on.
    fn pin(&self, binding: &Binding) -> Option<&'a Ident> {
        self.pinned
            .filter(|(name, _)| **name == binding.name)
            .map(|(_, cursor)| cursor)
    }

    /// Whether the pattern needs a reference to the node, and so fixes or needs its type.
    pub(crate) fn looks_at(&self, pattern: &Pattern) -> bool {
        match pattern {
            Pattern::Wild => false,
            Pattern::Bind(binding, inner) => {
                binding.by_ref
                    || matches!(self.bindings, Bindings::References)
                    || self.looks_at(inner)
            }
            _ => true,
        }
    }

    /// The call on a `Scrutinee` that gives as much of `node` as the pattern needs, if that is more than
    /// its shape. In a deep tree, the whole of a child can be costly to come by.
    pub(crate) fn peek(&self, pattern: &Pattern, node: &Ident) -> Option<TokenStream> {
        let needs = |part: &Pattern| self.looks_at(part) && !self.is_idle(part);
        let is_reference = |binding: &Binding| binding.by_ref && self.is_bound(binding);
        let (shape, all) = (None, Some(quote!(whole(#node))));
        match pattern {
            Pattern::Wild | Pattern::Unit(_) => shape,
            Pattern::Bind(binding, inner) if !is_reference(binding) => self.peek(inner, node),
            Pattern::Slice(slice)
                if !slice.elements.iter().any(needs)
                    && !slice.rest_binding().is_some_and(is_reference) =>
            {
                shape
            }
            Pattern::Constructor(constructor) => {
                let mut fields = Vec::new();
                for (position, _) in constructor.fields.iter().filter(|(_, field)| needs(field)) {
                    match position {
                        Position::Member(member) => fields.push(member_name(member)),
                        Position::FromEnd(_) => return all,
                    }
                }
                if fields.is_empty() {
                    return shape;
                }
                // Spelt as in the match itself, so that the compiler reports a mistake in it once.
                let mut names = Matcher::new(self.bindings, None);
                let level = constructor.with(
                    constructor
                        .fields
                        .iter()
                        .map(|(_, field)| names.name(field).1)
                        .collect(),
                );
                let scrutinee = constructor.locate(quote!(*#node));
                Some(
                    quote!(with_fields(#node, &[#(#fields),*], |#node| match #scrutinee { #level => true, #[allow(unreachable_patterns)] _ => false })),
                )
            }
            _ => all,
        }
    }

    fn is_idle(&self, pattern: &Pattern) -> bool {
        match pattern {
            Pattern::Wild => true,
            Pattern::Bind(binding, inner) => {
                !self.is_bound(binding) && self.pin(binding).is_none() && self.is_idle(inner)
            }
            _ => false,
        }
    }

    fn part(&mut self, pattern: &Pattern, part: &Part, out: &mut Vec<Wrapper>) {
        let value = &part.value;
        let read = |what: TokenStream| {
            part.locator
                .as_ref()
                .map(|locator| quote!(#locator.#what();))
        };
        let shape = read(quote!(read_shape)).filter(|_| !(part.root && self.is_covered));
        match pattern {
            Pattern::Wild => {}
            Pattern::Bind(binding, inner) => {
                if let (Some(z), Some(locator)) = (self.pin(binding), &part.locator) {
                    out.push(test(None, quote!(#locator.is_at(#z)), quote!(true)));
                }
                let text = binding.name.to_string();
                let cursor = part
                    .locator
                    .as_ref()
                    .map(|locator| quote!(#locator.cursor(#text)));
                self.bind(binding, value, cursor, read(quote!(read_value)));
                self.bound.push(Bound {
                    name: binding.name.clone(),
                    field: part.field.clone(),
                    value: value.clone(),
                    at: self.at.clone(),
                    way: self.way.clone(),
                });
                self.part(inner, part, out);
            }
            Pattern::Unit(path) => out.push(named(shape, quote!(*#value), path)),
            Pattern::Constant(constant) => {
                let scrutinee = if part.root {
                    quote!(*#value)
                } else {
                    quote!(*__zt::Compared(#value).compared())
                };
                out.push(named(read(quote!(read_value)), scrutinee, constant));
            }
            Pattern::Value(constant) => out.push(test(
                read(quote!(read_value)),
                quote!(*#value),
                quote!(#constant),
            )),
            Pattern::Text(text) => out.push(test(
                read(quote!(read_value)),
                quote!(&#value[..]),
                quote!(#text),
            )),
            Pattern::Constructor(constructor) => {
                self.constructor(constructor, pattern, part, shape, out);
            }
            Pattern::Slice(slice) => {
                let part = self.enter(pattern, part, out);
                let read = (part.locator.as_ref()).map(|locator| quote!(#locator.read_length();));
                self.slice(slice, &part, read, out);
            }
            Pattern::Or(cases) => {
                let label = self.fresh.next("or");
                let label = Lifetime::new(&format!("'{label}"), label.span());
                let cases: Vec<_> = (cases.iter())
                    .map(|case| {
                        let mut wrappers = Vec::new();
                        self.part(case, part, &mut wrappers);
                        wrap(wrappers, quote!(break #label true;))
                    })
                    .collect();
                out.push(test(
                    None,
                    quote!((#label: { #({ #cases })* false })),
                    quote!(true),
                ));
            }
        }
    }

    fn bind(
        &mut self,
        binding: &Binding,
        value: &Ident,
        cursor: Option<TokenStream>,
        read: Option<TokenStream>,
    ) {
        let name = &binding.name;
        match cursor {
            _ if !self.is_bound(binding) => {}
            Some(cursor) if self.pin(binding).is_some() => self
                .lets
                .push(quote!(#[allow(unused_variables)] let #name = #cursor;)),
            Some(cursor) if !binding.by_ref => self.lets.push(quote!(let #name = #cursor;)),
            _ => self.lets.push(quote!(#read let #name = #value;)),
        }
    }

    /// The member and the name, if a field is only bound to a cursor that can be made from the reference to it.
    fn in_hand<'p>(
        &self,
        (position, field): &'p (Position, Pattern),
    ) -> Option<(String, &'p Ident)> {
        let (Position::Member(member), Pattern::Bind(binding, inner)) = (position, field) else {
            return None;
        };
        let is_cursor =
            self.is_bound(binding) && !self.looks_at(field) && self.pin(binding).is_none();
        (self.knows_types && is_cursor && matches!(**inner, Pattern::Wild))
            .then(|| (member_name(member), &binding.name))
    }

    /// A name for a field in the pattern of its level, or `_`.
    fn name(&mut self, pattern: &Pattern) -> (Ident, TokenStream) {
        let name = self.fresh.next("part");
        let tokens = if self.looks_at(pattern) {
            quote!(ref #name)
        } else {
            quote!(_)
        };
        (name, tokens)
    }

    /// Matches a field, once the pattern of its level has bound it to `field`.
    fn inner(
        &mut self,
        pattern: &Pattern,
        field: Ident,
        (parent, index, call): (&Part, usize, TokenStream),
        out: &mut Vec<Wrapper>,
    ) {
        if self.is_idle(pattern) {
            return;
        }
        let value = self.fresh.next("value");
        let peel = self
            .looks_at(pattern)
            .then(|| quote!(let #value = __zt::Peel(__zt::Peel(#field).peel()).peel();));
        let locator = (parent.locator.as_ref()).map(|locator| quote!(#locator.#call));
        self.at.push(index);
        self.way.push(call);
        let name = locator.is_some().then(|| self.fresh.next("locator"));
        let follow = locator.map(|locator| quote!(let #name = #locator;));
        out.push(Box::new(move |then| quote!(#peel #follow #then)));
        self.part(
            pattern,
            &Part {
                value,
                field,
                locator: name,
                root: false,
            },
            out,
        );
        self.at.pop();
        self.way.pop();
    }

    /// The part with a locator that has arrived there, so that it can go on to the parts of `pattern`.
    fn enter(&mut self, pattern: &Pattern, part: &Part, out: &mut Vec<Wrapper>) -> Part {
        let Some(locator) = part.locator.clone().filter(|_| !part.root) else {
            return part.clone();
        };
        let is_cursor = |binding: &Binding| {
            self.pin(binding).is_some() || self.is_bound(binding) && !binding.by_ref
        };
        let enter = match pattern.bindings().into_iter().any(is_cursor) {
            true => quote!(enter),
            false => quote!(enter_for_reads),
        };
        let (room, level) = (self.fresh.next("room"), self.fresh.next("level"));
        let locator = quote!(let mut #room = ::core::option::Option::None; let #level = #locator.#enter(&mut #room););
        out.push(Box::new(move |then| quote!(#locator #then)));
        Part {
            locator: Some(level),
            ..part.clone()
        }
    }

    fn constructor(
        &mut self,
        constructor: &Constructor,
        pattern: &Pattern,
        part: &Part,
        read: Option<TokenStream>,
        out: &mut Vec<Wrapper>,
    ) {
        let value = &part.value;
        let (names, tokens): (Vec<_>, Vec<_>) = constructor
            .fields
            .iter()
            .map(|field| match (self.in_hand(field), self.name(&field.1)) {
                (Some(_), (name, _)) => (name.clone(), quote!(ref #name)),
                (None, named) => named,
            })
            .unzip();
        // A test that binds nothing has a twin that does, which reports any mistake in the fields.
        let is_bare = matches!(self.bindings, Bindings::Nothing)
            && !(constructor.fields.iter()).any(|(_, field)| self.looks_at(field));
        let alone = constructor.alone().filter(|_| is_bare);
        out.push(test(
            read,
            constructor.locate(quote!(*#value)),
            alone.unwrap_or_else(|| constructor.with(tokens)),
        ));
        self.levels.push((self.at.clone(), value.clone()));
        let is_idle = constructor
            .fields
            .iter()
            .all(|(_, field)| self.is_idle(field));
        let part = &if is_idle {
            part.clone()
        } else {
            self.enter(pattern, part, out)
        };
        let (mut bindings, mut texts, mut values) = (Vec::new(), Vec::new(), Vec::new());
        for (index, (whole @ (position, field), name)) in
            constructor.fields.iter().zip(names).enumerate()
        {
            if let Some((member, binding)) = self.in_hand(whole) {
                let text = binding.to_string();
                texts.push(quote!((#member, #text)));
                values.push(quote!(__zt::InField(#name).node()));
                bindings.push(binding);
                continue;
            }
            let call = match position {
                Position::Member(member) => {
                    let member = member_name(member);
                    match (constructor.fields.len(), constructor.rest) {
                        (1, None) => quote!(only_field(#member)),
                        _ => quote!(field(#member)),
                    }
                }
                Position::FromEnd(back) => quote!(field_from_end(#back)),
            };
            if self.looks_at(field) && !self.is_idle(field) {
                let known = constructor.known(&name);
                out.push(Box::new(move |then| quote!(#known #then)));
            }
            self.inner(field, name, (part, index, call), out);
        }
        if let (count @ 1.., Some(locator)) = (bindings.len(), &part.locator) {
            self.lets.push(quote! {
                let [#(#bindings),*] = {
                    static __FIELDS: __zt::Fields<#count> = __zt::Fields::new([#(#texts),*]);
                    __FIELDS.cursors(#locator, [#(#values),*])
                };
            });
        }
    }

    fn slice(
        &mut self,
        slice: &Slice,
        part: &Part,
        read: Option<TokenStream>,
        out: &mut Vec<Wrapper>,
    ) {
        let (items, (before, after)) = (self.fresh.next("items"), slice.ends());
        let (value, length) = (&part.value, quote!(__zt::List::length(#items)));
        let view = slice.locate(quote!(__zt::AsList(#value).list()));
        let view = quote!(#read let #items = #view;);
        out.push(Box::new(move |then| quote!(#view #then)));
        let count = before + after;
        let lengths = slice.rest.as_ref().map(|_| quote!(..));
        out.push(test(None, length.clone(), quote!(#count #lengths)));
        self.levels.push((self.at.clone(), items.clone()));
        if let Some(binding) = slice.rest_binding() {
            let rest = self.fresh.next("rest");
            let cut = quote!(let #rest = __zt::List::between(#items, #before, #after););
            out.push(Box::new(move |then| quote!(#cut #then)));
            if let (Some(z), Some(locator)) = (self.pin(binding), &part.locator) {
                out.push(test(
                    None,
                    quote!(#locator.is_around(#z, #before, #after)),
                    quote!(true),
                ));
            }
            let text = binding.name.to_string();
            let make = match self.bindings {
                Bindings::Cursors { scope, .. } if needs_no_vec(scope, &binding.name) => {
                    quote!(rest)
                }
                _ => quote!(cursors),
            };
            let cursors = part
                .locator
                .as_ref()
                .map(|locator| quote!(#locator.#make(#text, #before, #after)));
            self.bind(
                binding,
                &rest,
                cursors,
                part.locator
                    .as_ref()
                    .map(|locator| quote!(#locator.read_value();)),
            );
            self.bound.push(Bound {
                name: binding.name.clone(),
                field: rest.clone(),
                value: rest,
                at: [&self.at[..], &[Slice::REST]].concat(),
                way: self.way.clone(),
            });
        }
        for (place, element) in slice.elements.iter().enumerate() {
            let (name, index) = (self.fresh.next("part"), slice.index(place, &length));
            if self.looks_at(element) {
                let find = quote!(let #name = __zt::List::at(#items, #index););
                out.push(Box::new(move |then| quote!(#find #then)));
            }
            self.inner(element, name, (part, place, quote!(element(#index))), out);
        }
    }
}

fn test(read: Option<TokenStream>, scrutinee: TokenStream, pattern: TokenStream) -> Wrapper {
    Box::new(
        move |then| quote!(#read match #scrutinee { #pattern => { #then } #[allow(unreachable_patterns)] _ => {} }),
    )
}

/// Tests for a variant or a constant. To Rust, a name that is neither would be a variable, and match
/// anything. Beside a `_` it is an error.
fn named(read: Option<TokenStream>, scrutinee: TokenStream, name: &TokenStream) -> Wrapper {
    let name = name.clone();
    Box::new(
        move |then| quote!(#read match #scrutinee { #name => { #then } #[allow(unreachable_patterns)] #name | _ => {} }),
    )
}

fn wrap(wrappers: Vec<Wrapper>, then: TokenStream) -> TokenStream {
    wrappers
        .into_iter()
        .rev()
        .fold(then, |inner, wrapper| wrapper(inner))
}
