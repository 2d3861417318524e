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
    ($($arms:tt)*) => { $crate::__private::rule! { $crate; $($arms)* } };
}
