//! The command line, files and encodings.

use std::fs;

use ztrategic_examples::cli::Encoding;

use crate::support::Folder;

const SMELLY: &str = "f xs = xs == []\n";
const CLEAN: &str = "f xs = null xs\n";

#[test]
fn findings_are_listed_with_a_count_per_rule() {
    let folder = Folder::with(&[("A.hs", SMELLY), ("B.hs", CLEAN)]);
    let ran = folder.tool("smells A.hs B.hs");
    let expected = "A.hs:1:8: null-list\n  - xs == []\n  + null xs\njoin-list: 0\nnull-list: 1\n\
        redundant-boolean: 0\nredundant-if: 0\n1 finding in 1 of 2 files\n";
    assert_eq!((ran.code, &*ran.out, &*ran.err), (1, expected, ""));
    assert_eq!(folder.text("A.hs"), SMELLY);
    for arguments in [
        "smells B.hs",
        "smells --rule join-list,redundant-if A.hs",
        "do A.hs",
    ] {
        let ran = folder.tool(arguments);
        assert_eq!((ran.code, &*ran.out), (0, "no findings in 1 file\n"));
    }
}

#[test]
fn json_has_one_object_a_line() {
    let ran = Folder::with(&[]).piped("smells --format json -", b"f = g \"a\" == []\n");
    let expected = r#"{"file":"<stdin>","line":1,"column":5,"rule":"null-list","before":"g \"a\" == []","after":"null (g \"a\")"}"#;
    assert_eq!((ran.code, ran.out), (1, format!("{expected}\n")));
}

#[test]
fn extensions_can_be_given_for_every_file() {
    let folder = Folder::with(&[("A.hs", SMELLY)]);
    assert_eq!(folder.tool("smells -XOverloadedLists A.hs").code, 0);
}

#[test]
fn folders_are_searched_in_order_without_ignored_files() {
    let mut files = vec![
        (".gitignore", "dist/\n"),
        ("dist/X.hs", SMELLY),
        ("notes.txt", SMELLY),
    ];
    files.extend([
        ("b/Z.lhs", "> f xs = xs == []\n"),
        ("b/A.hs", SMELLY),
        ("a.hs", SMELLY),
    ]);
    let ran = Folder::with(&files).tool("smells . a.hs");
    let places: Vec<_> = ran
        .out
        .lines()
        .filter(|line| line.starts_with('.'))
        .collect();
    assert_eq!(
        places,
        [
            "./a.hs:1:8: null-list",
            "./b/A.hs:1:8: null-list",
            "./b/Z.lhs:1:10: null-list"
        ]
    );
    assert!(ran.out.ends_with("3 findings in 3 of 3 files\n"));
}

#[test]
fn one_bad_file_does_not_stop_the_rest() {
    let broken = "g = (\nf xs = xs == []\n";
    let folder = Folder::with(&[
        ("Binary.hs", "abc\0"),
        ("Broken.hs", broken),
        ("Good.hs", SMELLY),
    ]);
    let ran = folder.tool("smells --write Missing.hs .");
    let errors: Vec<_> = ran.err.lines().collect();
    assert_eq!((ran.code, errors.len()), (2, 3));
    assert!(errors[0].contains("Missing.hs") && errors[1].contains("not a text file"));
    assert!(errors[2].starts_with("./Broken.hs:1:5: error: "));
    assert_eq!(folder.text("Good.hs"), CLEAN);
    assert_eq!(folder.text("Broken.hs"), format!("g = (\n{CLEAN}"));
}

#[test]
fn contradictory_arguments_are_refused() {
    let folder = Folder::with(&[("A.hs", SMELLY)]);
    let all = [
        "",
        "--write --diff A.hs",
        "--write -",
        "--stdout .",
        "--stdout A.hs A.hs",
        "--rule x A.hs",
    ];
    for arguments in all {
        let ran = folder.tool(&format!("smells {arguments}"));
        assert_eq!((ran.code, &*ran.out), (2, ""), "{arguments}");
        assert!(ran.err.contains("error"));
    }
    assert_eq!(folder.text("A.hs"), SMELLY);
}

#[test]
fn every_encoding_is_kept() {
    let mut encodings = vec![Encoding::Latin1];
    for mark in [false, true] {
        encodings.push(Encoding::Utf8 { mark });
        encodings.extend([false, true].map(|big_endian| Encoding::Utf16 { mark, big_endian }));
    }
    for encoding in encodings {
        let saved = |text| encoding.encode(&format!("-- não\r\n{text}")).unwrap();
        let folder = Folder::with(&[]);
        folder.write("A.hs", saved(SMELLY));
        let ran = folder.tool("smells --stdout A.hs");
        assert_eq!((ran.code, ran.bytes), (0, saved(CLEAN)));
        assert_eq!(folder.tool("smells --write A.hs").code, 0);
        assert_eq!(folder.bytes("A.hs"), saved(CLEAN));
    }
}

#[test]
fn a_patch_has_context_and_gits_markers() {
    let folder = Folder::with(&[("a b/É.hs", "a = 1\r\nf xs = xs == []")]);
    let ran = folder.tool("smells --diff .");
    let expected = "--- \"a/a b/\\303\\211.hs\"\n+++ \"b/a b/\\303\\211.hs\"\n@@ -1,2 +1,2 @@\n a = 1\r\n\
        -f xs = xs == []\n\\ No newline at end of file\n+f xs = null xs\n\\ No newline at end of file\n";
    assert_eq!((ran.code, &*ran.out), (1, expected));
}

#[cfg(unix)]
#[test]
fn writing_keeps_permissions_and_links_and_leaves_clean_files_untouched() {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};

    let folder = Folder::with(&[("real/A.hs", SMELLY), ("src/Clean.hs", CLEAN)]);
    let at = |name| folder.path().join(name);
    fs::set_permissions(at("real/A.hs"), fs::Permissions::from_mode(0o750)).unwrap();
    symlink("../real/A.hs", at("src/Link.hs")).unwrap();
    let identity = || fs::metadata(at("src/Clean.hs")).map(|it| (it.ino(), it.modified().unwrap()));
    let before = identity().unwrap();

    let ran = folder.tool("smells --write src");
    assert_eq!(
        (ran.code, ran.out.lines().last()),
        (0, Some("1 rewrite in 1 of 2 files"))
    );
    assert_eq!(folder.text("real/A.hs"), CLEAN);
    assert!(at("src/Link.hs").is_symlink());
    assert_eq!(fs::metadata(at("real/A.hs")).unwrap().mode() & 0o777, 0o750);
    assert_eq!(identity().unwrap(), before);
    assert_eq!(fs::read_dir(at("real")).unwrap().count(), 1);
}
