//! Runs the command on small crates that the tests write.

mod builds;
mod containers;
mod fixture;
mod options;
mod report;
mod resolution;
mod shapes;
