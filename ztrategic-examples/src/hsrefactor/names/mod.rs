//! What a name means at a place: whether it is the Prelude's, and its fixity.

pub mod globals;
mod library;
pub mod scope;
