//! rustdoc's JSON, in the one format that is read.

use anyhow::{Context, Result, ensure};
use rustdoc_types::{Attribute, Crate, FORMAT_VERSION, Item, Visibility};
use serde::Deserialize;

/// The release of Rust whose rustdoc writes that format, and the oldest that ztrategic works with.
pub const RELEASE: &str = env!("CARGO_PKG_RUST_VERSION");

pub fn parse(json: &str) -> Result<Crate> {
    #[derive(Deserialize)]
    struct Header {
        format_version: u32,
    }
    let header = serde_json::from_str::<Header>(json);
    let version = header
        .context("rustdoc's output names no format")?
        .format_version;
    ensure!(
        version == FORMAT_VERSION,
        "this toolchain's rustdoc writes format {version}, and ztrategic-describe reads {FORMAT_VERSION}; \
         update the older of the two, or choose a toolchain, as with `RUSTUP_TOOLCHAIN={RELEASE}`"
    );
    serde_json::from_str(json).with_context(|| format!("cannot read rustdoc's format {version}"))
}

pub fn is_public(item: &Item) -> bool {
    item.visibility == Visibility::Public
}

/// Whether its crate would rather not have it used.
pub fn is_discouraged(item: &Item) -> bool {
    let hides = |each: &Attribute| matches!(each, Attribute::Other(text) if text.starts_with("#[doc(") && text.contains("hidden"));
    item.deprecation.is_some() || item.attrs.iter().any(hides)
}

pub fn is_non_exhaustive(item: &Item) -> bool {
    item.attrs.contains(&Attribute::NonExhaustive)
}

pub fn is_packed(item: &Item) -> bool {
    let packs = |each: &Attribute| matches!(each, Attribute::Repr(repr) if repr.packed.is_some());
    item.attrs.iter().any(packs)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn error(json: &str) -> String {
        parse(json).unwrap_err().to_string()
    }

    #[test]
    fn other_formats_are_refused() {
        let header = |version| format!(r#"{{"root": "0:1", "format_version": {version}}}"#);
        for version in [FORMAT_VERSION - 1, FORMAT_VERSION + 1] {
            let message = error(&header(version));
            let start = format!("this toolchain's rustdoc writes format {version}, and");
            assert!(message.starts_with(&start), "{message}");
        }
        assert_eq!(error("<html>"), "rustdoc's output names no format");
        assert_eq!(
            error(&header(FORMAT_VERSION)),
            format!("cannot read rustdoc's format {FORMAT_VERSION}")
        );
    }
}
