//! Finds the syntax that a leaf, a container or a private field hides.

use std::collections::{BTreeSet, VecDeque};

use anyhow::Result;

use crate::containers::Container;
use crate::crates::Definition;
use crate::description::Mark;
use crate::known::Known;
use crate::nodes::Nodes;
use crate::spelling::attempt;
use crate::types::{Declaration, MOST_TYPES, Type};

/// Searches types, once it is known which have entries.
pub struct Syntax<'a, 'l> {
    pub nodes: &'a Nodes<'a>,
    pub listed: &'l BTreeSet<Definition>,
}

impl Syntax<'_, '_> {
    /// The outermost types inside `types` that are nodes elsewhere or could be entered, and the type parameters.
    pub fn held(&self, types: impl IntoIterator<Item = Type>) -> Result<BTreeSet<Type>> {
        let (nodes, mut waiting) = (self.nodes, VecDeque::from_iter(types));
        let (mut found, mut seen) = (BTreeSet::new(), BTreeSet::new());
        while let Some(ty) = waiting.pop_front().filter(|_| seen.len() < MOST_TYPES) {
            if ty.is_runaway() || !seen.insert(ty.clone()) {
                continue;
            }
            let definition = match &ty {
                Type::Named(definition, _) => definition,
                Type::Parameter(_) | Type::Associated(_) => {
                    found.insert(ty);
                    continue;
                }
                _ => {
                    waiting.extend(ty.parts().iter().cloned());
                    continue;
                }
            };
            let known = nodes.known(definition);
            // A crate that nothing public mentions has no syntax of ours, but in its arguments.
            let is_read = known.is_none() && nodes.paths.crates.has(definition);
            let is_listed = self.listed.contains(definition);
            if known == Some(Known::Leaf)
                || (is_read || is_listed) && nodes.asked(definition, "")? == Some(Mark::Skip)
            {
                continue;
            }
            let declaration = if is_read {
                nodes.declaration(definition)?
            } else {
                None
            };
            match declaration {
                Some(own) if !is_listed && !self.can_be_entered(definition, &own)? => {
                    for field in own.field_types() {
                        waiting.push_back(nodes.within(&ty, field)?);
                    }
                }
                None if known != Some(Known::Own) && !(is_listed && ty.parts().is_empty()) => {
                    waiting.extend(ty.parts().iter().cloned());
                }
                _ => drop(found.insert(ty)),
            }
        }
        Ok(found)
    }

    fn can_be_entered(&self, definition: &Definition, declaration: &Declaration) -> Result<bool> {
        Ok(declaration.closed().is_none()
            && declaration.field_types().next().is_some()
            && self.nodes.paths.best(definition)?.is_some())
    }

    /// What a container's fields hold besides the elements, keys and separators.
    pub fn besides(
        &self,
        declaration: &Declaration,
        container: &Container,
    ) -> Result<BTreeSet<Type>> {
        let items = self.held([container.item.clone()])?;
        let (mut held, mut stores) = (BTreeSet::new(), 0);
        for field in declaration.field_types() {
            let own = self.held([self.nodes.within(&container.ty, field)?])?;
            stores += usize::from(!own.is_disjoint(&items));
            held.extend(own);
        }
        // A list with separators has its last element in a field of its own. For any other, a second field is in doubt.
        if stores > 1 && container.separator.is_none() {
            return Ok(held);
        }
        if held.is_disjoint(&items) {
            // Then the elements are stored inside some other node, as toml_edit keeps a `Value` in an `Item`.
            for ty in held.clone() {
                if let Type::Named(definition, _) = &ty
                    && let Some(outer) = self.nodes.declaration(definition)?
                    && !self.held(outer.field_types().cloned())?.is_disjoint(&items)
                {
                    held.remove(&ty);
                }
            }
        }
        let others = self.held(container.key.iter().chain(&container.separator).cloned())?;
        Ok(&(&held - &items) - &others)
    }

    /// The same for one use of a generic type. A string or a number counts too, where that is an argument.
    pub fn at(&self, instance: &Type, held: &BTreeSet<Type>) -> Result<BTreeSet<Type>> {
        let mut found = BTreeSet::new();
        for ty in held {
            let actual = self.nodes.within(instance, ty)?;
            if matches!(actual, Type::Primitive(_)) || actual.is_standard("String") {
                found.insert(actual);
            } else {
                found.extend(self.held([actual])?);
            }
        }
        Ok(found)
    }

    /// What the report calls them.
    pub fn names(&self, held: &BTreeSet<Type>) -> Result<BTreeSet<String>> {
        let paths = self.nodes.paths;
        let name = |ty: &Type| {
            Ok(match ty {
                Type::Named(definition, _) => paths
                    .best(definition)?
                    .unwrap_or_else(|| definition.path.clone()),
                Type::Associated(associated) => {
                    attempt(paths.spell(ty))?.unwrap_or_else(|_| associated.name.clone())
                }
                _ => paths.spell(ty)?,
            })
        };
        held.iter().map(name).collect()
    }
}
