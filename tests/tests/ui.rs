//! Each misuse of a macro gives one error, at the user's own token, that says what to do.
//!
//! The expected messages are those of one compiler. After an upgrade, write them anew with
//! `TRYBUILD=overwrite` and read the differences.

#[test]
fn mistakes_are_explained() {
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
}
