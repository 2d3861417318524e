//! A user's keys and text, in traces, dumps and graphs.

use std::collections::{BTreeMap, HashMap};
use std::fmt::{self, Debug};
use std::io::Write;
use std::process::{Command, Stdio};

use indexmap::IndexMap;
use insta::assert_snapshot;
use serde_json::{Value, json};
use ztrategic::prelude::*;

/// A leaf that prints its text as it is.
#[derive(Clone, Zippable)]
#[zippable(leaf)]
struct Raw(String);

impl Debug for Raw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

fn dump<T: Zippable>(tree: &T) -> String {
    Cursor::scope(tree, |z| z.decorated().to_string())
}

fn dot<T: Zippable>(tree: &T) -> String {
    Cursor::scope(tree, |z| z.decorated().dot())
}

/// The trace of a rewrite from `old` to `new`.
fn trace<T: Zippable>(mut old: T, new: T) -> String {
    let set = tp::mono(|_: &T| Some(new.clone())).named("set");
    set.monitored()
        .traced()
        .apply(&mut old)
        .unwrap()
        .trace()
        .to_string()
}

#[test]
fn a_trace_shows_a_renamed_key() {
    let scope = |name| BTreeMap::from([(name, vec![1]), ("z\n", vec![])]);
    assert_snapshot!(trace(scope("a"), scope("b")), @r#"
    set at /
      - {"a": [1], "z\n": []}
      + {"b": [1], "z\n": []}
    "#);
    assert_snapshot!(trace(json!({ "a": { "b": null } }), json!({ "a": { "c": null } })), @r#"
    set at /
      - Object({"a": Object({"b": Null})})
      + Object({"a": Object({"c": Null})})
    "#);
}

#[test]
fn a_dump_shows_the_keys_of_every_map() {
    let tree = (
        IndexMap::<_, _>::from([('y', HashMap::from([(7_u64, true)])), ('x', HashMap::new())]),
        json!({ "a": null }),
    );
    let is_entry = |line: &&str| line.contains(": ");
    let dump = dump(&tree);
    let entries = dump
        .lines()
        .filter(is_entry)
        .map(|line| line.split('<').next().unwrap());
    assert_eq!(
        Vec::from_iter(entries),
        [
            "    'y': HashMap",
            "      7: true",
            "    'x': HashMap",
            "      \"a\": Value::Null"
        ]
    );
    assert!(dot(&tree).contains(r#"[label="\"a\": Value::Null"]"#));
}

#[test]
fn a_dump_of_one_entry_starts_without_its_key() {
    let tree = BTreeMap::from([(1, BTreeMap::from([(2, 3)]))]);
    let entry = Cursor::scope(&tree, |z| z.child(0).unwrap().decorated().to_string());
    assert_eq!(entry, "BTreeMap<i32, i32>\n  2: 3\n");
}

#[test]
fn a_key_of_the_users_type_is_printed_if_it_is_also_a_node() {
    #[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Zippable)]
    struct Name(char);

    let aliases = |name| BTreeMap::from([(Name(name), Some(Name('z')))]);
    assert_snapshot!(trace(aliases('a'), aliases('b')), @r"
    set at /
      - {Name('a'): Some(Name('z'))}
      + {Name('b'): Some(Name('z'))}
    ");
    assert_eq!(
        dump(&BTreeMap::from([(Name('a'), 1)])),
        "BTreeMap<Name, i32>\n  <Name>: 1\n"
    );
}

#[test]
fn a_line_break_in_a_leaf_or_a_value_stays_on_its_line() {
    let tree = vec![Raw("a\r\nb\u{2028}\u{1b}é".into())];
    assert_snapshot!(trace(tree.clone(), Vec::new()), @r"
    set at /
      - [a\r\nb\u{2028}\u{1b}é]
      + []
    ");
    Cursor::scope(&tree, |z| {
        let decorated = z
            .decorated()
            .attribute("v", Cursor::is::<Raw>, |_| Raw("c\nd".into()));
        assert_snapshot!(decorated, @r"
        Vec<Raw>
          a\r\nb\u{2028}\u{1b}é  [v = c\nd]
        ");
        assert_eq!(
            format!("{:?}", z.child(0).unwrap()),
            r"a\r\nb\u{2028}\u{1b}é at /0"
        );
    });
}

#[test]
fn a_label_is_escaped_and_wrapped() {
    let label = |text: &str| dot(&Raw(text.into())).lines().nth(3).unwrap().to_owned();
    assert_eq!(
        label("a\0\nb &lt; &#60; && &str"),
        r#"  n0 [label="a\\0\nb &amp;lt; &amp;#60; && &str"];"#
    );
    let line = "é".repeat(2000);
    assert_eq!(
        label(&line.repeat(2)),
        format!(r#"  n0 [label="{line}\n{line}"];"#)
    );
}

/// The lines of text that Graphviz draws in each node.
fn drawn(graph: &str) -> Vec<Vec<String>> {
    let program = std::env::var_os("GRAPHVIZ_DOT").expect("GRAPHVIZ_DOT is the path of `dot`");
    let mut child = (Command::new(program).arg("-Tjson"))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let written = child.stdin.take().unwrap().write_all(graph.as_bytes());
    let output = child.wait_with_output().unwrap();
    let complaints = String::from_utf8_lossy(&output.stderr);
    assert!(
        output.status.success() && complaints.is_empty(),
        "{complaints}"
    );
    written.unwrap();
    let drawing: Value = serde_json::from_slice(&output.stdout).unwrap();
    let lines = |node: &Value| {
        let operations = node["_ldraw_"].as_array().into_iter().flatten();
        operations
            .filter_map(|it| Some(it["text"].as_str()?.to_owned()))
            .collect()
    };
    drawing["objects"]
        .as_array()
        .unwrap()
        .iter()
        .map(lines)
        .collect()
}

#[test]
#[ignore = "needs Graphviz: set GRAPHVIZ_DOT to the path of `dot`"]
fn graphviz_draws_awkward_labels_as_they_are() {
    let verbatim = [
        r#"a "quoted" word"#,
        r"\N \G \E \T \H \L \n \l \r \\ ends in \",
        r#"\" \\" " + ""#,
        "&lt; &amp; &amp;lt; &#65; &#x41; &#0; &nbsp; &thetasym; &; &#; &#x; &#65 &lt & &&",
        "<b>bold</b> {a|b} ]; n9 -> n0; // /* #",
        "é 漢 🦀",
    ];
    let mut cases = Vec::from_iter(verbatim.map(|text| (text.to_owned(), vec![text.to_owned()])));
    cases.push((
        "a\0b\u{1b}\u{7f}\u{ffff}".into(),
        vec![r"a\0b\u{1b}\u{7f}\u{ffff}".into()],
    ));
    cases.push((
        "a\\\nb\r\nc".into(),
        ["a\\", r"b\r", "c"].map(String::from).into(),
    ));
    for piece in ["x", "漢", "\\", "\"", "&lt;"] {
        let line = piece.repeat(2000 / piece.chars().count());
        cases.push((line.repeat(10), vec![line; 10]));
    }

    let (texts, expected): (Vec<_>, Vec<_>) = cases.into_iter().unzip();
    let nodes = drawn(&dot(&Vec::from_iter(texts.iter().cloned().map(Raw))));
    assert_eq!(nodes[0], ["Vec<Raw>"]);
    assert_eq!(nodes[1..], expected);

    for (text, mut lines) in texts
        .iter()
        .zip(expected)
        .filter(|(text, _)| text.len() < 2000)
    {
        let graph = Cursor::scope(&1, |z| {
            z.decorated()
                .attribute("v", |_| true, |_| Raw(text.clone()))
                .dot()
        });
        lines[0].insert_str(0, "v = ");
        lines.insert(0, "1".into());
        assert_eq!(drawn(&graph), [lines]);
    }
}
