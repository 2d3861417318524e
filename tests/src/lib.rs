//! Trees and generators shared by the tests.
