//! The standard types that are leaves, and the pointers that are transparent.

use std::borrow::Cow;
use std::fmt::{self, Debug};
use std::marker::PhantomData;
use std::num::NonZero;
use std::ops::{Range, RangeInclusive};
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;

use super::erased::Parent;
use super::reach::Depth;
use super::shape::{Production, Shape, Zippable};

/// A list of types as nested pairs.
macro_rules! nested {
    () => { () };
    ($first:ty $(, $rest:ty)*) => { ($first, nested!($($rest),*)) };
}
pub(super) use nested;

/// Implements `Zippable` for a type that is its own node, and whose children have the types that it `holds`.
macro_rules! own_node {
    ([$($generics:tt)*] $node:ty, holds: [$($held:ident)*], placeholder: $placeholder:expr $(, $take:item)?) => {
        impl<$($generics)*> Zippable for $node {
            type Node = Self;
            type Members = nested!($($held::Members),*);
            type Reach<Levels: Depth> = nested!($($held::Reach<Levels>),*);

            #[inline]
            fn __node(this: &Self) -> &Self {
                this
            }

            #[inline]
            fn __node_mut(this: &mut Self) -> &mut Self {
                this
            }

            #[inline]
            fn __placeholder() -> Option<Self> {
                $placeholder
            }

            $($take)?
        }
    };
}
pub(super) use own_node;

macro_rules! leaves {
    (@one [$($generics:tt)*] $leaf:ty, $placeholder:expr $(, $take:item)?) => {
        own_node!([$($generics)*] $leaf, holds: [], placeholder: $placeholder $(, $take)?);

        impl<$($generics)*> Parent for $leaf {}

        impl<$($generics)*> Shape for $leaf {
            const LEAF: bool = true;

            #[inline]
            fn production(&self) -> &'static Production {
                Production::LEAF
            }

            fn show(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                write!(f, "{self:?}")
            }
        }
    };
    ($generics:tt $placeholder:expr => $($leaf:ty),* $(,)?) => {
        $(leaves!(@one $generics $leaf, $placeholder);)*
    };
}

leaves!([] Some(Self::default()) =>
    u8, u16, u32, u64, u128, usize, i8, i16, i32, i64, i128, isize, f32, f64, bool, char,
    String, Box<str>, Cow<'static, str>, &'static str, PathBuf,
);
leaves!([] Some(Self::MAX) =>
    NonZero<u8>, NonZero<u16>, NonZero<u32>, NonZero<u64>, NonZero<u128>, NonZero<usize>,
    NonZero<i8>, NonZero<i16>, NonZero<i32>, NonZero<i64>, NonZero<i128>, NonZero<isize>,
);
leaves!([] Some(()) => ());
// A clone of these is cheaper than their placeholder, which serves the types that hold them.
leaves!(@one [] Rc<str>, Some(Self::default()), #[inline] fn __take(this: &mut Self) -> Self { this.clone() });
leaves!(@one [] Arc<str>, Some(Self::default()), #[inline] fn __take(this: &mut Self) -> Self { this.clone() });
leaves!([T: ?Sized + 'static] Some(PhantomData) => PhantomData<T>);
leaves!([T: Copy + Debug + Default + 'static] Some(T::default()..T::default()) => Range<T>);
leaves!([T: Copy + Debug + Default + 'static] Some(T::default()..=T::default()) => RangeInclusive<T>);

impl<T: Zippable> Zippable for Box<T> {
    type Node = T::Node;
    type Members = T::Members;
    type Reach<D: Depth> = T::Reach<D>;
    const MAY_SHARE: bool = T::MAY_SHARE;

    #[inline]
    fn __node(this: &Self) -> &T::Node {
        T::__node(this)
    }

    #[inline]
    fn __node_mut(this: &mut Self) -> &mut T::Node {
        T::__node_mut(this)
    }

    #[inline]
    fn __is_shared(this: &Self) -> bool {
        T::__is_shared(this)
    }

    #[inline]
    fn __take(this: &mut Self) -> Self {
        Box::new(T::__take(this))
    }
}

macro_rules! shared_pointers {
    ($($pointer:ident)*) => {$(
        impl<T: Zippable> Zippable for $pointer<T> {
            type Node = T::Node;
            type Members = T::Members;
            type Reach<D: Depth> = T::Reach<D>;
            const MAY_SHARE: bool = true;

            #[inline]
            fn __node(this: &Self) -> &T::Node {
                T::__node(this)
            }

            #[inline]
            fn __node_mut(this: &mut Self) -> &mut T::Node {
                T::__node_mut($pointer::make_mut(this))
            }

            #[inline]
            fn __is_shared(this: &Self) -> bool {
                $pointer::strong_count(this) > 1 || $pointer::weak_count(this) > 0 || T::__is_shared(this)
            }
        }
    )*};
}

shared_pointers!(Rc Arc);
