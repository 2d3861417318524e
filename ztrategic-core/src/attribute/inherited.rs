//! The climb from a node to the one whose equation gives it an inherited value.

use std::any::TypeId;
use std::hash::{BuildHasher, BuildHasherDefault};

use super::cache::{Argument, Computed, Origin, Table, ask_in, cached};
use super::heads::{self, Heads};
use super::plain::Attribute;
use super::uncached::uncached;
use crate::hash::IdHasher;
use crate::zipper::Cursor;

/// An inherited value is copied into the cache at every so many levels. That bounds the climb, without a value at
/// each node on the way.
const COPY_EVERY: usize = 16;

/// Where an inherited attribute can have an equation, going by the types of a node and its nearest ancestors.
pub(crate) struct Sites {
    /// The type of each pattern, and how far below it the node is. Without them, it can be anywhere.
    patterns: Option<Vec<(TypeId, usize)>>,
    /// The greatest of those distances.
    reach: usize,
    /// The [`bit`] of each of those types.
    filter: u64,
}

#[inline(always)]
fn bit(id: TypeId) -> u64 {
    1 << (BuildHasherDefault::<IdHasher>::new().hash_one(id) % 64)
}

impl Sites {
    pub(super) fn new(heads: Option<Heads>) -> Self {
        let patterns = heads.map(heads::list);
        let all = || patterns.iter().flatten();
        Self {
            reach: all().fold(0, |reach, &(_, levels)| levels.max(reach)),
            filter: all().fold(0, |filter, &(id, _)| filter | bit(id)),
            patterns,
        }
    }

    /// How far above `z` the nearest node is that may have an equation, from `least` to `most` levels up.
    #[inline(never)]
    fn nearest(&self, z: &Cursor<'_>, least: usize, most: usize) -> Option<usize> {
        let Some(patterns) = &self.patterns else {
            return (least <= most).then_some(least);
        };
        // No ancestor from `end` on has a pattern for a node that is nearer than the best so far.
        let (mut level, mut end, filter) = (0, most + 1 + self.reach, self.filter);
        let mut is_last = |id| {
            if filter & bit(id) != 0 {
                for &(pattern, below) in patterns {
                    if pattern == id && level >= least + below {
                        end = end.min(level - below + self.reach);
                    }
                }
            }
            level += 1;
            level >= end
        };
        _ = is_last(z.shape.id()) || z.at.climb(z.tree, is_last);
        Some(end - self.reach).filter(|&nearest| nearest <= most)
    }
}

impl<V: Clone + 'static, A: Argument> Attribute<V, A> {
    /// The value at `z`, on the way up from where it was `asked` for.
    #[inline(never)]
    pub(super) fn inherit(&'static self, asked: &Cursor<'_>, z: &Cursor<'_>, argument: A) -> V {
        let table: &Table<&'static Self> = z.tree.cache.tables.of(self);
        let (tree, mut least) = (z.tree, 0);
        let to_copy = z.at.depth(tree) % COPY_EVERY;
        loop {
            let candidate = table.shared.nearest(z, least, to_copy);
            if candidate != Some(0) {
                tree.cache.read_context();
            }
            let at = z.at.rise(tree, candidate.unwrap_or(to_copy));
            if let Some(value) = at.known_slot(tree).and_then(|slot| {
                cached(
                    table,
                    tree,
                    slot,
                    (&argument, |known: &A| *known == argument),
                    V::clone,
                )
            }) {
                return value;
            }
            let owner = if candidate == Some(0) {
                *z
            } else {
                Cursor::located(tree, at)
            };
            match candidate {
                Some(levels) if !(self.applies)(owner) => least = levels + 1,
                _ => return self.inherit_at(table, asked, owner, candidate.is_some(), argument),
            }
        }
    }

    #[inline(never)]
    fn inherit_at(
        &'static self,
        table: &Table<&'static Self>,
        asked: &Cursor<'_>,
        owner: Cursor<'_>,
        has_equation: bool,
        argument: A,
    ) -> V {
        // A copy stands for its parent's value, and only the source of that can declare a cycle.
        let declares =
            self.cycle.is_allowed() && (has_equation || owner.at.parent(owner.tree).is_none());
        ask_in(table, declares, &owner, argument, |z, argument| {
            self.define_or_copy(asked, z.covering(true), argument)
        })
    }

    pub(super) fn define_or_copy(
        &'static self,
        asked: &Cursor<'_>,
        z: Cursor<'_>,
        argument: &A,
    ) -> Computed<V> {
        if let Some(value) = self.equations.at(&z, argument) {
            return (value, Origin::Equation);
        }
        match z.parent() {
            Some(parent) => (self.inherit(asked, &parent, argument.clone()), Origin::Copy),
            None => (self.at_root(asked, z, argument), Origin::Start),
        }
    }

    pub(super) fn inherit_without_cache(&'static self, asked: Cursor<'_>, argument: &A) -> V {
        let mut z = asked;
        loop {
            let parent = z.parent();
            let value = uncached(self, z, argument, || {
                match self.equations.at(&z, argument) {
                    None if parent.is_none() => {
                        Some((self.at_root(&asked, z, argument), Origin::Start))
                    }
                    value => Some((value?, Origin::Equation)),
                }
            });
            match value {
                Some(value) => return value,
                None => z = parent.expect("the root has a value"),
            }
        }
    }

    fn at_root(&self, asked: &Cursor<'_>, root: Cursor<'_>, argument: &A) -> V {
        self.start.unwrap_or_else(|| self.missing(*asked))(root, argument)
    }
}
