//! Seeded property tests.

mod arms;
mod carried;
mod cycles;
mod definitions;
mod incremental;
mod moves;
mod places;
