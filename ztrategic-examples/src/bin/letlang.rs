//! The command line of `letlang`.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Args, Parser};
use ztrategic_examples::cli;
use ztrategic_examples::letlang::Command;

const AFTER_HELP: &str = "\
A program:
  let a = b + 0             -- bindings are separated by line breaks or `;`
      c = 2                 -- and may stand in any order
      b = let c = 3 in c + c
  in a + 7 - c              -- arithmetic is 64-bit and wraps

Exit codes: 0 on success, 1 for errors in the program, 2 for usage or I/O.";

/// Checks, evaluates and optimises programs in the Let language
#[derive(Parser)]
#[command(name = "letlang", version, propagate_version = true, after_help = AFTER_HELP)]
enum Arguments {
    /// Print the declared names, one a line, in source order
    Names(Input),
    /// Report names that are not declared, or are declared twice in one block
    Check(Input),
    /// Print the value of the program
    Eval(Input),
    /// Print the program with its expressions folded and simplified
    #[command(alias = "optimise")]
    Optimize(Input),
}

#[derive(Args)]
struct Input {
    /// The program, or `-` for standard input
    file: PathBuf,
}

fn main() -> ExitCode {
    let (command, Input { file }) = match Arguments::parse() {
        Arguments::Names(input) => (Command::Names, input),
        Arguments::Check(input) => (Command::Check, input),
        Arguments::Eval(input) => (Command::Eval, input),
        Arguments::Optimize(input) => (Command::Optimize, input),
    };
    cli::run_on("letlang", &file, |source, out, err| {
        Ok(command.run(&source, out, err)?)
    })
}
