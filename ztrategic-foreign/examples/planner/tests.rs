use std::collections::BTreeSet;
use std::io::Write;
use std::process::{Command, Stdio};

use ztrategic::{prelude::*, tp::Ending};

use crate::catalogue::Catalogue;
use crate::plan::*;
use crate::random::Random;
use crate::{QUERY, explain, lower::lower, rules::optimise};

#[test]
fn the_sample_is_explained() {
    insta::assert_snapshot!(explain(QUERY).unwrap());
}

#[test]
fn what_cannot_be_planned_is_refused() {
    let (wide, long) = (
        format!("SELECT 1 FROM users{}", ", users".repeat(50)),
        format!("SELECT 1{} FROM users", "+1".repeat(50_000)),
    );
    for (sql, refusal) in [
        ("DELETE FROM users", "expected one SELECT"),
        ("SELECT 1", "cannot plan a SELECT without FROM"),
        (
            "SELECT age FROM users GROUP BY age",
            "cannot plan `GROUP BY age`",
        ),
        (
            "SELECT age FROM users WHERE age > 1 LIMIT 3",
            "cannot plan `LIMIT 3`",
        ),
        (
            "SELECT DISTINCT age FROM users",
            "cannot plan `SELECT DISTINCT age FROM users`",
        ),
        ("SELECT max(age) FROM users", "cannot plan `max(age)`"),
        ("SELECT id FROM users AS u (a, b)", "cannot plan `(a, b)`"),
        (
            "SELECT age FROM users JOIN orders USING (id)",
            "cannot plan a join with USING or NATURAL",
        ),
        ("SELECT id FROM users, orders", "`id` is ambiguous"),
        (
            "SELECT users.total FROM users",
            "there is no column `users.total`",
        ),
        ("SELECT id FROM people", "there is no table `people`"),
        (
            "SELECT id FROM users WHERE age",
            "`age` is Integer where Boolean is needed",
        ),
        (&wide, "cannot plan over 128 columns"),
        (&long, "cannot plan a query of over 2000 tokens"),
    ] {
        assert_eq!(explain(sql).unwrap_err().to_string(), refusal);
    }
}

/// Adds a table for each operator to `steps`, and returns the name of the last.
fn to_sql(plan: &Plan, steps: &mut Vec<String>) -> String {
    let all = |tests: &[Expr]| {
        tests.iter().fold("true".into(), |all: String, test| {
            format!("{all} AND {test}")
        })
    };
    let or_null = |list: String| if list.is_empty() { "NULL".into() } else { list };
    let query = match plan {
        Scan { table, columns } => format!(
            "{} FROM {table}",
            or_null(listed(
                columns.iter().map(|it| format!("{} AS {it}", it.name))
            ))
        ),
        Filter { tests, input } => format!("* FROM {} WHERE {}", to_sql(input, steps), all(tests)),
        Project { items, input } => {
            format!("{} FROM {}", or_null(listed(items)), to_sql(input, steps))
        }
        Join {
            kind,
            on,
            left,
            right,
        } => format!(
            "* FROM {} {kind:?} JOIN {} ON {}",
            to_sql(left, steps),
            to_sql(right, steps),
            all(on)
        ),
    };
    let name = format!("step{}", steps.len());
    steps.push(format!("CREATE TABLE {name} AS SELECT {query};"));
    name
}

fn sqlite(script: String) -> String {
    let program = std::env::var_os("SQLITE3").expect("SQLITE3, the path of sqlite3");
    let mut child = Command::new(program)
        .args(["-bail", ":memory:"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let mut input = child.stdin.take().unwrap();
    std::thread::spawn(move || input.write_all(script.as_bytes()));
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success());
    String::from_utf8(output.stdout).unwrap()
}

#[test]
#[ignore = "needs SQLITE3, the path of sqlite3"]
fn sqlite_agrees() {
    // In a dev build, sqlparser needs more stack than a test has.
    let thread = std::thread::Builder::new().stack_size(16 << 20);
    thread.spawn(compare_with_sqlite).unwrap().join().unwrap();
}

fn compare_with_sqlite() {
    const QUERIES: usize = 1000;
    let (catalogue, mut random, mut script) = (Catalogue::shop(), Random(1), String::new());
    for table in &catalogue.0 {
        script += &format!("CREATE TABLE {} ({});\n", table.name, listed(table.columns));
        for id in 0..6 {
            let [a, b] = [(); 2].map(|()| ["NULL", "0", "1", "2", "3"][random.below(5)]);
            script += &format!("INSERT INTO {} VALUES ({id}, {a}, {b});\n", table.name);
        }
    }
    let queries = Vec::from_iter((0..QUERIES).map(|index| random.query(1 + index % 5)));
    let mut fired = BTreeSet::new();
    for query in &queries {
        let mut zipper = Zipper::new(lower(query, &catalogue).unwrap());
        zipper.set_input(catalogue.clone());
        let report = optimise().monitored().apply(&mut zipper).unwrap();
        assert!(
            report
                .batches()
                .iter()
                .all(|batch| batch.ending == Ending::Converged),
            "{query}\n{report}"
        );
        fired.extend(report.rules().map(|(rule, _)| rule.to_owned()));
        // SQLite 3.40 loses the rows of a later FULL JOIN if a part of an ON is constantly false. `+` keeps that whole.
        let (query, mut steps) = (query.replace(" ON (", " ON +("), Vec::new());
        let last = to_sql(zipper.tree(), &mut steps);
        script += &format!(
            "{query} ORDER BY 1, 2; SELECT '#'; BEGIN; {} SELECT * FROM {last} ORDER BY 1, 2; ROLLBACK; SELECT '#';\n",
            steps.concat()
        );
    }
    let output = sqlite(script);
    let results = Vec::from_iter(output.split_terminator("#\n"));
    assert_eq!(results.len(), 2 * QUERIES);
    for (query, [expected, found]) in queries.iter().zip(results.as_chunks().0) {
        assert_eq!(found, expected, "{query}\n{}", explain(query).unwrap());
    }
    assert!(results.iter().filter(|rows| !rows.is_empty()).count() > 2 * QUERIES / 3);
    assert_eq!(fired.len(), 23, "every rule is tested: {fired:?}");
}
