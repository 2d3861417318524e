//! The macros, used as a user's crate uses them.

#![allow(
    clippy::arc_with_non_send_sync,
    clippy::redundant_allocation,
    clippy::enum_variant_names,
    reason = "the types are odd on purpose"
)]

mod attr_coverage;
mod attr_options;
mod attr_syntax;
mod containers;
mod declared;
mod described;
mod dispatch;
mod forms;
mod generics;
mod grammars;
mod harness;
mod hygiene;
mod leaves;
mod lifetimes;
pub mod lints;
mod marks;
mod released;
mod rule_doubts;
mod rule_fields;
mod rule_lists;
mod rule_moves;
mod rule_panics;
mod rule_places;
mod rule_syntax;
mod sequences;
mod skipped;
