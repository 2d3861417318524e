//! Type-preserving strategies, which rewrite a tree.
//!
//! Make a step from rules with [`mono`] and [`Strategy::adhoc`], say where it applies with a
//! traversal, and run it with [`Strategy::apply`].
//!
//! ```
//! use ztrategic::prelude::*;
//!
//! let mut tree = (vec![1, 2], Some("a".to_owned()));
//! let step = tp::mono(|n: &i32| Some(n + 1)).adhoc(|s: &String| Some(s.to_uppercase()));
//! assert_eq!(tp::full_td(step).apply(&mut tree), Outcome::Changed);
//! assert_eq!(tree, (vec![2, 3], Some("A".to_owned())));
//! ```
//!
//! | To | Use |
//! |---|---|
//! | start | [`id`], [`fail`], [`mono`], [`mono_z`], [`splice()`], [`splice!`], [`splice_z`], [`splice_mut`] |
//! | combine | the methods of [`Strategy`], [`attempt`], [`repeat`], [`repeat_up_to`], [`seq_of`], [`choice_of`] |
//! | decide | [`guarded`], [`test()`], [`not`], [`best_by`] |
//! | go one step | [`all`], [`one`], [`some`], [`child`], [`parent`], [`all_down`], [`one_down`], [`all_right`], [`one_right`] |
//! | traverse | [`full_td`], [`full_bu`], [`once_td`], [`once_bu`], [`stop_td`], [`stop_bu`], [`some_td`], [`some_bu`], [`down_up`], [`breadth_first`], [`full_up`], [`once_up`], [`at_once`] |
//! | normalise | [`innermost`], [`outermost`], [`batch()`] |
//! | define your own | [`recursive`] |

mod around;
mod at_once;
mod backtrack;
mod basic;
mod batch;
mod best_by;
mod boxed;
mod compose;
mod difference;
mod hooks;
mod innermost;
mod layer;
mod memoised;
mod monitored;
mod outermost;
#[cfg(feature = "rayon")]
mod parallel;
mod report;
mod restrict;
pub(crate) mod rule;
mod shared_once;
mod splice;
pub(crate) mod splice_arms;
mod strategy;
mod traversal;
mod variants;

#[doc(inline)]
pub use crate::__splice as splice;
pub use crate::engine::DeadRule;
pub use crate::engine::rewriting::{Ending, Rewrite, StepLimit, Target, Trace};
pub use crate::node::UnknownVariant;
pub use around::{all_right, breadth_first, full_up, once_up, one_right, parent};
pub use at_once::at_once;
pub use backtrack::{guarded, not, test};
pub use basic::{fail, id, mono, mono_z};
pub use batch::batch;
pub use best_by::best_by;
pub use boxed::{Boxed, BoxedSync, Handle, recursive};
pub use compose::{attempt, choice_of, repeat, repeat_up_to, seq_of};
pub use innermost::innermost;
pub use layer::{all, all_down, child, one, one_down, some};
pub use monitored::Monitored;
pub use outermost::outermost;
pub use report::{BatchReport, Outcome, Report, RunError};
pub use rule::Rule;
pub use splice::{splice, splice_mut, splice_z};
pub use strategy::Strategy;
pub use traversal::{
    down_up, full_bu, full_td, once_bu, once_td, some_bu, some_td, stop_bu, stop_td,
};
pub use variants::{Variant, Variants};

/// The strategies that have methods of their own. In signatures, write `impl Strategy` or [`Boxed`].
pub mod types {
    pub use super::basic::Adhoc;
    pub use super::batch::{Batch, Cycles};
    pub use super::splice::Splice;
    pub use super::traversal::Traversal;
}
