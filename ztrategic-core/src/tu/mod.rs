//! Type-unifying strategies, or queries, which gather results from a tree.
//!
//! Make a step from rules with [`mono`] and [`Query::adhoc`], say where it applies with a traversal,
//! and take the results with a method of [`Query`].
//!
//! ```
//! use ztrategic::prelude::*;
//!
//! let tree = (vec![1, 2], Some("a".to_owned()), 3);
//! assert_eq!(tu::full_td(tu::mono(|n: &i32| Some(*n))).apply(&tree), 6);
//! assert_eq!(tu::full_td(tu::mono(|n: &i32| *n > 1)).count(&tree), 2);
//!
//! let words: Vec<&str> = tu::full_td(tu::mono(|s: &String| Some(s.as_str()))).collect(&tree);
//! assert_eq!(words, ["a"]);
//! ```
//!
//! | To | Use |
//! |---|---|
//! | start | [`fail`], [`constant`], [`mono`], [`mono_z`], [`attribute`] |
//! | combine, and take results | the methods of [`Query`] |
//! | go one step | [`all`], [`one`], [`child`], [`parent`], [`all_down`], [`one_down`], [`all_right`], [`one_right`] |
//! | traverse | [`full_td`], [`full_bu`], [`once_td`], [`once_bu`], [`stop_td`], [`stop_bu`], [`breadth_first`], [`full_up`], [`once_up`] |
//! | define your own | [`recursive`] |

mod basic;
mod boxed;
mod compose;
mod layer;
mod query;
mod traversal;

pub use crate::engine::reading::Subject;
pub use basic::{attribute, constant, fail, mono, mono_z};
pub use boxed::{Boxed, Handle, recursive};
pub use layer::{
    all, all_down, all_right, breadth_first, child, full_up, once_up, one, one_down, one_right,
    parent,
};
pub use query::Query;
pub use traversal::{full_bu, full_td, once_bu, once_td, stop_bu, stop_td};

/// The queries that have methods of their own. In signatures, write `impl Query` or [`Boxed`].
pub mod types {
    pub use super::basic::Adhoc;
    pub use super::traversal::Traversal;
}
