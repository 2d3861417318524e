//! What the top level of a module imports and defines.

use std::collections::{HashMap, HashSet};

use super::ast::Fixity;
use super::cst::Node;
use super::lexed::{Lexed, is_word};
use super::patterns;
use super::restriction::Exposure;
use super::span::Span;

/// An import declaration.
#[derive(Clone, Debug)]
pub struct Import {
    pub module: String,
    /// What its names can be qualified with.
    pub qualifier: String,
    pub qualified: bool,
    pub list: Option<NameList>,
    /// Whether it stands between `#if` and `#endif`.
    pub conditional: bool,
}

/// A list of imports or exports.
#[derive(Clone, Debug, Default)]
pub struct NameList {
    pub hiding: bool,
    pub names: Vec<String>,
    /// The `T` of each `T(..)`, and each `module M`.
    pub owners: Vec<String>,
}

/// The top level of a module.
#[derive(Clone, Debug, Default)]
pub struct Summary {
    /// The name in the header, or nothing.
    pub name: String,
    pub imports: Vec<Import>,
    /// The export list, if there is one.
    exports: Option<NameList>,
    /// Whether names could come from anywhere, as when an import does not parse.
    pub open_ended: bool,
    /// The values, with whether matching each can fail: it cannot for a type's only constructor.
    /// That is unknown for variables, and where definitions disagree.
    pub defined: HashMap<String, Option<bool>>,
    /// The declared fixities. One that may not hold is unknown.
    pub fixities: HashMap<String, Option<Fixity>>,
    /// The values whose result type may be left to the caller.
    pub open: HashSet<String>,
    /// The declarations that a binding under the monomorphism restriction depends on, by their starts.
    pub exposed: HashMap<usize, Exposure>,
    /// Whether the module writes an instance of `Foldable`.
    pub foldable: bool,
}

impl Summary {
    /// Adds the imports and declarations of one piece of the module.
    pub fn add(&mut self, root: Node<'_>, conditional: bool) {
        if let Some(header) = root.children().find(|it| it.kind() == "header") {
            self.name = header.field("module").map_or("", Node::text).to_owned();
            self.exports = header.field("exports").map(|exports| list(exports, false));
        }
        for import in root.fields("imports").flat_map(Node::children) {
            self.import(import, conditional);
        }
        for declaration in root.fields("declarations").flat_map(Node::children) {
            self.declaration(declaration, conditional);
        }
    }

    /// Adds every name that a piece which was not parsed could define.
    pub fn add_unread(&mut self, source: &Lexed<'_>, span: Span) {
        let first = source.words(span).next().map_or("", |it| it.1);
        let everywhere = match first {
            "import" => return self.open_ended = true,
            "instance" => return self.foldable |= source.words(span).any(|it| it.1 == "Foldable"),
            "type" | "deriving" => return,
            "data" | "newtype" | "class" | "pattern" | "foreign" => true,
            _ => first.starts_with("infix"),
        };
        let top = source.column(span.start);
        let (mut in_head, mut previous) = (true, span.start);
        let mut words = source.words(span).peekable();
        while let Some((at, word)) = words.next() {
            // Conditional branches that were joined into one piece each have a head.
            let starts_head = at == span.start
                || source.text[previous..at].contains(source.line_end) && source.column(at) <= top;
            in_head = (in_head || starts_head) && !matches!(word, "=" | "|" | "::");
            if everywhere || in_head && !patterns::is_constructor(word) {
                self.define_unknown(word);
            }
            // In `f x y` the rest are parameters.
            let argument =
                |next: &(usize, &str)| next.1.starts_with(|c| is_word(c) || c == '(' || c == '[');
            in_head &= !(starts_head
                && word.starts_with(char::is_lowercase)
                && words.peek().is_some_and(argument));
            previous = at;
        }
    }

    /// Whether the module certainly exports a name that it defines.
    pub fn exports(&self, name: &str) -> bool {
        let listed = |list: &NameList| list.names.iter().any(|it| it == name);
        self.exports.as_ref().is_none_or(listed)
    }

    /// Whether it could, through a `T(..)` or a `module M`.
    pub fn may_export(&self, name: &str) -> bool {
        self.exports(name)
            || self
                .exports
                .as_ref()
                .is_some_and(|list| !list.owners.is_empty())
    }

    /// Records that `name` may mean anything.
    pub fn define_unknown(&mut self, name: &str) {
        self.define(name, None);
        self.fixities.insert(name.to_owned(), None);
    }

    fn define(&mut self, name: &str, fallible: Option<bool>) {
        agree(&mut self.defined, name, fallible);
    }

    fn import(&mut self, node: Node<'_>, conditional: bool) {
        let module = node.field("module").map_or("", Node::text);
        let hiding = node.has_token("hiding");
        let list = node.field("names").map(|names| list(names, hiding));
        self.imports.push(Import {
            module: module.to_owned(),
            qualifier: node.field("alias").map_or(module, Node::text).to_owned(),
            qualified: node.has_token("qualified"),
            list,
            conditional,
        });
    }

    fn declaration(&mut self, node: Node<'_>, conditional: bool) {
        match node.kind() {
            "import" => self.import(node, conditional),
            "function" | "bind" => {
                let binders = patterns::defined_by(node);
                self.open_ended |= !binders.wildcards.is_empty();
                for name in binders.names.keys() {
                    self.define(name, None);
                    if conditional {
                        self.fixities.insert(name.clone(), None);
                    }
                }
            }
            "fixity" => {
                for (name, fixity) in patterns::fixities(node) {
                    agree(&mut self.fixities, name, fixity.filter(|_| !conditional));
                }
            }
            "signature" => self.names(node, None),
            "class" | "foreign_import" | "data_instance" => {
                let members = node.fields("declarations").flat_map(Node::children);
                for child in node.children().chain(members) {
                    self.declaration(child, conditional);
                }
            }
            "instance" => {
                let class = node.field("name").map_or("", Node::name);
                self.foldable |= patterns::unqualified(class).1 == "Foldable";
                let members = node.fields("declarations").flat_map(Node::children);
                for member in members.filter(|it| it.kind() == "data_instance") {
                    self.declaration(member, conditional);
                }
            }
            "data_type" | "newtype" => {
                let listed = node.fields("constructors").flat_map(Node::children);
                let constructors: Vec<_> = listed.chain(node.field("constructor")).collect();
                let several = constructors.len() > 1
                    || constructors.iter().any(|it| it.field("names").is_some());
                for constructor in constructors {
                    let constructor = constructor.field("constructor").unwrap_or(constructor);
                    self.names(constructor, Some(several));
                    self.fields(constructor);
                }
            }
            "pattern_synonym" => {
                for head in node.children().filter(|it| it.kind() == "equation") {
                    let Some(head) = head.field("synonym") else {
                        continue;
                    };
                    let found = patterns::Found::in_pattern(head);
                    found
                        .constructors
                        .iter()
                        .for_each(|name| self.define(name, Some(true)));
                    if head.kind() == "record" {
                        found
                            .binders
                            .names
                            .keys()
                            .for_each(|name| self.define(name, None));
                    }
                }
            }
            _ => {}
        }
    }

    /// Defines the names that a signature or a constructor declaration gives.
    fn names(&mut self, node: Node<'_>, fallible: Option<bool>) {
        for name in patterns::signed(node).chain(node.field("operator").map(Node::name)) {
            self.define(name, fallible);
        }
    }

    fn fields(&mut self, node: Node<'_>) {
        for child in node.children() {
            match child.kind() {
                "field_name" => self.define(child.text().trim_matches(['(', ')']), None),
                _ => self.fields(child),
            }
        }
    }
}

fn list(items: Node<'_>, hiding: bool) -> NameList {
    let mut list = NameList {
        hiding,
        ..NameList::default()
    };
    for item in items.children() {
        let roles = ["variable", "operator", "type", "module"];
        let head = roles.into_iter().find_map(|role| item.field(role));
        let name = patterns::unqualified(head.map_or("", Node::name)).1;
        let members = item.field("children");
        // A bare `C` imports a type, but hides a constructor too.
        let is_value = !patterns::is_constructor(name) || item.text().starts_with("pattern");
        if item.kind() == "module_export" {
            list.owners.push(item.text().to_owned());
        } else if is_value || hiding && members.is_none() {
            list.names.push(name.to_owned());
        }
        for member in members.into_iter().flat_map(Node::children) {
            match member.kind() {
                "all_names" => list.owners.push(name.to_owned()),
                _ => list.names.push(member.name().to_owned()),
            }
        }
    }
    list
}

/// Records a fact about `name`, or that it is unknown if another one was recorded.
fn agree<T: Copy + PartialEq>(facts: &mut HashMap<String, Option<T>>, name: &str, fact: Option<T>) {
    match facts.get_mut(name) {
        Some(known) if *known != fact => *known = None,
        Some(_) => {}
        None => _ = facts.insert(name.to_owned(), fact),
    }
}
