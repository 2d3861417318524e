//! Values that combine.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque};
use std::hash::{BuildHasher, Hash};

/// A type whose values combine associatively, starting from an empty one.
///
/// Queries, combining attributes and collection attributes gather their results this way.
///
/// | Type | Combines by |
/// |---|---|
/// | `Vec`, `VecDeque`, `String` | appending |
/// | sets | union |
/// | maps | union; the later value of a key wins |
/// | numbers | adding |
/// | `Option<M>`, tuples | combining the contents |
///
/// ```
/// use ztrategic::Monoid;
///
/// struct Deepest(usize);
///
/// impl Monoid for Deepest {
///     fn empty() -> Self {
///         Deepest(0)
///     }
///
///     fn combine(&mut self, later: Self) {
///         self.0 = self.0.max(later.0);
///     }
/// }
/// ```
pub trait Monoid: Sized {
    /// The value that changes nothing when combined.
    fn empty() -> Self;

    /// Adds a value that comes after `self`. To keep queries linear, take time in proportion to
    /// `later` alone.
    fn combine(&mut self, later: Self);
}

macro_rules! by_extending {
    ($([$($generics:tt)*] $collection:ty),* $(,)?) => {$(
        impl<$($generics)*> Monoid for $collection {
            fn empty() -> Self {
                Self::default()
            }

            fn combine(&mut self, later: Self) {
                if self.is_empty() {
                    *self = later;
                } else {
                    self.extend(later);
                }
            }
        }
    )*};
}

by_extending! {
    [T] Vec<T>,
    [T] VecDeque<T>,
    [T: Ord] BTreeSet<T>,
    [K: Ord, V] BTreeMap<K, V>,
    [T: Eq + Hash, S: BuildHasher + Default] HashSet<T, S>,
    [K: Eq + Hash, V, S: BuildHasher + Default] HashMap<K, V, S>,
}

macro_rules! by_adding {
    ($($number:ty)*) => {$(
        impl Monoid for $number {
            #[inline]
            fn empty() -> Self {
                Self::default()
            }

            #[inline]
            fn combine(&mut self, later: Self) {
                *self += later;
            }
        }
    )*};
}

by_adding!(u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize f32 f64);

impl Monoid for String {
    fn empty() -> Self {
        Self::new()
    }

    fn combine(&mut self, later: Self) {
        self.push_str(&later);
    }
}

impl<M: Monoid> Monoid for Option<M> {
    fn empty() -> Self {
        None
    }

    fn combine(&mut self, later: Self) {
        match (self, later) {
            (Some(earlier), Some(later)) => earlier.combine(later),
            (earlier @ None, later) => *earlier = later,
            (Some(_), None) => {}
        }
    }
}

impl Monoid for () {
    fn empty() -> Self {}

    fn combine(&mut self, (): Self) {}
}

macro_rules! by_position {
    ($(($($part:ident $index:tt),*))*) => {$(
        impl<$($part: Monoid),*> Monoid for ($($part,)*) {
            fn empty() -> Self {
                ($($part::empty(),)*)
            }

            fn combine(&mut self, later: Self) {
                $(self.$index.combine(later.$index);)*
            }
        }
    )*};
}

by_position!((A 0, B 1) (A 0, B 1, C 2) (A 0, B 1, C 2, D 3));
