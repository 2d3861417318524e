//! The macros, with their manuals.

#[doc = include_str!("macros/attributable.md")]
pub use ztrategic_derive::Attributable;
#[doc = include_str!("macros/zippable.md")]
pub use ztrategic_derive::Zippable;

#[doc = include_str!("macros/attr.md")]
#[macro_export]
macro_rules! attr {
    ($($definitions:tt)*) => { $crate::__private::attr! { $crate; $($definitions)* } };
}

#[doc = include_str!("macros/describe.md")]
#[macro_export]
macro_rules! describe {
    ($($description:tt)*) => { $crate::__private::describe! { $crate; $($description)* } };
}

#[doc = include_str!("macros/rule.md")]
#[macro_export]
macro_rules! rule {
    ($($arms:tt)*) => { $crate::__private::rule! { $crate; rewrite; $($arms)* } };
}

#[doc = include_str!("macros/splice.md")]
#[doc(hidden)]
#[macro_export]
macro_rules! __splice {
    ($($arms:tt)*) => { $crate::__private::rule! { $crate; splice; $($arms)* } };
}

#[doc = include_str!("macros/query.md")]
#[doc(hidden)]
#[macro_export]
macro_rules! __query {
    ($($arms:tt)*) => { $crate::__private::rule! { $crate; query; $($arms)* } };
}
