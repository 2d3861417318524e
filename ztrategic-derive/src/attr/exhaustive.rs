//! `#[exhaustive(Type)]`: a `match` with the constructors that have an equation, for rustc to check.
//!
//! The patterns see through pointers and rustc's do not. So where an equation looks into a constructor, its fields get a
//! `match` of their own, as in a decision tree.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Attribute, Ident, Member, Path, Type};

use super::input::{Arm, Definition};
use crate::pattern::{Constructor, Pattern, Position, member_name};
use crate::tokens::{Errors, Fresh, bare, text};

/// Statements that compile only if every constructor of the listed types has an equation.
pub(super) fn checks(krate: &TokenStream, definition: &Definition) -> TokenStream {
    let check = |ty: &Type| {
        let node = Ident::new("__node", Span::mixed_site().located_at(ty.span()));
        let cases = Tree::default().cases(&rows(&definition.arms, ty), &[]);
        quote! {
            #[allow(unreachable_patterns, unused_imports, clippy::all, clippy::pedantic)]
            let _ = |#node: #ty| {
                use #krate::__private::{self as __zt, fallbacks::*};
                match #node { #cases }
            };
        }
    };
    definition.options.exhaustive.iter().map(check).collect()
}

/// Reports the constructors that could belong to any of several `types`.
pub(super) fn refuse_ambiguity(types: &[Type], arms: &[Arm], errors: &mut Errors) {
    let all = Vec::from_iter(covers(arms));
    let is_ambiguous = |cover: &&Cover<'_>| {
        cover.owner == Owner::Unnamed
            && is_whole(cover.pattern)
            && types.len() > 1
            && types.iter().all(|ty| cover.is_for(ty, &all))
    };
    if let Some(cover) = all.iter().find(is_ambiguous) {
        errors.at(
            &cover.path,
            "`exhaustive` lists several types, so say which this is: `Type::Constructor(..)`, or `pattern: Type`",
        );
    }
}

/// An alternative of an equation without a guard.
struct Cover<'a> {
    conditions: &'a [Attribute],
    pattern: &'a Pattern,
    path: Option<Path>,
    owner: Owner,
}

/// The type that a pattern is for, by the last part of its name.
#[derive(PartialEq)]
enum Owner {
    Every,
    Named(Option<Ident>),
    Unnamed,
}

impl Cover<'_> {
    /// A wrong guess is a compile error, which a path or a type on the pattern settles.
    fn is_for(&self, ty: &Type, all: &[Self]) -> bool {
        match &self.owner {
            Owner::Every => true,
            Owner::Named(name) => name.is_some() && *name == name_of(ty),
            Owner::Unnamed => {
                !self.is_wrapper(ty, all) && !all.iter().any(|other| self.is_payload_of(other, ty))
            }
        }
    }

    /// Whether it looks like `Expr { kind }`, beside `ExprKind` or beside constructors that all have a path.
    fn is_wrapper(&self, ty: &Type, all: &[Self]) -> bool {
        let ty = text(name_of(ty));
        let holds_it = |cover: &Self| {
            let is_it = |name: String| name == "node" || name == "kind";
            cover
                .pattern
                .bindings()
                .iter()
                .any(|binding| is_it(text(&binding.name)))
        };
        let rest = ty.strip_prefix(&text(&self.path));
        rest.is_some_and(|rest| rest.starts_with(char::is_uppercase)) && holds_it(self)
            || all
                .iter()
                .filter(|cover| cover.owner == Owner::Unnamed)
                .all(holds_it)
                && all
                    .iter()
                    .any(|cover| matches!(cover.owner, Owner::Named(_)))
    }

    /// Whether it is `Filter { .. }`, and the other `Plan::Filter(..)`.
    fn is_payload_of(&self, other: &Self, ty: &Type) -> bool {
        let (Pattern::Constructor(own), Pattern::Constructor(variant)) =
            (self.pattern, other.pattern)
        else {
            return false;
        };
        own.named
            && !variant.named
            && other.owner == Owner::Named(name_of(ty))
            && key(self.pattern) == key(other.pattern)
    }
}

fn name_of(ty: &Type) -> Option<Ident> {
    match bare(ty) {
        Type::Path(path) => path.path.segments.last().map(|last| last.ident.clone()),
        _ => None,
    }
}

fn covers(arms: &[Arm]) -> impl Iterator<Item = Cover<'_>> {
    let certain = arms.iter().filter(|arm| arm.head.guard.is_none());
    certain.flat_map(|arm| {
        let cases = arm.head.alternatives.iter().flat_map(cases);
        cases.map(|pattern| {
            let path =
                path_of(pattern).and_then(|path| syn::parse2::<syn::ExprPath>(path.clone()).ok());
            let path = path.map(|path| path.path);
            let owner = match (&arm.head.ty, &path, pattern) {
                (Some(ty), ..) => Owner::Named(name_of(ty)),
                (_, _, Pattern::Wild) => Owner::Every,
                (_, Some(path), _) => (path.segments.iter().nth_back(1))
                    .map_or(Owner::Unnamed, |ty| Owner::Named(Some(ty.ident.clone()))),
                _ => Owner::Named(None),
            };
            Cover {
                conditions: &arm.conditions,
                pattern,
                path,
                owner,
            }
        })
    })
}

/// The alternatives that count for a type.
fn rows<'a>(arms: &'a [Arm], ty: &Type) -> Vec<Row<'a>> {
    let all = Vec::from_iter(covers(arms));
    let own = Vec::from_iter(all.iter().filter(|cover| cover.is_for(ty, &all)));
    let counts = |cover: &&&Cover<'_>| {
        let is_alike =
            |other: &&Cover<'_>| is_wild(other.pattern) || key(other.pattern) == key(cover.pattern);
        // Without a path, one that looks into its fields is often for another type.
        is_whole(cover.pattern)
            || !own
                .iter()
                .any(|other| is_whole(other.pattern) && is_alike(other))
                && (cover.owner != Owner::Unnamed || has_own_payload(cover.pattern))
    };
    let row = |cover: &&Cover<'a>| Row {
        conditions: cover.conditions,
        patterns: vec![cover.pattern],
    };
    own.iter().filter(counts).map(row).collect()
}

/// Whether it is spelt like `Filter(Filter { .. })` or `Call(ExprCall { .. })`.
fn has_own_payload(pattern: &Pattern) -> bool {
    let [payload] = pattern.parts()[..] else {
        return false;
    };
    let names = key(pattern).zip(key(payload.unnamed()));
    is_record(payload) && names.is_some_and(|(variant, payload)| payload.contains(&variant))
}

/// Whether it is spelt like structs and tuples, which cannot fail to match.
fn is_record(pattern: &Pattern) -> bool {
    is_wild(pattern)
        || matches!(pattern.unnamed(), Pattern::Constructor(it) if it.named || it.path.is_empty())
            && pattern.unnamed().parts().into_iter().all(is_record)
}

/// The alternatives of a pattern, without their names.
fn cases(pattern: &Pattern) -> Vec<&Pattern> {
    match pattern.unnamed() {
        Pattern::Or(all) => all.iter().flat_map(cases).collect(),
        single => vec![single],
    }
}

fn path_of(pattern: &Pattern) -> Option<&TokenStream> {
    match pattern {
        Pattern::Unit(path) | Pattern::Constructor(Constructor { path, .. }) => Some(path),
        _ => None,
    }
}

fn is_wild(pattern: &Pattern) -> bool {
    match pattern.unnamed() {
        Pattern::Slice(slice) => slice.elements.is_empty() && slice.rest.is_some(),
        other => matches!(other, Pattern::Wild),
    }
}

/// Whether it asks nothing of the fields.
fn is_whole(pattern: &Pattern) -> bool {
    is_wild(pattern) || path_of(pattern).is_some() && pattern.parts().into_iter().all(is_wild)
}

/// What an equation asks of the values that are still to be looked at, the next last.
#[derive(Clone)]
struct Row<'a> {
    conditions: &'a [Attribute],
    patterns: Vec<&'a Pattern>,
}

#[derive(Default)]
struct Tree(Fresh);

impl Tree {
    /// Code that compiles if the `rows` cover all values of these references.
    fn check(&mut self, rows: &[Row<'_>], values: &[Ident]) -> TokenStream {
        let is_total = |row: &Row<'_>| row.patterns.iter().all(|pattern| is_wild(pattern));
        let Some((next, others)) = values.split_last().filter(|_| !rows.iter().any(is_total))
        else {
            return TokenStream::new();
        };
        let cases = self.cases(rows, others);
        let span = Span::mixed_site().located_at(next.span());
        quote_spanned!(span=> match *__zt::Peel(__zt::Peel(#next).peel()).peel() { #cases })
    }

    /// The arms of a `match` on the next value, which the `others` follow.
    fn cases<'a>(&mut self, rows: &[Row<'a>], others: &[Ident]) -> TokenStream {
        let split = |row: &Row<'a>| {
            let mut rest = row.clone();
            let next = rest.patterns.pop().map(cases).unwrap_or_default();
            next.into_iter().map(move |next| (next, rest.clone()))
        };
        let split = Vec::from_iter(rows.iter().flat_map(split));
        let (mut arms, mut seen) = (TokenStream::new(), Vec::new());
        for (head, row) in &split {
            let conditions = row.conditions;
            let (Some(key), true) = (
                key(head),
                !seen.contains(&(key(head), text(quote!(#(#conditions)*)))),
            ) else {
                continue;
            };
            seen.push((Some(key.clone()), text(quote!(#(#conditions)*))));
            let is_alike = |other: &Row<'_>| {
                other.conditions.is_empty() || std::ptr::eq(other.conditions, conditions)
            };
            let alike = split.iter().filter(|(other, row)| {
                is_alike(row) && (is_wild(other) || self::key(other).as_ref() == Some(&key))
            });
            let arm = self.arm(head, &Vec::from_iter(alike), others);
            arms.extend(quote!(#(#conditions)* #arm));
        }
        let rest = Vec::from_iter(
            split
                .into_iter()
                .filter(|(head, _)| is_wild(head))
                .map(|(_, row)| row),
        );
        if let Some(Row { conditions, .. }) = rest.iter().min_by_key(|row| row.conditions.len()) {
            let check = self.check(&rest, others);
            arms.extend(quote!(#(#conditions)* _ => { #check }));
        }
        arms
    }

    /// The arm for the constructor of `head`, given the rows that it matches.
    fn arm<'a>(
        &mut self,
        head: &Pattern,
        rows: &[&(&'a Pattern, Row<'a>)],
        others: &[Ident],
    ) -> TokenStream {
        let fields = |pattern: &'a Pattern| match pattern {
            Pattern::Constructor(constructor) => members(constructor),
            _ => Vec::new(),
        };
        let is_done = rows
            .iter()
            .any(|(head, row)| is_whole(head) && row.patterns.iter().all(|it| is_wild(it)));
        let mut wanted: Vec<Member> = Vec::new();
        for (member, _) in rows
            .iter()
            .flat_map(|(head, _)| fields(head))
            .filter(|_| !is_done)
        {
            if !wanted
                .iter()
                .any(|known| member_name(known) == member_name(&member))
            {
                wanted.push(member);
            }
        }
        let names = Vec::from_iter(wanted.iter().map(|_| {
            // What a field lacks is reported at its constructor.
            let mut name = self.0.next("field");
            name.set_span(name.span().located_at(path_of(head).span()));
            name
        }));
        let inner = |(head, row): &&(&'a Pattern, Row<'a>)| {
            let (own, mut row) = (fields(head), row.clone());
            let part = |member| {
                own.iter()
                    .find(|(it, _)| member_name(it) == member_name(member))
            };
            row.patterns.extend(
                wanted
                    .iter()
                    .map(|member| part(member).map_or(&Pattern::Wild, |&(_, part)| part)),
            );
            row
        };
        let check = match is_done {
            true => TokenStream::new(),
            false => self.check(
                &Vec::from_iter(rows.iter().map(inner)),
                &[others, &names].concat(),
            ),
        };
        let pattern = match head {
            Pattern::Constructor(tuple) if tuple.path.is_empty() => {
                let name = |index: usize| {
                    wanted
                        .iter()
                        .position(|it| member_name(it) == index.to_string())
                };
                let length = wanted
                    .iter()
                    .filter_map(|it| member_name(it).parse::<usize>().ok())
                    .max();
                let parts = (0..length.map_or(0, |last| last + 1)).map(|index| match name(index) {
                    Some(at) => {
                        let name = &names[at];
                        quote!(ref #name)
                    }
                    None => quote!(_),
                });
                quote!((#(#parts,)* ..))
            }
            // Spelt as in the equation, so that rustc reports a mistake in it once.
            Pattern::Constructor(constructor) if wanted.is_empty() => {
                constructor.with(vec![quote!(_); constructor.fields.len()])
            }
            Pattern::Constructor(Constructor { path, .. }) => {
                quote!(#path { #(#wanted: ref #names,)* .. })
            }
            Pattern::Unit(tokens) | Pattern::Value(tokens) => tokens.to_token_stream(),
            _ => unreachable!("it has a key"),
        };
        quote!(#pattern => { #check })
    }
}

/// What tells a constructor from the others of its type, if rustc can count it.
fn key(pattern: &Pattern) -> Option<String> {
    let last = |path| match syn::parse2::<syn::ExprPath>(TokenStream::clone(path)) {
        Ok(path) => text(path.path.segments.last().map(|last| &last.ident)),
        Err(_) => text(path),
    };
    let is_placed = |(position, part): &(Position, Pattern)| {
        matches!(position, Position::Member(_)) || is_wild(part)
    };
    match pattern {
        Pattern::Constructor(constructor) if constructor.fields.iter().all(is_placed) => {
            Some(last(&constructor.path))
        }
        Pattern::Unit(path) => Some(last(path)),
        Pattern::Value(value) => Some(text(value)),
        _ => None,
    }
}

/// The fields that a constructor asks something of.
fn members(constructor: &Constructor) -> Vec<(Member, &Pattern)> {
    let member = |(position, part): &'_ (Position, Pattern)| match position {
        Position::Member(member) if !is_wild(part) => Some(member.clone()),
        _ => None,
    };
    (constructor.fields.iter())
        .filter_map(|field| Some((member(field)?, &field.1)))
        .collect()
}
