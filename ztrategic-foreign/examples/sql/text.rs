//! Reading and printing statements, so that the text means what the tree does.

use sqlparser::ast::{Ident, ObjectName, OptimizerHint, Query, SetExpr, Statement, Value};
use sqlparser::{dialect::PostgreSqlDialect, parser::Parser};
use ztrategic::prelude::*;
use ztrategic_foreign::Sql;

pub fn query(text: &str) -> Box<Query> {
    let parser = Parser::new(&PostgreSqlDialect {}).try_with_sql(text);
    parser
        .and_then(|mut parser| parser.parse_query())
        .expect("a valid template")
}

/// The statements, without comments, and with each `TABLE name` spelled out so that all reads have one form.
pub fn parse(text: &str) -> Result<Vec<Statement>, String> {
    let text = text.strip_prefix('\u{feff}').unwrap_or(text);
    let mut statements =
        Parser::parse_sql(&PostgreSqlDialect {}, text).map_err(|error| error.to_string())?;
    let spell_out = rule! {
        SetExpr::Table(table) => {
            let name = Vec::from_iter(table.schema_name.iter().chain(&table.table_name).cloned());
            let mut select = query("SELECT * FROM _").body;
            tp::once_td(tp::mono(|_: &ObjectName| Some(name.clone().into()))).apply(Sql::view_mut(&mut select));
            select
        }
    };
    let drop_hint = tp::splice(|_: &OptimizerHint| Some(Vec::new()));
    tp::full_td(tp::mono(spell_out).choice(drop_hint)).apply(Sql::view_mut(&mut statements));
    Ok(statements)
}

/// The text of a statement, if that is read back as the same statement.
///
/// sqlparser takes `''` and `\'` in a value for escapes, and prints them as they are. That changes the value, or lets
/// it end its string. A placeholder and a name without quotes are printed without such guesses.
pub fn print(statement: &Statement) -> Result<String, String> {
    let quoted = |text: &str, quote: char| {
        format!(
            "{quote}{}{quote}",
            text.replace(quote, &format!("{quote}{quote}"))
        )
    };
    let strings = rule! {
        Value::SingleQuotedString(text) => Value::Placeholder(quoted(text, '\'')),
        Value::NationalStringLiteral(text) => Value::Placeholder(format!("N{}", quoted(text, '\''))),
    };
    let names =
        rule! { Ident { value, quote_style: Some('"'), .. } => Ident::new(quoted(value, '"')) };
    let mut escaped = statement.clone();
    tp::full_bu(tp::mono(strings).adhoc(names)).apply(Sql::view_mut(&mut escaped));
    let text = escaped.to_string();
    match parse(&text).as_deref() {
        Ok([same]) if same == statement => Ok(text),
        _ => Err(format!(
            "sqlparser prints this with another meaning: {text}"
        )),
    }
}
