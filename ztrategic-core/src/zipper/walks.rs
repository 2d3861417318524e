//! Iterators over the nodes around a cursor.

use std::any::{Any, TypeId};
use std::fmt;
use std::iter::FusedIterator;
use std::ops::Range;

use super::cursor::Cursor;
use super::family::Family;
use crate::hash::TypeFilter;
use crate::monoid::Monoid;
use crate::node::{Routes, Wanted};

impl<'a> Cursor<'a> {
    /// The children, left to right.
    pub fn children(self) -> Children<'a> {
        let family = self.family();
        Children {
            family,
            indices: 0..family.block.arity(),
        }
    }

    /// The parent, its parent, and so on up to the root.
    pub fn ancestors(self) -> Ancestors<'a> {
        Ancestors(self.parent())
    }

    /// Every node below this one, top-down and left to right.
    pub fn descendants(self) -> Descendants<'a> {
        Descendants {
            open: Vec::new(),
            last: Some(self),
        }
    }

    /// The nearest ancestor that is a `T`.
    #[must_use]
    pub fn ancestor<T: Any>(self) -> Option<Self> {
        self.tree.cache.read_context();
        let (wanted, mut levels) = (TypeId::of::<T>(), None);
        self.at.climb(
            self.tree,
            TypeFilter::from_iter([wanted]),
            usize::MAX,
            |level, id, _| {
                levels = (id == wanted).then_some(level);
                levels.unwrap_or(usize::MAX)
            },
        );
        Some(Self::located(self.tree, self.at.rise(self.tree, levels?)))
    }

    /// The nodes below this one that are a `T` and have no other above them, up to here, left to right. For an operator
    /// of a plan, those are its inputs.
    ///
    /// It reads only the shapes on the way, and leaves out what cannot hold a `T`.
    ///
    /// ```
    /// use ztrategic::prelude::*;
    ///
    /// #[derive(Clone, Zippable)]
    /// enum Plan { Scan, Limit(u32, Box<Plan>), Union(Vec<Plan>) }
    /// use Plan::*;
    ///
    /// let zipper = Zipper::new(Union(vec![Limit(1, Scan.into()), Scan]));
    /// let inputs = zipper.cursor().nearest::<Plan>().map(|input| input.path().to_string());
    /// assert_eq!(Vec::from_iter(inputs), ["/0/0", "/0/1"]);
    /// ```
    #[doc(alias = "inputs")]
    pub fn nearest<T: Any>(self) -> impl FusedIterator<Item = Self> + use<'a, T> {
        struct Only(TypeId);

        impl Wanted for Only {
            fn wanted(&self, add: &mut impl FnMut(TypeId)) {
                add(self.0);
            }
        }

        let routes = &Routes::to(&Only(TypeId::of::<T>()), self.shape.ty).through;
        let (mut children, mut above) = (Some(self.children()), Vec::new());
        let next = move || loop {
            match children.as_mut()?.next() {
                None => children = above.pop(),
                Some(child) if child.is::<T>() => return Some(child),
                Some(child) if routes.passes(child.shape.id()) => {}
                Some(child) => above.extend(children.replace(child.children())),
            }
        };
        std::iter::from_fn(next).fuse()
    }

    /// The values of `attribute` at the children, combined left to right.
    pub fn combine<M: Monoid>(self, attribute: impl FnMut(Self) -> M) -> M {
        self.children()
            .map(attribute)
            .fold(M::empty(), |mut all, value| {
                all.combine(value);
                all
            })
    }
}

/// The iterator of [`Cursor::children`].
#[derive(Clone)]
#[must_use = "iterators are lazy"]
pub struct Children<'a> {
    family: Family<'a>,
    indices: Range<usize>,
}

impl fmt::Debug for Children<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parent = Cursor::new(self.family.tree, self.family.slot, true);
        f.debug_struct("Children")
            .field("parent", &parent)
            .field("indices", &self.indices)
            .finish()
    }
}

impl<'a> Iterator for Children<'a> {
    type Item = Cursor<'a>;

    #[inline]
    fn next(&mut self) -> Option<Cursor<'a>> {
        self.nth(0)
    }

    #[inline]
    fn nth(&mut self, n: usize) -> Option<Cursor<'a>> {
        self.indices.nth(n).map(|index| self.family.at(index))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.indices.size_hint()
    }
}

impl DoubleEndedIterator for Children<'_> {
    fn next_back(&mut self) -> Option<Self::Item> {
        self.indices.next_back().map(|index| self.family.at(index))
    }
}

impl ExactSizeIterator for Children<'_> {}
impl FusedIterator for Children<'_> {}

/// The iterator of [`Cursor::ancestors`].
#[derive(Clone, Debug)]
#[must_use = "iterators are lazy"]
pub struct Ancestors<'a>(Option<Cursor<'a>>);

impl<'a> Iterator for Ancestors<'a> {
    type Item = Cursor<'a>;

    fn next(&mut self) -> Option<Cursor<'a>> {
        let ancestor = self.0?;
        self.0 = ancestor.parent();
        Some(ancestor)
    }
}

impl FusedIterator for Ancestors<'_> {}

/// The iterator of [`Cursor::descendants`].
#[derive(Clone, Debug)]
#[must_use = "iterators are lazy"]
pub struct Descendants<'a> {
    open: Vec<Children<'a>>,
    /// The node returned last. Its children are read only if the iteration goes on.
    last: Option<Cursor<'a>>,
}

impl<'a> Iterator for Descendants<'a> {
    type Item = Cursor<'a>;

    fn next(&mut self) -> Option<Cursor<'a>> {
        self.open.extend(self.last.take().map(Cursor::children));
        while self.last.is_none() {
            self.last = self.open.last_mut()?.next();
            if self.last.is_none() {
                self.open.pop();
            }
        }
        self.last
    }
}

impl FusedIterator for Descendants<'_> {}
