//! The package that the command is run in.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use cargo_metadata::{Dependency, Metadata, Package};

use crate::options::Options;
use crate::toolchain::{self, cargo, output};

/// The user's package, and the folder in which the command works for it.
#[derive(Debug)]
pub struct User {
    pub package: Package,
    /// The dependency to describe.
    pub subject: Dependency,
    /// The folder of the package.
    pub home: PathBuf,
    /// The members, and nothing that they depend on.
    pub workspace: Metadata,
    pub host: String,
    /// Below the target folder.
    pub scratch: PathBuf,
    /// All runs in a workspace share `scratch`, and so its builds. They take turns.
    _turn: File,
}

impl User {
    pub fn find(options: &Options) -> Result<Self> {
        let here = Path::new(".");
        let mut locate = cargo(here, &["locate-project", "--message-format", "plain"]);
        if let Some(manifest) = &options.manifest_path {
            locate.arg("--manifest-path").arg(manifest);
        }
        let manifest = PathBuf::from(output(&mut locate)?.trim_end());
        let home = manifest.parent().context("a manifest has a folder")?;
        let host = toolchain::host(home)?;
        let mut list = cargo(home, &["metadata", "--format-version", "1", "--no-deps"]);
        let workspace: Metadata = serde_json::from_str(&output(&mut list)?)?;
        let mut members = workspace.packages.iter();
        let Some(package) = members.find(|package| package.manifest_path == manifest) else {
            bail!(
                "{} has no package; run the command in the member that has the dependency",
                manifest.display()
            );
        };
        let subject = subject(package, &options.dependency)?.clone();
        let mut features = options.features.iter();
        if let Some(unknown) = features.find(|name| !package.features.contains_key(*name)) {
            bail!("`{}` has no feature `{unknown}`", package.name);
        }
        let scratch = PathBuf::from(workspace.target_directory.join("ztrategic-describe"));
        let turn = wait_for_turn(&scratch);
        Ok(Self {
            package: package.clone(),
            subject,
            home: home.to_owned(),
            host,
            _turn: turn.with_context(|| format!("cannot write to {}", scratch.display()))?,
            scratch,
            workspace,
        })
    }
}

fn wait_for_turn(scratch: &Path) -> std::io::Result<File> {
    fs::create_dir_all(scratch)?;
    let file = File::create(scratch.join(".lock"))?;
    match file.lock() {
        // Cargo goes on without a lock there too.
        Err(error) if error.kind() == std::io::ErrorKind::Unsupported => Ok(file),
        result => result.map(|()| file),
    }
}

/// What a manifest calls the dependency.
pub fn key(dependency: &Dependency) -> &str {
    dependency.rename.as_deref().unwrap_or(&dependency.name)
}

fn subject<'a>(user: &'a Package, name: &str) -> Result<&'a Dependency> {
    let alike = |other: &str| other.replace('-', "_") == name.replace('-', "_");
    let dependencies = user.dependencies.iter();
    let by_key = dependencies.clone().find(|each| alike(key(each)));
    let found = by_key.or_else(|| dependencies.clone().find(|each| alike(&each.name)));
    found.with_context(|| {
        let package = &user.name;
        format!("`{package}` has no dependency `{name}`; add it with `cargo add {name}`")
    })
}
