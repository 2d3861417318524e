//! The attributes that say what a name means anywhere in a declaration.

use std::rc::Rc;

use ztrategic::prelude::*;

use super::globals::{Globals, Meaning};
use crate::hsrefactor::syntax::ast::{Binders, Decls, Exp, Fixity, Pat, Stmts};
use crate::hsrefactor::syntax::patterns::{is_constructor, unqualified};

/// The root of a tree: a top-level declaration, with the rest of its module.
#[derive(Clone, Debug, Zippable)]
pub struct Unit(#[zippable(leaf)] pub Rc<Globals>, pub Exp);

attr! {
    /// The meaning of `name` here.
    pub inherited fn meaning(z, name: &str) -> Meaning {
        Unit(..) => globals(z).meaning(name),
        Exp::Other(_, binders, ..) => under(binders, z, name),
        Exp::Lambda(patterns, ..) => under(patterns, z, name),
        Exp::Alt(pattern, ..) => under(pattern, z, name),
        Exp::Let(decls, ..) | Stmts::Local(decls, ..) => under(decls, z, name),
        rest in Stmts::Bind(pattern, _, rest, ..) => under(pattern, z, name),
    }

    /// What a pattern or a group of declarations makes of `name`, if it binds it.
    #[uncached]
    synthesized fn binding(z, name: &str) -> Option<Meaning> {
        Pat(binders, ..) | Decls(binders, ..) => binding(binders, name),
        _: Vec<Pat> => z.children().find_map(|pattern| binding(pattern, name)),
        ref binders: Binders => match binders.names.get(name) {
            Some(&fixity) => Some(Meaning::local(fixity)),
            None => may_be_field(binders, name, globals(z)).then_some(Meaning::UNKNOWN),
        },
    }
}

/// The meaning of `name` at `z`, where `binders` come into scope.
fn under(binders: Cursor<'_>, z: Cursor<'_>, name: &str) -> Meaning {
    let outer = || {
        z.parent()
            .map_or(Meaning::UNKNOWN, |parent| meaning(parent, name))
    };
    binding(binders, name).unwrap_or_else(outer)
}

/// Whether a `C {..}` could bind `name`. The fields of an imported constructor could be anything.
fn may_be_field(binders: &Binders, name: &str, globals: &Globals) -> bool {
    let could_have = |constructor: &String| !globals.defines(constructor) || globals.defines(name);
    binders.wildcards.iter().any(could_have)
        && !is_constructor(name)
        && unqualified(name).0.is_empty()
}

pub fn globals(z: Cursor<'_>) -> &Globals {
    let globals = z.root().lexeme::<Rc<Globals>>();
    globals.expect("the root of every tree is a `Unit`")
}

/// Whether all of `names` mean the Prelude's values at `z`.
pub fn prelude(z: Cursor<'_>, names: &[&str]) -> bool {
    names.iter().all(|name| meaning(z, name).prelude)
}

/// Why one of `names` stops a rule at `z`.
pub fn hidden(z: Cursor<'_>, names: &[&str]) -> Option<String> {
    let name = names.iter().find(|name| !prelude(z, &[name]))?;
    Some(not_preludes(name))
}

pub fn not_preludes(name: &str) -> String {
    format!("`{name}` may not be the Prelude's here")
}

pub fn fixity(z: Cursor<'_>, name: &str) -> Option<Fixity> {
    meaning(z, name).fixity
}
