//! Tests of the Oberon-0 compiler.

mod command_line;
mod dialects;
mod errors;
mod execution;
mod generator;
mod interpreter;
mod limits;
mod memory;
mod properties;
mod suite;
mod support;
