//! Slice patterns and list results for the sequences that a description declares.
//!
//! A rule does not name the description. The compiler infers it, from the one impl of `Declared` that the type has.

use std::any::Any;
use std::marker::PhantomData;
use std::ops::Range;

use super::fit::Fit;
use super::lists::{Indexed, Separators};
use crate::engine::rewriting::Editor;
use crate::node::declared::{DeclaredList, DeclaredResize, listed, push_each};

/// Marks an impl that rests on the description `D`.
#[derive(Debug)]
pub struct Through<D>(PhantomData<D>);

#[diagnostic::do_not_recommend]
impl<S: DeclaredList<D>, D> Indexed<Through<D>> for S {
    type Item = S::Item;
    type Separator = S::Separator;

    #[inline]
    fn count(&self) -> usize {
        S::len(self)
    }

    #[inline]
    fn nth(&self, index: usize) -> &S::Item {
        listed::<S, _>(<S as crate::node::declared::Declared<D>>::nth(self, index))
    }

    #[inline]
    fn nth_mut(&mut self, index: usize) -> &mut S::Item {
        listed::<S, _>(<S as crate::node::declared::Declared<D>>::nth_mut(
            self, index,
        ))
    }

    fn trails(&self) -> bool {
        <S as DeclaredList<D>>::separators(self)
            .last()
            .flatten()
            .is_some()
    }

    fn separators(&self, range: Range<usize>, all: &mut Vec<Option<S::Separator>>) {
        let separators = <S as DeclaredList<D>>::separators(self)
            .take(range.end)
            .skip(range.start);
        all.extend(separators.map(|each| each.cloned()));
    }
}

#[diagnostic::do_not_recommend]
impl<T, S: DeclaredResize<D, Item = T> + Default, D> Fit<S, Through<D>> for Vec<T> {
    fn fit(self, editor: Editor) -> S {
        Fit::<S, Through<D>>::separated(self, Separators::<()>::NONE, editor)
    }

    fn separated<Q: Any>(self, old: Separators<Q>, _: Editor) -> S {
        let mut list = S::default();
        push_each(&mut list, old.beside(self));
        list
    }
}

#[diagnostic::do_not_recommend]
impl<T, S: DeclaredResize<D, Item = T> + Default, D, const N: usize> Fit<S, Through<D>> for [T; N] {
    fn fit(self, editor: Editor) -> S {
        Fit::<S, Through<D>>::fit(Vec::from(self), editor)
    }

    fn separated<Q: Any>(self, old: Separators<Q>, editor: Editor) -> S {
        Fit::<S, Through<D>>::separated(Vec::from(self), old, editor)
    }
}

/// Marks the conversion the other way, which could otherwise overlap with those above.
#[derive(Debug)]
pub struct OutOf<D>(PhantomData<D>);

#[diagnostic::do_not_recommend]
impl<T, S: DeclaredResize<D, Item = T>, D> Fit<Vec<T>, OutOf<D>> for S {
    fn fit(mut self, _: Editor) -> Vec<T> {
        S::drain(&mut self)
    }
}
