//! Type analysis.
//!
//! A type is a cursor on the node that defines it, so equal cursors are nominal equivalence. `None`
//! is the type of what is already in error, and agrees with everything.

use std::rc::Rc;

use ztrategic::prelude::*;

use super::constants::{length, value};
use super::names::{Kind, declaration, declared, defs, kind, name, universe};
use super::tree::{Op::*, *};

attr! {
    /// The type of an expression or a declaration, or the one that a written type stands for.
    #[cutoff]
    pub synthesized fn type_of(z) -> Option<Cursor> {
        Type::Named(name) | Exp::Named(name) => type_of(declaration(name)?),
        _: Type => Some(z),
        Decl::Const(_, Exp::Truth) => boolean(z),
        Decl::Const(_, e) => type_of(e).filter(|&ty| Some(ty) == integer(z)),
        Decl::Type(_, inner) | Decl::Var(_, _, inner) | Exp::Paren(inner, _) => type_of(inner),
        Exp::Index(array, ..) => type_of(element(type_of(array)?)?),
        Exp::Select(record, selected) => type_of(field(type_of(record)?, selected.lexeme()?)??),
        Exp::Number(..)
        | Exp::Unary(Add | Sub, ..)
        | Exp::Binary(Add | Sub | Mul | Div | Mod, ..) => integer(z),
        Exp::Unary(..) | Exp::Binary(..) | Exp::Labels(_) => boolean(z),
    }

    /// `INTEGER` and `BOOLEAN`, at the root.
    synthesized fn basic_integer(z) -> Option<Cursor> = type_of(universe(z).child(0)?);
    synthesized fn basic_boolean(z) -> Option<Cursor> = type_of(universe(z).child(1)?);

    /// The type that an expression at this place must have.
    #[uncached]
    inherited fn expected(z) -> Option<Cursor> {
        e in Exp::Unary(Not, e, _)
        | Exp::Binary(And | Or, e, _)
        | Exp::Binary(And | Or, _, e)
        | Branch(e, _) => boolean(z),
        e in Exp::Paren(e, _) | Exp::Index(e, ..) | Exp::Select(e, _) | Stmt::Assign(e, _) => None,
        e in Stmt::Assign(target, e) => type_of(target).filter(|&ty| !is_composite(ty)),
        _: Exp if z.parent().is_some_and(Cursor::is::<Vec<Exp>>) => type_of(parameter(z)?),
        _ => integer(z),
    }

    /// The type of an array's elements, as written.
    #[uncached]
    synthesized fn element(z) -> Option<Cursor> {
        Type::Array(_, _, element) => Some(element),
        _ => None,
    }

    /// What the field `name` is [`declared`] as in a type.
    #[uncached]
    pub synthesized fn field(z, name: &Name) -> Option<Option<Cursor>> {
        Type::Record(_, fields) => declared(fields, name, |_| true),
        _ => None,
    }

    /// Whether a type is an array or a record.
    #[uncached]
    pub synthesized fn is_composite(z) -> bool {
        Type::Array(..) | Type::Record(..) => true,
        _ => false,
    }

    /// For each parameter of a procedure, its declaration.
    #[cutoff]
    synthesized fn signature(z) -> Rc<[NodeId]> {
        Decl::Proc(_, Block(decls, ..)) => {
            let parameters = decls.children().take_while(|&decl| is_parameter(decl));
            Rc::from_iter(parameters.flat_map(|decl| vec![decl.id(); defs(decl).len()]))
        }
    }

    /// Whether an expression is a variable or a part of one. What is in error counts as one.
    #[uncached]
    synthesized fn is_variable(z) -> bool {
        Exp::Named(name) => declaration(name).is_none_or(|decl| kind(decl) == Kind::Variable),
        Exp::Index(..) | Exp::Select(..) => true,
        _ => false,
    }

    /// The type error at a declaration.
    #[uncached]
    pub synthesized fn declaration_error(z) -> Option<String> {
        Decl::Var(Role::ByValue | Role::ByReference, _, Type::Array(..) | Type::Record(..)) => {
            Some("the type of a parameter must be written as a name".into())
        }
        Decl::Var(Role::ByValue, _, ty) if type_of(ty).is_some_and(is_composite) => {
            Some("an array or record parameter must be VAR".into())
        }
        _ => None,
    }

    /// The type error at an identifier.
    #[uncached]
    pub synthesized fn identifier_error(z) -> Option<String> {
        callee in Stmt::Call(callee, arguments) => {
            let wanted = signature(declaration(callee)?).len();
            let (name, found) = (name(callee), arguments.child_count());
            let plural = if wanted == 1 { "" } else { "s" };
            let message = || format!("`{name}` takes {wanted} argument{plural}, not {found}");
            (wanted != found).then(message)
        }
        selected in Exp::Select(record, selected) => {
            let (ty, name) = (type_of(record)?, name(selected));
            let missing = field(ty, &name).is_none();
            missing.then(|| format!("{} has no field `{name}`", show(ty)))
        }
        _ => None,
    }

    /// The type error at an expression.
    #[uncached]
    pub synthesized fn expression_error(z) -> Option<String> {
        target in Stmt::Assign(target, _) => is_composite(type_of(target)?)
            .then(|| "a whole array or record cannot be assigned".into()),
        array in Exp::Index(array, ..) => {
            let ty = type_of(array)?;
            element(ty)
                .is_none()
                .then(|| format!("expected an array, found {}", show(ty)))
        }
        index in Exp::Index(array, index, _) if value(index).is_some() => {
            let (index, length) = (value(index)?, length(type_of(array)?)?);
            let outside = !(0..length).contains(&index);
            outside.then(|| format!("index {index} is outside an array of size {length}"))
        }
        e in Decl::Const(_, e) if type_of(e) == boolean(z) => {
            Some("a constant must be an INTEGER; Oberon-0 has no BOOLEAN constants".into())
        }
        // Two operands that are no integers are one mistake, which is reported at the first.
        e in Exp::Binary(Eq | Ne | Lt | Le | Gt | Ge, e, other)
        | Exp::Binary(Eq | Ne | Lt | Le | Gt | Ge, other, e)
            if [e, other].iter().all(|&it| type_of(it).is_some_and(|ty| Some(ty) != integer(z))) =>
        {
            let found = show(type_of(e)?);
            (e.index() < other.index()).then(|| format!("only integers can be compared, not {found}"))
        }
        _: Exp if parameter(z).is_some_and(is_reference) && !is_variable(z) => {
            Some("the argument for a VAR parameter must be a variable".into())
        }
        _: Exp if expected(z).is_some_and(|ty| Some(ty) != type_of(z)) => {
            let (wanted, found) = (show(expected(z)?), show(type_of(z)?));
            let other = if wanted == found { "a different " } else { "" };
            Some(format!("expected {wanted}, found {other}{found}"))
        }
        _ => None,
    }

    /// A type, as messages call it.
    #[uncached]
    pub synthesized fn show(z) -> String {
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
    (signature.len() == arguments.child_count() && declaration_error(decl).is_none())
        .then_some(decl)
}

/// Whether `decl` declares parameters.
pub fn is_parameter(decl: Cursor) -> bool {
    matches!(decl.lexeme(), Some(Role::ByValue | Role::ByReference))
}

/// Whether `decl` declares `VAR` parameters.
pub fn is_reference(decl: Cursor) -> bool {
    decl.lexeme() == Some(&Role::ByReference)
}

fn integer(z: Cursor) -> Option<Cursor> {
    basic_integer(z.root())
}

fn boolean(z: Cursor) -> Option<Cursor> {
    basic_boolean(z.root())
}
