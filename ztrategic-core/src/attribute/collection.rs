//! Attributes that gather contributions from anywhere in the tree.

use std::any::Any;
use std::fmt;
use std::rc::Rc;

use super::engine::{Computed, Cycle, Key, memoised};
use super::table::Argument;
use crate::hash::IdMap;
use crate::monoid::Monoid;
use crate::tree::NodeId;
use crate::zipper::Cursor;

/// An attribute whose value at a node combines what all nodes contribute to it, in tree order.
///
/// One survey of the tree serves every node, and is repeated after an edit of anything that it
/// read; [`within`](Self::within) makes it smaller. The tree of a higher-order attribute has a
/// survey of its own.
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
pub struct Collection<V, A = ()> {
    name: &'static str,
    contribute: fn(Cursor<'_>, &A, &mut Contributions<V>),
    empty: fn() -> V,
    add: fn(V, V) -> V,
    is_unit: Option<fn(Cursor<'_>) -> bool>,
}

impl<V: Clone + 'static, A: Argument> Collection<V, A> {
    /// An attribute to which each node adds what `contribute` says.
    pub const fn new(
        name: &'static str,
        contribute: fn(Cursor<'_>, &A, &mut Contributions<V>),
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
        contribute: fn(Cursor<'_>, &A, &mut Contributions<V>),
        empty: fn() -> V,
        add: fn(V, V) -> V,
    ) -> Self {
        Self {
            name,
            contribute,
            empty,
            add,
            is_unit: None,
        }
    }

    /// Gives a node only what is contributed from inside the nearest `T` at or above it, such as its
    /// function. An edit outside that `T` then leaves the value cached.
    pub const fn within<T: Any>(self) -> Self {
        Self {
            is_unit: Some(|z| z.is::<T>()),
            ..self
        }
    }

    /// What is contributed to `z`, for `argument`.
    pub fn with(&'static self, z: Cursor<'_>, argument: A) -> V {
        let survey = memoised(
            Key::new(self, self.name),
            &Cycle::Forbidden,
            self.unit(z),
            argument,
            |root, argument| {
                let mut contributions = Contributions {
                    values: IdMap::default(),
                    empty: self.empty,
                    add: self.add,
                };
                for node in std::iter::once(root).chain(root.descendants()) {
                    (self.contribute)(node, argument, &mut contributions);
                }
                Computed::Evaluated(Rc::new(contributions))
            },
        );
        survey
            .values
            .get(&z.id())
            .cloned()
            .unwrap_or_else(self.empty)
    }

    /// The root of the survey that serves `z`.
    fn unit<'z>(&self, z: Cursor<'z>) -> Cursor<'z> {
        let root = own_root(z);
        let Some(is_unit) = self.is_unit else {
            return root;
        };
        let mut upwards = std::iter::once(z).chain(z.ancestors());
        upwards
            .find(|&node| is_unit(node) || node == root)
            .unwrap_or(root)
    }
}

/// The root of the main tree, or of the higher-order attribute's tree that `z` is in.
fn own_root(z: Cursor<'_>) -> Cursor<'_> {
    let (slot, root) = (z.slot(), z.root());
    let slots = &z.tree.store.borrow().slots;
    if !slots[slot].grafted {
        return root;
    }
    slots
        .seats(slot)
        .last()
        .map_or(z, |(root, _)| Cursor::new(z.tree, root, true))
}

impl<V, A> fmt::Debug for Collection<V, A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Collection").field(&self.name).finish()
    }
}

/// What the nodes surveyed so far have contributed to a [`Collection`].
#[derive(Debug)]
pub struct Contributions<V> {
    values: IdMap<NodeId, V>,
    empty: fn() -> V,
    add: fn(V, V) -> V,
}

impl<V: Clone> Contributions<V> {
    /// Contributes `value` to each of `targets`.
    pub fn add(&mut self, targets: impl Targets, value: V) {
        targets.__each(&mut |id| {
            let earlier = self.values.remove(&id).unwrap_or_else(self.empty);
            self.values.insert(id, (self.add)(earlier, value.clone()));
        });
    }
}

/// The nodes that a contribution goes to: a [`Cursor`], a [`NodeId`], or an `Option` or `Vec` of them.
pub trait Targets: sealed::Sealed {
    #[doc(hidden)]
    fn __each(self, visit: &mut dyn FnMut(NodeId));
}

mod sealed {
    pub trait Sealed {}

    impl Sealed for super::NodeId {}
    impl Sealed for super::Cursor<'_> {}
    impl<T: Sealed> Sealed for Option<T> {}
    impl<T: Sealed> Sealed for Vec<T> {}
}

impl Targets for NodeId {
    fn __each(self, visit: &mut dyn FnMut(NodeId)) {
        visit(self);
    }
}

impl Targets for Cursor<'_> {
    fn __each(self, visit: &mut dyn FnMut(NodeId)) {
        visit(self.id());
    }
}

impl<T: Targets> Targets for Option<T> {
    fn __each(self, visit: &mut dyn FnMut(NodeId)) {
        self.into_iter().for_each(|target| target.__each(visit));
    }
}

impl<T: Targets> Targets for Vec<T> {
    fn __each(self, visit: &mut dyn FnMut(NodeId)) {
        self.into_iter().for_each(|target| target.__each(visit));
    }
}
