//! Matching a pattern through pointers, and against any kind of string.

use std::any::Any;
use std::borrow::Cow;
use std::mem::ManuallyDrop;
use std::rc::Rc;
use std::sync::Arc;

use crate::engine::rewriting::Editor;
use crate::stack::with_room;

/// A method call needs its receiver's type. Where a pattern leaves a generic argument open, this one
/// makes rustc ask for it, at that pattern, before any helper has to be picked by type.
pub trait Known {
    /// Does nothing.
    #[inline(always)]
    fn __known(&self) {}
}

impl<T: ?Sized> Known for T {}

/// `Peel(reference).peel()` sees through one `Box`, `Rc` or `Arc`, if there is one.
#[derive(Debug)]
pub struct Peel<R>(pub R);

macro_rules! peels {
    ($($pointer:ident)*) => {$(
        impl<'a, T: ?Sized> Peel<&'a $pointer<T>> {
            /// The target.
            #[inline(always)]
            #[must_use]
            pub fn peel(self) -> &'a T {
                self.0
            }
        }
    )*};
    ($($pointer:ident<$target:ty>, |$this:ident| $node:expr;)*) => {$(
        impl<'a, T: Any + Clone> Peel<&'a mut $pointer<$target>> {
            /// The target, which is cloned first if it is shared.
            #[inline]
            #[must_use]
            pub fn peel_mut(self, editor: Editor) -> &'a mut $target {
                let $this = self.0;
                if $pointer::strong_count($this) > 1 {
                    with_room(editor.room_to_clone($node), || _ = $pointer::make_mut($this));
                }
                $pointer::make_mut($this)
            }
        }
    )*};
}

peels!(Box Rc Arc);
peels! {
    Rc<T>, |pointer| &**pointer;
    Arc<T>, |pointer| &**pointer;
    Rc<[T]>, |pointer| pointer;
    Arc<[T]>, |pointer| pointer;
}

impl<'a, T: ?Sized> Peel<&'a mut Box<T>> {
    /// The target.
    #[inline(always)]
    #[must_use]
    pub fn peel_mut(self, _: Editor) -> &'a mut T {
        self.0
    }
}

/// What [`Peel`] does where there is no pointer.
pub trait PeelAny<'a, T: ?Sized> {
    /// The reference itself.
    fn peel(self) -> &'a T;
}

impl<'a, T: ?Sized> PeelAny<'a, T> for Peel<&'a T> {
    #[inline(always)]
    fn peel(self) -> &'a T {
        self.0
    }
}

/// What [`Peel`] does where there is no pointer.
pub trait PeelAnyMut<'a, T: ?Sized> {
    /// The reference itself.
    fn peel_mut(self, _: Editor) -> &'a mut T;
}

impl<'a, T: ?Sized> PeelAnyMut<'a, T> for Peel<&'a mut T> {
    #[inline(always)]
    fn peel_mut(self, _: Editor) -> &'a mut T {
        self.0
    }
}

/// `*Compared(value).compared()` is what a constant is matched against: a `&str` for any string.
#[derive(Debug)]
pub struct Compared<'a, T: ?Sized>(pub &'a T);

macro_rules! strings {
    ($($string:ty),*) => {$(
        impl<'a> Compared<'a, $string> {
            /// The text.
            #[inline(always)]
            #[must_use]
            pub fn compared(self) -> ManuallyDrop<&'a str> {
                // Any wrapper that derefs to its content would do.
                ManuallyDrop::new(&self.0[..])
            }
        }
    )*};
}

strings!(str, String, Cow<'static, str>);

/// What [`Compared`] does for a type that is no string.
pub trait ComparedAny<'a, T: ?Sized> {
    /// The value itself.
    fn compared(self) -> &'a T;
}

impl<'a, T: ?Sized> ComparedAny<'a, T> for Compared<'a, T> {
    #[inline(always)]
    fn compared(self) -> &'a T {
        self.0
    }
}

/// Stands where a pattern that has matched would fail.
#[cold]
pub fn matched() -> ! {
    unreachable!("the pattern has matched before")
}
