//! Attributes without the macro.
//!
//! [`attr!`](crate::attr) is the usual way to write attributes, and its page explains each kind. It
//! expands to the types here. Each is a description that lives in a `static`, whose address
//! identifies the attribute; the values are cached in the zipper.
//!
//! ```
//! use ztrategic::attribute::Attribute;
//! use ztrategic::prelude::*;
//!
//! static SIZE: Attribute<usize> =
//!     Attribute::synthesized("size", |z, ()| Some(1 + z.combine(|child| SIZE.at(child))));
//!
//! assert_eq!(SIZE.at(Zipper::new((1, vec![2, 3])).cursor()), 5);
//! ```

pub(crate) mod cache;
mod chained;
mod collection;
mod decorated;
mod dot;
mod error;
mod heads;
mod higher_order;
mod inherited;
mod plain;
mod uncached;

pub use cache::Argument;
pub use chained::Chained;
pub use collection::{Collection, Contributions, Targets};
pub use decorated::Decorated;
pub use error::{AttrError, AttrErrorKind};
pub use higher_order::HigherOrder;
pub use plain::{Attribute, DEFAULT_ROUNDS};
