//! What the tools share: reading input, naming places in it, and ending the process.

mod encoding;
mod exit;
mod lines;
mod source;

pub use encoding::Encoding;
pub use exit::{Failure, Status, run};
pub use lines::{Lines, Position};
pub use source::{MAX_SOURCE_BYTES, Source};
