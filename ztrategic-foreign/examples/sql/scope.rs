//! Which names in a statement stand for tables that it reads.

use sqlparser::ast::{
    Cte, FromTable, Ident, Merge, ObjectName, ObjectNamePart, Query, TableAlias, TableFactor,
    TableWithJoins, Update, With,
};
use ztrategic::prelude::*;

/// A name as PostgreSQL compares it: in lower case, unless it is in quotes.
pub fn folded(name: &Ident) -> String {
    match name.quote_style {
        Some(_) => name.value.clone(),
        None => name.value.to_ascii_lowercase(),
    }
}

attr! {
    /// Whether a `WITH` gives this name to a query, as seen from here.
    #[start(false)]
    pub inherited fn is_cte(z, outer, name: &str) -> bool {
        // A query sees all of its own `WITH`,
        Query { with: Some(With { cte_tables, .. }), .. } => {
            cte_tables.children().any(|cte| defines(cte, name)) || outer
        }
        // but the `WITH` does not, unless it is recursive.
        With { recursive: false, .. } => {
            let around = z.ancestor::<Query>().and_then(Cursor::parent);
            around.is_some_and(|around| is_cte(around, name))
        }
        // Each of its queries still sees the earlier ones.
        _: Cte => z.left().map_or(outer, |left| defines(left, name) || is_cte(left, name)),
    }

    #[uncached]
    synthesized fn defines(z, name: &str) -> bool {
        Cte { alias: TableAlias { name: ref own, .. }, .. } => folded(own) == name,
    }

    /// Whether this is the table that a statement changes.
    #[uncached]
    inherited fn is_written(z) -> bool {
        relation in Update { table: TableWithJoins { relation, .. }, .. } => true,
        relation in FromTable::WithFromKeyword([TableWithJoins { relation, .. }, ..]) => true,
        table in Merge { table, .. } => true,
        _ => false,
    }

    /// Whether a real table is read here. A name with arguments is that of a function.
    #[uncached]
    pub synthesized fn is_read(z) -> bool {
        TableFactor::Table { ref name, args: None, .. } => !is_hidden(name, z) && !is_written(z),
        _ => false,
    }
}

/// Whether the name, if it were written here, would be that of a CTE. A qualified one never is.
pub fn is_hidden(name: &ObjectName, z: Cursor) -> bool {
    matches!(&name.0[..], [ObjectNamePart::Identifier(only)] if is_cte(z, &folded(only)))
}
