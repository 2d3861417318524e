//! The four commands, from a source text to what is printed.

use std::io::{self, Write};

use ztrategic::Zipper;

use super::ast::Exp;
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
        let program = parse(text).map_err(|error| vec![error])?;
        Ok(match self {
            Self::Names => names(&program)
                .iter()
                .flat_map(|name| [name, "\n"])
                .collect(),
            Self::Check => checked(program).map(|_| String::new())?,
            Self::Eval => format!(
                "{}\n",
                eval(&checked(program)?).map_err(|error| vec![error])?
            ),
            Self::Optimize => format!("{:#}\n", optimize(checked(program)?)),
        })
    }
}

/// The zipper keeps the environments that checking built, for the next phase to use.
fn checked(program: Exp) -> Result<Zipper<Exp>, Vec<Error>> {
    let program = Zipper::new(program);
    let errors = check(&program);
    if errors.is_empty() {
        Ok(program)
    } else {
        Err(errors)
    }
}
