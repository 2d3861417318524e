//! The code behind `letlang`, `hsrefactor` and `oberon0`.
//!
//! **Internal.** This library exists so that the tools and their tests can share code, and it may
//! change in any release. The tools' commands, flags, exit codes and JSON are what stays stable.

pub mod cli;
pub mod hsrefactor;
pub mod letlang;
pub mod oberon0;
