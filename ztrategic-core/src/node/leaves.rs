//! Nodes without children: the standard types that are leaves, and fields that are marked as such.

use std::any::Any;
use std::borrow::Cow;
use std::fmt::{self, Debug};
use std::marker::PhantomData;
use std::mem;
use std::num::NonZero;
use std::ops::{Range, RangeInclusive};
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;

use super::adaptor::{As, Shape, built_in, own_node};
use super::erased::{Show, cast};
use super::production::Production;

/// The adaptor of a leaf, of which `M` says the little that there is to know. `K` tells apart the leaves of one
/// `M`, whose types may be the same.
#[derive(Debug)]
pub struct Leaf<M, const K: usize>(PhantomData<M>);

/// What [`Leaf`] needs for the type `F`. A macro finds that out where it can name the type.
pub trait Opaque<F, const K: usize>: 'static {
    /// [`As::SKIPPED`].
    const SKIPPED: bool = false;

    /// Whether a clone is cheaper than the placeholder, which then serves only the types that hold this one.
    const CLONES: bool = false;

    /// Prints an `F`.
    ///
    /// # Errors
    /// Those of `f`.
    fn show(leaf: &dyn Any, f: &mut fmt::Formatter<'_>) -> fmt::Result;

    /// [`As::placeholder`].
    fn spare() -> Option<F>;
}

impl<F: Clone + 'static, M: Opaque<F, K>, const K: usize> As<F> for Leaf<M, K> {
    own_node!(F);

    const SKIPPED: bool = M::SKIPPED;

    #[inline]
    fn placeholder() -> Option<F> {
        M::spare()
    }

    #[inline]
    fn take(field: &mut F) -> F {
        match if M::CLONES { None } else { M::spare() } {
            Some(spare) => mem::replace(field, spare),
            None => field.clone(),
        }
    }
}

impl<F: Clone + 'static, M: Opaque<F, K>, const K: usize> Shape<F> for Leaf<M, K> {
    const LEAF: bool = true;
    const SHOW: Option<Show> = Some(M::show);

    #[inline]
    fn production(_: &F) -> &'static Production {
        Production::LEAF
    }
}

/// Knows the leaves of the standard library.
///
/// Every description knows them too, and cannot list them again. So adding one would break a description that
/// lists it.
#[derive(Debug)]
pub struct Standard;

macro_rules! standard {
    () => { Leaf<Standard, 0> };
}

macro_rules! leaves {
    (@one [$($generics:tt)*] $leaf:ty, $clones:literal, $placeholder:expr) => {
        built_in!([$($generics)*] $leaf, holds: [], standard);

        impl<$($generics)*> Opaque<$leaf, 0> for Standard {
            const CLONES: bool = $clones;

            fn show(leaf: &dyn Any, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                write!(f, "{:?}", cast::<$leaf>(leaf))
            }

            #[inline]
            fn spare() -> Option<$leaf> {
                Some($placeholder)
            }
        }
    };
    (numbers: $($number:ty)*) => {$(
        leaves!(@one [] $number, false, 0);
        leaves!(@one [] NonZero<$number>, false, NonZero::<$number>::MAX);
    )*};
    ($generics:tt $clones:literal, $placeholder:expr => $($leaf:ty),*) => {
        $(leaves!(@one $generics $leaf, $clones, $placeholder);)*
    };
}

leaves!(numbers: u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize);
leaves!([] false, Default::default() => f32, f64, bool, char, String, Box<str>, Cow<'static, str>, &'static str, PathBuf);
leaves!([] false, () => ());
leaves!([] true, Default::default() => Rc<str>, Arc<str>);
leaves!([T: ?Sized + 'static] false, PhantomData => PhantomData<T>);
leaves!([T: Copy + Debug + Default + 'static] false, T::default()..T::default() => Range<T>);
leaves!([T: Copy + Debug + Default + 'static] false, T::default()..=T::default() => RangeInclusive<T>);
