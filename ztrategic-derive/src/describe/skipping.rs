//! Which fields hold nothing but skipped types.
//!
//! The compiler can always tell, through `As::SKIPPED`. To read it off the text spares a large description that work.

use std::collections::HashMap;

use syn::{GenericArgument, Path, PathArguments, Type, parse_quote};

use super::input::{Entry, Mark};
use crate::derive::contents;
use crate::derive::input::Skipping;
use crate::tokens::{bare, text};

/// The library's containers. Where one holds a node, so does a type of another crate that is merely called so and is
/// not listed: that does not compile.
const CONTAINERS: &[&str] = &[
    "Box",
    "Rc",
    "Arc",
    "Option",
    "Result",
    "Vec",
    "VecDeque",
    "SmallVec",
    "ThinVec",
    "Punctuated",
    "BTreeMap",
    "HashMap",
    "IndexMap",
];
const LEAVES: &[&str] = &[
    "String", "bool", "char", "str", "u8", "u16", "u32", "u64", "u128", "usize", "i8", "i16",
    "i32", "i64", "i128", "isize", "f32", "f64",
];

/// The entries of a description.
pub(super) struct Entries<'a> {
    by_path: HashMap<String, &'a Entry>,
    /// The last names of their paths.
    pub(super) names: Vec<String>,
    skips_any: bool,
}

pub(super) fn without_arguments(path: &Path) -> Path {
    let mut path = path.clone();
    (path.segments.iter_mut()).for_each(|segment| segment.arguments = PathArguments::None);
    path
}

impl<'a> Entries<'a> {
    pub(super) fn new(entries: &'a [Entry]) -> Self {
        let names = entries
            .iter()
            .filter_map(|entry| entry.path.segments.last());
        Self {
            by_path: entries
                .iter()
                .map(|entry| (text(&entry.path), entry))
                .collect(),
            names: names.map(|last| last.ident.to_string()).collect(),
            skips_any: entries.iter().any(|entry| entry.mark == Some(Mark::Skip)),
        }
    }

    pub(super) fn skipping(&self, ty: &Type) -> Skipping {
        match self.skipped(ty) {
            Some(ty) => Skipping::Always(ty.into()),
            None if !self.skips_any || self.holds_node(ty) => Skipping::Never,
            None => Skipping::Perhaps,
        }
    }

    fn entry(&self, path: &Path) -> Option<&Entry> {
        self.by_path.get(&text(without_arguments(path))).copied()
    }

    /// The last name of a path, unless a listed type has it too.
    fn standard_name(&self, path: &Path) -> Option<String> {
        let name = path.segments.last()?.ident.to_string();
        (!self.names.contains(&name)).then_some(name)
    }

    /// A skipped type, perhaps inside the commonest containers. These get their whole paths, so that the check of
    /// the field's type fails for another type of the same name.
    fn skipped(&self, ty: &Type) -> Option<Type> {
        let Type::Path(syn::TypePath {
            qself: None, path, ..
        }) = bare(ty)
        else {
            return None;
        };
        if let Some(entry) = self.entry(path) {
            return (entry.mark == Some(Mark::Skip)).then(|| ty.clone());
        }
        let [inner] = &arguments(path)[..] else {
            return None;
        };
        let inner = self.skipped(inner)?;
        match self.standard_name(path)?.as_str() {
            "Box" => Some(parse_quote!(::std::boxed::Box<#inner>)),
            "Option" => Some(parse_quote!(::std::option::Option<#inner>)),
            "Vec" => Some(parse_quote!(::std::vec::Vec<#inner>)),
            _ => None,
        }
    }

    fn holds_node(&self, ty: &Type) -> bool {
        let in_parts = || contents(ty).into_iter().any(|part| self.holds_node(part));
        let path = match bare(ty) {
            Type::Path(syn::TypePath {
                qself: None, path, ..
            }) => path,
            Type::Reference(_) => return true,
            _ => return in_parts(),
        };
        match (self.entry(path), self.standard_name(path)) {
            (
                Some(Entry {
                    container: Some(container),
                    ..
                }),
                _,
            ) if container.holds_parameter() => {
                let mut pairs = arguments(&container.path).into_iter().zip(arguments(path));
                pairs.any(|(own, given)| {
                    text(own) == text(&container.item) && self.holds_node(given)
                })
            }
            (Some(entry), _) => entry.mark != Some(Mark::Skip),
            (None, Some(name)) => {
                LEAVES.contains(&&*name) || CONTAINERS.contains(&&*name) && in_parts()
            }
            (None, None) => false,
        }
    }
}

/// The types after the last name of a path.
fn arguments(path: &Path) -> Vec<&Type> {
    let Some(PathArguments::AngleBracketed(list)) =
        path.segments.last().map(|last| &last.arguments)
    else {
        return Vec::new();
    };
    let types = list.args.iter().filter_map(|argument| match argument {
        GenericArgument::Type(ty) => Some(ty),
        _ => None,
    });
    types.collect()
}
