//! Seeded property tests.

mod cycles;
mod definitions;
mod incremental;
mod moves;
mod places;
