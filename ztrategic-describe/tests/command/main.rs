//! Runs the command on small crates that the tests write.

mod fixture;
mod options;
mod resolution;
mod shapes;
