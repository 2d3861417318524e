//! Reading and writing the names of tables.

use sqlparser::ast::{Ident, ObjectName, TableAlias};
use ztrategic::prelude::*;
use ztrategic_foreign::Sql;

use crate::scope::folded;

/// The parts of a name, as they are compared.
pub fn parts(name: &ObjectName) -> Vec<String> {
    tu::full_td(tu::mono(|part: &Ident| Some(folded(part)))).collect(Sql::view(name))
}

/// `AS name`.
pub fn alias(name: Ident) -> TableAlias {
    TableAlias {
        explicit: true,
        name,
        columns: Vec::new(),
        at: None,
    }
}
