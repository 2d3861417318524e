//! Name analysis: which binding each name means, and where that goes wrong.

use ztrategic::prelude::*;

use super::ast::{Binding, Exp, Name};
use super::error::Error;

/// The binding of each name. The map is persistent, so a block shares it with the one around it.
type Env = rpds::HashTrieMap<String, NodeId>;

attr! {
    /// The names in scope. A node that is not a `let` has its parent's.
    #[start(Env::new())]
    inherited fn env(z) -> Env {
        Exp::Let(bindings, _) => {
            let mut names = z.parent().map(env).unwrap_or_default();
            // Backwards, so that of two bindings of one name the first counts.
            for binding in bindings.children().rev() {
                names.insert_mut(name(binding).text.clone(), binding.id());
            }
            names
        }
    }

    /// The binding that the name in a variable, or in a binding, refers to.
    #[uncached]
    pub(super) synthesized fn declaration(z) -> Option<Cursor> =
        z.resolve(*env(z).get(&name(z).text)?);
}

/// The name in a variable or a binding. An attribute that calls this depends on the name alone.
pub(super) fn name(z: Cursor<'_>) -> &Name {
    z.lexeme().expect("variables and bindings have a name")
}

/// The declared names, in source order.
pub fn names(program: &Exp) -> Vec<&str> {
    let declared = tu::mono(|binding: &Binding| Some(binding.name.text.as_str()));
    tu::full_td(declared).collect(program)
}

/// The scope errors, in source order.
pub fn check(program: &Zipper<Exp>) -> Vec<Error> {
    tu::full_td(tu::mono_z(undeclared).adhoc_z(redeclared)).collect(program)
}

fn undeclared(exp: &Exp, z: Cursor<'_>) -> Option<Error> {
    match exp {
        Exp::Var(name) if declaration(z).is_none() => Some(Error::about(name, "is not declared")),
        _ => None,
    }
}

fn redeclared(binding: &Binding, z: Cursor<'_>) -> Option<Error> {
    (declaration(z) != Some(z))
        .then(|| Error::about(&binding.name, "is already declared in this block"))
}
