//! Removes smells or do-notation from Haskell source files.

use std::process::ExitCode;

use clap::Parser;
use ztrategic_examples::cli;
use ztrategic_examples::hsrefactor::command::{self, Arguments};

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    cli::run("hsrefactor", |out, err| command::run(arguments, out, err))
}
