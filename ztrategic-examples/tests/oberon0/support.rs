//! What the tests share.

use std::fs::{self, File};
use std::path::Path;
use std::process::Command;

use ztrategic::prelude::*;
use ztrategic_examples::oberon0::tree::{Module, Span, Stmt};
use ztrategic_examples::oberon0::{check, desugar, format, parse};

/// How a process ended, and what it printed.
#[derive(Debug, PartialEq)]
pub struct Ran {
    pub code: i32,
    pub out: String,
    pub err: String,
}

/// Runs `command` with `input` on its standard input.
pub fn run(command: &mut Command, input: &[u8]) -> Ran {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, input).unwrap();
    let output = command.stdin(File::open(&file).unwrap()).output().unwrap();
    Ran {
        code: output.status.code().expect("no signal ends the process"),
        out: String::from_utf8(output.stdout).unwrap(),
        err: String::from_utf8(output.stderr).unwrap(),
    }
}

/// The `oberon0` command, with the default C compiler.
pub fn oberon0() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_oberon0"));
    command.env_remove("CC");
    command
}

/// Runs `oberon0 SUBCOMMAND -` on `program`.
pub fn tool(subcommand: &str, program: impl AsRef<[u8]>) -> Ran {
    run(oberon0().args([subcommand, "-"]), program.as_ref())
}

/// Compiles `c` in `folder`, where any warning is an error.
pub fn compile(c: &str, folder: &Path) -> Command {
    let (source, program) = (folder.join("program.c"), folder.join("program"));
    fs::write(&source, c).unwrap();
    let mut cc = Command::new("cc");
    cc.args(["-std=c99", "-Wall", "-Werror", "-pedantic", "-o"]);
    let compiled = run(cc.args([&program, &source]), b"");
    assert_eq!(compiled.code, 0, "{}", compiled.err);
    Command::new(program)
}

/// Translates `program` to C, compiles that strictly, and runs it on `input`.
pub fn execute(program: &str, input: impl AsRef<[u8]>) -> Ran {
    let (c, folder) = (tool("c", program), tempfile::tempdir().unwrap());
    assert_eq!((c.code, &*c.err), (0, ""));
    run(&mut compile(&c.out, folder.path()), input.as_ref())
}

/// The tree of `program`, without places.
pub fn shape(program: &str) -> Module {
    let mut module = parse(program).unwrap_or_else(|error| panic!("{error:?} in\n{program}"));
    tp::full_td(tp::mono(|_: &Span| Some(Span::NONE))).apply(&mut module);
    module
}

/// Formats `program`, and asserts that the tree and the comments stay and that it is idempotent.
pub fn formatted(program: &str) -> String {
    let once = format(program).unwrap();
    assert_eq!(shape(&once), shape(program));
    assert_eq!(comments(&once), comments(program));
    assert_eq!(format(&once).unwrap(), once);
    once
}

/// The characters in the comments of `program`, but for white space.
fn comments(program: &str) -> String {
    let (mut rest, mut open, mut found) = (program, 0, String::new());
    while let Some(c) = rest.chars().next() {
        let (change, width) = match rest.get(..2) {
            Some("(*") => (1, 2),
            Some("*)") if open > 0 => (-1, 2),
            _ => (0, c.len_utf8()),
        };
        if (open > 0 || change != 0) && !c.is_whitespace() {
            found += &rest[..width];
        }
        (rest, open) = (&rest[width..], open + change);
    }
    found
}

/// Desugars `program`, and asserts that the result is correct and has no `FOR` or `CASE`.
pub fn desugared(program: &str) -> String {
    let plain = desugar(program).unwrap_or_else(|errors| panic!("{errors:?} in\n{program}"));
    assert_eq!(check(&plain).err(), None, "{plain}");
    let sugar = |statement: &Stmt| matches!(statement, Stmt::For(..) | Stmt::Case(..));
    assert_eq!(tu::full_td(tu::mono(sugar)).count(&shape(&plain)), 0);
    plain
}
