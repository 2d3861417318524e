//! The part of rustdoc's JSON that says what types there are.
//!
//! The crate `rustdoc-types` reads one version of the format, and so one toolchain. This part has kept its
//! shape through all of [`FORMATS`].

use std::collections::HashMap;
use std::ops::RangeInclusive;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::Value;

/// The versions of the format that can be read.
const FORMATS: RangeInclusive<u32> = 45..=61;

pub type Id = u32;

#[derive(Debug, Deserialize)]
pub struct Crate {
    pub root: Id,
    pub index: HashMap<Id, Item>,
    pub paths: HashMap<Id, Summary>,
    pub external_crates: HashMap<u32, ExternalCrate>,
}

impl Crate {
    pub fn parse(json: &str) -> Result<Self> {
        #[derive(Deserialize)]
        struct Header {
            format_version: u32,
        }
        let header = serde_json::from_str::<Header>(json);
        let version = header
            .context("rustdoc's output names no format")?
            .format_version;
        ensure!(
            FORMATS.contains(&version),
            "this toolchain's rustdoc writes format {version}, and ztrategic-describe reads {} to {}; \
             update the older of the two, or choose a toolchain, as with `RUSTUP_TOOLCHAIN=1.100.1`",
            FORMATS.start(),
            FORMATS.end()
        );
        serde_json::from_str(json)
            .with_context(|| format!("cannot read rustdoc's format {version}"))
    }
}

#[derive(Debug, Deserialize)]
pub struct ExternalCrate {
    pub name: String,
    /// The compiled library. Formats before 57 lack it.
    pub path: Option<PathBuf>,
}

/// Where an item of any crate is defined.
#[derive(Debug, Deserialize)]
pub struct Summary {
    pub crate_id: u32,
    pub path: Vec<String>,
    pub kind: String,
}

#[derive(Debug, Deserialize)]
pub struct Item {
    pub name: Option<String>,
    visibility: Value,
    attrs: Vec<Value>,
    deprecation: Option<IgnoredAny>,
    pub inner: Inner,
}

impl Item {
    pub fn is_public(&self) -> bool {
        self.visibility == "public"
    }

    /// Whether its crate would rather not have it used.
    pub fn is_discouraged(&self) -> bool {
        let hides = |text: &str| text.starts_with("#[doc(") && text.contains("hidden");
        self.deprecation.is_some() || self.attributes().any(hides)
    }

    pub fn is_non_exhaustive(&self) -> bool {
        let spellings = [
            "non_exhaustive",
            "#[non_exhaustive]",
            "#[attr = NonExhaustive]",
        ];
        self.attributes().any(|text| spellings.contains(&text))
    }

    pub fn is_packed(&self) -> bool {
        let packs = |text: &str| text.starts_with("#[repr(") && text.contains("packed");
        let mut values = self.attrs.iter();
        values.any(|value| value["repr"]["packed"].is_number()) || self.attributes().any(packs)
    }

    /// The attributes that are given as text, which before format 54 are all.
    fn attributes(&self) -> impl Iterator<Item = &str> {
        let values = self.attrs.iter();
        values.filter_map(|value| value.as_str().or(value["other"].as_str()))
    }
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Inner {
    Module {
        items: Vec<Id>,
    },
    ExternCrate {
        name: String,
        rename: Option<String>,
    },
    Use {
        name: String,
        id: Option<Id>,
        is_glob: bool,
    },
    Struct {
        kind: Fields,
        generics: Generics,
        impls: Vec<Id>,
    },
    Enum {
        variants: Vec<Id>,
        generics: Generics,
        impls: Vec<Id>,
    },
    Union {
        generics: Generics,
        impls: Vec<Id>,
    },
    Variant {
        kind: VariantFields,
    },
    StructField(Type),
    TypeAlias {
        #[serde(rename = "type")]
        ty: Type,
        generics: Generics,
    },
    Impl {
        #[serde(rename = "trait")]
        of: Option<Path>,
        blanket_impl: Option<IgnoredAny>,
    },
    ExternType,
    #[serde(
        rename = "function",
        alias = "trait",
        alias = "trait_alias",
        alias = "constant"
    )]
    #[serde(
        alias = "static",
        alias = "macro",
        alias = "proc_macro",
        alias = "primitive"
    )]
    #[serde(alias = "assoc_const", alias = "assoc_type")]
    Other(IgnoredAny),
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Fields {
    Unit,
    Tuple(Vec<Id>),
    Plain { fields: Vec<Id> },
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum VariantFields {
    Plain,
    Tuple(Vec<Id>),
    Struct { fields: Vec<Id> },
}

#[derive(Debug, Deserialize)]
pub struct Generics {
    pub params: Vec<Parameter>,
    pub where_predicates: Vec<Predicate>,
}

#[derive(Debug, Deserialize)]
pub struct Parameter {
    pub name: String,
    pub kind: ParameterKind,
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ParameterKind {
    Lifetime {
        outlives: Vec<String>,
    },
    Type {
        bounds: Vec<Bound>,
        default: Option<Type>,
    },
    Const {
        #[serde(rename = "type")]
        ty: Type,
        default: Option<String>,
    },
}

#[derive(Debug, Deserialize)]
pub enum Predicate {
    #[serde(rename = "bound_predicate")]
    Bound {
        #[serde(rename = "type")]
        ty: Type,
        bounds: Vec<Bound>,
        generic_params: Vec<Parameter>,
    },
    #[serde(rename = "lifetime_predicate")]
    Lifetime {
        lifetime: String,
        outlives: Vec<String>,
    },
    #[serde(rename = "eq_predicate")]
    Equality(IgnoredAny),
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Bound {
    #[serde(rename = "trait_bound")]
    Trait {
        #[serde(rename = "trait")]
        path: Path,
        generic_params: Vec<Parameter>,
        modifier: String,
    },
    Outlives(String),
    Use(IgnoredAny),
}

#[derive(Debug, Deserialize)]
pub struct Path {
    /// As the source has it, which is empty for the trait of `T::Name`.
    pub path: String,
    pub id: Id,
    pub args: Option<Box<Arguments>>,
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Arguments {
    AngleBracketed {
        args: Vec<Argument>,
        constraints: Vec<Constraint>,
    },
    Parenthesized(IgnoredAny),
    ReturnTypeNotation,
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Argument {
    Lifetime(String),
    Type(Type),
    #[serde(alias = "constant")]
    Const {
        expr: String,
    },
    Infer,
}

#[derive(Debug, Deserialize)]
pub struct Constraint {
    pub name: String,
    pub binding: Binding,
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Binding {
    Equality(Argument),
    Constraint(IgnoredAny),
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Type {
    ResolvedPath(Path),
    Generic(String),
    Primitive(String),
    Tuple(Vec<Type>),
    Slice(Box<Type>),
    Array {
        #[serde(rename = "type")]
        ty: Box<Type>,
        len: String,
    },
    BorrowedRef {
        lifetime: Option<String>,
        is_mutable: bool,
        #[serde(rename = "type")]
        ty: Box<Type>,
    },
    QualifiedPath {
        name: String,
        args: Option<Box<Arguments>>,
        self_type: Box<Type>,
        #[serde(rename = "trait")]
        of: Option<Path>,
    },
    RawPointer {
        #[serde(rename = "type")]
        ty: Box<Type>,
    },
    DynTrait(IgnoredAny),
    FunctionPointer(IgnoredAny),
    #[serde(alias = "pat")]
    ImplTrait(IgnoredAny),
    Infer,
}

#[cfg(test)]
mod tests {
    use super::*;

    fn error(json: &str) -> String {
        Crate::parse(json).unwrap_err().to_string()
    }

    #[test]
    fn other_formats_are_refused() {
        for version in [FORMATS.start() - 1, FORMATS.end() + 1] {
            let message = error(&format!(
                r#"{{"root": "0:1", "format_version": {version}}}"#
            ));
            let start = format!("this toolchain's rustdoc writes format {version}, and");
            assert!(message.starts_with(&start), "{message}");
        }
        assert_eq!(error("<html>"), "rustdoc's output names no format");
        assert_eq!(
            error(r#"{"format_version": 57}"#),
            "cannot read rustdoc's format 57"
        );
    }

    #[test]
    fn attributes_are_read_as_text_too() {
        let json = r##"{"visibility": "public", "inner": "extern_type",
            "attrs": ["#[non_exhaustive]", "#[doc(hidden)]", "#[repr(C, packed(1))]"]}"##;
        let item: Item = serde_json::from_str(json).unwrap();
        assert!(item.is_non_exhaustive() && item.is_discouraged() && item.is_packed());
    }
}
