//! Makes every Rust block of the README and the pages on foreign trees a doctest.

#[doc = include_str!("../../README.md")]
mod readme {}

#[doc = include_str!("../../docs/foreign.md")]
mod foreign {}

#[doc = include_str!("../../docs/visitors.md")]
mod visitors {}
