//! The description is of the crate as the user's builds have it.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::fixture::Fixture;
use crate::resolution::{FEATURES, variants};

const OPEN: &str = "#[derive(Clone)] #[non_exhaustive] pub enum E {
    A, #[cfg(any(feature = \"b\", flagged))] B, #[cfg(level = \"c\")] C, #[cfg(docsrs)] D }";

#[test]
fn rustflags_count_and_rustdocflags_do_not() {
    let fixture = Fixture::of(OPEN);
    assert_eq!(variants(&fixture.describe("ast E")), "A");
    let configuration = "[build]\nrustflags = ['--cfg', 'flagged', '--cfg=level=\"c\"']\nrustdocflags = ['--cfg', 'docsrs']";
    fixture.write("user/.cargo/config.toml", configuration);
    assert_eq!(variants(&fixture.describe("ast E")), "ABC");
    fixture.write(
        "user/.cargo/config.toml",
        "[target.'cfg(all())']\nrustflags = ['--cfg', 'flagged']",
    );
    assert_eq!(variants(&fixture.describe("ast E")), "AB");
}

#[test]
fn a_feature_from_elsewhere_is_reported_if_it_changes_a_type() {
    let with = |feature| format!("ast = {{ path = '../ast', features = ['{feature}'] }}");
    let plain = "ast.path = '../ast'";
    let for_tests = |feature| format!("{plain}\n[dev-dependencies]\n{}", with(feature));
    let for_build = format!("{plain}\n[build-dependencies]\n{}", with("b"));
    for (user, member, differs) in [
        (for_tests("b"), String::new(), true),
        (plain.to_owned(), with("b"), true),
        (for_tests("c"), String::new(), false),
        (for_build, String::new(), false),
        (with("b"), with("b"), false),
    ] {
        let fixture = Fixture::new(&user)
            .with("ast", "ast@1.0.0", FEATURES, OPEN)
            .with("other", "other@1.0.0", &member, "");
        fixture.write(
            "Cargo.toml",
            "[workspace]\nresolver = '2'\nmembers = ['user', 'other']",
        );
        let message = "the description of `ast::E` does not hold where tests or other members turn on `ast/b`; \
            turn on what changes it for `user` too, and write it again\n";
        let report = fixture.run_in("user", "ast E -o src/tree.rs").unwrap();
        let check = fixture.run_in("user", "ast E -o src/tree.rs --check");
        if differs {
            assert!(
                report.starts_with(&format!("warning: {message}")),
                "{report}"
            );
            assert_eq!(check, Err(format!("error: {message}")));
        } else {
            assert!(report.starts_with("Types described"), "{user}: {report}");
            assert_eq!(check, Ok(String::new()));
        }
    }
}

#[test]
fn a_replaced_dependency() {
    let source =
        "[source.crates-io]\nreplace-with = 'local'\n[source.local]\ndirectory = '../vendor'";
    let fixture = Fixture::new("ast = '1'\n[replace]\n'ast:1.0.0'.path = '../fork'")
        .with(
            "vendor/ast",
            "ast@1.0.0",
            "",
            "#[derive(Clone)] pub enum E { A }",
        )
        .with(
            "fork",
            "ast@1.0.0",
            "",
            "#[derive(Clone)] pub enum E { A, B }",
        );
    fixture.write("vendor/ast/.cargo-checksum.json", r#"{"files": {}}"#);
    fixture.write("user/.cargo/config.toml", source);
    assert_eq!(variants(&fixture.describe("ast E")), "AB");
}

#[test]
fn runs_at_once_take_turns() {
    let gated =
        "#[derive(Clone)] pub enum E { A, #[cfg(feature = \"b\")] B, #[cfg(feature = \"c\")] C }";
    let fixture = Fixture::new("ast.path = '../ast'\n[features]\nb = ['ast/b']\nc = ['ast/c']")
        .with("ast", "ast@1.0.0", FEATURES, gated);
    std::thread::scope(|scope| {
        for (flags, expected) in [("", "A"), ("-F b", "AB"), ("-F c", "AC"), ("-F b,c", "ABC")] {
            let fixture = &fixture;
            scope.spawn(move || {
                assert_eq!(
                    variants(&fixture.describe(&format!("ast E {flags}"))),
                    expected
                )
            });
        }
    });
}

/// A file of this workspace.
fn read(file: &str) -> String {
    fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(file)).unwrap()
}

/// The library's own dependency on syn.
fn syn() -> toml::Value {
    read("ztrategic-core/Cargo.toml")
        .parse::<toml::Table>()
        .unwrap()["dependencies"]["syn"]
        .clone()
}

#[test]
fn the_manual_names_the_release_of_syn_that_is_described() {
    let version = syn()["version"].as_str().unwrap().to_owned();
    assert!(read("docs/foreign.md").contains(&format!("describes syn {version}.")));
    assert!(read("Cargo.lock").contains(&format!("name = \"syn\"\nversion = \"{version}\"")));
}

#[test]
#[ignore = "needs the registry"]
fn the_feature_describes_the_newest_syn_that_resolves() {
    let fixture = Fixture::new(&format!(
        "syn = {}\nproc-macro2 = {{ version = '1', default-features = false }}",
        syn()
    ));
    let file = read("ztrategic-core/src/foreign/syn/description.rs");
    fixture.write("user/src/foreign/syn/description.rs", &file);
    let command = file.lines().filter_map(|line| line.strip_prefix("//     "));
    let command = String::from_iter(command).replace('\\', " ");
    let output = Command::new(env!("CARGO_BIN_EXE_ztrategic-describe"))
        .args(&shlex::split(&command).unwrap()[1..])
        .arg("--check")
        .current_dir(fixture.path("user"))
        .env(
            "CARGO_TARGET_DIR",
            Path::new(env!("CARGO_TARGET_TMPDIR")).join("newest"),
        )
        .output()
        .unwrap();
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
}
