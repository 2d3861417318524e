//! Exit codes, streams, encodings and the C compiler.

use std::fs;
use std::io::Read;
use std::process::Stdio;
use std::sync::mpsc;
use std::time::Duration;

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
#[cfg(target_os = "linux")]
fn an_endless_program_stops_when_its_output_cannot_be_written() {
    for statement in ["Write(1)", "WriteLn", "Write(1); Read(x)"] {
        let program =
            format!("MODULE M; VAR x: INTEGER; BEGIN WHILE TRUE DO {statement} END END M.");
        let full = fs::File::create("/dev/full").unwrap();
        let ran = run(
            oberon0().args(["run", "-"]).stdout(full),
            program.as_bytes(),
        );
        let message = "run-time error: cannot write the output\n";
        assert_eq!((ran.code, &*ran.err), (2, message));
    }
}

#[test]
fn output_before_a_stack_overflow_is_kept() {
    let program = "MODULE M;
        PROCEDURE P(n: INTEGER); BEGIN IF n = 20000 THEN Write(n) END; P(n + 1); Write(1) END P;
        BEGIN Write(7); P(0) END M.";
    let ran = tool("run", program);
    assert_eq!((ran.code, &*ran.out), (1, " 7 20000"));
    assert!(ran.err.contains("nested too deeply"), "{}", ran.err);
}

#[test]
#[cfg(unix)]
fn killing_run_ends_the_program() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let program = "MODULE M; VAR x: INTEGER; BEGIN Write(1); Read(x) END M.";
    fs::write(&file, program).unwrap();
    let mut command = oberon0();
    command.arg("run").arg(file.path());
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    // The program waits for as long as its input is open, and holds its output open meanwhile.
    let (_input, mut output) = (child.stdin.take(), child.stdout.take().unwrap());
    output.read_exact(&mut [0; 2]).unwrap();
    // The program can print before `run` has begun to watch it.
    std::thread::sleep(Duration::from_millis(500));
    child.kill().unwrap();
    child.wait().unwrap();
    let (sender, closed) = mpsc::channel();
    std::thread::spawn(move || sender.send(output.read(&mut [0]).unwrap()));
    assert_eq!(closed.recv_timeout(Duration::from_secs(30)), Ok(0));
}

#[test]
#[cfg(unix)]
fn a_very_long_function_is_not_optimised() {
    let compiler = tempfile::NamedTempFile::new().unwrap();
    fs::write(&compiler, "echo \"$@\" >&2; exit 1").unwrap();
    for (labels, level) in [(10, " -O2 "), (2000, " -O0 ")] {
        let labels = "1000, ".repeat(labels);
        let program = format!("MODULE M; BEGIN CASE 0 OF {labels}0: WriteLn END END M.");
        let mut command = oberon0();
        command.env("CC", format!("sh {}", compiler.path().display()));
        let ran = run(command.args(["run", "-"]), program.as_bytes());
        assert!(ran.err.contains(level), "{}", ran.err);
    }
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

#[test]
#[cfg(unix)]
fn a_closed_pipe_ends_the_command_quietly_with_0() {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, "MODULE M; BEGIN WHILE TRUE DO Write(1) END END M.").unwrap();
    for subcommand in ["fmt", "desugar", "c", "run"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = oberon0();
        let ran = run(command.arg(subcommand).arg(file.path()).stdout(writer), b"");
        assert_eq!((ran.code, &*ran.err), (0, ""), "{subcommand}");
    }
}
