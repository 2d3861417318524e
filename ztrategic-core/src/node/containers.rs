//! The containers with fixed constructors: `Option`, `Result` and tuples. Each is a node of its own.

use std::any::{Any, TypeId};

use super::adaptor::{As, Each, Shape, built_in, each, erased_walks, own_node};
use super::diff::{Diff, Skipped};
use super::erased::{Type, cast, cast_mut};
use super::maps::Keys;
use super::production::{Form, Production};
use super::seek::{SeekMut, SeekRef};
use super::visit::{VisitMut, VisitRef};

/// The walks of [`Shape`]. `$body` serves both kinds of reference, by calling `$offer!` on each child.
macro_rules! fixed {
    ($type:ty, |$node:ident, $visitor:ident, $offer:ident| $body:expr) => {
        const CONTAINER: bool = true;

        #[inline]
        fn children<'t, V: VisitRef<'t>>($node: &'t $type, $visitor: &mut V) -> bool {
            macro_rules! $offer {
                ($adaptor:ident, $field:expr, $index:expr) => {
                    $adaptor::offer(&$field, $index, $visitor)
                };
            }
            $body
        }

        #[inline]
        fn children_mut<'t, V: VisitMut<'t>>($node: &'t mut $type, $visitor: &mut V) -> bool {
            macro_rules! $offer {
                ($adaptor:ident, $field:expr, $index:expr) => {
                    $adaptor::offer_mut(&mut $field, $index, $visitor)
                };
            }
            $body
        }

        erased_walks!($type);

        fn child<'t>(node: &'t dyn Any, seek: &mut SeekRef<'t>, _: Keys<'_>) -> bool {
            Self::children(cast::<$type>(node), seek)
        }

        fn child_mut<'t>(node: &'t mut dyn Any, seek: &mut SeekMut<'t>, _: Keys<'_>) -> bool {
            Self::children_mut(cast_mut::<$type>(node), seek)
        }
    };
}

const fn unary(name: &'static str, is_skipped: bool) -> Production {
    let (fields, closed) = (["0"].as_slice()).split_at(!is_skipped as usize);
    Production {
        closed,
        ..Production::built_in(name, fields, Form::Positional)
    }
}

built_in!([] Option<T>, holds: [T], each);

impl<T: Clone + 'static, A: As<T>> As<Option<T>> for Each<A> {
    own_node!(Option<T>, Inline);

    const SKIPPED: bool = A::SKIPPED;

    #[inline]
    fn compare(old: &Option<T>, new: &Option<T>, index: usize, diff: &mut Diff) -> bool {
        let start = diff.enter();
        match (old, new) {
            (None, None) => true,
            (Some(old), Some(new)) => {
                A::compare(old, new, 0, diff) && diff.leave(index, start, Skipped::NONE)
            }
            _ => diff.replaced(index, TypeId::of::<Option<T>>),
        }
    }

    #[inline]
    fn placeholder() -> Option<Option<T>> {
        Some(None)
    }
}

impl<T: Clone + 'static, A: As<T>> Shape<Option<T>> for Each<A> {
    #[inline]
    fn production(node: &Option<T>) -> &'static Production {
        match node {
            None => &const { Production::built_in("None", &[], Form::Positional) },
            Some(_) => &const { unary("Some", false) },
        }
    }

    #[inline]
    fn is_empty(node: &Option<T>) -> bool {
        node.is_none()
    }

    fn child_types(add: &mut dyn FnMut(&'static Type)) {
        add(A::NODE);
    }

    fixed!(Option<T>, |node, visitor, offer| match node {
        Some(value) => offer!(A, *value, 0),
        None => false,
    });
}

macro_rules! tuple {
    ($($adaptor:ty),*) => { ($($adaptor,)*) };
}

built_in!([] Result<T, E>, holds: [T E], tuple);

impl<T: Clone + 'static, E: Clone + 'static, A: As<T>, B: As<E>> As<Result<T, E>> for (A, B) {
    own_node!(Result<T, E>, Inline);

    const SKIPPED: bool = A::SKIPPED && B::SKIPPED;

    #[inline]
    fn compare(old: &Result<T, E>, new: &Result<T, E>, index: usize, diff: &mut Diff) -> bool {
        // Each side is compared as a tuple of one is.
        fn side<A: As<T>, T>(old: &T, new: &T, index: usize, diff: &mut Diff) -> bool {
            let start = diff.enter();
            let is_same = !A::SKIPPED || diff.is_same::<A, T>(old, new);
            (A::SKIPPED || A::compare(old, new, 0, diff))
                && diff.leave(index, start, Skipped::NONE.unless(Some(is_same), 0))
        }
        match (old, new) {
            (Ok(old), Ok(new)) => side::<A, T>(old, new, index, diff),
            (Err(old), Err(new)) => side::<B, E>(old, new, index, diff),
            _ => diff.replaced(index, TypeId::of::<Result<T, E>>),
        }
    }

    #[inline]
    fn placeholder() -> Option<Result<T, E>> {
        A::placeholder()
            .map(Ok)
            .or_else(|| B::placeholder().map(Err))
    }
}

impl<T: Clone + 'static, E: Clone + 'static, A: As<T>, B: As<E>> Shape<Result<T, E>> for (A, B) {
    #[inline]
    fn production(node: &Result<T, E>) -> &'static Production {
        match node {
            Ok(_) => &const { unary("Ok", A::SKIPPED) },
            Err(_) => &const { unary("Err", B::SKIPPED) },
        }
    }

    fn child_types(add: &mut dyn FnMut(&'static Type)) {
        for (ty, is_skipped) in [(A::NODE, A::SKIPPED), (B::NODE, B::SKIPPED)] {
            if !is_skipped {
                add(ty);
            }
        }
    }

    fixed!(Result<T, E>, |node, visitor, offer| match node {
        Ok(value) => !A::SKIPPED && offer!(A, *value, 0),
        Err(value) => !B::SKIPPED && offer!(B, *value, 0),
    });
}

/// The numbers of a tuple's parts: first those that are children, then the skipped ones.
struct Parts<const N: usize> {
    names: [&'static str; N],
    children: usize,
    /// The index of each part among the children, or among the skipped ones.
    indices: [usize; N],
}

impl<const N: usize> Parts<N> {
    const fn new(skipped: [bool; N]) -> Self {
        const NUMBERS: [&str; 12] = ["0", "1", "2", "3", "4", "5", "6", "7", "8", "9", "10", "11"];
        let (mut names, mut indices) = ([""; N], [0; N]);
        let (mut part, mut children) = (0, 0);
        while part < N {
            if skipped[part] {
                names[N - 1 - (part - children)] = NUMBERS[part];
                indices[part] = N - 1 - (part - children);
            } else {
                (names[children], indices[part]) = (NUMBERS[part], children);
                children += 1;
            }
            part += 1;
        }
        while part > 0 {
            part -= 1;
            if skipped[part] {
                indices[part] -= children;
            }
        }
        Self {
            names,
            children,
            indices,
        }
    }

    const fn production(&'static self) -> Production {
        let (fields, closed) = self.names.split_at(self.children);
        Production {
            closed,
            ..Production::built_in("", fields, Form::Positional)
        }
    }
}

/// Implements the tuple of the first list and the next part, and so on. The second list is the first, reversed.
macro_rules! tuples {
    ([$($done:tt)*] [$($reversed:tt)*]) => {};
    ([$($done:tt)*] [$($reversed:tt)*] $part:ident $adaptor:ident $index:tt $($rest:tt)*) => {
        tuples!(@one [$($done)* $part $adaptor $index] [$adaptor $index $($reversed)*]);
        tuples!([$($done)* $part $adaptor $index] [$adaptor $index $($reversed)*] $($rest)*);
    };
    (@one [$($part:ident $adaptor:ident $index:tt)*] [$($last:ident $back:tt)*]) => {
        built_in!([] ($($part,)*), holds: [$($part)*], tuple);

        impl<$($part: Clone + 'static, $adaptor: As<$part>),*> As<($($part,)*)> for ($($adaptor,)*) {
            own_node!(($($part,)*), Inline);

            const SKIPPED: bool = $($adaptor::SKIPPED)&&*;

            #[inline]
            fn compare(old: &($($part,)*), new: &($($part,)*), index: usize, diff: &mut Diff) -> bool {
                let indices = const { Parts::new([$($adaptor::SKIPPED),*]).indices };
                let (start, mut skipped) = (diff.enter(), Skipped::NONE);
                $(if $adaptor::SKIPPED {
                    let is_same = diff.is_same::<$adaptor, $part>(&old.$index, &new.$index);
                    skipped = skipped.unless(Some(is_same), indices[$index]);
                } else if !$adaptor::compare(&old.$index, &new.$index, indices[$index], diff) {
                    return false;
                })*
                diff.leave(index, start, skipped)
            }

            #[inline]
            fn placeholder() -> Option<($($part,)*)> {
                Some(($($adaptor::placeholder()?,)*))
            }

            #[inline]
            fn take(field: &mut ($($part,)*)) -> ($($part,)*) {
                let loans = ($(super::field_loan($adaptor::take(&mut field.$index), &mut field.$index),)*);
                ($(loans.$index.keep(),)*)
            }
        }

        impl<$($part: Clone + 'static, $adaptor: As<$part>),*> Shape<($($part,)*)> for ($($adaptor,)*) {
            const HIDES: bool = $($adaptor::SKIPPED)||*;

            #[inline]
            fn production(_: &($($part,)*)) -> &'static Production {
                &const { Parts::production(&const { Parts::new([$($adaptor::SKIPPED),*]) }) }
            }

            fn child_types(add: &mut dyn FnMut(&'static Type)) {
                $(if !$adaptor::SKIPPED {
                    add($adaptor::NODE);
                })*
            }

            fixed!(($($part,)*), |node, visitor, offer| {
                let indices = const { Parts::new([$($adaptor::SKIPPED),*]).indices };
                if V::MIRRORS && visitor.is_mirrored() {
                    $(!$last::SKIPPED && offer!($last, node.$back, indices[$back]))||*
                } else {
                    $(!$adaptor::SKIPPED && offer!($adaptor, node.$index, indices[$index]))||*
                }
            });
        }
    };
}

tuples!([] [] T0 A0 0 T1 A1 1 T2 A2 2 T3 A3 3 T4 A4 4 T5 A5 5 T6 A6 6 T7 A7 7 T8 A8 8 T9 A9 9 T10 A10 10 T11 A11 11);
