//! The visitors that serve every strategy and query, so that a grammar's walk is compiled once.
//!
//! The calls from type to type are direct, and a table says where each child's type leads. The only virtual
//! call is to the receiver, at the types that it has rules for.

use std::any::TypeId;
use std::fmt;

use super::adaptor::Shape;
use super::erased::{NodeMut, NodeRef, Type};
use super::pointers::Rooted;
use super::routes::Routes;
use super::sequences::{Sequence, elements_mut};
use super::visit::{Route, Visit, VisitMut, VisitRef};
use crate::stack::Guard;

/// Which way a walk goes.
#[derive(Clone, Copy)]
pub(crate) struct Course {
    pub(crate) routes: &'static Routes,
    /// Where this is low, a node that the walk would go through is handed to the receiver, which can get
    /// more stack. [`Guard::LOW`] thus gives it every level.
    pub(crate) stack: Guard,
    pub(crate) mirrored: bool,
}

/// Takes the nodes that a [`WalkRef`] finds. `index` is a node's under its own parent.
pub(crate) trait ReceiverRef<'t> {
    /// Returns whether to stop.
    fn node(&mut self, index: usize, node: NodeRef<'t>) -> bool;

    /// After a stop, hears the index of each node that the walk went through, from below.
    fn stopped_in(&mut self, index: usize);
}

/// Like [`ReceiverRef`], for a [`WalkMut`].
pub(crate) trait ReceiverMut {
    fn node(&mut self, index: usize, node: NodeMut<'_>) -> bool;

    /// Takes a shared pointer, which the walk does not follow.
    fn pointer(&mut self, index: usize, pointer: &mut dyn Rooted) -> bool;

    fn stopped_in(&mut self, index: usize);
}

/// The walk of a query.
pub struct WalkRef<'t, 'w> {
    pub(super) course: Course,
    pub(super) receiver: &'w mut dyn ReceiverRef<'t>,
}

/// The walk of a strategy.
pub struct WalkMut<'w> {
    pub(super) course: Course,
    pub(super) receiver: &'w mut dyn ReceiverMut,
}

macro_rules! walks {
    ($($walk:ty),*) => {$(
        impl Visit for $walk {
            const MIRRORS: bool = true;

            #[inline]
            fn is_mirrored(&self) -> bool {
                self.course.mirrored
            }

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn route(&self, _: usize, id: TypeId, leaf: bool) -> Route {
                match self.course.routes.of(id) {
                    Route::Through if leaf => Route::Pass,
                    Route::Through if self.course.stack.is_low() => Route::Call,
                    route => route,
                }
            }

            #[cold]
            #[inline(never)]
            fn stopped_in(&mut self, index: usize) -> bool {
                self.receiver.stopped_in(index);
                true
            }
        }

        impl fmt::Debug for $walk {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_struct("Walk").finish_non_exhaustive()
            }
        }
    )*};
}

walks!(WalkRef<'_, '_>, WalkMut<'_>);

impl<'t> VisitRef<'t> for WalkRef<'t, '_> {
    #[inline]
    fn call<A: Shape<T>, T: Clone + 'static>(
        &mut self,
        index: usize,
        value: &'t T,
        ty: &'static Type,
    ) -> bool {
        self.receiver.node(index, NodeRef { value, ty })
    }
}

impl<'t> VisitMut<'t> for WalkMut<'_> {
    #[inline]
    fn call<A: Shape<T>, T: Clone + 'static>(
        &mut self,
        index: usize,
        value: &'t mut T,
        ty: &'static Type,
    ) -> bool {
        self.receiver.node(index, NodeMut { value, ty })
    }

    #[inline]
    fn pointer(&mut self, index: usize, pointer: &'t mut dyn Rooted) -> bool {
        self.receiver.pointer(index, pointer)
    }

    fn elements<S: Sequence>(&mut self, sequence: &'t mut S) -> bool {
        elements_mut(sequence, self)
    }
}
