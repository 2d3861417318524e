//! What refactoring a text gives.

use std::time::Duration;

use super::rules::log::Rule;
use crate::cli::Position;

/// One rewrite.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    /// Where `before` starts.
    pub position: Position,
    /// The rule that fired.
    pub rule: Rule,
    /// The source that it replaces.
    pub before: String,
    /// The new text, with any rewrites inside it.
    pub after: String,
}

/// How much a [`Message`] matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    /// Valid code was left alone.
    Note,
    /// Some code could not be read.
    Error,
}

/// Why some code was left alone.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Message {
    /// Where.
    pub position: Position,
    /// Whether it is an error.
    pub severity: Severity,
    /// The cause.
    pub text: String,
}

/// Where the time of a run went.
#[derive(Clone, Copy, Debug, Default)]
pub struct Timings {
    /// Lexing, parsing and lowering.
    pub parse: Duration,
    /// Grouping operators and applying the rules.
    pub rewrite: Duration,
    /// Printing the changed declarations.
    pub print: Duration,
    /// Parsing those again and comparing the trees.
    pub check: Duration,
}

/// The result of [`refactor`](super::refactor()).
#[derive(Clone, Debug, Default)]
pub struct Refactored {
    /// The text with every finding applied.
    pub text: String,
    /// The rewrites, in the order of the source.
    pub findings: Vec<Finding>,
    /// What was left alone, in the order of the source.
    pub messages: Vec<Message>,
    /// How long it took.
    pub timings: Timings,
}
