//! `hsrefactor`: the paper's Haskell smell eliminator and do-notation eliminator.
//!
//! A module is cut into declarations, and each is lowered to a typed tree (`syntax`). Attributes
//! say what its names mean (`names`), strategies group its operators and rewrite it (`rules`), and
//! it is printed by copying what did not change (`print`). The new text is then parsed again and
//! compared with the rewritten tree (`declaration`).
//!
#![doc = include_str!("reference.md")]

pub mod command;
mod declaration;
mod module;
mod names;
mod outcome;
mod print;
mod refactor;
mod rules;
mod syntax;

pub use outcome::{Finding, Message, Refactored, Severity, Timings};
pub use refactor::{Input, Task, refactor};
pub use rules::log::{Rule, Smell};
