//! `Punctuated` as a sequence. Its separators are no nodes.

use std::any::Any;
use std::mem;

use syn::punctuated::{Pair, Punctuated};

use crate::node::lists::{iterator_walks, sequence, sequence_shape};
use crate::node::{
    As, Cut, Keys, Production, Resize, SeekMut, SeekRef, Shape, Type, VisitMut, VisitRef, built_in,
    cast, cast_mut, each, erased_walks, lend, own_node,
};

sequence!([P: Clone + Default + 'static] Punctuated<T, P>, each, Some(Punctuated::new()), has_more: true, {
    sequence_shape!(Punctuated<T, P>, |this| this, resize: |this, edit| {
        let (items, mut separators): (Vec<T>, Vec<_>) = mem::take(this).into_pairs().map(Pair::into_tuple).unzip();
        lend(this, items, edit, |items, cuts| punctuate(items, mem::take(&mut separators), cuts));
    });
    // `iter` and `iter_mut` allocate.
    iterator_walks!(Punctuated<T, P>, |this| this.pairs().map(Pair::into_value), this.pairs_mut().map(Pair::into_value));
});

/// The list of `items`, which `cuts` have made of a list whose elements were followed by `old`.
///
/// An element that stays keeps its separator, and the last that a cut puts in has that of the last that it takes
/// out. The list ends in a separator if it did before.
fn punctuate<T, P: Default>(
    items: Vec<T>,
    mut old: Vec<Option<P>>,
    cuts: &[Cut],
) -> Punctuated<T, P> {
    let trails = old.last().is_some_and(Option::is_some);
    let (mut separators, mut next) = (Vec::with_capacity(items.len()), 0);
    for Cut { range, inserted } in cuts {
        separators.extend(old[next..range.start].iter_mut().map(Option::take));
        if let Some(others) = inserted.checked_sub(1) {
            separators.resize_with(separators.len() + others, || None);
            separators.push(old[range.clone()].last_mut().and_then(Option::take));
        }
        next = range.end;
    }
    let mut separators = separators.into_iter().chain(old.drain(next..));
    let (mut list, length) = (Punctuated::new(), items.len());
    for (index, item) in items.into_iter().enumerate() {
        list.push_value(item);
        if trails || index + 1 < length {
            list.push_punct(separators.next().flatten().unwrap_or_default());
        }
    }
    list
}
