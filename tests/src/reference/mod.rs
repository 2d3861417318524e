//! What strategies mean, written plainly and slowly, with paths from the root.

mod dice;
mod history;
mod queries;
mod strategies;

pub use history::History;
pub use queries::gather;
pub use strategies::{Ending, exceed, results, rewrite};
