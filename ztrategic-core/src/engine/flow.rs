//! What a rule may return.

/// A rule's result, and whether a top-down traversal goes on below the node.
///
/// ```
/// use ztrategic::prelude::*;
///
/// // Double every number, except inside an `Option`.
/// let mut tree = (1, Some(2), vec![3]);
/// let step = tp::mono(|n: &i32| Some(n * 2)).adhoc(|_: &Option<i32>| Flow::Skip(None));
/// tp::full_td(step).apply(&mut tree);
/// assert_eq!(tree, (2, Some(2), vec![6]));
/// ```
///
/// Traversals that have been below the node already, `innermost` among them, ignore a skip.
/// [`down_up`](crate::tp::down_up) still runs its upward step on the node itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flow<R> {
    /// Go on as usual.
    Descend(R),
    /// Leave out everything below this node.
    Skip(R),
}

/// A rule's return type: an `Option` or a `bool`, perhaps in a [`Flow`], perhaps in a `Result`.
#[diagnostic::on_unimplemented(
    message = "a rule cannot return `{Self}` in a strategy whose error type is `{E}`",
    note = "return an `Option` or a `bool`; either may be in a `Flow`, and in a `Result` if the \
            strategy is run with `try_apply`"
)]
pub trait Verdict<E> {
    /// The `Option` or `bool`.
    type Core;

    /// The core, and whether to skip the nodes below.
    fn split(self) -> Result<(Self::Core, bool), E>;
}

impl<T, E> Verdict<E> for Option<T> {
    type Core = Self;

    #[inline(always)]
    fn split(self) -> Result<(Self, bool), E> {
        Ok((self, false))
    }
}

impl<E> Verdict<E> for bool {
    type Core = Self;

    #[inline(always)]
    fn split(self) -> Result<(Self, bool), E> {
        Ok((self, false))
    }
}

impl<V: Verdict<E>, E> Verdict<E> for Flow<V> {
    type Core = V::Core;

    #[inline(always)]
    fn split(self) -> Result<(V::Core, bool), E> {
        match self {
            Self::Descend(verdict) => verdict.split(),
            Self::Skip(verdict) => verdict.split().map(|(core, _)| (core, true)),
        }
    }
}

impl<V: Verdict<E>, E> Verdict<E> for Result<V, E> {
    type Core = V::Core;

    #[inline(always)]
    fn split(self) -> Result<(V::Core, bool), E> {
        self?.split()
    }
}
