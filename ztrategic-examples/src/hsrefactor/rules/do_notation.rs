//! Removes do-notation, by the equations of section 3.14 of the Haskell 2010 report.

use std::cell::RefCell;
use std::collections::HashSet;
use std::iter;

use ztrategic::prelude::*;

use super::log::{Log, Rule};
use crate::hsrefactor::names::scope::{Unit, globals, hidden};
use crate::hsrefactor::syntax::ast::Exp::{
    Alt, App, Case, Do, Infix, Lambda, Let, Lit, Other, Var,
};
use crate::hsrefactor::syntax::ast::Stmts::{Bind, Last, Local, Then};
use crate::hsrefactor::syntax::ast::{At, Fixity, Pat};

const FAILURE: &str = "\"Pattern match failure in do expression\"";

/// The variables for the values that fallible patterns are tried on: `matched`, `matched1` and so on.
#[derive(Debug)]
pub struct FreshNames<'a> {
    /// The numbers, or empty texts, that follow the stem somewhere in the module.
    taken: HashSet<&'a str>,
}

impl<'a> FreshNames<'a> {
    const STEM: &'static str = "matched";

    /// Splices and quasi-quotations can mention variables too, so the whole `text` is searched.
    pub fn new(text: &'a str) -> Self {
        let suffixes = text.match_indices(Self::STEM).map(|(at, _)| {
            let rest = &text[at + Self::STEM.len()..];
            &rest[..rest.len() - rest.trim_start_matches(|c: char| c.is_ascii_digit()).len()]
        });
        let taken = suffixes.collect();
        Self { taken }
    }

    fn all(&self) -> impl Iterator<Item = String> {
        let suffixes = iter::once(String::new()).chain((1_usize..).map(|n| n.to_string()));
        let free = suffixes.filter(|suffix| !self.taken.contains(&**suffix));
        free.map(|suffix| format!("{}{suffix}", Self::STEM))
    }
}

/// Rewrites every `do` block that can be.
pub fn eliminate(unit: &mut Unit, names: &FreshNames<'_>, log: &Log<'_>) {
    // No name comes twice in a declaration, so none shadows another.
    let module = unit.0.clone();
    let names = RefCell::new(names.all().filter(|name| !module.neighbour_defines(name)));
    // A block goes as a whole or not at all, so the question is not asked again for its tail.
    let goes = |at: &At, z: Cursor<'_>| {
        at.built
            || match obstacle(z) {
                None => log.fires(Rule::DoNotation, at),
                Some(why) => {
                    log.note(at, format!("this `do` is left alone: {why}"));
                    false
                }
            }
    };
    let can_fail = |pattern: &Pat, z: Cursor<'_>| globals(z).can_fail(&pattern.1) == Ok(true);
    let new = At::nowhere;
    let var = |name: &str| Var(name.into(), new());
    let fail = || {
        let call = App(
            Box::new(var("fail")),
            Box::new(Lit(FAILURE.into(), new())),
            new(),
        );
        Alt(Pat::named("_"), Box::new(call), new())
    };

    let desugar = rule! { |_, z| {
        Do(Last(e), block) if goes(block, z) => e,
        Do(Then(e, rest, at), block) if goes(block, z)
            => Infix(e, ">>", Do(rest, new()), at.operator(Fixity::BIND)),
        Do(Local(decls, rest, at), block) if goes(block, z)
            => Let(decls, Do(rest, new()), at.rebuilt()),
        Do(Bind(p, e, rest, at), block) if !can_fail(p, z) && goes(block, z)
            => Infix(e, ">>=", Lambda(vec![p], Do(rest, new()), new()), at.operator(Fixity::BIND)),
        Do(Bind(p, e, rest, at), block) if goes(block, z) => {
            let fresh = names.borrow_mut().next()?;
            Infix(
                e,
                ">>=",
                Lambda(
                    vec![Pat::named(&fresh)],
                    Case(var(&fresh), vec![Alt(p, Do(rest, new()), new()), fail()], new()),
                    new(),
                ),
                at.operator(Fixity::BIND),
            )
        }
    }};
    tp::innermost(tp::mono(desugar)).apply(unit);

    let unusual = tu::query! {
        Other(form, .., at) if form.kind == "do" => (why_unusual(&form.tokens), *at),
    };
    tu::full_td(unusual).for_each(&*unit, |(why, at)| log.note(&at, why.to_owned()));
}

attr! {
    /// Why the equations would not keep the meaning of a block.
    #[uncached]
    synthesized fn obstacle(z) -> Option<String> {
        Do(stmts, ..) => obstacle(stmts),
        Last(_) => None,
        Local(_, rest, ..) => obstacle(rest),
        Then(_, rest, ..) => hidden(z, &[">>"]).or_else(|| obstacle(rest)),
        Bind(Pat(_, ref test, ..), _, rest, ..) => match globals(z).can_fail(test) {
            _ if test.tokens.contains('~') && globals(z).extensions.has("Strict") => {
                Some("under Strict, a `~` pattern is not lazy".to_owned())
            }
            Err(name) => Some(format!("it is not known whether matching `{name}` can fail")),
            Ok(true) => hidden(z, &["fail"]),
            Ok(false) => None,
        }
        .or_else(|| hidden(z, &[">>="]))
        .or_else(|| obstacle(rest)),
    }
}

fn why_unusual(tokens: &str) -> &'static str {
    match tokens {
        _ if tokens.starts_with("mdo") => "this `mdo` is left alone: its bindings are recursive",
        _ if !tokens.starts_with("do") => {
            "this block is left alone: with QualifiedDo it has operators of its own"
        }
        _ if tokens.contains("rec") => "this `do` is left alone: it has a `rec` statement",
        _ => "this `do` is left alone: it does not end with an expression",
    }
}
