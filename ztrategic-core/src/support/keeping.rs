//! Getting the kept subterms out of a node, and dropping the rest.

use std::any::{Any, TypeId};
use std::marker::PhantomData;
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

/// The type that a kept subterm has in the new node, which is inferred from its use there.
#[derive(Debug)]
pub struct Wanted<F>(PhantomData<F>);

impl<F> Wanted<F> {
    /// The only value.
    pub const NEW: Self = Self(PhantomData);

    /// Says that `value` has the type.
    #[inline(always)]
    pub fn is(self, value: F) -> F {
        value
    }
}

impl<F: Any> Wanted<F> {
    #[inline(always)]
    fn is_pointer<P: Any>(&self) -> bool {
        TypeId::of::<F>() == TypeId::of::<P>() || TypeId::of::<F>() == TypeId::of::<Box<P>>()
    }
}

/// `Take(field).take(&wanted, editor)` gets a value out of a node that is about to be replaced. If that
/// panics, the field is as it was.
#[derive(Debug)]
pub struct Take<'a, T>(pub &'a mut T);

/// What [`Take`] does for a type that has a shape of its own.
pub trait TakeNode<T> {
    /// Moves the value if its type allows. A struct may be moved field by field, and its skipped ones cloned.
    fn take<F>(self, wanted: &Wanted<F>, editor: Editor) -> T;

    /// The same, and clones no skipped field if the type has a placeholder.
    fn take_whole(self, editor: Editor) -> T;
}

impl<T: Zippable> TakeNode<T> for Take<'_, T> {
    #[inline(always)]
    fn take<F>(self, _: &Wanted<F>, _: Editor) -> T {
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
    fn take<F>(&mut self, wanted: &Wanted<F>, editor: Editor) -> T;

    /// The same, and clones no skipped field if the type has a placeholder.
    fn take_whole(&mut self, editor: Editor) -> T;
}

impl<T: Any + Clone> TakeAny<T> for Take<'_, T> {
    #[inline(always)]
    fn take<F>(&mut self, _: &Wanted<F>, editor: Editor) -> T {
        editor.take(self.0)
    }

    #[inline(always)]
    fn take_whole(&mut self, editor: Editor) -> T {
        editor.vacate(self.0).unwrap_or_else(|| editor.take(self.0))
    }
}

/// What has been taken from a counted pointer.
#[derive(Debug)]
pub enum Pointed<P: Sharing> {
    /// The new node wants the same pointer, which stays shared.
    Pointer(P),
    /// It wants anything else.
    Target(P::Target),
}

impl<P: Sharing> Pointed<P> {
    #[inline(always)]
    fn pointer(self) -> P {
        match self {
            Self::Pointer(pointer) => pointer,
            Self::Target(_) => unreachable!("the pointer is wanted"),
        }
    }

    #[inline(always)]
    fn target(self) -> P::Target {
        match self {
            Self::Pointer(_) => unreachable!("the target is wanted"),
            Self::Target(target) => target,
        }
    }
}

/// The pointers that can be [`Pointed`].
pub trait Sharing: Any + Clone {
    /// What it points to, as a value.
    type Target;

    /// Moves the target out if nothing else holds it, and clones it otherwise.
    fn take_target(&mut self, editor: Editor) -> Self::Target;

    /// The reverse.
    fn put_target(&mut self, target: Self::Target);

    /// Whether it may take a clone to get the target out of the pointer, even by value.
    fn holds_on(&self) -> bool;
}

impl<P: Sharing> Take<'_, P> {
    /// The pointer or its target, whichever the new node wants.
    #[inline(always)]
    #[must_use]
    pub fn take<F: Any>(self, wanted: &Wanted<F>, editor: Editor) -> Pointed<P> {
        if wanted.is_pointer::<P>() {
            Pointed::Pointer(self.0.clone())
        } else {
            Pointed::Target(self.0.take_target(editor))
        }
    }
}

/// What [`Take`] has got out of a `T`.
pub trait PutBack<T> {
    /// Makes `field` what it was.
    fn put_back(self, field: &mut T);
}

impl<T> PutBack<T> for T {
    #[inline]
    fn put_back(self, field: &mut T) {
        *field = self;
    }
}

impl<P: Sharing> PutBack<P> for Pointed<P> {
    #[inline]
    fn put_back(self, field: &mut P) {
        if let Self::Target(target) = self {
            field.put_target(target);
        }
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

impl<P: Sharing> Copied<'_, P> {
    /// Whether it may take a clone to make what is wanted of the field's own value.
    #[inline(always)]
    #[must_use]
    pub fn needed_for<F: Any>(self, wanted: &Wanted<F>) -> bool {
        !wanted.is_pointer::<P>() && self.0.holds_on()
    }
}

/// What [`Copied`] does where there is no pointer.
pub trait CopiedAny<T>: Sized {
    /// A clone of the field.
    fn copied(self, editor: Editor) -> T;

    /// The field's own value is converted without a clone.
    #[inline(always)]
    fn needed_for<F>(self, _: &Wanted<F>) -> bool {
        false
    }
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
        impl<T: Any + Clone> Sharing for $pointer<T> {
            type Target = T;

            #[inline(always)]
            fn take_target(&mut self, editor: Editor) -> T {
                match $pointer::get_mut(self) {
                    Some(only) => editor.take(only),
                    None => editor.copy(&**self),
                }
            }

            fn put_target(&mut self, target: T) {
                if let Some(only) = $pointer::get_mut(self) {
                    *only = target;
                }
            }

            #[inline(always)]
            fn holds_on(&self) -> bool {
                $pointer::strong_count(self) > 1
            }
        }

        impl<T: Any + Clone> Sharing for $pointer<[T]> {
            type Target = Vec<T>;

            #[inline(always)]
            fn take_target(&mut self, editor: Editor) -> Vec<T> {
                editor.drain(self).unwrap_or_else(|| self.to_vec())
            }

            fn put_target(&mut self, target: Vec<T>) {
                *self = target.into();
            }

            #[inline(always)]
            fn holds_on(&self) -> bool {
                true
            }
        }

        fits! { |value, editor|
            [T: Any + Clone] Pointed<$pointer<T>> => $pointer<T>: value.pointer();
            [T: Any + Clone] Pointed<$pointer<[T]>> => $pointer<[T]>: value.pointer();
            [T: Any + Clone] Pointed<$pointer<T>> => Box<$pointer<T>>: Box::new(value.pointer());
            [T: Any + Clone] Pointed<$pointer<T>> => T: value.target();
            $([T: Any + Clone] Pointed<$pointer<T>> => $other<T>: $other::new(value.target());)*
            [T: Any + Clone] Pointed<$pointer<[T]>> => Vec<T>: value.target();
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

/// What `shared!` takes: a field that is a counted pointer to a `T`.
#[diagnostic::on_unimplemented(
    message = "`shared!` takes a variable whose field is an `Rc` or an `Arc`, and this is a `{Self}`",
    note = "to pass a copy of the node, call `.clone()` on the variable"
)]
pub trait Shared<T: ?Sized> {
    /// One more owner of `node`. That is another than its own if the variable has been hidden, and is then cloned.
    #[must_use]
    fn share(&self, node: &T) -> Self;
}

macro_rules! shared {
    ($([$($generics:tt)*] $target:ty: |$node:ident| $owned:expr;)*) => {$(
        shared!(@one Rc [$($generics)*] $target, $node, $owned);
        shared!(@one Arc [$($generics)*] $target, $node, $owned);
    )*};
    (@one $pointer:ident [$($generics:tt)*] $target:ty, $node:ident, $owned:expr) => {
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> Shared<$target> for $pointer<$target> {
            #[inline]
            fn share(&self, $node: &$target) -> Self {
                if std::ptr::eq($node, &**self) { self.clone() } else { Self::from($owned) }
            }
        }
    };
}

shared! {
    [T: Clone] T: |node| node.clone();
    [T: Clone] [T]: |node| node;
    [] str: |node| node;
}
