//! How each part of the result of `rule!` is converted to the type of its field.

use std::borrow::Cow;
use std::cell::Cell;
use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::Arc;

use crate::engine::Step;

/// A value that can stand in a field of type `F`, by being boxed, unboxed or cloned.
#[diagnostic::on_unimplemented(
    message = "the rule needs `{F}` here, but this is `{Self}`",
    label = "expected `{F}`",
    note = "an arm ends in the new node itself; to decline, use a guard or `?` on a `None`"
)]
pub trait Fit<F>: Sized {
    /// Whether the node behind any pointers keeps its type.
    const SAME_NODE: bool;

    /// Converts.
    fn fit(self) -> F;

    /// Converts a kept subterm, and clears `same` if it becomes a node of another type.
    #[inline(always)]
    fn keep(self, same: &Cell<bool>) -> F {
        if !Self::SAME_NODE {
            same.set(false);
        }
        self.fit()
    }
}

/// The result of an arm. A kept subterm that changed its type has yet to meet the rules for the new one.
#[inline(always)]
pub fn rewritten(step: Step, same: &Cell<bool>) -> Step {
    if same.get() { step } else { step.elsewhere() }
}

macro_rules! fits {
    ($same:literal; $([$($generics:tt)*] $from:ty => $to:ty, |$value:ident| $convert:expr;)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> Fit<$to> for $from {
            const SAME_NODE: bool = $same;

            #[inline(always)]
            fn fit(self) -> $to {
                let $value = self;
                $convert
            }
        }
    )*};
}
pub(super) use fits;

fits! { true;
    [T] T => T, |value| value;
    [T: Clone] &T => T, |value| value.clone();
}

fits! { false;
    [] &str => String, |value| value.into();
    [] &'static str => Cow<'static, str>, |value| value.into();
    [] String => Cow<'static, str>, |value| value.into();
    [T: Clone] &[T] => Vec<T>, |value| value.into();
    [T: Clone] &[T] => Box<[T]>, |value| value.into();
    [T] Box<[T]> => Vec<T>, |value| value.into();
    [T, const N: usize] [T; N] => Vec<T>, |value| value.into();
    [T] Vec<T> => Box<[T]>, |value| value.into();
    [T] Vec<T> => VecDeque<T>, |value| value.into();
}

#[cfg(feature = "smallvec")]
fits! { false;
    [A: smallvec::Array] Vec<A::Item> => smallvec::SmallVec<A>, |value| value.into();
    [A: smallvec::Array] smallvec::SmallVec<A> => Vec<A::Item>, |value| value.into_vec();
}

#[cfg(feature = "thin-vec")]
fits! { false;
    [T] Vec<T> => thin_vec::ThinVec<T>, |value| value.into();
    [T] thin_vec::ThinVec<T> => Vec<T>, |value| value.into();
}

fits! { true;
    [T] Box<T> => T, |value| *value;
    [T: Clone] Rc<T> => T, |value| Rc::unwrap_or_clone(value);
    [T: Clone] Arc<T> => T, |value| Arc::unwrap_or_clone(value);
}

macro_rules! pointers {
    ($($pointer:ident [$($other:ident)*]),*) => {$(
        fits! { true;
            [T] T => $pointer<T>, |value| $pointer::new(value);
            [T: Clone] &T => $pointer<T>, |value| $pointer::new(value.clone());
            $([T: Clone] $other<T> => $pointer<T>, |value| $pointer::new(Fit::<T>::fit(value));)*
        }

        fits! { false;
            [] &str => $pointer<str>, |value| value.into();
            [] String => $pointer<str>, |value| value.into();
            [] &String => $pointer<str>, |value| value.as_str().into();
            [] $pointer<str> => String, |value| String::from(&*value);
            $([] $other<str> => $pointer<str>, |value| (*value).into();)*
        }
    )*};
}

pointers!(Box [Rc Arc], Rc [Box Arc], Arc [Box Rc]);
