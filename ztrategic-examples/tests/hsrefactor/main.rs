//! Tests of `hsrefactor`.

mod command;
mod do_notation;
mod generated;
mod ghc;
mod layout;
mod memory;
mod pragmas;
mod reading;
mod scope;
mod search;
mod smells;
mod support;
mod typing;
mod unusual;
