//! Seeded property tests.

mod agenda;
mod arms;
mod carried;
mod counts;
mod cycles;
mod definitions;
mod expansions;
mod incremental;
mod interrupted;
mod kept;
mod moves;
mod places;
mod positions;
mod skipping;
mod tangles;
mod updates;
mod variants;
mod walks;
