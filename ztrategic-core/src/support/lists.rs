//! Slice patterns on every kind of sequence.

use std::any::{Any, TypeId};
use std::collections::VecDeque;
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut, Index, IndexMut, Range, RangeFull};
use std::{fmt, mem};

use super::placing::Place;
use crate::node::{Sequence, put_each, separated, take_each};

/// A sequence whose elements are reached by their index.
///
/// `M` is inferred. It lets an impl rest on a description.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a list",
    note = "a slice pattern, a spread and the result of a splice take the library's sequences, and any type \
            that is a `Sequence` or dereferences to a slice; a list of one is `[element]`"
)]
pub trait Indexed<M = ()> {
    /// The type of the elements.
    type Item;

    /// What stands between them, or `()`.
    type Separator: Any;

    /// The number of elements.
    fn count(&self) -> usize;

    /// The element at `index`, which is below the count.
    fn nth(&self, index: usize) -> &Self::Item;

    /// Like [`nth`](Self::nth).
    fn nth_mut(&mut self, index: usize) -> &mut Self::Item;

    /// Whether a separator follows the last element.
    #[inline(always)]
    fn trails(&self) -> bool {
        false
    }

    /// Adds the separator after each of these elements, if there are separators.
    #[inline(always)]
    fn separators(&self, _: Range<usize>, _: &mut Vec<Option<Self::Separator>>) {}
}

macro_rules! indexed {
    ($($sequence:ty),*) => {$(
        impl<T> Indexed for $sequence {
            type Item = T;
            type Separator = ();

            #[inline(always)]
            fn count(&self) -> usize {
                self.len()
            }

            #[inline(always)]
            fn nth(&self, index: usize) -> &T {
                &self[index]
            }

            #[inline(always)]
            fn nth_mut(&mut self, index: usize) -> &mut T {
                &mut self[index]
            }
        }
    )*};
}

indexed!([T], VecDeque<T>);

#[diagnostic::do_not_recommend]
impl<S: Sequence> Indexed for S {
    type Item = S::Item;
    type Separator = ();

    #[inline(always)]
    fn count(&self) -> usize {
        self.length()
    }

    #[inline(always)]
    fn nth(&self, index: usize) -> &S::Item {
        self.item(index)
    }

    #[inline(always)]
    fn nth_mut(&mut self, index: usize) -> &mut S::Item {
        self.item_mut(index)
    }
}

/// `AsList(sequence).list()` is what a slice pattern looks at: a slice where there is one, and otherwise a [`Rest`].
#[derive(Debug)]
pub struct AsList<R>(pub R);

impl<'a, T, S: Index<RangeFull, Output = [T]> + ?Sized> AsList<&'a S> {
    /// All the elements.
    #[inline(always)]
    #[must_use]
    pub fn list(self) -> &'a [T] {
        &self.0[..]
    }
}

impl<'a, T, S: IndexMut<RangeFull, Output = [T]> + ?Sized> AsList<&'a mut S> {
    /// All the elements.
    #[inline(always)]
    #[must_use]
    pub fn list_mut(self) -> &'a mut [T] {
        &mut self.0[..]
    }
}

/// What [`AsList`] does for a type that dereferences to a slice or a `Vec`.
pub trait AsListBehind<'a, T> {
    /// All the elements.
    fn list(self) -> &'a [T];
}

impl<'a, T, S: Deref<Target: Index<RangeFull, Output = [T]>>> AsListBehind<'a, T>
    for AsList<&'a S>
{
    #[inline(always)]
    fn list(self) -> &'a [T] {
        &(**self.0)[..]
    }
}

/// The same for a unique reference.
pub trait AsListBehindMut<'a, T> {
    /// All the elements.
    fn list_mut(self) -> &'a mut [T];
}

impl<'a, T, S: DerefMut<Target: IndexMut<RangeFull, Output = [T]>>> AsListBehindMut<'a, T>
    for AsList<&'a mut S>
{
    #[inline(always)]
    fn list_mut(self) -> &'a mut [T] {
        &mut (**self.0)[..]
    }
}

/// What [`AsList`] does for a sequence that is no slice.
pub trait AsListAny<'a, S> {
    /// All the elements.
    fn list<M>(&self) -> Rest<'a, S, M>
    where
        S: Indexed<M>;
}

impl<'a, S> AsListAny<'a, S> for AsList<&'a S> {
    #[inline(always)]
    fn list<M>(&self) -> Rest<'a, S, M>
    where
        S: Indexed<M>,
    {
        Rest {
            sequence: self.0,
            start: 0,
            end: self.0.count(),
            marker: PhantomData,
        }
    }
}

/// The same for a unique reference.
pub trait AsListAnyMut<S> {
    /// The sequence itself.
    fn list_mut(&mut self) -> &mut S;
}

impl<S> AsListAnyMut<S> for AsList<&mut S> {
    #[inline(always)]
    fn list_mut(&mut self) -> &mut S {
        self.0
    }
}

/// Some neighbouring elements of a sequence: a slice or a [`Rest`].
pub trait List<'a>: Copy {
    /// The type that holds the elements.
    type Sequence: Indexed<Self::Marker> + ?Sized + 'a;

    /// The parameter of its impl.
    type Marker: 'a;

    /// The value that holds them, and which of its elements they are.
    fn parts(self) -> (&'a Self::Sequence, Range<usize>);

    /// The same without so many at the start and at the end.
    #[must_use]
    fn between(self, before: usize, after: usize) -> Self;

    /// Their number.
    #[inline(always)]
    fn length(self) -> usize {
        let range = self.parts().1;
        range.end - range.start
    }

    /// The one at `index`, which is below the length.
    #[inline(always)]
    fn at(self, index: usize) -> &'a <Self::Sequence as Indexed<Self::Marker>>::Item {
        let (sequence, range) = self.parts();
        sequence.nth(range.start + index)
    }

    /// Whether its elements become `T`s without a clone, which could panic half way.
    #[inline(always)]
    fn moves_into<T: Any>(self, _: Place<T>) -> bool
    where
        <Self::Sequence as Indexed<Self::Marker>>::Item: Any,
    {
        let item = TypeId::of::<<Self::Sequence as Indexed<Self::Marker>>::Item>();
        let boxed = TypeId::of::<Box<<Self::Sequence as Indexed<Self::Marker>>::Item>>();
        item == TypeId::of::<T>() || item == TypeId::of::<Box<T>>() || boxed == TypeId::of::<T>()
    }
}

impl<'a, T> List<'a> for &'a [T] {
    type Sequence = [T];
    type Marker = ();

    #[inline(always)]
    fn parts(self) -> (&'a [T], Range<usize>) {
        (self, 0..self.len())
    }

    #[inline(always)]
    fn between(self, before: usize, after: usize) -> Self {
        &self[before..self.len() - after]
    }
}

/// What `rest @ ..` binds in a sequence that is no slice. It reads like one.
pub struct Rest<'a, S, M = ()> {
    sequence: &'a S,
    start: usize,
    end: usize,
    marker: PhantomData<M>,
}

impl<'a, S: Indexed<M>, M: 'a> Rest<'a, S, M> {
    /// The number of elements.
    #[must_use]
    pub fn len(&self) -> usize {
        self.length()
    }

    /// Whether there are none.
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.start == self.end
    }

    /// The element at `index`, if there is one.
    #[must_use]
    pub fn get(&self, index: usize) -> Option<&'a S::Item> {
        (index < self.len()).then(|| self.at(index))
    }

    /// The elements, in order.
    pub fn iter(
        &self,
    ) -> impl DoubleEndedIterator<Item = &'a S::Item> + ExactSizeIterator + Clone + use<'a, S, M>
    {
        let sequence = self.sequence;
        (self.start..self.end).map(|index| sequence.nth(index))
    }
}

impl<S, M> Clone for Rest<'_, S, M> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<S, M> Copy for Rest<'_, S, M> {}

impl<S: Indexed<M, Item: fmt::Debug>, M> fmt::Debug for Rest<'_, S, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}

impl<'a, S: Indexed<M>, M: 'a> List<'a> for Rest<'a, S, M> {
    type Sequence = S;
    type Marker = M;

    #[inline(always)]
    fn parts(self) -> (&'a S, Range<usize>) {
        (self.sequence, self.start..self.end)
    }

    #[inline(always)]
    fn between(self, before: usize, after: usize) -> Self {
        Self {
            start: self.start + before,
            end: self.end - after,
            ..self
        }
    }
}

/// What `take` makes of each element, but for so many at the start and at the end.
#[inline]
pub fn take_between<S: Indexed<M> + ?Sized, M>(
    sequence: &mut S,
    before: usize,
    after: usize,
    take: impl FnMut(&mut S::Item) -> S::Item,
) -> Vec<S::Item> {
    let indices = before..sequence.count() - after;
    take_each((sequence, indices), S::nth_mut, take)
}

/// Puts back what [`take_between`] has taken.
pub fn put_between<S: Indexed<M> + ?Sized, M>(
    sequence: &mut S,
    before: usize,
    taken: Vec<S::Item>,
) {
    put_each((sequence, before), S::nth_mut, taken);
}

/// For each element of a new list, the separator that followed it in the matched one. Those have spans.
///
/// For a list without separators, it stays empty and costs nothing.
#[derive(Debug)]
pub struct Separators<P> {
    after: Vec<Option<P>>,
    /// Whether the last element has one too.
    trails: bool,
}

impl<P: Any> Separators<P> {
    const EXIST: bool = size_of::<P>() > 0;

    /// Those of a list that comes from no other.
    pub(super) const NONE: Self = Self {
        after: Vec::new(),
        trails: false,
    };

    /// Each of the new list's `items`, with what follows it in a list whose separators are `Q`s.
    pub(super) fn beside<T, Q: Any + Default>(
        mut self,
        items: Vec<T>,
    ) -> impl Iterator<Item = (T, Option<Q>)> {
        let after = (&mut self.after as &mut dyn Any).downcast_mut::<Vec<Option<Q>>>();
        separated(items, after.map(mem::take).unwrap_or_default(), self.trails)
    }

    /// None yet, for a list that ends as `source` does.
    #[inline(always)]
    pub fn ending_as<'a, M>(
        source: impl List<'a, Marker = M, Sequence: Indexed<M, Separator = P>>,
    ) -> Self {
        Self {
            after: Vec::new(),
            trails: source.parts().0.trails(),
        }
    }

    /// Adds so many elements that have none yet.
    #[inline(always)]
    #[must_use]
    pub fn fresh(mut self, count: usize) -> Self {
        if Self::EXIST {
            self.after.resize_with(self.after.len() + count, || None);
        }
        self
    }

    /// Adds the element at `index` of `list`.
    #[inline(always)]
    #[must_use]
    pub fn one_of<'a>(self, list: impl List<'a>, index: usize) -> Self {
        self.all_of(list.between(index, list.length() - index - 1))
    }

    /// Adds the elements of `list`.
    #[inline(always)]
    #[must_use]
    pub fn all_of<'a>(mut self, list: impl List<'a>) -> Self {
        let end = self.after.len() + list.length();
        if let Some(after) = (&mut self.after as &mut dyn Any).downcast_mut() {
            let (sequence, range) = list.parts();
            sequence.separators(range, after);
        }
        let missing = end.saturating_sub(self.after.len());
        self.fresh(missing)
    }
}
