//! Under a cap on memory.
#![cfg(target_os = "linux")]

use std::fs::{self, File};
use std::process::Command;

/// The exit code, standard output and standard error, with so many MiB of address space.
fn capped(mib: usize, command: &str, text: &str) -> (i32, String, String) {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, text).unwrap();
    let script = format!("ulimit -v {}; exec \"$0\" {command} -", mib << 10);
    let mut shell = Command::new("sh");
    shell.args(["-c", &script, env!("CARGO_BIN_EXE_letlang")]);
    let output = shell.stdin(File::open(&file).unwrap()).output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    (output.status.code().unwrap(), out, err)
}

#[test]
fn a_small_program_runs_under_a_cap() {
    for (command, out) in [
        ("names", "a\n"),
        ("check", ""),
        ("eval", "3\n"),
        ("optimize", "let a = 1\nin 3\n"),
    ] {
        let ran = capped(250, command, "let a = 1 in a + 2");
        assert_eq!(ran, (0, out.into(), String::new()));
    }
    let error = "<stdin>:1:8: error: `a` is not declared\n";
    let ran = capped(250, "eval", "let in a");
    assert_eq!(ran, (1, String::new(), error.into()));
}

#[test]
fn a_program_that_does_not_fit_is_refused_in_one_line() {
    let wide = format!("let {}in 0", "a = b + c\n".repeat(700_000));
    let deep = format!("let in {}1", "- ".repeat(1_000_000));
    let refusal =
        "letlang: error: <stdin>: needs more memory than the cap of 180 MiB that `ulimit` sets\n";
    for text in [wide, deep] {
        assert_eq!(
            capped(180, "eval", &text),
            (2, String::new(), refusal.into())
        );
    }
}
