//! The items of all crates, each crate documented when it is first needed.

use std::cell::RefCell;
use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;

use anyhow::{Context, Result};
use cargo_metadata::{Artifact, PackageId};
use rustdoc_types::{Crate, ExternalCrate, Id, Item, ItemKind};

use crate::probe::Probe;
use crate::rustdoc;

/// A module, a type or a trait, known by where it is defined.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Definition {
    /// From the name of its crate on, through private modules too.
    pub path: String,
    /// The standard library has none.
    pub package: Option<PackageId>,
    pub kind: Kind,
}

/// What a [`Definition`] is of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Kind {
    Module,
    Type,
    Alias,
    Trait,
}

impl Definition {
    /// A trait of the standard library.
    pub fn standard(path: &str) -> Self {
        Self {
            path: path.to_owned(),
            package: None,
            kind: Kind::Trait,
        }
    }

    /// The last part of its path.
    pub fn name(&self) -> &str {
        self.path.rsplit("::").next().unwrap_or_default()
    }
}

/// rustdoc's output for one crate.
#[derive(Debug)]
pub struct Docs {
    json: Crate,
    /// The package of each crate that it mentions, by rustdoc's number.
    packages: HashMap<u32, PackageId>,
    own: HashMap<Definition, Id>,
}

impl Docs {
    fn new(package: &PackageId, json: Crate, artifacts: &[Artifact]) -> Self {
        let built_from = |external: &ExternalCrate| {
            let mut named = artifacts
                .iter()
                .filter(|each| each.target.name == external.name);
            // Two versions of a crate have one name, but not one file.
            let artifact = named.find(|artifact| {
                let mut files = artifact
                    .filenames
                    .iter()
                    .map(|file| file.as_std_path().file_stem());
                files.any(|file| file == external.path.file_stem())
            });
            Some(artifact?.package_id.clone())
        };
        let externals = json.external_crates.iter();
        let packages = externals.filter_map(|(&number, each)| Some((number, built_from(each)?)));
        let mut docs = Self {
            packages: packages.chain([(0, package.clone())]).collect(),
            json,
            own: HashMap::new(),
        };
        let ids = docs.json.index.keys();
        docs.own = ids
            .filter_map(|&id| Some((docs.definition(id)?, id)))
            .collect();
        docs
    }

    /// An item of this crate.
    pub fn item(&self, id: Id) -> Result<&Item> {
        let item = self.json.index.get(&id);
        item.with_context(|| format!("rustdoc's output lacks the item {}", id.0))
    }

    /// What this crate's number stands for, if that is a module, a type or a trait.
    pub fn definition(&self, id: Id) -> Option<Definition> {
        let summary = self.json.paths.get(&id)?;
        let kind = match summary.kind {
            ItemKind::Module => Kind::Module,
            ItemKind::Struct | ItemKind::Enum | ItemKind::Union => Kind::Type,
            ItemKind::TypeAlias => Kind::Alias,
            ItemKind::Trait => Kind::Trait,
            _ => return None,
        };
        Some(Definition {
            path: summary.path.join("::"),
            package: self.packages.get(&summary.crate_id).cloned(),
            kind,
        })
    }

    /// The root module of the crate that has this name in an `extern crate`.
    pub fn external(&self, name: &str) -> Option<Definition> {
        let mut externals = self.json.external_crates.iter();
        let (number, _) =
            externals.find(|(n, each)| each.name == name && self.packages.contains_key(n))?;
        Some(Definition {
            path: name.to_owned(),
            package: self.packages.get(number).cloned(),
            kind: Kind::Module,
        })
    }

    /// The root module.
    pub fn root(&self) -> Result<Definition> {
        (self.definition(self.json.root)).context("rustdoc's output has no root")
    }
}

/// The crates that have been documented.
#[derive(Debug)]
pub struct Crates<'a> {
    pub probe: &'a Probe<'a>,
    docs: RefCell<HashMap<PackageId, Rc<Docs>>>,
}

impl<'a> Crates<'a> {
    pub fn new(probe: &'a Probe<'a>) -> Self {
        Self {
            probe,
            docs: RefCell::default(),
        }
    }

    pub fn docs(&self, package: &PackageId) -> Result<Rc<Docs>> {
        if let Some(docs) = self.docs.borrow().get(package) {
            return Ok(docs.clone());
        }
        let (json, artifacts) = self.probe.rustdoc(package)?;
        let docs = Rc::new(Docs::new(package, rustdoc::parse(&json)?, &artifacts));
        self.docs.borrow_mut().insert(package.clone(), docs.clone());
        Ok(docs)
    }

    /// The packages that have been documented so far.
    pub fn packages(&self) -> BTreeSet<PackageId> {
        self.docs.borrow().keys().cloned().collect()
    }

    /// Whether to look at this definition costs no run of rustdoc.
    pub fn has(&self, definition: &Definition) -> bool {
        (definition.package.as_ref()).is_some_and(|id| self.docs.borrow().contains_key(id))
    }

    /// The item of a definition, unless it is in the standard library or inside a function.
    pub fn find(&self, definition: &Definition) -> Result<Option<(Rc<Docs>, Id)>> {
        let Some(package) = &definition.package else {
            return Ok(None);
        };
        let docs = self.docs(package)?;
        let id = docs.own.get(definition).copied();
        Ok(id.map(|id| (docs, id)))
    }
}
