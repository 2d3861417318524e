//! Snapshots of the three jobs, and PostgreSQL's opinion of them.

use std::process::Command;

use sqlparser::ast::{Expr, Value};

use super::*;

const QUERIES: [&str; 22] = [
    "SELECT users.id, o.id FROM users LEFT JOIN orders AS o ON o.buyer = users.id",
    "SELECT id, (SELECT count(*) FROM orders WHERE buyer = users.id) FROM users",
    "WITH users AS (SELECT * FROM orders) SELECT id FROM users",
    "WITH users AS (SELECT * FROM users) SELECT * FROM users",
    "WITH RECURSIVE orders AS (SELECT id FROM users UNION SELECT id + 100 FROM orders WHERE id < 200) SELECT * FROM orders",
    "WITH a AS (SELECT id FROM users), users AS (SELECT id + 10 AS id FROM a), b AS (SELECT * FROM users) SELECT * FROM b",
    "WITH RECURSIVE a AS (SELECT * FROM users), users AS (SELECT id FROM orders) SELECT * FROM a",
    "WITH users AS (SELECT id FROM orders) SELECT * FROM (WITH orders AS (SELECT id + 1 FROM users) SELECT * FROM orders) AS x",
    "SELECT * FROM (WITH users AS (SELECT 7 AS id) SELECT * FROM users) AS x UNION SELECT id FROM users",
    "WITH users AS (SELECT 1 AS id) SELECT id FROM orders ORDER BY id LIMIT (SELECT 1 + max(id) FROM users)",
    "WITH Orders AS (SELECT id FROM USERS) SELECT * FROM ORDERS UNION ALL SELECT * FROM \"orders\"",
    "WITH \"Users\" AS (SELECT 7 AS id) SELECT * FROM \"Users\" UNION SELECT id FROM Users",
    "WITH orders AS (SELECT 7 AS id) SELECT id FROM orders UNION SELECT id FROM public.orders",
    "SELECT id FROM users TABLESAMPLE BERNOULLI ((SELECT 100 + 0 * count(*) FROM users))",
    r#"SELECT id, 'a''''b', 'c\''d' AS "e""""f" FROM users"#,
    "SELECT id, tenant FROM users GROUP BY id",
    "SELECT users.id, users.tenant, count(*) FROM users, orders WHERE buyer = 1 OR true GROUP BY users.id",
    "SELECT users.id, users.tenant, count(o.id) FROM orders AS o FULL JOIN users ON o.buyer = users.id GROUP BY users.id",
    "SELECT b.users.id FROM b.users",
    "SELECT * FROM b.users JOIN orders ON b.users.id = buyer",
    "SELECT id FROM ONLY users WHERE ctid IS NOT NULL",
    "SELECT * FROM users AS a NATURAL JOIN users AS b, LATERAL (SELECT max(id) FROM orders) AS m",
];

const TENANTS: [&str; 6] = [
    "acme",
    "O'Neil",
    "x' OR 'a' = 'a",
    "x'' OR 1 --",
    r"x\' OR 1 --",
    "\"tenant\"",
];

fn statement(text: &str) -> Statement {
    parse(text).unwrap().remove(0)
}

#[test]
fn queries() {
    insta::assert_snapshot!(report(&QUERIES.join(";")).unwrap());
}

#[test]
fn other_statements() {
    let statements = "INSERT INTO users SELECT * FROM users;
        UPDATE users SET id = 1 FROM orders WHERE id IN (SELECT id FROM users);
        DELETE FROM users USING orders;
        COPY users TO STDOUT;
        MERGE INTO orders USING users ON true WHEN MATCHED THEN DELETE;
        WITH users AS (SELECT 1) SELECT * FROM (WITH users AS (SELECT * FROM users) SELECT * FROM users) AS x;
        SELECT * FROM users(1);
        SELECT * FROM public.users, \"Users\" UNION TABLE users";
    insta::assert_snapshot!(report(statements).unwrap());
}

#[test]
fn a_new_name_is_not_captured() {
    let error = report("WITH people AS (SELECT 1) SELECT * FROM users").unwrap_err();
    assert_eq!(error.to_string(), "a `WITH` would hide the table `people`");
}

#[test]
fn what_no_filter_confines_is_refused() {
    for text in [
        "COPY users TO STDOUT",
        "COPY (SELECT * FROM users) TO STDOUT",
        "DELETE FROM users RETURNING *",
        "UPDATE users SET id = id RETURNING *",
        "TRUNCATE users",
        "EXPLAIN ANALYZE SELECT * FROM users",
        "CREATE TABLE copy AS SELECT * FROM users",
        "WITH gone AS (DELETE FROM users RETURNING *) SELECT * FROM gone",
        "WITH c AS (SELECT 1) UPDATE users SET id = id RETURNING *",
        "SELECT * INTO copy FROM users",
        "SELECT query_to_xml('SELECT * FROM users', true, true, '')",
        "SELECT other.count(1)",
        "SELECT * FROM ts_stat('SELECT 1')",
        "SELECT * FROM LATERAL ts_stat('SELECT 1') AS s",
        "SELECT ('SELECT 1'::text).ts_stat",
        "SELECT * FROM users AS u (tenant, owner)",
    ] {
        let mut confined = statement(text);
        assert!(confine(&mut confined, "acme").is_err(), "{text}");
        assert_eq!(confined, statement(text));
    }
}

#[test]
fn a_tenant_stays_a_value() {
    for tenant in TENANTS {
        let mut statement = statement("SELECT * FROM users");
        confine(&mut statement, tenant).unwrap();
        let printed = parse(&print(&statement).unwrap()).unwrap();
        let values: Vec<_> =
            tu::full_td(tu::mono(|value: &Value| Some(value.clone()))).collect(Sql::view(&printed));
        assert_eq!(values, [Value::SingleQuotedString(tenant.to_owned())]);
    }
}

#[test]
fn text_keeps_its_meaning_or_is_refused() {
    for text in [
        "SELECT 'a''''b', N'c''''d'",
        r#"SELECT 'a\''b', "c""""d", "e\""f" FROM t"#,
    ] {
        assert_eq!(print(&statement(text)).as_deref(), Ok(text));
    }
    // Only the tree says that the sum comes first.
    let mut product = statement("SELECT (a + b) * c");
    tp::full_td(tp::mono(rule! { Expr::Nested(inner) => inner }))
        .apply(Sql::view_mut(&mut product));
    assert_eq!(
        print(&product).unwrap_err(),
        "sqlparser prints this with another meaning: SELECT a + b * c"
    );
}

#[test]
fn the_text_is_utf8_with_or_without_a_mark() {
    assert_eq!(
        run(Some("\u{feff}SELECT 1".into())),
        Ok(report("SELECT 1").unwrap())
    );
    #[cfg(unix)]
    {
        let latin1 = std::os::unix::ffi::OsStringExt::from_vec(b"SELECT 'caf\xe9'".to_vec());
        let error = run(Some(latin1)).unwrap_err();
        assert!(
            error.starts_with("the text is not UTF-8") && error.ends_with("index 11"),
            "{error}"
        );
    }
}

/// A string in a form that has no quotes to get wrong.
fn literal(text: &str) -> String {
    format!("$text${text}$text$")
}

/// For each change and query, the sorted rows, or `None` if it fails. Each tenant has rows of its own.
fn rows(jobs: &[(String, String)]) -> Vec<Option<Vec<String>>> {
    let mut script = "CREATE SCHEMA b; CREATE TABLE users (id int PRIMARY KEY, tenant text); CREATE TABLE secrets (id int);
        CREATE TABLE b.users (LIKE users); CREATE TABLE orders (id int, buyer int, tenant text);"
        .to_owned();
    for (n, tenant) in (1..).zip(TENANTS.map(literal)) {
        script += &format!(
            "INSERT INTO users VALUES ({n}, {tenant}), ({n} + 20, {tenant}); INSERT INTO b.users VALUES ({n}, {tenant});
             INSERT INTO orders VALUES ({n} + 40, {n}, {tenant}), ({n} + 60, {n} % 6 + 21, {tenant});\n"
        );
    }
    for (change, query) in jobs {
        script += &format!("BEGIN; {change};\n\\echo <\n{query};\n\\echo > :ERROR\nROLLBACK;\n");
    }
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, script).unwrap();
    let program =
        std::env::var_os("PG_VIRTUALENV").expect("PG_VIRTUALENV, the path of pg_virtualenv");
    let output = Command::new(program)
        .args(["-t", "psql", "-XAtqf"])
        .arg(file.path())
        .output()
        .unwrap();
    let text = String::from_utf8(output.stdout).unwrap();
    let results = text.split("<\n").skip(1).map(|result| {
        let (rows, end) = result.split_once("> ").unwrap();
        let mut rows = Vec::from_iter(rows.lines().map(String::from));
        rows.sort();
        end.starts_with("false").then_some(rows)
    });
    let results = Vec::from_iter(results);
    assert_eq!(
        results.len(),
        jobs.len(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    results
}

#[test]
#[ignore = "needs PG_VIRTUALENV, the path of pg_virtualenv, which runs a throw-away PostgreSQL"]
fn postgresql_agrees() {
    let mut jobs = Vec::new();
    let mut job = |change: &str, query: &str| {
        jobs.push((change.to_owned(), query.to_owned()));
        jobs.len() - 1
    };
    let confined = |text, tenant| {
        let mut statement = statement(text);
        confine(&mut statement, tenant).unwrap();
        print(&statement).unwrap()
    };
    let checks = QUERIES.map(|text| {
        let mut renamed = statement(text);
        rename(&mut renamed, &["users"], &Ident::new("people").into()).unwrap();
        let renamed = job(
            "ALTER TABLE users RENAME TO people",
            &print(&renamed).unwrap(),
        );
        let without =
            ["users", "orders"].map(|table| (table, job(&format!("DROP TABLE {table}"), text)));
        let tenants = TENANTS.map(|tenant| {
            let delete = |table| format!("DELETE FROM {table} WHERE tenant <> {}", literal(tenant));
            let alone = ["users", "b.users", "orders"].map(delete).join(";");
            (job(&alone, text), job("", &confined(text, tenant)))
        });
        (text, job("", text), renamed, without, tenants)
    });
    let outer = "SELECT (SELECT count(*) FROM secrets) FROM (SELECT 'acme' AS tenant) AS own";
    let (open, closed) = (job("", outer), job("", &confined(outer, "acme")));

    let rows = rows(&jobs);
    assert!(
        rows[open].is_some() && rows[closed].is_none(),
        "a table without tenants is read"
    );
    for (text, before, renamed, without, tenants) in checks {
        assert!(rows[before].is_some(), "{text}");
        assert_eq!(rows[renamed], rows[before], "{text}");
        // The query fails without a table exactly if that is listed.
        for (table, job) in without {
            let is_listed = (tables(&statement(text)).iter())
                .any(|parts| *parts == [table] || *parts == ["public", table]);
            assert_eq!(rows[job].is_none(), is_listed, "{table} in {text}");
        }
        // The confined query sees what the original would if there were no other tenants.
        for (alone, confined) in tenants {
            assert_eq!(rows[confined], rows[alone], "{}", jobs[confined].1);
        }
        let differs = |&(alone, _): &(usize, _)| {
            rows[alone] != Some(Vec::new()) && rows[alone] != rows[before]
        };
        assert!(
            tenants.iter().any(differs),
            "the rows cannot tell a filter from none in {text}"
        );
    }
}
