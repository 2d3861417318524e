//! Name analysis: which binding each name means, and where that goes wrong.

use std::collections::HashMap;
use std::rc::Rc;

use ztrategic::prelude::*;

use super::ast::{Binding, Exp, Name};
use super::error::Error;

/// The binding of each name. The map is persistent, so a block shares it with the one around it.
type Env = rpds::HashTrieMap<String, NodeId>;

/// Each block copies a path of the map's trie, and narrow nodes make that cheap.
const TRIE_WIDTH: u8 = 8;

attr! {
    /// The bindings of the nearest `let`. A node without an equation has its parent's value.
    #[start(Rc::default())]
    inherited fn locals(z) -> Rc<HashMap<String, NodeId>> {
        Exp::Let(bindings, _) => {
            // Backwards, so that of two bindings of one name the first counts.
            let bindings = bindings.children().rev();
            Rc::new(bindings.map(|binding| (name(binding).text.clone(), binding.id())).collect())
        }
    }

    /// Every binding in scope, so that finding an outer name takes no walk through the blocks.
    /// Attributes are lazy: a block that uses only its own names never builds this.
    #[start(Env::new_with_degree(TRIE_WIDTH))]
    inherited fn env(z, outer) -> Env {
        Exp::Let(..) => {
            let mut all = outer;
            locals(z).iter().for_each(|(name, &binding)| all.insert_mut(name.clone(), binding));
            all
        }
    }

    /// The binding that the name in a variable, or in a binding, refers to.
    #[uncached]
    pub(super) synthesized fn declaration(z) -> Option<Cursor> = {
        let name = &name(z).text;
        z.resolve(locals(z).get(name).copied().or_else(|| env(z).get(name).copied())?)
    };
}

/// The name in a variable or a binding. An attribute that calls this depends on the name alone.
pub(super) fn name(z: Cursor<'_>) -> &Name {
    z.lexeme().expect("variables and bindings have a name")
}

/// The declared names, in source order.
pub fn names(program: &Exp) -> Vec<&str> {
    let declared = tu::query! { Binding { name, .. } => name.text.as_str() };
    tu::full_td(declared).collect(program)
}

/// The scope errors, in source order.
pub fn check(program: &Zipper<Exp>) -> Vec<Error> {
    let undeclared = tu::query! { |_, z|
        Exp::Var(name) if declaration(z).is_none() => Error::about(name, "is not declared"),
    };
    let redeclared = tu::query! { |_, z|
        Binding { name, .. } if declaration(z) != Some(z) => {
            Error::about(name, "is already declared in this block")
        }
    };
    tu::full_td(undeclared.choice(redeclared)).collect(program)
}
