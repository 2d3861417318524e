//! Which definitions may not become more general, because of the monomorphism restriction.
//!
//! A binding without parameters and without a signature must have a type without class constraints.
//! If `f xs = xs == []` becomes `f xs = null xs`, then `g = map f` has one that no default resolves.
//! Only words are looked at, so a local variable counts as the top-level definition of its name.

use std::collections::HashMap;

use super::cst::Node;
use super::lexed::{Lexed, is_word};
use super::patterns;
use super::results::Flows;
use super::span::Span;

/// Which parameters of a top-level declaration may give their types to a restricted binding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exposure {
    /// Those of its lambdas and local functions.
    Inner,
    /// Its own too.
    All,
}

#[derive(Debug)]
struct Definition {
    names: Vec<String>,
    parameters: usize,
    span: Span,
}

/// The top-level clauses and bindings of a module.
#[derive(Debug, Default)]
pub struct Definitions(Vec<Definition>);

impl Definitions {
    /// Adds the declarations that are fields of `root`.
    pub fn add(&mut self, root: Node<'_>) {
        for node in root.fields("declarations").flat_map(Node::children) {
            let listed = node.field("patterns").map(|it| it.children().count());
            let is_prefix = node.field("name").is_some();
            let parameters = match node.kind() {
                "function" => listed.filter(|_| is_prefix).unwrap_or(usize::MAX),
                "bind" | "class" | "instance" => 0,
                _ => continue,
            };
            self.0.push(Definition {
                names: Vec::from_iter(patterns::defined_by(node).names.into_keys()),
                parameters,
                span: node.span(),
            });
        }
    }

    /// The exposed declarations, by their starts.
    pub fn exposed(
        &self,
        source: &Lexed<'_>,
        is_signed: impl Fn(&str) -> bool,
    ) -> HashMap<usize, Exposure> {
        if source.extensions.is_off("MonomorphismRestriction") {
            return HashMap::new();
        }
        // The type of `main` is given, as if by a signature.
        let inferred = |name: &&String| !is_signed(name) && *name != "main";
        let names = |index: usize| self.0[index].names.iter().filter(inferred).map(|it| &**it);
        let all = self.0.iter().enumerate();
        let parameters = all.flat_map(|(index, it)| names(index).map(|name| (name, it.parameters)));
        let parameters: HashMap<&str, usize> = parameters.collect();

        let is_restricted = |it: &Definition| {
            it.parameters == 0 && it.names.iter().any(|name| inferred(&name))
                || has_unused_binding(source, it.span)
        };
        let restricted = Vec::from_iter(self.0.iter().map(is_restricted));
        if !restricted.contains(&true) {
            return HashMap::new();
        }
        // The empty name stands for every restricted binding.
        let users = |index: usize| names(index).chain(restricted[index].then_some(""));
        let mut mentions = Flows::default();
        for (index, definition) in self.0.iter().enumerate() {
            let words = source.words(definition.span).map(|it| it.1);
            for word in words.filter(|word| parameters.contains_key(word)) {
                users(index).for_each(|user| mentions.add(user, word));
            }
        }
        let mut reached = mentions.clone().spread(str::is_empty);
        reached.insert(String::new());
        let is_reached = |index: &usize| users(*index).any(|user| reached.contains(user));

        let mut passed = Flows::default();
        for index in (0..self.0.len()).filter(is_reached) {
            let span = self.0[index].span;
            passed_on(source, span, &parameters).for_each(|name| passed.add("", name));
        }
        let mut open = passed.spread(str::is_empty);
        open.extend(mentions.spread(|name| open.contains(name)));
        let exposure = |index: usize| {
            let all = names(index).any(|name| open.contains(name));
            let exposure = if all { Exposure::All } else { Exposure::Inner };
            (self.0[index].span.start, exposure)
        };
        (0..self.0.len()).filter(is_reached).map(exposure).collect()
    }
}

/// Whether a local `name =` is all that the declaration says of a name. A binding that is used gets
/// its type from that use.
fn has_unused_binding(source: &Lexed<'_>, span: Span) -> bool {
    if !["let", "where"]
        .iter()
        .any(|it| source.slice(span).contains(it))
    {
        return false;
    }
    let (mut counts, mut bound) = (HashMap::<_, usize>::new(), Vec::new());
    let (mut recent, mut has_locals) = ([(span.start, ""); 2], false);
    for (at, word) in source.words(span) {
        let [(before, opener), (start, name)] = recent;
        let starts_item = matches!(opener, "let" | "where" | ";" | "{")
            || opener != "," && source.text[before..start].contains(source.line_end);
        has_locals |= matches!(word, "let" | "where");
        if word == "=" && has_locals && starts_item && name.starts_with(is_word) {
            bound.push(name);
        }
        recent = [recent[1], (at, word)];
    }
    if !bound.is_empty() {
        let words = source.words(span);
        words.for_each(|(_, word)| *counts.entry(word).or_default() += 1);
    }
    bound.iter().any(|name| counts[name] == 1)
}

/// The functions in `span` whose parameters may get no type there: each that lacks an argument, or
/// any if an argument could be the parameter of a lambda or a local function.
fn passed_on<'a>(
    source: &Lexed<'a>,
    span: Span,
    parameters: &HashMap<&str, usize>,
) -> impl Iterator<Item = &'a str> {
    let words = Vec::from_iter(source.words(span));
    let has_inner = words
        .iter()
        .any(|it| matches!(it.1, "\\" | "let" | "where"));
    let mut previous = ("", span.start);
    words.into_iter().filter_map(move |(at, word)| {
        let (before, end) = std::mem::replace(&mut previous, (word, at + word.len()));
        let wanted = *parameters.get(word)?;
        let follows_literal = source.first_token(Span::new(end, at)).is_some();
        let is_argument = follows_literal || is_atom(before) || matches!(before, ")" | "]" | "}");
        let rest = Span::new(at + word.len(), span.end);
        let is_call = !is_argument && has_arguments(source, rest, wanted);
        // The first word is the head of the clause itself.
        (at != span.start && (has_inner || !is_call)).then_some(word)
    })
}

fn is_atom(word: &str) -> bool {
    const KEYWORDS: [&str; 9] = [
        "case", "do", "else", "if", "in", "let", "of", "then", "where",
    ];
    word.starts_with(is_word) && !KEYWORDS.contains(&word)
}

/// Whether the first line of `span` starts with so many arguments.
fn has_arguments(source: &Lexed<'_>, span: Span, wanted: usize) -> bool {
    let (mut found, mut depth, mut from) = (0, 0_usize, span.start);
    for (at, word) in source.words(span).chain([(span.end, "")]) {
        if depth == 0 {
            let gap = &source.text[from..at];
            let line = gap.find(source.line_end).map_or(at, |end| from + end);
            found += usize::from(source.first_token(Span::new(from, line)).is_some());
            let starts_argument = line == at && (is_atom(word) || matches!(word, "(" | "["));
            found += usize::from(starts_argument);
            if found >= wanted || !starts_argument {
                break;
            }
        }
        match word {
            "(" | "[" => depth += 1,
            ")" | "]" => depth = depth.saturating_sub(1),
            _ => {}
        }
        from = at + word.len();
    }
    found >= wanted
}
