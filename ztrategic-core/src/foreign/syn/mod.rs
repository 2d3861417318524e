//! The syntax tree of `syn`.

mod punctuated;

use super::ztrategic;

include!("description.rs");
