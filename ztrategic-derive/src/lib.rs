//! The macros of `ztrategic`.
