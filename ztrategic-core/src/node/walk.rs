//! The shared walk: the visitors that serve every strategy and query, so that they are compiled once for a grammar.
//!
//! The calls from type to type are direct, and a table says where each child's type leads. The only virtual
//! call is to the receiver, at the types that it has rules for.

use std::any::{Any, TypeId};
use std::fmt;
use std::marker::PhantomData;

use super::adaptor::Shape;
use super::erased::{NodeMut, NodeRef, Type};
use super::pointers::{Counted, Rooted};
use super::routes::RouteMap;
use super::sequences::{Sequence, elements_mut};
use super::visit::{
    Below, DescendMut, DescendRef, Route, TakeMut, TakeRef, Visit, VisitMut, VisitRef,
};
use crate::stack::Guard;

/// Stands for the index of the node that a walk starts at, which is not handed to the receiver.
pub const START: usize = usize::MAX;

/// Which way a walk goes.
#[derive(Clone, Copy)]
pub(crate) struct Course {
    pub(crate) routes: &'static RouteMap,
    pub(crate) stack: Guard,
    pub(crate) mirrored: bool,
    /// Whether the receiver says which counted pointers to follow.
    pub(crate) asks: bool,
}

/// How a walk goes on from a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Next {
    /// With the node after it, and not with its children.
    Over,
    /// Not at all.
    Stop,
    /// With its children.
    Below,
    /// With its children, and then with the node again.
    BelowAndBack,
}

impl Next {
    /// For a node that the receiver has dealt with, children and all.
    #[inline(always)]
    pub(crate) fn done(stops: bool) -> Self {
        if stops { Self::Stop } else { Self::Over }
    }
}

/// Takes the nodes that a walk finds. `index` is a node's under its own parent, and a `bool` says whether to stop.
pub trait Receiver {
    /// After a stop, hears the index of the node that caused it, and of each one on the way up.
    fn stopped_in(&mut self, _index: usize) {}
}

/// A receiver of shared references.
pub(crate) trait ReceiverRef<'t>: Receiver {
    /// Deals with a node and all that is below it. Where the stack is low, any node comes here, since only the
    /// receiver can get more.
    fn whole(&mut self, index: usize, value: &'t dyn Any, ty: &'static Type) -> bool;

    /// Takes a node that is called for. It may leave the children to the walk, which is faster at them.
    fn arrive(&mut self, index: usize, value: &'t dyn Any, ty: &'static Type) -> Next {
        Next::done(self.whole(index, value, ty))
    }

    /// See [`Course::asks`].
    fn follows(&mut self, _: Counted) -> bool {
        true
    }

    /// Takes the node again, after [`Next::BelowAndBack`].
    fn leave(&mut self, _: &'t dyn Any, _: &'static Type) -> bool {
        false
    }
}

/// Like [`ReceiverRef`], for unique references.
pub(crate) trait ReceiverMut: Receiver {
    fn whole(&mut self, index: usize, value: &mut dyn Any, ty: &'static Type) -> bool;

    fn arrive(&mut self, index: usize, value: &mut dyn Any, ty: &'static Type) -> Next {
        Next::done(self.whole(index, value, ty))
    }

    fn leave(&mut self, _: &mut dyn Any, _: &'static Type) -> bool {
        false
    }

    /// Takes a shared pointer, which the walk does not follow.
    fn pointer(&mut self, index: usize, pointer: &mut dyn Rooted) -> bool;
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
    ($([$($t:lifetime)?] $walk:ty, $any:ty, $node:ident, $descend:path;)*) => {$(
        impl<$($t)?> $descend for $walk {
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn arrive(&mut self, index: usize, id: TypeId, value: $any, ty: &'static Type) -> Next {
                if self.course.stack.is_low() {
                    self.deeper(index, value, ty)
                } else if self.course.routes.calls(id) && index != START {
                    self.receiver.arrive(index, value, ty)
                } else {
                    Next::Below
                }
            }

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn leave(&mut self, next: Next, value: $any, ty: &'static Type) -> bool {
                matches!(next, Next::BelowAndBack) && self.receiver.leave(value, ty)
            }
        }

        impl<$($t)?> $walk {
            #[cold]
            #[inline(never)]
            fn deeper(&mut self, index: usize, value: $any, ty: &'static Type) -> Next {
                if index == START {
                    return Next::Below;
                }
                Next::done(self.receiver.whole(index, value, ty))
            }

            /// The same steps for a leaf or a container that is called for.
            #[inline(never)]
            fn hand_over(&mut self, index: usize, value: $any, ty: &'static Type) -> bool {
                match self.receiver.arrive(index, value, ty) {
                    Next::Over => false,
                    Next::Stop => true,
                    next => $node { value, ty }.resume(self) || self.leave(next, value, ty),
                }
            }
        }

        impl<$($t)?> Visit for $walk {
            const MIRRORS: bool = true;
            const DESCENDS: bool = true;

            #[inline]
            fn is_mirrored(&self) -> bool {
                self.course.mirrored
            }

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn route(&self, _: usize, id: TypeId, below: Below) -> Route {
                self.course.routes.of(id, below == Below::Nothing)
            }

            #[cold]
            #[inline(never)]
            fn stopped_in(&mut self, index: usize) -> bool {
                self.receiver.stopped_in(index);
                true
            }
        }

        impl<$($t)?> fmt::Debug for $walk {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_struct("Walk").finish_non_exhaustive()
            }
        }
    )*};
}

walks! {
    ['t] WalkRef<'t, '_>, &'t dyn Any, NodeRef, DescendRef<'t>;
    [] WalkMut<'_>, &mut dyn Any, NodeMut, DescendMut;
}

/// Takes a derived type with its [`Shape::enter`], which is compiled in the crate that has the type.
#[derive(Debug)]
pub struct ByEnter<A>(PhantomData<A>);

impl<'t, 'w, A: Shape<T>, T: Clone + 'static> TakeRef<'t, WalkRef<'t, 'w>, T> for ByEnter<A> {
    const TAKE: fn(&mut WalkRef<'t, 'w>, usize, &'t T, &'static Type) -> bool = A::enter;
}

impl<'t, 'w, A: Shape<T>, T: Clone + 'static> TakeMut<'t, WalkMut<'w>, T> for ByEnter<A> {
    const TAKE: fn(&mut WalkMut<'w>, usize, &'t mut T, &'static Type) -> bool = A::enter_mut;
}

impl<'t> VisitRef<'t> for WalkRef<'t, '_> {
    type Derived<A: Shape<T>, T: Clone + 'static> = ByEnter<A>;

    #[inline]
    fn call<A: Shape<T>, T: Clone + 'static>(
        &mut self,
        index: usize,
        value: &'t T,
        ty: &'static Type,
    ) -> bool {
        self.hand_over(index, value, ty)
    }

    #[inline]
    fn follows(&mut self, _: usize, pointer: impl FnOnce() -> Counted) -> bool {
        !self.course.asks || self.receiver.follows(pointer())
    }
}

impl<'t> VisitMut<'t> for WalkMut<'_> {
    type Derived<A: Shape<T>, T: Clone + 'static> = ByEnter<A>;

    #[inline]
    fn call<A: Shape<T>, T: Clone + 'static>(
        &mut self,
        index: usize,
        value: &'t mut T,
        ty: &'static Type,
    ) -> bool {
        self.hand_over(index, value, ty)
    }

    #[inline]
    fn pointer(&mut self, index: usize, pointer: &'t mut dyn Rooted) -> bool {
        self.receiver.pointer(index, pointer) && self.stopped_in(index)
    }

    fn elements<S: Sequence>(&mut self, sequence: &'t mut S) -> bool {
        elements_mut(sequence, self)
    }
}

impl<'t> WalkRef<'t, '_> {
    /// Hands the receiver each of these children, of a node that has no typed walk.
    pub(crate) fn each(&mut self, mut children: impl Iterator<Item = NodeRef<'t>>) -> bool {
        children.any(|child| self.receiver.whole(0, child.value, child.ty))
    }
}
