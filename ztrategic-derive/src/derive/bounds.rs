//! The where-clause of the generated impls.
//!
//! Bounding each field's type would be exact, but is circular for recursive types. So bounds go on
//! the type parameters and their associated types, where fields use them.

use quote::{ToTokens, quote};
use syn::visit::{self, Visit};
use syn::{Generics, Ident, TypePath, WherePredicate, parse_quote};

use super::input::{Input, Kind, Role};
use crate::tokens::mentions;

/// The type's generics, with what `Zippable` needs.
pub(super) fn generics(input: &Input<'_>) -> Generics {
    let mut generics = input.generics.clone();
    let predicates = &mut generics.make_where_clause().predicates;
    let (name, krate) = (input.name, &input.krate);
    let (_, arguments, _) = input.generics.split_for_impl();
    if input.kind == Kind::Broken {
        // With the binder, a bound that does not hold is no error.
        predicates.push(parse_quote!(for<'__any> #name #arguments: ::core::clone::Clone + 'static));
        return generics;
    }
    if input.kind == Kind::Sequence {
        predicates.push(parse_quote!(for<'__any> #name #arguments: #krate::Sequence));
    }
    if input.generics.params.is_empty() {
        return generics;
    }
    predicates.push(parse_quote!(#name #arguments: ::core::clone::Clone));
    let parameters: Vec<_> = input
        .generics
        .type_params()
        .map(|parameter| &parameter.ident)
        .collect();
    for parameter in &parameters {
        predicates.push(parse_quote!(#parameter: 'static));
    }

    if let Some(bound) = &input.bound {
        predicates.extend(bound.iter().cloned());
        return generics;
    }

    let mut uses = Uses {
        owner: name,
        parameters: &parameters,
        found: Vec::new(),
        projected: Vec::new(),
        foreign: 0,
        keys: Vec::new(),
    };
    for field in input.fields() {
        let ty = field.ty;
        match field.role {
            Role::Node => uses.visit_type(ty),
            Role::Leaf if parameters.iter().any(|parameter| mentions(ty, parameter)) => {
                predicates.push(parse_quote!(#ty: ::core::clone::Clone));
            }
            Role::Leaf | Role::Skip => {}
        }
    }
    for (ty, held) in &uses.found {
        // A parameter that selects associated types, as a compiler phase does, is only handed on.
        if *held
            || !uses
                .projected
                .iter()
                .any(|parameter| ty.path.is_ident(*parameter))
        {
            predicates.push(parse_quote!(#ty: #krate::Zippable));
        } else {
            predicates.push(parse_quote!(#ty: ::core::clone::Clone));
        }
    }
    predicates.extend(uses.keys);
    generics
}

const STANDARD: &[&str] = &[
    "Box", "Rc", "Arc", "Option", "Result", "Vec", "VecDeque", "SmallVec", "ThinVec",
];
const MAPS: &[&str] = &["BTreeMap", "HashMap", "IndexMap"];

struct Uses<'a> {
    owner: &'a Ident,
    parameters: &'a [&'a Ident],
    /// Each parameter or associated type in a field, and whether it is certainly a child.
    found: Vec<(&'a TypePath, bool)>,
    projected: Vec<&'a Ident>,
    /// What maps need of their keys and hashers.
    keys: Vec<WherePredicate>,
    /// How many types that the derive knows nothing about are around the current one.
    foreign: usize,
}

impl<'a> Visit<'a> for Uses<'a> {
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
        let name = last.ident.to_string();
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
