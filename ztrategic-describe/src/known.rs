//! The types that ztrategic knows without an entry, and the names of the standard library.

use crate::crates::{Definition, Kind};
use crate::probe::Probe;

/// How ztrategic treats a type that it knows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Known {
    /// A leaf, whatever its arguments.
    Leaf,
    /// A leaf if it is of numbers.
    Range,
    /// A leaf if it is of `str`.
    Cow,
    /// It stands for its argument, which may also be `str` or a slice.
    Pointer,
    /// Its first argument is the type of its children.
    Container,
    /// Its first two arguments are.
    Result,
    /// Its second argument is, and its first that of the keys.
    Map,
    /// It is `Zippable` itself.
    Own,
}

/// The types behind a feature: package, version, type, treatment and feature.
const OPTIONAL: [(&str, &str, &str, Known, &str); 8] = [
    ("indexmap", "2.", "IndexMap", Known::Map, "indexmap"),
    ("serde_json", "1.", "Map", Known::Map, "serde_json"),
    ("serde_json", "1.", "Number", Known::Own, "serde_json"),
    ("serde_json", "1.", "Value", Known::Own, "serde_json"),
    ("smallvec", "1.", "SmallVec", Known::Container, "smallvec"),
    ("smallvec", "2.", "SmallVec", Known::Container, "smallvec2"),
    ("syn", "3.", "Punctuated", Known::Container, "syn"),
    ("thin-vec", "0.2.", "ThinVec", Known::Container, "thin-vec"),
];

/// How a type is treated, and the feature of ztrategic that this takes.
pub fn known(probe: &Probe, definition: &Definition) -> Option<(Known, Option<&'static str>)> {
    if let Some(package) = &definition.package {
        let package = probe.package(package);
        let &(.., known, feature) = OPTIONAL.iter().find(|(name, version, ty, ..)| {
            package.name == *name
                && definition.name() == *ty
                && package.version.to_string().starts_with(version)
        })?;
        return Some((known, Some(feature)));
    }
    let known = match standard_path(definition)?.trim_start_matches("std::") {
        "String" | "path::PathBuf" | "marker::PhantomData" => Known::Leaf,
        path if path.starts_with("num::NonZero") => Known::Leaf,
        // These are aliases of numbers.
        path if definition.kind == Kind::Alias
            && (path.starts_with("ffi::c_") || path.starts_with("os::raw::c_")) =>
        {
            Known::Leaf
        }
        "ops::Range" | "ops::RangeInclusive" => Known::Range,
        "borrow::Cow" => Known::Cow,
        "Box" | "rc::Rc" | "sync::Arc" => Known::Pointer,
        "Option" | "Vec" | "collections::VecDeque" => Known::Container,
        "Result" => Known::Result,
        "collections::BTreeMap" | "collections::HashMap" => Known::Map,
        _ => return None,
    };
    Some((known, None))
}

/// The public path of a definition in the standard library, whose own JSON is not installed.
pub fn standard_path(definition: &Definition) -> Option<String> {
    let parts = Vec::from_iter(definition.path.split("::"));
    Some(match parts[..] {
        [library, ..] if !["core", "alloc", "std"].contains(&library) => return None,
        [_, "result", "Result"] => "Result".to_owned(),
        [
            _,
            ..,
            name @ ("Box" | "Option" | "String" | "Vec" | "Clone" | "Copy" | "Default" | "Eq"
            | "Ord"),
        ]
        | [
            _,
            ..,
            name @ ("PartialEq" | "PartialOrd" | "Send" | "Sized" | "Sync"),
        ] => name.to_owned(),
        [_, "sync", inner @ ("atomic" | "mpsc"), .., name] => format!("std::sync::{inner}::{name}"),
        [_, "os", "raw", name] => format!("std::os::raw::{name}"),
        [_, "os", ..] => return None,
        [_, module, .., name] => format!("std::{module}::{name}"),
        _ => return None,
    })
}
