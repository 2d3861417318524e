//! A package with the dependencies of the user's, in which Cargo runs rustdoc.
//!
//! In the user's own workspace, `cargo rustdoc -p` would take the features that all members ask for
//! together, and could not reach an optional dependency or one for tests. The probe also has a target
//! folder of its own, because `RUSTC_BOOTSTRAP` makes build scripts run again.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use cargo_metadata::{Artifact, Message, Metadata, Package, PackageId};
use toml::Table;

use crate::manifest;
use crate::options::Options;
use crate::toolchain::{cargo, output, rustc};
use crate::user::User;

/// The probe, and what it resolved to.
#[derive(Debug)]
pub struct Probe<'a> {
    pub user: &'a User,
    /// The dependency to describe.
    pub subject: PackageId,
    /// What the user's code calls each of its dependencies.
    pub direct: BTreeMap<PackageId, String>,
    folder: PathBuf,
    /// What the user's rustflags add to the configuration. Cargo gives those to rustc alone.
    cfgs: Vec<String>,
    metadata: Metadata,
}

impl<'a> Probe<'a> {
    /// Writes the probe below the user's target folder, and resolves it with the user's lock file. It depends on
    /// the package with the manifest `widening` too.
    pub fn new(user: &'a User, options: &Options, widening: Option<&Table>) -> Result<Self> {
        let suffix = if widening.is_some() { ".wide" } else { "" };
        let folder = user.scratch.join(format!("{}{suffix}", user.package.name));
        let manifest = manifest::probe(user, &options.features, widening.is_some())?;
        // An empty lock file is as good as none.
        let lock = fs::read(user.workspace.workspace_root.join("Cargo.lock")).unwrap_or_default();
        let inner = |manifest| write(&folder.join(manifest::WIDENING), manifest);
        write(&folder, &manifest)
            .and_then(|()| widening.map_or(Ok(()), inner))
            .and_then(|()| fs::write(folder.join("Cargo.lock"), lock))
            .with_context(|| format!("cannot write to {}", folder.display()))?;

        let mut resolve = cargo_in(user, &folder, &["metadata", "--format-version", "1"]);
        resolve.args(["--filter-platform", &user.host]);
        let metadata: Metadata = serde_json::from_str(&output(&mut resolve)?)?;
        let graph = metadata
            .resolve
            .as_ref()
            .context("Cargo resolved nothing")?;
        let edges = &graph[graph.root.as_ref().context("the probe is no package")?].deps;
        let edge = edges.iter().find(|edge| match &user.subject.rename {
            Some(name) => edge.name == name.replace('-', "_"),
            None => {
                let package = &metadata[&edge.pkg];
                package.name == user.subject.name
                    && package.targets.iter().any(|t| t.name == edge.name)
            }
        });
        let missing = || format!("`{}` has no library for this platform", options.dependency);
        Ok(Self {
            user,
            subject: edge.with_context(missing)?.pkg.clone(),
            direct: edges
                .iter()
                .map(|e| (e.pkg.clone(), e.name.clone()))
                .collect(),
            cfgs: cfgs(user, &folder)?,
            folder,
            metadata,
        })
    }

    /// A command of Cargo's for the probe.
    pub fn cargo(&self, arguments: &[&str]) -> Command {
        cargo_in(self.user, &self.folder, arguments)
    }

    /// A package that the probe resolved.
    pub fn package(&self, id: &PackageId) -> &Package {
        &self.metadata[id]
    }

    /// Whether the package `from` is `to`, or depends on it through any number of others.
    pub fn depends(&self, from: &PackageId, to: &PackageId) -> bool {
        let mut reached = vec![from];
        let mut next = 0;
        while let (Some(&package), Some(graph)) = (reached.get(next), &self.metadata.resolve) {
            for dependency in &graph[package].dependencies {
                if !reached.contains(&dependency) {
                    reached.push(dependency);
                }
            }
            next += 1;
        }
        reached.contains(&to)
    }

    /// How to tell Cargo the package. It would take a `?` or a `[` in the whole id for a glob.
    fn specification(&self, id: &PackageId) -> String {
        let (Package { name, version, .. }, id) = (self.package(id), &id.repr);
        match id.split_once('?') {
            Some((url, _)) => format!("{url}#{name}@{version}"),
            None if id.contains(['[', ']', '*']) => format!("{name}@{version}"),
            None => id.clone(),
        }
    }

    /// rustdoc's JSON for a package, and the crates that were compiled for it.
    pub fn rustdoc(&self, id: &PackageId) -> Result<(String, Vec<Artifact>)> {
        let (host, target) = (&self.user.host, self.user.scratch.join(".target"));
        let mut command = self.cargo(&["rustdoc", "--lib", "--package", &self.specification(id)]);
        command
            .args(["--quiet", "--message-format", "json-render-diagnostics"])
            .arg("--target-dir")
            .arg(&target)
            .args(["--target", host])
            .args(["--", "-Z", "unstable-options", "--output-format", "json"])
            .args(["--document-private-items", "--document-hidden-items"])
            .args(["--cap-lints", "allow"])
            .args(self.cfgs.iter().flat_map(|cfg| ["--cfg", cfg]))
            .env("RUSTC_BOOTSTRAP", "1")
            // A flag that is only for documentation would show a crate that is never built.
            .env("CARGO_ENCODED_RUSTDOCFLAGS", "");
        let name = &self.package(id).name;
        let messages = output(&mut command).with_context(|| format!("cannot document `{name}`"))?;
        let artifacts =
            Message::parse_stream(messages.as_bytes()).filter_map(|message| match message {
                Ok(Message::CompilerArtifact(artifact)) => Some(artifact),
                _ => None,
            });
        let artifacts = Vec::from_iter(artifacts);
        let mut targets = self.package(id).targets.iter();
        let library =
            targets.find(|target| target.is_lib() || target.is_rlib() || target.is_dylib());
        let library = library.with_context(|| format!("`{name}` has no library with types"))?;
        let file = target.join(format!("{host}/doc/{}.json", library.name));
        let json =
            fs::read_to_string(&file).with_context(|| format!("cannot read {}", file.display()))?;
        Ok((json, artifacts))
    }
}

/// It runs in the user's folder, to have the user's configuration.
fn cargo_in(user: &User, folder: &Path, arguments: &[&str]) -> Command {
    let mut command = cargo(&user.home, arguments);
    command
        .arg("--manifest-path")
        .arg(folder.join("Cargo.toml"));
    command
}

/// Only Cargo knows which of the many places for rustflags count.
fn cfgs(user: &User, folder: &Path) -> Result<Vec<String>> {
    let arguments = ["rustc", "-Z", "unstable-options", "--print", "cfg"];
    let mut flagged = cargo_in(user, folder, &arguments);
    flagged.args(["--target", &user.host]);
    let flagged = output(flagged.env("RUSTC_BOOTSTRAP", "1"))?;
    let plain = output(rustc(&user.home, &["--print", "cfg"]).env("RUSTC_BOOTSTRAP", "1"))?;
    let added = (flagged.lines()).filter(|cfg| plain.lines().all(|other| other != *cfg));
    Ok(added.map(String::from).collect())
}

fn write(folder: &Path, manifest: &Table) -> std::io::Result<()> {
    fs::create_dir_all(folder)?;
    fs::write(folder.join("Cargo.toml"), manifest.to_string())?;
    fs::write(folder.join("lib.rs"), "")
}
