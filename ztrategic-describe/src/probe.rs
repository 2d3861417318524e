//! A package with the dependencies of the user's, in which Cargo runs rustdoc.
//!
//! In the user's own workspace, `cargo rustdoc -p` would take the features that all members ask for
//! together, and could not reach an optional dependency or one for tests. The probe also has a target
//! folder of its own, because `RUSTC_BOOTSTRAP` makes build scripts run again.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result, bail};
use cargo_metadata::{Artifact, Dependency, DependencyKind, Message, Metadata, Package, PackageId};
use toml::{Table, Value};

use crate::options::Options;

/// The probe, and what it resolved to.
#[derive(Debug)]
pub struct Probe {
    /// The folder of the user's package.
    pub home: PathBuf,
    /// The dependency to describe.
    pub subject: PackageId,
    /// What the user's code calls each of its dependencies.
    pub direct: BTreeMap<PackageId, String>,
    folder: PathBuf,
    host: String,
    metadata: Metadata,
}

impl Probe {
    /// Writes the probe below the user's target folder, and resolves it with the user's lock file.
    pub fn new(options: &Options) -> Result<Self> {
        let mut locate = cargo(&["locate-project", "--message-format", "plain"]);
        if let Some(manifest) = &options.manifest_path {
            locate.arg("--manifest-path").arg(manifest);
        }
        let manifest = PathBuf::from(output(&mut locate)?.trim_end());
        let home = manifest.parent().context("a manifest has a folder")?;
        let mut list = cargo(&["metadata", "--format-version", "1", "--no-deps"]);
        let workspace: Metadata = serde_json::from_str(&output(list.current_dir(home))?)?;
        let mut members = workspace.packages.iter();
        let Some(user) = members.find(|package| package.manifest_path == manifest) else {
            bail!(
                "{} has no package; run the command in the member that has the dependency",
                manifest.display()
            );
        };

        let target = workspace.target_directory.as_std_path();
        let folder = target.join("ztrategic-describe").join(user.name.as_str());
        let subject = subject(user, &options.dependency)?;
        let root = workspace.workspace_root.as_std_path();
        let manifest = self::manifest(user, subject, &options.features, root)?;
        write(&folder, &manifest, &root.join("Cargo.lock"))
            .with_context(|| format!("cannot write to {}", folder.display()))?;

        let host = host()?;
        let mut resolve = cargo(&["metadata", "--format-version", "1"]);
        resolve.args(["--filter-platform", &host]);
        resolve
            .arg("--manifest-path")
            .arg(folder.join("Cargo.toml"));
        let metadata: Metadata = serde_json::from_str(&output(resolve.current_dir(home))?)?;
        let graph = metadata
            .resolve
            .as_ref()
            .context("Cargo resolved nothing")?;
        let edges = &graph[graph.root.as_ref().context("the probe is no package")?].deps;
        let edge = edges.iter().find(|edge| match &subject.rename {
            Some(name) => edge.name == name.replace('-', "_"),
            None => {
                let package = &metadata[&edge.pkg];
                package.name == subject.name && package.targets.iter().any(|t| t.name == edge.name)
            }
        });
        let missing = || format!("`{}` has no library for this platform", options.dependency);
        Ok(Self {
            home: home.to_owned(),
            subject: edge.with_context(missing)?.pkg.clone(),
            direct: edges
                .iter()
                .map(|e| (e.pkg.clone(), e.name.clone()))
                .collect(),
            folder,
            host,
            metadata,
        })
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
        let short = |package: &Package| format!("{}@{}", package.name, package.version);
        let own = short(self.package(id));
        let namesakes = self
            .metadata
            .packages
            .iter()
            .filter(|each| short(each) == own);
        match (namesakes.count(), id.repr.split_once('?')) {
            (1, _) => own,
            (_, Some((url, _))) => format!("{url}#{own}"),
            (_, None) => id.repr.clone(),
        }
    }

    /// rustdoc's JSON for a package, and the crates that were compiled for it.
    pub fn rustdoc(&self, id: &PackageId) -> Result<(String, Vec<Artifact>)> {
        let target = self.folder.with_file_name(".target");
        let mut command = cargo(&["rustdoc", "--lib", "--package", &self.specification(id)]);
        command
            .args(["--quiet", "--message-format", "json-render-diagnostics"])
            .arg("--manifest-path")
            .arg(self.folder.join("Cargo.toml"))
            .arg("--target-dir")
            .arg(&target)
            .args(["--target", &self.host])
            .args(["--", "-Z", "unstable-options", "--output-format", "json"])
            .args(["--document-private-items", "--document-hidden-items"])
            .args(["--cap-lints", "allow"])
            .env("RUSTC_BOOTSTRAP", "1")
            .current_dir(&self.home);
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
        let file = target.join(format!("{}/doc/{}.json", self.host, library.name));
        let json =
            fs::read_to_string(&file).with_context(|| format!("cannot read {}", file.display()))?;
        Ok((json, artifacts))
    }
}

fn program(variable: &str, default: &str) -> Command {
    Command::new(env::var_os(variable).unwrap_or_else(|| OsString::from(default)))
}

fn cargo(arguments: &[&str]) -> Command {
    let mut command = program("CARGO", "cargo");
    command.args(arguments);
    command
}

fn host() -> Result<String> {
    let version = output(program("RUSTC", "rustc").arg("-vV"))?;
    let host = version.lines().find_map(|line| line.strip_prefix("host: "));
    Ok(host.context("rustc names no host")?.to_owned())
}

fn output(command: &mut Command) -> Result<String> {
    let program = command.get_program().display().to_string();
    let output = (command.output()).with_context(|| format!("cannot run {program}"))?;
    if !output.status.success() {
        let message = String::from_utf8_lossy(&output.stderr);
        bail!("{}", message.trim().trim_start_matches("error: "));
    }
    Ok(String::from_utf8(output.stdout)?)
}

/// What a manifest calls the dependency.
fn key(dependency: &Dependency) -> &str {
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

/// The probe's manifest. It has the dependencies that the user's code sees together with `subject`.
fn manifest(
    user: &Package,
    subject: &Dependency,
    features: &[String],
    root: &Path,
) -> Result<Table> {
    let mut manifest: Table = "[package]\nname = 'ztrategic-describe-probe'\nedition = '2021'\n\
                               [lib]\npath = 'lib.rs'\n[workspace]"
        .parse()?;
    let visible = |dependency: &&Dependency| {
        dependency.kind == subject.kind
            || (dependency.kind, subject.kind)
                == (DependencyKind::Normal, DependencyKind::Development)
    };
    let mut wanted = features.to_vec();
    for dependency in user.dependencies.iter().filter(visible) {
        let platform = match &dependency.target {
            Some(target) => table(table(&mut manifest, "target"), &target.to_string()),
            None => &mut manifest,
        };
        declare(
            table(table(platform, "dependencies"), key(dependency)),
            dependency,
        );
    }
    let mut declared = user.features.clone();
    if let Some(unknown) = features.iter().find(|name| !declared.contains_key(*name)) {
        bail!("`{}` has no feature `{unknown}`", user.name);
    }
    if subject.optional {
        wanted.push(format!("dep:{}", key(subject)));
    }
    declared.entry("default".into()).or_default().extend(wanted);
    for (name, mut implied) in declared {
        // A feature may speak of a dependency of another kind, which the probe lacks.
        implied.retain(|each| {
            let mut visible = user.dependencies.iter().filter(visible);
            let name = each.trim_start_matches("dep:").split(['?', '/']).next();
            !each.contains([':', '/']) || visible.any(|other| Some(key(other)) == name)
        });
        table(&mut manifest, "features").insert(name, implied.into());
    }
    manifest.extend(patches(root)?.map(|patches| ("patch".to_owned(), patches)));
    Ok(manifest)
}

fn table<'a>(outer: &'a mut Table, key: &str) -> &'a mut Table {
    let value = outer.entry(key).or_insert_with(|| Table::new().into());
    value.as_table_mut().expect("only tables have this key")
}

/// Adds a dependency to its entry. One that is also declared for tests has the features of both.
fn declare(entry: &mut Table, dependency: &Dependency) {
    let flag = |name| entry.get(name).and_then(Value::as_bool);
    let defaults = dependency.uses_default_features || flag("default-features") == Some(true);
    let optional = dependency.optional || flag("optional") == Some(true);
    let earlier = entry.get("features").and_then(Value::as_array);
    let mut features = earlier.cloned().unwrap_or_default();
    features.extend(dependency.features.iter().cloned().map(Value::from));

    let mut set = |name: &str, value: Value| entry.insert(name.to_owned(), value);
    set("default-features", defaults.into());
    set("optional", optional.into());
    set("features", features.into());
    if dependency.rename.is_some() {
        set("package", dependency.name.as_str().into());
    }
    let source = dependency.source.as_ref().map(ToString::to_string);
    if let Some(path) = &dependency.path {
        set("path", path.as_str().into());
    } else if let Some(url) = source.as_ref().and_then(|url| url.strip_prefix("git+")) {
        let (url, query) = url.split_once('?').unwrap_or((url, ""));
        set("git", url.into());
        if let Some((kind, name)) = query.split_once('=') {
            set(kind, name.replace("%2F", "/").replace("%2B", "+").into());
        }
    } else {
        set("version", dependency.req.to_string().into());
        if let Some(index) = &dependency.registry {
            set("registry-index", index.as_str().into());
        }
    }
}

/// The workspace's `[patch]`, with paths that hold anywhere.
fn patches(root: &Path) -> Result<Option<Value>> {
    let mut manifest: Table = fs::read_to_string(root.join("Cargo.toml"))?.parse()?;
    let mut patches = manifest.remove("patch");
    fn values(table: &mut Value) -> impl Iterator<Item = &mut Value> {
        (table.as_table_mut().into_iter().flatten()).map(|(_, value)| value)
    }
    for patch in patches.iter_mut().flat_map(values).flat_map(values) {
        if let Some(Value::String(path)) = patch.get_mut("path") {
            *path = root.join(&path).to_string_lossy().into_owned();
        }
    }
    Ok(patches)
}

fn write(folder: &Path, manifest: &Table, lock: &Path) -> std::io::Result<()> {
    fs::create_dir_all(folder)?;
    fs::write(folder.join("Cargo.toml"), manifest.to_string())?;
    fs::write(folder.join("lib.rs"), "")?;
    // An empty lock file is as good as none.
    fs::write(
        folder.join("Cargo.lock"),
        fs::read(lock).unwrap_or_default(),
    )
}
