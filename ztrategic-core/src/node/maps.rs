//! Nodes whose children are the values of a map.

use std::any::Any;
use std::collections::{BTreeMap, HashMap};
use std::hash::{BuildHasher, Hash};

use super::adaptor::{As, Each, Shape, built_in, each, erased_walks, own_node};
use super::erased::{Type, cast, cast_mut};
use super::production::Production;
use super::seek::{SeekMut, SeekRef};
use super::visit::{VisitMut, VisitRef};

/// What `NodeRef::keys` returned for the same node, if the caller has it.
pub type Keys<'a> = Option<&'a dyn Any>;

/// What reaches the entries of a map whose type is not known.
#[derive(Debug)]
pub struct MapAccess {
    /// A `Vec` of the keys, in order.
    pub(crate) keys: fn(&dyn Any) -> Box<dyn Any>,
    /// The name of their type.
    pub(crate) key_type: fn() -> &'static str,
    /// The key at an index.
    pub(crate) key: for<'t> fn(&'t dyn Any, usize, Keys<'_>) -> Option<&'t dyn Any>,
}

pub(crate) fn listed_key<K: Any>(keys: Keys<'_>, index: usize) -> Option<&K> {
    keys?.downcast_ref::<Vec<K>>()?.get(index)
}

/// Implements the adaptor of a map from `$key` to `$value`.
macro_rules! map {
    ([$($generics:tt)*] $map:ty, $key:ty => $value:ty) => {
        impl<A: As<$value>, $($generics)*> As<$map> for Each<A> {
            own_node!($map);

            const SKIPPED: bool = A::SKIPPED;

            #[inline]
            fn compare(old: &$map, new: &$map, index: usize, diff: &mut $crate::node::Diff) -> bool {
                let more = ($crate::node::Skipped::NONE, true);
                diff.maps::<A, $key, $value, _, _>(index, [old, new], |map| map.iter(), |map, key| {
                    Some(map.get_key_value(key)?.0)
                }, more)
            }

            #[inline]
            fn placeholder() -> Option<$map> {
                Some(Default::default())
            }
        }

        impl<A: As<$value>, $($generics)*> Shape<$map> for Each<A> {
            const CONTAINER: bool = true;

            const MAP: Option<&'static MapAccess> = Some(&MapAccess {
                keys: |map| Box::new(cast::<$map>(map).keys().cloned().collect::<Vec<$key>>()),
                key_type: std::any::type_name::<$key>,
                key: |map, index, keys| {
                    let map = cast::<$map>(map);
                    Some(match listed_key::<$key>(keys, index) {
                        Some(key) => map.get_key_value(key)?.0,
                        None => map.keys().nth(index)?,
                    })
                },
            });

            #[inline]
            fn production(_: &$map) -> &'static Production {
                Production::MAP
            }

            fn outline(node: &dyn Any) -> (&'static Production, usize) {
                (Production::MAP, cast::<$map>(node).len())
            }

            fn child_types(add: &mut dyn FnMut(&'static Type)) {
                add(A::NODE);
            }

            #[inline]
            fn children<'t, V: VisitRef<'t>>(node: &'t $map, visitor: &mut V) -> bool {
                map!(@each node.values(), $value, offer, visitor)
            }

            #[inline]
            fn children_mut<'t, V: VisitMut<'t>>(node: &'t mut $map, visitor: &mut V) -> bool {
                map!(@each node.values_mut(), $value, offer_mut, visitor)
            }

            erased_walks!($map);

            fn child<'t>(node: &'t dyn Any, seek: &mut SeekRef<'t>, keys: Keys<'_>) -> bool {
                let (map, index) = (cast::<$map>(node), seek.index);
                let value = match listed_key::<$key>(keys, index) {
                    Some(key) => map.get(key),
                    None => map.values().nth(index),
                };
                value.is_some_and(|value| A::offer(value, index, seek))
            }

            fn child_mut<'t>(node: &'t mut dyn Any, seek: &mut SeekMut<'t>, keys: Keys<'_>) -> bool {
                let (map, index) = (cast_mut::<$map>(node), seek.index);
                let value = match listed_key::<$key>(keys, index) {
                    Some(key) => map.get_mut(key),
                    None => map.values_mut().nth(index),
                };
                value.is_some_and(|value| A::offer_mut(value, index, seek))
            }
        }
    };
    (@each $values:expr, $value:ty, $offer:ident, $visitor:ident) => {{
        let mut values = $values.enumerate();
        // Not every map can be iterated backwards.
        let mut reversed = Vec::new();
        if V::MIRRORS && $visitor.is_mirrored() {
            reversed.extend(values.by_ref());
        }
        while let Some((index, value)) = values.next().or_else(|| reversed.pop()) {
            if $crate::node::offer_apart!(A, $value, $offer(value, index, $visitor)) {
                return true;
            }
        }
        false
    }};
}
#[cfg(feature = "serde_json")]
pub(crate) use map;

macro_rules! generic_map {
    ([$($generics:tt)*] $map:ty) => {
        built_in!([$($generics)*] $map, holds: [T], each);
        map!([T: Clone + 'static, $($generics)*] $map, K => T);
    };
}

generic_map!([K: Clone + Ord + 'static] BTreeMap<K, T>);
generic_map!([K: Clone + Eq + Hash + 'static, S: BuildHasher + Clone + Default + 'static] HashMap<K, T, S>);
#[cfg(feature = "indexmap")]
generic_map!([K: Clone + Eq + Hash + 'static, S: BuildHasher + Clone + Default + 'static] indexmap::IndexMap<K, T, S>);
