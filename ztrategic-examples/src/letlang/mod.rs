//! A checker, evaluator and optimiser for the Let language of the paper, and a template to copy.
//!
//! | File | Shows |
//! |---|---|
//! | `ast.rs` | plain types that derive `Zippable` |
//! | `scope.rs` | an inherited attribute, a reference attribute, and queries that read them |
//! | `eval.rs` | synthesized attributes, and what to do about a cycle |
//! | `optimize.rs` | rewrite rules with and without context, and the strategy that applies them |
//! | `lex.rs`, `parse.rs`, `print.rs`, `command.rs` | text in and out, without the library |

mod ast;
mod command;
mod error;
mod eval;
mod lex;
mod optimize;
mod parse;
mod print;
mod scope;

pub use ast::{Binding, Exp, Name};
pub use command::Command;
pub use error::Error;
pub use eval::eval;
pub use optimize::optimize;
pub use parse::{MAX_NESTING, MAX_TOKENS, parse};
pub use scope::{check, names};
