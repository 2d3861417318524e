//! Splices that are written with patterns.

use std::any::Any;
use std::fmt;

use super::rule::{Raise, Raises};
use super::splice::{Expand, Splice, element};
use crate::engine::rewriting::{AnySequence, Decision, Editor, Replacement, Serial, Site};
use crate::engine::{Name, combinator};
use crate::zipper::Cursor;

combinator! {
    /// The rule of [`splice!`](crate::tp::splice!). `X` is `()`, or `Raise<E>` if the arms can fail.
    SplicingArms<F; X> { arms: F }
}

/// What `splice!` expands to.
#[inline]
pub fn splicing_arms<T, X, C, E, F>(
    names: &'static [Name],
    arms: F,
) -> Splice<SplicingArms<F, X>, T, C, E>
where
    F: FnMut(&ElementSite<'_, '_, T>) -> Decision<T, X>,
{
    Splice::new(
        SplicingArms::new(arms),
        Name::of::<F>(),
        names,
        Serial::default(),
    )
}

impl<F, T, X: Raises<E>, C, E> Expand<T, C, E> for SplicingArms<F, X>
where
    F: FnMut(&ElementSite<'_, '_, T>) -> Decision<T, X>,
    T: Any,
{
    #[inline]
    fn expand(&mut self, sequence: &Site<'_, AnySequence>, index: usize) -> Decision<T, E> {
        let site = ElementSite {
            sequence,
            index,
            element: sequence.item(index),
        };
        match (self.arms)(&site) {
            Decision::Declined => Decision::Declined,
            Decision::Replaced(arm, new) => Decision::Replaced(arm, new),
            Decision::Raised(arm, error) => Decision::Raised(arm, error.into_error()),
        }
    }
}

/// An element that the arms are tried on. It has the methods that `rule!` calls on a [`Site`].
pub struct ElementSite<'a, 's, T> {
    sequence: &'a Site<'s, AnySequence>,
    index: usize,
    element: &'a T,
}

impl<'a, T: Any + Clone> ElementSite<'a, '_, T> {
    /// The element, with its pointers if `T` has them.
    #[inline(always)]
    #[must_use]
    pub fn node(&self) -> &'a T {
        self.element
    }

    /// A cursor on it, for arms that have said that they need one.
    #[inline]
    #[must_use]
    pub fn cursor(&self) -> Cursor<'a> {
        element(self.sequence, self.index)
    }

    /// What handles its parts.
    #[inline(always)]
    #[must_use]
    pub fn editor(&self) -> Editor {
        self.sequence.editor()
    }

    /// Whether an arm that has matched may fire.
    #[inline(always)]
    #[must_use]
    pub fn admits(&self) -> bool {
        self.sequence.admits()
    }

    /// Leaves the element as it is.
    #[inline(always)]
    #[must_use]
    pub fn decline<X>(&self) -> Decision<T, X> {
        Decision::Declined
    }

    /// Ends the run with an arm's error.
    pub fn raise<E>(&self, arm: Option<Name>, error: E) -> Decision<T, Raise<E>> {
        Decision::Raised(arm, Raise(error))
    }

    /// Puts `new` in place of the element.
    #[inline]
    #[must_use]
    pub fn replace<X>(&self, arm: Option<Name>, new: Vec<T>) -> Decision<T, X> {
        Decision::Replaced(arm, Replacement::Ready(new))
    }

    /// Puts there the `length` elements that `edit` makes of its parts. Unless it `is_certain` that this gives so
    /// many and runs no code of the user's, `edit` gets a copy.
    #[inline]
    pub fn mutate<X>(
        &self,
        arm: Name,
        is_certain: bool,
        length: usize,
        edit: impl FnOnce(&mut T) -> Vec<T> + 'static,
    ) -> Decision<T, X> {
        if is_certain && !self.sequence.defers() {
            return Decision::Replaced(Some(arm), Replacement::Moving(length, Box::new(edit)));
        }
        let editor = self.editor().measuring_drops();
        let mut copy = editor.copy(self.element);
        let new = edit(&mut copy);
        editor.discard(copy);
        self.replace(Some(arm), new)
    }
}

impl<T> fmt::Debug for ElementSite<'_, '_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("ElementSite").field(&self.index).finish()
    }
}
