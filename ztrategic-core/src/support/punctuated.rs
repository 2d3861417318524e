//! Slice patterns and list results for `syn`'s `Punctuated`.

use std::any::Any;
use std::ops::Range;

use syn::punctuated::{Pair, Punctuated};

use super::fit::{Fit, fits};
use super::lists::{Indexed, Separators};
use crate::engine::rewriting::Editor;

impl<T, P: Any + Clone> Indexed for Punctuated<T, P> {
    type Item = T;
    type Separator = P;

    #[inline(always)]
    fn count(&self) -> usize {
        self.len()
    }

    #[inline(always)]
    fn nth(&self, index: usize) -> &T {
        &self[index]
    }

    #[inline(always)]
    fn nth_mut(&mut self, index: usize) -> &mut T {
        &mut self[index]
    }

    fn trails(&self) -> bool {
        self.trailing_punct()
    }

    fn separators(&self, range: Range<usize>, all: &mut Vec<Option<P>>) {
        let pairs = self.pairs().take(range.end).skip(range.start);
        all.extend(pairs.map(|pair| pair.punct().copied().cloned()));
    }
}

#[diagnostic::do_not_recommend]
impl<T, P: Any + Default> Fit<Punctuated<T, P>> for Vec<T> {
    fn fit(self, _: Editor) -> Punctuated<T, P> {
        self.into_iter().collect()
    }

    fn separated<Q: Any>(self, old: Separators<Q>, _: Editor) -> Punctuated<T, P> {
        let pairs = old.beside(self);
        pairs
            .map(|(item, separator)| Pair::new(item, separator))
            .collect()
    }
}

#[diagnostic::do_not_recommend]
impl<T, P: Any + Default, const N: usize> Fit<Punctuated<T, P>> for [T; N] {
    fn fit(self, _: Editor) -> Punctuated<T, P> {
        self.into_iter().collect()
    }

    fn separated<Q: Any>(self, old: Separators<Q>, editor: Editor) -> Punctuated<T, P> {
        Fit::<Punctuated<T, P>>::separated(Vec::from(self), old, editor)
    }
}

fits! { |value, editor|
    [T, P] Punctuated<T, P> => Vec<T>: value.into_iter().collect();
}
