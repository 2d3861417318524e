//! An Oberon-0 compiler.
