//! Nodes whose children are any number of elements: a user's own, and how any of them changes its length.

use std::any::{Any, TypeId};
use std::marker::PhantomData;
use std::ops::Range;

use super::adaptor::{As, Zippable};
use super::diff::{Diff, Skipped};
use super::erased::{NodeRef, cast, cast_mut};
use super::loan::Loan;
use super::pointees::Pointees;
use super::pointers::Counted;
use super::seek::SeekRef;
use super::visit::{VisitMut, VisitRef, offer_apart};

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

/// A [`Sequence`] that can change its length, so that [splices](crate::tp::splice()) act on it.
///
/// Implement this trait too, and derive `Zippable` with `#[zippable(sequence, resizable)]`.
///
/// ```
/// use ztrategic::{Resizable, Sequence, prelude::*};
///
/// #[derive(Clone, Zippable)]
/// #[zippable(sequence, resizable)]
/// struct Row(Vec<i32>);
/// # impl Sequence for Row {
/// #     type Item = i32;
/// #     fn length(&self) -> usize { self.0.len() }
/// #     fn item(&self, index: usize) -> &i32 { &self.0[index] }
/// #     fn item_mut(&mut self, index: usize) -> &mut i32 { &mut self.0[index] }
/// # }
///
/// impl Resizable for Row {
///     fn edit_items(&mut self, edit: impl FnOnce(&mut Vec<i32>)) {
///         edit(&mut self.0);
///     }
/// }
///
/// let mut row = Row(vec![1, 0, 2]);
/// tp::splice(|&n: &i32| (n == 0).then(Vec::new)).apply(&mut row);
/// assert_eq!(row.0, [1, 2]);
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is marked `resizable` but is not `Resizable`",
    note = "implement `ztrategic::Resizable` for it, to let splices change its elements"
)]
pub trait Resizable: Sequence {
    /// Calls `edit` on the elements, in order. Afterwards the container must have exactly those that `edit`
    /// left, however few.
    fn edit_items(&mut self, edit: impl FnOnce(&mut Vec<Self::Item>));
}

/// `Shape::children` for a [`Sequence`].
#[inline]
pub fn elements<'t, S: Sequence, V: VisitRef<'t>>(sequence: &'t S, visitor: &mut V) -> bool {
    for index in indices(sequence.length(), visitor.is_mirrored()) {
        if offer_apart!(
            <S::Item as Zippable>::Adaptor,
            S::Item,
            offer(sequence.item(index), index, visitor)
        ) {
            return true;
        }
    }
    false
}

/// `Shape::child` for a [`Sequence`].
pub fn element<'t, S: Sequence>(sequence: &'t S, seek: &mut SeekRef<'t>) -> bool {
    let index = seek.index;
    index < sequence.length()
        && <S::Item as Zippable>::Adaptor::offer(sequence.item(index), index, seek)
}

/// `As::compare` for a [`Sequence`], whose fields may hold anything beside its elements.
#[inline]
pub fn compare_elements<S: Sequence + 'static>(
    old: &S,
    new: &S,
    index: usize,
    diff: &mut Diff,
) -> bool {
    let lengths = [old.length(), new.length()];
    diff.sequences::<<S::Item as Zippable>::Adaptor, _, _>(
        index,
        [old, new],
        lengths,
        S::item,
        Skipped::ALL,
    )
}

/// [`VisitMut::elements`] for a visitor that keeps no child.
#[inline]
pub(crate) fn elements_mut<S: Sequence, V: for<'t> VisitMut<'t>>(
    sequence: &mut S,
    visitor: &mut V,
) -> bool {
    for index in indices(sequence.length(), visitor.is_mirrored()) {
        if offer_apart!(
            <S::Item as Zippable>::Adaptor,
            S::Item,
            offer_mut(sequence.item_mut(index), index, visitor)
        ) {
            return true;
        }
    }
    false
}

#[inline]
fn indices(length: usize, mirrored: bool) -> impl Iterator<Item = usize> {
    (0..length).map(move |turn| if mirrored { length - 1 - turn } else { turn })
}

/// Part of a splice: `inserted` elements take the place of those in `range`.
#[derive(Clone, Debug)]
pub(crate) struct Cut {
    pub(crate) range: Range<usize>,
    pub(crate) inserted: usize,
}

impl Cut {
    /// Replaces the element at `index` by so many.
    pub(crate) fn at(index: usize, inserted: usize) -> Self {
        Self {
            range: index..index + 1,
            inserted,
        }
    }

    /// The cuts that undo these. Their ranges are where the new elements are.
    pub(crate) fn inverse(cuts: &[Self]) -> impl Iterator<Item = Self> {
        cuts.iter().scan((0, 0), |(came, went), cut| {
            let start = cut.range.start + *came - *went;
            (*came, *went) = (*came + cut.inserted, *went + cut.range.len());
            Some(Self {
                range: start..start + cut.inserted,
                inserted: cut.range.len(),
            })
        })
    }
}

/// Changes a `Vec` of elements, and lists the cuts that it has made, in order and apart.
pub(crate) type EditItems<'e> = dyn FnMut(&mut dyn Any, &mut Vec<Cut>) + 'e;

/// What a splice needs of a sequence whose type it does not know.
#[derive(Debug)]
pub struct Resize {
    /// [`Resize::of_elements`] for the type of the elements.
    pub(crate) elements: TypeId,
    /// The type of the elements, with their pointers.
    pub(crate) element: TypeId,
    /// What splices the nodes, if the elements are pointers.
    pub(crate) pointees: Option<&'static Pointees>,
    /// Offers the node in an element, as the child at 0.
    pub(crate) offer: for<'t> fn(&'t dyn Any, &mut SeekRef<'t>) -> bool,
    /// The element at an index below the length, with its pointers.
    pub(crate) item: fn(&dyn Any, usize) -> &dyn Any,
    /// Lends the elements out as a `Vec`, and takes them back also in a panic.
    pub(crate) edit: fn(&mut dyn Any, &mut EditItems<'_>),
}

impl Resize {
    /// Stands for every resizable sequence whose elements have the type `T`, or are pointers to nodes of that type.
    #[inline]
    pub(crate) const fn of_elements<T: Any>() -> TypeId {
        struct Elements<T>(PhantomData<T>);
        TypeId::of::<Elements<T>>()
    }

    /// The node in an element, and the counted pointer that it is behind.
    pub(crate) fn node_in<'t>(&self, element: &'t dyn Any) -> (NodeRef<'t>, Option<Counted>) {
        let mut seek = SeekRef::new(0);
        (self.offer)(element, &mut seek);
        (seek.node, seek.pointer())
    }

    /// For a container of the user's.
    #[must_use]
    pub const fn of<S: Resizable + Any>() -> Self {
        Self {
            elements: Self::of_elements::<S::Item>(),
            element: TypeId::of::<S::Item>(),
            pointees: <S::Item as Zippable>::Adaptor::POINTEES,
            offer: |item, seek| {
                <S::Item as Zippable>::Adaptor::offer(cast::<S::Item>(item), 0, seek)
            },
            item: |sequence, index| cast::<S>(sequence).item(index),
            edit: |sequence, edit| {
                cast_mut::<S>(sequence).edit_items(|items| edit(items, &mut Vec::new()));
            },
        }
    }
}

/// Lends out `items`, and then makes `sequence` of them again.
pub(crate) fn lend<S, T: Any>(
    sequence: &mut S,
    items: Vec<T>,
    edit: &mut EditItems<'_>,
    rebuild: impl FnOnce(Vec<T>, &[Cut]) -> S,
) {
    let mut loan = Loan::new(sequence, (items, Vec::new()), |sequence, (items, cuts)| {
        *sequence = rebuild(items, &cuts);
    });
    let (items, cuts) = loan.parts().1;
    edit(items, cuts);
}
