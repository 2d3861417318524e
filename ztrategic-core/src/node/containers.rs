//! The standard containers. Each is a node of its own.

use std::any::{Any, TypeId};
use std::collections::{BTreeMap, HashMap, VecDeque};
use std::hash::{BuildHasher, Hash};

use super::erased::{Marked, MarkedMut, Node, Parent, node, node_mut};
use super::leaves::{nested, own_node};
use super::reach::Depth;
use super::shape::{Form, Keys, Production, Shape, Types, Visit, VisitMut, Zippable};

/// A container of your own, whose elements are its children.
///
/// Implement this trait and derive `Zippable` with `#[zippable(sequence)]`. The container's fields
/// are then private to it, and need not be `Zippable`.
///
/// ```
/// use ztrategic::{Sequence, prelude::*};
///
/// #[derive(Clone, Zippable)]
/// #[zippable(sequence)]
/// struct NonEmpty<T>(T, Vec<T>);
///
/// impl<T: Zippable> Sequence for NonEmpty<T> {
///     type Item = T;
///
///     fn length(&self) -> usize {
///         1 + self.1.len()
///     }
///
///     fn item(&self, index: usize) -> &T {
///         if index == 0 { &self.0 } else { &self.1[index - 1] }
///     }
///
///     fn item_mut(&mut self, index: usize) -> &mut T {
///         if index == 0 { &mut self.0 } else { &mut self.1[index - 1] }
///     }
/// }
///
/// let zipper = Zipper::new(NonEmpty(1, vec![2, 3]));
/// assert_eq!(zipper.cursor().child(2).unwrap().get(), Some(&3));
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is marked `#[zippable(sequence)]` but is not a `Sequence`",
    note = "implement `ztrategic::Sequence` for it, to say what its elements are"
)]
pub trait Sequence {
    /// The type of the elements.
    type Item: Zippable;

    /// The number of elements.
    fn length(&self) -> usize;

    /// The element at `index`, which is below the length. Walking is linear if this takes
    /// constant time.
    fn item(&self, index: usize) -> &Self::Item;

    /// Like [`item`](Self::item).
    fn item_mut(&mut self, index: usize) -> &mut Self::Item;
}

/// The methods of `Shape` for a [`Sequence`].
pub mod sequence {
    use super::{Sequence, Visit, VisitMut};

    /// `Shape::children`.
    #[inline]
    pub fn children<'t, S: Sequence, V: Visit<'t>>(items: &'t S, visitor: &mut V) -> bool {
        (0..items.length()).any(|index| visitor.node(index, items.item(index)))
    }

    /// `Shape::children_mut`.
    #[inline]
    pub fn children_mut<S: Sequence, V: VisitMut>(items: &mut S, visitor: &mut V) -> bool {
        (0..items.length()).any(|index| visitor.node(index, items.item_mut(index)))
    }
}

/// The items of `Shape` that sequences and maps share, given their iterators.
macro_rules! elements {
    ($production:expr, $iter:ident, $iter_mut:ident) => {
        #[inline]
        fn production(&self) -> &'static Production {
            $production
        }

        fn child_types(types: &mut Types) {
            types.add(TypeId::of::<T::Node>(), T::Node::child_types);
        }

        #[inline]
        fn arity(&self) -> usize {
            self.len()
        }

        #[inline]
        fn children<'t, V: Visit<'t>>(&'t self, visitor: &mut V) -> bool {
            self.$iter()
                .enumerate()
                .any(|(index, item)| visitor.node(index, item))
        }

        #[inline]
        fn children_mut<V: VisitMut>(&mut self, visitor: &mut V) -> bool {
            self.$iter_mut()
                .enumerate()
                .any(|(index, item)| visitor.node(index, item))
        }
    };
}

macro_rules! sequence {
    ([$($generics:tt)*] $sequence:ty, $placeholder:expr) => {
        own_node!([T: Zippable, $($generics)*] $sequence, holds: [T], placeholder: $placeholder);

        impl<T: Zippable, $($generics)*> Shape for $sequence {
            elements!(Production::SEQUENCE, iter, iter_mut);
        }

        impl<T: Zippable, $($generics)*> Parent for $sequence {
            fn child<'t>(&'t self, index: usize, _: Keys<'_>, shared: &mut bool, _: &mut Marked<'t>) -> Option<&'t dyn Node> {
                Some(node::<T>(self.get(index)?, shared))
            }

            fn child_mut<'t>(&'t mut self, index: usize, _: Keys<'_>, unshare: bool, _: &mut MarkedMut<'t>) -> Option<&'t mut dyn Node> {
                Some(node_mut::<T>(self.get_mut(index)?, unshare)?)
            }
        }
    };
}

sequence!([] Vec<T>, Some(Vec::new()));
sequence!([] VecDeque<T>, Some(VecDeque::new()));
sequence!([] Box<[T]>, Some(Box::default()));
sequence!([const N: usize] [T; N], None);
#[cfg(feature = "smallvec")]
sequence!([A: smallvec::Array<Item = T> + 'static] smallvec::SmallVec<A>, Some(Self::new()));
#[cfg(feature = "thin-vec")]
sequence!([] thin_vec::ThinVec<T>, Some(Self::new()));

macro_rules! map {
    ([$($generics:tt)*] $map:ty) => {
        own_node!([T: Zippable, $($generics)*] $map, holds: [T], placeholder: Some(Self::default()));

        impl<T: Zippable, $($generics)*> Shape for $map {
            elements!(&const { Production::built_in("", &[], Form::Map) }, values, values_mut);

            fn keys(&self) -> Option<Box<dyn Any>> {
                Some(Box::new(Self::keys(self).cloned().collect::<Vec<K>>()))
            }
        }

        impl<T: Zippable, $($generics)*> Parent for $map {
            fn child<'t>(&'t self, index: usize, keys: Keys<'_>, shared: &mut bool, _: &mut Marked<'t>) -> Option<&'t dyn Node> {
                let item = match key::<K>(keys, index) {
                    Some(key) => self.get(key),
                    None => self.values().nth(index),
                };
                Some(node(item?, shared))
            }

            fn child_mut<'t>(&'t mut self, index: usize, keys: Keys<'_>, unshare: bool, _: &mut MarkedMut<'t>) -> Option<&'t mut dyn Node> {
                let item = match key::<K>(keys, index) {
                    Some(key) => self.get_mut(key),
                    None => self.values_mut().nth(index),
                };
                Some(node_mut(item?, unshare)?)
            }
        }
    };
}

fn key<K: Any>(keys: Keys<'_>, index: usize) -> Option<&K> {
    keys?.downcast_ref::<Vec<K>>()?.get(index)
}

map!([K: Clone + Ord + 'static] BTreeMap<K, T>);
map!([K: Clone + Eq + Hash + 'static, S: BuildHasher + Clone + Default + 'static] HashMap<K, T, S>);
#[cfg(feature = "indexmap")]
map!([K: Clone + Eq + Hash + 'static, S: BuildHasher + Clone + Default + 'static] indexmap::IndexMap<K, T, S>);

/// Implements `Shape` from one pattern per constructor, as the derive does.
macro_rules! fixed {
    ([$($part:ident)*] $node:ty { $($name:literal $pattern:pat => [$($field:ident $index:tt)*])* }) => {
        impl<$($part: Zippable),*> Parent for $node {
            fn child<'t>(&'t self, index: usize, _: Keys<'_>, shared: &mut bool, _: &mut Marked<'t>) -> Option<&'t dyn Node> {
                match self {
                    $($pattern => match index {
                        $($index => Some(node($field, shared)),)*
                        _ => None,
                    },)*
                }
            }

            fn child_mut<'t>(&'t mut self, index: usize, _: Keys<'_>, unshare: bool, _: &mut MarkedMut<'t>) -> Option<&'t mut dyn Node> {
                match self {
                    $($pattern => match index {
                        $($index => Some(node_mut($field, unshare)?),)*
                        _ => None,
                    },)*
                }
            }
        }

        impl<$($part: Zippable),*> Shape for $node {
            #[inline]
            #[allow(unused_variables)]
            fn production(&self) -> &'static Production {
                match self {
                    $($pattern => &const {
                        Production::built_in($name, &[$(stringify!($index)),*], Form::Positional)
                    },)*
                }
            }

            fn child_types(types: &mut Types) {
                $(types.add(TypeId::of::<$part::Node>(), $part::Node::child_types);)*
            }

            #[inline]
            fn children<'t, V: Visit<'t>>(&'t self, visitor: &mut V) -> bool {
                match self {
                    $($pattern => false $(|| visitor.node($index, $field))*,)*
                }
            }

            #[inline]
            fn children_mut<V: VisitMut>(&mut self, visitor: &mut V) -> bool {
                match self {
                    $($pattern => false $(|| visitor.node($index, $field))*,)*
                }
            }
        }
    };
}

own_node!([T: Zippable] Option<T>, holds: [T], placeholder: Some(None));
fixed!([T] Option<T> { "None" None => [] "Some" Some(value) => [value 0] });

own_node!([T: Zippable, E: Zippable] Result<T, E>, holds: [T E],
    placeholder: T::__placeholder().map(Ok).or_else(|| E::__placeholder().map(Err)));
fixed!([T E] Result<T, E> { "Ok" Ok(value) => [value 0] "Err" Err(value) => [value 0] });

/// Implements the tuple of what is in brackets and the next part, and so on for each part.
macro_rules! tuples {
    ([$($done:tt)*]) => {};
    ([$($done:tt)*] $part:ident $field:ident $index:tt $($rest:tt)*) => {
        tuples!(@one $($done)* $part $field $index);
        tuples!([$($done)* $part $field $index] $($rest)*);
    };
    (@one $($part:ident $field:ident $index:tt)*) => {
        own_node!([$($part: Zippable),*] ($($part,)*), holds: [$($part)*],
            placeholder: Some(($($part::__placeholder()?,)*)));
        fixed!([$($part)*] ($($part,)*) { "" ($($field,)*) => [$($field $index)*] });
    };
}

tuples!([] A a 0 B b 1 C c 2 D d 3 E e 4 F f 5 G g 6 H h 7 I i 8 J j 9 K k 10 L l 11);
