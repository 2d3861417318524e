//! Finds the types that the command line names.

use std::collections::BTreeMap;

use anyhow::{Result, bail};
use glob::Pattern;

use crate::crates::{Definition, Kind};
use crate::options;
use crate::paths::Paths;
use crate::spelling::enclosed;

pub fn is_glob(pattern: &Pattern) -> bool {
    Pattern::escape(pattern.as_str()) != pattern.as_str()
}

/// The types that a root names, each with its path.
pub fn roots(paths: &Paths, pattern: &Pattern) -> Result<BTreeMap<String, Definition>> {
    let probe = paths.crates.probe;
    let first = pattern.as_str().split("::").next();
    let other = probe
        .direct
        .iter()
        .find(|(_, name)| Some(name.as_str()) == first);
    let routes = paths.routes(other.map_or(&probe.subject, |(package, _)| package))?;
    // A whole path, with or without the crate, is not ambiguous.
    let whole = [
        pattern.to_string(),
        format!("{}::{pattern}", probe.direct[&probe.subject]),
    ];
    let (mut found, mut names) = (BTreeMap::new(), Vec::new());
    for (definition, routes) in routes.iter().filter(|(each, _)| each.kind != Kind::Trait) {
        if let Some(route) = routes.iter().find(|route| whole.contains(&route.text)) {
            return Ok([(route.text.clone(), definition.clone())].into());
        }
        let mut texts = routes.iter().map(|route| route.text.as_str());
        if let Some(text) = texts.find(|text| options::matches(pattern, text)) {
            found.insert(text.to_owned(), definition.clone());
        }
        names.push(definition.name());
    }
    let quoted = |names: Vec<&str>| enclosed("`", &names.join("`, `"), "`");
    if found.is_empty() {
        let name = pattern.as_str().rsplit("::").next().unwrap_or_default();
        names.sort_unstable();
        names.dedup();
        let close = quoted(similar::get_close_matches(name, &names, 3, 0.7));
        bail!(
            "`{}` has no public type `{pattern}` with the features that are on{}",
            probe.direct[&probe.subject],
            enclosed("; it has ", &close, "")
        );
    }
    if found.len() > 1 && !is_glob(pattern) {
        let paths = quoted(found.keys().map(String::as_str).collect());
        bail!("`{pattern}` is ambiguous; give one of {paths}");
    }
    Ok(found)
}
