//! Arms and equations that can never apply, since an earlier one always does.

use proc_macro2::{Ident, Span, TokenStream};
use quote::quote_spanned;

use super::{Constructor, Head, Pattern, Position, member_name};
use crate::tokens::text;

/// The head of an arm or an equation.
pub(crate) struct Case<'a> {
    pub(crate) head: &'a Head,
    /// The name before `in`.
    pub(crate) child: Option<&'a Ident>,
    /// Whether nothing but its pattern and its guard can keep it from applying.
    pub(crate) is_certain: bool,
}

/// Statements that have rustc raise `unreachable_patterns` at each case that is hidden.
pub(crate) fn shadowed(cases: &[Case<'_>]) -> TokenStream {
    let warning = |(index, case): (usize, &Case<'_>)| {
        let hider = |pattern| {
            cases[..index]
                .iter()
                .find(|earlier| earlier.hides(case, pattern))
        };
        let hiders: Option<Vec<_>> = case.head.alternatives.iter().map(hider).collect();
        let arm = |span: Span| quote_spanned!(span=> _ => {});
        let [first, second] = [hiders?.first()?.head.span, case.head.span].map(arm);
        Some(quote::quote!(match () { #first #second }))
    };
    cases.iter().enumerate().filter_map(warning).collect()
}

impl Case<'_> {
    /// Whether this applies wherever `pattern`, which is one of `later`'s, matches.
    fn hides(&self, later: &Case<'_>, pattern: &Pattern) -> bool {
        let (own_type, later_type) = (text(&self.head.ty), text(&later.head.ty));
        let hides = |own: &Pattern| {
            let is_any = self.child.is_none() && matches!(own.unnamed(), Pattern::Wild);
            if is_any && self.head.ty.is_none() {
                // A reference has one type, which only the compiler knows.
                return !own.is_referenced();
            }
            let has_type = own_type == later_type
                || self.head.ty.is_none() && owner(own).is_some()
                || later.head.ty.is_none() && owner(pattern).is_some_and(|owner| owner == own_type);
            has_type
                && place_of(own, self.child) == place_of(pattern, later.child)
                && covers(own, pattern)
        };
        self.is_certain && self.head.guard.is_none() && self.head.alternatives.iter().any(hides)
    }
}

/// The `Type` of `Type::Constructor`.
fn owner(pattern: &Pattern) -> Option<String> {
    let (Pattern::Constructor(Constructor { path, .. }) | Pattern::Unit(path)) = pattern.unnamed()
    else {
        return None;
    };
    Some(text(path).rsplit_once("::")?.0.trim().to_owned())
}

/// The fields and elements that lead to `child`.
fn place_of(pattern: &Pattern, child: Option<&Ident>) -> Option<Vec<String>> {
    let child = child?;
    let within = |step: String, part| Some([vec![step], place_of(part, Some(child))?].concat());
    match pattern {
        Pattern::Bind(binding, _) if binding.name == *child => Some(Vec::new()),
        Pattern::Bind(_, inner) => place_of(inner, Some(child)),
        Pattern::Constructor(constructor) => {
            (constructor.fields.iter()).find_map(|(position, part)| within(name(position), part))
        }
        Pattern::Slice(slice) => {
            let mut elements = slice.elements.iter().enumerate();
            let rest = slice.rest_binding().filter(|rest| rest.name == *child);
            (rest.map(|_| vec![format!("{:?}", slice.ends())]))
                .or_else(|| elements.find_map(|(index, part)| within(index.to_string(), part)))
        }
        _ => None,
    }
}

fn name(position: &Position) -> String {
    match position {
        Position::Member(member) => member_name(member),
        Position::FromEnd(back) => format!("-{back}"),
    }
}

/// Whether `wide` is certain to match all that `narrow` does.
fn covers(wide: &Pattern, narrow: &Pattern) -> bool {
    match (wide.unnamed(), narrow.unnamed()) {
        (Pattern::Wild, _) => true,
        (_, Pattern::Or(cases)) => cases.iter().all(|case| covers(wide, case)),
        (Pattern::Or(cases), _) => cases.iter().any(|case| covers(case, narrow)),
        (Pattern::Unit(one), Pattern::Unit(other))
        | (Pattern::Value(one), Pattern::Value(other))
        | (Pattern::Constant(one), Pattern::Constant(other)) => text(one) == text(other),
        (Pattern::Text(one), Pattern::Text(other)) => one.value() == other.value(),
        (Pattern::Constructor(wide), Pattern::Constructor(narrow)) => {
            let field = |(position, part): &(Position, Pattern)| {
                let same = (narrow.fields.iter()).find(|(other, _)| name(other) == name(position));
                covers(part, same.map_or(&Pattern::Wild, |(_, other)| other))
            };
            // Tuples of two lengths are two types.
            text(&wide.path) == text(&narrow.path)
                && (!wide.path.is_empty() || wide.fields.len() == narrow.fields.len())
                && wide.fields.iter().all(field)
        }
        (Pattern::Slice(wide), Pattern::Slice(narrow)) => {
            wide.ends() == narrow.ends()
                && wide.rest.is_some() >= narrow.rest.is_some()
                && (wide.elements.iter().zip(&narrow.elements))
                    .all(|(wide, narrow)| covers(wide, narrow))
        }
        _ => false,
    }
}
