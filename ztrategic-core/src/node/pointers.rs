//! The pointers, which are transparent.

use std::any::{Any, TypeId};
use std::marker::PhantomData;
use std::mem;
use std::rc::Rc;
use std::sync::Arc;

use ref_cast::RefCast;

use super::adaptor::{As, Each, Shape, Zippable, built_in, each};
use super::deep::clone_deep;
use super::diff::Diff;
use super::erased::{NodeRef, cast_mut};
use super::pointees::Pointees;
use super::reach::{Depth, Everything};
use super::seek::{Pointers, SeekMut, SeekRef, Sought};
use super::visit::{Below, Route, VisitMut, VisitRef, offer_apart};

/// An `Rc` or an `Arc`.
#[derive(Clone, Copy, Debug)]
pub struct Counted {
    /// Where the pointer itself is.
    pub(crate) field: usize,
    /// Where it points.
    pub(crate) address: usize,
    /// How many point there.
    pub(crate) owners: usize,
}

impl Counted {
    #[inline]
    pub(crate) fn is_shared(self) -> bool {
        self.owners > 1
    }

    pub(crate) fn shared_address(self) -> Option<usize> {
        self.is_shared().then_some(self.address)
    }
}

/// A whole tree or a field, with any pointers that its node is behind.
pub trait Rooted: Any {
    /// The node.
    fn root(&self) -> NodeRef<'_>;

    /// Offers the node to `seek`, as the child at 0.
    fn offer<'t>(&'t self, seek: &mut SeekRef<'t>);

    /// Like [`offer`](Self::offer).
    fn offer_mut<'t>(&'t mut self, seek: &mut SeekMut<'t>);

    /// One more owner of a counted pointer.
    fn duplicate(&self) -> Box<dyn Rooted>;

    /// Swaps with `other`, which has the same type.
    fn exchange(&mut self, other: &mut dyn Any);
}

impl dyn Rooted {
    #[inline]
    pub(crate) fn root_mut(&mut self, pointers: Pointers) -> Sought<'_> {
        let mut seek = SeekMut::new(0, pointers);
        self.offer_mut(&mut seek);
        seek.found.expect("a field has a node")
    }

    /// The counted pointer that the node is behind, if any.
    pub(crate) fn counted(&self) -> Option<Counted> {
        let mut seek = SeekRef::new(0);
        self.offer(&mut seek);
        seek.pointer()
    }
}

impl<T: Zippable> Rooted for T {
    fn root(&self) -> NodeRef<'_> {
        NodeRef::of(self)
    }

    fn offer<'t>(&'t self, seek: &mut SeekRef<'t>) {
        T::Adaptor::offer(self, 0, seek);
    }

    fn offer_mut<'t>(&'t mut self, seek: &mut SeekMut<'t>) {
        T::Adaptor::offer_mut(self, 0, seek);
    }

    fn duplicate(&self) -> Box<dyn Rooted> {
        // Otherwise each crate that applies a strategy would compile the `Clone` of the whole grammar again.
        if const { T::Adaptor::COUNTED } {
            Box::new(self.clone())
        } else {
            unreachable!("only a counted pointer is shared")
        }
    }

    fn exchange(&mut self, other: &mut dyn Any) {
        mem::swap(self, cast_mut(other));
    }
}

/// A field together with its adaptor, which makes it `Zippable`.
#[derive(RefCast)]
#[repr(transparent)]
pub(super) struct Adapted<F, A>(F, PhantomData<A>);

impl<F: Clone, A> Clone for Adapted<F, A> {
    fn clone(&self) -> Self {
        Self(self.0.clone(), PhantomData)
    }
}

impl<F: Clone + 'static, A: As<F>> Zippable for Adapted<F, A> {
    type Adaptor = Self;
    type Members = ();
    type Reach<D: Depth> = Everything;
}

/// The items of [`As`] for a type that only holds a field with the adaptor `$inner`.
macro_rules! transparent {
    ($outer:ty => $inner:ty as $field:ty, |$this:ident| $place:expr) => {
        type Node = <$inner as As<$field>>::Node;
        type Shape = <$inner as As<$field>>::Shape;
        const COUNTED: bool = <$inner as As<$field>>::COUNTED;

        #[inline]
        fn node($this: &$outer) -> &Self::Node {
            <$inner>::node(&$place)
        }

        #[cfg_attr(not(debug_assertions), inline(always))]
        fn offer<'t, V: VisitRef<'t>>($this: &'t $outer, index: usize, visitor: &mut V) -> bool {
            <$inner>::offer(&$place, index, visitor)
        }

        #[cfg_attr(not(debug_assertions), inline(always))]
        fn offer_mut<'t, V: VisitMut<'t>>(
            $this: &'t mut $outer,
            index: usize,
            visitor: &mut V,
        ) -> bool {
            <$inner>::offer_mut(&mut $place, index, visitor)
        }

        #[inline]
        fn compare(
            old: &$outer,
            new: &$outer,
            index: usize,
            diff: &mut $crate::node::Diff,
        ) -> bool {
            let [old, new] = [old, new].map(|$this| &$place);
            <$inner>::compare(old, new, index, diff)
        }

        #[inline]
        fn is_shared($this: &$outer) -> bool {
            <$inner>::is_shared(&$place)
        }
    };
}
pub(super) use transparent;

impl<F: Clone + 'static, A: As<F>> As<Self> for Adapted<F, A> {
    transparent!(Self => A as F, |this| this.0);

    fn holding(node: A::Node) -> Self {
        Self(A::holding(node), PhantomData)
    }
}

/// Whether the visitor passes by what a pointer to a field with the adaptor `A` leads to.
macro_rules! passes {
    ($index:ident, $visitor:ident) => {{
        let below = if A::Shape::LEAF {
            Below::Nothing
        } else {
            Below::Apart
        };
        $visitor.route($index, TypeId::of::<A::Node>(), below) == Route::Pass
    }};
}

built_in!([] Box<T>, holds: [T], each);

impl<T: Clone + 'static, A: As<T>> As<Box<T>> for Each<A> {
    type Node = A::Node;
    type Shape = A::Shape;
    const COUNTED: bool = A::COUNTED;
    const SKIPPED: bool = A::SKIPPED;
    const POINTEES: Option<&'static Pointees> = Some(&Pointees::of::<Self, Box<T>>());

    fn holding(node: A::Node) -> Box<T> {
        Box::new(A::holding(node))
    }

    #[inline]
    fn node(field: &Box<T>) -> &A::Node {
        A::node(field)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn offer<'t, V: VisitRef<'t>>(field: &'t Box<T>, index: usize, visitor: &mut V) -> bool {
        !(V::TAILORED && passes!(index, visitor))
            && offer_apart!(A, T, offer(field, index, visitor))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn offer_mut<'t, V: VisitMut<'t>>(
        field: &'t mut Box<T>,
        index: usize,
        visitor: &mut V,
    ) -> bool {
        !(V::TAILORED && passes!(index, visitor))
            && offer_apart!(A, T, offer_mut(field, index, visitor))
    }

    #[inline]
    fn compare(old: &Box<T>, new: &Box<T>, index: usize, diff: &mut Diff) -> bool {
        diff.deeper(move |diff| A::compare(old, new, index, diff))
    }

    #[inline]
    fn is_shared(field: &Box<T>) -> bool {
        A::is_shared(field)
    }

    #[inline]
    fn take(field: &mut Box<T>) -> Box<T> {
        Box::new(A::take(field))
    }
}

/// Hands a counted pointer to a visitor, with the adaptor `A`.
#[inline]
pub(super) fn offer_pointer<'t, A: As<F>, F: Clone + 'static>(
    pointer: &'t mut F,
    index: usize,
    visitor: &mut impl VisitMut<'t>,
) -> bool {
    visitor.pointer(index, Adapted::<F, A>::ref_cast_mut(pointer))
}

/// What `Rc` and `Arc` have in common.
pub(super) trait Shares: Clone {
    type Target: ?Sized;

    fn counted(&self) -> Counted;

    /// Whether `make_mut` would clone the target, or move it away from a weak pointer.
    fn has_others(&self) -> bool;

    fn make_mut(&mut self) -> &mut Self::Target;

    /// Like `make_mut`, however deep the target is. `node` gives its node.
    #[inline]
    fn unshared(&mut self, node: fn(&Self) -> NodeRef<'_>) -> &mut Self::Target {
        if self.has_others() {
            let other = self.clone();
            clone_deep(node(&other), || _ = self.make_mut());
        }
        self.make_mut()
    }
}

macro_rules! counted_pointers {
    ($($pointer:ident)*) => {$(
        counted_pointers!(@shares $pointer<T>);
        counted_pointers!(@shares $pointer<[T]>);

        built_in!([] $pointer<T>, holds: [T], each);

        impl<T: Clone + 'static, A: As<T>> As<$pointer<T>> for Each<A> {
            type Node = A::Node;
            type Shape = A::Shape;
            const COUNTED: bool = true;
            const SKIPPED: bool = A::SKIPPED;
            const POINTEES: Option<&'static Pointees> = Some(&Pointees::of::<Self, $pointer<T>>());

            fn holding(node: A::Node) -> $pointer<T> {
                $pointer::new(A::holding(node))
            }

            #[inline]
            fn node(field: &$pointer<T>) -> &A::Node {
                A::node(field)
            }

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn offer<'t, V: VisitRef<'t>>(field: &'t $pointer<T>, index: usize, visitor: &mut V) -> bool {
                visitor.follows(index, || field.counted())
                    && !(V::TAILORED && passes!(index, visitor)) && offer_apart!(A, T, offer(field, index, visitor))
            }

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn offer_mut<'t, V: VisitMut<'t>>(field: &'t mut $pointer<T>, index: usize, visitor: &mut V) -> bool {
                if passes!(index, visitor) {
                    false
                } else if visitor.takes_pointer(Self::is_shared(field)) {
                    offer_pointer::<Self, _>(field, index, visitor)
                } else {
                    let field = field.unshared(|field| NodeRef::within::<A, T>(field));
                    offer_apart!(A, T, offer_mut(field, index, visitor))
                }
            }

            #[inline]
            fn compare(old: &$pointer<T>, new: &$pointer<T>, index: usize, diff: &mut Diff) -> bool {
                $pointer::ptr_eq(old, new) || diff.deeper(move |diff| A::compare(old, new, index, diff))
            }

            #[inline]
            fn is_shared(field: &$pointer<T>) -> bool {
                field.has_others() || A::is_shared(field)
            }
        }
    )*};
    (@shares $pointer:ident<$target:ty>) => {
        impl<T: Clone> Shares for $pointer<$target> {
            type Target = $target;

            #[inline]
            fn counted(&self) -> Counted {
                Counted {
                    field: std::ptr::from_ref(self).addr(),
                    address: Self::as_ptr(self).addr(),
                    owners: Self::strong_count(self),
                }
            }

            #[inline]
            fn has_others(&self) -> bool {
                Self::strong_count(self) > 1 || Self::weak_count(self) > 0
            }

            #[inline]
            fn make_mut(&mut self) -> &mut $target {
                $pointer::make_mut(self)
            }
        }
    };
}

counted_pointers!(Rc Arc);
