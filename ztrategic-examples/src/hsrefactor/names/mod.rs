//! What a name means at a place: whether it is the Prelude's, its fixity, and whether its type is open.

pub mod globals;
mod library;
pub mod scope;
pub mod typing;
