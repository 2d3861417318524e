//! What patterns and declaration groups bind.

use super::ast::{Binders, Fixity};
use super::cst::Node;
use crate::cli::deeper;

/// What has been found in some patterns.
#[derive(Debug, Default)]
pub struct Found<'a> {
    pub binders: Binders,
    pub refutable: bool,
    pub constructors: Vec<String>,
    /// The expressions of view patterns.
    pub views: Vec<Node<'a>>,
    /// The function that the head of a clause defines.
    pub defined: Option<&'a str>,
}

impl<'a> Found<'a> {
    pub fn in_pattern(node: Node<'a>) -> Self {
        let mut found = Self::default();
        found.pattern(node, false);
        found
    }

    /// Reads everything left of the `=` or the guards.
    pub fn in_head(clause: Node<'a>) -> Self {
        let mut found = Self::default();
        found.head(clause);
        found
    }

    fn head(&mut self, clause: Node<'a>) {
        for child in clause.children() {
            match child.role() {
                "name" if child.text() == "_" => {}
                "name" => self.defined = Some(child.name()),
                "parens" => self.head(child),
                "match" | "binds" | "implicit" | "expression" => {}
                _ => self.pattern(child, false),
            }
        }
    }

    fn pattern(&mut self, node: Node<'a>, lazy: bool) {
        match node.kind() {
            _ if node.role() == "type" => {}
            "explicit_type" | "type_binder" | "type_application" => {}
            _ if node.role() == "expression" => self.views.push(node),
            "variable"
            | "constructor"
            | "qualified"
            | "prefix_id"
            | "infix_id"
            | "operator"
            | "constructor_operator" => match node.name() {
                "_" => {}
                // That of an n+k pattern.
                "+" if node.kind() == "constructor_operator" => self.refutable |= !lazy,
                name if is_constructor(name) => {
                    self.constructors.extend((!lazy).then(|| name.to_owned()));
                }
                name if node.role() == "operator" => self.defined = Some(name),
                name => self.binders.bind(name),
            },
            "record" if node.fields("field").any(|field| field.text() == "..") => {
                let constructor = node.field("constructor").map_or("", Node::name);
                self.binders.wildcards.push(constructor.to_owned());
                self.below(node, lazy);
            }
            "field_pattern" => match (node.field("pattern"), node.field("field")) {
                (Some(pattern), _) => self.pattern(pattern, lazy),
                (None, Some(pun)) => self.binders.bind(unqualified(pun.text()).1),
                (None, None) => {}
            },
            "splice" | "quasiquote" => {
                self.binders.wildcards.push(String::new());
                self.constructors.push(node.text().to_owned());
            }
            "literal" | "negation" | "list" | "unboxed_sum" => {
                self.refutable |= !lazy;
                self.below(node, lazy);
            }
            kind => self.below(node, lazy || kind == "irrefutable"),
        }
    }

    fn below(&mut self, node: Node<'a>, lazy: bool) {
        deeper(|| node.children().for_each(|child| self.pattern(child, lazy)));
    }
}

/// The qualifier of a name, which may be empty, and the rest.
pub fn unqualified(name: &str) -> (&str, &str) {
    let mut rest = name;
    while rest.starts_with(char::is_uppercase)
        && let Some((_, after)) = rest.split_once('.')
    {
        rest = after;
    }
    (&name[..(name.len() - rest.len()).saturating_sub(1)], rest)
}

pub fn is_constructor(name: &str) -> bool {
    unqualified(name)
        .1
        .starts_with(|c: char| c == ':' || c.is_uppercase())
}

/// The names that a function clause or a pattern binding defines.
pub fn defined_by(declaration: Node<'_>) -> Binders {
    let (mut binders, defined) = match declaration.kind() {
        "function" => (Binders::default(), Found::in_head(declaration).defined),
        "bind" => {
            let found = Found::in_head(declaration);
            (found.binders, found.defined)
        }
        _ => return Binders::default(),
    };
    defined.into_iter().for_each(|name| binders.bind(name));
    binders
}

/// The names that a signature is for.
pub fn signed(signature: Node<'_>) -> impl Iterator<Item = &str> {
    let listed = signature.fields("names").flat_map(Node::children);
    listed.chain(signature.field("name")).map(Node::name)
}

/// The operators of a fixity declaration, each with that fixity.
pub fn fixities(declaration: Node<'_>) -> impl Iterator<Item = (&str, Option<Fixity>)> {
    let mut words = declaration.words().peekable();
    let keyword = words.next().unwrap_or_default();
    let precedence = words.next_if(|word| word.starts_with(char::is_numeric));
    let fixity = Fixity::declared(keyword, precedence.unwrap_or("9"));
    let operators = words.filter(|word| !matches!(*word, "," | "`"));
    operators.map(move |operator| (operator, fixity))
}

/// The names that the declarations of a `let` or `where` define.
pub fn group(declarations: Node<'_>) -> Binders {
    let mut binders = Binders::default();
    for declaration in declarations.children() {
        binders.shadow(defined_by(declaration));
    }
    for declaration in declarations.children().filter(|it| it.kind() == "fixity") {
        let declared = fixities(declaration).map(|(name, fixity)| (name.to_owned(), fixity));
        binders.names.extend(declared);
    }
    binders
}
