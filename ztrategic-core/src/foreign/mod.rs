//! The trees of other crates that Cargo features make `Zippable`.

#[cfg(feature = "serde_json")]
mod json;
#[cfg(feature = "syn")]
mod syn;

/// What a description in this module calls the library.
#[cfg(any(feature = "serde_json", feature = "syn"))]
mod ztrategic {
    /// Like the public macro, and implements `Zippable` for the types themselves.
    macro_rules! describe {
        ($($description:tt)*) => { $crate::__private::describe! { $crate; impl $($description)* } };
    }
    pub(super) use describe;
}
