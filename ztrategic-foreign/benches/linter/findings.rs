//! What the linters report, and the conventions on names that they share.
//!
//! They see one file, and in it no more than syn does. So a name counts as unused if only the tokens of a
//! macro call mention it, or if it is a trait that is imported for its methods.

use syn::Ident;

#[derive(Clone, Debug)]
pub enum Finding {
    UnusedVariable(Ident),
    UnusedImport(Ident),
    /// An expression that looks like a variable, and is neither one nor an item.
    Undefined(Ident),
}

/// Tells a variable from a constant or a variant, which the syntax does not.
pub fn is_variable(name: &str) -> bool {
    !name.starts_with(char::is_uppercase)
}

/// Whether an expression can use the name without a declaration.
pub fn is_built_in(name: &str) -> bool {
    matches!(
        name,
        "self" | "drop" | "size_of" | "size_of_val" | "align_of" | "align_of_val"
    )
}

/// Whether a declaration of the name needs no use. The `self` of `use a::{self}` is not followed.
pub fn may_be_unused(name: &str) -> bool {
    name.starts_with('_') || name == "self"
}
