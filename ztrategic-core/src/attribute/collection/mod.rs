//! Attributes that gather contributions from anywhere in the tree.
//!
//! The contributions of a node are a cached value of their own, a *visit*, which files them in the `ledger`. The
//! `survey` of a *unit* has a worklist of the visits that are not known to be right. The *answer* at a target reads the
//! survey, and then combines what the ledger has for it. A contribution that comes or goes discards its answer alone.

mod answers;
mod candidates;
mod ledger;
mod survey;
mod units;

use std::any::{Any, TypeId};
use std::borrow::Borrow;
use std::fmt;
use std::hash::Hash;

use super::cache::{Argument, Asked, Definition, Equal, Seen, ask, ask_in, cached};
use super::heads::Heads;
use crate::monoid::Monoid;
use crate::stack::out_of_line;
use crate::tree::NodeId;
use crate::zipper::Cursor;

/// An attribute whose value at a node combines what all nodes contribute to it, in tree order.
///
/// One survey of the tree serves every node, and [`within`](Self::within) makes it smaller. After an
/// edit, only the nodes that are new or read what changed are surveyed again. A node in the tree of a higher-order
/// attribute gets what that tree contributes, and what the trees around it do. The other way round takes
/// [`including`](Self::including).
///
/// With a key type `K`, a node has one value for each key, and each is cached on its own.
///
/// ```
/// use ztrategic::attribute::Collection;
/// use ztrategic::prelude::*;
///
/// static NUMBERS: Collection<Vec<i32>> = Collection::new("numbers", |z, (), contributions| {
///     if let Some(&n) = z.get() {
///         contributions.add(z.ancestor::<Vec<i32>>(), vec![n]);
///     }
/// });
///
/// let zipper = Zipper::new((1, vec![2, 3]));
/// assert_eq!(NUMBERS.with(zipper.cursor().child(1).unwrap(), ()), [2, 3]);
/// ```
#[must_use]
pub struct Collection<V, A = (), K = ()> {
    name: &'static str,
    contribute: fn(Cursor<'_>, &A, &mut Contributions<V, K>),
    empty: fn() -> V,
    add: fn(V, V) -> V,
    heads: Option<Heads>,
    within: Option<fn() -> TypeId>,
    including: &'static [fn(Cursor<'_>) -> Cursor<'_>],
    equal: Option<Equal<V>>,
}

impl<V: Clone + 'static, A: Argument, K: Argument> Collection<V, A, K> {
    /// An attribute to which each node adds what `contribute` says.
    pub const fn new(
        name: &'static str,
        contribute: fn(Cursor<'_>, &A, &mut Contributions<V, K>),
    ) -> Self
    where
        V: Monoid,
    {
        Self::folding(name, contribute, V::empty, |mut all, later| {
            all.combine(later);
            all
        })
    }

    /// Like [`new`](Self::new), for values that `add` combines, starting from `empty`.
    pub const fn folding(
        name: &'static str,
        contribute: fn(Cursor<'_>, &A, &mut Contributions<V, K>),
        empty: fn() -> V,
        add: fn(V, V) -> V,
    ) -> Self {
        Self {
            name,
            contribute,
            empty,
            add,
            heads: None,
            within: None,
            including: &[],
            equal: None,
        }
    }

    /// Gives a node only what is contributed from inside the nearest `T` at or above it, such as its
    /// function. An edit outside that `T` then leaves the value cached.
    pub const fn within<T: Any>(self) -> Self {
        Self {
            within: Some(TypeId::of::<T>),
            ..self
        }
    }

    /// Surveys the trees of these higher-order attributes too, at every node that has an equation for one. Their
    /// contributions come after that node's own and before its children's, in the order of this list.
    ///
    /// Each function only asks for its attribute, as `|z| EXPANSION.with(z, ())` does. With any other, asking for the
    /// collection panics.
    pub const fn including(self, attributes: &'static [fn(Cursor<'_>) -> Cursor<'_>]) -> Self {
        Self {
            including: attributes,
            ..self
        }
    }

    /// Promises that it has no patterns but those with these heads.
    #[doc(hidden)]
    pub const fn __heads(self, heads: Heads) -> Self {
        Self {
            heads: Some(heads),
            ..self
        }
    }

    /// Compares a value that is evaluated again with the one before. If they are equal, what read it
    /// stays cached.
    pub const fn cutoff(self) -> Self
    where
        V: PartialEq,
    {
        Self {
            equal: Some(V::eq),
            ..self
        }
    }

    /// What is contributed to `z` under `key`, for `argument`.
    #[inline]
    pub fn under(&'static self, z: Cursor<'_>, argument: A, key: K) -> V {
        ask(answers::Answers(self), &z, (argument, key))
    }

    /// What `read` makes of that. This does not copy the value, nor the key once the value is cached.
    #[doc(hidden)]
    #[inline]
    pub fn __under<Q: ?Sized + Hash + Eq + ToOwned<Owned = K>, R>(
        &'static self,
        z: &Cursor<'_>,
        argument: A,
        key: &Q,
        read: impl Fn(&V) -> R + Copy,
    ) -> R
    where
        K: Borrow<Q>,
    {
        let (answers, tree) = (answers::Answers(self), z.tree);
        let is_it = |known: &(A, K)| known.0 == argument && known.1.borrow() == key;
        let table = tree.cache.tables.of(answers);
        let asked = match cached(table, tree, z.slot(), (&(&argument, key), is_it), read) {
            Ok(value) => return value,
            Err(row) => Asked {
                row,
                ..Asked::PLAINLY
            },
        };
        out_of_line(move || {
            let compute = move |z: &Cursor<'_>, question: &(A, K)| {
                answers.compute(z.covering(true), question)
            };
            ask_in(
                table,
                asked,
                z,
                (argument, key.to_owned()),
                compute,
                Seen(read),
            )
        })
    }
}

impl<V: Clone + 'static, A: Argument> Collection<V, A> {
    /// What is contributed to `z`, for `argument`.
    pub fn with(&'static self, z: Cursor<'_>, argument: A) -> V {
        self.under(z, argument, ())
    }
}

impl<V, A, K> fmt::Debug for Collection<V, A, K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Collection").field(&self.name).finish()
    }
}

/// What a node contributes to a [`Collection`].
#[derive(Debug)]
pub struct Contributions<V, K = ()>(Vec<(sealed::Target, K, V)>);

impl<V: Clone> Contributions<V> {
    /// Contributes `value` to each of `targets`.
    pub fn add(&mut self, targets: impl Targets, value: V) {
        self.add_under(targets, (), value);
    }
}

impl<V: Clone, K: Clone> Contributions<V, K> {
    /// Contributes `value` to each of `targets`, under `key`.
    pub fn add_under(&mut self, targets: impl Targets, key: K, value: V) {
        // The last target takes the originals.
        let mut last = None;
        targets.__each(&mut |id| {
            if let Some(earlier) = last.replace(id) {
                self.0.push((earlier, key.clone(), value.clone()));
            }
        });
        if let Some(id) = last {
            self.0.push((id, key, value));
        }
    }
}

/// The nodes that a contribution goes to: a [`Cursor`], a [`NodeId`], or an `Option` or `Vec` of them.
pub trait Targets: sealed::Sealed {
    #[doc(hidden)]
    fn __each(self, visit: &mut impl FnMut(sealed::Target));
}

mod sealed {
    pub trait Sealed {}

    #[derive(Clone, Copy, Debug)]
    pub struct Target {
        pub(in crate::attribute) id: super::NodeId,
        /// Whether the contribution depends on the node's being there already, as one through a cursor does.
        pub(in crate::attribute) is_read: bool,
    }

    impl Sealed for super::NodeId {}
    impl Sealed for super::Cursor<'_> {}
    impl<T: Sealed> Sealed for Option<T> {}
    impl<T: Sealed> Sealed for Vec<T> {}
}

impl Targets for NodeId {
    fn __each(self, visit: &mut impl FnMut(sealed::Target)) {
        visit(sealed::Target {
            id: self,
            is_read: false,
        });
    }
}

impl Targets for Cursor<'_> {
    fn __each(self, visit: &mut impl FnMut(sealed::Target)) {
        visit(sealed::Target {
            id: self.id(),
            is_read: true,
        });
    }
}

impl<T: Targets> Targets for Option<T> {
    fn __each(self, visit: &mut impl FnMut(sealed::Target)) {
        self.into_iter().for_each(|target| target.__each(visit));
    }
}

impl<T: Targets> Targets for Vec<T> {
    fn __each(self, visit: &mut impl FnMut(sealed::Target)) {
        self.into_iter().for_each(|target| target.__each(visit));
    }
}
