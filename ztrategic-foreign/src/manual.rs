//! Makes every Rust block of the pages on foreign trees a doctest.

#[doc = include_str!("../../docs/foreign.md")]
mod foreign {}

#[doc = include_str!("../../docs/visitors.md")]
mod visitors {}
