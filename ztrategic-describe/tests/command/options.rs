//! Marks, files and mistakes.

use std::fs;

use insta::assert_snapshot;

use crate::fixture::Fixture;

const AST: &str = "
    #[derive(Clone)] pub enum Expr { Call(Name, Vec<(Expr, token::Comma)>, u8), Text { raw: String, open: token::Quote } }
    #[derive(Clone)] pub struct Name { pub text: String, pub marks: std::rc::Rc<[token::Quote; 2]>, pub at: Span, pub cache: Cache }
    #[derive(Clone)] pub struct Span(pub usize, pub usize);
    #[derive(Clone)] pub struct Cache(pub u8);
    pub struct Parser;
    pub mod lexer { pub struct Expr; pub struct Comma; }
    pub mod token { #[derive(Clone)] pub struct Comma; #[derive(Clone)] pub struct Quote; #[derive(Clone)] pub struct Span; }";

#[test]
fn types_and_fields_are_marked() {
    let arguments = "ast Expr --name Tree --skip 'ast::token::*,Expr::Call.2,*.cache' --leaf ast::Span --leaf Text.raw";
    assert_snapshot!(Fixture::of(AST).run_in("user", arguments).unwrap());
}

#[test]
fn the_header_writes_the_file_again_and_check_compares() {
    let fixture = Fixture::of(AST);
    let arguments =
        "ast Expr --skip 'token::*' --manifest-path user/Cargo.toml -o user/src/tree/ast.rs";
    fixture.run_in("", arguments).unwrap();
    let text = || fs::read_to_string(fixture.path("user/src/tree/ast.rs")).unwrap();
    let first = text();
    let command = first
        .lines()
        .find_map(|line| line.strip_prefix("//     ztrategic-describe "));
    let (command, check) = (command.unwrap(), format!("{} --check", command.unwrap()));
    assert_eq!(
        command,
        "ast Expr --skip 'token::*' --output src/tree/ast.rs"
    );
    assert_eq!(fixture.run_in("user", &check), Ok(String::new()));

    fixture.write(
        "ast/src/lib.rs",
        &AST.replace("Cache(pub u8)", "Cache(pub u16)"),
    );
    let error = fixture.error(&check);
    assert!(
        error.starts_with("error: src/tree/ast.rs is out of date"),
        "{error}"
    );
    assert!(
        error.contains("\n+    struct ast::Cache(u16);\n"),
        "{error}"
    );
    assert_eq!(text(), first);
    fixture.run_in("user", command).unwrap();
    assert_eq!(text(), first.replace("Cache(u8)", "Cache(u16)"));
}

#[test]
fn mistakes() {
    let fixture = Fixture::of(AST);
    let mistakes = [
        "sqlparser Statement",
        "ast Exprs",
        "ast Comma",
        "ast Parser",
        "ast Expr --skip Spam",
        "ast Expr --leaf Name.txet",
        "ast Expr --name 'my tree'",
        "ast Expr --output src/lib.rs",
    ];
    let errors = mistakes.map(|arguments| format!("$ {arguments}\n{}", fixture.error(arguments)));
    assert_snapshot!(errors.join("\n"));
}

#[test]
fn a_dependency_that_does_not_compile() {
    let error = Fixture::of("pub struct Expr(Missing);").error("ast Expr");
    assert!(error.starts_with("error: cannot document `ast`"), "{error}");
    assert!(error.contains("cannot find type `Missing`"), "{error}");
}
