#![doc = include_str!("reference.md")]
//!
//! | Module | Job |
//! |---|---|
//! | `options` | the command line |
//! | `toolchain`, `user` | Cargo and rustc, and the package that the command is run in |
//! | `probe`, `manifest` | a package that resolves as the user's does, in which rustdoc runs |
//! | `rustdoc`, `crates`, `paths` | the items of all crates, and how the user can name them |
//! | `types`, `reading`, `known` | declarations with their aliases expanded, and the types that need no entry |
//! | `impls`, `traits`, `methods` | the impls that apply to a type, and the traits and methods that these give it |
//! | `containers` | which types are sequences or maps |
//! | `roots`, `nodes` | the types that the options name, and which types can be nodes |
//! | `survey`, `syntax` | what becomes of each type and field, and what a leaf hides |
//! | `builds` | whether that holds with the features of other builds |
//! | `description`, `report`, `spelling` | the text of the file and of the report |

mod builds;
mod containers;
mod crates;
mod description;
mod impls;
mod known;
mod manifest;
mod methods;
mod nodes;
mod options;
mod paths;
mod probe;
mod reading;
mod report;
mod roots;
mod rustdoc;
mod spelling;
mod survey;
mod syntax;
mod toolchain;
mod traits;
mod types;
mod user;

use std::io::Write;
use std::path::Path;
use std::process::ExitCode;
use std::{fs, io};

use anyhow::{Context, Result, bail};
use clap::Parser;

use crate::crates::Crates;
use crate::options::Options;
use crate::probe::Probe;
use crate::user::User;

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
    let user = User::find(options)?;
    // This comes first, since it brings the lock file up to date.
    let wide = builds::of_workspace(&user, options);
    let probe = Probe::new(&user, options, None)?;
    let crates = Crates::new(&probe);
    let description = survey::survey(options, &crates)?;
    let text = description.file(options, &probe)?;
    let mismatch = wide.and_then(|wide| builds::mismatch(options, &crates, &description, &wide));
    let mismatch = mismatch.unwrap_or_else(|error| {
        eprintln!(
            "warning: cannot tell whether other builds of the workspace have other types: {error:#}"
        );
        None
    });
    match &options.output {
        Some(file) if options.check => {
            check(file, &text)?;
            return mismatch.map_or(Ok(()), |mismatch| bail!(mismatch));
        }
        Some(file) => write(file, &text)?,
        None => io::stdout().write_all(text.as_bytes())?,
    }
    if let Some(mismatch) = mismatch {
        eprintln!("warning: {mismatch}");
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
