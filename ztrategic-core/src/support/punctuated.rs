//! Slice patterns and list results for `syn`'s `Punctuated`.

use std::any::Any;
use std::mem;
use std::ops::Range;

use syn::punctuated::Punctuated;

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

    fn separated<Q: Any>(self, mut old: Separators<Q>, _: Editor) -> Punctuated<T, P> {
        let after = (&mut old.after as &mut dyn Any).downcast_mut::<Vec<Option<P>>>();
        let mut after = after.map(mem::take).unwrap_or_default().into_iter();
        let (mut list, length) = (Punctuated::new(), self.len());
        for (index, item) in self.into_iter().enumerate() {
            list.push_value(item);
            if old.trails || index + 1 < length {
                list.push_punct(after.next().flatten().unwrap_or_default());
            }
        }
        list
    }
}

#[diagnostic::do_not_recommend]
impl<T, P: Any + Default, const N: usize> Fit<Punctuated<T, P>> for [T; N] {
    fn fit(self, _: Editor) -> Punctuated<T, P> {
        self.into_iter().collect()
    }

    fn separated<Q: Any>(self, old: Separators<Q>, editor: Editor) -> Punctuated<T, P> {
        Vec::from(self).separated(old, editor)
    }
}

fits! { |value, editor|
    [T, P] Punctuated<T, P> => Vec<T>: value.into_iter().collect();
}
