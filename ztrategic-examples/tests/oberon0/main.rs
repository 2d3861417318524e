//! Tests of the Oberon-0 compiler.

mod command_line;
mod dialects;
mod editing;
mod errors;
mod execution;
mod generator;
mod interpreter;
mod large;
mod limits;
mod memory;
mod properties;
mod protocol;
mod suite;
mod support;
