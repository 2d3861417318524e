//! The arguments.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum};

use crate::hsrefactor::refactor::Task;
use crate::hsrefactor::rules::log::Smell;

const EXIT_CODES: &str = "\
Exit codes:
  0  nothing was found, or the result was given with --write or --stdout
  1  findings were listed
  2  a file or a declaration could not be handled; the others were";

/// Removes smells or do-notation from Haskell, and keeps comments and layout
#[derive(Debug, Parser)]
#[command(name = "hsrefactor", version, after_help = EXIT_CODES)]
pub struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Debug, Subcommand)]
enum Command {
    /// Simplify needless list operations, comparisons and conditionals
    #[command(after_help = EXIT_CODES)]
    Smells {
        /// Apply only these rules (separated by commas, or repeated)
        #[arg(
            long = "rule",
            visible_alias = "rules",
            value_name = "RULE",
            value_delimiter = ','
        )]
        rules: Vec<Smell>,
        #[command(flatten)]
        options: Options,
    },
    /// Replace do-notation with >>=, >> and let
    #[command(after_help = EXIT_CODES)]
    Do(Options),
}

#[derive(Debug, Args)]
pub(super) struct Options {
    /// Files, folders to search for .hs and .lhs files, or - for standard input
    #[arg(value_name = "PATH", required = true)]
    pub paths: Vec<PathBuf>,
    /// Print a patch for `git apply`
    #[arg(long, group = "output")]
    diff: bool,
    /// Rewrite the files in place
    #[arg(long, group = "output")]
    write: bool,
    /// Print one rewritten file
    #[arg(long, group = "output")]
    stdout: bool,
    /// How to list the findings
    #[arg(long, group = "output")]
    format: Option<Format>,
    /// A language extension that the build switches on for every file, as in -XOverloadedLists
    #[arg(short = 'X', long = "extension", value_name = "NAME")]
    pub extensions: Vec<String>,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Format {
    /// The place, the code before and after, and a count per rule (the default)
    Text,
    /// One object a line: file, line, column, rule, before, after
    Json,
}

/// What to do with the findings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mode {
    List,
    Json,
    Diff,
    Write,
    Stdout,
}

impl Arguments {
    pub(super) fn into_parts(self) -> (Task, Options) {
        match self.command {
            Command::Do(options) => (Task::Do, options),
            Command::Smells { rules, options } => {
                let all = Smell::value_variants().iter().copied();
                let chosen = all.filter(|smell| rules.is_empty() || rules.contains(smell));
                (Task::Smells(chosen.collect()), options)
            }
        }
    }
}

impl Options {
    pub fn mode(&self) -> Mode {
        match self.format {
            _ if self.diff => Mode::Diff,
            _ if self.write => Mode::Write,
            _ if self.stdout => Mode::Stdout,
            Some(Format::Json) => Mode::Json,
            Some(Format::Text) | None => Mode::List,
        }
    }
}
