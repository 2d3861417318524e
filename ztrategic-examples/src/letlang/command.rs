//! The four commands, from a source text to what is printed.

use std::io::{self, Write};

use ztrategic::Zipper;

use super::error::Error;
use super::eval::eval;
use super::optimize::optimize;
use super::parse::parse;
use super::scope::{check, names};
use crate::cli::{Lines, Source, Status};

/// What to do with a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command {
    /// Print the declared names.
    Names,
    /// Report the scope errors.
    Check,
    /// Print the value.
    Eval,
    /// Print the optimised program.
    Optimize,
}

impl Command {
    /// Writes the result to `out`, or the program's errors to `err`.
    ///
    /// # Errors
    /// Writing fails.
    pub fn run(
        self,
        source: &Source,
        out: &mut dyn Write,
        err: &mut dyn Write,
    ) -> io::Result<Status> {
        match self.output(&source.text) {
            Ok(output) => out.write_all(output.as_bytes()).map(|()| Status::Clean),
            Err(errors) => {
                let lines = Lines::new(&source.text);
                for Error { offset, message } in errors {
                    let position = lines.position(offset);
                    writeln!(err, "{}:{position}: error: {message}", source.name)?;
                }
                Ok(Status::Findings)
            }
        }
    }

    /// What the command prints for the program in `text`.
    ///
    /// # Errors
    /// The program's errors, in source order.
    pub fn output(self, text: &str) -> Result<String, Vec<Error>> {
        // One zipper serves all phases, so later ones find the environments that checking built.
        let program = Zipper::new(parse(text).map_err(|error| vec![error])?);
        let errors = match self {
            Self::Names => Vec::new(),
            _ => check(&program),
        };
        let (output, tree) = match self {
            _ if !errors.is_empty() => (Err(errors), program.into_tree()),
            Self::Names => {
                let tree = program.into_tree();
                let lines = names(&tree).into_iter().flat_map(|name| [name, "\n"]);
                (Ok(lines.collect()), tree)
            }
            Self::Check => (Ok(String::new()), program.into_tree()),
            Self::Eval => {
                let line = eval(&program).map(|value| format!("{value}\n"));
                (line.map_err(|error| vec![error]), program.into_tree())
            }
            Self::Optimize => {
                let tree = optimize(program);
                (Ok(format!("{tree:#}\n")), tree)
            }
        };
        tree.discard();
        output
    }
}
