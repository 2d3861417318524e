//! The sequences of the standard library and of the optional crates.

use std::any::{Any, TypeId};
use std::collections::VecDeque;
use std::mem;
use std::rc::Rc;
use std::sync::Arc;

use super::adaptor::{As, Each, Shape, built_in, each, erased_walks, own_node};
use super::diff::{Diff, Skipped};
use super::erased::{NodeRef, Type, cast, cast_mut};
use super::loan::take_each;
use super::maps::Keys;
use super::pointers::{Shares, offer_pointer};
use super::production::Production;
use super::seek::{SeekMut, SeekRef};
use super::sequences::{Resize, lend};
use super::visit::{Below, Route, VisitMut, VisitRef};

/// The items of [`Shape`] for a sequence of `T` with the adaptor `A`, but for the two generic walks.
macro_rules! sequence_shape {
    ($sequence:ty, |$this:ident| $unique:expr $(, resize: |$lent:ident, $edit:ident| $resize:expr)?) => {
        const CONTAINER: bool = true;

        $(const RESIZE: Option<&'static Resize> = Some(&Resize {
            elements: Resize::of_elements::<T>(),
            element: std::any::TypeId::of::<T>(),
            pointees: A::POINTEES,
            offer: |item, seek| A::offer(cast::<T>(item), 0, seek),
            item: |sequence, index| &cast::<$sequence>(sequence)[index],
            edit: |sequence, $edit| {
                let $lent = cast_mut::<$sequence>(sequence);
                $resize
            },
        });)?

        #[inline]
        fn production(_: &$sequence) -> &'static Production {
            Production::SEQUENCE
        }

        fn outline(node: &dyn Any) -> (&'static Production, usize) {
            (Production::SEQUENCE, cast::<$sequence>(node).len())
        }

        #[inline]
        fn is_empty(node: &$sequence) -> bool {
            node.is_empty()
        }

        fn child_types(add: &mut dyn FnMut(&'static Type)) {
            add(A::NODE);
        }

        erased_walks!($sequence);

        fn child<'t>(node: &'t dyn Any, seek: &mut SeekRef<'t>, _: Keys<'_>) -> bool {
            let (node, index) = (cast::<$sequence>(node), seek.index);
            index < node.len() && A::offer(&node[index], index, seek)
        }

        fn child_mut<'t>(node: &'t mut dyn Any, seek: &mut SeekMut<'t>, _: Keys<'_>) -> bool {
            let ($this, index) = (cast_mut::<$sequence>(node), seek.index);
            index < $this.len() && A::offer_mut(&mut $unique[index], index, seek)
        }
    };
}
#[cfg(feature = "syn")]
pub(crate) use sequence_shape;

/// The two generic walks of a sequence that is a slice. Patterns spare a build each type's iterators.
macro_rules! slice_walks {
    ($sequence:ty, |$this:ident| $unique:expr) => {
        #[inline]
        fn children<'t, V: VisitRef<'t>>(node: &'t $sequence, visitor: &mut V) -> bool {
            let rest: &[T] = node;
            slice_walks!(@each rest, offer, visitor)
        }

        #[inline]
        fn children_mut<'t, V: VisitMut<'t>>($this: &'t mut $sequence, visitor: &mut V) -> bool {
            let rest: &mut [T] = $unique;
            slice_walks!(@each rest, offer_mut, visitor)
        }
    };
    (@each $slice:ident, $offer:ident, $visitor:ident) => {{
        let (mut rest, mut index) = ($slice, 0);
        if V::MIRRORS && $visitor.is_mirrored() {
            while let [others @ .., item] = rest {
                if $crate::node::offer_apart!(A, T, $offer(item, others.len(), $visitor)) {
                    return true;
                }
                rest = others;
            }
        } else {
            while let [item, others @ ..] = rest {
                if $crate::node::offer_apart!(A, T, $offer(item, index, $visitor)) {
                    return true;
                }
                (rest, index) = (others, index + 1);
            }
        }
        false
    }};
}

/// The two generic walks of a container with iterators over its children, which can be turned round.
macro_rules! iterator_walks {
    ($container:ty, |$this:ident| $iter:expr, $iter_mut:expr) => {
        #[inline]
        fn children<'t, V: VisitRef<'t>>($this: &'t $container, visitor: &mut V) -> bool {
            iterator_walks!(@each $iter, offer, visitor)
        }

        #[inline]
        fn children_mut<'t, V: VisitMut<'t>>($this: &'t mut $container, visitor: &mut V) -> bool {
            iterator_walks!(@each $iter_mut, offer_mut, visitor)
        }
    };
    (@each $iter:expr, $offer:ident, $visitor:ident) => {{
        let mut items = $iter.enumerate();
        let mirrored = V::MIRRORS && $visitor.is_mirrored();
        while let Some((index, item)) = if mirrored { items.next_back() } else { items.next() } {
            if $crate::node::offer_apart!(A, T, $offer(item, index, $visitor)) {
                return true;
            }
        }
        false
    }};
}
#[cfg(feature = "syn")]
pub(crate) use iterator_walks;

/// Implements a sequence that owns its elements.
macro_rules! sequence {
    ([$($generics:tt)*] $sequence:ty, $adaptor:ident, $placeholder:expr, { $($shape:tt)* }) => {
        sequence!([$($generics)*] $sequence, $adaptor, $placeholder, has_more: false, { $($shape)* });
    };
    // With `has_more`, one that is not empty holds more than its elements, and that cannot be compared.
    ([$($generics:tt)*] $sequence:ty, $adaptor:ident, $placeholder:expr, has_more: $more:literal, { $($shape:tt)* }) => {
        built_in!([$($generics)*] $sequence, holds: [T], $adaptor);

        impl<T: Clone + 'static, A: As<T>, $($generics)*> As<$sequence> for $adaptor!(A) {
            own_node!($sequence);

            const SKIPPED: bool = A::SKIPPED;

            #[inline]
            fn compare(old: &$sequence, new: &$sequence, index: usize, diff: &mut $crate::node::Diff) -> bool {
                use $crate::node::Skipped;
                let skipped = if $more && !new.is_empty() { Skipped::ALL } else { Skipped::NONE };
                diff.sequences::<A, T, _>(index, [old, new], [old.len(), new.len()], |list, at| &list[at], skipped)
            }

            #[inline]
            fn placeholder() -> Option<$sequence> {
                $placeholder
            }
        }

        impl<T: Clone + 'static, A: As<T>, $($generics)*> Shape<$sequence> for $adaptor!(A) {
            $($shape)*
        }
    };
}
#[cfg(feature = "syn")]
pub(crate) use sequence;

/// Implements a sequence that is a slice, and converts to and from a `Vec` with `$into_vec` and `into`.
macro_rules! convertible {
    ([$($generics:tt)*] $sequence:ty, $adaptor:ident, $into_vec:path) => {
        sequence!([$($generics)*] $sequence, $adaptor, Some(Default::default()), {
            sequence_shape!($sequence, |this| this, resize: |this, edit| {
                let items = $into_vec(mem::take(this));
                lend(this, items, edit, |items, _| items.into());
            });
            slice_walks!($sequence, |this| this);
        });
    };
}

sequence!([] Vec<T>, each, Some(Vec::new()), {
    sequence_shape!(Vec<T>, |this| this, resize: |this, edit| edit(this, &mut Vec::new()));
    slice_walks!(Vec<T>, |this| this);
});

sequence!([const N: usize] [T; N], each, None, {
    sequence_shape!([T; N], |this| this);
    slice_walks!([T; N], |this| this);
});

sequence!([] VecDeque<T>, each, Some(VecDeque::new()), {
    sequence_shape!(VecDeque<T>, |this| this, resize: |this, edit| {
        let items = mem::take(this).into();
        lend::<_, T>(this, items, edit, |items, _| items.into());
    });
    iterator_walks!(VecDeque<T>, |this| this.iter(), this.iter_mut());
});

convertible!([] Box<[T]>, each, Vec::from);

#[cfg(feature = "thin-vec")]
convertible!([] thin_vec::ThinVec<T>, each, Vec::from);

/// The adaptor of a `SmallVec`, whose argument is an array.
#[cfg(feature = "smallvec")]
macro_rules! each_of_each {
    ($adaptor:ty) => { Each<Each<$adaptor>> };
}

#[cfg(feature = "smallvec")]
convertible!([S: smallvec::Array<Item = T> + 'static] smallvec::SmallVec<S>, each_of_each, smallvec::SmallVec::into_vec);

#[cfg(feature = "smallvec2")]
convertible!([const N: usize] smallvec2::SmallVec<T, N>, each, Vec::from);

/// Implements a slice behind a counted pointer, which is the node and the pointer at once.
macro_rules! shared_slices {
    ($($pointer:ident)*) => {$(
        built_in!([] $pointer<[T]>, holds: [T], each);

        impl<T: Clone + 'static, A: As<T>> As<$pointer<[T]>> for Each<A> {
            type Node = $pointer<[T]>;
            type Shape = Self;
            const COUNTED: bool = true;
            const SKIPPED: bool = A::SKIPPED;

            #[inline]
            fn node(field: &$pointer<[T]>) -> &$pointer<[T]> {
                field
            }

            #[inline]
            fn offer<'t, V: VisitRef<'t>>(node: &'t $pointer<[T]>, index: usize, visitor: &mut V) -> bool {
                visitor.follows(index, || node.counted()) && own_node!(@offer $pointer<[T]>, Apart, children(node, index, visitor))
            }

            #[inline]
            fn offer_mut<'t, V: VisitMut<'t>>(node: &'t mut $pointer<[T]>, index: usize, visitor: &mut V) -> bool {
                if visitor.route(index, TypeId::of::<$pointer<[T]>>(), Below::Apart) == Route::Pass {
                    return false;
                }
                if visitor.takes_pointer(node.has_others()) {
                    return offer_pointer::<Self, _>(node, index, visitor);
                }
                node.unshared(|node| NodeRef::within::<Self, _>(node));
                own_node!(@offer $pointer<[T]>, Apart, children_mut(node, index, visitor))
            }

            #[inline]
            fn compare(old: &$pointer<[T]>, new: &$pointer<[T]>, index: usize, diff: &mut Diff) -> bool {
                $pointer::ptr_eq(old, new)
                    || diff.sequences::<A, T, _>(index, [old, new], [old.len(), new.len()], |list, at| &list[at], Skipped::NONE)
            }

            #[inline]
            fn is_shared(field: &$pointer<[T]>) -> bool {
                field.has_others()
            }

            fn placeholder() -> Option<$pointer<[T]>> {
                Some(Default::default())
            }

            #[inline]
            fn take(field: &mut $pointer<[T]>) -> $pointer<[T]> {
                field.clone()
            }
        }

        impl<T: Clone + 'static, A: As<T>> Shape<$pointer<[T]>> for Each<A> {
            sequence_shape!($pointer<[T]>, |this| this.unshared(|node| NodeRef::within::<Self, _>(node)), resize: |this, edit| {
                let unique = this.unshared(|node| NodeRef::within::<Self, _>(node));
                let all = 0..unique.len();
                let items = take_each((unique, all), |items: &mut [T], index| &mut items[index], A::take);
                lend::<_, T>(this, items, edit, |items, _| items.into());
            });
            slice_walks!($pointer<[T]>, |this| this.unshared(|node| NodeRef::within::<Self, _>(node)));
        }
    )*};
}

shared_slices!(Rc Arc);
