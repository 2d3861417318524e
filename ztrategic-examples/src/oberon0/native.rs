//! Compiling a C program and running it.

use std::ffi::OsString;
use std::io::{ErrorKind, Write};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::{env, fs};

use crate::cli::{Failure, Status, beyond_cap, memory_cap};

/// A longer program is compiled without optimisation, which would take minutes.
const MAX_OPTIMISED_BYTES: usize = 200_000;

/// Nor is one with a longer function: the optimiser's time grows faster than a function's length.
const MAX_OPTIMISED_FUNCTION_BYTES: usize = 40_000;

/// What GCC and Clang say when they get no more memory.
const OUT_OF_MEMORY: [&str; 2] = ["out of memory", "memory exhausted"];

/// Compiles `c` in a temporary folder, with the compiler in `CC` or else `cc`, and runs the result
/// on this process's standard streams. If a signal ends it, says so on `err`.
///
/// # Errors
/// The compiler is missing or fails, or the temporary folder cannot be used.
pub fn run(c: &str, err: &mut dyn Write) -> Result<Status, Failure> {
    let folder = tempfile::Builder::new().prefix("oberon0-").tempdir();
    let folder = folder.map_err(|error| Failure::at("cannot make a temporary folder", error))?;
    let source = folder.path().join("program.c");
    let program = source.with_extension(env::consts::EXE_EXTENSION);
    fs::write(&source, c).map_err(|error| Failure::at(source.display(), error))?;

    let mut compiler = compiler();
    let name = format!("the C compiler `{}`", compiler.get_program().display());
    compiler
        .args(["-std=c99", optimisation(c), "-o"])
        .args([&program, &source]);
    let compiled = compiler.stdin(Stdio::null()).output().map_err(|error| {
        Failure::Message(match error.kind() {
            ErrorKind::NotFound => format!("{name} was not found; install one, or name one in CC"),
            _ => format!("cannot start {name}: {error}"),
        })
    })?;
    if !compiled.status.success() {
        let said = String::from_utf8_lossy(&compiled.stderr);
        if let Some(cap) = memory_cap()
            && OUT_OF_MEMORY.iter().any(|words| said.contains(words))
        {
            return Err(beyond_cap(&name, cap));
        }
        let message = format!("{name} failed ({})\n{said}", compiled.status);
        return Err(Failure::Message(message.trim_end().to_owned()));
    }

    let cannot_run = |error| Failure::at(format!("cannot run {}", program.display()), error);
    let mut child = Command::new(&program).spawn().map_err(cannot_run)?;
    // Where a running program's file can be removed, an interrupt then leaves nothing behind.
    if cfg!(unix) {
        drop(folder);
    }
    let watcher = end_with_this_process(&child);
    let ending = child.wait();
    if let Some(mut watcher) = watcher {
        _ = watcher.kill();
        _ = watcher.wait();
    }
    let ending = ending.map_err(cannot_run)?;
    Ok(match ending.code().and_then(Status::from_code) {
        Some(status) => status,
        _ if signal(ending) == Some(SIGPIPE) => Status::Clean,
        _ => {
            let hint = match signal(ending) {
                Some(SIGSEGV) => "; its calls are probably nested too deeply",
                _ => "",
            };
            writeln!(err, "run-time error: the program ended with {ending}{hint}")?;
            Status::Findings
        }
    })
}

fn optimisation(c: &str) -> &'static str {
    let is_long = |function: &str| function.len() > MAX_OPTIMISED_FUNCTION_BYTES;
    if c.len() > MAX_OPTIMISED_BYTES || c.split("\n}\n").any(is_long) {
        "-O0"
    } else {
        "-O2"
    }
}

/// Starts a shell, where there is one, that ends `program` if this process is killed. The standard
/// library cannot catch a signal, but any death closes the pipe that the shell is reading.
fn end_with_this_process(program: &Child) -> Option<Child> {
    Command::new("/bin/sh")
        .args(["-c", &format!("read line; kill {}", program.id())])
        .stdin(Stdio::piped())
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()
        .ok()
}

/// `CC` is a program, perhaps followed by options, as for `make`.
fn compiler() -> Command {
    let value = env::var_os("CC").unwrap_or_default();
    let words: Vec<OsString> = match value.to_str() {
        Some(text) if !fs::exists(text).unwrap_or(false) => {
            text.split_whitespace().map(OsString::from).collect()
        }
        _ => vec![value],
    };
    let mut command = Command::new(words.first().map_or("cc".as_ref(), OsString::as_os_str));
    command.args(words.iter().skip(1));
    command
}

const SIGSEGV: i32 = 11;
const SIGPIPE: i32 = 13;

#[cfg(unix)]
fn signal(ending: ExitStatus) -> Option<i32> {
    std::os::unix::process::ExitStatusExt::signal(&ending)
}

#[cfg(not(unix))]
fn signal(_: ExitStatus) -> Option<i32> {
    None
}
