//! A rule's own error, on its way out of a run.

use std::any::Any;
use std::convert::Infallible;
use std::fmt;

use super::name::Name;
use crate::node::Path;

/// The first `Err` that a rule returned, and where.
///
/// It displays as `rule NAME failed at PATH: ERROR`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RuleError<E> {
    /// What the rule returned.
    pub error: E,
    /// The rule's name.
    pub rule: String,
    /// The node that the rule was tried on.
    pub path: Path,
}

impl<E: fmt::Display> fmt::Display for RuleError<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "rule `{}` failed at {}: {}",
            self.rule, self.path, self.error
        )
    }
}

impl<E: fmt::Debug + fmt::Display> std::error::Error for RuleError<E> {}

/// The error with its type erased, so that traversals are not generic in it.
#[derive(Debug)]
pub(crate) struct Raised {
    error: Box<dyn Any>,
    rule: Name,
    /// From the node upwards. A direct traversal keeps no path, and adds to this as it returns.
    pub(crate) indices: Vec<usize>,
}

impl Raised {
    #[cold]
    pub(crate) fn new<E: 'static>(error: E, rule: Name, path: &[usize]) -> Box<Self> {
        Box::new(Self {
            error: Box::new(error),
            rule,
            indices: path.iter().rev().copied().collect(),
        })
    }

    pub(crate) fn into_error<E: 'static>(self) -> RuleError<E> {
        let error = *self
            .error
            .downcast()
            .expect("all rules of a strategy have its error type");
        RuleError {
            error,
            rule: self.rule.to_string(),
            path: Path::upwards(self.indices),
        }
    }
}

/// Holds only for `Infallible` and `E = Infallible`. As a bound, it settles an error type that no
/// rule has fixed, and explains itself when one has.
#[diagnostic::on_unimplemented(
    message = "this strategy has a rule that returns `Result<_, {E}>`",
    label = "this cannot report the error",
    note = "run the strategy with `try_apply`"
)]
pub trait NoError<E> {}

#[diagnostic::do_not_recommend]
impl NoError<Infallible> for Infallible {}
