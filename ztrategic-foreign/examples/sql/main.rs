//! Lists the tables that a statement reads, renames one, and confines each read to one tenant.
//!
//! The tree is sqlparser's own, and `Sql` is its description. Names follow the rules of PostgreSQL. The
//! table that an `INSERT`, `UPDATE`, `DELETE` or `MERGE` changes does not count as read.
//!
//! Pass your own: `cargo run -p ztrategic-foreign --example sql 'SELECT * FROM users'`.

mod scope;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;
use std::error::Error;

use scope::{folded, is_hidden, is_read};
use sqlparser::ast::TableFactor::{Derived, Table};
use sqlparser::ast::{
    Ident, ObjectName, Query, SetExpr, Statement, TableAlias, TableFactor, Value,
};
use sqlparser::{dialect::PostgreSqlDialect, parser::Parser};
use ztrategic::prelude::*;
use ztrategic_foreign::Sql;

/// The parts of a name, as they are compared.
fn parts(name: &ObjectName) -> Vec<String> {
    tu::full_td(tu::mono(|part: &Ident| Some(folded(part)))).collect(Sql::view(name))
}

fn tables(statement: &Statement) -> BTreeSet<Vec<String>> {
    let table = tu::query! { |_, z| Table { name, .. } if is_read(z) => parts(name) };
    tu::full_td(table).collect(Sql::view(statement))
}

/// The name by which columns refer to a table.
fn known_as(name: &ObjectName, alias: &Option<TableAlias>) -> Option<TableAlias> {
    let own = TableAlias {
        explicit: true,
        name: name.0.last()?.as_ident()?.clone(),
        columns: Vec::new(),
        at: None,
    };
    Some(alias.clone().unwrap_or(own))
}

/// Reads `new` wherever `old` was read. The old name stays as an alias, for the columns.
fn rename(statement: &mut Statement, old: &[&str], new: &ObjectName) -> Result<(), String> {
    let rename = rule! { |_, z| -> Result<_, String> {
        Table { name, alias, .. } if is_read(z) && parts(name) == old => {
            if is_hidden(new, z) {
                return Err(format!("a `WITH` would hide the table `{new}`"));
            }
            Table { name: new, alias: known_as(name, alias), .. }
        }
    }};
    let result = tp::at_once(tp::mono(rename)).try_apply(Sql::view_mut(statement));
    result.map(drop).map_err(|failure| failure.error)
}

/// Reads only the rows whose column `tenant`, which each table must have, is this one. A subquery, unlike a
/// `WHERE`, is also right in an outer join.
fn confine(statement: &mut Statement, tenant: &str) {
    // sqlparser takes `''` and `\'` in a string for escapes, and prints them as they are, which would let
    // a name end its string. A placeholder is printed without such guesses.
    let tenant = Value::Placeholder(format!("'{}'", tenant.replace('\'', "''")));
    let filter = query("SELECT * FROM _ WHERE tenant = NULL");
    let confine = rule! { |table, z|
        Table { name, alias, .. } if is_read(z) => {
            let (mut table, mut subquery) = (table.clone(), filter.clone());
            tp::mono(rule! { Table { .. } => Table { alias: None, .. } }).apply(Sql::view_mut(&mut table));
            let fill = tp::mono(|_: &TableFactor| Some(table.clone()));
            tp::stop_td(fill.adhoc(|_: &Value| Some(tenant.clone()))).apply(Sql::view_mut(&mut subquery));
            Derived { lateral: false, subquery, alias: known_as(name, alias), sample: None }
        }
    };
    tp::full_bu(tp::mono(confine)).apply(Sql::view_mut(statement));
}

fn query(text: &str) -> Box<Query> {
    let parser = Parser::new(&PostgreSqlDialect {}).try_with_sql(text);
    parser
        .and_then(|mut parser| parser.parse_query())
        .expect("a valid template")
}

/// The statements, with each `TABLE name` spelled out, so that all reads have one form.
fn parse(text: &str) -> Result<Vec<Statement>, Box<dyn Error>> {
    let mut statements = Parser::parse_sql(&PostgreSqlDialect {}, text)?;
    let spell_out = rule! {
        SetExpr::Table(table) => {
            let name = Vec::from_iter(table.schema_name.iter().chain(&table.table_name).cloned());
            let mut select = query("SELECT * FROM _").body;
            tp::once_td(tp::mono(|_: &ObjectName| Some(name.clone().into()))).apply(Sql::view_mut(&mut select));
            select
        }
    };
    tp::full_td(tp::mono(spell_out)).apply(Sql::view_mut(&mut statements));
    Ok(statements)
}

fn report(text: &str) -> Result<String, Box<dyn Error>> {
    let mut lines = Vec::new();
    for mut statement in parse(text)? {
        let tables = Vec::from_iter(tables(&statement).iter().map(|parts| parts.join(".")));
        lines.push(format!("{statement}\n  reads:    {}", tables.join(", ")));
        rename(&mut statement, &["users"], &Ident::new("people").into())?;
        lines.push(format!("  renamed:  {statement}"));
        confine(&mut statement, "O'Neil");
        lines.push(format!("  confined: {statement}"));
    }
    Ok(lines.join("\n"))
}

fn main() -> Result<(), Box<dyn Error>> {
    let default = "WITH users AS (SELECT * FROM users) SELECT * FROM users";
    println!(
        "{}",
        report(std::env::args().nth(1).as_deref().unwrap_or(default))?
    );
    Ok(())
}
