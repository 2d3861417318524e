//! Under a cap on memory.
#![cfg(target_os = "linux")]

use std::io::Read;
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::time::Duration;
use std::{fs, thread};

use ztrategic_examples::oberon0::tree::{Exp, Stmt};

use crate::support::{run, tool};

/// `oberon0` after `ulimit` with this `option` and so many MiB.
fn capped(option: &str, mib: usize) -> Command {
    let script = format!("ulimit {option} {}; exec \"$0\" \"$@\"", mib << 10);
    let mut shell = Command::new("sh");
    shell.args(["-c", &script, env!("CARGO_BIN_EXE_oberon0")]);
    shell.env_remove("CC");
    shell
}

fn statements(count: usize) -> String {
    let body = "x := x + 1 * i;\n".repeat(count);
    format!("MODULE M; VAR x, i: INTEGER;\nBEGIN i := 2;\n{body}Write(x) END M.")
}

#[test]
fn a_small_program_has_the_same_result_under_a_cap() {
    let programs = [
        &*statements(3),
        "MODULE M; BEGIN (* memory allocation of 1 bytes failed *) x := 1 END M.",
        "MODULE M; BEGIN Write(1); Write(1 DIV 0) END M.",
        "MODULE M;\0",
    ];
    for subcommand in ["check", "fmt", "desugar", "c", "run"] {
        for program in programs {
            let ran = run(capped("-v", 400).args([subcommand, "-"]), program.as_ref());
            assert_eq!(ran, tool(subcommand, program));
        }
    }
}

#[test]
fn a_program_that_does_not_fit_is_refused_in_one_line() {
    let large = statements(1_000_000);
    // The last cap has no room even for the stack.
    for (option, mib) in [("-v", 200), ("-d", 150), ("-d", 16)] {
        let ran = run(capped(option, mib).args(["check", "-"]), large.as_ref());
        let refusal = format!(
            "oberon0: error: <stdin>: needs more memory than the cap of {mib} MiB that `ulimit` sets\n"
        );
        assert_eq!((ran.code, &*ran.out, ran.err), (2, "", refusal));
    }
}

#[test]
fn a_c_compiler_that_does_not_fit_is_named_in_one_line() {
    let compiler = tempfile::NamedTempFile::new().unwrap();
    fs::write(&compiler, "echo '\ncc1: out of memory' >&2; exit 1").unwrap();
    let mut command = capped("-v", 400);
    command.env("CC", format!("sh {}", compiler.path().display()));
    let ran = run(command.args(["run", "-"]), statements(1).as_ref());
    let refusal = "oberon0: error: the C compiler `sh`: needs more memory than the cap of 400 MiB \
        that `ulimit` sets\n";
    assert_eq!((ran.code, &*ran.err), (2, refusal));
}

#[test]
fn killing_the_tool_ends_its_worker() {
    let mut command = capped("-v", 400);
    command.args(["check", "-"]);
    let streams = command.stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = streams.spawn().unwrap();
    // The worker waits for as long as its input is open, and holds its output open meanwhile.
    let (_input, mut output) = (child.stdin.take(), child.stdout.take().unwrap());
    thread::sleep(Duration::from_secs(1));
    child.kill().unwrap();
    child.wait().unwrap();
    let (sender, closed) = mpsc::channel();
    thread::spawn(move || sender.send(output.read(&mut [0]).unwrap()));
    assert_eq!(closed.recv_timeout(Duration::from_secs(30)), Ok(0));
}

#[test]
fn the_nodes_that_most_of_a_tree_is_made_of_are_small() {
    assert!(size_of::<Exp>() <= 40 && size_of::<Stmt>() <= 80);
}
