//! Decides what becomes of each type that the roots hold, and of each field.

use std::collections::BTreeSet;

use anyhow::{Context, Result, bail};

use crate::crates::Definition;
use crate::description::{Constructor, Description, Entry, Form, Mark, Note};
use crate::known::{self, Known};
use crate::nodes::Nodes;
use crate::options::Options;
use crate::paths::Paths;
use crate::roots::{is_glob, roots};
use crate::spelling::{attempt, enclosed, identifier};
use crate::syntax;
use crate::types::{self, Body, Declaration, Field, Style, Type, Variant};

/// The description of the roots and all that they hold.
pub fn survey(options: &Options, paths: &Paths) -> Result<Description> {
    let mut survey = Survey {
        paths,
        nodes: Nodes::new(options, paths),
        description: Description::default(),
        notes: Vec::new(),
    };
    let mut waiting = Vec::new();
    for pattern in &options.roots {
        for (path, root) in roots(paths, pattern)? {
            let ty = types::expand(paths.crates, root, Vec::new())?;
            match attempt(survey.nodes.node(&ty, &mut waiting))? {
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

struct Survey<'a> {
    paths: &'a Paths<'a>,
    nodes: Nodes<'a>,
    description: Description,
    /// What is not entered, and the types in it, which are searched when all crates are known.
    notes: Vec<(Note, Vec<Type>)>,
}

impl Survey<'_> {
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
        let hidden = match known {
            Some((Known::Map, _)) => arguments.iter().take(1).cloned().collect(),
            Some(_) => Vec::new(),
            None => match self.nodes.declaration(definition)? {
                None => arguments.to_vec(),
                Some(declaration) if declaration.closed().is_none() => Vec::new(),
                // An argument may be only a marker, as in `Id<Expr>`.
                Some(declaration) => {
                    let fields = declaration.private().map(|field| field.ty.clone());
                    let held = syntax::held(self.paths, fields.collect(), |_| Ok(false))?;
                    let given = declaration.parameters.iter().zip(arguments);
                    let given = given.filter(|(parameter, _)| held.contains(&parameter.name));
                    given.map(|(_, argument)| argument.clone()).collect()
                }
            },
        };
        if self.nodes.asked(definition, "")?.is_none() {
            self.note(path, String::new(), hidden);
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
        let (path, known) = (self.paths.path(definition)?, self.nodes.known(definition));
        if known.is_some_and(|known| known != Known::Own) {
            return Ok(());
        }
        let (asked, declaration) = (
            self.nodes.asked(definition, "")?,
            self.nodes.declaration(definition)?,
        );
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
        let private = declaration.private();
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
                let asked = self.nodes.asked(definition, &suffix)?;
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
        let can_be_leaf = text.is_some() && self.nodes.is_clone(ty)?;
        let is_skipped = self.nodes.is_skipped(ty)?;
        let mut inside = Vec::new();
        let mark = match (asked, attempt(self.nodes.node(ty, &mut inside))?) {
            (Some(Mark::Leaf), Err(obstacle)) if !can_be_leaf => {
                bail!("`{place}` cannot be a leaf: {obstacle}")
            }
            (Some(mark), _) => Some(mark),
            (None, Ok(())) if !is_skipped || self.nodes.is_plainly_skipped(ty) => {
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
        if let Some(pattern) = self.nodes.unused() {
            bail!("`{pattern}` matches no type with an entry, and no field of one");
        }
        if self.description.entries.is_empty() {
            bail!("there is nothing to describe: the roots need no entry, or are not `Clone`");
        }
        for (mut note, types) in std::mem::take(&mut self.notes) {
            note.held = syntax::held(self.paths, types, |each| {
                Ok(self.nodes.asked(each, "")?.is_none())
            })?;
            self.description.add(note);
        }
        Ok(self.description)
    }
}
