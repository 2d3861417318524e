//! The exports of the Prelude and of other common modules.

use std::collections::{HashMap, HashSet};
use std::sync::LazyLock;

use crate::hsrefactor::syntax::ast::Fixity;

/// A value that a module exports.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Export {
    pub fixity: Option<Fixity>,
    /// The class or type that it belongs to.
    pub owner: &'static str,
    /// Whether it is the Prelude's value of that name.
    pub prelude: bool,
}

type Exports = HashMap<&'static str, Export>;

#[derive(Default)]
struct Library {
    modules: HashMap<&'static str, Exports>,
    only_constructors: HashSet<&'static str>,
}

static LIBRARY: LazyLock<Library> = LazyLock::new(|| {
    let (mut library, mut module) = (Library::default(), "");
    for line in include_str!("library.txt").lines() {
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            ["#", ..] => {}
            ["only", ref names @ ..] => library.only_constructors.extend(names),
            [header] => module = header.trim_matches(['[', ']']),
            [keyword, precedence, owner, origin, ref names @ ..] => {
                let export = Export {
                    fixity: Fixity::declared(keyword, precedence),
                    owner,
                    prelude: origin == "prelude",
                };
                let exports = library.modules.entry(module).or_default();
                exports.extend(names.iter().map(|&name| (name, export)));
            }
            _ => {}
        }
    }
    library
});

/// What `module` exports, if it is one of the common ones.
pub fn exports(module: &str) -> Option<&'static Exports> {
    LIBRARY.modules.get(match module {
        "Data.Map.Lazy" | "Data.Map.Strict" => "Data.Map",
        _ => module,
    })
}

/// Whether a constructor of a common module is the only one of its type.
pub fn is_only_constructor(name: &str) -> bool {
    LIBRARY.only_constructors.contains(name)
}

/// Whether a module is named like the collections that have a `null` of their own.
pub fn is_collection(module: &str) -> bool {
    const COLLECTIONS: &str = "Map Set Seq Sequence Text ByteString Vector DList Heap Queue Trie";
    let names_one = |part: &str| COLLECTIONS.split(' ').any(|name| part.ends_with(name));
    module.split('.').skip(1).any(names_one)
}
