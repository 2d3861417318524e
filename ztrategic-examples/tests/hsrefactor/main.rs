//! Tests of `hsrefactor`.

mod command;
mod do_notation;
mod generated;
mod ghc;
mod layout;
mod memory;
mod reading;
mod scope;
mod smells;
mod support;
mod typing;
