//! Nodes without children: the standard types that are leaves, and fields that are marked as such.

use std::any::{Any, TypeId};
use std::borrow::Cow;
use std::fmt::{self, Debug};
use std::hash::Hash;
use std::marker::PhantomData;
use std::mem;
use std::num::NonZero;
use std::ops::{Bound, Range, RangeBounds, RangeInclusive};
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;

use super::adaptor::{As, Shape, built_in, own_node};
use super::diff::{Diff, HashLeaf};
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

    /// Whether equal values are the same in every way.
    const EXACT: bool = true;

    /// [`Shape::HASH`].
    const HASH: Option<HashLeaf> = None;

    /// Whether two values are equal, if the type can tell.
    fn equal(old: &F, new: &F) -> Option<bool>;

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
    fn compare(old: &F, new: &F, index: usize, diff: &mut Diff) -> bool {
        let (equal, may_be_span) = (M::equal(old, new), M::HASH.is_none());
        diff.leaf(index, TypeId::of::<F>, equal, M::EXACT, may_be_span)
    }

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
    const HIDES: bool = M::HASH.is_none() && mem::needs_drop::<F>();
    const SHOW: Option<Show> = Some(M::show);
    const HASH: Option<HashLeaf> = M::HASH;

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

/// `$compared` is `value`, `bits` or `range`.
macro_rules! leaves {
    (@one [$($generics:tt)*] $leaf:ty, $clones:literal, $compared:ident, $placeholder:expr) => {
        built_in!([$($generics)*] $leaf, holds: [], standard);

        impl<$($generics)*> Opaque<$leaf, 0> for Standard {
            const CLONES: bool = $clones;

            leaves!(@$compared $leaf);

            fn show(leaf: &dyn Any, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                write!(f, "{:?}", cast::<$leaf>(leaf))
            }

            #[inline]
            fn spare() -> Option<$leaf> {
                Some($placeholder)
            }
        }
    };
    (@value $leaf:ty) => { leaves!(@by $leaf, |leaf| leaf); };
    (@bits $leaf:ty) => { leaves!(@by $leaf, |leaf| leaf.to_bits()); };
    (@by $leaf:ty, |$this:ident| $key:expr) => {
        const HASH: Option<HashLeaf> = Some(|leaf, mut hasher| {
            let $this = cast::<$leaf>(leaf);
            $key.hash(&mut hasher);
        });

        #[inline]
        fn equal(old: &$leaf, new: &$leaf) -> Option<bool> {
            let ($this, new) = (old, { let $this = new; $key });
            Some($key == new)
        }
    };
    // Its bounds need not be `PartialEq`.
    (@range $leaf:ty) => {
        #[inline]
        fn equal(old: &$leaf, new: &$leaf) -> Option<bool> {
            Bounds::equal(old, new)
        }
    };
    (numbers: $($number:ty)*) => {$(
        leaves!(@one [] $number, false, value, 0);
        leaves!(@one [] NonZero<$number>, false, value, NonZero::<$number>::MAX);
    )*};
    ($generics:tt $clones:literal, $compared:ident, $placeholder:expr => $($leaf:ty),*) => {
        $(leaves!(@one $generics $leaf, $clones, $compared, $placeholder);)*
    };
}

leaves!(numbers: u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize);
leaves!([] false, bits, 0.0 => f32, f64);
leaves!([] false, value, Default::default() => bool, char, String, Box<str>, Cow<'static, str>, &'static str, PathBuf);
leaves!([] false, value, () => ());
leaves!([] true, value, Default::default() => Rc<str>, Arc<str>);
leaves!([T: ?Sized + 'static] false, value, PhantomData => PhantomData<T>);
leaves!([T: Copy + Debug + Default + 'static] false, range, T::default()..T::default() => Range<T>);
leaves!([T: Copy + Debug + Default + 'static] false, range, T::default()..=T::default() => RangeInclusive<T>);

trait Bounds {
    fn equal(&self, other: &Self) -> Option<bool>;
}

impl<T: Any> Bounds for Range<T> {
    #[inline]
    fn equal(&self, other: &Self) -> Option<bool> {
        Some(standard_equal(&self.start, &other.start)? && standard_equal(&self.end, &other.end)?)
    }
}

impl<T: Any> Bounds for RangeInclusive<T> {
    #[inline]
    fn equal(&self, other: &Self) -> Option<bool> {
        // One that has been iterated to its end has the same bounds as before, and prints differently.
        let is_spent = |range: &Self| matches!(range.end_bound(), Bound::Excluded(_));
        let ends = standard_equal(self.start(), other.start())?
            && standard_equal(self.end(), other.end())?;
        Some(ends && is_spent(self) == is_spent(other))
    }
}

/// Whether two values are equal, if they are numbers or strings. This serves where their type is a parameter.
#[inline]
pub(crate) fn standard_equal(old: &dyn Any, new: &dyn Any) -> Option<bool> {
    macro_rules! any_of {
        ($($leaf:ty),*) => {
            $(if let Some(old) = old.downcast_ref::<$leaf>() {
                return <Standard as Opaque<$leaf, 0>>::equal(old, new.downcast_ref()?);
            })*
        };
    }
    any_of!(
        usize,
        u32,
        u8,
        u16,
        u64,
        u128,
        isize,
        i8,
        i16,
        i32,
        i64,
        i128,
        f32,
        f64,
        bool,
        char,
        ()
    );
    any_of!(String, &'static str, Box<str>, Rc<str>, Arc<str>);
    None
}
