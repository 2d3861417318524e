//! Places in a source text.

use std::cmp::{Ordering, Reverse};
use std::ops::Range;

/// A range of bytes. Spans sort as their nodes are met top-down: by start, then longest first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    pub start: usize,
    pub end: usize,
}

impl Span {
    pub fn new(start: usize, end: usize) -> Self {
        Self { start, end }
    }

    pub fn range(self) -> Range<usize> {
        self.start..self.end
    }

    pub fn contains(self, other: Self) -> bool {
        self.start <= other.start && other.end <= self.end
    }
}

impl Ord for Span {
    fn cmp(&self, other: &Self) -> Ordering {
        (self.start, Reverse(self.end)).cmp(&(other.start, Reverse(other.end)))
    }
}

impl PartialOrd for Span {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// Why some text cannot be read as Haskell.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Unreadable {
    pub offset: usize,
    pub cause: String,
}

impl Unreadable {
    pub fn new(offset: usize, cause: impl Into<String>) -> Self {
        let cause = cause.into();
        Self { offset, cause }
    }
}

/// The column after `c`, counted from 0, with Haskell's tab stops of 8.
pub fn column_after(column: usize, c: char) -> usize {
    match c {
        '\t' => column / 8 * 8 + 8,
        '\n' | '\r' => 0,
        _ => column + 1,
    }
}
