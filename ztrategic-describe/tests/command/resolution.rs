//! Which crate is read, and by which paths its types are written.

use insta::assert_snapshot;

use crate::fixture::Fixture;

#[test]
fn paths_are_public_and_plain() {
    let fixture = Fixture::of(
        "mod private {
            #[derive(Clone)] pub struct Root(pub Globbed, pub Renamed, pub Shadowed, pub super::deep::er::Deep, pub Alias);
            #[derive(Clone)] pub struct Globbed;
            #[derive(Clone)] pub struct Shadowed;
            pub(crate) use super::secret::*;
            pub type Alias = Vec<super::r#type::Keyword>;
        }
        mod secret { #[derive(Clone)] pub struct Renamed; }
        pub use private::*;
        pub use secret::Renamed as Other;
        pub struct Shadowed;
        pub mod r#type { #[derive(Clone)] pub struct Keyword; pub use crate::private::Shadowed; }
        pub mod deep { pub use crate::deep as again; pub mod er { pub use super::*; #[derive(Clone)] pub struct Deep; } pub use er::*; }
        #[doc(hidden)] pub use deep::er::Deep;
        pub mod prelude { pub use crate::r#type::Keyword; }",
    );
    assert_snapshot!(fixture.compiled("ast Root"));
}

#[test]
fn types_of_further_crates() {
    let leaf =
        |name| format!("mod m {{ #[derive(Clone)] pub struct {name}(pub u8); }} pub use m::*;");
    let fixture = Fixture::new("my-tree = { package = 'facade', path = '../facade' }\nold = { package = 'span', path = '../span1' }")
        .with("span1", "span@1.0.0", "", &leaf("Span"))
        .with("span2", "span@2.0.0", "", &leaf("Span").replace("u8", "u64"))
        .with("atom[1]", "atom@1.0.0", "", &leaf("Atom"))
        .with("far", "far@1.2.3", "", &leaf("Far"))
        .with(
            "nodes",
            "nodes@1.0.0",
            "one = { package = 'span', path = '../span1' }\ntwo = { package = 'span', path = '../span2' }
            atom.path = '../atom[1]'\nfar.path = '../far'",
            "pub use two::Span;
            pub extern crate atom as atoms;
            #[doc(hidden)] pub use far::Far;
            pub type Nodes = Vec<Node>;
            #[derive(Clone)] pub struct Node(pub one::Span, pub two::Span, pub atoms::Atom, pub far::Far);",
        )
        .with("facade", "facade@1.0.0", "nodes.path = '../nodes'", "pub mod ast { pub use nodes::*; }");
    assert_snapshot!(fixture.run_in("user", "my-tree Nodes").unwrap());
}

pub const FEATURES: &str = "[features]\ndefault = ['a']\na = []\nb = []\nc = []";
const GATED: &str = "#[derive(Clone)] pub enum E {
    #[cfg(feature = \"a\")] A, #[cfg(feature = \"b\")] B, #[cfg(feature = \"c\")] C }";

pub fn variants(description: &str) -> String {
    let lines = description.lines();
    lines
        .filter_map(|line| line.trim().strip_suffix(','))
        .collect()
}

#[test]
fn features_are_those_of_the_package_and_not_of_its_workspace() {
    let fixture = Fixture::new(
        "ast = { path = '../ast', default-features = false, features = ['b'], optional = true }
        [features]\nmore = ['ast?/c', 'tool/a']\n[build-dependencies]\ntool.path = '../tool'",
    )
    .with("ast", "ast@1.0.0", FEATURES, GATED)
    .with("tool", "tool@1.0.0", FEATURES, GATED)
    .with(
        "other",
        "other@1.0.0",
        "ast = { path = '../ast', features = ['c'] }",
        "",
    );
    fixture.write(
        "Cargo.toml",
        "[workspace]\nmembers = ['user', 'other', 'ast', 'tool']",
    );
    assert_eq!(variants(&fixture.describe("ast E")), "B");
    assert_eq!(variants(&fixture.describe("ast E --features more")), "BC");
    assert_eq!(variants(&fixture.describe("tool E")), "A");
    assert_eq!(
        fixture.error("ast E -F less"),
        "error: `user` has no feature `less`\n"
    );
    assert!(
        fixture
            .run_in("", "ast E")
            .unwrap_err()
            .contains("run the command in the member")
    );
}

#[test]
fn an_optional_dependency_comes_with_the_feature_of_its_name() {
    let fixture = Fixture::new(
        "ast = { path = '../ast', optional = true }\n[features]\nast = ['dep:ast', 'ast/c']",
    )
    .with("ast", "ast@1.0.0", FEATURES, GATED);
    assert_eq!(variants(&fixture.describe("ast E")), "AC");
}

#[test]
fn a_patched_dependency_for_tests() {
    let fixture = Fixture::new(
        "ast = { version = '1', default-features = false, features = ['b'] }
        [dev-dependencies]\nast = { version = '1', default-features = false, features = ['c'] }
        only-tests = '1'\n[patch.crates-io]\nast.path = '../ast'\nonly-tests.path = '../only'",
    )
    .with("ast", "ast@1.0.0", FEATURES, GATED)
    .with(
        "only",
        "only-tests@1.0.0",
        "ast = { path = '../ast', default-features = false }",
        "pub use ast::E;",
    );
    assert_eq!(variants(&fixture.describe("ast E")), "B");
    assert_eq!(variants(&fixture.describe("only_tests E")), "BC");
}

#[test]
fn two_versions_of_a_crate_are_told_apart() {
    let span = |field| format!("#[derive(Clone)] pub struct Span(pub {field});");
    let fixture = Fixture::new("ast.path = '../ast'")
        .with("one", "span@1.0.0", "", &span("u8"))
        .with("two", "span@2.0.0", "", &span("u64"))
        .with(
            "ast",
            "ast@1.0.0",
            "one = { package = 'span', path = '../one' }\ntwo = { package = 'span', path = '../two' }",
            "pub use {one::Span as Old, two::Span as New}; #[derive(Clone)] pub struct Node(pub Old, pub New);",
        );
    let entries = "    struct ast::New(u64);\n    struct ast::Node(ast::Old, ast::New);\n    struct ast::Old(u8);\n";
    // The second run finds what the first has built.
    for _ in 0..2 {
        let description = fixture.describe("ast Node");
        assert!(description.starts_with(entries), "{description}");
    }
}
