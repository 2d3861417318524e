//! What the command says about the places that it cannot enter.

use insta::assert_snapshot;

use crate::fixture::Fixture;

fn report(fixture: &Fixture, arguments: &str) -> String {
    let arguments = format!("{arguments} --output src/tree.rs");
    fixture.run_in("user", &arguments).unwrap()
}

#[test]
fn a_missing_crate_is_named_once_and_first() {
    let node = |n| {
        format!(
            "#[derive(Clone)] pub struct N{n}(pub spans::Span, pub Vec<(atoms::Atom, spans::Span)>, pub u8, u8);"
        )
    };
    let (nodes, fields) = ((0..40).map(node), (0..40).map(|n| format!("pub N{n}, ")));
    let source = format!(
        "{} #[derive(Clone)] pub struct Block(Vec<Root>); #[derive(Clone)] pub struct Root({} pub Block);",
        String::from_iter(nodes),
        String::from_iter(fields)
    );
    let fixture = Fixture::new("ast.path = '../ast'")
        .with(
            "spans",
            "spans@1.2.0",
            "",
            "#[derive(Clone)] pub struct Span(u8);",
        )
        .with(
            "atoms",
            "atoms@3.0.0+extra",
            "",
            "#[derive(Clone)] pub struct Atom(u8);",
        )
        .with(
            "ast",
            "ast@1.0.0",
            "spans.path = '../spans'\natoms.path = '../atoms'",
            &source,
        );
    assert_snapshot!(report(&fixture, "ast Root"));
}

#[test]
fn a_leaf_that_hides_a_node_is_a_warning() {
    let fixture = Fixture::of(
        "#[derive(Clone)] pub struct Ident(String);
        #[derive(Clone)] pub struct Span(u8);
        #[derive(Clone)] pub struct Path { segments: Vec<Ident> }
        #[derive(Clone)] pub struct Block { inner: Vec<Block> }
        #[derive(Clone)] pub struct Token(Span);
        #[derive(Clone)] pub struct Formatted<T>(T);
        #[derive(Clone)] pub struct Spanned<T>(pub Formatted<T>, pub Span);
        #[derive(Clone)] pub struct Root(pub Ident, pub Path, pub Block, pub Token, pub Spanned<String>);",
    );
    assert_snapshot!(report(&fixture, "ast Root --skip Span"));
}

#[test]
fn a_root_without_children_is_an_error() {
    let fixture = Fixture::of(
        "#[derive(Clone)] pub struct Stmt(pub u8);
        #[derive(Clone)] pub struct Closed(Vec<Stmt>);
        #[derive(Clone)] pub struct Hooks(pub fn(Stmt));",
    );
    let errors =
        ["Closed", "Stmt Hooks"].map(|roots| fixture.error(&format!("ast {roots} -o src/tree.rs")));
    assert_snapshot!(errors.concat());
    assert!(!fixture.path("user/src/tree.rs").exists());
    // A glob takes what it can, and a mark is what the user meant.
    for arguments in ["ast '*'", "ast Closed --leaf Closed"] {
        assert!(report(&fixture, arguments).contains("Types described"));
    }
}
