//! The typed tree that the rules rewrite.
//!
//! Parentheses are not nodes: each node's [`At`] remembers its own, and the printer decides where
//! they are needed. Trees are equal when they are the same program, however it is laid out.

use std::collections::BTreeMap;

use ztrategic::prelude::*;

use super::span::Span;

/// An expression, or a construct that holds expressions.
#[derive(Clone, Debug, PartialEq, Zippable, Attributable)]
#[attributable(grammar(Link, Stmts, Pat, Decls))]
pub enum Exp {
    Var(String, #[zippable(skip)] At),
    Con(String, #[zippable(skip)] At),
    Lit(String, #[zippable(skip)] At),
    List(Vec<Exp>, #[zippable(skip)] At),
    App(Box<Exp>, Box<Exp>, #[zippable(skip)] At),
    /// An operator with its true operands.
    Infix(Box<Exp>, String, Box<Exp>, #[zippable(skip)] At),
    Neg(Box<Exp>, #[zippable(skip)] At),
    /// Operands and operators that have not been grouped, or cannot be. A section is a chain that
    /// lacks its first or last operand.
    Chain(Vec<Link>, #[zippable(skip)] At),
    If(Box<Exp>, Box<Exp>, Box<Exp>, #[zippable(skip)] At),
    Lambda(Vec<Pat>, Box<Exp>, #[zippable(skip)] At),
    /// A pragma such as `SCC`, by its tokens, and what it annotates.
    Pragma(String, Box<Exp>, #[zippable(skip)] At),
    Let(Decls, Box<Exp>, #[zippable(skip)] At),
    Case(Box<Exp>, Vec<Exp>, #[zippable(skip)] At),
    /// An alternative without guards or `where`.
    Alt(Pat, Box<Exp>, #[zippable(skip)] At),
    Do(Box<Stmts>, #[zippable(skip)] At),
    /// Anything else, with the names that it binds over its parts.
    Other(Form, Binders, Vec<Exp>, #[zippable(skip)] At),
}

/// An element of an [`Exp::Chain`].
#[derive(Clone, Debug, PartialEq, Zippable, Attributable)]
pub enum Link {
    Operand(Exp),
    Operator(String, #[zippable(skip)] At),
    /// A prefix minus.
    Minus(#[zippable(skip)] At),
}

/// The statements of a `do` block. Each [`At`] runs to the end of the last one.
#[derive(Clone, Debug, PartialEq, Zippable, Attributable)]
pub enum Stmts {
    Last(Exp),
    Then(Exp, Box<Stmts>, #[zippable(skip)] At),
    Bind(Pat, Exp, Box<Stmts>, #[zippable(skip)] At),
    Local(Decls, Box<Stmts>, #[zippable(skip)] At),
}

/// A pattern: what it binds, what it tests, and the expressions of its view patterns.
#[derive(Clone, Debug, PartialEq, Zippable, Attributable)]
pub struct Pat(
    pub Binders,
    pub Test,
    pub Vec<Exp>,
    #[zippable(skip)] pub At,
);

/// The declarations of a `let`. Its [`At`] includes the keyword.
#[derive(Clone, Debug, PartialEq, Zippable, Attributable)]
pub struct Decls(pub Binders, pub Vec<Exp>, #[zippable(skip)] pub At);

/// What a pattern asks of a value.
#[derive(Clone, Debug, Default, PartialEq, Zippable)]
#[zippable(leaf)]
pub struct Test {
    /// The pattern's tokens, without blanks and view expressions.
    pub tokens: String,
    /// Whether it holds a literal, a list or the like, outside any `~`.
    pub refutable: bool,
    /// The constructors that it matches, outside any `~`.
    pub constructors: Vec<String>,
    pub shape: Shape,
}

/// The syntax of an [`Exp::Other`].
#[derive(Clone, Debug, PartialEq, Zippable)]
#[zippable(leaf)]
pub struct Form {
    /// The grammar's name for the construct.
    pub kind: &'static str,
    /// Its tokens, without blanks and parts.
    pub tokens: String,
    pub shape: Shape,
    /// The names that a local clause or binding defines, unless a signature fixes their type.
    pub inferred: Vec<String>,
    /// The variables in the head of a function's clause.
    pub parameters: Vec<String>,
}

/// How a construct holds together next to others.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Shape {
    /// It can be an argument.
    #[default]
    Atom,
    /// It starts with a keyword and ends with a block or, if it is a pattern, has several words.
    Compound,
    /// It ends with `:: Type`.
    Typed,
}

/// The variables that a construct binds.
#[derive(Clone, Debug, Default, PartialEq, Zippable)]
#[zippable(leaf)]
pub struct Binders {
    /// Each with its fixity. That is unknown where only some of the construct is in its scope.
    pub names: BTreeMap<String, Option<Fixity>>,
    /// The constructors `C` of `C {..}` patterns, and an empty name for a spliced pattern.
    pub wildcards: Vec<String>,
}

/// Which way operators of one precedence group.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Associativity {
    Left,
    Right,
    Neither,
}

/// How tightly an operator binds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fixity(pub Associativity, pub i8);

impl Fixity {
    pub const DEFAULT: Self = Self(Associativity::Left, 9);
    pub const NEGATION: Self = Self(Associativity::Left, 6);
    pub const CONS: Self = Self(Associativity::Right, 5);
    pub const BIND: Self = Self(Associativity::Left, 1);

    /// The fixity that `keyword precedence` declares.
    pub fn declared(keyword: &str, precedence: &str) -> Option<Self> {
        let associativity = match keyword {
            "infixl" => Associativity::Left,
            "infixr" => Associativity::Right,
            "infix" => Associativity::Neither,
            _ => return None,
        };
        let precedence = precedence.parse().ok().filter(|it| (0..=9).contains(it))?;
        Some(Self(associativity, precedence))
    }

    /// Whether this operator takes the operand between it and the `next`.
    pub fn wins_before(self, next: Self) -> bool {
        self.1 > next.1 || self == next && self.0 == Associativity::Left
    }

    /// Whether this operator takes the operand between the `previous` and it.
    pub fn wins_after(self, previous: Self) -> bool {
        self.1 > previous.1 || self == previous && self.0 == Associativity::Right
    }
}

/// Where a node is in the source. It takes no part in comparing trees.
#[derive(Clone, Copy, Debug, Default)]
pub struct At {
    /// Without the parentheses around the node.
    pub inner: Span,
    /// With them.
    pub outer: Span,
    /// For an operator, everything between its operands.
    pub gap: Span,
    /// For an operator, its fixity, if that is known.
    pub fixity: Option<Fixity>,
    /// Whether a rule built the node, so that its text is not the source's.
    pub built: bool,
}

impl PartialEq for At {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl At {
    pub fn new(span: Span) -> Self {
        Self {
            inner: span,
            outer: span,
            ..Self::default()
        }
    }

    /// For a new node that stands for this one.
    pub fn rebuilt(&self) -> Self {
        Self {
            built: true,
            ..*self
        }
    }

    /// For a new operator that stands for this node.
    pub fn operator(&self, fixity: Fixity) -> Self {
        Self {
            fixity: Some(fixity),
            ..self.rebuilt()
        }
    }

    /// For a new node that stands for nothing in the source.
    pub fn nowhere() -> Self {
        Self::default().rebuilt()
    }

    pub fn has_parentheses(&self) -> bool {
        self.inner != self.outer
    }
}

macro_rules! at_of {
    ($exp:expr) => {
        match $exp {
            Exp::Var(.., at)
            | Exp::Con(.., at)
            | Exp::Lit(.., at)
            | Exp::List(.., at)
            | Exp::App(.., at)
            | Exp::Infix(.., at)
            | Exp::Neg(.., at)
            | Exp::Chain(.., at)
            | Exp::If(.., at)
            | Exp::Lambda(.., at)
            | Exp::Pragma(.., at)
            | Exp::Let(.., at)
            | Exp::Case(.., at)
            | Exp::Alt(.., at)
            | Exp::Do(.., at)
            | Exp::Other(.., at) => at,
        }
    };
}

impl Exp {
    pub fn at(&self) -> &At {
        at_of!(self)
    }

    pub fn at_mut(&mut self) -> &mut At {
        at_of!(self)
    }

    /// The expressions directly inside this one, in the order of the source.
    pub fn parts(&self) -> Vec<&Self> {
        tu::all(tu::stop_td(tu::mono(|part: &Self| Some(part)))).collect(self)
    }
}

impl Pat {
    /// The pattern `_`, or a variable.
    pub fn named(name: &str) -> Self {
        let test = Test {
            tokens: name.to_owned(),
            ..Test::default()
        };
        let mut binders = Binders::default();
        if name != "_" {
            binders.bind(name);
        }
        Self(binders, test, Vec::new(), At::nowhere())
    }
}

impl Binders {
    pub fn bind(&mut self, name: &str) {
        self.names.insert(name.to_owned(), Some(Fixity::DEFAULT));
    }

    /// Adds the binders of an inner scope.
    pub fn shadow(&mut self, inner: Self) {
        self.names.extend(inner.names);
        self.wildcards.extend(inner.wildcards);
    }

    /// For a construct of which only some parts see these names.
    pub fn blur(&mut self) {
        self.names.values_mut().for_each(|fixity| *fixity = None);
    }
}
