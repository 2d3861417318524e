//! Checks against GHC, git and a corpus of students' code.

use std::path::{Path, PathBuf};
use std::{env, fs};

use ztrategic_examples::cli::Encoding;

use crate::generated;
use crate::support::Folder;

fn path(variable: &str) -> PathBuf {
    env::var_os(variable)
        .unwrap_or_else(|| panic!("set {variable}"))
        .into()
}

/// Checks that a program prints the same after `smells`, after `do`, and after both. The tool may
/// give notes that mention `excuse`.
fn behaves_the_same(file: &str, text: &str, excuse: &str) {
    let runghc = path("HSREFACTOR_GHC").with_file_name("runghc");
    let folder = Folder::with(&[(file, text)]);
    let output = || {
        let ran = folder.program(&runghc, &format!("--ghc-arg=-w {file}"), b"");
        assert_eq!((ran.code, &*ran.err), (0, ""));
        ran.out
    };
    let expected = output();
    assert!(expected.lines().count() > 5);
    for (fresh, command) in [(true, "do"), (true, "smells"), (false, "do")] {
        if fresh {
            folder.write(file, text);
        }
        let before = folder.text(file);
        let ran = folder.tool(&format!("{command} --write {file}"));
        let unexpected = ran.err.lines().find(|line| !line.contains(excuse));
        assert_eq!((ran.code, unexpected), (0, None));
        assert_ne!(folder.text(file), before);
        assert_eq!(output(), expected, "after {command}");
    }
}

#[test]
#[ignore = "needs HSREFACTOR_GHC"]
fn written_programs_behave_the_same() {
    behaves_the_same(
        "Marks.hs",
        include_str!("programs/Marks.hs"),
        "`null` may not be",
    );
    behaves_the_same("Monads.lhs", include_str!("programs/Monads.lhs"), "no note");
    behaves_the_same(
        "Unusual.hs",
        include_str!("programs/Unusual.hs"),
        "monomorphism",
    );
}

#[test]
#[ignore = "needs HSREFACTOR_GHC"]
fn generated_programs_behave_the_same() {
    behaves_the_same("Generated.hs", &generated::program(300), "`not` may not be");
}

#[test]
#[ignore = "needs HSREFACTOR_GHC"]
fn new_variables_cause_no_warning() {
    let text = "module A (f) where\nf :: [[Int]] -> [Int]\nf m = do\n  [a] <- m\n  \
        b : _ <- do { [c] <- m; [[c]] }\n  do { [d] <- m; [a, b, d] }\n";
    let folder = Folder::with(&[("A.hs", text)]);
    assert!(folder.tool("do --write A.hs").out.contains("3 rewrites"));
    let ghc = folder.program(&path("HSREFACTOR_GHC"), "-Wall -Werror -fno-code A.hs", b"");
    assert_eq!((ghc.code, &*ghc.err), (0, ""));
}

#[test]
#[ignore = "needs HSREFACTOR_STUDENTS and HSREFACTOR_GHC"]
fn the_students_code_is_cleaned_and_still_parses() {
    let original = fs::read_to_string(path("HSREFACTOR_STUDENTS")).unwrap();
    let folder = Folder::with(&[("Students.hs", &original)]);
    let counts = [
        (
            "smells",
            "join-list: 43\nnull-list: 11\nredundant-boolean: 103\nredundant-if: 3\n",
        ),
        ("do", "do-notation: 32\n"),
    ];
    for (command, expected) in counts {
        let ran = folder.tool(&format!("{command} --write Students.hs"));
        assert_eq!((ran.code, &*ran.err), (0, ""));
        assert!(ran.out.starts_with(expected), "{}", ran.out);
        assert_eq!(
            folder.tool(&format!("{command} Students.hs")).out,
            "no findings in 1 file\n"
        );
        // The file does not type-check, but its syntax tree is dumped only if it parses.
        let ghc = folder.program(
            &path("HSREFACTOR_GHC"),
            "-w -fno-code -ddump-parsed Students.hs",
            b"",
        );
        assert!(ghc.out.contains("= Parser ="), "{}", ghc.err);
    }
}

#[test]
#[ignore = "needs HSREFACTOR_STUDENTS and git"]
fn git_applies_the_patch() {
    let original = fs::read_to_string(path("HSREFACTOR_STUDENTS")).unwrap();
    let (patched, written) = (Folder::with(&[]), Folder::with(&[]));
    let small = "-- não\r\nf = a == True\r\n\r\ng = b == False";
    let utf16 = |big_endian| Encoding::Utf16 {
        mark: true,
        big_endian,
    };
    let files = [
        ("Students.hs", original.into_bytes()),
        ("a b/Não.hs", Encoding::Latin1.encode(small).unwrap()),
        (
            "Marked.hs",
            Encoding::Utf8 { mark: true }
                .encode("f = a == True\n")
                .unwrap(),
        ),
        ("Little.hs", utf16(false).encode(small).unwrap()),
        ("Big.hs", utf16(true).encode(small).unwrap()),
    ];
    for (name, bytes) in &files {
        patched.write(name, bytes);
        written.write(name, bytes);
    }
    written.tool("smells --write .");
    let git = patched.program(
        Path::new("git"),
        "apply",
        &patched.tool("smells --diff .").bytes,
    );
    assert_eq!(git.code, 0, "{}", git.err);
    for (name, bytes) in &files {
        assert!(
            patched.bytes(name) == written.bytes(name) && patched.bytes(name) != *bytes,
            "{name}"
        );
    }
}
