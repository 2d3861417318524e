//! The command line: finding files, working on them in parallel, and reporting in a fixed order.

mod arguments;
mod files;
mod job;
mod neighbours;
mod patch;
mod report;
mod run;
mod search;

pub use arguments::Arguments;
pub use run::run;
