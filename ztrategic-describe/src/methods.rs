//! What code can do with a value of some type: call its methods, and iterate over what they give.

use std::collections::BTreeSet;

use anyhow::Result;

use crate::impls::{self, Call};
use crate::paths::Paths;
use crate::spelling::attempt;
use crate::traits::{Traits, derivable, standard};
use crate::types::{Predicate, Type};

/// Finds methods, and only those that a description can call.
#[derive(Clone, Copy)]
pub struct Methods<'a> {
    pub paths: &'a Paths<'a>,
    pub traits: &'a Traits<'a>,
}

impl Methods<'_> {
    /// The names of the public items of a type's inherent impls.
    pub fn names(self, ty: &Type) -> Result<BTreeSet<String>> {
        let impls = impls::applying(self.paths.crates, ty, None)?;
        let names = impls.iter().flat_map(|applied| applied.names());
        Ok(names.map(String::from).collect())
    }

    /// A call of an inherent method. The first argument is its type, or a reference to that.
    pub fn call(self, name: &str, arguments: &[Type]) -> Result<Option<Call>> {
        let this = &arguments[0];
        let owner = this
            .behind_shared()
            .or(this.behind_unique())
            .unwrap_or(this);
        for applied in impls::applying(self.paths.crates, owner, None)? {
            if let Some(call) = self.possible(applied.call(name, arguments)?)? {
                return Ok(Some(call));
            }
        }
        Ok(None)
    }

    /// The use of a trait, whose output is the associated type `name`, or else the type itself.
    pub fn with_trait(self, ty: &Type, of: &Type, name: Option<&str>) -> Result<Option<Call>> {
        for applied in impls::applying(self.paths.crates, ty, Some(of))? {
            let output = match name {
                Some(name) => applied.associated(name, &[])?,
                None => Some(ty.clone()),
            };
            let predicates = applied.predicates()?;
            if let Some(call) = self.possible(output.map(|output| Call { output, predicates }))? {
                return Ok(Some(call));
            }
        }
        Ok(None)
    }

    /// The call with those predicates that a where-clause has to state, if the others are certain to hold.
    fn possible(self, call: Option<Call>) -> Result<Option<Call>> {
        let Some(Call { output, predicates }) = call else {
            return Ok(None);
        };
        let mut open = Vec::new();
        for predicate in predicates.into_iter().filter(|each| !is_trivial(each)) {
            let (ty, bound) = &predicate;
            let is_variable =
                |ty: &Type| matches!(ty, Type::Parameter(name) if name.starts_with('?'));
            let is_decided = derivable(bound).is_some()
                || matches!(bound, Type::Named(of, _) if of.package.is_some());
            if ty.any(&is_variable) || bound.any(&is_variable) {
                return Ok(None);
            } else if ty.is_generic() || bound.is_generic() {
                if attempt(self.paths.generics(&[], std::slice::from_ref(&predicate)))?.is_err() {
                    return Ok(None);
                }
                open.push(predicate);
            } else if !is_decided || !matches!(attempt(self.traits.holds(ty, bound))?, Ok(true)) {
                return Ok(None);
            }
        }
        let predicates = open;
        Ok(Some(Call { output, predicates }))
    }

    /// What an iterator of this type gives.
    pub fn item(self, iterator: &Type) -> Result<Option<Type>> {
        let definition = match iterator {
            Type::Named(definition, _) if definition.package.is_none() => definition,
            Type::Named(..) => {
                let of = standard("iter::Iterator", &[]);
                return Ok(self
                    .with_trait(iterator, &of, Some("Item"))?
                    .map(|call| call.output));
            }
            // A `dyn Iterator<Item = T>`, or an `impl` one.
            _ => {
                let mut arguments = iterator.parts().iter().flat_map(Type::parts);
                return Ok(arguments.find_map(|argument| match argument {
                    Type::Prefixed(prefix, item) if prefix == "Item = " => Some((**item).clone()),
                    _ => None,
                }));
            }
        };
        let arguments = Vec::from_iter(iterator.parts().iter().filter(|each| !each.is_lifetime()));
        let is_of_map = definition.path.contains("map::");
        Ok(match (definition.name(), &arguments[..]) {
            ("Box" | "Chain" | "Filter" | "Fuse" | "Rev" | "Skip" | "Take", [inner, ..]) => {
                return self.item(inner);
            }
            ("Iter", [key, value, ..]) if is_of_map => {
                Some(Type::Tuple(vec![key.shared(), value.shared()]))
            }
            ("IterMut", [key, value, ..]) if is_of_map => {
                Some(Type::Tuple(vec![key.shared(), value.unique()]))
            }
            ("Iter", [item]) | ("Keys", [item, ..]) | ("Values", [_, item, ..]) => {
                Some(item.shared())
            }
            ("IterMut", [item]) | ("ValuesMut", [_, item, ..]) => Some(item.unique()),
            _ => None,
        })
    }
}

/// Whether every type has this bound, as a `T` has `Into<T>`.
fn is_trivial((ty, bound): &Predicate) -> bool {
    let is_reflexive = |name| bound.inside(name) == Some(ty);
    bound.is_standard("Sized") || ["Borrow", "From", "Into"].into_iter().any(is_reflexive)
}
