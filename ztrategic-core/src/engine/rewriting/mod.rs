//! The places where a strategy runs, and how it changes them.

mod agenda;
mod choices;
mod direct;
mod editor;
mod focus;
mod journal;
mod monitor;
mod passes;
mod place;
mod rebuild;
mod rewrite;
mod sharing;
mod site;
mod target;
mod top;
mod trace;
mod zipped;

pub(crate) use agenda::Agenda;
pub(crate) use choices::{Choices, Turn};
pub use editor::Editor;
pub(crate) use focus::ALL;
pub use focus::FocusMut;
pub(super) use journal::{Entry, Undo};
pub(crate) use monitor::Monitor;
pub(crate) use passes::{Pass, until_stable};
pub use place::{PlaceMut, RunMut, WalkerMut};
pub use rebuild::{Kept, Rebuild, Way};
pub(crate) use rewrite::{Edit, rewrite};
pub(super) use sharing::Seen;
pub use site::{AnySequence, Site};
pub(crate) use site::{Deferred, Element};
pub use target::Target;
pub(crate) use target::start;
pub(super) use target::{StartMut, in_zipper};
pub use trace::{Rewrite, StepLimit, Trace};
pub(crate) use zipped::Zipped;
