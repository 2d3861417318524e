//! Exit codes, streams, encodings and the C compiler.

use std::fs;

use ztrategic_examples::cli::Encoding;

use crate::support::{Ran, oberon0, run, tool};

const SUBCOMMANDS: [&str; 5] = ["check", "fmt", "desugar", "c", "run"];
const ECHO: &str = "MODULE M; VAR x: INTEGER; BEGIN Read(x); Write(100 DIV x); WriteLn END M.";

#[test]
fn run_uses_the_callers_streams_and_leaves_no_files() {
    let [home, temporary] = [(); 2].map(|()| tempfile::tempdir().unwrap());
    fs::write(home.path().join("an echo.ob"), ECHO).unwrap();
    let mut command = oberon0();
    command.args(["run", "an echo.ob"]).current_dir(&home);
    command.env("TMPDIR", temporary.path());

    let ran = run(&mut command, b"4");
    assert_eq!((ran.code, &*ran.out, &*ran.err), (0, " 25\n", ""));
    let ran = run(command.env("CC", "cc -g"), b"0");
    assert_eq!(
        (ran.code, &*ran.err),
        (1, "run-time error on line 1: division by zero\n")
    );
    assert_eq!(
        [home, temporary].map(|it| fs::read_dir(&it).unwrap().count()),
        [1, 0]
    );
}

#[test]
fn a_missing_or_failing_compiler_is_named() {
    let empty = tempfile::tempdir().unwrap();
    let ran = run(
        oberon0().args(["run", "-"]).env("PATH", empty.path()),
        ECHO.as_bytes(),
    );
    let message =
        "oberon0: error: the C compiler `cc` was not found; install one, or name one in CC\n";
    assert_eq!((ran.code, &*ran.err), (2, message));

    let ran = run(
        oberon0().args(["run", "-"]).env("CC", "cc --no-such-flag"),
        ECHO.as_bytes(),
    );
    assert_eq!(ran.code, 2);
    assert!(
        ran.err
            .starts_with("oberon0: error: the C compiler `cc` failed")
    );
    assert!(ran.err.contains("--no-such-flag"));
}

#[test]
fn errors_in_the_program_exit_with_1_and_print_no_result() {
    for subcommand in SUBCOMMANDS {
        let ran = tool(subcommand, "MODULE M;\nEND M");
        assert_eq!((ran.code, &*ran.out), (1, ""));
        assert!(ran.err.contains("<stdin>:2:6\n"), "{}", ran.err);

        let ran = tool(subcommand, "MODULE M; END N.");
        let expected = match subcommand {
            "fmt" => (0, "MODULE M;\nEND N.\n", false),
            _ => (1, "", true),
        };
        assert_eq!(
            (ran.code, &*ran.out, ran.err.contains("<stdin>:1:15\n")),
            expected
        );
    }
}

#[test]
fn usage_and_input_trouble_exit_with_2() {
    let cases: [(&[&str], &str); 4] = [
        (&[], "Usage: oberon0"),
        (&["compile", "x.ob"], "compile"),
        (&["check"], "<FILE>"),
        (
            &["check", "no-such-file.ob"],
            "oberon0: error: no-such-file.ob: ",
        ),
    ];
    for (arguments, message) in cases {
        let ran = run(oberon0().args(arguments), b"");
        assert_eq!((ran.code, &*ran.out), (2, ""));
        assert!(ran.err.contains(message), "{}", ran.err);
    }
    assert_eq!(tool("check", b"MODULE M;\0").code, 2);
}

#[test]
fn help_and_version() {
    let Ran { code, out, .. } = run(oberon0().arg("--help"), b"");
    assert_eq!(code, 0);
    assert!(
        SUBCOMMANDS
            .iter()
            .all(|name| out.contains(&format!("\n  {name} ")))
    );
    let version = format!("oberon0 {}\n", env!("CARGO_PKG_VERSION"));
    assert_eq!(run(oberon0().arg("--version"), b"").out, version);
}

#[test]
fn encodings_and_line_ends_make_no_difference() {
    let correct =
        "MODULE M; (* café,\n naïve *)\n\nVAR x: INTEGER;\nBEGIN\n x := 1 DIV x\nEND M.\n";
    let wrong = "MODULE M;\nBEGIN\n (* café *) x := 1\nEND M.\n";
    let utf16 = |mark, big_endian| Encoding::Utf16 { mark, big_endian };
    let variants = [
        (Encoding::Utf8 { mark: true }, "\n"),
        (Encoding::Utf8 { mark: false }, "\r\n"),
        (Encoding::Utf8 { mark: false }, "\r"),
        (Encoding::Latin1, "\n"),
        (utf16(true, false), "\r\n"),
        (utf16(true, true), "\n"),
        (utf16(false, false), "\n"),
    ];
    let cases = [
        ("check", wrong, 1),
        ("fmt", correct, 0),
        ("desugar", correct, 0),
        ("c", correct, 0),
    ];
    for (subcommand, program, code) in cases {
        let clean = tool(subcommand, program);
        assert_eq!(clean.code, code);
        for (encoding, line_end) in variants {
            let bytes = encoding.encode(&program.replace('\n', line_end)).unwrap();
            assert_eq!(tool(subcommand, bytes), clean, "{encoding:?} {line_end:?}");
        }
    }
}
