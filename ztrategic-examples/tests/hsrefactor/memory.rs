//! Under a cap on memory.
#![cfg(target_os = "linux")]

use crate::support::{Folder, Ran};

const SMELLY: &str = "f xs = xs == []\n";

/// Runs `hsrefactor` with 400 MiB of address space.
fn capped(folder: &Folder, arguments: &str, input: &str) -> Ran {
    let tool = env!("CARGO_BIN_EXE_hsrefactor");
    folder.write("capped", format!("ulimit -v 409600; exec '{tool}' \"$@\""));
    let arguments = format!("capped {arguments}");
    folder.program("sh".as_ref(), &arguments, input.as_bytes())
}

#[test]
fn small_files_have_the_same_result_under_a_cap() {
    let folder = Folder::with(&[
        ("A.hs", "import B\nf = a <+> b == False\ng = do { a; b }\n"),
        ("B.hs", "module B where\na <+> b = a\n"),
        ("C.hs", "f = (\ng = read s == []\n"),
        ("D.hs", "\0\0"),
    ]);
    for (arguments, input) in [
        ("smells .", ""),
        ("smells --format json Missing.hs A.hs", ""),
        ("do --diff .", ""),
        ("smells --stdout -", SMELLY),
    ] {
        let free = folder.piped(arguments, input.as_bytes());
        let ran = capped(&folder, arguments, input);
        assert!(!ran.out.is_empty(), "{ran:?}");
        assert_eq!(
            (ran.code, ran.out, ran.err),
            (free.code, free.out, free.err)
        );
    }
}

#[test]
fn a_file_that_does_not_fit_is_refused_in_one_line_and_stops_no_other() {
    let large = format!("f = [{}a == True]\n", "1,".repeat(2_000_000));
    let folder = Folder::with(&[("A.hs", SMELLY), ("B.hs", &large), ("C.hs", SMELLY)]);
    let ran = capped(&folder, "smells --write .", "");
    let refusal =
        "hsrefactor: error: ./B.hs: needs more memory than the cap of 400 MiB that `ulimit` sets\n";
    assert_eq!((ran.code, &*ran.err), (2, refusal));
    assert!(ran.out.ends_with("2 rewrites in 2 of 2 files\n"));
    assert_eq!(folder.text("C.hs"), "f xs = null xs\n");
    assert!(folder.text("B.hs") == large);
}
