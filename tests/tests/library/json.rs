//! `serde_json::Value` as it is. The feature `preserve_order` runs these on its other kind of object.

use serde_json::{Map, Value, json};
use ztrategic::prelude::*;

fn document() -> Value {
    json!({
        "user": { "name": "a", "password": "p", "tags": ["x", null, "y"] },
        "password": ["q"],
        "count": 2,
    })
}

#[test]
fn values_are_visited_in_the_order_of_the_object() {
    fn strings(value: &Value) -> Vec<&str> {
        match value {
            Value::String(text) => vec![text],
            Value::Array(items) => items.iter().flat_map(strings).collect(),
            Value::Object(entries) => entries.values().flat_map(strings).collect(),
            _ => Vec::new(),
        }
    }
    let value = document();
    let direct: Vec<_> = tu::full_td(tu::mono(Value::as_str)).collect(&value);
    let zipped: Vec<_> = tu::full_td(tu::mono_z(|value: &Value, _| value.as_str())).collect(&value);
    assert_eq!((&direct, &zipped), (&strings(&value), &strings(&value)));
}

#[test]
fn a_rule_can_ask_for_its_key() {
    let mut value = document();
    let hide = |_: &Value, z: Cursor<'_>| (z.key::<String>()? == "password").then(|| json!("*"));
    let drop_nulls = tp::splice(|value: &Value| value.is_null().then(Vec::new));
    tp::full_td(tp::mono_z(hide).choice(drop_nulls)).apply(&mut value);
    let expected = json!({
        "user": { "name": "a", "password": "*", "tags": ["x", "y"] },
        "password": "*",
        "count": 2,
    });
    assert_eq!(value.to_string(), expected.to_string());
}

#[test]
fn keys_are_rewritten_by_a_rule_for_the_object() {
    let mut value = json!({ "a": { "b": 1 } });
    let shout = |object: &mut Map<String, Value>| {
        let entries = std::mem::take(object).into_iter();
        object.extend(entries.map(|(key, value)| (key.to_uppercase(), value)));
        true
    };
    tp::full_td(tp::mono(shout)).apply(&mut value);
    assert_eq!(value, json!({ "A": { "B": 1 } }));
}

/// A walk that looked for each entry from the start would take minutes here.
#[test]
fn a_large_object_is_walked_in_every_place() {
    const SIZE: u64 = 100_000;
    let object =
        |value: fn(u64) -> u64| Value::from_iter((0..SIZE).map(|n| (n.to_string(), value(n))));
    let mut value = object(|n| n);
    let double = || tp::full_bu(tp::mono(|value: &Value| Some(json!(2 * value.as_u64()?))));
    double().and_then(tp::fail()).apply(&mut value);
    double().mirrored().apply(&mut value);
    let add_key = |value: &Value, z: Cursor<'_>| {
        Some(json!(
            value.as_u64()? + z.key::<String>()?.parse::<u64>().ok()?
        ))
    };
    tp::full_td(tp::mono_z(add_key)).apply(&mut value);
    assert!(value == object(|n| 3 * n));
}
