//! Confines a query to the rows of one tenant, or refuses it.
//!
//! A confined query gives what the original would if each table had only the rows whose column `tenant` is this one.
//! It cannot:
//!
//! - be anything but a query, or change or create a table on its way;
//! - call a function that is not in [`FUNCTIONS`], or have one in `FROM`, since a function can run any query;
//! - give new names to the columns of a table;
//! - read a table or a view without that column, for which PostgreSQL rejects it.
//!
//! What the database defines for operators, casts and views is trusted. And the planner may try the query's own
//! conditions on a row before the filter, so an error or the time taken can tell of other rows. Against a hostile
//! author of queries, use row-level security too.

use sqlparser::ast::TableFactor::{Derived, NestedJoin, Table};
use sqlparser::ast::{
    AccessExpr, BinaryOperator, Expr, Function, Ident, Join, JoinConstraint, JoinOperator, Select,
    SelectInto, Statement, TableFactor, TableWithJoins, Value,
};
use ztrategic::prelude::*;
use ztrategic_foreign::Sql;

use crate::names::{alias, parts};
use crate::scope::is_read;
use crate::text::query;

/// Those that depend on nothing but their arguments and the clock.
const FUNCTIONS: &str = "abs array array_agg avg coalesce concat count current_date current_timestamp date_trunc \
    dense_rank greatest lag lead least length lower max min now nullif rank replace round row_number string_agg sum \
    upper";

attr! {
    /// Whether this table is an item of a `FROM` by itself, and no part of a join.
    #[uncached]
    inherited fn is_alone(z) -> bool {
        relation in TableWithJoins { relation, joins: [] } => z.ancestors().nth(2).is_some_and(|above| above.is::<Select>()),
        _ => false,
    }
}

/// The first thing in a statement that no filter is known to confine.
fn refusal(statement: &Statement) -> Option<String> {
    let kind = |statement: &Statement| {
        let is_query = matches!(statement, Statement::Query(_));
        (!is_query).then(|| "only a query that changes nothing can be confined".to_owned())
    };
    let source = |source: &TableFactor, z: Cursor| match source {
        Table {
            alias: Some(alias), ..
        } if is_read(z) && !alias.columns.is_empty() => {
            Some(format!("`{source}` could call another column `tenant`"))
        }
        Table { args: None, .. } | Derived { .. } | NestedJoin { .. } => None,
        _ => Some(format!("`{source}` could read any table")),
    };
    let call = |Function { name, .. }: &Function| {
        let is_known = FUNCTIONS.split(' ').any(|known| parts(name) == [known]);
        (!is_known).then(|| format!("the function `{name}` could read any table"))
    };
    // PostgreSQL takes `(x).f` for `f(x)`.
    let access = |access: &AccessExpr| {
        matches!(access, AccessExpr::Dot(_)).then(|| format!("`{access}` could call a function"))
    };
    let into = |_: &SelectInto| Some("`INTO` creates a table".to_owned());
    let any = tu::mono(kind)
        .adhoc_z(source)
        .adhoc(call)
        .adhoc(access)
        .adhoc(into);
    tu::once_td(any).first(Sql::view(statement))
}

/// The condition for the table that is read here. A bare `tenant` could be a column of an outer query.
fn condition(z: Cursor, tenant: &str) -> Option<Expr> {
    let mut column = match z.get().filter(|_| is_read(z))? {
        Table {
            alias: Some(alias), ..
        } => vec![alias.name.clone()],
        Table { name, .. } => {
            tu::full_td(tu::mono(|part: &Ident| Some(part.clone()))).collect(Sql::view(name))
        }
        _ => return None,
    };
    column.push(Ident::new("tenant"));
    let tenant = Expr::value(Value::SingleQuotedString(tenant.to_owned()));
    Some(binary(
        Expr::CompoundIdentifier(column),
        BinaryOperator::Eq,
        tenant,
    ))
}

fn binary(left: Expr, op: BinaryOperator, right: Expr) -> Expr {
    let (left, right) = (left.into(), right.into());
    Expr::BinaryOp { left, op, right }
}

/// Each table stays where it is, so that its key, its schema and its system columns still serve the query.
pub fn confine(statement: &mut Statement, tenant: &str) -> Result<(), String> {
    refusal(statement).map_or(Ok(()), Err)?;
    let and = |left, right| binary(left, BinaryOperator::And, right);
    let in_where = rule! { |_, z|
        Select { from, selection, .. } => {
            let alone = z.of_node(from).children().filter_map(Cursor::first_child).filter(|&table| is_alone(table));
            let filter = alone.filter_map(|table| condition(table, tenant)).reduce(and)?;
            let own = selection.iter().map(|own| Expr::Nested(own.clone().into()));
            Select { selection: Some(own.fold(filter, and)), .. }
        }
    };
    // A `WHERE` would be wrong for an outer join. So the table is first joined to one row without columns.
    let mut count = 0;
    let in_join = |table: &TableFactor, z: Cursor| {
        let filter = condition(z, tenant).filter(|_| !is_alone(z))?;
        count += 1;
        let row = Derived {
            lateral: false,
            subquery: query("SELECT FROM (SELECT 1) AS one"),
            alias: Some(alias(Ident::new(format!("filter_{count}")))),
            sample: None,
        };
        let joins = vec![Join {
            relation: row,
            global: false,
            join_operator: JoinOperator::Join(JoinConstraint::On(filter)),
        }];
        let table_with_joins = Box::new(TableWithJoins {
            relation: table.clone(),
            joins,
        });
        Some(NestedJoin {
            table_with_joins,
            alias: None,
        })
    };
    tp::full_bu(tp::mono(in_where).adhoc_z(in_join)).apply(Sql::view_mut(statement));
    Ok(())
}
