//! Writes the `describe!` with which ztrategic walks the tree of another crate.
//!
//! | Module | Job |
//! |---|---|
//! | `options` | the command line |
//! | `probe` | a package that resolves as the user's does, and Cargo's commands in it |
//! | `rustdoc` | the part of rustdoc's JSON that is read |
//! | `crates`, `paths` | the items of all crates, and how the user can name them |
//! | `types`, `known` | declarations with their aliases expanded, and the types that need no entry |
//! | `roots`, `nodes` | the types that the options name, and which types can be nodes |
//! | `survey`, `syntax` | what becomes of each type and field, and what a leaf hides |
//! | `description`, `spelling` | the text of the file and of the report |

mod crates;
mod description;
mod known;
mod nodes;
mod options;
mod paths;
mod probe;
mod roots;
mod rustdoc;
mod spelling;
mod survey;
mod syntax;
mod types;

use std::io::Write;
use std::path::Path;
use std::process::ExitCode;
use std::{fs, io};

use anyhow::{Context, Result, bail};
use clap::Parser;

use crate::crates::Crates;
use crate::options::Options;
use crate::paths::Paths;
use crate::probe::Probe;

fn main() -> ExitCode {
    match run(&Options::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn run(options: &Options) -> Result<()> {
    let probe = Probe::new(options)?;
    let crates = Crates::new(&probe);
    let paths = Paths::new(&crates)?;
    let description = survey::survey(options, &paths)?;
    let text = description.file(options, &probe)?;
    match &options.output {
        Some(file) if options.check => return check(file, &text),
        Some(file) => write(file, &text)?,
        None => io::stdout().write_all(text.as_bytes())?,
    }
    eprint!("{}", description.report());
    Ok(())
}

fn write(file: &Path, text: &str) -> Result<()> {
    match fs::read_to_string(file) {
        // Leaving the time of the file alone spares a rebuild.
        Ok(old) if old == text => return Ok(()),
        Ok(old) if !old.trim().is_empty() && !old.starts_with(description::MARK) => bail!(
            "{} was not written by this command; remove it, or choose another file",
            file.display()
        ),
        _ => {}
    }
    let folder = file.parent().map_or(Ok(()), fs::create_dir_all);
    folder
        .and_then(|()| fs::write(file, text))
        .with_context(|| format!("cannot write {}", file.display()))
}

fn check(file: &Path, text: &str) -> Result<()> {
    let name = file.display();
    let old = fs::read_to_string(file).with_context(|| format!("cannot read {name}"))?;
    let old = old.replace("\r\n", "\n");
    if old != text {
        let changes = similar::TextDiff::from_lines(old.as_str(), text);
        bail!(
            "{name} is out of date; run the command without `--check` to write it again\n{}",
            changes.unified_diff()
        );
    }
    Ok(())
}
