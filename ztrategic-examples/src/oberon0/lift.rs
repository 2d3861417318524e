//! Moving nested procedures, constants and types to the module's level.
//!
//! A procedure cannot use the variables of those around it, so none needs more parameters.

use std::collections::HashMap;
use std::mem::take;

use ztrategic::prelude::*;

use super::names::{declaration, procedure};
use super::tree::*;

/// Leaves the procedures of a correct module only their parameters and variables. What moves gets
/// a number after an underscore, which no name of the user's has.
pub fn lift(mut module: Module) -> Module {
    let mut numbers = HashMap::new();
    let rename = |name: &Name, z: Cursor| {
        let decl = declaration(z.parent()?).filter(|decl| decl.get().is_some_and(moves))?;
        let next = numbers.len() + 1;
        let number = numbers.entry(procedure(decl)?.id()).or_insert(next);
        Some(format!("{name}_{number}").into())
    };
    tp::at_once(tp::mono_z(rename)).apply(&mut module);
    tp::full_bu(tp::mono(hoist)).apply(&mut module);
    module
}

fn moves(decl: &Decl) -> bool {
    !matches!(decl, Decl::Var(..))
}

/// Puts before each procedure what it declares, but for its variables.
fn hoist(Block(decls, ..): &mut Block) -> bool {
    for mut decl in take(decls) {
        if let Decl::Proc(_, Block(inner, ..)) = &mut decl {
            decls.extend(inner.extract_if(.., |decl| moves(decl)));
        }
        decls.push(decl);
    }
    true
}
