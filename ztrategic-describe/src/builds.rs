//! Finds out whether the description holds in the workspace's other builds too.
//!
//! Cargo builds a crate once, with the features that all packages in the build ask for. So a dependency for tests, or
//! another member, can give it variants and fields that the user's package alone does not.

use std::collections::{BTreeMap, BTreeSet};
use std::process::Command;

use anyhow::Result;
use cargo_metadata::{DependencyKind, Package};

use crate::crates::Crates;
use crate::description::Description;
use crate::options::Options;
use crate::probe::Probe;
use crate::toolchain::{cargo, output};
use crate::user::User;
use crate::{manifest, report, survey};

/// The features that are on, by the name and version of their package.
pub type Features = BTreeMap<String, BTreeSet<String>>;

fn is_macro(package: &Package) -> bool {
    package.targets.iter().any(|target| target.is_proc_macro())
}

/// Whether the subject is built for macros and build scripts, which have features of their own.
fn is_for_host(user: &User) -> bool {
    is_macro(&user.package) || user.subject.kind == DependencyKind::Build
}

/// The features in a build of the whole workspace with its tests.
pub fn of_workspace(user: &User, options: &Options) -> Result<Features> {
    let mut command = cargo(&user.home, &["tree", "--workspace"]);
    for feature in &options.features {
        command.args(["--features", &format!("{}/{feature}", user.package.name)]);
    }
    if is_for_host(user) {
        return features(user, command, "normal,build,dev");
    }
    for member in user.workspace.packages.iter().filter(|each| is_macro(each)) {
        command.args(["--exclude", &member.name]);
    }
    features(user, command, "normal,dev,no-proc-macro")
}

fn features(user: &User, mut tree: Command, edges: &str) -> Result<Features> {
    tree.args(["--edges", edges, "--target", &user.host, "--color", "never"]);
    tree.args(["--prefix", "none", "--format", "{f}|{p}"]);
    let mut features = Features::new();
    for (list, package) in output(&mut tree)?
        .lines()
        .filter_map(|line| line.split_once('|'))
    {
        let package = package.split_once(" (").map_or(package, |(name, _)| name);
        let list = list.split(',').filter(|name| !name.is_empty());
        features
            .entry(package.to_owned())
            .or_default()
            .extend(list.map(String::from));
    }
    Ok(features)
}

/// What is wrong with the description where the crates that it was made from have the features `wide`, if anything.
pub fn mismatch(
    options: &Options,
    crates: &Crates,
    own: &Description,
    wide: &Features,
) -> Result<Option<String>> {
    let probe = crates.probe;
    let narrow = features(probe.user, probe.cargo(&["tree"]), "normal,no-proc-macro")?;
    let (mut added, none) = (Vec::new(), BTreeSet::new());
    for id in crates.packages() {
        let package = probe.package(&id);
        let key = format!("{} v{}", package.name, package.version);
        let more = wide.get(&key).unwrap_or(&none) - narrow.get(&key).unwrap_or(&none);
        added.extend((!more.is_empty()).then_some((package, more)));
    }
    if added.is_empty() {
        return Ok(None);
    }
    let widened = Probe::new(probe.user, options, Some(&manifest::widening(&added)?))?;
    let other = survey::survey(options, &Crates::new(&widened))?;
    let changed = own.entries.iter();
    let changed = changed.filter(|(path, entry)| {
        !other
            .entries
            .get(*path)
            .is_some_and(|other| other.agrees_with(entry))
    });
    let changed = report::listed(changed.map(|(path, _)| path));
    let names = added.iter().flat_map(|(package, features)| {
        features
            .iter()
            .map(|feature| format!("{}/{feature}", package.name))
    });
    let names = report::listed(&Vec::from_iter(names));
    Ok((!changed.is_empty()).then(|| {
        format!(
            "the description of {changed} does not hold where tests or other members turn on {names}; \
             turn on what changes it for `{}` too, and write it again",
            probe.user.package.name
        )
    }))
}
