//! The climb from a node to the one whose equation gives it an inherited value.

use std::any::TypeId;
use std::cmp::Reverse;
use std::ops::Range;

use super::cache::{Argument, Computed, Origin, Table, ask_in, cached};
use super::heads::{self, Heads};
use super::plain::Attribute;
use super::uncached::uncached;
use crate::hash::{Print, TypeFilter};
use crate::tree::SlotId;
use crate::zipper::Cursor;

/// An inherited value is copied into the cache at every so many levels. That bounds the climb, without a value at
/// each node on the way.
const COPY_EVERY: usize = 16;

/// Where an inherited attribute can have an equation, going by the types of a node and its nearest ancestors.
pub(crate) struct Sites {
    /// The type of each pattern, and how far below it the node is, the furthest first. Without them, it can be anywhere.
    patterns: Option<Vec<(TypeId, usize)>>,
    /// The greatest of those distances.
    reach: usize,
    types: TypeFilter,
}

/// Where a climb has ended.
#[derive(Clone, Copy)]
struct Stop {
    levels: u8,
    /// Whether the node may have an equation. If not, it has a copy.
    is_site: bool,
    slot: Option<SlotId>,
}

impl Sites {
    pub(super) fn new(heads: Option<Heads>) -> Self {
        let mut patterns = heads.map(heads::list);
        (patterns.iter_mut()).for_each(|all| all.sort_by_key(|&(_, below)| Reverse(below)));
        let all = || patterns.iter().flatten();
        Self {
            reach: all().fold(0, |reach, &(_, levels)| levels.max(reach)),
            types: all().map(|&(id, _)| id).collect(),
            patterns,
        }
    }

    /// The nearest node from `least` levels above `z` on that may have an equation, or has a copy.
    #[inline(never)]
    fn nearest(&self, z: &Cursor<'_>, least: usize) -> Stop {
        let copy = z.at.depth(z.tree) % COPY_EVERY;
        let mut candidates = least..copy + 1;
        if self.patterns.is_none() {
            candidates.end = least;
        } else {
            let (id, mut most) = (z.shape.id(), copy + self.reach);
            if self.types.may_have(Print::of(id)) {
                most = self.narrow(&mut candidates, 0, id);
            }
            (z.at).climb(z.tree, self.types, most, |level, id| self.narrow(&mut candidates, level, id));
        }
        let levels = candidates.end.min(copy);
        if candidates.end != 0 {
            z.tree.cache.read_context();
        }
        Stop {
            levels: levels as u8,
            is_site: candidates.end <= copy,
            slot: z.at.rise(z.tree, levels).known_slot(z.tree),
        }
    }

    /// Ends the `candidates` at the nearest for which a node of type `id`, at this `level`, has a pattern. Returns the
    /// last level that may have a pattern for a nearer one.
    #[inline(never)]
    fn narrow(&self, candidates: &mut Range<usize>, level: usize, id: TypeId) -> usize {
        let mut patterns = self.patterns.iter().flatten();
        let site = |below| level.wrapping_sub(below);
        if let Some(&(_, below)) = patterns.find(|&&(pattern, below)| pattern == id && candidates.contains(&site(below))) {
            candidates.end = site(below);
        }
        (candidates.end + self.reach).saturating_sub(1)
    }
}

impl<V: Clone + 'static, A: Argument> Attribute<V, A> {
    /// The value at `z`, on the way up from where it was `asked` for.
    #[inline(never)]
    pub(super) fn inherit(&'static self, asked: &Cursor<'_>, z: &Cursor<'_>, argument: A) -> V {
        let table: &Table<&'static Self> = z.tree.cache.tables.of(self);
        let stop = table.shared.nearest(z, 0);
        (Self::cached_at(table, z, stop, &argument)).unwrap_or_else(|| self.inherit_from(table, asked, z, stop, argument))
    }

    #[inline(always)]
    fn cached_at(table: &Table<&'static Self>, z: &Cursor<'_>, stop: Stop, argument: &A) -> Option<V> {
        let question = (argument, |known: &A| known == argument);
        cached(table, z.tree, stop.slot?, question, V::clone)
    }

    /// Goes on from a `stop` that has no value.
    #[inline(never)]
    fn inherit_from(
        &'static self,
        table: &Table<&'static Self>,
        asked: &Cursor<'_>,
        z: &Cursor<'_>,
        mut stop: Stop,
        argument: A,
    ) -> V {
        let owner = loop {
            let levels = usize::from(stop.levels);
            let owner = match levels {
                0 if stop.is_site => *z,
                _ => Cursor::located(z.tree, z.at.rise(z.tree, levels)),
            };
            if !stop.is_site || (self.applies)(owner) {
                break owner;
            }
            stop = table.shared.nearest(z, levels + 1);
            if let Some(value) = Self::cached_at(table, z, stop, &argument) {
                return value;
            }
        };
        let has_equation = stop.is_site;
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
