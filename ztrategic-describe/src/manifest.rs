//! The manifests of the packages that the command writes for Cargo to resolve.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use anyhow::Result;
use cargo_metadata::{Dependency, DependencyKind, Package};
use toml::{Table, Value};

use crate::user::{User, key};

/// The package, and its folder below the probe's, that turns on the features of other builds.
pub const WIDENING: &str = "ztrategic-describe-widening";

fn package(name: &str) -> Result<Table> {
    Ok(format!("[package]\nname = '{name}'\nedition = '2021'\n[lib]\npath = 'lib.rs'").parse()?)
}

/// The probe's manifest. It has the dependencies that the user's code sees together with the subject.
pub fn probe(user: &User, features: &[String], is_widened: bool) -> Result<Table> {
    let (subject, dependencies) = (&user.subject, &user.package.dependencies);
    let mut manifest = package("ztrategic-describe-probe")?;
    table(&mut manifest, "workspace");
    let visible = |dependency: &&Dependency| {
        dependency.kind == subject.kind
            || (dependency.kind, subject.kind)
                == (DependencyKind::Normal, DependencyKind::Development)
    };
    for dependency in dependencies.iter().filter(visible) {
        let platform = match &dependency.target {
            Some(target) => table(table(&mut manifest, "target"), &target.to_string()),
            None => &mut manifest,
        };
        declare(
            table(table(platform, "dependencies"), key(dependency)),
            dependency,
        );
    }
    if is_widened {
        let entry = table(table(&mut manifest, "dependencies"), WIDENING);
        entry.insert("path".to_owned(), WIDENING.into());
    }
    let (mut declared, mut wanted) = (user.package.features.clone(), features.to_vec());
    if subject.optional {
        wanted.push(format!("dep:{}", key(subject)));
        // The feature of its name may bring the other crates that its types come from.
        let name = key(subject).to_owned();
        wanted.extend(declared.contains_key(&name).then_some(name));
    }
    declared.entry("default".into()).or_default().extend(wanted);
    for (name, mut implied) in declared {
        // A feature may speak of a dependency of another kind, which the probe lacks.
        implied.retain(|each| {
            let mut visible = dependencies.iter().filter(visible);
            let name = each.trim_start_matches("dep:").split(['?', '/']).next();
            !each.contains([':', '/']) || visible.any(|other| Some(key(other)) == name)
        });
        table(&mut manifest, "features").insert(name, implied.into());
    }
    manifest.extend(overrides(user.workspace.workspace_root.as_std_path())?);
    Ok(manifest)
}

/// The manifest of a package that does nothing but turn on these features.
pub fn widening(features: &[(&Package, BTreeSet<String>)]) -> Result<Table> {
    let mut manifest = package(WIDENING)?;
    for (index, (package, features)) in features.iter().enumerate() {
        let entry = table(table(&mut manifest, "dependencies"), &format!("d{index}"));
        let mut set = |name: &str, value: Value| entry.insert(name.to_owned(), value);
        set("package", package.name.as_str().into());
        set("default-features", false.into());
        set("features", Vec::from_iter(features.clone()).into());
        let source = package.source.as_ref();
        let folder = package.manifest_path.parent().filter(|_| source.is_none());
        let index = source.filter(|source| !source.is_crates_io());
        let source = source.map(ToString::to_string);
        locate(
            entry,
            folder.map(|folder| folder.as_str()),
            source.as_deref(),
            &format!("={}", package.version),
            index.map(|source| source.repr.trim_start_matches("registry+")),
        );
    }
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
    locate(
        entry,
        dependency.path.as_ref().map(|path| path.as_str()),
        source.as_deref(),
        &dependency.req.to_string(),
        dependency.registry.as_deref(),
    );
}

/// Says in an entry where the package is: at a path, in a git repository, or else in a registry.
fn locate(
    entry: &mut Table,
    path: Option<&str>,
    source: Option<&str>,
    version: &str,
    index: Option<&str>,
) {
    let mut set = |name: &str, value: &str| entry.insert(name.to_owned(), value.into());
    if let Some(path) = path {
        set("path", path);
    } else if let Some(url) = source.and_then(|url| url.strip_prefix("git+")) {
        let url = url.split_once('#').map_or(url, |(url, _commit)| url);
        let (url, query) = url.split_once('?').unwrap_or((url, ""));
        set("git", url);
        if let Some((kind, name)) = query.split_once('=') {
            set(kind, &name.replace("%2F", "/").replace("%2B", "+"));
        }
    } else {
        set("version", version);
        if let Some(index) = index {
            set("registry-index", index);
        }
    }
}

/// The workspace's `[patch]` and `[replace]`, with paths that hold anywhere.
fn overrides(root: &Path) -> Result<Table> {
    fn anchor(value: &mut Value, root: &Path) {
        for (key, value) in value.as_table_mut().into_iter().flatten() {
            match value {
                Value::String(path) if key == "path" => {
                    *path = root.join(&path).to_string_lossy().into_owned();
                }
                _ => anchor(value, root),
            }
        }
    }
    let mut manifest: Table = fs::read_to_string(root.join("Cargo.toml"))?.parse()?;
    manifest.retain(|key, _| key == "patch" || key == "replace");
    (manifest.iter_mut()).for_each(|(_, value)| anchor(value, root));
    Ok(manifest)
}
