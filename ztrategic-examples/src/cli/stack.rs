//! Recursion as deep as the input, outside the library.

/// The stack that one level may use, and how much to add when less is left. An unoptimised lexer
/// takes most of the first.
const RESERVE: usize = 512 << 10;
const SEGMENT: usize = 4 << 20;

/// Runs one level of a recursion, on a new segment of stack if this one is nearly full.
pub fn deeper<R>(level: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(RESERVE, SEGMENT, level)
}
