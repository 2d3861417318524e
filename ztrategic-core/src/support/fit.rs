//! How each part of the result of `rule!` is converted to the type of its field.

use std::any::Any;
use std::borrow::Cow;
use std::collections::VecDeque;
use std::mem;
use std::rc::Rc;
use std::sync::Arc;

use super::lists::{Indexed, Rest, Separators};
use super::placing::Place;
use crate::engine::rewriting::Editor;
use crate::node::Resizable;

/// A value that can stand in a field of type `F`, by being boxed, unboxed, cloned or made another kind of list.
///
/// `M` is inferred. It lets a conversion rest on a description.
#[diagnostic::on_unimplemented(
    message = "the rule needs `{F}` here, but this is `{Self}`",
    label = "expected `{F}`",
    note = "an arm ends in the new node itself; to decline, use a guard or `?` on a `None`"
)]
pub trait Fit<F, M = ()>: Sized {
    /// Converts.
    fn fit(self, editor: Editor) -> F;

    /// Converts a list, which has these separators if `F` has any.
    #[inline(always)]
    fn separated<P: Any>(self, _: Separators<P>, editor: Editor) -> F {
        self.fit(editor)
    }
}

macro_rules! fits {
    (|$value:ident, $editor:ident| $([$($generics:tt)*] $from:ty => $to:ty: $convert:expr;)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> Fit<$to> for $from {
            #[inline(always)]
            #[allow(unused_variables, reason = "only some conversions clone")]
            fn fit(self, $editor: Editor) -> $to {
                let $value = self;
                $convert
            }
        }
    )*};
}
pub(super) use fits;

fits! { |value, editor|
    [T] T => T: value;
    [T: Any + Clone] &T => T: editor.copy(value);
    [T] Box<T> => T: *value;
    [] &str => String: value.into();
    [] &'static str => Cow<'static, str>: value.into();
    [] String => Cow<'static, str>: value.into();
}

macro_rules! pointers {
    ($($pointer:ident [$($other:ident)*]),*) => {$(
        fits! { |value, editor|
            [T] T => $pointer<T>: $pointer::new(value);
            [T] T => $pointer<$pointer<T>>: $pointer::new($pointer::new(value));
            [T: Any + Clone] &T => $pointer<T>: $pointer::new(editor.copy(value));
            $(
                [T] T => $pointer<$other<T>>: $pointer::new($other::new(value));
                [T: Any + Clone] $other<T> => $pointer<T>: $pointer::new(Fit::<T>::fit(value, editor));
                [] $other<str> => $pointer<str>: (*value).into();
            )*
            [] &str => $pointer<str>: value.into();
            [] String => $pointer<str>: value.into();
            [] &String => $pointer<str>: value.as_str().into();
            [] $pointer<str> => String: String::from(&*value);
        }
    )*};
}

pointers!(Box [Rc Arc], Rc [Box Arc], Arc [Box Rc]);

fits! { |value, editor|
    [T: Any + Clone] Rc<T> => T: Rc::try_unwrap(value).unwrap_or_else(|shared| editor.copy(&*shared));
    [T: Any + Clone] Arc<T> => T: Arc::try_unwrap(value).unwrap_or_else(|shared| editor.copy(&*shared));
    [T, const N: usize] [T; N] => Vec<T>: value.into();
    [T: Any + Clone] &[T] => Vec<T>: value.iter().map(|item| editor.copy(item)).collect();
    [T: Any + Clone, S: Indexed<M, Item = T>, M] Rest<'_, S, M> => Vec<T>: value.iter().map(|item| editor.copy(item)).collect();
}

/// Converts between a `Vec` and another kind of list, and makes that of an array or a slice too.
macro_rules! lists {
    ($([$($generics:tt)*] $list:ty, |$value:ident, $editor:ident| $from_vec:expr, $into_vec:expr;)*) => {$(
        fits! { |$value, $editor|
            [$($generics)*] Vec<T> => $list: $from_vec;
            [$($generics)*] $list => Vec<T>: $into_vec;
            [$($generics)*, const N: usize] [T; N] => $list: Fit::<$list>::fit(Vec::from($value), $editor);
            [$($generics)*] &[T] => $list: Fit::<$list>::fit(Fit::<Vec<T>>::fit($value, $editor), $editor);
        }
    )*};
}

lists! {
    [T: Any + Clone] VecDeque<T>, |value, editor| value.into(), value.into();
    [T: Any + Clone] Box<[T]>, |value, editor| value.into(), value.into();
    [T: Any + Clone] Rc<[T]>, |value, editor| value.into(), drained(value, editor);
    [T: Any + Clone] Arc<[T]>, |value, editor| value.into(), drained(value, editor);
}

#[cfg(feature = "smallvec")]
lists! {
    [T: Any + Clone, A: smallvec::Array<Item = T>] smallvec::SmallVec<A>, |value, editor| value.into(), value.into_vec();
}

#[cfg(feature = "smallvec2")]
lists! {
    [T: Any + Clone, const M: usize] smallvec2::SmallVec<T, M>, |value, editor| value.into(), value.into();
}

#[cfg(feature = "thin-vec")]
lists! {
    [T: Any + Clone] thin_vec::ThinVec<T>, |value, editor| value.into(), value.into();
}

/// Converts each element of a list that a result keeps, so that a list of pointers can give nodes.
///
/// As an impl of [`Fit`], this would leave the type of an empty `vec![]` open.
#[inline]
pub fn fit_each<T: Fit<U>, U>(items: Vec<T>, _element: Place<U>, editor: Editor) -> Vec<U> {
    items.into_iter().map(|item| item.fit(editor)).collect()
}

fn drained<T: Any + Clone>(mut shared: impl Any + AsRef<[T]>, editor: Editor) -> Vec<T> {
    (editor.drain(&mut shared)).unwrap_or_else(|| shared.as_ref().to_vec())
}

// A container of the user's.
fits! { |value, editor|
    [T, S: Resizable<Item = T> + Default] Vec<T> => S: {
        let mut sequence = S::default();
        sequence.edit_items(|items| *items = value);
        sequence
    };
    [T, S: Resizable<Item = T> + Default, const N: usize] [T; N] => S: Fit::<S>::fit(Vec::from(value), editor);
    [T, S: Resizable<Item = T>] S => Vec<T>: {
        let (mut sequence, mut taken) = (value, Vec::new());
        sequence.edit_items(|items| taken = mem::take(items));
        taken
    };
}
