//! Where a smell may be all that fixes its operand's type, as in `read s == True`.
//!
//! No types are inferred. A type is *open* if it may come from an overloaded value, through the
//! results of expressions and the definitions of variables. Scopes are not told apart, which can
//! only keep a rule from firing.

use std::collections::HashSet;
use std::rc::Rc;

use ztrategic::prelude::*;

use super::globals::Globals;
use super::scope::{Unit, globals, prelude};
use crate::hsrefactor::syntax::ast::{Binders, Exp, Pat, Shape, Stmts};
use crate::hsrefactor::syntax::patterns::unqualified;
use crate::hsrefactor::syntax::results::{Flows, STRING};

/// Library functions whose result can take its type from an argument.
const PASSING: &str = "!! *> <$ <$!> <$> <&> <* <*> <> <|> =<< >> >>= & const either flip fmap \
    foldMap foldl foldr forM fromJust fromMaybe fst head id last liftA2 liftM liftM2 mapM mappend \
    max maybe min mplus sequence snd traverse";

attr! {
    /// Whether an expression would have to be a `Bool` whatever it was.
    #[uncached]
    pub inherited fn is_condition(z) -> bool {
        e in Exp::If(e, ..) => true,
        e in Exp::App(Exp::Var(ref name, _), e, _) => match &**name {
            "not" => prelude(z, &[name]),
            "when" | "unless" => !globals(z).defines(name),
            _ => false,
        },
        e in Exp::Infix(e, ref name, ..) | Exp::Infix(_, ref name, e, _)
            => matches!(&**name, "&&" | "||") && prelude(z, &[name]),
        _ => false,
    }
}

/// Knows the open types of one declaration.
#[derive(Debug)]
pub struct OpenTypes {
    globals: Rc<Globals>,
    locals: HashSet<String>,
}

impl OpenTypes {
    pub fn new(Unit(globals, tree): &Unit) -> Self {
        let bound = tu::mono(bound_by).adhoc(|statement: &Stmts| match statement {
            Stmts::Bind(pattern, action, ..) => Some((variables(pattern), action)),
            _ => None,
        });
        let mut flows = Flows::default();
        for (names, value) in tu::full_td(bound).collect::<Vec<_>>(tree) {
            sources(value, &mut |from| {
                names.iter().for_each(|to| flows.add(from, to))
            });
        }
        Self {
            locals: flows.spread(|name| globals.is_open(name)),
            globals: globals.clone(),
        }
    }

    /// Whether the type of `exp` may be left to its context.
    pub fn has(&self, exp: &Exp) -> bool {
        let mut open = false;
        sources(exp, &mut |name| {
            open |= self.locals.contains(name) || self.globals.is_open(name);
        });
        open
    }
}

/// The variables that `exp` binds, and the expression that gives them their types.
fn bound_by(exp: &Exp) -> Option<(Vec<&str>, &Exp)> {
    match exp {
        Exp::Other(form, ..) if !form.inferred.is_empty() => {
            Some((form.inferred.iter().map(|it| &**it).collect(), exp))
        }
        Exp::Case(subject, alternatives, _) => {
            let names = alternatives.iter().flat_map(|it| match it {
                Exp::Alt(pattern, ..) => variables(pattern),
                Exp::Other(_, binders, ..) => names(binders),
                _ => Vec::new(),
            });
            Some((names.collect(), subject))
        }
        Exp::Infix(action, operator, next, _) if operator == ">>=" => match &**next {
            Exp::Lambda(patterns, ..) => Some((variables(patterns.first()?), action)),
            _ => None,
        },
        _ => None,
    }
}

/// The variables of a pattern, unless it states its type.
fn variables(Pat(binders, test, ..): &Pat) -> Vec<&str> {
    match test.shape {
        Shape::Typed => Vec::new(),
        _ => names(binders),
    }
}

fn names(binders: &Binders) -> Vec<&str> {
    binders.names.keys().map(|it| &**it).collect()
}

/// Shows `found` each name that the result of `exp` may take its type from. Returns whether it may
/// also take it from an argument that `exp` is applied to.
fn sources<'a>(exp: &'a Exp, found: &mut dyn FnMut(&'a str)) -> bool {
    let mut name = |name: &'a str| {
        let name = unqualified(name).1;
        found(name);
        PASSING.split(' ').any(|it| it == name)
    };
    let results: Vec<&Exp> = match exp {
        Exp::Var(text, _) => return name(text),
        Exp::Lit(text, _) if text.starts_with('"') => return name(STRING),
        Exp::Other(form, ..) if form.kind == "qualified" => return name(&form.tokens),
        Exp::App(function, argument, _) => return applied(function, argument, found),
        Exp::Infix(left, operator, right, _) => match &**operator {
            "$" | "$!" | "." => return applied(left, right, found),
            _ if name(operator) => vec![left, right],
            _ => return false,
        },
        Exp::If(_, yes, no, _) => vec![yes, no],
        Exp::Lambda(_, body, _) | Exp::Let(_, body, _) | Exp::Alt(_, body, _) => vec![body],
        Exp::Case(_, alternatives, _) => alternatives.iter().collect(),
        Exp::Do(..) => Vec::from_iter(exp.parts().pop()),
        Exp::Other(form, _, parts, _) => match form.kind {
            "match" => Vec::from_iter(parts.last()),
            "tuple" => parts.iter().collect(),
            // The bodies of a clause, an alternative or a multi-way `if`.
            _ => {
                let is_body =
                    |it: &&Exp| matches!(it, Exp::Other(form, ..) if form.kind == "match");
                parts.iter().filter(is_body).collect()
            }
        },
        _ => return false,
    };
    results.into_iter().for_each(|it| _ = sources(it, found));
    true
}

fn applied<'a>(function: &'a Exp, argument: &'a Exp, found: &mut dyn FnMut(&'a str)) -> bool {
    let passes = sources(function, found);
    if passes {
        sources(argument, found);
    }
    passes
}
