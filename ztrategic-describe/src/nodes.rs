//! Which types can be nodes, and which the options mark.

use std::cell::RefCell;
use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;

use anyhow::Result;
use glob::Pattern;

use crate::crates::{Definition, Kind};
use crate::description::Mark;
use crate::known::{self, Known};
use crate::options::{self, Options};
use crate::paths::Paths;
use crate::spelling::obstacle;
use crate::types::{self, Declaration, Type};

/// Answers questions about types.
#[derive(Debug)]
pub struct Nodes<'a> {
    options: &'a Options,
    paths: &'a Paths<'a>,
    declarations: RefCell<HashMap<Definition, Option<Rc<Declaration>>>>,
    /// The patterns that have matched.
    used: RefCell<BTreeSet<&'a Pattern>>,
}

impl<'a> Nodes<'a> {
    pub fn new(options: &'a Options, paths: &'a Paths<'a>) -> Self {
        Self {
            options,
            paths,
            declarations: RefCell::default(),
            used: RefCell::default(),
        }
    }

    /// A pattern of `--leaf` or `--skip` that has matched nothing so far.
    pub fn unused(&self) -> Option<&Pattern> {
        let mut patterns = self.options.leaf.iter().chain(&self.options.skip);
        patterns.find(|pattern| !self.used.borrow().contains(pattern))
    }

    pub fn declaration(&self, definition: &Definition) -> Result<Option<Rc<Declaration>>> {
        if let Some(declaration) = self.declarations.borrow().get(definition) {
            return Ok(declaration.clone());
        }
        let declaration = types::declaration(self.paths.crates, definition)?.map(Rc::new);
        self.declarations
            .borrow_mut()
            .insert(definition.clone(), declaration.clone());
        Ok(declaration)
    }

    pub fn known(&self, definition: &Definition) -> Option<Known> {
        Some(known::known(self.paths.crates.probe, definition)?.0)
    }

    /// The mark that the options give to a type, or to the field that `suffix` adds to its path.
    pub fn asked(&self, definition: &Definition, suffix: &str) -> Result<Option<Mark>> {
        let mut paths = self.paths.all(definition)?;
        paths.push(definition.path.clone());
        let mut mark = None;
        for (patterns, given) in [
            (&self.options.leaf, Mark::Leaf),
            (&self.options.skip, Mark::Skip),
        ] {
            for pattern in patterns {
                if paths
                    .iter()
                    .any(|path| options::matches(pattern, &format!("{path}{suffix}")))
                {
                    self.used.borrow_mut().insert(pattern);
                    mark = Some(given);
                }
            }
        }
        Ok(mark)
    }

    /// The types of the children of a pointer or a container that ztrategic knows.
    fn children<'t>(&self, ty: &'t Type) -> Option<&'t [Type]> {
        match ty {
            Type::Tuple(parts) if parts.len() <= 12 => Some(parts),
            Type::Array(_) => ty.parts().get(..1),
            Type::Named(definition, arguments) => {
                match (self.known(definition)?, arguments.first()?) {
                    (Known::Pointer, text) if text.is_primitive("str") => Some(&[]),
                    (Known::Pointer, slice @ Type::Slice(_)) => Some(slice.parts()),
                    (Known::Pointer | Known::Container, _) => arguments.get(..1),
                    (Known::Result, _) => arguments.get(..2),
                    (Known::Map, _) => arguments.get(1..2),
                    _ => None,
                }
            }
            _ => None,
        }
    }

    /// Whether the options skip all that a type holds.
    pub fn is_skipped(&self, ty: &Type) -> Result<bool> {
        match (self.children(ty), ty) {
            (Some([]), _) => Ok(false),
            (Some(children), _) => children
                .iter()
                .try_fold(true, |all, ty| Ok(all && self.is_skipped(ty)?)),
            (None, Type::Named(definition, _)) if self.known(definition).is_none() => {
                Ok(self.asked(definition, "")? == Some(Mark::Skip))
            }
            _ => Ok(false),
        }
    }

    /// Whether `describe!` sees by itself that a field of such a type is skipped.
    pub fn is_plainly_skipped(&self, ty: &Type) -> bool {
        match ty {
            Type::Tuple(parts) => parts.iter().all(|part| self.is_plainly_skipped(part)),
            Type::Named(definition, arguments) => match self.known(definition) {
                None => true,
                Some(_) => {
                    ["Option", "Box", "Vec"].contains(&definition.name())
                        && arguments
                            .iter()
                            .all(|argument| self.is_plainly_skipped(argument))
                }
            },
            _ => false,
        }
    }

    pub fn is_clone(&self, ty: &Type) -> Result<bool> {
        let own = match ty {
            Type::Reference(_) => return Ok(true),
            Type::Named(definition, _) if definition.package.is_none() => match definition.name() {
                "Rc" | "Arc" | "Weak" | "Cow" | "PhantomData" => return Ok(true),
                _ => self.known(definition).is_some() || known::is_standard_clone(definition),
            },
            Type::Named(definition, _) => {
                return Ok(self
                    .declaration(definition)?
                    .is_some_and(|each| each.is_clone));
            }
            Type::Associated { .. } => ty.is_generic(),
            Type::Other(..) => false,
            _ => true,
        };
        ty.parts()
            .iter()
            .try_fold(own, |all, part| Ok(all && self.is_clone(part)?))
    }

    /// Adds to `found` the named types that must be nodes for this one to be, or meets an obstacle.
    pub fn node(&self, ty: &Type, found: &mut Vec<Type>) -> Result<()> {
        let text = self.paths.spell(ty)?;
        if let Some(children) = self.children(ty) {
            found.push(ty.clone());
            return children
                .iter()
                .try_for_each(|child| self.node(child, found));
        }
        let is_str = |parts: &[Type]| parts.last().is_some_and(|last| last.is_primitive("str"));
        let (definition, arguments) = match ty {
            Type::Named(definition, arguments) => (definition, arguments),
            Type::Primitive(_) | Type::Parameter(_) | Type::Value(_) => return Ok(()),
            Type::Associated { .. } if ty.is_generic() => return Ok(()),
            Type::Reference(_) if is_str(ty.parts()) => return Ok(()),
            _ => return obstacle(format!("`{text}` cannot be entered")),
        };
        match (self.known(definition), &arguments[..]) {
            (Some(Known::Leaf), _) | (Some(Known::Range), [Type::Primitive(_)]) => return Ok(()),
            (Some(Known::Cow), _) if is_str(arguments) => return Ok(()),
            (Some(Known::Own) | None, _) => {}
            _ => return obstacle(format!("`{text}` cannot be entered")),
        }
        let (asked, declaration) = (self.asked(definition, "")?, self.declaration(definition)?);
        if asked != Some(Mark::Skip) && !self.is_clone(ty)? {
            return obstacle(format!("`{text}` is not `Clone`"));
        }
        match declaration {
            Some(declaration) => {
                self.paths.generics(&declaration)?;
                if asked.is_none() && declaration.closed().is_none() && !declaration.is_zippable {
                    let defaults = declaration.parameters.iter().skip(arguments.len());
                    for argument in arguments
                        .iter()
                        .chain(defaults.flat_map(|each| &each.default))
                    {
                        self.node(argument, found)?;
                    }
                }
            }
            // The parameters of the standard library's types are guessed from the arguments.
            None if definition.kind == Kind::Alias
                || arguments.iter().any(|each| !is_sized(each)) =>
            {
                return obstacle(format!("`{text}` cannot be entered"));
            }
            None => {}
        }
        found.push(ty.clone());
        Ok(())
    }
}

fn is_sized(ty: &Type) -> bool {
    !(matches!(ty, Type::Slice(_) | Type::Value(_)) || ty.is_primitive("str"))
}
