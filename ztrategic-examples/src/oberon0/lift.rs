//! Moving nested procedures, constants and types to the module's level.
//!
//! A procedure cannot use the variables of those around it, so none needs more parameters.

use std::collections::HashMap;
use std::mem::take;

use ztrategic::prelude::*;

use super::names::{Kind, declaration, kind, name, procedure, rename};
use super::tree::*;

attr! {
    /// A correct module in which procedures declare only parameters and variables. What moves gets
    /// a number after an underscore, which no name of the user's has.
    pub higher_order fn lifted(z) -> Module {
        ref module: Module => lift(module.clone()),
    }
}

fn lift(module: Module) -> Module {
    let mut numbers = HashMap::new();
    let mut module = rename(module, |z| {
        let moves = |&decl: &Cursor| !matches!(kind(decl), Kind::Variable | Kind::Field);
        let (owner, next) = (procedure(declaration(z).filter(moves)?)?, numbers.len() + 1);
        let number = numbers.entry(owner.id()).or_insert(next);
        Some(format!("{}_{number}", name(z)))
    });
    tp::full_bu(tp::mono(hoist)).apply(&mut module);
    module
}

/// Puts before each procedure what it declares, but for its variables.
fn hoist(Block(decls, ..): &mut Block) -> bool {
    for mut decl in take(decls) {
        if let Decl::Proc(_, Block(inner, ..)) = &mut decl {
            decls.extend(inner.extract_if(.., |decl| !matches!(decl, Decl::Var(..))));
        }
        decls.push(decl);
    }
    true
}
