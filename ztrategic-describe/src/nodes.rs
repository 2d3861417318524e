//! Which types can be nodes, and which the options mark.

use std::cell::RefCell;
use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;

use anyhow::Result;
use glob::Pattern;

use crate::containers::{self, Container};
use crate::crates::{Definition, Kind};
use crate::description::Mark;
use crate::impls;
use crate::known::{self, Known};
use crate::methods::Methods;
use crate::options::{self, Options};
use crate::paths::Paths;
use crate::reading;
use crate::spelling::obstacle;
use crate::traits::Traits;
use crate::types::{Declaration, MOST_TYPES, Predicate, Type};

/// Answers questions about types.
#[derive(Debug)]
pub struct Nodes<'a> {
    options: &'a Options,
    pub paths: &'a Paths<'a>,
    pub traits: Traits<'a>,
    declarations: Cache<Option<Rc<Declaration>>>,
    containers: Cache<Option<Rc<Container>>>,
    needs: Cache<Rc<Needs>>,
    /// The patterns that have matched.
    used: RefCell<BTreeSet<&'a Pattern>>,
}

type Cache<T> = RefCell<HashMap<Definition, T>>;

fn cached<T: Clone>(
    cache: &Cache<T>,
    key: &Definition,
    make: impl FnOnce() -> Result<T>,
) -> Result<T> {
    if let Some(known) = cache.borrow().get(key) {
        return Ok(known.clone());
    }
    let value = make()?;
    cache.borrow_mut().insert(key.clone(), value.clone());
    Ok(value)
}

/// What a generic type needs of its parameters, for all that is entered below it.
#[derive(Debug, Default)]
pub struct Needs {
    /// The associated types that must be nodes.
    associated: BTreeSet<Type>,
    /// What its containers ask for.
    pub predicates: BTreeSet<Predicate>,
}

impl<'a> Nodes<'a> {
    pub fn new(options: &'a Options, paths: &'a Paths<'a>) -> Self {
        Self {
            options,
            paths,
            traits: Traits::new(paths.crates),
            declarations: RefCell::default(),
            containers: RefCell::default(),
            needs: RefCell::default(),
            used: RefCell::default(),
        }
    }

    /// A pattern of `--leaf` or `--skip` that has matched nothing so far.
    pub fn unused(&self) -> Option<&Pattern> {
        let mut patterns = self.options.leaf.iter().chain(&self.options.skip);
        patterns.find(|pattern| !self.used.borrow().contains(pattern))
    }

    pub fn declaration(&self, definition: &Definition) -> Result<Option<Rc<Declaration>>> {
        cached(&self.declarations, definition, || {
            Ok(reading::declaration(self.paths.crates, definition)?.map(Rc::new))
        })
    }

    /// The declaration of a type that gets its shape from the description, and no mark from the options.
    fn unmarked(&self, definition: &Definition) -> Result<Option<Rc<Declaration>>> {
        if self.known(definition).is_some() || self.asked(definition, "")?.is_some() {
            return Ok(None);
        }
        Ok(self.declaration(definition)?.filter(|own| !own.is_zippable))
    }

    /// The sequence or map that a type is, if it cannot be entered by its fields.
    pub fn container(&self, definition: &Definition) -> Result<Option<Rc<Container>>> {
        cached(&self.containers, definition, || {
            match self.unmarked(definition)? {
                Some(declaration) if declaration.closed().is_some() => {
                    let (paths, traits) = (self.paths, &self.traits);
                    Ok(
                        containers::container(Methods { paths, traits }, &declaration)?
                            .map(Rc::new),
                    )
                }
                _ => Ok(None),
            }
        })
    }

    pub fn known(&self, definition: &Definition) -> Option<Known> {
        Some(known::known(self.paths.crates.probe, definition)?.0)
    }

    /// `ty`, which is written inside the declaration of `instance`, for the arguments that this has.
    pub fn within(&self, instance: &Type, ty: &Type) -> Result<Type> {
        let Type::Named(definition, arguments) = instance else {
            return Ok(ty.clone());
        };
        let crates = self.paths.crates;
        impls::instantiate(crates, ty, &impls::bindings(crates, definition, arguments)?)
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

    /// Whether `describe!` sees from the text of such a type that a field is skipped. Elsewhere it has to ask the
    /// compiler, and a mark on the field is quicker.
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

    pub fn needs(&self, definition: &Definition) -> Result<Rc<Needs>> {
        cached(&self.needs, definition, || {
            let (mut needs, mut seen) = (Needs::default(), BTreeSet::new());
            let mut waiting =
                Vec::from_iter(self.declaration(definition)?.map(|own| own.ty.clone()));
            while let Some(ty) = waiting.pop().filter(|_| seen.len() < MOST_TYPES) {
                if !ty.is_generic() || ty.is_runaway() || !seen.insert(ty.clone()) {
                    continue;
                }
                match (&ty, self.children(&ty)) {
                    (_, Some(children)) => waiting.extend_from_slice(children),
                    (Type::Associated(_), _) => drop(needs.associated.insert(ty)),
                    (Type::Named(definition, _), _) => {
                        for child in self.declared_children(definition)? {
                            waiting.push(self.within(&ty, &child)?);
                        }
                        for (bounded, bound) in self
                            .container(definition)?
                            .iter()
                            .flat_map(|own| &own.predicates)
                        {
                            let (bounded, bound) =
                                (self.within(&ty, bounded)?, self.within(&ty, bound)?);
                            if bounded.is_generic() || bound.is_generic() {
                                needs.predicates.insert((bounded, bound));
                            }
                        }
                    }
                    _ => {}
                }
            }
            Ok(Rc::new(needs))
        })
    }

    /// The types of a container's elements, or of the generic public fields that the options do not mark.
    pub fn declared_children(&self, definition: &Definition) -> Result<Vec<Type>> {
        let mut children = Vec::from_iter(self.container(definition)?.map(|own| own.item.clone()));
        if let Some(declaration) = self.unmarked(definition)? {
            for variant in declaration.variants() {
                for field in variant.public.iter().filter(|field| field.ty.is_generic()) {
                    if self
                        .asked(definition, &declaration.suffix(variant, field))?
                        .is_none()
                    {
                        children.push(field.ty.clone());
                    }
                }
            }
        }
        Ok(children)
    }

    /// Adds to `found` the named types that must be nodes for this one to be, or meets an obstacle.
    pub fn node(&self, ty: &Type, found: &mut Vec<Type>) -> Result<()> {
        let text = self.paths.spell(ty)?;
        if found.contains(ty) {
            return Ok(());
        }
        if let Some(children) = self.children(ty) {
            found.push(ty.clone());
            return children
                .iter()
                .try_for_each(|child| self.node(child, found));
        }
        let closed = || obstacle(format!("`{text}` cannot be entered"));
        let is_str = |parts: &[Type]| parts.last().is_some_and(|last| last.is_primitive("str"));
        let (definition, arguments) = match ty {
            Type::Named(definition, arguments) if !ty.is_runaway() => (definition, arguments),
            Type::Primitive(_) | Type::Parameter(_) | Type::Value(_) => return Ok(()),
            Type::Associated(_) if ty.is_generic() => return Ok(()),
            Type::Reference(_) if is_str(ty.parts()) => return Ok(()),
            _ => return closed(),
        };
        match (self.known(definition), &arguments[..]) {
            (Some(Known::Leaf), _) | (Some(Known::Range), [Type::Primitive(_)]) => return Ok(()),
            (Some(Known::Cow), _) if is_str(arguments) => return Ok(()),
            (Some(Known::Own) | None, _) => {}
            _ => return closed(),
        }
        if self.asked(definition, "")? != Some(Mark::Skip) && !self.traits.is_clone(ty)? {
            return obstacle(format!("`{text}` is not `Clone`"));
        }
        found.push(ty.clone());
        let Some(declaration) = self.declaration(definition)? else {
            // The parameters of the standard library's types are guessed from the arguments.
            let is_plain = definition.kind != Kind::Alias && arguments.iter().all(is_sized);
            return if is_plain { Ok(()) } else { closed() };
        };
        self.paths
            .generics(&declaration.parameters, &declaration.predicates)?;
        if let Some(container) = self.container(definition)? {
            if container.ty != declaration.ty
                && !impls::matches(&container.ty, ty, &mut HashMap::new())
            {
                return closed();
            }
            // `describe!` bounds the parameters that the element mentions.
            for parameter in declaration.ty.parts() {
                if container.item.any(&|part| part == parameter) {
                    self.node(&self.within(ty, parameter)?, found)?;
                }
            }
        } else if declaration.closed().is_none() && self.unmarked(definition)?.is_some() {
            for parameter in declaration.ty.parts() {
                self.node(&self.within(ty, parameter)?, found)?;
            }
        }
        self.meet_needs(definition, ty, found)
    }

    fn meet_needs(
        &self,
        definition: &Definition,
        instance: &Type,
        found: &mut Vec<Type>,
    ) -> Result<()> {
        let needs = self.needs(definition)?;
        for (ty, bound) in &needs.predicates {
            let (ty, bound) = (self.within(instance, ty)?, self.within(instance, bound)?);
            if !self.traits.holds(&ty, &bound)? {
                let (ty, bound) = (self.paths.spell(&ty)?, self.paths.spell(&bound)?);
                return obstacle(format!(
                    "`{ty}` is not `{bound}`, which its container asks for"
                ));
            }
        }
        for associated in &needs.associated {
            let ty = self.within(instance, associated)?;
            // The bounds of its impls would rest on themselves.
            if self.holds_needing(&ty, &ty)? {
                let (name, ty) = (self.paths.spell(associated)?, self.paths.spell(&ty)?);
                return obstacle(format!(
                    "`{name}` is `{ty}`, which holds it again; give `--leaf` the field that has it"
                ));
            }
            self.node(&ty, found)?;
        }
        Ok(())
    }

    /// Whether `ty` names a generic type of which `needed` is an associated type.
    fn holds_needing(&self, ty: &Type, needed: &Type) -> Result<bool> {
        if let Type::Named(definition, _) = ty {
            for associated in &self.needs(definition)?.associated {
                if self.within(ty, associated)? == *needed {
                    return Ok(true);
                }
            }
        }
        let mut parts = ty
            .parts()
            .iter()
            .filter(|_| !matches!(ty, Type::Associated(_)));
        parts.try_fold(false, |any, part| {
            Ok(any || self.holds_needing(part, needed)?)
        })
    }
}

fn is_sized(ty: &Type) -> bool {
    !(matches!(ty, Type::Slice(_) | Type::Value(_)) || ty.is_primitive("str"))
}
