//! What can be wrong with a program.

use super::ast::Name;

/// An error in a program, of syntax, scope or evaluation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    /// Where it is in the source, in bytes.
    pub offset: usize,
    /// The cause, in one line.
    pub message: String,
}

impl Error {
    /// An error at `name`, whose message is the name followed by `complaint`.
    pub(super) fn about(name: &Name, complaint: &str) -> Self {
        Self {
            offset: name.offset,
            message: format!("`{}` {complaint}", name.text),
        }
    }
}
