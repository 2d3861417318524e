//! The paths by which the user's code can name a definition.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::rc::Rc;

use anyhow::Result;
use cargo_metadata::PackageId;
use rustdoc_types::{ItemEnum, Module, Use};

use crate::crates::{Crates, Definition, Kind};
use crate::known;
use crate::rustdoc::{is_discouraged, is_public};
use crate::spelling::identifier;

/// A path, which is the better the less it is.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Route {
    /// It goes through something hidden or deprecated.
    discouraged: bool,
    /// It ends in another name than the definition's.
    renamed: bool,
    in_prelude: bool,
    length: usize,
    pub text: String,
}

/// The paths that begin with one dependency.
pub type Routes = BTreeMap<Definition, BTreeSet<Route>>;

/// What a module offers under a name, and whether that is discouraged.
type Exports = BTreeMap<String, (Definition, bool)>;

/// The public paths of the user's dependencies, each searched when it is first needed.
#[derive(Debug)]
pub struct Paths<'a> {
    pub crates: &'a Crates<'a>,
    /// The paths through the dependency to describe.
    pub subject: Rc<Routes>,
    routes: RefCell<HashMap<PackageId, Rc<Routes>>>,
}

impl<'a> Paths<'a> {
    pub fn new(crates: &'a Crates<'a>) -> Result<Self> {
        let package = &crates.probe.subject;
        let subject = Rc::new(search(crates, package)?);
        let routes = RefCell::new([(package.clone(), subject.clone())].into());
        Ok(Self {
            crates,
            subject,
            routes,
        })
    }

    /// The path to write. It is through the definition's own crate if the user depends on that.
    pub fn best(&self, definition: &Definition) -> Result<Option<String>> {
        Ok(self.all(definition)?.into_iter().next())
    }

    /// The paths of a definition, the best first.
    pub fn all(&self, definition: &Definition) -> Result<Vec<String>> {
        let Some(package) = &definition.package else {
            return Ok(known::standard_path(definition).into_iter().collect());
        };
        let probe = self.crates.probe;
        let texts = |routes: &Routes| {
            let routes = routes.get(definition).into_iter().flatten();
            Vec::from_iter(routes.map(|route| route.text.clone()))
        };
        let mut paths = Vec::new();
        if *package != probe.subject && probe.direct.contains_key(package) {
            paths = texts(&*self.routes(package)?);
        }
        paths.extend(texts(&self.subject));
        // A crate between the subject and the definition may offer it too.
        for other in probe.direct.keys() {
            if paths.is_empty()
                && probe.depends(&probe.subject, other)
                && probe.depends(other, package)
            {
                paths = texts(&*self.routes(other)?);
            }
        }
        Ok(paths)
    }

    /// The paths through one of the user's dependencies.
    pub fn routes(&self, package: &PackageId) -> Result<Rc<Routes>> {
        if let Some(routes) = self.routes.borrow().get(package) {
            return Ok(routes.clone());
        }
        let routes = Rc::new(search(self.crates, package)?);
        self.routes
            .borrow_mut()
            .insert(package.clone(), routes.clone());
        Ok(routes)
    }
}

/// Enters each module once, by its best path.
fn search(crates: &Crates, package: &PackageId) -> Result<Routes> {
    let start = Route {
        discouraged: false,
        renamed: false,
        in_prelude: false,
        length: 1,
        text: identifier(&crates.probe.direct[package]),
    };
    let mut waiting = BTreeSet::from([(start, crates.docs(package)?.root()?)]);
    let (mut routes, mut entered) = (Routes::new(), HashSet::new());
    while let Some((outer, module)) = waiting.pop_first() {
        if !entered.insert(module.clone()) {
            continue;
        }
        for (name, (definition, discouraged)) in exports(crates, &module, &mut HashSet::new())? {
            let route = Route {
                discouraged: outer.discouraged || discouraged,
                renamed: definition.kind != Kind::Module && name != definition.name(),
                in_prelude: outer.in_prelude || name == "prelude",
                length: outer.length + 1,
                text: format!("{}::{}", outer.text, identifier(&name)),
            };
            // What a crate hides of other crates is there for its macros.
            if route.discouraged && definition.package != module.package {
                continue;
            }
            if definition.kind == Kind::Module {
                waiting.insert((route, definition));
            } else {
                routes.entry(definition).or_default().insert(route);
            }
        }
    }
    Ok(routes)
}

/// The public names of a module. `open` has the modules whose globs led here.
fn exports(
    crates: &Crates,
    module: &Definition,
    open: &mut HashSet<Definition>,
) -> Result<Exports> {
    let is_macro = |id| {
        crates
            .probe
            .package(id)
            .targets
            .iter()
            .any(|t| t.is_proc_macro())
    };
    if module.package.as_ref().is_some_and(is_macro) || open.contains(module) {
        return Ok(Exports::new());
    }
    let Some((docs, id)) = crates.find(module)? else {
        return Ok(Exports::new());
    };
    let ItemEnum::Module(Module { items, .. }) = &docs.item(id)?.inner else {
        return Ok(Exports::new());
    };
    open.insert(module.clone());
    let (mut names, mut shadowed) = (Exports::new(), HashSet::new());
    let mut globbed = Exports::new();
    for &id in items {
        let Ok(item) = docs.item(id) else { continue };
        let (name, definition) = match &item.inner {
            ItemEnum::Use(Use {
                id, is_glob: true, ..
            }) => {
                let source = id.and_then(|id| docs.definition(id));
                let Some(source) = source.filter(|_| is_public(item)) else {
                    continue;
                };
                for (name, (definition, discouraged)) in exports(crates, &source, open)? {
                    let export = (definition.clone(), discouraged || is_discouraged(item));
                    // A name that two globs give to different things is ambiguous.
                    if globbed.entry(name.clone()).or_insert(export).0 != definition {
                        shadowed.insert(name);
                    }
                }
                continue;
            }
            ItemEnum::Use(Use { name, id, .. }) => {
                (Some(name), id.and_then(|id| docs.definition(id)))
            }
            ItemEnum::ExternCrate { name, rename } => {
                let original = docs
                    .external(name)
                    .or_else(|| docs.external(rename.as_ref()?));
                (item.name.as_ref(), original)
            }
            _ => (item.name.as_ref(), docs.definition(id)),
        };
        if let (Some(name), Some(definition)) = (name, definition) {
            shadowed.insert(name.clone());
            if is_public(item) && name != "_" {
                names.insert(name.clone(), (definition, is_discouraged(item)));
            }
        }
    }
    open.remove(module);
    names.extend(
        globbed
            .into_iter()
            .filter(|(name, _)| !shadowed.contains(name)),
    );
    Ok(names)
}
