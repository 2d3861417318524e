//! Tests of the Oberon-0 compiler.

mod suite;
mod support;
