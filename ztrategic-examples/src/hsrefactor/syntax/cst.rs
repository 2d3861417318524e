//! Runs tree-sitter on one declaration, and copies its tree out with offsets into the source.

use std::ops::ControlFlow;
use std::sync::LazyLock;

use tree_sitter::{Language, ParseOptions, ParseState};

use super::lexed::{Class, Lexed};
use super::span::{Span, Unreadable};
use super::view::View;

/// How deep brackets, layout blocks, guards and `if`s may nest. The grammar's scanner has room for
/// about 120, and loses track of layout beyond that.
pub const MAX_NESTING: usize = 100;

/// How deep a tree may be. Each operator of a chain and each statement of a block is a level.
pub const MAX_DEPTH: usize = 10_000;

struct Grammar {
    language: Language,
    kinds: Vec<Kind>,
    fields: Vec<String>,
}

struct Kind {
    name: String,
    named: bool,
    /// Whether it counts towards [`MAX_NESTING`].
    nests: bool,
}

static GRAMMAR: LazyLock<Grammar> = LazyLock::new(|| {
    const NESTING: &str = "parens tuple list list_comprehension arithmetic_sequence left_section \
        right_section record do alternatives local_binds conditional multi_way_if guards";
    let language = Language::new(tree_sitter_haskell::LANGUAGE);
    let kinds = (0..=u16::MAX).take(language.node_kind_count()).map(|id| {
        let name = language.node_kind_for_id(id).unwrap_or_default().to_owned();
        let named = language.node_kind_is_named(id);
        let nests = named && NESTING.split_whitespace().any(|kind| kind == name);
        Kind { name, named, nests }
    });
    let fields = (0..=u16::MAX).take(language.field_count() + 1);
    let fields = fields.map(|id| {
        language
            .field_name_for_id(id)
            .unwrap_or_default()
            .to_owned()
    });
    Grammar {
        kinds: kinds.collect(),
        fields: fields.collect(),
        language,
    }
});

#[derive(Debug)]
struct Entry {
    kind: u16,
    field: u16,
    span: Span,
    /// The index of the first entry that is not below this one.
    end: usize,
}

/// A concrete syntax tree without errors, in preorder.
#[derive(Debug)]
pub struct Cst<'a> {
    source: &'a Lexed<'a>,
    entries: Vec<Entry>,
}

/// A node of a [`Cst`].
#[derive(Clone, Copy, Debug)]
pub struct Node<'a> {
    tree: &'a Cst<'a>,
    index: usize,
}

impl Cst<'_> {
    pub fn root(&self) -> Node<'_> {
        Node {
            tree: self,
            index: 0,
        }
    }
}

impl<'a> Node<'a> {
    fn entry(self) -> &'a Entry {
        &self.tree.entries[self.index]
    }

    pub fn kind(self) -> &'static str {
        // These are in disguise.
        match &*GRAMMAR.kinds[usize::from(self.entry().kind)].name {
            "lambda" if self.text().starts_with("{-#") => "expression_pragma",
            "signature" if self.field("name").is_some() => match self.words().next() {
                Some("{") => "pragma",
                Some("infix" | "infixl" | "infixr") => "fixity",
                _ => "signature",
            },
            kind => kind,
        }
    }

    /// The name of the field that holds this node, or nothing.
    pub fn role(self) -> &'static str {
        &GRAMMAR.fields[usize::from(self.entry().field)]
    }

    pub fn span(self) -> Span {
        self.entry().span
    }

    pub fn text(self) -> &'a str {
        self.tree.source.slice(self.span())
    }

    pub fn words(self) -> impl Iterator<Item = &'a str> {
        self.tree.source.words(self.span()).map(|(_, word)| word)
    }

    /// The children, keywords and punctuation included.
    pub fn tokens_and_children(self) -> impl Iterator<Item = Self> {
        let below = move |index| (index < self.entry().end).then_some(Self { index, ..self });
        std::iter::successors(below(self.index + 1), move |child| below(child.entry().end))
    }

    pub fn children(self) -> impl Iterator<Item = Self> {
        let named = |child: &Self| GRAMMAR.kinds[usize::from(child.entry().kind)].named;
        self.tokens_and_children().filter(named)
    }

    pub fn fields(self, role: &str) -> impl Iterator<Item = Self> {
        self.children().filter(move |child| child.role() == role)
    }

    pub fn field(self, role: &str) -> Option<Self> {
        self.fields(role).next()
    }

    /// Whether one of the children is this keyword or punctuation.
    pub fn has_token(self, token: &str) -> bool {
        self.tokens_and_children()
            .any(|child| child.kind() == token)
    }

    /// The name that the node is, without parentheses or backticks.
    pub fn name(self) -> &'a str {
        match self.kind() {
            "prefix_id" | "infix_id" => self.children().next().unwrap_or(self).text(),
            _ => self.text(),
        }
    }
}

/// How much of a tree is needed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Detail {
    Whole,
    /// Enough to tell what is defined: no right-hand sides, local definitions or signatures' types.
    Heads,
}

/// A Haskell parser.
pub struct Parser(tree_sitter::Parser);

impl Parser {
    pub fn new() -> Self {
        let mut parser = tree_sitter::Parser::new();
        let accepted = parser.set_language(&GRAMMAR.language);
        accepted.expect("the grammar is built for this version of tree-sitter");
        Self(parser)
    }

    /// Parses `span`, which holds whole declarations and starts with a token.
    pub fn parse<'a>(
        &mut self,
        source: &'a Lexed<'a>,
        span: Span,
        detail: Detail,
    ) -> Result<Cst<'a>, Unreadable> {
        check_brackets(source, span)?;
        let view = View::new(source, span);
        let bytes = view.text.as_bytes();
        // Error recovery is slow and its result is not used, so a long one is cut short.
        let (mut first_error, mut patience) = (None, 50_u32);
        let mut progress = |state: &ParseState| {
            if state.has_error() {
                first_error.get_or_insert(state.current_byte_offset());
                patience = patience.saturating_sub(1);
            }
            match patience {
                0 => ControlFlow::Break(()),
                _ => ControlFlow::Continue(()),
            }
        };
        let options = ParseOptions::new().progress_callback(&mut progress);
        let mut read = |at: usize, _| bytes.get(at..).unwrap_or_default();
        let error = match self.0.parse_with_options(&mut read, None, Some(options)) {
            Some(tree) if !tree.root_node().has_error() => {
                return copy(&tree, &view, source, detail);
            }
            Some(tree) => error_offset(tree.root_node()),
            None => {
                self.0.reset();
                first_error.unwrap_or(0)
            }
        };
        Err(Unreadable::new(view.offset(error), "syntax error"))
    }
}

fn too_nested(offset: usize) -> Unreadable {
    let cause = format!("brackets and blocks are nested more than {MAX_NESTING} deep");
    Unreadable::new(offset, cause)
}

pub fn too_deep(offset: usize) -> Unreadable {
    Unreadable::new(
        offset,
        format!("the syntax tree is more than {MAX_DEPTH} deep"),
    )
}

/// Finds the commonest mistakes at their true place, which the parser's recovery does not.
fn check_brackets(source: &Lexed<'_>, span: Span) -> Result<(), Unreadable> {
    let mut open = Vec::new();
    for at in span.range().filter(|&at| source.classes[at] == Class::Code) {
        match source.text.as_bytes()[at] {
            b'(' | b'[' | b'{' if open.len() == MAX_NESTING => return Err(too_nested(at)),
            byte @ (b'(' | b'[' | b'{') => open.push((at, char::from(byte))),
            byte @ (b')' | b']' | b'}') => match (open.pop(), char::from(byte)) {
                (Some((_, '(')), ')') | (Some((_, '[')), ']') | (Some((_, '{')), '}') => {}
                (_, c) => return Err(Unreadable::new(at, format!("this `{c}` matches nothing"))),
            },
            _ => {}
        }
    }
    match open.pop() {
        Some((at, c)) => Err(Unreadable::new(at, format!("this `{c}` is never closed"))),
        None => Ok(()),
    }
}

/// Where the first, innermost error starts.
fn error_offset(root: tree_sitter::Node<'_>) -> usize {
    let mut cursor = root.walk();
    loop {
        let node = cursor.node();
        let mut found = cursor.goto_first_child();
        while found && !cursor.node().has_error() {
            found = cursor.goto_next_sibling();
        }
        if !found {
            return node.start_byte();
        }
    }
}

/// Whether the grammar and the lexer disagree on a token. Parsing the new text would repeat such a
/// mistake, and not reveal it.
fn is_misread(kind: &str, classes: &[Class]) -> bool {
    match kind {
        "char" | "string" | "quasiquote" => classes.contains(&Class::Code),
        "comment" | "haddock" | "pragma" | "cpp" => true,
        _ => false,
    }
}

fn copy<'a>(
    tree: &tree_sitter::Tree,
    view: &View,
    source: &'a Lexed<'a>,
    detail: Detail,
) -> Result<Cst<'a>, Unreadable> {
    let text = source.text;
    let mut entries = Vec::with_capacity(tree.root_node().descendant_count());
    let mut cursor = tree.walk();
    // The ancestors' entries, each with its nesting.
    let mut open: Vec<(usize, usize)> = Vec::new();
    loop {
        let node = cursor.node();
        let span = view.span(text, node.start_byte(), node.end_byte());
        if let Some(span) = span.or_else(|| entries.is_empty().then(Span::default)) {
            let (kind, index) = (node.kind_id(), entries.len());
            let nests = GRAMMAR.kinds[usize::from(kind)].nests;
            let nesting = open.last().map_or(0, |it| it.1) + usize::from(nests);
            if nesting > MAX_NESTING {
                return Err(too_nested(span.start));
            } else if open.len() > MAX_DEPTH {
                return Err(too_deep(span.start));
            } else if is_misread(
                &GRAMMAR.kinds[usize::from(kind)].name,
                &source.classes[span.range()],
            ) {
                return Err(Unreadable::new(
                    span.start,
                    "the grammar misreads this token",
                ));
            }
            let (field, end) = (cursor.field_id().map_or(0, Into::into), index + 1);
            entries.push(Entry {
                kind,
                field,
                span,
                end,
            });
            let is_body = || {
                let parent = open.last().map(|&(parent, _)| entries[parent].kind);
                match &*GRAMMAR.fields[usize::from(field)] {
                    "type" => {
                        parent.is_some_and(|it| GRAMMAR.kinds[usize::from(it)].name == "signature")
                    }
                    role => matches!(role, "match" | "binds"),
                }
            };
            if (detail == Detail::Whole || !is_body()) && cursor.goto_first_child() {
                open.push((index, nesting));
                continue;
            }
        }
        while !cursor.goto_next_sibling() {
            let Some((parent, _)) = open.pop() else {
                return Ok(Cst { source, entries });
            };
            entries[parent].end = entries.len();
            cursor.goto_parent();
        }
    }
}
