//! From source text to the typed tree: lexing, splitting into declarations, parsing and lowering.

pub mod ast;
pub mod cst;
mod disguises;
pub mod extensions;
pub mod lexed;
mod lexer;
pub mod lower;
pub mod patterns;
pub mod restriction;
pub mod results;
pub mod span;
pub mod split;
pub mod summary;
mod view;
