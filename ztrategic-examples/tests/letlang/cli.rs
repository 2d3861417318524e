//! The binary: its streams and exit codes.

use std::io::Write;
use std::process::{Command, Stdio};

use insta::assert_snapshot;

/// The exit code, standard output and standard error.
fn letlang(arguments: &[&str], input: &[u8]) -> (i32, String, String) {
    let mut child = Command::new(env!("CARGO_BIN_EXE_letlang"))
        .args(arguments)
        .current_dir(env!("CARGO_MANIFEST_DIR"))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(input).unwrap();
    let output = child.wait_with_output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    (output.status.code().unwrap(), out, err)
}

#[test]
fn every_command_on_every_sample() {
    let mut transcript = String::new();
    for file in ["paper", "errors", "cyclic"].map(|name| format!("programs/{name}.let")) {
        for command in ["names", "check", "eval", "optimize"] {
            let (code, out, err) = letlang(&[command, &file], b"");
            let err = String::from_iter(err.lines().map(|line| format!("stderr: {line}\n")));
            transcript += &format!("$ letlang {command} {file}\n{out}{err}exit {code}\n\n");
        }
    }
    assert_snapshot!(transcript);
}

#[test]
fn how_a_file_was_saved_makes_no_difference() {
    for (text, expected) in [
        ("let é = 1 -- one\n    b = é\nin b + 1\n", (0, "2\n", "")),
        (
            "let é = 1\n    b = é + z\nin b\n",
            (1, "", "<stdin>:2:13: error: `z` is not declared\n"),
        ),
    ] {
        let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        let utf16 = |bytes: fn(u16) -> [u8; 2]| windows.encode_utf16().flat_map(bytes).collect();
        let saved: [Vec<u8>; 5] = [
            text.into(),
            text.replace('\n', "\r").into(),
            windows.clone().into(),
            utf16(u16::to_le_bytes),
            utf16(u16::to_be_bytes),
        ];
        for bytes in saved {
            let (code, out, err) = letlang(&["eval", "-"], &bytes);
            assert_eq!((code, &*out, &*err), expected, "{bytes:?}");
        }
    }
}

#[test]
fn usage_and_io_errors_exit_with_2() {
    for (arguments, mention) in [
        (&[][..], "Usage"),
        (&["eval"], "<FILE>"),
        (&["compile", "-"], "compile"),
        (&["eval", "missing.let"], "letlang: error: missing.let: "),
        (&["eval", "programs"], "letlang: error: programs: "),
    ] {
        let (code, out, err) = letlang(arguments, b"");
        assert_eq!((code, &*out), (2, ""), "{arguments:?}");
        assert!(err.contains(mention), "{arguments:?}: {err}");
    }
}

#[test]
fn help_and_version() {
    let version = format!("letlang {}\n", env!("CARGO_PKG_VERSION"));
    assert_eq!(letlang(&["--version"], b""), (0, version, String::new()));
    let (code, help, _) = letlang(&["--help"], b"");
    assert_eq!(code, 0);
    assert_snapshot!(help.replace("letlang.exe", "letlang"));
}
