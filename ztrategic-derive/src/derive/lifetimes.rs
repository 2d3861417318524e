//! Rules find nodes by `TypeId`, so a type with lifetime parameters is a node at its `'static` instance.

use syn::visit_mut::VisitMut;
use syn::{GenericParam, Generics, Ident, Lifetime, WherePredicate};

/// Puts `'static` in place of a type's lifetime parameters.
pub(super) struct Statics(Vec<Ident>);

impl Statics {
    pub(super) fn of(generics: &Generics) -> Self {
        let names = generics
            .lifetimes()
            .map(|parameter| parameter.lifetime.ident.clone());
        Self(names.collect())
    }

    /// Also for `'_`, where that cannot belong to a function pointer.
    pub(super) fn or_elided(mut self) -> Self {
        self.0.push(Ident::new("_", proc_macro2::Span::call_site()));
        self
    }

    /// The generics without those parameters.
    pub(super) fn generics(&mut self, generics: &Generics) -> Generics {
        let mut generics = generics.clone();
        let kept = std::mem::take(&mut generics.params).into_iter();
        generics.params = kept
            .filter(|parameter| !matches!(parameter, GenericParam::Lifetime(_)))
            .collect();
        if let Some(clause) = &mut generics.where_clause {
            let kept = std::mem::take(&mut clause.predicates).into_iter();
            clause.predicates = kept
                .filter(|predicate| !matches!(predicate, WherePredicate::Lifetime(_)))
                .collect();
        }
        self.visit_generics_mut(&mut generics);
        generics
    }
}

impl VisitMut for Statics {
    fn visit_lifetime_mut(&mut self, lifetime: &mut Lifetime) {
        if self.0.contains(&lifetime.ident) {
            lifetime.ident = Ident::new("static", lifetime.ident.span());
        }
    }
}
