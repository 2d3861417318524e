//! Decides what becomes of each type that the roots hold, and of each field.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Context, Result, bail};

use crate::containers::Container;
use crate::crates::{Crates, Definition};
use crate::description::{self, Constructor, Description, Entry, Form, Mark};
use crate::known::{self, Known};
use crate::nodes::Nodes;
use crate::options::Options;
use crate::paths::Paths;
use crate::report::{self, Extent, Gap};
use crate::roots::{is_glob, roots};
use crate::spelling::{Obstacle, attempt, enclosed, identifier};
use crate::syntax::Syntax;
use crate::types::{Body, Declaration, Field, Parameter, Style, Type, Variant};
use crate::{impls, reading};

/// The description of the roots and all that they hold.
pub fn survey(options: &Options, crates: &Crates) -> Result<Description> {
    let paths = &Paths::new(crates)?;
    let mut survey = Survey {
        paths,
        nodes: &Nodes::new(options, paths),
        description: Description::default(),
        waiting: Vec::new(),
        instances: BTreeMap::new(),
        listed: BTreeSet::new(),
        gaps: Vec::new(),
    };
    let mut named = Vec::new();
    for pattern in &options.roots {
        let mut group = Vec::new();
        for (path, root) in roots(paths, pattern)? {
            let ty = reading::expand(crates, root, Vec::new())?;
            match survey.want(&ty)? {
                // A glob takes what it can.
                Err(_) if is_glob(pattern) => continue,
                result => result.with_context(|| format!("cannot describe `{path}`"))?,
            }
            survey.want_phases(&ty)?;
            group.push(ty);
        }
        named.push((pattern, group));
    }
    while let Some(ty) = survey.waiting.pop() {
        if let Type::Named(definition, arguments) = &ty {
            let instances = survey.instances.entry(definition.clone()).or_default();
            let (is_new, count) = (instances.insert(ty.clone()), instances.len());
            if is_new && count == 1 {
                survey.enter(definition, arguments)?;
            }
            // The report names what a generic type hides in each of its uses, also inside other generic types.
            if is_new && count < MOST_USES && !ty.is_generic() {
                for child in survey.nodes.declared_children(definition)? {
                    _ = survey.want(&survey.nodes.within(&ty, &child)?)?;
                }
            }
        }
    }
    let description = survey.finish()?;
    for (pattern, group) in named {
        let mut causes = Vec::new();
        for root in &group {
            causes.push(match root {
                Type::Named(definition, _) => description.barren(&paths.path(definition)?),
                _ => None,
            });
        }
        if let Some(causes @ [_, ..]) = causes.into_iter().collect::<Option<Vec<_>>>().as_deref() {
            let lines = report::lines(&causes.concat());
            bail!(
                "nothing below `{pattern}` can be entered\n{}",
                lines.trim_end()
            );
        }
    }
    Ok(description)
}

struct Survey<'a> {
    paths: &'a Paths<'a>,
    nodes: &'a Nodes<'a>,
    description: Description,
    /// The types that are nodes, and have not been looked at.
    waiting: Vec<Type>,
    /// Those that have.
    instances: BTreeMap<Definition, BTreeSet<Type>>,
    /// The types that have entries.
    listed: BTreeSet<Definition>,
    /// What is not entered. What it hides is searched for when all entries are known.
    gaps: Vec<(Gap, Hidden)>,
}

/// Where to search for what a gap hides.
enum Hidden {
    /// In types that are written in the declaration of this one, for each of its instances.
    In(Definition, Vec<Type>),
    /// In so many arguments of each instance.
    Arguments(Definition, usize),
    /// In the keys of a declared map.
    Keys(Definition, Type),
    /// In the rest of a declared container.
    Besides(Definition),
}

/// How many instances of one type are followed. A type can have ever new ones inside itself.
const MOST_USES: usize = 100;

const KEYS: &str = "are not visited";

impl Survey<'_> {
    /// Makes sure that a type is a node, unless there is an obstacle.
    fn want(&mut self, ty: &Type) -> Result<Result<(), Obstacle>> {
        let mut found = Vec::new();
        let result = attempt(self.nodes.node(ty, &mut found))?;
        self.waiting
            .extend(found.into_iter().filter(|_| result.is_ok()));
        Ok(result)
    }

    /// A root's parameter may select associated types, as a compiler phase does. It can be any type with its trait.
    fn want_phases(&mut self, root: &Type) -> Result<()> {
        let Type::Named(definition, arguments) = root else {
            return Ok(());
        };
        let Some(declaration) = self.nodes.declaration(definition)? else {
            return Ok(());
        };
        let values = impls::bindings(self.paths.crates, definition, arguments)?;
        for (index, parameter) in declaration.parameters.iter().enumerate() {
            let own = Type::Parameter(parameter.name.clone());
            let later = declaration.predicates.iter().filter(|(ty, _)| *ty == own);
            for bound in parameter.bounds.iter().chain(later.map(|(_, bound)| bound)) {
                let (Type::Named(of, _), Type::Parameter(_)) = (bound, &values[index].1) else {
                    continue;
                };
                for phase in impls::instances(self.paths.crates, of)? {
                    let mut arguments = Vec::from_iter(values.iter().map(|(_, ty)| ty.clone()));
                    arguments[index] = phase;
                    // A phase that the user never names does no harm, and one that lacks an entry does not compile.
                    _ = self.want(&Type::Named(definition.clone(), arguments))?;
                }
            }
        }
        Ok(())
    }

    fn gap(&mut self, place: String, what: &str, hidden: Hidden) -> &mut Gap {
        let gap = Gap {
            place,
            what: what.to_owned(),
            obstacle: None,
            held: BTreeSet::new(),
            is_opaque: false,
            extent: match hidden {
                Hidden::Besides(_) => Extent::Rest,
                _ if what == KEYS => Extent::Keys,
                _ => Extent::Whole,
            },
        };
        &mut self.gaps.push_mut((gap, hidden)).0
    }

    /// Notes that `ty`, in the declaration of `owner`, is no node. Each crate that it needs is a cause.
    fn obstructed(
        &mut self,
        (owner, place): (&Definition, &str),
        what: &str,
        ty: &Type,
        obstacle: Obstacle,
    ) -> Result<()> {
        let mut obstacles = self.paths.obstacles(ty)?;
        obstacles.retain(|each| each.missing.is_some());
        obstacles.extend(obstacles.is_empty().then_some(obstacle));
        let is_opaque = attempt(self.paths.spell(ty))?.is_err();
        for obstacle in obstacles {
            let hidden = Hidden::In(owner.clone(), vec![ty.clone()]);
            let gap = self.gap(place.to_owned(), &format!("{what}: {obstacle}"), hidden);
            (gap.is_opaque, gap.obstacle) =
                (is_opaque || obstacle.missing.is_some(), Some(obstacle));
        }
        Ok(())
    }

    /// Makes the entry of a type, if it needs one.
    fn enter(&mut self, definition: &Definition, arguments: &[Type]) -> Result<()> {
        let (path, known) = (
            self.paths.path(definition)?,
            known::known(self.paths.crates.probe, definition),
        );
        self.description
            .features
            .extend(known.and_then(|(_, feature)| feature));
        match known {
            None | Some((Known::Own, _)) => {}
            Some((Known::Map, _)) => {
                self.gap(path, KEYS, Hidden::Arguments(definition.clone(), 1));
                return Ok(());
            }
            Some(_) => return Ok(()),
        }
        let asked = self.nodes.asked(definition, "")?;
        let entry = match self.nodes.declaration(definition)? {
            Some(declaration) => {
                let own = (known.is_some() || declaration.is_zippable).then_some(Mark::Own);
                let entry = self.entry(definition, &path, &declaration, asked.or(own))?;
                let parameters = &declaration.parameters;
                if asked != Some(Mark::Skip) && has_defaults(parameters) {
                    let lifetimes = parameters.iter().filter(|each| each.is_lifetime());
                    let lifetimes = Vec::from_iter(lifetimes.map(|_| "'static")).join(", ");
                    self.description
                        .aliases
                        .insert(path.clone(), enclosed("<", &lifetimes, ">"));
                }
                entry
            }
            None => {
                if asked.is_none() {
                    let hidden = Hidden::Arguments(definition.clone(), arguments.len());
                    self.gap(
                        path.clone(),
                        "is a leaf: it is from the standard library",
                        hidden,
                    );
                }
                let names = &["T", "U", "V"][..arguments.len().min(3)];
                Entry {
                    parameters: enclosed("<", &names.join(", "), ">"),
                    predicates: String::new(),
                    form: Form::Marked(asked.unwrap_or(Mark::Leaf)),
                    is_inexact: false,
                }
            }
        };
        self.listed.insert(definition.clone());
        self.description.entries.insert(path, entry);
        Ok(())
    }

    fn entry(
        &mut self,
        definition: &Definition,
        path: &str,
        declaration: &Declaration,
        mark: Option<Mark>,
    ) -> Result<Entry> {
        let mut predicates = declaration.predicates.clone();
        for needed in &self.nodes.needs(definition)?.predicates {
            let is_bound = |own: &Parameter| {
                needed.0 == Type::Parameter(own.name.clone()) && own.bounds.contains(&needed.1)
            };
            if !predicates.contains(needed) && !declaration.parameters.iter().any(is_bound) {
                predicates.push(needed.clone());
            }
        }
        let form = match (
            mark,
            self.nodes.container(definition)?,
            declaration.closed(),
        ) {
            (Some(mark), ..) => Form::Marked(mark),
            (None, Some(container), _) => {
                match attempt(self.container(declaration, &container, predicates))? {
                    Ok(entry) => {
                        let what = match (&container.key, container.resizes) {
                            (Some(_), _) => "is a map",
                            (None, true) => "is a sequence",
                            (None, false) => "is a sequence that keeps its length",
                        };
                        self.gap(path.to_owned(), what, Hidden::Besides(definition.clone()));
                        if let Some(key) = &container.key {
                            self.gap(
                                path.to_owned(),
                                KEYS,
                                Hidden::Keys(definition.clone(), key.clone()),
                            );
                        }
                        return Ok(entry);
                    }
                    Err(obstacle) => {
                        let parts = container
                            .key
                            .iter()
                            .chain([&container.item])
                            .cloned()
                            .collect();
                        self.obstructed(
                            (definition, path),
                            "is a leaf",
                            &Type::Tuple(parts),
                            obstacle,
                        )?;
                        predicates = declaration.predicates.clone();
                        Form::Marked(Mark::Leaf)
                    }
                }
            }
            (None, None, Some(reason)) => {
                let hidden = Hidden::In(
                    definition.clone(),
                    declaration.field_types().cloned().collect(),
                );
                self.gap(path.to_owned(), &format!("is a leaf: {reason}"), hidden);
                Form::Marked(Mark::Leaf)
            }
            (None, None, None) => self.form(definition, path, declaration)?,
        };
        let (parameters, predicates) = self.paths.generics(&declaration.parameters, &predicates)?;
        let is_inexact =
            matches!(form, Form::Marked(_)) && !self.nodes.traits.is_exact(&declaration.ty)?;
        Ok(Entry {
            parameters,
            predicates,
            form,
            is_inexact,
        })
    }

    /// The entry of a container, which has no lifetime parameters.
    fn container(
        &mut self,
        declaration: &Declaration,
        container: &Container,
        mut predicates: Vec<(Type, Type)>,
    ) -> Result<Entry> {
        let mut parameters = declaration.parameters.clone();
        if container.ty != declaration.ty {
            (parameters, predicates) = Default::default();
        }
        parameters.retain(|each| !each.is_lifetime());
        predicates.retain(|(ty, _)| !ty.is_lifetime());
        let bounds = parameters.iter_mut().flat_map(|each| &mut each.bounds);
        for ty in bounds.chain(predicates.iter_mut().flat_map(|(ty, bound)| [ty, bound])) {
            *ty = ty.clone().at_static();
        }
        let spell = |ty: &Type| self.paths.spell(&ty.clone().at_static());
        let [key, separator] =
            [&container.key, &container.separator].map(|ty| ty.as_ref().map(spell).transpose());
        let form = Form::Container {
            ty: spell(&container.ty)?,
            key: key?,
            item: spell(&container.item)?,
            separator: separator?,
            operations: container.operations.clone(),
        };
        let (parameters, predicates) = self.paths.generics(&parameters, &predicates)?;
        self.want(&container.item)??;
        let key = container
            .key
            .as_ref()
            .map(|key| self.nodes.traits.is_exact(key));
        let is_inexact = key.transpose()? == Some(false);
        Ok(Entry {
            parameters,
            predicates,
            form,
            is_inexact,
        })
    }

    fn form(
        &mut self,
        definition: &Definition,
        path: &str,
        declaration: &Declaration,
    ) -> Result<Form> {
        for Field { name, ty } in declaration.private() {
            let hidden = Hidden::In(definition.clone(), vec![ty.clone()]);
            self.gap(
                format!("{path}.{name}"),
                "is left out: it is private",
                hidden,
            );
        }
        let mut constructor = |variant: &Variant| {
            let mut fields = Vec::new();
            for field in &variant.public {
                let suffix = declaration.suffix(variant, field);
                let asked = self.nodes.asked(definition, &suffix)?;
                let (mark, ty) =
                    self.field((definition, &format!("{path}{suffix}")), &field.ty, asked)?;
                let name = (variant.style == Style::Named).then(|| identifier(&field.name));
                let is_inexact =
                    mark.is_some() && ty != "_" && !self.nodes.traits.is_exact(&field.ty)?;
                fields.push(description::Field {
                    mark,
                    is_inexact,
                    name,
                    ty,
                });
            }
            Ok(Constructor {
                name: identifier(&variant.name),
                style: variant.style,
                non_exhaustive: variant.non_exhaustive || !variant.private.is_empty(),
                fields,
            })
        };
        Ok(match &declaration.body {
            Body::Struct(variant) => Form::Struct(constructor(variant)?),
            _ => Form::Enum {
                non_exhaustive: declaration.non_exhaustive,
                variants: (declaration.variants().iter().map(constructor))
                    .collect::<Result<_>>()?,
            },
        })
    }

    /// The mark of a field, and the text of its type.
    fn field(
        &mut self,
        at: (&Definition, &str),
        ty: &Type,
        asked: Option<Mark>,
    ) -> Result<(Option<Mark>, String)> {
        let mut text = attempt(self.paths.spell(ty))?.ok();
        let is_clone = text
            .as_ref()
            .map(|_| attempt(self.nodes.traits.is_clone(ty)))
            .transpose()?;
        // Then rustc does not take the path that was written for a type of the standard library.
        text.take_if(|_| matches!(is_clone, Some(Err(_))));
        let can_be_leaf = matches!(is_clone, Some(Ok(true)));
        let is_skipped = self.nodes.is_skipped(ty)?;
        let mut inside = Vec::new();
        let mark = match (asked, attempt(self.nodes.node(ty, &mut inside))?) {
            (Some(Mark::Leaf), Err(obstacle)) if !can_be_leaf => {
                bail!("`{}` cannot be a leaf: {obstacle}", at.1)
            }
            (Some(mark), _) => Some(mark),
            (None, Ok(())) if !is_skipped || self.nodes.is_plainly_skipped(ty) => {
                self.waiting.append(&mut inside);
                None
            }
            (None, Err(obstacle)) if !is_skipped => {
                let (mark, what) = if can_be_leaf {
                    (Mark::Leaf, "is a leaf")
                } else {
                    (Mark::Skip, "is skipped")
                };
                self.obstructed(at, what, ty, obstacle)?;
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
        for (mut gap, hidden) in std::mem::take(&mut self.gaps) {
            gap.held = self.held(hidden)?;
            if gap.extent != Extent::Keys || !gap.held.is_empty() {
                self.description.gaps.push(gap);
            }
        }
        Ok(self.description)
    }

    fn held(&self, hidden: Hidden) -> Result<BTreeSet<String>> {
        let (nodes, listed) = (self.nodes, &self.listed);
        let syntax = Syntax { nodes, listed };
        let (Hidden::In(owner, _)
        | Hidden::Arguments(owner, _)
        | Hidden::Keys(owner, _)
        | Hidden::Besides(owner)) = &hidden;
        let mut held = BTreeSet::new();
        for instance in &self.instances[owner] {
            held.extend(match &hidden {
                Hidden::In(_, types) => syntax.at(instance, &syntax.held(types.clone())?)?,
                Hidden::Arguments(_, count) => {
                    syntax.held(instance.parts().iter().take(*count).cloned())?
                }
                Hidden::Keys(_, key) => syntax.held([nodes.within(instance, key)?])?,
                Hidden::Besides(_) => {
                    match nodes.declaration(owner)?.zip(nodes.container(owner)?) {
                        Some((declaration, container)) => {
                            syntax.at(instance, &syntax.besides(&declaration, &container)?)?
                        }
                        None => BTreeSet::new(),
                    }
                }
            });
        }
        // A parameter is worth naming only if what it stands for is not known.
        let is_open = |ty: &Type| matches!(ty, Type::Parameter(_) | Type::Associated(_));
        if !held.iter().all(is_open) || !self.instances[owner].iter().all(Type::is_generic) {
            held.retain(|ty| !is_open(ty));
        }
        syntax.names(&held)
    }
}

/// Whether the type's name alone is a type, and stands for one of many instances.
fn has_defaults(parameters: &[Parameter]) -> bool {
    let mut others = parameters
        .iter()
        .filter(|each| !each.is_lifetime())
        .peekable();
    others.peek().is_some() && others.all(|each| each.default.is_some())
}
