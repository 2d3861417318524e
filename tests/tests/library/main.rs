//! The zipper, strategies, queries and attributes, through the public API.

mod laws;
