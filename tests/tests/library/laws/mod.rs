//! Seeded property tests.

mod carried;
mod cycles;
mod definitions;
mod incremental;
mod moves;
mod places;
