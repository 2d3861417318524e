//! The climb from a node to the one whose equation gives it an inherited value.

use std::any::TypeId;

use super::cache::{Argument, Computed, Origin, Table, ask_in, cached};
use super::heads::{self, Heads};
use super::plain::Attribute;
use super::uncached::uncached;
use crate::hash::TypeFilter;
use crate::tree::SlotId;
use crate::zipper::{At, Cursor};

/// An inherited value is copied into the cache at every so many levels. That bounds the climb, without a value at
/// each node on the way.
const COPY_EVERY: usize = 16;

/// Where an inherited attribute can have an equation, going by the types of a node and its nearest ancestors.
pub(crate) struct Sites {
    /// The type of each pattern, and how far below it the node is. Without them, it can be anywhere.
    patterns: Option<Vec<(TypeId, usize)>>,
    /// The greatest of those distances.
    reach: usize,
    types: TypeFilter,
}

/// Where a climb has ended.
struct Stop<'a> {
    at: At<'a>,
    slot: Option<SlotId>,
    /// How many levels up that is, if it may have an equation. If not, it has a copy.
    site: Option<usize>,
}

impl Sites {
    pub(super) fn new(heads: Option<Heads>) -> Self {
        let patterns = heads.map(heads::list);
        let all = || patterns.iter().flatten();
        Self {
            reach: all().fold(0, |reach, &(_, levels)| levels.max(reach)),
            types: all().map(|&(id, _)| id).collect(),
            patterns,
        }
    }

    /// The nearest node from `least` levels above `z` on that may have an equation, or has a copy.
    #[inline(never)]
    fn nearest<'a>(&self, z: &Cursor<'a>, least: usize) -> Stop<'a> {
        let (tree, copy) = (z.tree, z.at.depth(z.tree) % COPY_EVERY);
        let (mut best, mut known) = (copy + 1, None);
        if let Some(patterns) = &self.patterns {
            let (mut level, mut id, mut at, mut under) = (0, z.shape.id(), z.at, z.at);
            loop {
                if self.types.may_have(id) {
                    for &(pattern, below) in patterns {
                        if pattern == id && (least + below..best + below).contains(&level) {
                            (best, known) = (level - below, [at, under].get(below).copied());
                        }
                    }
                }
                // An ancestor that is further up has no pattern for a node that is nearer than the best.
                let left = (best + self.reach).saturating_sub(level + 1);
                let Some(found) = at.climb(tree, self.types, left) else {
                    break;
                };
                (level, id, at, under) = (level + found.levels, found.id, found.at, found.under);
            }
        } else {
            best = best.min(least);
        }
        if best != 0 {
            tree.cache.read_context();
        }
        let at = known.unwrap_or_else(|| z.at.rise(tree, best.min(copy)));
        Stop { at, slot: at.known_slot(tree), site: (best <= copy).then_some(best) }
    }
}

impl<V: Clone + 'static, A: Argument> Attribute<V, A> {
    /// The value at `z`, on the way up from where it was `asked` for.
    #[inline(never)]
    pub(super) fn inherit(&'static self, asked: &Cursor<'_>, z: &Cursor<'_>, argument: A) -> V {
        let table: &Table<&'static Self> = z.tree.cache.tables.of(self);
        let stop = table.shared.nearest(z, 0);
        (Self::cached_at(table, z, &stop, &argument)).unwrap_or_else(|| self.inherit_from(table, asked, z, stop, argument))
    }

    #[inline(always)]
    fn cached_at(table: &Table<&'static Self>, z: &Cursor<'_>, stop: &Stop<'_>, argument: &A) -> Option<V> {
        let question = (argument, |known: &A| known == argument);
        cached(table, z.tree, stop.slot?, question, V::clone)
    }

    /// Goes on from a `stop` that has no value.
    #[inline(never)]
    fn inherit_from<'a>(
        &'static self,
        table: &Table<&'static Self>,
        asked: &Cursor<'_>,
        z: &Cursor<'a>,
        mut stop: Stop<'a>,
        argument: A,
    ) -> V {
        let owner = loop {
            let owner = if stop.site == Some(0) { *z } else { Cursor::located(z.tree, stop.at) };
            match stop.site {
                Some(levels) if !(self.applies)(owner) => stop = table.shared.nearest(z, levels + 1),
                _ => break owner,
            }
            if let Some(value) = Self::cached_at(table, z, &stop, &argument) {
                return value;
            }
        };
        let has_equation = stop.site.is_some();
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
