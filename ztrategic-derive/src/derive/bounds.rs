//! The where-clause of the generated impls.
//!
//! Bounding each field's type would be exact, but is circular for recursive types. So bounds go on
//! the type parameters and their associated types, where fields use them.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::visit::{self, Visit};
use syn::{Generics, Ident, Type, TypePath, WherePredicate, parse_quote};

use super::fields::Role;
use super::input::{Input, Kind};
use crate::tokens::{mentions, text};

/// The type's generics, with what its impls need.
pub(super) fn generics(input: &Input<'_>) -> Generics {
    generics_with(input, &[])
}

/// The associated types that the type's children have, as `(bounds of the parameter, rest of the path)`.
pub(crate) fn projections(input: &Input<'_>) -> Vec<(String, TokenStream)> {
    let parameters = parameters(input);
    let found = Uses::of(input, &parameters).found.into_iter();
    let projections = found.filter_map(|(ty, _)| {
        let [parameter, rest @ ..] = &Vec::from_iter(&ty.path.segments)[..] else {
            return None;
        };
        (ty.qself.is_none() && !rest.is_empty())
            .then(|| (bounds_of(input, &parameter.ident), quote!(#(::#rest)*)))
    });
    projections.collect()
}

/// Like [`generics`], for a type whose neighbours in a description have these [`projections`]. It may hand its
/// parameter on to them, and then needs what they need.
pub(crate) fn generics_with(input: &Input<'_>, neighbours: &[(String, TokenStream)]) -> Generics {
    let mut generics = input.generics.clone();
    let predicates = &mut generics.make_where_clause().predicates;
    let Input { ty: whole, zt, .. } = input;
    match input.kind {
        // With the binder, a bound that does not hold is no error.
        Kind::Broken => {
            predicates.push(parse_quote!(for<'__any> #whole: ::core::clone::Clone + 'static));
            return generics;
        }
        Kind::Sequence { resizable: false } => {
            predicates.push(parse_quote!(for<'__any> #whole: #zt::Sequence))
        }
        Kind::Sequence { resizable: true } => {
            predicates.push(parse_quote!(for<'__any> #whole: #zt::Resizable))
        }
        Kind::Fields | Kind::Leaf => {}
    }
    if input.generics.params.is_empty() {
        return generics;
    }
    predicates.push(parse_quote!(#whole: ::core::clone::Clone));
    let parameters = parameters(input);
    for parameter in &parameters {
        predicates.push(parse_quote!(#parameter: 'static));
    }

    if let Some(bound) = &input.bound {
        predicates.extend(bound.iter().cloned());
        return generics;
    }

    let is_generic = |ty: &Type| parameters.iter().any(|parameter| mentions(ty, parameter));
    for field in input.fields().filter(|field| is_generic(&field.ty)) {
        for leaf in field.leaves.iter().filter(|leaf| is_generic(leaf)) {
            predicates.push(parse_quote!(#leaf: ::core::clone::Clone));
        }
        if let (Some(description), ty) = (&field.with, &field.ty) {
            predicates.push(parse_quote!(#description: #zt::Describes<#ty>));
            predicates.push(parse_quote!(#ty: ::core::clone::Clone));
        }
    }
    let node = |ty: TokenStream| -> Vec<WherePredicate> {
        match input.description {
            None => vec![parse_quote!(#ty: #zt::Zippable)],
            Some(description) => vec![
                parse_quote!(#ty: ::core::clone::Clone),
                parse_quote!(#description: #zt::Describes<#ty>),
            ],
        }
    };
    let mut uses = Uses::of(input, &parameters);
    for &parameter in &parameters {
        let bounds = bounds_of(input, parameter);
        for (_, rest) in neighbours.iter().filter(|(theirs, _)| *theirs == bounds) {
            predicates.extend(node(quote!(#parameter #rest)));
            uses.projected.push(parameter);
        }
    }
    uses.projected.extend(&input.borrowing);
    for (ty, held) in &uses.found {
        // A parameter that selects associated types, as a compiler phase does, is only handed on.
        if *held
            || !uses
                .projected
                .iter()
                .any(|parameter| ty.path.is_ident(*parameter))
        {
            predicates.extend(node(quote!(#ty)));
        } else {
            predicates.push(parse_quote!(#ty: ::core::clone::Clone));
        }
    }
    predicates.extend(uses.keys);
    generics
}

fn parameters<'i>(input: &'i Input<'_>) -> Vec<&'i Ident> {
    let parameters = input.generics.type_params();
    parameters.map(|parameter| &parameter.ident).collect()
}

/// The bounds on a parameter, wherever they are written, as text.
fn bounds_of(input: &Input<'_>, name: &Ident) -> String {
    let declared = input
        .generics
        .type_params()
        .filter(|parameter| parameter.ident == *name);
    let clauses = input
        .generics
        .where_clause
        .iter()
        .flat_map(|clause| &clause.predicates);
    let later = clauses.filter_map(|predicate| match predicate {
        WherePredicate::Type(predicate) if *name == text(&predicate.bounded_ty) => {
            Some(&predicate.bounds)
        }
        _ => None,
    });
    let all = declared
        .map(|parameter| &parameter.bounds)
        .chain(later)
        .flatten();
    Vec::from_iter(all.map(text)).join(" + ")
}

const STANDARD: &[&str] = &[
    "Box", "Rc", "Arc", "Option", "Result", "Vec", "VecDeque", "SmallVec", "ThinVec",
];
const MAPS: &[&str] = &["BTreeMap", "HashMap", "IndexMap"];

struct Uses<'a> {
    owner: &'a Ident,
    listed: &'a [String],
    parameters: &'a [&'a Ident],
    /// Each parameter or associated type in a field, and whether it is certainly a child.
    found: Vec<(&'a TypePath, bool)>,
    projected: Vec<&'a Ident>,
    /// What maps need of their keys and hashers.
    keys: Vec<WherePredicate>,
    /// How many types that the derive knows nothing about are around the current one.
    foreign: usize,
    /// The parts of the current field that are marked as leaves.
    leaves: &'a [Type],
}

impl<'a> Uses<'a> {
    fn of(input: &'a Input<'_>, parameters: &'a [&'a Ident]) -> Self {
        let mut uses = Self {
            owner: input.name,
            listed: input.listed,
            parameters,
            found: Vec::new(),
            projected: Vec::new(),
            keys: Vec::new(),
            foreign: 0,
            leaves: &[],
        };
        for field in input
            .fields()
            .filter(|field| field.role == Role::Node && field.with.is_none())
        {
            uses.leaves = &field.leaves;
            uses.visit_type(&field.ty);
        }
        uses
    }
}

impl<'a> Visit<'a> for Uses<'a> {
    fn visit_type(&mut self, ty: &'a Type) {
        if !self.leaves.iter().any(|leaf| text(leaf) == text(ty)) {
            visit::visit_type(self, ty);
        }
    }

    fn visit_type_path(&mut self, ty: &'a TypePath) {
        let (Some(first), Some(last)) = (ty.path.segments.first(), ty.path.segments.last()) else {
            return;
        };
        let base = ty.qself.as_ref().map_or_else(
            || first.ident.to_token_stream(),
            |qself| qself.ty.to_token_stream(),
        );
        if let Some(parameter) = self
            .parameters
            .iter()
            .find(|parameter| mentions(quote!(#base), parameter))
        {
            if ty.qself.is_some() || ty.path.segments.len() > 1 {
                self.projected.push(parameter);
            }
            self.found.push((ty, self.foreign == 0));
            return;
        }
        let mut name = last.ident.to_string();
        // A described type may be called as one of the standard library is.
        if self.listed.contains(&name) && first.ident != "std" {
            name.clear();
        }
        if last.ident == *self.owner && ty.path.segments.len() == 1 || name == "PhantomData" {
            return;
        }
        if let (true, syn::PathArguments::AngleBracketed(arguments)) =
            (MAPS.contains(&&*name), &last.arguments)
        {
            let key = if name == "BTreeMap" {
                quote!(::core::cmp::Ord)
            } else {
                quote!(::core::cmp::Eq + ::core::hash::Hash)
            };
            let hasher = quote!(::core::hash::BuildHasher + ::core::default::Default);
            for (argument, needs) in arguments.args.iter().zip([Some(key), None, Some(hasher)]) {
                match needs {
                    None => self.visit_generic_argument(argument),
                    Some(needs)
                        if self
                            .parameters
                            .iter()
                            .any(|parameter| mentions(argument, parameter)) =>
                    {
                        self.keys
                            .push(parse_quote!(#argument: ::core::clone::Clone + #needs));
                    }
                    Some(_) => {}
                }
            }
            return;
        }
        let foreign = usize::from(!STANDARD.contains(&&*name));
        self.foreign += foreign;
        visit::visit_type_path(self, ty);
        self.foreign -= foreign;
    }
}
