//! What the calls, the names and the exits in the result of an arm turn out to be.

use std::any::{Any, type_name};
use std::marker::PhantomData;
use std::rc::Rc;
use std::sync::Arc;

use super::fit::Fit;
use super::lists::{Indexed, List, Rest};
use crate::engine::Verdict;
use crate::engine::rewriting::Editor;
use crate::tp::rule::Raise;

/// Gives the closure for an arm's second phase the type of its parameter.
#[inline(always)]
pub fn edit<T, R, F: FnOnce(&mut T) -> R>(_: &T, edit: F) -> F {
    edit
}

/// Gives the result of `convert` the type of its argument.
#[inline(always)]
pub fn like<T>(value: T, convert: impl FnOnce(T) -> T) -> T {
    convert(value)
}

/// Whether a function is that of a tuple struct or a variant, and so neither panics nor rearranges anything.
///
/// Only its name tells. With a compiler that spelt it otherwise, every rule would take the slow way that is right
/// for any function.
#[inline(always)]
#[must_use]
pub fn is_constructor<F>(_: &F) -> bool {
    const MARK: &[u8; 17] = b"::{{constructor}}";
    type_name::<F>().as_bytes().last_chunk() == Some(MARK)
}

/// `New(function).function()` is what a call that is spelt like `Box::new(..)` does.
#[derive(Debug)]
pub struct New<F>(pub F);

/// `Box`, `Rc` or `Arc`.
pub trait StandardPointer {}

impl StandardPointer for Box<()> {}
impl StandardPointer for Rc<()> {}
impl StandardPointer for Arc<()> {}

impl<F: FnOnce(()) -> P, P: StandardPointer> New<F> {
    /// The function is the standard library's.
    #[inline(always)]
    pub fn function(self) -> Boxing {
        Boxing
    }
}

/// A call that can be left out, since [`Fit`] adds the pointer that the field has.
#[derive(Debug)]
pub struct Boxing;

impl Boxing {
    /// It is.
    #[inline(always)]
    #[must_use]
    pub fn is_standard(&self) -> bool {
        true
    }

    /// The argument, which has been fitted to the field.
    #[inline(always)]
    pub fn call<T>(self, argument: T, _: Editor) -> T {
        argument
    }
}

/// What [`New`] does for a type of the user's that has the name of a pointer.
pub trait NewAny: Sized {
    /// The function itself.
    #[inline(always)]
    fn function(self) -> Self {
        self
    }
}

impl<F> NewAny for New<F> {}

impl<F> New<F> {
    /// It is not.
    #[inline(always)]
    pub fn is_standard(&self) -> bool {
        false
    }

    /// Calls it, and fits the result to its field.
    #[inline(always)]
    pub fn call<A, R: Fit<T>, T>(self, argument: A, editor: Editor) -> T
    where
        F: FnOnce(A) -> R,
    {
        self.0(argument).fit(editor)
    }
}

/// `Rebound(name, variable).resolve(editor)` finds out whether a name still means a pattern's variable, after a
/// macro that may have bound it again.
#[derive(Debug)]
pub struct Rebound<N, V>(pub N, pub V);

/// What a pattern binds a variable to.
pub trait Variable: Copy {
    /// A clone of what it refers to.
    type Owned;

    /// Whether the two refer to the same.
    fn is(self, other: Self) -> bool;

    /// That clone.
    fn owned(self, editor: Editor) -> Self::Owned;
}

macro_rules! variables {
    ($([$($generics:tt)*] $variable:ty => $owned:ty, $is:path;)*) => {$(
        impl<$($generics)*> Variable for $variable {
            type Owned = $owned;

            #[inline(always)]
            fn is(self, other: Self) -> bool {
                $is(self, other)
            }

            fn owned(self, editor: Editor) -> $owned {
                self.fit(editor)
            }
        }
    )*};
}

variables! {
    [T: Any + Clone] &T => T, std::ptr::eq;
    [] &str => String, std::ptr::eq;
    [T: Any + Clone] &[T] => Vec<T>, std::ptr::eq;
    [S: Indexed<M, Item: Any + Clone>, M] Rest<'_, S, M> => Vec<S::Item>, is_same_rest;
}

fn is_same_rest<S: Indexed<M>, M>(one: Rest<'_, S, M>, other: Rest<'_, S, M>) -> bool {
    one.length() == other.length()
        && one
            .iter()
            .zip(other.iter())
            .all(|(one, other)| std::ptr::eq(one, other))
}

impl<V: Variable> Rebound<V, V> {
    /// The name has the variable's type, so its address decides.
    #[inline(always)]
    pub fn resolve<F>(self, editor: Editor) -> Alike<V::Owned, F> {
        Alike(
            (!self.0.is(self.1)).then(|| self.0.owned(editor)),
            PhantomData,
        )
    }
}

/// A name of the variable's type, for a field of type `F`. It has a clone of the name's value if that is another.
#[derive(Debug)]
pub struct Alike<T, F>(Option<T>, PhantomData<F>);

impl<T, F> Alike<T, F> {
    /// Whether the name is the variable.
    #[inline(always)]
    pub fn is_kept(&self) -> bool {
        self.0.is_none()
    }

    /// The name's value, given the variable's.
    #[inline(always)]
    pub fn or(self, kept: impl Fit<F>, editor: Editor) -> F
    where
        T: Fit<F>,
    {
        match self.0 {
            Some(other) => other.fit(editor),
            None => kept.fit(editor),
        }
    }
}

/// What [`Rebound`] does for a name of another type than the variable's.
pub trait ReboundAny<N> {
    /// The name's value, fitted to its field.
    fn resolve<F>(self, editor: Editor) -> Unlike<F>
    where
        N: Fit<F>;
}

impl<N, V> ReboundAny<N> for Rebound<N, V> {
    #[inline(always)]
    fn resolve<F>(self, editor: Editor) -> Unlike<F>
    where
        N: Fit<F>,
    {
        Unlike(self.0.fit(editor))
    }
}

/// The value of a name that is not the variable.
#[derive(Debug)]
pub struct Unlike<F>(F);

impl<F> Unlike<F> {
    /// It is not.
    #[inline(always)]
    pub fn is_kept(&self) -> bool {
        false
    }

    /// The name's value.
    #[inline(always)]
    pub fn or<K>(self, _kept: K, _: Editor) -> F {
        self.0
    }
}

/// A type that only an expression without a value has.
#[derive(Debug)]
pub enum Diverges {}

/// What the closure of a query returns. With a bare `Option`, a `?` inside a macro call would leave the closure
/// and skip the later arms.
#[derive(Debug)]
pub struct Answer<V>(pub V);

impl<V: Verdict<E>, E> Verdict<E> for Answer<V> {
    type Core = V::Core;

    #[inline(always)]
    fn split(self) -> Result<(V::Core, bool), E> {
        self.0.split()
    }
}

/// What `?` means in `rule!`: `None` declines, and `Err` ends the run. `X` is as for `Arms`.
#[diagnostic::on_unimplemented(
    message = "`?` cannot be applied to `{Self}` in this rule",
    note = "on an `Option` it declines the arm; to use it on a `Result`, give the rule an error \
            type: `rule! {{ |_| -> Result<_, MyError> {{ .. }} }}`"
)]
pub trait Branch<X> {
    /// The value that the arm goes on with.
    type Value;

    /// That value.
    ///
    /// # Errors
    /// `None` to decline, or the error to end the run with.
    fn branch(self) -> Result<Self::Value, Option<X>>;
}

#[diagnostic::do_not_recommend]
impl<T, X> Branch<X> for Option<T> {
    type Value = T;

    #[inline(always)]
    fn branch(self) -> Result<T, Option<X>> {
        self.ok_or(None)
    }
}

#[diagnostic::do_not_recommend]
impl<T, F, E: From<F>> Branch<Raise<E>> for Result<T, F> {
    type Value = T;

    #[inline(always)]
    fn branch(self) -> Result<T, Option<Raise<E>>> {
        self.map_err(|error| Some(Raise(error.into())))
    }
}
