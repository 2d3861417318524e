//! Other crates' sequences and maps, which a description declares by their methods.
//!
//! `describe!` implements these traits for the container, with the description as `D`. The description is the adaptor,
//! as for any type that it lists, so a container may hold itself directly.

use std::any::{Any, TypeId, type_name};
use std::marker::PhantomData;
use std::{mem, ptr};

use ref_cast::RefCast;

use super::adaptor::As;
use super::diff::{Diff, Skipped};
use super::erased::{cast, cast_mut};
use super::loan::Loan;
use super::maps::{Keys, MapAccess, listed_key};
use super::pointers::Adapted;
use super::separators::separated_after;
use super::sequences::{EditItems, Resize, Sequence};
use super::visit::{VisitMut, VisitRef, offer_apart};

/// A container whose elements, or whose values, are its children.
pub trait Declared<D>: Sized + 'static {
    /// The type of those.
    type Item: Clone + 'static;

    /// Its adaptor.
    type Adaptor: As<Self::Item>;

    /// Whether it has a `get` and a `get_mut`, which do not go through the elements.
    const LOOKS_UP: bool;

    /// All of them, in order.
    fn iter(this: &Self) -> impl Iterator<Item = &Self::Item>;

    /// Their number.
    fn len(this: &Self) -> usize;

    /// The one at `index`.
    fn nth(this: &Self, index: usize) -> Option<&Self::Item>;

    /// Like [`nth`](Self::nth).
    fn nth_mut(this: &mut Self, index: usize) -> Option<&mut Self::Item>;
}

/// A sequence.
pub trait DeclaredList<D>: Declared<D> {
    /// What stands between the elements, or `()`.
    type Separator: Clone + Default + 'static;

    /// What follows each element, or nothing at all.
    fn separators(_: &Self) -> impl Iterator<Item = Option<&Self::Separator>> {
        std::iter::empty()
    }
}

/// One that can change its length.
pub trait DeclaredResize<D>: DeclaredList<D> {
    /// Takes all elements out, and leaves the rest of it as it is.
    fn drain(this: &mut Self) -> Vec<Self::Item>;

    /// Adds an element at the end.
    fn push(this: &mut Self, item: Self::Item);

    /// Adds a separator after the last element.
    fn push_separator(_: &mut Self, _: Self::Separator) {}
}

/// A map.
pub trait DeclaredMap<D>: Declared<D> {
    /// The type of the keys.
    type Key: Clone + PartialEq + 'static;

    /// Whether equal keys are the same in every way.
    const EXACT: bool;

    /// All of them, in the order of the values.
    fn keys(this: &Self) -> impl Iterator<Item = &Self::Key>;

    /// The value for a key, if it [looks up](Declared::LOOKS_UP).
    fn get<'t>(_: &'t Self, _: &Self::Key) -> Option<&'t Self::Item> {
        None
    }

    /// Like [`get`](Self::get).
    fn get_mut<'t>(_: &'t mut Self, _: &Self::Key) -> Option<&'t mut Self::Item> {
        None
    }

    /// The map's own key for an equal one.
    fn own_key<'t>(this: &'t Self, key: &Self::Key) -> Option<&'t Self::Key> {
        Self::keys(this).find(|own| *own == key)
    }
}

/// Calls the closure of an operation, which so gets the types of its parameters.
#[inline(always)]
pub fn call<S, R>(this: S, operation: impl FnOnce(S) -> R) -> R {
    operation(this)
}

/// Like [`call`].
#[inline(always)]
pub fn call_with<S, A, R>(this: S, argument: A, operation: impl FnOnce(S, A) -> R) -> R {
    operation(this, argument)
}

/// [`DeclaredResize::drain`] for a sequence that has a `pop`.
pub fn pop_all<S, T>(this: &mut S, pop: impl Fn(&mut S) -> Option<T>) -> Vec<T> {
    let mut items = Vec::from_iter(std::iter::from_fn(|| pop(this)));
    items.reverse();
    items
}

/// Offers each of `$items` to a visitor. An iterator need not go backwards.
macro_rules! offer_each {
    ($items:expr, $offer:ident, $visitor:ident) => {{
        let (mut items, mut reversed) = ($items.enumerate().fuse(), Vec::new());
        if V::MIRRORS && $visitor.is_mirrored() {
            reversed.extend(items.by_ref());
        }
        while let Some((index, item)) = items.next().or_else(|| reversed.pop()) {
            if offer_apart!(S::Adaptor, S::Item, $offer(item, index, $visitor)) {
                return true;
            }
        }
        false
    }};
}

/// `Shape::children`.
#[inline]
pub fn children<'t, S: Declared<D>, D, V: VisitRef<'t>>(this: &'t S, visitor: &mut V) -> bool {
    offer_each!(S::iter(this), offer, visitor)
}

/// `Shape::children_mut`, given what the container's `iter_mut` gives.
#[inline]
pub fn children_mut<'t, S: Declared<D>, D, V: VisitMut<'t>>(
    items: impl IntoIterator<Item = &'t mut S::Item>,
    visitor: &mut V,
) -> bool {
    offer_each!(items.into_iter(), offer_mut, visitor)
}

/// The same for a sequence that lends only one element at a time.
#[inline]
pub fn children_by_index<'t, S: Declared<D>, D: 'static, V: VisitMut<'t>>(
    this: &'t mut S,
    visitor: &mut V,
) -> bool {
    visitor.elements(ByIndex::<S, D>::ref_cast_mut(this))
}

#[derive(RefCast)]
#[repr(transparent)]
struct ByIndex<S, D>(S, PhantomData<D>);

impl<S: Declared<D>, D> Sequence for ByIndex<S, D> {
    type Item = Adapted<S::Item, S::Adaptor>;

    fn length(&self) -> usize {
        S::len(&self.0)
    }

    fn item(&self, index: usize) -> &Self::Item {
        Adapted::ref_cast(listed::<S, _>(S::nth(&self.0, index)))
    }

    fn item_mut(&mut self, index: usize) -> &mut Self::Item {
        Adapted::ref_cast_mut(listed::<S, _>(S::nth_mut(&mut self.0, index)))
    }
}

/// An element that the container `S` has been seen to have.
#[inline]
pub(crate) fn listed<S, T>(element: Option<T>) -> T {
    element.unwrap_or_else(|| lost(type_name::<S>()))
}

#[cold]
fn lost(container: &str) -> ! {
    panic!(
        "`{container}` does not give an element that it has listed; if a rule has put a value there that it hides, \
         remove the element with a rule for the container instead"
    )
}

/// The value at `index` of a map, found by its key if that is among `keys`.
#[inline]
pub fn value<'t, S: DeclaredMap<D>, D>(
    this: &'t S,
    index: usize,
    keys: Keys<'_>,
) -> Option<&'t S::Item> {
    match listed_key(keys, index) {
        Some(key) => Some(listed::<S, _>(S::get(this, key))),
        None => S::nth(this, index),
    }
}

/// Like [`value`].
#[inline]
pub fn value_mut<'t, S: DeclaredMap<D>, D>(
    this: &'t mut S,
    index: usize,
    keys: Keys<'_>,
) -> Option<&'t mut S::Item> {
    match listed_key(keys, index) {
        Some(key) => Some(listed::<S, _>(S::get_mut(this, key))),
        None => S::nth_mut(this, index),
    }
}

/// `Shape::MAP`.
#[must_use]
pub const fn map_access<S: DeclaredMap<D>, D>() -> MapAccess {
    MapAccess {
        keys: |map| {
            let map = cast::<S>(map);
            // Where a key does not lead to its value, as in a map that can have it twice, the index has to.
            let leads = |(key, value): (_, &S::Item)| {
                S::get(map, key).is_some_and(|found| ptr::eq(found, value))
            };
            let are_useful = S::LOOKS_UP && S::keys(map).zip(S::iter(map)).all(leads);
            Box::new(Vec::from_iter(
                S::keys(map).take_while(|_| are_useful).cloned(),
            ))
        },
        key_type: type_name::<S::Key>,
        key: |map, index, keys| {
            let map = cast::<S>(map);
            Some(match listed_key(keys, index) {
                Some(key) => S::own_key(map, key)?,
                None => S::keys(map).nth(index)?,
            })
        },
    }
}

/// `Shape::RESIZE`.
#[must_use]
pub const fn resize<S: DeclaredResize<D>, D>() -> Resize {
    Resize {
        elements: Resize::of_elements::<S::Item>(),
        element: TypeId::of::<S::Item>(),
        pointees: S::Adaptor::POINTEES,
        offer: |item, seek| S::Adaptor::offer(cast(item), 0, seek),
        item: |sequence, index| listed::<S, &S::Item>(S::nth(cast(sequence), index)),
        edit: edit::<S, D>,
    }
}

fn edit<S: DeclaredResize<D>, D>(sequence: &mut dyn Any, edit: &mut EditItems<'_>) {
    let sequence = cast_mut::<S>(sequence);
    let mut old = Vec::from_iter(S::separators(sequence).map(|each| each.cloned()));
    let items = S::drain(sequence);
    let kept = S::len(sequence);
    old.drain(..kept.min(old.len()));
    old.resize(items.len(), None);
    let mut loan = Loan::new(sequence, (items, Vec::new()), |sequence, (items, cuts)| {
        push_each(sequence, separated_after(items, mem::take(&mut old), &cuts));
    });
    assert!(
        kept == 0,
        "`{}` cannot be emptied, so its description must not let it change its length",
        type_name::<S>()
    );
    let (items, cuts) = loan.parts().1;
    edit(items, cuts);
}

pub(crate) fn push_each<S: DeclaredResize<D>, D>(
    sequence: &mut S,
    pairs: impl Iterator<Item = (S::Item, Option<S::Separator>)>,
) {
    for (item, separator) in pairs {
        S::push(sequence, item);
        if let Some(separator) = separator {
            S::push_separator(sequence, separator);
        }
    }
}

/// `As::compare` for a sequence, which may hold anything beside its elements.
#[inline]
pub fn compare_lists<S: DeclaredList<D>, D>(
    old: &S,
    new: &S,
    index: usize,
    diff: &mut Diff,
) -> bool {
    let [olds, news] = [old, new].map(|list| Vec::from_iter(S::iter(list)));
    let item = |list: &S, at: usize| {
        if ptr::eq(list, old) {
            olds[at]
        } else {
            news[at]
        }
    };
    diff.sequences::<S::Adaptor, _, S>(
        index,
        [old, new],
        [olds.len(), news.len()],
        item,
        Skipped::ALL,
    )
}

/// The same for a map.
#[inline]
pub fn compare_maps<S: DeclaredMap<D>, D>(old: &S, new: &S, index: usize, diff: &mut Diff) -> bool {
    let entries = |map| S::keys(map).zip(S::iter(map));
    diff.maps::<S::Adaptor, _, _, S, _>(
        index,
        [old, new],
        entries,
        S::own_key,
        (Skipped::ALL, S::EXACT),
    )
}
