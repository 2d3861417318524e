//! Asserts that the linters are right on a sample, and agree on real code.

use syn::{File, parse_quote};

use crate::entries::LINTERS;
use crate::findings::Finding;

/// Each linter finds the mistakes of a file that has every kind of scope.
pub fn on_sample() {
    let mut file: File = parse_quote! {
        use a::{Used, Idle, b as renamed, hidden, Methods as _};
        pub use a::Exported;

        fn f(input: Used, spare: u8, _quiet: u8) {
            let (hidden, twice) = later(input);
            let twice = 1;
            let early = early;
            if let Some(x) = hidden && let Some(y) = x { y } else { y };
            while let Some(step) = twice {}
            for item in item {}
            match twice {
                A(both) | B(both) => both,
                C(neither) | D(neither) => None,
                E(tested) if let Some(found) = tested => found,
            }
            drop(|argument| twice);
            fn later() { use a::inner; input }
        }
        trait T {
            fn declared(bodiless: u8);
            fn provided(ignored: u8) {}
        }
        impl T for Used { fn method(self, extra: u8) { self } }
        mod closed { fn g() { renamed } }
        mod open { use super::*; fn g() { anything } }
    };
    let expected = [
        ("undefined", "early input item renamed y"),
        ("unused import", "Idle hidden inner renamed"),
        (
            "unused variable",
            "argument early extra ignored item neither spare step twice",
        ),
    ];
    let expected = Vec::from_iter(
        expected
            .iter()
            .flat_map(|(kind, names)| names.split(' ').map(move |name| format!("{kind} {name}"))),
    );
    for (name, lint) in LINTERS {
        let found = sorted(lint(&mut file), |finding| match finding {
            Finding::Undefined(ident) => format!("undefined {ident}"),
            Finding::UnusedImport(ident) => format!("unused import {ident}"),
            Finding::UnusedVariable(ident) => format!("unused variable {ident}"),
        });
        assert_eq!(found, expected, "{name} is wrong on the sample");
    }
}

/// The linters have the same findings in each file, at the same places, and there are some.
pub fn on_sources(mut files: Vec<File>) {
    let mut total = 0;
    for file in &mut files {
        // Unlike `==`, the debug form of an `Ident` has its span.
        let [(_, expected), others @ ..] = LINTERS
            .map(|(name, lint)| (name, sorted(lint(file), |finding| format!("{finding:?}"))));
        for (name, found) in others {
            assert_eq!(found, expected, "{name} has other findings");
        }
        total += expected.len();
    }
    assert!(total > 0, "the linters find nothing");
    println!("{total} equal findings in {} files\n", files.len());
}

/// The visitor reports at the end of a scope, and the query in tree order.
fn sorted(findings: Vec<Finding>, show: impl Fn(Finding) -> String) -> Vec<String> {
    let mut lines = Vec::from_iter(findings.into_iter().map(show));
    lines.sort();
    lines
}
