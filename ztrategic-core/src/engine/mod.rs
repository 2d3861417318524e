//! How a strategy or a query moves, edits and undoes.
//!
//! A combinator is written once, against a *place*: a node that it can try a rule on, and whose children it can
//! walk. [`rewriting`] has the places of strategies and [`reading`] those of queries, under the same names with
//! `Mut` and `Ref`. What stands here serves both.

mod combinator;
mod env;
mod error;
mod flow;
mod guide;
mod listing;
mod name;
mod profile;
pub(crate) mod reading;
pub(crate) mod rewriting;
pub(crate) mod scheme;
mod step;
mod with_inputs;

pub(crate) use combinator::combinator;
pub use env::Env;
pub(crate) use error::Raised;
pub use error::{NoError, RuleError};
pub use flow::{Flow, Verdict};
pub use guide::Guide;
pub use listing::{DeadRule, Listing, RuleType};
pub use name::Name;
pub use profile::{Context, DynProfile, Habits, Need, Profile};
pub(crate) use profile::{Pair, boxed_profile, made_of};
pub use step::{Plan, Step};
pub use with_inputs::WithInputs;
