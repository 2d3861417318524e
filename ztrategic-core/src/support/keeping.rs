//! Getting the kept subterms out of a node, and dropping the rest.

use std::any::{Any, TypeId};
use std::mem;
use std::rc::Rc;
use std::sync::Arc;

use super::fit::{Fit, fits};
use crate::engine::rewriting::Editor;
use crate::node::{As, Zippable, cast_mut};

/// `Unbox(field).unbox()` goes into a `Box`, so that a move leaves that behind and needs no spare one.
#[derive(Debug)]
pub struct Unbox<'a, T>(pub &'a mut T);

impl<'a, T> Unbox<'a, Box<T>> {
    /// The target.
    #[inline(always)]
    #[must_use]
    pub fn unbox(self) -> &'a mut T {
        self.0
    }
}

/// What [`Unbox`] does where there is no box.
pub trait UnboxAny<'a, T> {
    /// The field itself.
    fn unbox(self) -> &'a mut T;
}

impl<'a, T> UnboxAny<'a, T> for Unbox<'a, T> {
    #[inline(always)]
    fn unbox(self) -> &'a mut T {
        self.0
    }
}

/// `Take(field).take(editor)` gets a value out of a node that is about to be replaced.
#[derive(Debug)]
pub struct Take<'a, T>(pub &'a mut T);

/// What [`Take`] does for a type that has a shape of its own.
pub trait TakeNode<T> {
    /// Moves the value if its type allows. A struct may be moved field by field, and its skipped ones cloned.
    fn take(self, editor: Editor) -> T;

    /// The same, and clones no skipped field if the type has a placeholder.
    fn take_whole(self, editor: Editor) -> T;
}

impl<T: Zippable> TakeNode<T> for Take<'_, T> {
    #[inline(always)]
    fn take(self, _: Editor) -> T {
        T::Adaptor::take(self.0)
    }

    #[inline(always)]
    fn take_whole(self, _: Editor) -> T {
        match T::Adaptor::placeholder() {
            Some(placeholder) => mem::replace(self.0, placeholder),
            None => T::Adaptor::take(self.0),
        }
    }
}

/// What [`Take`] does for a type that is described, or no node at all.
pub trait TakeAny<T> {
    /// Moves the value if the grammar says how, and clones it otherwise.
    fn take(&mut self, editor: Editor) -> T;

    /// The same, and clones no skipped field if the type has a placeholder.
    fn take_whole(&mut self, editor: Editor) -> T;
}

impl<T: Any + Clone> TakeAny<T> for Take<'_, T> {
    #[inline(always)]
    fn take(&mut self, editor: Editor) -> T {
        editor.take(self.0)
    }

    #[inline(always)]
    fn take_whole(&mut self, editor: Editor) -> T {
        editor.vacate(self.0).unwrap_or_else(|| editor.take(self.0))
    }
}

/// A counted pointer in a node that is about to be replaced.
///
/// Where the new node wants the same pointer it stays shared. Otherwise its target is moved out if
/// nothing else holds it.
#[derive(Debug)]
pub struct Pointed<'a, P>(&'a mut P);

/// The pointers that can be [`Pointed`].
pub trait Sharing {}

impl<'a, P: Sharing> Take<'a, P> {
    /// Waits to hear what the new node wants.
    #[inline(always)]
    #[must_use]
    pub fn take(self, _: Editor) -> Pointed<'a, P> {
        Pointed(self.0)
    }
}

/// `Copied(field).copied(editor)` is a clone of a subterm that is kept more than once.
#[derive(Debug)]
pub struct Copied<'a, F>(pub &'a F);

impl<T: Any + Clone> Copied<'_, Box<T>> {
    /// A clone of the target.
    #[inline(always)]
    #[must_use]
    pub fn copied(self, editor: Editor) -> T {
        editor.copy(&**self.0)
    }
}

/// What [`Copied`] does where there is no pointer.
pub trait CopiedAny<T> {
    /// A clone of the field.
    fn copied(self, editor: Editor) -> T;
}

impl<T: Any + Clone> CopiedAny<T> for Copied<'_, T> {
    #[inline(always)]
    fn copied(self, editor: Editor) -> T {
        editor.copy(self.0)
    }
}

/// `Discard(value).discard(editor)` drops the old value of a field that has got a new one.
#[derive(Debug)]
pub struct Discard<T>(pub T);

/// A pointer whose target [`Discard`] drops. One impl for all spares a mistake in a rule a second error.
pub trait Owning {
    /// Drops the target, if nothing else holds it.
    fn release(self, editor: Editor);
}

impl<T: Any> Owning for Box<T> {
    #[inline(always)]
    fn release(self, editor: Editor) {
        editor.discard(*self);
    }
}

impl<P: Owning> Discard<P> {
    /// Drops the target.
    #[inline(always)]
    pub fn discard(self, editor: Editor) {
        self.0.release(editor);
    }
}

/// What [`Discard`] does where there is no pointer.
pub trait DiscardAny {
    /// Drops the value.
    fn discard(self, editor: Editor);
}

impl<T: Any> DiscardAny for Discard<T> {
    #[inline(always)]
    fn discard(self, editor: Editor) {
        editor.discard(self.0);
    }
}

macro_rules! counted_pointers {
    ($($pointer:ident [$($other:ident)*]),*) => {$(
        impl<T> Sharing for $pointer<T> {}

        impl<T> Sharing for $pointer<[T]> {}

        fits! { |value, editor|
            [T: ?Sized] Pointed<'_, $pointer<T>> => $pointer<T>: value.0.clone();
            [T] Pointed<'_, $pointer<T>> => Box<$pointer<T>>: Box::new(value.0.clone());
            [T: Any + Clone] Pointed<'_, $pointer<T>> => T: match $pointer::get_mut(value.0) {
                Some(only) => editor.take(only),
                None => editor.copy(&**value.0),
            };
            $([T: Any + Clone] Pointed<'_, $pointer<T>> => $other<T>: $other::new(Fit::<T>::fit(value, editor));)*
            [T: Any + Clone] Pointed<'_, $pointer<[T]>> => Vec<T>:
                editor.drain(value.0).unwrap_or_else(|| value.0.to_vec());
        }

        impl<T: ?Sized> Copied<'_, $pointer<T>> {
            /// Shares the pointer.
            #[inline(always)]
            #[must_use]
            pub fn copied(self, _: Editor) -> $pointer<T> {
                self.0.clone()
            }
        }

        impl<T: Any> Owning for $pointer<T> {
            #[inline(always)]
            fn release(self, editor: Editor) {
                if let Some(target) = $pointer::into_inner(self) {
                    editor.discard(target);
                }
            }
        }
    )*};
}

counted_pointers!(Rc [Box Arc], Arc [Box Rc]);

/// `Open(node).open(editor)` takes a node apart by value, so that its boxes can be used again.
#[derive(Debug)]
pub struct Open<'a, T>(pub &'a mut T);

#[allow(drop_bounds, reason = "the bound is here to detect an explicit `Drop`")]
impl<'a, T: Drop> Open<'a, T> {
    /// Nothing, since a type with `Drop` cannot be taken apart. The same pattern compiles on the reference.
    #[inline(always)]
    #[must_use]
    pub fn open(self, _: Editor) -> Option<&'a mut T> {
        None
    }

    /// No: the old node is to be dropped, and not only some of its fields.
    #[inline(always)]
    #[must_use]
    pub fn is_plain(self) -> bool {
        false
    }
}

/// What [`Open`] does for a type that has a shape of its own.
pub trait OpenNode<T> {
    /// The node, if its type has a placeholder to leave behind.
    fn open(self, editor: Editor) -> Option<T>;
}

impl<T: Zippable> OpenNode<T> for Open<'_, T> {
    #[inline(always)]
    fn open(self, _: Editor) -> Option<T> {
        T::Adaptor::placeholder().map(|placeholder| mem::replace(self.0, placeholder))
    }
}

/// What [`Open`] does for a type that is described, or a leaf by a mark.
pub trait OpenAny<T> {
    /// The node, if the grammar has a placeholder to leave behind.
    fn open(&mut self, editor: Editor) -> Option<T>;

    /// Whether the type has no `Drop`, so that a node is no more than its fields.
    #[inline(always)]
    fn is_plain(&mut self) -> bool {
        true
    }
}

impl<T: Any> OpenAny<T> for Open<'_, T> {
    #[inline(always)]
    fn open(&mut self, editor: Editor) -> Option<T> {
        editor.vacate(self.0)
    }
}

/// Whether two fields have the same type. This is a constant.
#[inline(always)]
pub fn is_like<A: Any, B: Any>(_: &A, _: &B) -> bool {
    TypeId::of::<A>() == TypeId::of::<B>()
}

/// Swaps two fields of which that is true.
#[inline(always)]
pub fn swap_like<A: Any, B: Any>(one: &mut A, other: &mut B) {
    mem::swap(one, cast_mut(other));
}

/// `Owned(field).owned()` is a field bound by a pattern on the result of [`Open`].
#[derive(Debug)]
pub struct Owned<T>(pub T);

impl<T: Clone> Owned<&mut T> {
    /// Never runs: it only gives the branch for a type with `Drop` a type.
    #[inline]
    #[must_use]
    pub fn owned(self) -> T {
        self.0.clone()
    }
}

/// What [`Owned`] does for a field that has been moved out.
pub trait OwnedAny<T> {
    /// The field.
    fn owned(self) -> T;
}

impl<T> OwnedAny<T> for Owned<T> {
    #[inline(always)]
    fn owned(self) -> T {
        self.0
    }
}
