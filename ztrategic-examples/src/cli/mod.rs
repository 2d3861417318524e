//! What the tools share: reading input, naming places in it, living within memory, and ending the
//! process.

mod cap;
mod encoding;
mod exit;
mod lines;
pub(crate) mod mixed;
mod source;
mod stack;

pub(crate) use cap::{Worker, beyond_cap, memory_cap};
pub use encoding::Encoding;
pub use exit::{Failure, Status, run, run_on};
pub use lines::{Lines, Position};
pub use source::{MAX_SOURCE_BYTES, Source};
pub(crate) use stack::deeper;
