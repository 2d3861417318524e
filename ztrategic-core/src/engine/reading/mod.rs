//! The places where a query runs, and where its results go.

mod direct;
mod focus;
mod place;
mod sink;
mod target;

pub use focus::FocusRef;
pub use place::{PlaceRef, RunRef, WalkerRef};
pub(crate) use sink::{Count, Every, Mapped, Until};
pub use sink::{Erased, Sink};
pub use target::Subject;
pub(super) use target::{StartRef, in_scope};
