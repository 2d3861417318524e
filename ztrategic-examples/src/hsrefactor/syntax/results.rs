//! What a module's text says about the result types of its top-level definitions.

use std::collections::{HashMap, HashSet};

use super::cst::Node;
use super::lexed::Lexed;
use super::patterns;
use super::span::Span;

/// Stands for a string literal among names.
pub const STRING: &str = "\"";

/// Library values whose result has the type that the caller asks for.
const OVERLOADED: &str = "arbitrary asum decode empty fail fromString maxBound mconcat mempty \
    minBound msum mzero pure random randomIO read readEither readIO readLn readMaybe reads return \
    toEnum";

/// The library's overloaded values, with [`STRING`] if literals are among them.
pub fn overloaded(strings: bool) -> impl Iterator<Item = &'static str> {
    OVERLOADED.split(' ').chain(strings.then_some(STRING))
}

/// For each name, the names that may take their type from it.
#[derive(Clone, Debug, Default)]
pub struct Flows<'a>(HashMap<&'a str, Vec<&'a str>>);

impl<'a> Flows<'a> {
    pub fn add(&mut self, from: &'a str, to: &'a str) {
        self.0.entry(from).or_default().push(to);
    }

    /// The names that are reached from the `open` ones.
    pub fn spread(mut self, open: impl Fn(&str) -> bool) -> HashSet<String> {
        let mut pending: Vec<_> = self.0.keys().copied().filter(|it| open(it)).collect();
        let mut reached = HashSet::new();
        while let Some(name) = pending.pop() {
            for next in self.0.remove(name).unwrap_or_default() {
                reached.insert(next.to_owned());
                pending.push(next);
            }
        }
        reached
    }
}

/// The signatures and definitions of a module.
#[derive(Debug, Default)]
pub struct Results {
    /// For each name with a signature, whether that [`is_open`].
    signed: HashMap<String, bool>,
    definitions: Vec<(String, Span)>,
}

impl Results {
    /// Adds the declarations that are fields of `node`.
    pub fn add(&mut self, source: &Lexed<'_>, node: Node<'_>) {
        for declaration in node.fields("declarations").flat_map(Node::children) {
            match declaration.kind() {
                "class" => self.add(source, declaration),
                "signature" => {
                    let open = is_open(source, declaration);
                    for name in patterns::signed(declaration) {
                        *self.signed.entry(name.to_owned()).or_default() |= open;
                    }
                }
                _ => {
                    let names = patterns::defined_by(declaration).names.into_keys();
                    let inferred = names.filter(|name| !self.signed.contains_key(name));
                    self.definitions
                        .extend(inferred.map(|name| (name, declaration.span())));
                }
            }
        }
    }

    pub fn is_signed(&self, name: &str) -> bool {
        self.signed.contains_key(name)
    }

    /// The names whose result type may be left to the caller: their signature says so, or they have
    /// none and mention such a name. Their bodies need not have been lowered.
    pub fn open(&self, source: &Lexed<'_>) -> HashSet<String> {
        let mut flows = Flows::default();
        for (name, span) in &self.definitions {
            if !self.signed.contains_key(name) {
                let words = source.words(*span).map(|it| it.1);
                let string = source.slice(*span).contains('"').then_some(STRING);
                words.chain(string).for_each(|word| flows.add(word, name));
            }
        }
        let declared = || self.signed.iter().filter(|it| *it.1).map(|it| &**it.0);
        let mut seeds: HashSet<&str> = declared().collect();
        for name in overloaded(source.extensions.has("OverloadedStrings")) {
            seeds.extend((!self.signed.contains_key(name)).then_some(name));
        }
        let mut open = flows.spread(|name| seeds.contains(name));
        open.extend(declared().map(str::to_owned));
        open
    }
}

/// Whether a signature's result, in `IO` or not, starts with a type variable that no parameter
/// mentions: `Read a => String -> IO a`, `MonadPlus m => m Int`.
pub fn is_open(source: &Lexed<'_>, signature: Node<'_>) -> bool {
    let ty = signature.field("type").map_or(Span::default(), Node::span);
    let (mut words, mut result, mut depth) = (Vec::new(), 0, 0);
    for (_, word) in source.words(ty) {
        words.push(word);
        match word {
            "(" | "[" => depth += 1,
            ")" | "]" => depth -= 1,
            "=>" | "⇒" | "." if depth == 0 => (words, result) = (Vec::new(), 0),
            "->" | "→" if depth == 0 => result = words.len(),
            _ => {}
        }
    }
    let (parameters, result) = words.split_at(result);
    let head = result.iter().find(|word| !matches!(**word, "(" | "IO"));
    head.is_some_and(|head| head.starts_with(char::is_lowercase) && !parameters.contains(head))
}
