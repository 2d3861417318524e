//! Strategies, queries, rules, attributes and zippers on `serde_json::Value`.

use serde_json::{Map, Value, json};
use ztrategic::prelude::*;

attr! {
    /// The way here, as `Value::pointer` takes it.
    #[start(String::new())]
    inherited fn pointer(z, outer) -> String {
        _: Value => match (z.key::<String>(), z.index()) {
            (Some(key), _) => format!("{outer}/{key}"),
            (None, Some(index)) => format!("{outer}/{index}"),
            (None, None) => outer,
        },
    }

    #[combine]
    synthesized fn total(z) -> i64 {
        Value::Number(ref n) => n.as_i64().unwrap(),
    }
}

#[test]
fn a_cursor_tells_its_key() {
    let tree = json!({ "a": [1, { "b": null }], "c": true });
    let each = tu::mono_z(|value: &Value, z| Some((pointer(z), value)));
    let found: Vec<_> = tu::full_td(each).collect(&tree);
    let pointers = Vec::from_iter(found.iter().map(|(pointer, _)| pointer));
    assert_eq!(pointers, ["", "/a", "/a/0", "/a/1", "/a/1/b", "/c"]);
    for (pointer, value) in found {
        assert_eq!(tree.pointer(&pointer), Some(value));
    }
}

#[test]
fn rules_and_splices() {
    let mut tree = json!({ "a": [[["yes"]], null, 2], "b": null });
    let simplify = rule! {
        Value::Array([only]) => only,
        Value::String("yes") => Value::Bool(true),
    };
    let drop_null = |value: &Value| value.is_null().then(Vec::new);
    tp::innermost(tp::mono(simplify).choice(tp::splice(drop_null))).apply(&mut tree);
    assert_eq!(tree, json!({ "a": [true, 2], "b": null }));
}

#[test]
fn keys_are_rewritten_by_a_rule_for_the_map() {
    let mut tree = json!({ "a": { "b": "c" } });
    let shout = |map: &mut Map<String, Value>| {
        let entries = std::mem::take(map).into_iter();
        map.extend(entries.map(|(key, value)| (key.to_uppercase(), value)));
        true
    };
    tp::full_bu(tp::mono(shout)).apply(&mut tree);
    assert_eq!(tree, json!({ "A": { "B": "c" } }));
}

/// Each step to a sibling that searched from the first entry would make this take minutes.
#[test]
fn a_wide_object_is_rewritten_with_its_keys() {
    const WIDTH: i64 = 100_000;
    let mut zipper = Zipper::new(Value::from_iter((0..WIDTH).map(|n| (n.to_string(), 0))));
    assert_eq!(total(zipper.cursor()), 0);
    let number = |_: &Value, z: Cursor| Some(json!(z.key::<String>()?.parse::<i64>().ok()?));
    tp::full_td(tp::mono_z(number)).apply(&mut zipper);
    assert_eq!(total(zipper.cursor()), (0..WIDTH).sum::<i64>());
    assert_eq!(zipper.into_tree()["77"], 77);
}
