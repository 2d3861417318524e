//! The command line, and its standard form at the top of a generated file.

use std::path::{self, Component, Path, PathBuf};

use anyhow::Result;
use clap::Parser;
use glob::Pattern;

use crate::spelling::camel_case;

/// Writes the description with which ztrategic walks the tree of another crate.
///
/// Run it in your package. It reads the dependency in the version and with the features that the package
/// resolves, and describes the root types and all that they hold.
#[derive(Debug, Parser)]
#[command(version, after_help = PATTERNS)]
pub struct Options {
    /// The dependency, as your Cargo.toml names it
    pub dependency: String,

    /// The root types, by name or by path: `Statement`, `sqlparser::ast::Statement`
    #[arg(required = true, value_name = "ROOT", value_parser = Pattern::new)]
    pub roots: Vec<Pattern>,

    /// The name of the description [default: the dependency's, in camel case]
    #[arg(long, value_parser = identifier)]
    pub name: Option<String>,

    /// Types or fields that are nodes, but are not entered
    #[arg(long, value_name = "PATTERN", value_delimiter = ',', value_parser = Pattern::new)]
    pub leaf: Vec<Pattern>,

    /// Types or fields that are no nodes, such as spans and tokens
    #[arg(long, value_name = "PATTERN", value_delimiter = ',', value_parser = Pattern::new)]
    pub skip: Vec<Pattern>,

    /// Features of your package to turn on, beside its default ones
    #[arg(long, short = 'F', value_delimiter = ',')]
    pub features: Vec<String>,

    /// The file to write [default: standard output]
    #[arg(long, short, value_name = "FILE")]
    pub output: Option<PathBuf>,

    /// Write nothing, and fail if the file is not what would be written
    #[arg(long, requires = "output")]
    pub check: bool,

    /// The Cargo.toml of your package [default: the nearest one]
    #[arg(long, value_name = "FILE")]
    pub manifest_path: Option<PathBuf>,
}

const PATTERNS: &str = "\
A pattern is a type's path or the end of it, in which `*` stands for anything: `Span`, `syn::token::*`.
A field follows a dot: `Ident.quote_style`, `Expr::Call.0`, `*.span`.";

fn identifier(name: &str) -> Result<String, &'static str> {
    let valid = name.starts_with(char::is_uppercase)
        && name.chars().all(|c| c.is_alphanumeric() || c == '_')
        && name != "Self";
    valid
        .then(|| name.to_owned())
        .ok_or("it must be a name for a type, such as `Sql`")
}

/// Whether the pattern matches all of `path`, or all that follows one of its `::`.
pub fn matches(pattern: &Pattern, path: &str) -> bool {
    let mut ends = path.match_indices("::").map(|(at, _)| &path[at + 2..]);
    // A field is matched only by a pattern for fields.
    pattern.as_str().contains('.') == path.contains('.')
        && (pattern.matches(path) || ends.any(|end| pattern.matches(end)))
}

impl Options {
    /// The name of the description.
    pub fn name(&self) -> String {
        (self.name.clone()).unwrap_or_else(|| camel_case(&self.dependency))
    }

    /// The command that writes the same file from the folder `package`, in pieces that belong on one line.
    pub fn command(&self, package: &Path) -> Result<Vec<String>> {
        let quoted = |word: &str| shlex::try_quote(word).map(String::from);
        let mut pieces = vec!["ztrategic-describe".to_owned(), quoted(&self.dependency)?];
        for root in &self.roots {
            pieces.push(quoted(root.as_str())?);
        }
        let output = self.output.as_deref().map(|file| relative(file, package));
        let output = output.transpose()?;
        let flags = (self.name.iter().map(|name| ("name", name.as_str())))
            .chain(self.features.iter().map(|name| ("features", name.as_str())))
            .chain(self.leaf.iter().map(|pattern| ("leaf", pattern.as_str())))
            .chain(self.skip.iter().map(|pattern| ("skip", pattern.as_str())))
            .chain(output.iter().map(|file| ("output", file.as_str())));
        for (flag, value) in flags {
            pieces.push(format!("--{flag} {}", quoted(value)?));
        }
        Ok(pieces)
    }
}

/// The way from `folder` to `file`, written alike on every system.
fn relative(file: &Path, folder: &Path) -> Result<String> {
    let (file, folder) = (steps(file)?, steps(folder)?);
    let shared = file.iter().zip(&folder).take_while(|(a, b)| a == b).count();
    let up = folder[shared..].iter().map(|_| "..");
    Ok(Vec::from_iter(up.chain(file[shared..].iter().map(String::as_str))).join("/"))
}

fn steps(path: &Path) -> Result<Vec<String>> {
    let mut steps = Vec::new();
    for step in path::absolute(path)?.components() {
        match step {
            Component::ParentDir => drop(steps.pop()),
            step => steps.push(step.as_os_str().to_string_lossy().into_owned()),
        }
    }
    Ok(steps)
}
