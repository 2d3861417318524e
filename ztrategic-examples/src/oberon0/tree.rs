//! The syntax tree.

use std::ops::Range;
use std::rc::Rc;

use ztrategic::prelude::*;

/// The spelling of an identifier. The parser shares one among all its occurrences.
pub type Name = Rc<str>;

/// A range of bytes in the source.
#[derive(Clone, Copy, Debug, PartialEq, Zippable)]
#[zippable(leaf)]
pub struct Span(pub u32, pub u32);

impl Span {
    /// The place of what the compiler generates.
    pub const NONE: Self = Self(u32::MAX, 0);

    /// The span of a range in a text that the parser accepts, which has less than 4 GiB.
    pub fn of(range: Range<usize>) -> Self {
        Self(range.start as u32, range.end as u32)
    }

    /// The same bytes, as an index into the source.
    pub fn range(self) -> Range<usize> {
        self.0 as usize..self.1 as usize
    }

    /// The smallest span that covers both.
    pub fn hull(self, other: Self) -> Self {
        Self(self.0.min(other.0), self.1.max(other.1))
    }
}

/// An identifier that is being declared.
#[derive(Clone, Debug, PartialEq, Zippable)]
pub struct Def(pub Name, pub Span);

/// An identifier that is looked up in the scopes around it.
#[derive(Clone, Debug, PartialEq, Zippable)]
pub struct Use(pub Name, pub Span);

/// Any other identifier: the module's name, the name after `END`, or a selected field.
#[derive(Clone, Debug, PartialEq, Zippable)]
pub struct Ident(pub Name, pub Span);

/// `MODULE name; block.`
#[derive(Clone, Debug, PartialEq, Zippable)]
pub struct Module(pub Ident, pub Block);

/// `declarations BEGIN statements END name`. A procedure's parameters are its first declarations.
#[derive(Clone, Debug, PartialEq, Zippable)]
pub struct Block(pub Vec<Decl>, pub Vec<Stmt>, pub Ident);

/// A declaration.
#[derive(Clone, Debug, PartialEq, Zippable)]
pub enum Decl {
    /// `name = value`
    Const(Def, Exp),
    /// `name = type`
    Type(Def, Type),
    /// `names: type`
    Var(Role, Vec<Def>, Type),
    /// `PROCEDURE name(parameters); block`
    Proc(Def, Block),
}

/// What `names: type` declares.
#[derive(Clone, Copy, Debug, PartialEq, Zippable)]
pub enum Role {
    /// Variables of the module or of a procedure.
    Variable,
    /// Parameters that are copies.
    ByValue,
    /// `VAR` parameters.
    ByReference,
    /// Fields of a record.
    Field,
}

/// A type, as written. Its span is that of the keyword.
#[derive(Clone, Debug, PartialEq, Zippable)]
pub enum Type {
    /// What the predeclared `INTEGER` and `BOOLEAN` stand for.
    Basic,
    /// `name`
    Named(Use),
    /// `ARRAY size OF element`
    Array(Span, Exp, Box<Type>),
    /// `RECORD fields END`
    Record(Span, Vec<Decl>),
}

impl Type {
    /// `INTEGER`, as the compiler writes it.
    pub fn integer() -> Self {
        Self::Named(Use("INTEGER".into(), Span::NONE))
    }
}

/// A statement. Empty statements are not kept.
#[derive(Clone, Debug, PartialEq, Zippable)]
pub enum Stmt {
    /// `place := value`
    Assign(Exp, Exp),
    /// `name(arguments)`
    Call(Use, Vec<Exp>),
    /// `IF branch ELSIF branch ELSE statements END`
    If(Vec<Branch>, Vec<Stmt>),
    /// `WHILE branch END`
    While(Branch),
    /// `FOR variable := from TO limit BY step DO statements END`. The boxes halve the size of every
    /// statement.
    For(Box<Exp>, Box<Exp>, Box<Exp>, Option<Box<Exp>>, Vec<Stmt>),
    /// `CASE selector OF branch | branch ELSE statements END`
    Case(Box<Exp>, Vec<Branch>, Vec<Stmt>),
    /// Several statements in place of one, during desugaring.
    Seq(Vec<Stmt>),
}

/// A condition and the statements that it guards.
#[derive(Clone, Debug, PartialEq, Zippable)]
pub struct Branch(pub Exp, pub Vec<Stmt>);

/// `value` or `low..high`, in a `CASE`.
#[derive(Clone, Debug, PartialEq, Zippable)]
pub struct Label(pub Exp, pub Option<Exp>);

/// An expression. Its span is that of its own tokens, without its operands.
#[derive(Clone, Debug, PartialEq, Zippable)]
pub enum Exp {
    /// A number.
    Number(i32, Span),
    /// What the predeclared `TRUE` and `FALSE` stand for.
    Truth,
    /// A constant or a variable.
    Named(Use),
    /// `array[index]`
    Index(Box<Exp>, Box<Exp>, Span),
    /// `record.field`
    Select(Box<Exp>, Ident),
    /// `(expression)`
    Paren(Box<Exp>, Span),
    /// `+`, `-` or `~`, and its operand.
    Unary(Op, Box<Exp>, Span),
    /// An operator and its operands.
    Binary(Op, Box<Exp>, Box<Exp>),
    /// The condition of an arm of a `CASE`: the selector matches one of the labels.
    Labels(Vec<Label>),
}

/// An operator.
#[derive(Clone, Copy, Debug, PartialEq, Zippable)]
#[allow(missing_docs, reason = "the names say it all")]
pub enum Op {
    Add,
    Sub,
    Mul,
    Div,
    Mod,
    And,
    Or,
    Not,
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

attr! {
    /// The source text of a node.
    #[combine(Span::NONE, Span::hull)]
    pub synthesized fn span(z) -> Span {
        ref own: Span => *own,
    }
}
