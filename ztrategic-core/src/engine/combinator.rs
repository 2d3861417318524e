//! Declaring the type of a combinator.

/// Declares the type of a combinator. The parameters after `;` are phantom: they add no bounds to
/// `Clone`, `Send` or `Sync`.
macro_rules! combinator {
    ($(#[$doc:meta])* $name:ident<$($part:ident),* $(; $($phantom:ident),*)?> { $($field:ident: $type:ty),* $(,)? }) => {
        $(#[$doc])*
        #[must_use = "a strategy does nothing until it is applied"]
        pub struct $name<$($part,)* $($($phantom),*)?> {
            $($field: $type,)*
            types: std::marker::PhantomData<fn() -> ($($($phantom,)*)?)>,
        }

        impl<$($part,)* $($($phantom),*)?> $name<$($part,)* $($($phantom),*)?> {
            #[inline]
            pub(crate) fn new($($field: $type),*) -> Self {
                Self { $($field,)* types: std::marker::PhantomData }
            }
        }

        impl<$($part: Clone,)* $($($phantom),*)?> Clone for $name<$($part,)* $($($phantom),*)?> {
            fn clone(&self) -> Self {
                Self::new($(self.$field.clone()),*)
            }
        }

        impl<$($part,)* $($($phantom),*)?> std::fmt::Debug for $name<$($part,)* $($($phantom),*)?> {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.debug_struct(stringify!($name)).finish_non_exhaustive()
            }
        }
    };
}
pub(crate) use combinator;
