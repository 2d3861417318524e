//! From the concrete syntax of a declaration to its typed tree.

use std::collections::HashSet;

use super::ast::{At, Binders, Decls, Exp, Form, Link, Pat, Shape, Stmts, Test};
use super::cst::{MAX_DEPTH, Node, too_deep};
use super::lexed::Lexed;
use super::patterns::{self, Found, is_constructor};
use super::results;
use super::span::{Span, Unreadable};
use crate::cli::deeper;

/// A block that is delimited by indentation.
#[derive(Clone, Copy, Debug)]
pub struct Block {
    /// From its first token to its last.
    pub items: Span,
    /// The construct that it belongs to.
    pub owner: Span,
}

/// Some top-level declarations.
#[derive(Clone, Debug)]
pub struct Lowered {
    pub tree: Exp,
    pub blocks: Vec<Block>,
}

pub fn lower(source: &Lexed<'_>, root: Node<'_>) -> Result<Lowered, Unreadable> {
    let mut lowering = Lowering {
        source,
        blocks: Vec::new(),
        statements: 0,
        refusal: None,
    };
    let declarations = root.fields("declarations").flat_map(Node::children);
    let parts = declarations.map(|it| lowering.declaration(it)).collect();
    let tree = lowering.other(root, Shape::Atom, Binders::default(), parts);
    let blocks = lowering.blocks;
    lowering.refusal.map_or(Ok(Lowered { tree, blocks }), Err)
}

struct Lowering<'a> {
    source: &'a Lexed<'a>,
    blocks: Vec<Block>,
    /// The statements of the enclosing `do` blocks, each of which is a level of the tree.
    statements: usize,
    refusal: Option<Unreadable>,
}

impl Lowering<'_> {
    fn declaration(&mut self, node: Node<'_>) -> Exp {
        match node.kind() {
            "function" | "bind" | "constructor_synonym" => self.clause(node),
            "top_splice" => self.generic(node, Shape::Atom),
            "class" | "instance" => {
                let body = node.field("declarations");
                let mut binders = Binders::default();
                // Introducing `null` in an instance that defines it could make it call itself.
                if body.is_some_and(|body| patterns::group(body).names.contains_key("null")) {
                    binders.names.insert("null".to_owned(), None);
                }
                let parts = self.declarations(body);
                self.other(node, Shape::Atom, binders, parts)
            }
            "pattern_synonym" => {
                let builders = node.children().find_map(|it| it.field("constructors"));
                let parts = self.declarations(builders);
                self.other(node, Shape::Atom, Binders::default(), parts)
            }
            _ => self.opaque(node),
        }
    }

    fn declarations(&mut self, group: Option<Node<'_>>) -> Vec<Exp> {
        let Some(group) = group else {
            return Vec::new();
        };
        self.block(group, group.children());
        let fixes = |it: &Node<'_>| it.kind() == "signature" && !results::is_open(self.source, *it);
        let fixed: HashSet<_> = group
            .children()
            .filter(fixes)
            .flat_map(patterns::signed)
            .collect();
        let lower = |node| {
            let mut declaration = self.declaration(node);
            if let Exp::Other(form, ..) = &mut declaration {
                let names = patterns::defined_by(node).names.into_keys();
                form.inferred = names.filter(|name| !fixed.contains(&**name)).collect();
            }
            declaration
        };
        group.children().map(lower).collect()
    }

    /// A clause, a binding or an alternative, with its guards and its `where`.
    fn clause(&mut self, node: Node<'_>) -> Exp {
        let head = Found::in_head(node);
        let mut parts = self.all(head.views.iter().copied());
        // What a pattern binding binds belongs to its group.
        let mut binders = match node.kind() {
            "bind" => Binders::default(),
            _ => head.binders,
        };
        let parameters = binders.names.keys().filter(|_| node.kind() == "function");
        let parameters = parameters.cloned().collect();
        let locals = node.field("binds");
        binders.shadow(locals.map(patterns::group).unwrap_or_default());
        if !parts.is_empty() {
            binders.blur();
        }
        parts.extend(self.all(node.fields("match")));
        parts.extend(self.declarations(locals));
        let mut clause = self.other(node, Shape::Atom, binders, parts);
        if let Exp::Other(form, ..) = &mut clause {
            form.parameters = parameters;
        }
        clause
    }

    fn all<'n>(&mut self, nodes: impl Iterator<Item = Node<'n>>) -> Vec<Exp> {
        nodes.map(|node| self.exp(node)).collect()
    }

    fn exp(&mut self, node: Node<'_>) -> Exp {
        deeper(|| self.typed(node)).unwrap_or_else(|| match node.kind() {
            "alternative" => self.clause(node),
            "signature" => self.generic(node, Shape::Typed),
            "do" | "lambda_case" | "lambda_cases" | "multi_way_if" | "lambda" | "let_in" => {
                self.generic(node, Shape::Compound)
            }
            "tuple"
            | "unboxed_tuple"
            | "unboxed_sum"
            | "arithmetic_sequence"
            | "record"
            | "projection"
            | "list_comprehension"
            | "match"
            | "splice" => self.generic(node, Shape::Atom),
            // Quotations among them: to rewrite inside one would change its value.
            _ => self.opaque(node),
        })
    }

    /// The constructs that have a variant of their own. Nothing is lowered before it is known
    /// that the node has every part.
    fn typed(&mut self, node: Node<'_>) -> Option<Exp> {
        let at = At::new(node.span());
        Some(match node.kind() {
            "parens" => {
                let mut inner = self.exp(node.field("expression")?);
                inner.at_mut().outer = node.span();
                inner
            }
            "exp" | "boolean" => self.exp(node.children().next()?),
            "variable" | "constructor" if is_constructor(node.text()) => {
                Exp::Con(node.text().into(), at)
            }
            "variable" | "constructor" => Exp::Var(node.text().into(), at),
            "literal" if is_negative(node) => Exp::Chain(negative(node).into(), at),
            "literal" => Exp::Lit(node.text().into(), at),
            "list" => Exp::List(self.all(node.children()), at),
            "apply" => {
                let [function, argument] = self.fields(node, ["function", "argument"])?;
                // The grammar accepts a statement that is indented too little, as an argument.
                let is_bare_block = matches!(&*function, Exp::Do(_, at) if !at.has_parentheses());
                if is_bare_block && !self.source.extensions.has("BlockArguments") {
                    let cause = "this is not aligned with the `do` block before it";
                    self.refusal
                        .get_or_insert(Unreadable::new(argument.at().outer.start, cause));
                }
                Exp::App(function, argument, at)
            }
            "infix" | "negation" | "left_section" | "right_section" => {
                let mut links = Vec::new();
                self.links(node, &mut links);
                Exp::Chain(links, at)
            }
            "conditional" => {
                let [condition, yes, no] = self.fields(node, ["if", "then", "else"])?;
                Exp::If(condition, yes, no, at)
            }
            "lambda" => {
                let (patterns, body) = (node.field("patterns")?, node.field("expression")?);
                let patterns = patterns.children().map(|it| self.pattern(it)).collect();
                Exp::Lambda(patterns, Box::new(self.exp(body)), at)
            }
            "expression_pragma" => {
                let body = self.exp(node.field("expression")?);
                let pragma = Span::new(at.inner.start, body.at().outer.start);
                Exp::Pragma(self.tokens(pragma, &[]), Box::new(body), at)
            }
            "let_in" => {
                let body = node.field("expression")?;
                Exp::Let(self.locals(node), Box::new(self.exp(body)), at)
            }
            "case" => {
                let subject = Box::new(self.exp(node.children().next()?));
                let alternatives = node.field("alternatives");
                alternatives.inspect(|&it| self.block(it, it.children()));
                Exp::Case(
                    subject,
                    self.all(alternatives.into_iter().flat_map(Node::children)),
                    at,
                )
            }
            "alternative" => {
                let (pattern, rest) = (node.field("pattern")?, node.field("match")?);
                let body = rest.field("expression")?;
                if rest.field("guards").is_some() || node.has_token("where") {
                    return None;
                }
                Exp::Alt(self.pattern(pattern), Box::new(self.exp(body)), at)
            }
            "do" if node.has_token("do") => Exp::Do(Box::new(self.statements(node)?), at),
            _ => return None,
        })
    }

    fn fields<const N: usize>(
        &mut self,
        node: Node<'_>,
        roles: [&str; N],
    ) -> Option<[Box<Exp>; N]> {
        let found = roles.map(|role| node.field(role));
        let complete = found.iter().all(Option::is_some);
        complete.then(|| found.map(|child| Box::new(self.exp(child.unwrap_or(node)))))
    }

    /// Flattens operators, which the grammar nests without regard to their fixities.
    fn links(&mut self, node: Node<'_>, links: &mut Vec<Link>) {
        if node.kind() == "negation" {
            links.push(Link::Minus(At::new(node.span())));
        }
        for child in node.children() {
            match (child.role(), child.kind()) {
                ("operator" | "", _) => {
                    links.push(Link::Operator(child.name().into(), At::new(child.span())));
                }
                (_, "infix" | "negation") => deeper(|| self.links(child, links)),
                _ if is_negative(child) => links.extend(negative(child)),
                _ => links.push(Link::Operand(self.exp(child))),
            }
        }
    }

    /// The statements of a plain `do` block that ends in an expression.
    fn statements(&mut self, node: Node<'_>) -> Option<Stmts> {
        let all: Vec<_> = node.fields("statement").collect();
        let (&last, before) = all.split_last()?;
        let is_plain = |it: &Node<'_>| match it.kind() {
            "bind" => it.field("pattern").and(it.field("expression")).is_some(),
            kind => kind != "rec",
        };
        if last.kind() != "exp" || !before.iter().all(is_plain) {
            return None;
        }
        if self.statements + all.len() > MAX_DEPTH {
            self.refusal.get_or_insert(too_deep(node.span().start));
            return None;
        }
        self.block(node, all.iter().copied());
        self.statements += all.len();
        let mut stmts = Stmts::Last(self.exp(last));
        for &statement in before.iter().rev() {
            let at = At::new(Span::new(statement.span().start, last.span().end));
            let rest = Box::new(stmts);
            stmts = match statement
                .field("pattern")
                .zip(statement.field("expression"))
            {
                Some((pattern, action)) => {
                    Stmts::Bind(self.pattern(pattern), self.exp(action), rest, at)
                }
                None if statement.kind() == "let" => Stmts::Local(self.locals(statement), rest, at),
                None => Stmts::Then(self.exp(statement), rest, at),
            };
        }
        self.statements -= all.len();
        Some(stmts)
    }

    fn locals(&mut self, node: Node<'_>) -> Decls {
        let group = node.field("binds");
        let binders = group.map(patterns::group).unwrap_or_default();
        Decls(binders, self.declarations(group), At::new(node.span()))
    }

    fn pattern(&mut self, outer: Node<'_>) -> Pat {
        let mut node = outer;
        while node.kind() == "parens"
            && let Some(inner) = node
                .field("pattern")
                .filter(|it| it.kind() != "view_pattern")
        {
            node = inner;
        }
        let mut found = Found::in_pattern(node);
        let views = self.all(found.views.iter().copied());
        if !views.is_empty() {
            found.binders.blur();
        }
        let test = Test {
            tokens: self.tokens(node.span(), &views),
            refutable: found.refutable,
            constructors: found.constructors,
            shape: match node.kind() {
                "signature" => Shape::Typed,
                "apply" | "infix" | "negation" => Shape::Compound,
                _ if is_negative(node) => Shape::Compound,
                _ => Shape::Atom,
            },
        };
        let mut at = At::new(node.span());
        at.outer = outer.span();
        Pat(found.binders, test, views, at)
    }

    /// A construct whose guards, qualifiers or statements bind names over some of its parts. They
    /// are taken to cover all of it, which can only keep a rule from firing.
    fn generic(&mut self, node: Node<'_>, shape: Shape) -> Exp {
        let (mut binders, mut parts) = (Binders::default(), Vec::new());
        deeper(|| self.gather(node, &mut binders, &mut parts));
        binders.blur();
        self.other(node, shape, binders, parts)
    }

    fn gather(&mut self, node: Node<'_>, binders: &mut Binders, parts: &mut Vec<Exp>) {
        match node.kind() {
            "do" | "rec" => self.block(node, node.fields("statement")),
            "alternatives" | "multi_way_if" => self.block(node, node.children()),
            _ => {}
        }
        for child in node.children() {
            match (child.role(), child.kind()) {
                ("type", _) | (_, "do_module" | "field_name") => {}
                ("pattern" | "patterns", _) => {
                    let found = Found::in_pattern(child);
                    binders.shadow(found.binders);
                    parts.extend(self.all(found.views.into_iter()));
                }
                (_, "local_binds") => {
                    binders.shadow(patterns::group(child));
                    parts.extend(self.declarations(Some(child)));
                }
                (
                    _,
                    "guards" | "pattern_guard" | "qualifiers" | "generator" | "let" | "bind"
                    | "rec" | "transform" | "group" | "field_update" | "alternatives",
                ) => self.gather(child, binders, parts),
                _ => parts.push(self.exp(child)),
            }
        }
    }

    fn opaque(&self, node: Node<'_>) -> Exp {
        self.other(node, Shape::Atom, Binders::default(), Vec::new())
    }

    fn other(&self, node: Node<'_>, shape: Shape, binders: Binders, parts: Vec<Exp>) -> Exp {
        let form = Form {
            kind: node.kind(),
            tokens: self.tokens(node.span(), &parts),
            shape,
            inferred: Vec::new(),
            parameters: Vec::new(),
        };
        Exp::Other(form, binders, parts, At::new(node.span()))
    }

    /// The tokens of `span` run together, with a space for each of the `parts`.
    fn tokens(&self, span: Span, parts: &[Exp]) -> String {
        let mut tokens = String::new();
        let mut from = span.start;
        let holes = parts.iter().map(|part| part.at().outer);
        for hole in holes.chain([Span::new(span.end, span.end)]) {
            let chars = self.source.text[from..hole.start].char_indices();
            let code = chars
                .filter(|(at, c)| self.source.classes[from + at].is_token() && !c.is_whitespace());
            tokens.extend(code.map(|(_, c)| c));
            tokens.push(' ');
            from = hole.end;
        }
        tokens.pop();
        tokens
    }

    fn block<'n>(&mut self, owner: Node<'_>, mut items: impl Iterator<Item = Node<'n>>) {
        if let Some(first) = items.next().filter(|_| !owner.has_token("{")) {
            let owner = owner.span();
            let items = Span::new(first.span().start, owner.end);
            self.blocks.push(Block { items, owner });
        }
    }
}

/// Whether the parser took a minus and a number for one literal, as their disguise made it.
fn is_negative(node: Node<'_>) -> bool {
    node.kind() == "literal" && node.text().starts_with('-')
}

fn negative(literal: Node<'_>) -> [Link; 2] {
    let (whole, digits) = (literal.span(), literal.text()[1..].trim_start());
    let at = At::new(Span::new(whole.end - digits.len(), whole.end));
    let number = Exp::Lit(digits.into(), at);
    [Link::Minus(At::new(whole)), Link::Operand(number)]
}
