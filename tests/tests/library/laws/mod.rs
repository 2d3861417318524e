//! Seeded property tests.

mod carried;
mod cycles;
mod definitions;
mod incremental;
mod kept;
mod moves;
mod places;
