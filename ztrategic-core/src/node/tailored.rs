//! The shared walk again, compiled for one receiver.
//!
//! Which types the receiver takes is then a constant, so the optimiser puts its code into the walk at those types and
//! drops the tests for all others, as it does in a visitor. The table and the stack are looked at only where a pointer
//! is followed.
//!
//! There is a copy for each pass, so it must pull in little. That is why it cannot stop at a container: the [`Type`]
//! of each would be compiled again with it.

use std::any::{Any, TypeId};
use std::marker::PhantomData;

use super::adaptor::{As, Shape};
use super::erased::{NodeRef, Type};
use super::pointers::Rooted;
use super::routes::RouteMap;
use super::seek::{Pointers, SeekMut, Sought};
use super::sequences::{Sequence, elements_mut};
use super::visit::{
    Below, DescendMut, DescendRef, Route, TakeMut, TakeRef, Visit, VisitMut, VisitRef,
};
use super::walk::{Next, Receiver, ReceiverMut, ReceiverRef};
use crate::stack::Guard;

/// What is known of a receiver when it is compiled.
pub trait Known: Receiver {
    /// Whether it goes right to left.
    const MIRRORED: bool;

    /// Whether it can stop the walk. If not, no call has its result tested.
    const STOPS: bool = true;

    /// Whether it lists this id as wanted.
    fn lists(&self, id: TypeId) -> bool;
}

/// The walk for a receiver `R` that wants no container, not even one of the user's. [`Type::is_wanted`] then comes down
/// to a type's own id.
pub(crate) struct Tailored<R> {
    pub(crate) routes: &'static RouteMap,
    pub(crate) stack: Guard,
    pub(crate) receiver: R,
}

impl<R: Known> Visit for Tailored<R> {
    const MIRRORS: bool = R::MIRRORED;
    const DESCENDS: bool = true;
    const TAILORED: bool = true;

    #[inline(always)]
    fn route(&self, _: usize, id: TypeId, below: Below) -> Route {
        if self.receiver.lists(id) {
            Route::Call
        } else if below == Below::Nothing || below == Below::Apart && self.routes.passes(id) {
            Route::Pass
        } else {
            Route::Through
        }
    }

    #[inline(always)]
    fn needs_stack(&self) -> bool {
        self.stack.is_low()
    }

    #[inline(always)]
    fn stopped_in(&mut self, index: usize) -> bool {
        if R::STOPS {
            self.receiver.stopped_in(index);
        }
        R::STOPS
    }
}

#[cfg(debug_assertions)]
fn check(by_id: bool, ty: &Type, lists: &dyn Fn(TypeId) -> bool) {
    assert_eq!(by_id, ty.is_wanted(lists), "at {}", (ty.name)());
}

macro_rules! descent {
    ($any:ty) => {
        #[inline(always)]
        fn arrive(&mut self, index: usize, id: TypeId, value: $any, ty: &'static Type) -> Next {
            let is_wanted = self.receiver.lists(id);
            #[cfg(debug_assertions)]
            check(is_wanted, ty, &|id| self.receiver.lists(id));
            if is_wanted {
                self.receiver.arrive(index, value, ty)
            } else {
                Next::Below
            }
        }

        #[inline(always)]
        fn leave(&mut self, next: Next, value: $any, ty: &'static Type) -> bool {
            matches!(next, Next::BelowAndBack) && self.receiver.leave(value, ty)
        }
    };
}

impl<'t, R: Known + ReceiverRef<'t>> DescendRef<'t> for Tailored<R> {
    descent!(&'t dyn Any);
}

impl<R: Known + ReceiverMut> DescendMut for Tailored<R> {
    descent!(&mut dyn Any);
}

/// Takes a derived type with its [`Shape::visit`].
#[derive(Debug)]
pub struct ByVisit<A>(PhantomData<A>);

impl<'t, V: DescendRef<'t>, A: Shape<T>, T: Clone + 'static> TakeRef<'t, V, T> for ByVisit<A> {
    const TAKE: fn(&mut V, usize, &'t T, &'static Type) -> bool = A::visit;
}

impl<'t, V: DescendMut, A: Shape<T>, T: Clone + 'static> TakeMut<'t, V, T> for ByVisit<A> {
    const TAKE: fn(&mut V, usize, &'t mut T, &'static Type) -> bool = A::visit_mut;
}

impl<'t, R: Known + ReceiverRef<'t>> VisitRef<'t> for Tailored<R> {
    type Derived<A: Shape<T>, T: Clone + 'static> = ByVisit<A>;

    #[inline(always)]
    fn call<A: Shape<T>, T: Clone + 'static>(
        &mut self,
        index: usize,
        leaf: &'t T,
        ty: &'static Type,
    ) -> bool {
        match self.receiver.arrive(index, leaf, ty) {
            Next::Stop => true,
            next => self.leave(next, leaf, ty),
        }
    }

    #[inline(always)]
    fn deeper<A: As<F>, F>(&mut self, index: usize, field: &'t F) -> bool {
        whole::<A, F>(&mut self.receiver, index, field)
    }
}

impl<'t, R: Known + ReceiverMut> VisitMut<'t> for Tailored<R> {
    type Derived<A: Shape<T>, T: Clone + 'static> = ByVisit<A>;

    #[inline(always)]
    fn call<A: Shape<T>, T: Clone + 'static>(
        &mut self,
        index: usize,
        leaf: &'t mut T,
        ty: &'static Type,
    ) -> bool {
        match self.receiver.arrive(index, leaf, ty) {
            Next::Stop => true,
            next => self.leave(next, leaf, ty),
        }
    }

    #[inline(always)]
    fn deeper<A: As<F>, F>(&mut self, index: usize, field: &mut F) -> bool {
        whole_mut::<A, F>(&mut self.receiver, index, field)
    }

    #[inline]
    fn pointer(&mut self, index: usize, pointer: &'t mut dyn Rooted) -> bool {
        self.receiver.pointer(index, pointer) && self.stopped_in(index)
    }

    #[inline]
    fn elements<S: Sequence>(&mut self, sequence: &'t mut S) -> bool {
        elements_mut(sequence, self)
    }
}

/// [`ReceiverRef::whole`] alone. A trait object of the receiver itself would keep its other methods from being inlined.
trait WholeRef<'t> {
    fn take(&mut self, index: usize, node: NodeRef<'t>) -> bool;
}

impl<'t, R: ReceiverRef<'t>> WholeRef<'t> for R {
    fn take(&mut self, index: usize, node: NodeRef<'t>) -> bool {
        self.whole(index, node.value, node.ty)
    }
}

/// Like [`WholeRef`].
trait WholeMut {
    fn take(&mut self, index: usize, found: Sought<'_>) -> bool;
}

impl<R: ReceiverMut> WholeMut for R {
    fn take(&mut self, index: usize, found: Sought<'_>) -> bool {
        match found {
            Sought::Node(node) => self.whole(index, node.value, node.ty),
            Sought::Pointer(pointer) => self.pointer(index, pointer),
        }
    }
}

/// Hands a field to the receiver, which gets more stack and goes on with the shared walk. All passes share this.
#[cold]
#[inline(never)]
fn whole<'t, A: As<F>, F>(receiver: &mut dyn WholeRef<'t>, index: usize, field: &'t F) -> bool {
    receiver.take(index, NodeRef::within::<A, F>(field))
}

/// Like [`whole`].
#[cold]
#[inline(never)]
fn whole_mut<A: As<F>, F>(receiver: &mut dyn WholeMut, index: usize, field: &mut F) -> bool {
    let mut seek = SeekMut::new(0, Pointers::IfShared);
    A::offer_mut(field, 0, &mut seek);
    match seek.found {
        Some(found) => receiver.take(index, found),
        None => false,
    }
}
