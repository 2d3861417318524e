//! What rewriting strategies and queries have in common.

mod error;
mod flow;
mod name;
mod profile;
pub(crate) mod scheme;
mod step;

pub(crate) use error::Raised;
pub use error::{NoError, RuleError};
pub use flow::{Flow, Verdict};
pub use name::Name;
pub use profile::{Context, DynProfile, Need, Profile};
pub(crate) use profile::{Pair, Skipper, boxed_profile, combinator, made_of};
pub use step::{Plan, Step};
