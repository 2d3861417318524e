//! Type analysis.
//!
//! A type is a cursor on the node that defines it, so equal cursors are nominal equivalence. `None`
//! is the type of what is already in error, and agrees with everything.

use std::rc::Rc;

use ztrategic::prelude::*;

use super::constants::{length, value};
use super::names::{Kind, declaration, declared, defs, kind, name, only, predeclared};
use super::tree::{Op::*, *};

attr! {
    /// The type of an expression or a declaration, or the one that a written type stands for.
    pub synthesized fn type_of(z) -> Option<Cursor> {
        Type::Named(name) | Exp::Named(name) => type_of(declaration(name)?),
        _: Type => Some(z),
        Decl::Const(_, Exp::Truth) => basic(z, "BOOLEAN"),
        Decl::Const(_, e) => type_of(e).filter(|&ty| Some(ty) == basic(z, "INTEGER")),
        Decl::Type(_, inner) | Decl::Var(_, _, inner) | Exp::Paren(inner, _) => type_of(inner),
        Exp::Index(array, ..) => type_of(element(type_of(array)?)?),
        Exp::Select(record, field) => type_of(only(declared(fields(type_of(record)?)?, &name(field), |_| true)?)?),
        Exp::Number(..) | Exp::Unary(Add | Sub, ..) | Exp::Binary(Add | Sub | Mul | Div | Mod, ..) => basic(z, "INTEGER"),
        Exp::Unary(..) | Exp::Binary(..) | Exp::Labels(_) => basic(z, "BOOLEAN"),
    }

    /// The type that an expression at this place must have.
    #[uncached]
    inherited fn expected(z) -> Option<Cursor> {
        e in Exp::Unary(Not, e, _) | Exp::Binary(And | Or, e, _) | Exp::Binary(And | Or, _, e) | Branch(e, _) => basic(z, "BOOLEAN"),
        e in Exp::Paren(e, _) | Exp::Index(e, ..) | Exp::Select(e, _) | Stmt::Assign(e, _) => None,
        e in Stmt::Assign(target, e) => type_of(target).filter(|&ty| !is_composite(ty)),
        _: Exp if z.parent().is_some_and(|list| list.is::<Vec<Exp>>()) => type_of(parameter(z)?),
        _ => basic(z, "INTEGER"),
    }

    #[uncached]
    synthesized fn element(z) -> Option<Cursor> {
        Type::Array(_, _, element) => Some(element),
        _ => None,
    }

    #[uncached]
    synthesized fn fields(z) -> Option<Cursor> {
        Type::Record(_, fields) => Some(fields),
        _ => None,
    }

    /// For each parameter of a procedure, its declaration.
    synthesized fn signature(z) -> Rc<[NodeId]> {
        Decl::Proc(_, Block(decls, ..)) => {
            decls.children().take_while(|&decl| is_parameter(decl)).flat_map(|decl| vec![decl.id(); defs(decl).len()]).collect()
        }
    }

    /// Whether an expression is a variable or a part of one. What is in error counts as one.
    #[uncached]
    synthesized fn is_variable(z) -> bool {
        Exp::Named(name) => declaration(name).is_none_or(|decl| kind(decl) == Kind::Variable),
        Exp::Index(..) | Exp::Select(..) => true,
        _ => false,
    }

    /// The type error at a node.
    #[uncached]
    pub synthesized fn error(z) -> Option<String> {
        Decl::Var(Role::ByValue | Role::ByReference, _, Type::Array(..) | Type::Record(..)) => {
            Some("the type of a parameter must be written as a name".into())
        }
        Decl::Var(Role::ByValue, _, ty) if type_of(ty).is_some_and(is_composite) => {
            Some("an array or record parameter must be VAR".into())
        }
        callee in Stmt::Call(callee, arguments) => {
            let (wanted, found) = (signature(declaration(callee)?).len(), arguments.child_count());
            let plural = if wanted == 1 { "" } else { "s" };
            (wanted != found).then(|| format!("`{}` takes {wanted} argument{plural}, not {found}", name(callee)))
        }
        target in Stmt::Assign(target, _) => {
            is_composite(type_of(target)?).then(|| "a whole array or record cannot be assigned".into())
        }
        array in Exp::Index(array, ..) => {
            let ty = type_of(array)?;
            element(ty).is_none().then(|| format!("expected an array, found {}", show(ty)))
        }
        index in Exp::Index(array, index, _) if value(index).is_some() => {
            let (index, length) = (value(index)?, length(type_of(array)?)?);
            (index < 0 || index >= length).then(|| format!("index {index} is outside an array of size {length}"))
        }
        field in Exp::Select(record, field) => {
            let (ty, field) = (type_of(record)?, name(field));
            let found = fields(ty).and_then(|fields| declared(fields, &field, |_| true));
            found.is_none().then(|| format!("{} has no field `{field}`", show(ty)))
        }
        _: Exp if parameter(z).is_some_and(is_reference) && !is_variable(z) => {
            Some("the argument for a VAR parameter must be a variable".into())
        }
        _: Exp => {
            let (wanted, found) = expected(z).zip(type_of(z)).filter(|(wanted, found)| wanted != found)?;
            let other = if show(wanted) == show(found) { "a different " } else { "" };
            Some(format!("expected {}, found {other}{}", show(wanted), show(found)))
        }
        _ => None,
    }

    /// A type, as messages call it.
    #[uncached]
    synthesized fn show(z) -> String {
        ty in Decl::Type(def, ty) => name(def).to_string(),
        Type::Array(..) => "an array".into(),
        _ => "a record".into(),
    }
}

/// The declaration of the parameter that the argument at `z` is passed to. There is none if the
/// number of arguments or the parameter itself is in error.
pub fn parameter(z: Cursor) -> Option<Cursor> {
    let arguments = z.parent().filter(|list| list.is::<Vec<Exp>>())?;
    let signature = signature(declaration(arguments.left()?)?);
    let decl = z.resolve(*signature.get(z.index()?)?)?;
    (signature.len() == arguments.child_count() && error(decl).is_none()).then_some(decl)
}

/// Whether `decl` declares parameters.
pub fn is_parameter(decl: Cursor) -> bool {
    matches!(decl.lexeme(), Some(Role::ByValue | Role::ByReference))
}

/// Whether `decl` declares `VAR` parameters.
pub fn is_reference(decl: Cursor) -> bool {
    decl.lexeme() == Some(&Role::ByReference)
}

/// Whether `ty` is an array or a record.
pub fn is_composite(ty: Cursor) -> bool {
    element(ty).or(fields(ty)).is_some()
}

fn basic<'z>(z: Cursor<'z>, name: &str) -> Option<Cursor<'z>> {
    type_of(predeclared(z, name)?)
}
