//! What the tools share: reading input, naming places in it, living within memory, and ending the process.

mod cap;
mod encoding;
mod exit;
mod lines;
mod source;
mod stack;

pub use cap::{Worker, beyond_cap, memory_cap};
pub use encoding::{Encoding, is_stray_byte};
pub use exit::{Failure, Status, run, run_on};
pub use lines::{Lines, Position};
pub use source::{MAX_SOURCE_BYTES, Source};
pub use stack::deeper;
