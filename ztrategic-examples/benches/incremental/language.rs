//! A small typed language, its edits, and a plain checker for one function.

use std::collections::HashMap;

use ztrategic::Zippable;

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
#[derive(Clone, Zippable)]
pub struct Function {
    pub name: String,
    pub signature: Signature,
    pub body: Vec<Binding>,
}

#[derive(Clone, PartialEq, Zippable)]
pub struct Binding(pub String, pub Exp);

#[derive(Clone, PartialEq, Zippable)]
pub enum Exp {
    Number(i64),
    Parameter,
    Var(String),
    Call(String, Box<Exp>),
    Add(Box<Exp>, Box<Exp>),
    Less(Box<Exp>, Box<Exp>),
}
use Exp::{Add, Call, Less, Number, Parameter, Var};

/// Functions of ten bindings and 37 expressions. Each calls the one before it, and the first.
pub fn program(size: usize) -> Vec<Function> {
    let function = |f: usize| {
        let value = |b: usize| {
            let previous = || Box::new(Var(format!("v{}", b - 1)));
            match b {
                0 => Number(0),
                4 => Add(Call("f0".into(), previous()).into(), Parameter.into()),
                7 => Add(
                    Call(format!("f{}", f.max(1) - 1), previous()).into(),
                    Parameter.into(),
                ),
                _ if b.is_multiple_of(2) => Add(previous(), Number(b as i64).into()),
                _ => Add(Add(previous(), Parameter.into()).into(), Number(1).into()),
            }
        };
        Function {
            name: format!("f{f}"),
            signature: Signature(Type::Int, Type::Int),
            body: (0..10)
                .map(|b| Binding(format!("v{b}"), value(b)))
                .collect(),
        }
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
        Self::Value(
            function,
            if on {
                Add(Parameter.into(), Number(1).into())
            } else {
                Number(0)
            },
        )
    }

    pub fn local_type(function: usize, on: bool) -> Self {
        Self::Value(
            function,
            if on {
                Less(Parameter.into(), Number(1).into())
            } else {
                Number(0)
            },
        )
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
    fn errors(&self) -> Vec<String>;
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
) -> Vec<String> {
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
    errors: Vec<String>,
}

impl Scope<'_> {
    fn infer(&mut self, exp: &Exp, wanted: Option<Type>) -> Option<Type> {
        let mut signature = None;
        let found = match exp {
            Number(_) | Add(..) => Ok(Some(Type::Int)),
            Less(..) => Ok(Some(Type::Bool)),
            Parameter => Ok(Some(self.parameter)),
            Var(name) => self.locals.get(name.as_str()).copied().ok_or(name),
            Call(name, _) => {
                signature = (self.callee)(name);
                signature.map(|signature| Some(signature.1)).ok_or(name)
            }
        };
        self.errors.extend(match found {
            Ok(found) => wanted.and_then(|wanted| mismatch(found, wanted)),
            Err(name) => Some(undeclared(name)),
        });
        match exp {
            Call(_, argument) => _ = self.infer(argument, signature.map(|signature| signature.0)),
            Add(a, b) | Less(a, b) => {
                _ = [a, b].map(|operand| self.infer(operand, Some(Type::Int)))
            }
            Number(_) | Parameter | Var(_) => {}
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
            Edit::Literal(function, n) => self.0[function].body[0].1 = Number(n),
            Edit::Value(function, value) => self.0[function].body[0].1 = value,
            Edit::Signature(signature) => self.0[0].signature = signature,
        }
    }

    fn errors(&self) -> Vec<String> {
        let signatures: HashMap<_, _> = self
            .0
            .iter()
            .rev()
            .map(|f| (&*f.name, f.signature))
            .collect();
        let callee = |name: &str| signatures.get(name).copied();
        self.0
            .iter()
            .flat_map(|f| check(&f.body, f.signature.0, &callee))
            .collect()
    }
}
