//! Decides what becomes of each type that the roots hold, and of each field.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::rc::Rc;

use anyhow::{Context, Result, bail};
use glob::Pattern;

use crate::crates::{Definition, Kind};
use crate::description::{Constructor, Description, Entry, Form, Mark, Note};
use crate::known::{self, Known};
use crate::options::{self, Options};
use crate::paths::Paths;
use crate::spelling::{attempt, enclosed, identifier, obstacle};
use crate::syntax;
use crate::types::{self, Body, Declaration, Field, Style, Type, Variant};

/// The description of the roots and all that they hold.
pub fn survey(options: &Options, paths: &Paths) -> Result<Description> {
    let mut survey = Survey {
        options,
        paths,
        declarations: RefCell::default(),
        used: RefCell::default(),
        description: Description::default(),
        notes: Vec::new(),
    };
    let mut waiting = Vec::new();
    for pattern in &options.roots {
        for (path, root) in roots(paths, pattern)? {
            let ty = types::expand(paths.crates, root, Vec::new())?;
            match attempt(survey.node(&ty, &mut waiting))? {
                // A glob takes what it can.
                Err(_) if is_glob(pattern) => {}
                result => result.with_context(|| format!("cannot describe `{path}`"))?,
            }
        }
    }
    let mut seen = BTreeSet::new();
    while let Some(ty) = waiting.pop() {
        if let Type::Named(definition, arguments) = &ty {
            survey.note_arguments(definition, arguments)?;
            if seen.insert(definition.clone()) {
                survey.enter(definition, arguments, &mut waiting)?;
            }
        }
    }
    survey.finish()
}

fn is_glob(pattern: &Pattern) -> bool {
    Pattern::escape(pattern.as_str()) != pattern.as_str()
}

/// The types that a root names, each with its path.
fn roots(paths: &Paths, pattern: &Pattern) -> Result<BTreeMap<String, Definition>> {
    let probe = paths.crates.probe;
    let first = pattern.as_str().split("::").next();
    let other = probe
        .direct
        .iter()
        .find(|(_, name)| Some(name.as_str()) == first);
    let routes = paths.routes(other.map_or(&probe.subject, |(package, _)| package))?;
    let (mut found, mut names) = (BTreeMap::new(), Vec::new());
    for (definition, routes) in routes.iter().filter(|(each, _)| each.kind != Kind::Trait) {
        if routes.iter().any(|route| route.text == pattern.as_str()) {
            return Ok([(pattern.to_string(), definition.clone())].into());
        }
        let mut texts = routes.iter().map(|route| route.text.as_str());
        if let Some(text) = texts.find(|text| options::matches(pattern, text)) {
            found.insert(text.to_owned(), definition.clone());
        }
        names.push(definition.name());
    }
    let quoted = |names: Vec<&str>| enclosed("`", &names.join("`, `"), "`");
    if found.is_empty() {
        let name = pattern.as_str().rsplit("::").next().unwrap_or_default();
        let close = quoted(similar::get_close_matches(name, &names, 3, 0.7));
        bail!(
            "`{}` has no public type `{pattern}` with the features that are on{}",
            probe.direct[&probe.subject],
            enclosed("; it has ", &close, "")
        );
    }
    if found.len() > 1 && !is_glob(pattern) {
        let paths = quoted(found.keys().map(String::as_str).collect());
        bail!("`{pattern}` is ambiguous; give one of {paths}");
    }
    Ok(found)
}

struct Survey<'a> {
    options: &'a Options,
    paths: &'a Paths<'a>,
    declarations: RefCell<HashMap<Definition, Option<Rc<Declaration>>>>,
    /// The patterns that have matched.
    used: RefCell<BTreeSet<&'a Pattern>>,
    description: Description,
    /// What is not entered, and the types in it, which are searched when all crates are known.
    notes: Vec<(Note, Vec<Type>)>,
}

impl Survey<'_> {
    fn declaration(&self, definition: &Definition) -> Result<Option<Rc<Declaration>>> {
        if let Some(declaration) = self.declarations.borrow().get(definition) {
            return Ok(declaration.clone());
        }
        let declaration = types::declaration(self.paths.crates, definition)?.map(Rc::new);
        self.declarations
            .borrow_mut()
            .insert(definition.clone(), declaration.clone());
        Ok(declaration)
    }

    fn known(&self, definition: &Definition) -> Option<Known> {
        Some(known::known(self.paths.crates.probe, definition)?.0)
    }

    /// The mark that the options give to a type, or to the field that `suffix` adds to its path.
    fn asked(&self, definition: &Definition, suffix: &str) -> Result<Option<Mark>> {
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
    fn is_skipped(&self, ty: &Type) -> Result<bool> {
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
    fn is_plainly_skipped(&self, ty: &Type) -> bool {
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

    fn is_clone(&self, ty: &Type) -> Result<bool> {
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
    fn node(&self, ty: &Type, found: &mut Vec<Type>) -> Result<()> {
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

    fn note(
        &mut self,
        place: String,
        what: String,
        types: impl IntoIterator<Item = Type>,
    ) -> &mut Note {
        let note = Note {
            place,
            what,
            held: BTreeSet::new(),
            is_opaque: false,
        };
        let index = self.notes.len();
        self.notes.push((note, types.into_iter().collect()));
        &mut self.notes[index].0
    }

    /// Notes the arguments of one use of a type that are not visited.
    fn note_arguments(&mut self, definition: &Definition, arguments: &[Type]) -> Result<()> {
        let known = known::known(self.paths.crates.probe, definition);
        self.description
            .features
            .extend(known.and_then(|(_, feature)| feature));
        let path = self.paths.path(definition)?;
        if let (Some((Known::Map, _)), Some(key)) = (known, arguments.first()) {
            self.note(path, String::new(), [key.clone()]);
        } else if known.is_none()
            && self
                .declaration(definition)?
                .is_none_or(|each| each.closed().is_some())
        {
            self.note(path, String::new(), arguments.to_vec());
        }
        Ok(())
    }

    /// Makes the entry of a type, if it needs one.
    fn enter(
        &mut self,
        definition: &Definition,
        arguments: &[Type],
        found: &mut Vec<Type>,
    ) -> Result<()> {
        let (path, known) = (self.paths.path(definition)?, self.known(definition));
        if known.is_some_and(|known| known != Known::Own) {
            return Ok(());
        }
        let (asked, declaration) = (self.asked(definition, "")?, self.declaration(definition)?);
        let (parameters, predicates) = match &declaration {
            Some(declaration) => self.paths.generics(declaration)?,
            None => (
                enclosed(
                    "<",
                    &["T", "U", "V"][..arguments.len().min(3)].join(", "),
                    ">",
                ),
                String::new(),
            ),
        };
        let form = match (asked, declaration) {
            (Some(mark), _) => Form::Marked(mark),
            (None, None) => {
                self.note(
                    path.clone(),
                    "is a leaf: it is from the standard library".to_owned(),
                    [],
                );
                Form::Marked(Mark::Leaf)
            }
            (None, Some(declaration)) if known.is_some() || declaration.is_zippable => {
                Form::Marked(Mark::Own)
            }
            (None, Some(declaration)) => self.form(definition, &path, &declaration, found)?,
        };
        self.description.entries.insert(
            path,
            Entry {
                parameters,
                predicates,
                form,
            },
        );
        Ok(())
    }

    fn form(
        &mut self,
        definition: &Definition,
        path: &str,
        declaration: &Declaration,
        found: &mut Vec<Type>,
    ) -> Result<Form> {
        let private = declaration
            .variants()
            .iter()
            .flat_map(|variant| &variant.private);
        if let Some(reason) = declaration.closed() {
            self.note(
                path.to_owned(),
                format!("is a leaf: {reason}"),
                private.map(|field| field.ty.clone()),
            );
            return Ok(Form::Marked(Mark::Leaf));
        }
        for Field { name, ty } in private {
            self.note(
                format!("{path}.{name}"),
                "is left out: it is private".to_owned(),
                [ty.clone()],
            );
        }
        let mut constructor = |variant: &Variant, suffix: &str| {
            let mut fields = Vec::new();
            for field in &variant.public {
                let suffix = format!("{suffix}.{}", field.name);
                let asked = self.asked(definition, &suffix)?;
                let (mark, ty) = self.field(format!("{path}{suffix}"), &field.ty, asked, found)?;
                let name = (variant.style == Style::Named).then(|| identifier(&field.name));
                fields.push((mark, name, ty));
            }
            Ok(Constructor {
                name: identifier(&variant.name),
                style: variant.style,
                non_exhaustive: variant.non_exhaustive || !variant.private.is_empty(),
                fields,
            })
        };
        Ok(match &declaration.body {
            Body::Struct(variant) => Form::Struct(constructor(variant, "")?),
            _ => {
                let variants = declaration.variants().iter();
                let variants =
                    variants.map(|variant| constructor(variant, &format!("::{}", variant.name)));
                Form::Enum {
                    non_exhaustive: declaration.non_exhaustive,
                    variants: variants.collect::<Result<_>>()?,
                }
            }
        })
    }

    /// The mark of a field, and the text of its type.
    fn field(
        &mut self,
        place: String,
        ty: &Type,
        asked: Option<Mark>,
        found: &mut Vec<Type>,
    ) -> Result<(Option<Mark>, String)> {
        let text = attempt(self.paths.spell(ty))?.ok();
        let can_be_leaf = text.is_some() && self.is_clone(ty)?;
        let is_skipped = self.is_skipped(ty)?;
        let mut inside = Vec::new();
        let mark = match (asked, attempt(self.node(ty, &mut inside))?) {
            (Some(Mark::Leaf), Err(obstacle)) if !can_be_leaf => {
                bail!("`{place}` cannot be a leaf: {obstacle}")
            }
            (Some(mark), _) => Some(mark),
            (None, Ok(())) if !is_skipped || self.is_plainly_skipped(ty) => {
                found.append(&mut inside);
                None
            }
            (None, Err(obstacle)) if !is_skipped => {
                let (mark, what) = if can_be_leaf {
                    (Mark::Leaf, "a leaf")
                } else {
                    (Mark::Skip, "skipped")
                };
                self.note(place, format!("is {what}: {obstacle}"), [ty.clone()])
                    .is_opaque = text.is_none();
                Some(mark)
            }
            (None, _) => Some(Mark::Skip),
        };
        Ok((mark, text.unwrap_or_else(|| "_".to_owned())))
    }

    fn finish(mut self) -> Result<Description> {
        let mut patterns = self.options.leaf.iter().chain(&self.options.skip);
        if let Some(pattern) = patterns.find(|pattern| !self.used.borrow().contains(pattern)) {
            bail!("`{pattern}` matches no type with an entry, and no field of one");
        }
        if self.description.entries.is_empty() {
            bail!("there is nothing to describe: the roots need no entry, or are not `Clone`");
        }
        for (mut note, types) in std::mem::take(&mut self.notes) {
            note.held = syntax::held(self.paths, types, |each| {
                Ok(self.asked(each, "")?.is_none())
            })?;
            self.description.add(note);
        }
        Ok(self.description)
    }
}

fn is_sized(ty: &Type) -> bool {
    !(matches!(ty, Type::Slice(_) | Type::Value(_)) || ty.is_primitive("str"))
}
