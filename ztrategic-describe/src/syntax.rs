//! Finds the syntax that a leaf or a private field hides.

use std::collections::{BTreeSet, HashSet};

use anyhow::Result;

use crate::crates::Definition;
use crate::known::{self, Known};
use crate::paths::Paths;
use crate::types::{self, Type};

/// The outermost types inside `types` that a traversal would enter if it got there, and the type
/// parameters. `is_wanted` says whether the user has left a type to be entered.
pub fn held(
    paths: &Paths,
    types: Vec<Type>,
    is_wanted: impl Fn(&Definition) -> Result<bool>,
) -> Result<BTreeSet<String>> {
    let (mut found, mut seen) = (BTreeSet::new(), HashSet::new());
    // With each type, whether its parameters are those of the type that was asked about.
    let mut waiting = Vec::from_iter(types.into_iter().map(|ty| (ty, true)));
    while let Some((ty, outermost)) = waiting.pop() {
        match &ty {
            Type::Parameter(name) if outermost => drop(found.insert(name.clone())),
            Type::Associated { base, name, .. } => {
                if let (Type::Parameter(base), true) = (&**base, outermost) {
                    found.insert(format!("{base}::{name}"));
                }
                continue;
            }
            Type::Named(definition, _) => {
                if let Some((Known::Leaf, _)) = known::known(paths.crates.probe, definition) {
                    continue;
                }
                // A crate that nothing public mentions has no syntax of ours, but in its arguments.
                if paths.crates.has(definition)
                    && seen.insert(definition.clone())
                    && is_wanted(definition)?
                    && let Some(declaration) = types::declaration(paths.crates, definition)?
                {
                    let variants = declaration.variants().iter();
                    let mut fields = variants
                        .flat_map(|each| each.public.iter().chain(&each.private))
                        .peekable();
                    match paths.best(definition)? {
                        Some(path) if declaration.closed().is_none() && fields.peek().is_some() => {
                            found.insert(path);
                        }
                        _ => waiting.extend(fields.map(|field| (field.ty.clone(), false))),
                    }
                }
            }
            _ => {}
        }
        waiting.extend(ty.parts().iter().map(|part| (part.clone(), outermost)));
    }
    Ok(found)
}
