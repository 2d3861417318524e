//! The command line of the Oberon-0 compiler.

use std::io::{self, BufReader};
use std::mem;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Args, Parser};
use ztrategic_examples::cli::{self, Source, Status};
use ztrategic_examples::oberon0::{self, lsp, native};

/// Checks, formats, translates and runs Oberon-0 programs.
#[derive(Parser)]
#[command(
    name = "oberon0",
    version,
    after_help = "Exit codes: 0 success, 1 errors in the program, 2 usage or I/O trouble."
)]
enum Command {
    /// Report the syntax, name and type errors, on standard error
    Check(Input),
    /// Print the program in the standard layout, with its comments
    Fmt(Input),
    /// Print an equivalent program without FOR and CASE
    Desugar(Input),
    /// Print the program as C99
    C(Input),
    /// Compile the program with $CC or else cc, and run it on standard input and output
    Run(Input),
    /// Serve an editor, by the Language Server Protocol on standard input and output
    Lsp {
        /// Has no effect; some editors pass it
        #[arg(long)]
        stdio: bool,
    },
}

#[derive(Args)]
struct Input {
    /// The program, or - for standard input
    file: PathBuf,
}

fn main() -> ExitCode {
    use Command::{C, Check, Desugar, Fmt, Lsp, Run};

    let command = Command::parse();
    let (Check(input) | Fmt(input) | Desugar(input) | C(input) | Run(input)) = &command else {
        let input = BufReader::new(io::stdin());
        return cli::run("oberon0", |out, _| lsp::serve(input, out));
    };
    cli::run_on("oberon0", &input.file, |source, out, err| {
        let Source { name, text, .. } = source;
        let result = match command {
            // The process is about to end, which frees the tree faster.
            Check(_) => oberon0::check(&text)
                .map(mem::forget)
                .map(|()| String::new()),
            Fmt(_) => oberon0::format(&text),
            Desugar(_) => oberon0::desugar(&text),
            C(_) | Run(_) => oberon0::to_c(&text),
            Lsp { .. } => unreachable!("it has no input file"),
        };
        match result {
            Ok(c) if matches!(command, Run(_)) => native::run(&c, err),
            Ok(output) => {
                out.write_all(output.as_bytes())?;
                Ok(Status::Clean)
            }
            Err(errors) => {
                oberon0::report(&name, &text, &errors, err)?;
                Ok(Status::Findings)
            }
        }
    })
}
