//! `Punctuated` as a sequence. Its separators are no nodes.

use std::any::Any;
use std::mem;

use syn::punctuated::{Pair, Punctuated};

use crate::node::lists::{iterator_walks, sequence, sequence_shape};
use crate::node::{
    As, Keys, Production, Resize, SeekMut, SeekRef, Shape, Type, VisitMut, VisitRef, built_in,
    cast, cast_mut, each, erased_walks, lend, own_node, separated_after,
};

sequence!([P: Clone + Default + 'static] Punctuated<T, P>, each, Some(Punctuated::new()), has_more: true, {
    sequence_shape!(Punctuated<T, P>, |this| this, resize: |this, edit| {
        let (items, separators): (Vec<T>, Vec<_>) = mem::take(this).into_pairs().map(Pair::into_tuple).unzip();
        lend(this, items, edit, |items, cuts| {
            separated_after(items, separators, cuts).map(|(item, separator)| Pair::new(item, separator)).collect()
        });
    });
    // `iter` and `iter_mut` allocate.
    iterator_walks!(Punctuated<T, P>, |this| this.pairs().map(Pair::into_value), this.pairs_mut().map(Pair::into_value));
});
