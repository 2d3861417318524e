//! Writes types as the user's code can.

use std::fmt;

use anyhow::Result;

use crate::crates::Definition;
use crate::paths::Paths;
use crate::types::{Associated, Parameter, Predicate, Type};

/// Why a type cannot be written, or cannot be a node. It is an error only for a root.
#[derive(Clone, Debug)]
pub struct Obstacle {
    pub reason: String,
    /// The argument of the `cargo add` that removes it.
    pub missing: Option<String>,
}

impl fmt::Display for Obstacle {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.reason)
    }
}

impl std::error::Error for Obstacle {}

/// Fails with an [`Obstacle`].
pub fn obstacle<T>(reason: String) -> Result<T> {
    let missing = None;
    Err(Obstacle { reason, missing }.into())
}

/// Takes an [`Obstacle`] out of a result, and leaves any other error.
pub fn attempt<T>(result: Result<T>) -> Result<Result<T, Obstacle>> {
    result.map(Ok).or_else(|error| error.downcast().map(Err))
}

const KEYWORDS: &str = "abstract as async await become box break const continue do dyn else enum extern \
    false final fn for gen if impl in let loop macro match mod move mut override priv pub ref return \
    static struct trait true try type typeof unsafe unsized use virtual where while yield";

/// A name, raw if it is a keyword.
pub fn identifier(name: &str) -> String {
    let is_keyword = KEYWORDS.split(' ').any(|keyword| keyword == name);
    format!("{}{name}", if is_keyword { "r#" } else { "" })
}

/// The words of a name or a path as one name for a type.
pub fn camel_case(text: &str) -> String {
    let capitalised = |word: &str| {
        let mut letters = word.trim_start_matches("r#").chars();
        let first = letters.next().into_iter().flat_map(char::to_uppercase);
        first.chain(letters).collect::<String>()
    };
    text.split(['-', '_', ':']).map(capitalised).collect()
}

impl Paths<'_> {
    /// The path of a definition.
    pub fn path(&self, definition: &Definition) -> Result<String> {
        if let Some(path) = self.best(definition)? {
            return Ok(path);
        }
        let (probe, path) = (self.crates.probe, &definition.path);
        match &definition.package {
            Some(id) if !probe.direct.contains_key(id) => {
                let mut version = probe.package(id).version.clone();
                version.build = Default::default();
                let missing = format!("{}@{version}", probe.package(id).name);
                let reason = format!("`{path}` can be named only after `cargo add {missing}`");
                let missing = Some(missing);
                Err(Obstacle { reason, missing }.into())
            }
            _ => obstacle(format!("`{path}` has no public path")),
        }
    }

    pub fn spell(&self, ty: &Type) -> Result<String> {
        Ok(match ty {
            Type::Named(definition, arguments) => {
                self.path(definition)? + &self.arguments(arguments)?
            }
            Type::Primitive(text) | Type::Parameter(text) | Type::Value(text) => text.clone(),
            Type::Tuple(parts) if parts.len() == 1 => format!("({},)", self.spell(&parts[0])?),
            Type::Tuple(parts) => format!("({})", self.list(parts, ", ")?),
            Type::Slice(element) => format!("[{}]", self.spell(element)?),
            Type::Array(parts) => format!("[{}]", self.list(&**parts, "; ")?),
            Type::Reference(parts) => format!("&{}", self.list(&**parts, " ")?),
            Type::Associated(associated) => {
                let Associated {
                    base,
                    of,
                    is_short,
                    name,
                    arguments,
                } = &**associated;
                let base = match (base, is_short) {
                    (Type::Parameter(base), true) => base.clone(),
                    (_, false) => format!("<{} as {}>", self.spell(base)?, self.spell(of)?),
                    _ => return obstacle(format!("rustdoc does not say which trait has `{name}`")),
                };
                format!("{base}::{name}{}", self.arguments(arguments)?)
            }
            Type::Prefixed(prefix, ty) => format!("{prefix}{}", self.spell(ty)?),
            Type::Other(what, _) => return obstacle(format!("it has {what}")),
        })
    }

    /// The obstacles to writing each named type inside `ty`.
    pub fn obstacles(&self, ty: &Type) -> Result<Vec<Obstacle>> {
        let mut all = Vec::new();
        if let Type::Named(definition, _) = ty {
            all.extend(attempt(self.path(definition))?.err());
        }
        for part in ty.parts() {
            all.extend(self.obstacles(part)?);
        }
        Ok(all)
    }

    /// Parameters in their brackets, and a where-clause after a space.
    pub fn generics(
        &self,
        parameters: &[Parameter],
        predicates: &[Predicate],
    ) -> Result<(String, String)> {
        let bounded = |name: String, bounds: &[Type]| match bounds {
            [] => Ok(name),
            _ => Ok(format!("{name}: {}", self.list(bounds, " + ")?)),
        };
        let parameters = parameters.iter();
        let parameters = parameters.map(|each| bounded(each.declared(), &each.bounds));
        let predicates = predicates
            .chunk_by(|one, other| one.0 == other.0)
            .map(|run| {
                let bounds = Vec::from_iter(run.iter().map(|(_, bound)| bound.clone()));
                bounded(self.spell(&run[0].0)?, &bounds)
            });
        Ok((
            enclosed(
                "<",
                &parameters.collect::<Result<Vec<_>>>()?.join(", "),
                ">",
            ),
            enclosed(
                " where ",
                &predicates.collect::<Result<Vec<_>>>()?.join(", "),
                "",
            ),
        ))
    }

    fn arguments(&self, arguments: &[Type]) -> Result<String> {
        Ok(enclosed("<", &self.list(arguments, ", ")?, ">"))
    }

    fn list(&self, types: &[Type], separator: &str) -> Result<String> {
        let texts: Result<Vec<_>> = types.iter().map(|ty| self.spell(ty)).collect();
        Ok(texts?.join(separator))
    }
}

/// Nothing, if there is nothing to enclose.
pub fn enclosed(before: &str, text: &str, after: &str) -> String {
    match text {
        "" => String::new(),
        _ => format!("{before}{text}{after}"),
    }
}
