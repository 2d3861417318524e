//! Snapshots of the three chores, and rustc's opinion of them.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::process::Command;

use insta::assert_snapshot;
use syn::{Ident, PatIdent};
use ztrategic_foreign::sources::packages;

use super::*;

#[test]
fn replacing_self() {
    let mut block = parse_quote! {
        impl<T> Iterator for Tree<T> where Self: Clone {
            type Item = Box<Self>;
            fn next(&mut self) -> Option<Self::Item> {
                struct Guard;
                impl Guard { fn new() -> Self { Self } }
                let make = || Self::Node { rest: Vec::<Self>::new(), depth: <Self as Deep>::DEPTH };
                match self { Self::Leaf(_) => Self::wrap::<Self>(make()), _ => vec![Self::EMPTY].pop() }
            }
        }
    };
    replace_self(&mut block);
    assert_snapshot!(show(block));
}

#[test]
fn replacing_a_self_without_a_name() {
    let mut block = parse_quote! {
        impl Size for [u8] {
            type Unit = u8;
            fn size(other: &Self) -> Self::Unit { Self::len(other) }
        }
    };
    replace_self(&mut block);
    assert_snapshot!(show(block));
}

#[test]
fn wrapping_returns() {
    let mut function = parse_quote! {
        fn run(jobs: Vec<Job>) {
            fn nested() -> u8 { return 1; }
            let closure = || { return 2; };
            let future = async { return 3; };
            for job in jobs {
                let Some(work) = job.work else { return };
                return if work.is_empty() { return stop() } else { start(work) };
            }
        }
    };
    wrap_returns(&mut function, &parse_quote!(log::exit));
    assert_snapshot!(show(function));
}

fn renamed(mut function: ItemFn) -> Result<String, String> {
    rename_local(&mut function, "x", "renamed").map(|()| show(function))
}

#[test]
fn renaming_a_parameter() {
    let function = parse_quote! {
        fn f(x: u8) {
            fn x_again(x: u8) -> u8 { x }
            call(x.x, x.x(), m::x, Point { x }, Point { x: x }, |x| x, |y| x + y);
            { let x = x + 1; call(x, Point { x }); }
            for x in 0..x { call(x); }
            while let Some(x) = next(x) { call(x); }
            if x > 0 && let Some(x) = next(x) && x > 1 { call(x) } else { call(x) }
            match x { Some(x) if x > 0 => x, y if y > x => x, _ if let Some(x) = next(x) => x }
            println!("{}", max);
            let Point { x } = at(x) else { return call(x) };
            x
        }
    };
    assert_snapshot!(renamed(function).unwrap());
}

#[test]
fn renaming_in_alternatives() {
    let function = parse_quote! {
        fn f(shape: Shape) -> u8 {
            match shape { Point { ref x, .. } | Pair(x @ 1.., _) | Both(A(x) | B(x)) => x, Other(x) => x }
        }
    };
    assert_snapshot!(renamed(function).unwrap());
}

#[test]
fn a_field_and_a_nested_function_keep_their_names() {
    let function = parse_quote! {
        fn f(p: P) -> u8 {
            match p { r#x @ P { x: 1 } => x.x + { let y = x(); fn x() -> u8 { 2 } x() }, _ => 0 }
        }
    };
    let expected: ItemFn = parse_quote! {
        fn f(p: P) -> u8 {
            match p { renamed @ P { x: 1 } => renamed.x + { let y = x(); fn x() -> u8 { 2 } x() }, _ => 0 }
        }
    };
    assert_eq!(renamed(function), Ok(show(expected)));
}

#[test]
fn renames_that_are_refused() {
    for (body, reason) in [
        (
            "let x = 1; let renamed = 2; x + renamed",
            "`renamed` is in use",
        ),
        ("let x = 1; m!(renamed)", "`renamed` is in use"),
        ("fn g(x: u8) {} x()", "there is no variable `x`"),
        (
            "let x = 1; vec![(x, 1)]",
            "`x` may be used in a macro call or an attribute",
        ),
        (
            r#"let x = 1; format!("{x:?}")"#,
            "`x` may be used in a macro call or an attribute",
        ),
        (
            "#[cfg(unix)] let x = 1; #[cfg(not(unix))] let x = 2; x",
            "a `cfg` decides what `x` is",
        ),
        (
            "let x = || 1; { #[cfg(unix)] fn x() {} x() }",
            "a `cfg` decides what `x` is",
        ),
        (
            "let x = || 1; { use m::x; x() }",
            "a nested item may define `x`",
        ),
        (
            "let x = || 1; { use m::*; x() }",
            "a nested item may define `x`",
        ),
    ] {
        let function = syn::parse_str(&format!("fn f() {{ {body} }}")).unwrap();
        assert_eq!(renamed(function).unwrap_err(), reason, "{body}");
    }
    let mut function: ItemFn = parse_quote! { fn f(x: u8) { let None = g(x); } };
    for (old, new) in [("x", "fn"), ("x", "a b"), ("x", "Some"), ("None", "none")] {
        let error = rename_local(&mut function, old, new).unwrap_err();
        assert!(error.ends_with("is no name for a variable"), "{error}");
    }
}

/// Compiles a library without dependencies.
fn check(root: &std::path::Path, edition: &str, features: &[&str]) {
    let output = Command::new("rustc")
        .args([
            "--crate-type=lib",
            "--emit=metadata",
            "--cap-lints=allow",
            "--edition",
            edition,
        ])
        .args(
            features
                .iter()
                .map(|feature| format!("--cfg=feature=\"{feature}\"")),
        )
        .arg(root)
        .current_dir(root.parent().unwrap())
        .output()
        .unwrap();
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
}

#[test]
fn self_stays_where_syntax_cannot_decide() {
    let mut file: File = parse_quote! {
        pub struct Byte<T = u8>(Option<T>);
        pub trait Base { type Unit: Default; }
        pub trait Sub: Base { fn unit(&self) -> Self::Unit; }
        impl Base for Byte { type Unit = u8; }
        impl Sub for Byte { fn unit(&self) -> Self::Unit { let _: <Self>::Unit; Self::Unit::default() } }
        impl<T> Byte<T> { fn width() -> usize { 1 } }
        impl Byte {
            fn wider() -> usize { let _ = Self { 0: None }; Self::width() + 1 }
            fn shadowed<Byte>(_: Byte) -> Self { Self(None) }
            fn hidden() -> usize { struct Byte; Self::width() }
        }
        pub struct Text<'a>(&'a str);
        impl Clone for Text<'_> { fn clone(&self) -> Self { Self(self.0) } }
        impl<'a> Text<'a> {
            fn first(text: &Self) -> &str { text.0 }
            fn with(_: impl Fn(&Self) -> &str) -> Option<Self> { None }
        }
        pub trait Object {}
        impl dyn Object + Send { fn same(&self, _: &Self) {} }
        type Alias = Byte<u16>;
        impl Alias { fn pinned(self: std::pin::Pin<&Self>, _: &u8) -> &Self { self.get_ref() } fn new() -> Self { Self(None) } }
    };
    replace_every_self(&mut file);
    let folder = tempfile::tempdir().unwrap();
    let root = folder.path().join("lib.rs");
    fs::write(&root, print(&file)).unwrap();
    check(&root, "2024", &[]);
    assert_snapshot!(print(&file));
}

#[test]
fn a_file_is_read_as_it_is_saved_or_refused_with_the_place() {
    let folder = tempfile::tempdir().unwrap();
    let run = |bytes: &[u8], more: &[&str]| {
        let file = folder.path().join("a.rs");
        fs::write(&file, bytes).unwrap();
        let arguments = [file.into_os_string()]
            .into_iter()
            .chain(more.iter().map(OsString::from));
        run(&Vec::from_iter(arguments))
    };
    let saved = "\u{feff}impl A {\r\n    fn f(x: Self) {}\r\n}\r\n".as_bytes();
    assert_eq!(run(saved, &[]).unwrap(), "impl A {\n    fn f(x: A) {}\n}\n");
    assert_eq!(
        run(saved, &["x", "y"]).unwrap(),
        "impl A {\n    fn f(y: Self) {}\n}\n"
    );
    assert_eq!(
        run(b"trait A { fn f(x: u8) { x } }", &["x", "y"]).unwrap(),
        "trait A {\n    fn f(y: u8) {\n        y\n    }\n}\n"
    );
    assert_eq!(run(b"macro m() {}", &[]).unwrap(), "macro m () { }\n");
    assert!(
        run(saved, &["z", "y"])
            .unwrap_err()
            .ends_with("a.rs: no function has a variable `z`")
    );
    assert!(
        run(b"fn f(x: u8) { m!(x) }", &["x", "y"])
            .unwrap_err()
            .contains("a.rs:1:4: `x` may be used in a macro")
    );
    assert!(
        run(b"\nfn 1() {}", &[])
            .unwrap_err()
            .ends_with("a.rs:2:4: expected identifier")
    );
    assert!(run(b"// caf\xe9", &[]).unwrap_err().contains("UTF-8"));
}

/// Renames a variable of each name that the function has. Returns how many it could.
fn rename_all(function: &mut impl Zippable) -> usize {
    let names: BTreeSet<_> =
        tu::full_td(tu::query! { PatIdent { ident, .. } => ident.to_string() }).collect(&*function);
    let renamed = names
        .iter()
        .filter(|old| rename_local(function, old, &format!("{old}_renamed")).is_ok());
    renamed.count()
}

#[test]
#[ignore = "slow"]
fn real_crates_still_compile() {
    let names = [
        "anstyle",
        "bitflags",
        "glob",
        "heck",
        "memchr",
        "semver",
        "shlex",
        "strsim",
        "toml_writer",
    ];
    let found = packages(|name, _| names.contains(&name)).unwrap();
    assert!(
        names
            .iter()
            .all(|name| found.iter().any(|package| package.name == *name))
    );
    let (mut replaced, mut renamed) = (0, 0);
    for package in found {
        let (copy, home) = (
            tempfile::tempdir().unwrap(),
            package.manifest_path.parent().unwrap(),
        );
        let pattern = format!("{}/**/*", glob::Pattern::escape(home.as_str()));
        for path in glob::glob(&pattern)
            .unwrap()
            .map(Result::unwrap)
            .filter(|path| path.is_file())
        {
            let relative = PathBuf::from(path.strip_prefix(home).unwrap());
            let mut bytes = fs::read(&path).unwrap();
            if relative.starts_with("src") && relative.extension() == Some("rs".as_ref()) {
                let mut file = syn::parse_file(str::from_utf8(&bytes).unwrap()).unwrap();
                let selves =
                    |file: &File| tu::full_td(tu::mono(|name: &Ident| name == "Self")).count(file);
                let before = selves(&file);
                replace_every_self(&mut file);
                replaced += before - selves(&file);
                let counts = RefCell::new(0);
                let step = tp::mono(|function: &mut ItemFn| {
                    counts.replace_with(|n| *n + rename_all(function)) > 0
                })
                .adhoc(|function: &mut ImplItemFn| {
                    counts.replace_with(|n| *n + rename_all(function)) > 0
                });
                tp::full_td(step).apply(&mut file);
                renamed += counts.into_inner();
                bytes = print(&file).into_bytes();
            }
            let target = copy.path().join(relative);
            fs::create_dir_all(target.parent().unwrap()).unwrap();
            fs::write(target, bytes).unwrap();
        }
        check(
            &copy.path().join("src/lib.rs"),
            package.edition.as_str(),
            &["std", "alloc"],
        );
    }
    assert!(
        replaced > 100 && renamed > 1000,
        "{replaced} replaced, {renamed} renamed"
    );
}
