//! A small typed language, its edits, and a plain checker for one function.

use std::collections::HashMap;

use ztrategic::Zippable;

use crate::parser::{Origin, parse};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Zippable)]
#[zippable(leaf)]
pub enum Type {
    Int,
    Bool,
}

/// What a function takes and gives.
#[derive(Clone, Copy, PartialEq, Eq, Zippable)]
#[zippable(leaf)]
pub struct Signature(pub Type, pub Type);

/// Its parameter is `Exp::Parameter`, and each binding can use the earlier ones.
#[derive(Clone, PartialEq, Zippable)]
pub struct Function {
    pub name: String,
    pub signature: Signature,
    pub body: Vec<Binding>,
    /// The offset in the text that the spans in the body are counted from.
    #[zippable(skip)]
    pub origin: u32,
}

#[derive(Clone, PartialEq, Zippable)]
pub struct Binding(pub String, pub Exp);

#[derive(Clone, PartialEq, Zippable)]
pub enum Exp {
    Number(i64, #[zippable(skip)] Span),
    Parameter(#[zippable(skip)] Span),
    Var(String, #[zippable(skip)] Span),
    Call(String, Box<Exp>, #[zippable(skip)] Span),
    Add(Box<Exp>, Box<Exp>, #[zippable(skip)] Span),
    Less(Box<Exp>, Box<Exp>, #[zippable(skip)] Span),
}
use Exp::{Add, Call, Less, Number, Parameter, Var};

impl Exp {
    pub fn span(&self) -> Span {
        match *self {
            Number(_, span) | Parameter(span) | Var(_, span) => span,
            Call(.., span) | Add(.., span) | Less(.., span) => span,
        }
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Span(pub u32, pub u32);

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Error(pub Span, pub String);

impl Error {
    /// The same error with its place in the whole text, given the `origin` of its function.
    pub fn placed(self, origin: u32) -> Self {
        let Self(Span(start, end), message) = self;
        Self(Span(origin + start, origin + end), message)
    }
}

/// Functions of ten bindings and 38 expressions. Each calls the one before it, and the first.
pub fn text(size: usize) -> String {
    let function = |f: usize| {
        let binding = |b: usize| {
            let previous = b.saturating_sub(1);
            let value = match b {
                0 => "0".to_owned(),
                4 => format!("f0(v{previous}) + $"),
                7 => format!("f{}(v{previous}) + $", f.max(1) - 1),
                _ if b.is_multiple_of(2) => format!("v{previous} + {b}"),
                _ => format!("v{previous} + $ + 1"),
            };
            format!("  v{b} = {value};\n")
        };
        let body = String::from_iter((0..10).map(binding));
        format!("f{f}(Int): Int {{\n{body}}}\n")
    };
    (0..size).map(function).collect()
}

pub enum Edit {
    /// Changes the number that is the value of a function's first binding.
    Literal(usize, i64),
    /// Replaces that value.
    Value(usize, Exp),
    /// Changes the signature of the first function.
    Signature(Signature),
}

/// Each takes a function, and whether to make the edit or take it back.
impl Edit {
    pub fn literal(function: usize, on: bool) -> Self {
        Self::Literal(function, on.into())
    }

    pub fn same_type(function: usize, on: bool) -> Self {
        Self::operator(function, on, Add)
    }

    pub fn local_type(function: usize, on: bool) -> Self {
        Self::operator(function, on, Less)
    }

    fn operator(function: usize, on: bool, op: fn(Box<Exp>, Box<Exp>, Span) -> Exp) -> Self {
        let span = Span::default();
        let value = match on {
            true => op(Parameter(span).into(), Number(1, span).into(), span),
            false => Number(0, span),
        };
        Self::Value(function, value)
    }

    pub fn signature(_: usize, on: bool) -> Self {
        Self::Signature(Signature(
            Type::Int,
            if on { Type::Bool } else { Type::Int },
        ))
    }
}

pub trait Checker {
    fn new(program: Vec<Function>) -> Self;
    fn edit(&mut self, edit: Edit);
    fn errors(&self) -> Vec<Error>;
}

/// What is given the whole text after each keystroke.
pub trait Editor {
    fn open(text: &str) -> Self;
    /// The errors in the new `text`.
    fn typed(&mut self, text: &str) -> Vec<Error>;
}

pub fn mismatch(found: Option<Type>, wanted: Type) -> Option<String> {
    (found? != wanted).then(|| format!("expected {wanted:?}"))
}

pub fn undeclared(name: &str) -> String {
    format!("`{name}` is not declared")
}

/// The errors in the body of a function, from the outside in.
pub fn check(
    body: &[Binding],
    parameter: Type,
    callee: &dyn Fn(&str) -> Option<Signature>,
) -> Vec<Error> {
    let mut scope = Scope {
        parameter,
        callee,
        locals: HashMap::new(),
        errors: Vec::new(),
    };
    for Binding(name, value) in body {
        let ty = scope.infer(value, None);
        scope.locals.entry(name).or_insert(ty);
    }
    scope.errors
}

struct Scope<'a> {
    parameter: Type,
    callee: &'a dyn Fn(&str) -> Option<Signature>,
    locals: HashMap<&'a str, Option<Type>>,
    errors: Vec<Error>,
}

impl Scope<'_> {
    fn infer(&mut self, exp: &Exp, wanted: Option<Type>) -> Option<Type> {
        let mut signature = None;
        let found = match exp {
            Number(..) | Add(..) => Ok(Some(Type::Int)),
            Less(..) => Ok(Some(Type::Bool)),
            Parameter(_) => Ok(Some(self.parameter)),
            Var(name, _) => self.locals.get(name.as_str()).copied().ok_or(name),
            Call(name, ..) => {
                signature = (self.callee)(name);
                signature.map(|signature| Some(signature.1)).ok_or(name)
            }
        };
        let message = match found {
            Ok(found) => wanted.and_then(|wanted| mismatch(found, wanted)),
            Err(name) => Some(undeclared(name)),
        };
        self.errors.extend(message.map(|it| Error(exp.span(), it)));
        match exp {
            Call(_, argument, _) => {
                _ = self.infer(argument, signature.map(|signature| signature.0))
            }
            Add(a, b, _) | Less(a, b, _) => {
                _ = [a, b].map(|operand| self.infer(operand, Some(Type::Int)))
            }
            Number(..) | Parameter(_) | Var(..) => {}
        }
        found.ok().flatten()
    }
}

/// Remembers nothing.
pub struct FromScratch(Vec<Function>);

impl Checker for FromScratch {
    fn new(program: Vec<Function>) -> Self {
        Self(program)
    }

    fn edit(&mut self, edit: Edit) {
        match edit {
            Edit::Literal(function, n) => self.0[function].body[0].1 = Number(n, Span::default()),
            Edit::Value(function, value) => self.0[function].body[0].1 = value,
            Edit::Signature(signature) => self.0[0].signature = signature,
        }
    }

    fn errors(&self) -> Vec<Error> {
        let signatures: HashMap<_, _> = self
            .0
            .iter()
            .rev()
            .map(|f| (&*f.name, f.signature))
            .collect();
        let callee = |name: &str| signatures.get(name).copied();
        let errors = |f: &Function| {
            let (errors, origin) = (check(&f.body, f.signature.0, &callee), f.origin);
            errors.into_iter().map(move |error| error.placed(origin))
        };
        self.0.iter().flat_map(errors).collect()
    }
}

impl Editor for FromScratch {
    fn open(text: &str) -> Self {
        Self(parse(text, Origin::File))
    }

    fn typed(&mut self, text: &str) -> Vec<Error> {
        *self = Self::open(text);
        self.errors()
    }
}
