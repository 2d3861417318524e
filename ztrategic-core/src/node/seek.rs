//! The visitors that pick out one child.

use std::any::{Any, TypeId};

use super::adaptor::{As, Shape, Zippable};
use super::erased::{NodeMut, NodeRef, Type};
use super::pointers::{Counted, Rooted};
use super::sequences::Sequence;
use super::visit::{Route, Visit, VisitMut, VisitRef};

/// Looks for a shared reference to one child.
#[derive(Debug)]
pub struct SeekRef<'t> {
    pub(crate) index: usize,
    /// The parts of the child lie apart, so that each is read as it was written. One wide read of
    /// two fresh writes stalls the processor.
    value: Option<&'t dyn Any>,
    ty: Option<&'static Type>,
    /// The counted pointer that the child is behind, and of several, the first that is shared.
    pub(super) counted: Option<Counted>,
}

impl<'t> SeekRef<'t> {
    #[inline]
    pub(super) fn new(index: usize) -> Self {
        Self {
            index,
            value: None,
            ty: None,
            counted: None,
        }
    }

    #[inline(always)]
    pub(super) fn found(&self) -> Option<NodeRef<'t>> {
        Some(NodeRef {
            value: self.value?,
            ty: self.ty?,
        })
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

impl std::fmt::Debug for SeekMut<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("SeekMut").field(&self.index).finish()
    }
}

macro_rules! seeks {
    ($($seek:ident)*) => {$(
        impl Visit for $seek<'_> {
            const MIRRORS: bool = false;

            #[inline]
            fn route(&self, index: usize, _: TypeId, _: bool) -> Route {
                if index == self.index { Route::Call } else { Route::Pass }
            }
        }
    )*};
}

seeks!(SeekRef SeekMut);

impl<'t> VisitRef<'t> for SeekRef<'t> {
    #[inline]
    fn call<A: Shape<T>, T: Clone + 'static>(
        &mut self,
        _: usize,
        value: &'t T,
        ty: &'static Type,
    ) -> bool {
        self.value = Some(value);
        self.ty = Some(ty);
        true
    }

    #[inline]
    fn counted(&mut self, index: usize, counted: impl FnOnce() -> Counted) {
        if index == self.index && !self.counted.is_some_and(Counted::is_shared) {
            self.counted = Some(counted());
        }
    }
}

impl<'t> VisitMut<'t> for SeekMut<'t> {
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
