//! The trees of toml, toml_edit and serde_yaml, each of which has a map of its own.

use toml_edit::{DocumentMut, Item, Key};
use ztrategic::prelude::*;

use crate::descriptions::toml::Toml;
use crate::descriptions::toml_edit::TomlEdit;
use crate::descriptions::yaml::Yaml;

const CONFIGURATION: &str = "\
# The service.
password = 'a'   # Change it.
ports = [
    80, # Plain.
    0,
    443, # Secure.
] # All of them.

# Who may log in.
[[users]]
name = 'b'
# Not this one.
login = { password = 'c', tries = 3 }

[[users]] # Gone.
name = 'nobody'

[database.main]
password = 'd' # Old.
";

#[test]
fn toml_is_rewritten_by_key_and_spliced() {
    use toml::{Table, Value};
    let mut table: Table = CONFIGURATION.parse().unwrap();
    let redact = |_: &Value, z: Cursor| (z.key::<String>()? == "password").then(|| "*".into());
    let drop_zero = tp::splice! { Value::Integer(0) => [] };
    tp::full_td(tp::mono_z(redact).choice(drop_zero)).apply(Toml::view_mut(&mut table));
    let expected = ["'a'", "'c'", "'d'"]
        .iter()
        .fold(CONFIGURATION.replace("    0,\n", ""), |text, old| {
            text.replace(old, "'*'")
        });
    assert_eq!(table, expected.parse().unwrap());
}

#[test]
fn a_rewrite_by_key_keeps_the_comments_of_toml_edit() {
    use toml_edit::Value;
    let mut document: DocumentMut = CONFIGURATION.parse().unwrap();
    // An inline table holds its values, and any other holds an `Item` around each.
    let redact = |old: &Value, z: Cursor| {
        (z.key::<Key>().or_else(|| z.parent()?.key())?.get() == "password").then(|| {
            let mut new = Value::from("*");
            *new.decor_mut() = old.decor().clone();
            new
        })
    };
    tp::full_td(tp::mono_z(redact)).apply(TomlEdit::view_mut(&mut document));
    let expected = ["'a'", "'c'", "'d'"]
        .iter()
        .fold(CONFIGURATION.to_owned(), |text, old| {
            text.replace(old, "\"*\"")
        });
    assert_eq!(document.to_string(), expected);
}

#[test]
fn a_splice_keeps_the_layout_of_toml_edit() {
    let mut document: DocumentMut = CONFIGURATION.parse().unwrap();
    let port = |value: &toml_edit::Value| (value.as_integer() == Some(80)).then(Vec::new);
    let user = |user: &toml_edit::Table| (user["name"].as_str() == Some("nobody")).then(Vec::new);
    tp::full_td(tp::splice(port).choice(tp::splice(user))).apply(TomlEdit::view_mut(&mut document));
    let expected = CONFIGURATION
        .replace("\n    80,", "")
        .replace("\n[[users]] # Gone.\nname = 'nobody'\n", "");
    assert_eq!(document.to_string(), expected);
}

#[test]
fn a_deep_document_is_rewritten_in_a_zipper() {
    let header = ["a"; 60].join(".");
    let mut document: DocumentMut = format!("[{header}]\nx = 1\ny = 2\n").parse().unwrap();
    let depth =
        |_: &Item, z: Cursor| (z.key::<Key>()? != "a").then(|| toml_edit::value(z.depth() as i64));
    tp::full_bu(tp::mono_z(depth)).apply(TomlEdit::view_mut(&mut document));
    assert_eq!(
        document.to_string(),
        format!("[{header}]\nx = 122\ny = 122\n")
    );
}

#[test]
#[should_panic = "remove the element with a rule for the container"]
fn an_entry_that_its_table_hides_is_not_passed_over() {
    let mut document: DocumentMut = "a = 1\nb = 2".parse().unwrap();
    let hide = |_: &Item, z: Cursor| (z.key::<Key>()? == "a").then_some(Item::None);
    tp::full_td(tp::mono_z(hide)).apply(TomlEdit::view_mut(&mut document));
}

attr! {
    /// The comment above an entry.
    synthesized fn comment(z) -> Option<String> = Some(z.key::<Key>()?.leaf_decor().prefix()?.as_str()?.to_owned());

    #[combine]
    synthesized fn sum(z) -> i64 {
        ref number: toml_edit::Formatted<i64> => *number.value(),
    }
}

#[test]
fn an_update_renews_what_has_read_a_key() {
    let parse = |text: &str| TomlEdit::tree(text.parse::<DocumentMut>().unwrap());
    let read = |zipper: &Zipper<_>, index| {
        let entry = zipper.cursor().descend([0, index]).unwrap();
        (entry.id(), comment(entry).unwrap(), sum(zipper.cursor()))
    };
    let mut zipper = Zipper::new(parse("# one\na = 1\nb = [2]"));
    let (id, ..) = read(&zipper, 0);
    zipper.update(parse("# two\na = 1\nb = [2]"));
    assert_eq!(read(&zipper, 0), (id, "# two\n".to_owned(), 3));
    zipper.update(parse("c = 4\n# three\na = 1\nb = [2, 3]"));
    assert_eq!(read(&zipper, 1), (id, "# three\n".to_owned(), 10));
}

#[test]
fn yaml_is_rewritten_by_key_and_spliced() {
    use serde_yaml::Value;
    let parse = |text| serde_yaml::from_str::<Value>(text).unwrap();
    let mut tree = parse("{password: a, 1: [~, !user {name: b, password: c}], [password]: d}");
    let redact = |_: &Value, z: Cursor| (z.key::<Value>()? == "password").then(|| "x".into());
    let drop_null = tp::splice! { Value::Null => [] };
    tp::full_td(tp::mono_z(redact).choice(drop_null)).apply(Yaml::view_mut(&mut tree));
    assert_eq!(
        tree,
        parse("{password: x, 1: [!user {name: b, password: x}], [password]: d}")
    );
}
