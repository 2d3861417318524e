//! Snapshots of the three jobs, and SQLite's opinion of them.

use std::process::Command;

use sqlparser::ast::ObjectNamePart;

use super::*;

/// Queries in which `@` marks each read of a real table.
const QUERIES: [&str; 13] = [
    "SELECT users.id, o.id FROM @users LEFT JOIN @orders AS o ON o.buyer = users.id",
    "SELECT id, (SELECT count(*) FROM @orders WHERE buyer = users.id) FROM @users",
    "WITH users AS (SELECT * FROM @orders) SELECT id FROM users",
    "WITH users AS (SELECT * FROM @users) SELECT * FROM users",
    "WITH RECURSIVE orders AS (SELECT id FROM @users UNION SELECT id + 100 FROM orders WHERE id < 200) SELECT * FROM orders",
    "WITH a AS (SELECT id FROM @users), users AS (SELECT id + 10 AS id FROM a), b AS (SELECT * FROM users) SELECT * FROM b",
    "WITH RECURSIVE a AS (SELECT * FROM users), users AS (SELECT id FROM @orders) SELECT * FROM a",
    "WITH users AS (SELECT id FROM @orders) SELECT * FROM (WITH orders AS (SELECT id + 1 FROM users) SELECT * FROM orders) AS x",
    "SELECT * FROM (WITH users AS (SELECT 7 AS id) SELECT * FROM users) AS x UNION SELECT id FROM @users",
    "WITH users AS (SELECT 1 AS id) SELECT id FROM @orders ORDER BY id LIMIT (SELECT 1 + max(id) FROM users)",
    "WITH Orders AS (SELECT id FROM @USERS) SELECT * FROM ORDERS UNION ALL SELECT * FROM \"orders\"",
    "WITH \"Users\" AS (SELECT 7 AS id) SELECT * FROM \"Users\" UNION SELECT id FROM @Users",
    "WITH orders AS (SELECT 7 AS id) SELECT id FROM orders UNION SELECT id FROM main.orders",
];

const TENANTS: [&str; 6] = [
    "acme",
    "O'Neil",
    "x' OR 'a' = 'a",
    "x'' OR 1 --",
    r"x\' OR 1 --",
    "\"tenant\"",
];

fn statement(marked: &str) -> Statement {
    parse(&marked.replace('@', "")).unwrap().remove(0)
}

#[test]
fn queries() {
    insta::assert_snapshot!(report(&QUERIES.join(";").replace('@', "")).unwrap());
}

#[test]
fn other_statements() {
    let statements = "INSERT INTO users SELECT * FROM users;
        UPDATE users SET id = 1 FROM orders WHERE id IN (SELECT id FROM users);
        DELETE FROM users USING orders;
        MERGE INTO orders USING users ON true WHEN MATCHED THEN DELETE;
        WITH users AS (SELECT 1) SELECT * FROM (WITH users AS (SELECT * FROM users) SELECT * FROM users) AS x;
        SELECT * FROM users(1), public.users, \"Users\" UNION TABLE users";
    insta::assert_snapshot!(report(statements).unwrap());
}

#[test]
fn a_new_name_is_not_captured() {
    let error = report("WITH people AS (SELECT 1) SELECT * FROM users").unwrap_err();
    assert_eq!(error.to_string(), "a `WITH` would hide the table `people`");
}

#[test]
fn a_tenant_stays_a_value() {
    for tenant in TENANTS {
        let mut statement = statement("SELECT * FROM users");
        confine(&mut statement, tenant);
        let printed = parse(&statement.to_string()).unwrap();
        let values: Vec<_> =
            tu::full_td(tu::mono(|value: &Value| Some(value.clone()))).collect(Sql::view(&printed));
        assert_eq!(values, [Value::SingleQuotedString(tenant.to_owned())]);
    }
}

/// The sorted rows of a query, after `change` to a database in which each tenant has rows of its own.
fn rows(change: &str, query: &str) -> Result<Vec<String>, String> {
    let mut script =
        "CREATE TABLE users (id, tenant); CREATE TABLE orders (id, buyer, tenant);".to_owned();
    for (n, tenant) in (1..).zip(TENANTS.map(literal)) {
        script += &format!(
            "INSERT INTO users VALUES ({n}, {tenant}), ({n} + 20, {tenant});
             INSERT INTO orders VALUES ({n} + 40, {n}, {tenant}), ({n} + 60, {n} % 6 + 21, {tenant});"
        );
    }
    let program = std::env::var_os("SQLITE3").expect("SQLITE3, the path of sqlite3");
    let output = Command::new(program)
        .args([":memory:", &format!("{script} {change}; {query}")])
        .output()
        .unwrap();
    if !output.status.success() {
        return Err(String::from_utf8(output.stderr).unwrap());
    }
    let mut rows = Vec::from_iter(
        String::from_utf8(output.stdout)
            .unwrap()
            .lines()
            .map(String::from),
    );
    rows.sort();
    Ok(rows)
}

/// A string in a form that has no quotes to get wrong.
fn literal(text: &str) -> String {
    format!(
        "char({})",
        Vec::from_iter(text.bytes().map(|byte| byte.to_string())).join(", ")
    )
}

/// SQLite takes every `WITH` as recursive and ignores case in quotes too, so it agrees with PostgreSQL
/// only once the real tables are qualified. For the expected rows the marks say which those are.
fn for_sqlite(mut statement: Statement) -> String {
    let main = ObjectNamePart::Identifier("main".into());
    let qualify = rule! { |_, z|
        Table { name: ObjectName([only]), .. } if is_read(z) => Table { name: ObjectName([&main, only]), .. },
    };
    tp::full_bu(tp::mono(qualify)).apply(Sql::view_mut(&mut statement));
    statement.to_string()
}

#[test]
#[ignore = "needs SQLITE3, the path of sqlite3"]
fn sqlite_agrees() {
    for marked in QUERIES {
        let (original, oracle) = (statement(marked), marked.replace('@', "main."));
        let before = rows("", &oracle).unwrap();

        // The query fails without a table exactly if that is listed.
        for table in ["users", "orders"] {
            let is_listed = tables(&original)
                .iter()
                .any(|parts| parts.last().unwrap() == table);
            assert_eq!(
                rows(&format!("DROP TABLE {table}"), &oracle).is_err(),
                is_listed,
                "{table} in {marked}"
            );
        }

        let mut renamed = original.clone();
        rename(&mut renamed, &["users"], &Ident::new("people").into()).unwrap();
        let after = rows("ALTER TABLE users RENAME TO people", &for_sqlite(renamed));
        assert_eq!(after.as_ref(), Ok(&before), "{marked}");

        // The confined query sees what the original would if there were no other tenants.
        let mut differs = false;
        for tenant in TENANTS {
            let others = format!("WHERE tenant <> {}", literal(tenant));
            let alone = rows(
                &format!("DELETE FROM users {others}; DELETE FROM orders {others}"),
                &oracle,
            )
            .unwrap();
            let mut confined = original.clone();
            confine(&mut confined, tenant);
            assert_eq!(
                rows("", &for_sqlite(confined)).as_ref(),
                Ok(&alone),
                "{tenant} in {marked}"
            );
            differs |= !alone.is_empty() && alone != before;
        }
        assert!(
            differs,
            "the rows cannot tell a filter from none in {marked}"
        );
    }
}
