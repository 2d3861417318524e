//! What a monitor writes down.

use std::error::Error;
use std::fmt;
use std::ops::Deref;

use crate::node::Path;

/// The rewrites of a run, in order. It displays in a stable form, made for snapshots:
///
/// ```text
/// add-zero at /0/1
///   - Add(Var("b"), Const(0))
///   + Var("b")
/// ```
///
/// For [`splice`](crate::tp::splice()) and [`splice_z`](crate::tp::splice_z), the path and the `-` line are
/// the element's, and the `+` line lists its replacements: `+ []` for a removal.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Trace(pub(super) Vec<Rewrite>);

impl Deref for Trace {
    type Target = [Rewrite];

    fn deref(&self) -> &[Rewrite] {
        &self.0
    }
}

impl fmt::Display for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.iter()
            .try_for_each(|it| it.show(&it.before, &it.after, f))
    }
}

/// One entry of a [`Trace`]. Nodes are printed from their shape, without skipped fields.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Rewrite {
    /// The rule's name.
    pub rule: String,
    /// Where it fired.
    pub path: Path,
    /// The node that it matched.
    pub before: String,
    /// The node that it made.
    pub after: String,
    /// The name of the innermost batch that it was made in.
    pub batch: Option<String>,
}

impl Rewrite {
    /// Prints it with these texts for its nodes.
    pub(crate) fn show(
        &self,
        before: &str,
        after: &str,
        f: &mut fmt::Formatter<'_>,
    ) -> fmt::Result {
        write!(f, "{} at {}", self.rule, self.path)?;
        self.batch
            .iter()
            .try_for_each(|batch| write!(f, " in {batch}"))?;
        writeln!(f, "\n  - {before}\n  + {after}")
    }
}

/// Why a batch has stopped.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// A round changed nothing.
    Converged,
    /// The last round that was allowed still changed the tree.
    OutOfRounds,
    /// A round brought back an earlier tree. These rules, sorted by name, have fired since that one.
    Cycle(Vec<String>),
}

impl fmt::Display for Ending {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Converged => f.write_str("converged"),
            Self::OutOfRounds => f.write_str("ran out of rounds"),
            Self::Cycle(rules) => write!(f, "went in a cycle of `{}`", rules.join("`, `")),
        }
    }
}

/// A run made more rewrites than its [limit](crate::tp::Monitored::limit) allows.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct StepLimit {
    /// The limit.
    pub limit: u64,
    /// The rules that were still firing in the second half of the run, sorted by name.
    pub rules: Vec<String>,
    /// The rewrites that stay, if the run was traced.
    pub trace: Option<Trace>,
}

impl fmt::Display for StepLimit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "more than {} rewrites; still firing: `{}`",
            self.limit,
            self.rules.join("`, `")
        )
    }
}

impl Error for StepLimit {}
