//! What is printed when an attribute has no equation.

use std::cell::RefCell;
use std::panic;
use std::sync::Once;

use ztrategic::prelude::*;

attr! {
    synthesized fn half(z) -> i32 {
        Some::<i32>(ref n) => n / 2,
    }

    inherited fn scale(z) -> i32 {
        inner in Some::<i32>(inner) => 1,
    }

    synthesized fn halves(z) -> i32 = z.children().map(half).sum();

    synthesized fn scaled(z) -> i32 = scale(z);
}

/// The message, and the line of this file at which it is located.
fn printed(question: fn(Cursor<'_>) -> i32) -> String {
    thread_local! {
        static PRINTED: RefCell<Option<String>> = const { RefCell::new(None) };
    }
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            match info.location().filter(|at| at.file() == file!()) {
                Some(at) if PRINTED.with_borrow(Option::is_some) => {
                    let line = include_str!("panics.rs")
                        .lines()
                        .nth(at.line() as usize - 1);
                    PRINTED.set(Some(format!(
                        "{}\n{}",
                        line.unwrap().trim(),
                        info.payload_as_str().unwrap()
                    )));
                }
                _ => usual(info),
            }
        }));
    });
    PRINTED.set(Some(String::new()));
    crate::panic_message(|| Cursor::scope(&vec![Some(2), None], question));
    PRINTED.take().unwrap()
}

#[test]
fn a_missing_equation_is_reported_at_its_attribute_with_the_asker_and_a_remedy() {
    insta::assert_snapshot!(printed(halves), @r"
    synthesized fn half(z) -> i32 {
    attribute `half` has no equation for None at /1
      asked by `halves` for Vec<Option<i32>> at /
    add an equation for it, or `_ => ..` for all other nodes, or `#[combine]` to gather from the children
    ");
    insta::assert_snapshot!(printed(scaled), @r"
    inherited fn scale(z) -> i32 {
    attribute `scale` has no equation for Vec<Option<i32>> at /, or for any ancestor
      asked by `scaled` for Vec<Option<i32>> at /
    give it its value at the root with `#[start(..)]`, or add an equation above this node
    ");
}
