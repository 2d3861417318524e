//! Where a smell may be all that fixes its operand's type, as in `read s == True`.
//!
//! No types are inferred. A type is *open* if it may come from an overloaded value, through the
//! results of expressions and the definitions of variables. It is *restricted* if it may come in
//! the same way from a parameter that a binding under the monomorphism restriction depends on.
//! Scopes are not told apart, which can only keep a rule from firing.

use std::collections::HashSet;
use std::rc::Rc;

use ztrategic::prelude::*;

use super::globals::Globals;
use super::scope::{Unit, globals, prelude};
use crate::cli::deeper;
use crate::hsrefactor::syntax::ast::{Binders, Exp, Pat, Shape, Stmts};
use crate::hsrefactor::syntax::patterns::unqualified;
use crate::hsrefactor::syntax::restriction::Exposure;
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

/// Knows the open and the restricted types of one declaration.
#[derive(Debug)]
pub struct OpenTypes {
    globals: Rc<Globals>,
    locals: HashSet<String>,
    restricted: HashSet<String>,
}

impl OpenTypes {
    pub fn new(Unit(globals, tree): &Unit) -> Self {
        let drawn = tu::query! { Stmts::Bind(pattern, action, ..) => (variables(pattern), action) };
        let bound = tu::mono(bound_by).choice(drawn);
        let mut flows = Flows::default();
        for (names, value) in tu::full_td(bound).collect::<Vec<_>>(tree) {
            sources(value, &mut |from| {
                names.iter().for_each(|to| flows.add(from, to))
            });
        }
        let mut restricted = exposed_variables(globals, tree);
        if !restricted.is_empty() {
            restricted.extend(flows.clone().spread(|name| restricted.contains(name)));
        }
        Self {
            restricted,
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

    /// Whether a more general type of `exp` may break a binding under the monomorphism restriction.
    pub fn is_restricted(&self, exp: &Exp) -> bool {
        let mut restricted = false;
        sources(exp, &mut |name| {
            restricted |= self.restricted.contains(name)
        });
        restricted
    }
}

/// The parameters in `tree` that a restricted binding depends on, and what guards and generators may
/// take from them.
fn exposed_variables(globals: &Globals, tree: &Exp) -> HashSet<String> {
    let mut all = HashSet::new();
    for declaration in tree.parts() {
        let Some(exposure) = globals.exposure(declaration.at().inner.start) else {
            continue;
        };
        let mut found: Vec<_> = tu::full_td(tu::mono(inner_parameters)).collect(declaration);
        if let (Exposure::All, Exp::Other(form, ..)) = (exposure, declaration) {
            found.push(form.parameters.iter().map(|it| &**it).collect());
        }
        if found.iter().any(|names| !names.is_empty()) {
            found.extend(tu::full_td(tu::mono(drawn)).collect::<Vec<_>>(declaration));
        }
        all.extend(found.into_iter().flatten().map(str::to_owned));
    }
    all
}

/// The parameters of a lambda, or of a local function without a signature.
fn inner_parameters(exp: &Exp) -> Option<Vec<&str>> {
    match exp {
        Exp::Lambda(patterns, ..) => Some(patterns.iter().flat_map(variables).collect()),
        Exp::Other(form, _, parts, _) if form.kind.starts_with("lambda_case") => {
            Some(parts.iter().flat_map(matched_by).collect())
        }
        Exp::Other(form, ..) if !form.inferred.is_empty() => {
            Some(form.parameters.iter().map(|it| &**it).collect())
        }
        _ => None,
    }
}

/// The variables of generators and pattern guards.
fn drawn(exp: &Exp) -> Option<Vec<&str>> {
    match exp {
        Exp::Other(form, binders, ..) if matches!(form.kind, "list_comprehension" | "match") => {
            Some(names(binders))
        }
        _ => None,
    }
}

/// The variables of an alternative.
fn matched_by(alternative: &Exp) -> Vec<&str> {
    match alternative {
        Exp::Alt(pattern, ..) => variables(pattern),
        Exp::Other(_, binders, ..) => names(binders),
        _ => Vec::new(),
    }
}

/// The variables that `exp` binds, and the expression that gives them their types.
fn bound_by(exp: &Exp) -> Option<(Vec<&str>, &Exp)> {
    match exp {
        Exp::Other(form, ..) if !form.inferred.is_empty() => {
            Some((form.inferred.iter().map(|it| &**it).collect(), exp))
        }
        Exp::Case(subject, alternatives, _) => {
            Some((alternatives.iter().flat_map(matched_by).collect(), subject))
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
    deeper(|| own_sources(exp, found))
}

fn own_sources<'a>(exp: &'a Exp, found: &mut dyn FnMut(&'a str)) -> bool {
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
        Exp::Pragma(_, body, _) => return sources(body, found),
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
