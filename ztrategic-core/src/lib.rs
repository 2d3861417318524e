//! Strategic term rewriting and attribute grammars over one zipper.

#![forbid(unsafe_code)]

pub mod attribute;
mod hash;
mod macros;
mod monoid;
mod node;
mod run;
mod stack;
mod support;
pub mod tp;
mod tree;
pub mod tu;
mod zipper;

pub use macros::{Attributable, Zippable};
pub use monoid::Monoid;
pub use node::{Attributable, Constructors, Path, Sequence, Zippable, drop_deep};
pub use run::{Flow, RuleError};
pub use tree::{Counts, NodeId, Stats};
pub use zipper::{Ancestors, Children, Cursor, Descendants, EditError, MoveError, Zipper};

/// Everything that the common case needs: `use ztrategic::prelude::*;`.
pub mod prelude {
    pub use crate::tp::{Outcome, Strategy};
    pub use crate::tu::Query;
    pub use crate::{Attributable, Cursor, Flow, NodeId, Zippable, Zipper, attr, rule, tp, tu};
}

#[doc(hidden)]
pub mod __private {
    pub use crate::support::*;
    pub use ztrategic_derive::{attr, rule};
}
