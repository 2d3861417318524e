//! The visitors that pick out one child.

use std::any::TypeId;

use super::adaptor::{As, Shape, Zippable};
use super::erased::{NodeMut, NodeRef, Type};
use super::pointers::{Counted, Rooted};
use super::production::Production;
use super::routes::{RouteMap, Routes};
use super::sequences::Sequence;
use super::visit::{Below, ByCall, Route, Visit, VisitMut, VisitRef};

/// Looks for a shared reference to the first child from some index on, but for the leaves that it passes by.
pub struct SeekRef<'t> {
    /// Where it starts, and then where the child is.
    pub(crate) index: usize,
    leaves: &'static RouteMap,
    /// The child, if one has been found.
    pub(crate) node: NodeRef<'t>,
    /// The number of children, where the parent has told it.
    pub(crate) end: u32,
    /// The counted pointer that the child at this index is behind, and of several, the first that is shared.
    counted: Option<(usize, Counted)>,
}

impl<'t> SeekRef<'t> {
    #[inline]
    pub(crate) fn new(index: usize) -> Self {
        Self::passing(index, &Routes::everywhere().through)
    }

    #[inline]
    pub(crate) fn passing(index: usize, leaves: &'static RouteMap) -> Self {
        Self {
            index,
            leaves,
            node: NodeRef::of(&()),
            end: u32::MAX,
            counted: None,
        }
    }

    /// Hears the constructor of a parent whose children are its fields.
    #[inline(always)]
    pub fn within(&mut self, production: &Production) {
        self.end = production.fields.len() as u32;
    }

    #[inline(always)]
    pub(super) fn pointer(&self) -> Option<Counted> {
        let (index, pointer) = self.counted?;
        (index == self.index).then_some(pointer)
    }
}

/// What [`SeekMut`] does at a counted pointer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pointers {
    /// Follows it, after cloning its target if it is shared.
    Unshare,
    /// Gives the pointer if it is shared, and follows it otherwise.
    IfShared,
    /// Gives the pointer.
    Always,
}

/// What [`SeekMut`] finds.
pub(crate) enum Sought<'t> {
    Node(NodeMut<'t>),
    Pointer(&'t mut dyn Rooted),
}

impl<'t> Sought<'t> {
    #[inline]
    pub(crate) fn node(self) -> Option<NodeMut<'t>> {
        match self {
            Self::Node(node) => Some(node),
            Self::Pointer(_) => None,
        }
    }

    pub(crate) fn pointer(self) -> Option<&'t mut dyn Rooted> {
        match self {
            Self::Node(_) => None,
            Self::Pointer(pointer) => Some(pointer),
        }
    }
}

/// Looks for a unique reference to one child.
pub struct SeekMut<'t> {
    pub(crate) index: usize,
    pointers: Pointers,
    pub(super) found: Option<Sought<'t>>,
}

impl SeekMut<'_> {
    #[inline]
    pub(super) fn new(index: usize, pointers: Pointers) -> Self {
        Self {
            index,
            pointers,
            found: None,
        }
    }
}

macro_rules! common {
    ($($seek:ident)*) => {$(
        impl $seek<'_> {
            /// The index that is sought.
            #[inline]
            #[must_use]
            pub fn index(&self) -> usize {
                self.index
            }
        }

        impl std::fmt::Debug for $seek<'_> {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.debug_tuple("Seek").field(&self.index).finish()
            }
        }
    )*};
}

common!(SeekRef SeekMut);

impl Visit for SeekRef<'_> {
    const MIRRORS: bool = false;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn route(&self, index: usize, id: TypeId, below: Below) -> Route {
        match below {
            _ if index < self.index => Route::Pass,
            Below::Nothing => self.leaves.of(id, true),
            Below::Inline | Below::Apart => Route::Call,
        }
    }
}

impl Visit for SeekMut<'_> {
    const MIRRORS: bool = false;

    #[inline]
    fn route(&self, index: usize, _: TypeId, _: Below) -> Route {
        if index == self.index {
            Route::Call
        } else {
            Route::Pass
        }
    }
}

impl<'t> VisitRef<'t> for SeekRef<'t> {
    type Derived<A: Shape<T>, T: Clone + 'static> = ByCall<A>;

    #[inline]
    fn call<A: Shape<T>, T: Clone + 'static>(
        &mut self,
        index: usize,
        value: &'t T,
        ty: &'static Type,
    ) -> bool {
        self.index = index;
        self.node = NodeRef { value, ty };
        true
    }

    #[inline]
    fn follows(&mut self, index: usize, counted: impl FnOnce() -> Counted) -> bool {
        if !matches!(self.counted, Some((at, outer)) if at == index && outer.is_shared()) {
            self.counted = Some((index, counted()));
        }
        true
    }
}

impl<'t> VisitMut<'t> for SeekMut<'t> {
    type Derived<A: Shape<T>, T: Clone + 'static> = ByCall<A>;

    #[inline]
    fn call<A: Shape<T>, T: Clone + 'static>(
        &mut self,
        _: usize,
        value: &'t mut T,
        ty: &'static Type,
    ) -> bool {
        self.found = Some(Sought::Node(NodeMut { value, ty }));
        true
    }

    #[inline]
    fn takes_pointer(&self, is_shared: bool) -> bool {
        self.pointers == Pointers::Always || (self.pointers == Pointers::IfShared && is_shared)
    }

    #[inline]
    fn pointer(&mut self, _: usize, pointer: &'t mut dyn Rooted) -> bool {
        self.found = Some(Sought::Pointer(pointer));
        true
    }

    fn elements<S: Sequence>(&mut self, sequence: &'t mut S) -> bool {
        let index = self.index;
        index < sequence.length()
            && <S::Item as Zippable>::Adaptor::offer_mut(sequence.item_mut(index), index, self)
    }
}
