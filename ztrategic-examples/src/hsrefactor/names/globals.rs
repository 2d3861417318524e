//! What names mean at the top level of a module.

use std::cell::RefCell;
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::library::{self, Export};
use crate::hsrefactor::syntax::ast::{Fixity, Test};
use crate::hsrefactor::syntax::extensions::Extensions;
use crate::hsrefactor::syntax::patterns::unqualified;
use crate::hsrefactor::syntax::restriction::Exposure;
use crate::hsrefactor::syntax::results::overloaded;
use crate::hsrefactor::syntax::summary::{Import, Summary};

/// What is known about a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Meaning {
    /// Whether it is certainly the Prelude's value.
    pub prelude: bool,
    pub fixity: Option<Fixity>,
}

impl Meaning {
    pub const UNKNOWN: Self = Self::local(None);

    pub const fn local(fixity: Option<Fixity>) -> Self {
        let prelude = false;
        Self { prelude, fixity }
    }
}

/// The top-level definitions of the imported modules whose source was found, by module name.
pub type Neighbours = HashMap<String, Arc<Summary>>;

/// What a module defines and imports.
#[derive(Debug)]
pub struct Globals {
    pub extensions: Extensions,
    summary: Summary,
    neighbours: Neighbours,
    /// The values from other modules whose result type may be left to the caller.
    open: HashSet<String>,
    known: RefCell<HashMap<String, (Meaning, Option<bool>)>>,
}

/// What one import says about a name.
enum Offer {
    Nothing,
    /// The name, with whether matching it can fail.
    Certain(Meaning, Option<bool>),
    /// Perhaps another value of that name.
    Rival,
}

impl Globals {
    pub fn new(mut summary: Summary, extensions: Extensions, neighbours: Neighbours) -> Self {
        let explicit = |import: &Import| import.module == "Prelude" && !import.conditional;
        if extensions.implicit_prelude() && !summary.imports.iter().any(explicit) {
            summary.imports.push(Import {
                module: "Prelude".to_owned(),
                qualifier: "Prelude".to_owned(),
                qualified: false,
                list: None,
                conditional: false,
            });
        }
        let library = overloaded(extensions.has("OverloadedStrings")).map(str::to_owned);
        let near = neighbours.values().flat_map(|it| it.open.iter().cloned());
        Self {
            open: library.chain(near).collect(),
            extensions,
            summary,
            neighbours,
            known: RefCell::default(),
        }
    }

    pub fn meaning(&self, name: &str) -> Meaning {
        self.facts(name).0
    }

    /// Whether the module itself defines `name`.
    pub fn defines(&self, name: &str) -> bool {
        self.summary.defined.contains_key(name)
    }

    /// Whether an imported module of the same source tree defines `name`.
    pub fn neighbour_defines(&self, name: &str) -> bool {
        let mut summaries = self.neighbours.values();
        summaries.any(|summary| summary.defined.contains_key(name))
    }

    /// What a restricted binding may see of the top-level declaration that starts at `start`.
    pub fn exposure(&self, start: usize) -> Option<Exposure> {
        self.summary.exposed.get(&start).copied()
    }

    /// Whether the result type of `name` may be left to the caller.
    pub fn is_open(&self, name: &str) -> bool {
        self.summary.open.contains(name) || self.open.contains(name) && !self.defines(name)
    }

    /// Whether the module writes an instance of `Foldable`.
    pub fn has_foldable(&self) -> bool {
        self.summary.foldable
    }

    /// Whether a match can fail, in GHC's sense. The error is a constructor that is not known.
    pub fn can_fail<'t>(&self, test: &'t Test) -> Result<bool, &'t str> {
        let verdicts = || {
            test.constructors
                .iter()
                .map(|name| (name, self.facts(name).1))
        };
        if test.refutable || verdicts().any(|(_, fallible)| fallible == Some(true)) {
            return Ok(true);
        }
        let unknown = verdicts().find(|(_, fallible)| fallible.is_none());
        unknown.map_or(Ok(false), |(name, _)| Err(name))
    }

    fn facts(&self, name: &str) -> (Meaning, Option<bool>) {
        if let Some(&facts) = self.known.borrow().get(name) {
            return facts;
        }
        let facts = match name {
            ":" => (Meaning::local(Some(Fixity::CONS)), Some(true)),
            // These change which `-` is an operator, and the grammar does not follow them.
            "-" if self
                .extensions
                .any(&["LexicalNegation", "NegativeLiterals"]) =>
            {
                (Meaning::UNKNOWN, None)
            }
            _ => definition(&self.summary, name).unwrap_or_else(|| self.imported(name)),
        };
        self.known.borrow_mut().insert(name.to_owned(), facts);
        facts
    }

    /// A module that is not known cannot change the meaning of a name that a known one provides: if
    /// it exports another value of that name, no use of the name compiles.
    fn imported(&self, name: &str) -> (Meaning, Option<bool>) {
        let unknown = (Meaning::UNKNOWN, None);
        let (qualifier, name) = unqualified(name);
        let mut found = None;
        for import in &self.summary.imports {
            let visible = match qualifier {
                "" => !import.qualified,
                _ => import.qualifier == qualifier,
            };
            match if visible {
                self.offer(import, name)
            } else {
                Offer::Nothing
            } {
                // Under `#if`, this import may take the place of the implicit one.
                Offer::Nothing if import.conditional && import.module == "Prelude" => {
                    return unknown;
                }
                Offer::Nothing => {}
                Offer::Rival => return unknown,
                Offer::Certain(meaning, _) if import.conditional && meaning.prelude => {}
                Offer::Certain(meaning, fallible) => {
                    let facts = (meaning, fallible);
                    if import.conditional || *found.get_or_insert(facts) != facts {
                        return unknown;
                    }
                }
            }
        }
        found
            .filter(|_| !self.summary.open_ended)
            .unwrap_or(unknown)
    }

    fn offer(&self, import: &Import, name: &str) -> Offer {
        let listed = |owner: &str| {
            import.list.as_ref().is_none_or(|list| {
                let named = list.names.iter().any(|it| it == name);
                (named || list.owners.iter().any(|it| it == owner)) != list.hiding
            })
        };
        let neighbour = self.neighbours.get(&import.module);
        if let Some(exports) = library::exports(&import.module).filter(|_| neighbour.is_none()) {
            return match exports.get(name) {
                Some(&Export {
                    fixity,
                    owner,
                    prelude,
                }) if listed(owner) => {
                    let fallible = !library::is_only_constructor(name);
                    Offer::Certain(Meaning { prelude, fixity }, Some(fallible))
                }
                _ => Offer::Nothing,
            };
        }
        let named = listed("") && import.list.as_ref().is_some_and(|list| !list.hiding);
        let has_owners = import
            .list
            .as_ref()
            .is_some_and(|list| !list.owners.is_empty());
        match neighbour.and_then(|summary| Some((summary, definition(summary, name)?))) {
            Some((summary, (meaning, fallible)))
                if named || listed("") && !has_owners && summary.exports(name) =>
            {
                Offer::Certain(meaning, fallible)
            }
            Some((summary, _)) if (listed("") || has_owners) && summary.may_export(name) => {
                Offer::Rival
            }
            _ if named => Offer::Rival,
            _ if listed("") && name == "null" && library::is_collection(&import.module) => {
                Offer::Rival
            }
            _ => Offer::Nothing,
        }
    }
}

/// The facts about a value that a module defines. A fixity for any other name is that of a type.
fn definition(summary: &Summary, name: &str) -> Option<(Meaning, Option<bool>)> {
    let fallible = *summary.defined.get(name)?;
    let declared = summary.fixities.get(name).copied();
    Some((
        Meaning::local(declared.unwrap_or(Some(Fixity::DEFAULT))),
        fallible,
    ))
}
