//! Lists the tables that a statement reads, renames one, and confines a query to one tenant.
//!
//! The tree is sqlparser's own, and `Sql` is its description. Names follow the rules of PostgreSQL. The
//! table that an `INSERT`, `UPDATE`, `DELETE` or `MERGE` changes does not count as read. The module `tenant` says
//! what a confined query cannot do.
//!
//! Pass your own: `cargo run -p ztrategic-foreign --example sql 'SELECT * FROM users'`.

mod names;
mod scope;
mod tenant;
#[cfg(test)]
mod tests;
mod text;

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::process::ExitCode;

use names::{alias, parts};
use scope::{is_hidden, is_read};
use sqlparser::ast::TableFactor::Table;
use sqlparser::ast::{CopySource, Ident, ObjectName, Statement};
use tenant::confine;
use text::{parse, print};
use ztrategic::prelude::*;
use ztrategic_foreign::Sql;

fn tables(statement: &Statement) -> BTreeSet<Vec<String>> {
    let read = tu::query! { |_, z| Table { name, .. } if is_read(z) => parts(name) };
    let copied = tu::query! { Statement::Copy { source: CopySource::Table { table_name, .. }, to: true, .. } => parts(table_name) };
    tu::full_td(read.choice(copied)).collect(Sql::view(statement))
}

/// Reads `new` wherever `old` was read. The old name stays as an alias, for the columns.
fn rename(statement: &mut Statement, old: &[&str], new: &ObjectName) -> Result<(), String> {
    let read = rule! { |_, z| -> Result<_, String> {
        Table { name, alias: own, .. } if is_read(z) && parts(name) == old => {
            if is_hidden(new, z) {
                return Err(format!("a `WITH` would hide the table `{new}`"));
            }
            let last = name.0.last().and_then(|last| last.as_ident()).cloned();
            Table { name: new, alias: own.clone().or(last.map(alias)), .. }
        }
    }};
    let copied = rule! {
        Statement::Copy { source: CopySource::Table { table_name, columns }, to: true, .. } if parts(table_name) == old
            => Statement::Copy { source: CopySource::Table { table_name: new, columns }, .. },
    };
    // A table can hold a query, as in its `TABLESAMPLE`. In an error, the statement stays as it was.
    let mut renamed = statement.clone();
    let result = tp::full_bu(tp::mono(read)).try_apply(Sql::view_mut(&mut renamed));
    result.map_err(|failure| failure.error)?;
    tp::mono(copied).apply(Sql::view_mut(&mut renamed));
    *statement = renamed;
    Ok(())
}

fn report(text: &str) -> Result<String, String> {
    let mut lines = Vec::new();
    for mut statement in parse(text)? {
        let tables = Vec::from_iter(tables(&statement).iter().map(|parts| parts.join(".")));
        lines.push(format!(
            "{}\n  reads:    {}",
            print(&statement)?,
            tables.join(", ")
        ));
        rename(&mut statement, &["users"], &Ident::new("people").into())?;
        lines.push(format!("  renamed:  {}", print(&statement)?));
        lines.push(match confine(&mut statement, "O'Neil") {
            Ok(()) => format!("  confined: {}", print(&statement)?),
            Err(reason) => format!("  refused:  {reason}"),
        });
    }
    Ok(lines.join("\n"))
}

fn run(argument: Option<OsString>) -> Result<String, String> {
    let default = "WITH users AS (SELECT * FROM users) SELECT * FROM users";
    let bytes = argument.unwrap_or(default.into()).into_encoded_bytes();
    let text = str::from_utf8(&bytes).map_err(|error| format!("the text is not UTF-8: {error}"))?;
    report(text)
}

fn main() -> ExitCode {
    match run(std::env::args_os().nth(1)) {
        Ok(report) => println!("{report}"),
        Err(error) => {
            eprintln!("error: {error}");
            return ExitCode::FAILURE;
        }
    }
    ExitCode::SUCCESS
}
