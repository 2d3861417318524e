//! The climb from a node to the one whose equation gives it an inherited value.

use std::any::TypeId;
use std::cmp::Reverse;

use super::cache::{Argument, Asked, Cloned, Computed, Origin, Table, ask_in, cached};
use super::heads::{self, Heads};
use super::plain::Attribute;
use super::uncached::uncached;
use crate::arena::narrow;
use crate::hash::{TypeFilter, low_byte};
use crate::tree::SlotId;
use crate::zipper::Cursor;

/// An inherited value is copied into the cache at every so many levels. That bounds the climb, without a value at
/// each node on the way.
const COPY_EVERY: usize = 16;

/// Where an inherited attribute can have an equation, going by the types of a node and its nearest ancestors.
pub(crate) struct Sites {
    /// The type of each pattern, and how far below it the node is. They are sorted by the low byte of the type, and
    /// then the furthest is first.
    patterns: Vec<(TypeId, usize)>,
    /// For each such byte up to the highest, where its patterns begin, and last where they end.
    starts: Vec<u32>,
    /// Whether they are not known, so that it can be anywhere.
    is_unknown: bool,
    /// The greatest of those distances.
    reach: usize,
    /// Whether one of them is 0.
    has_own: bool,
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

/// The nearest site that a climb has found, of those from `least` levels up.
struct Best {
    least: usize,
    levels: usize,
    slot: Option<SlotId>,
}

impl Sites {
    pub(super) fn new(heads: Option<Heads>) -> Self {
        let mut patterns = heads.map(heads::list).unwrap_or_default();
        patterns.sort_by_key(|&(id, below)| (low_byte(id), Reverse(below)));
        let (all, mut starts) = (|| patterns.iter(), Vec::new());
        for (&(id, _), index) in all().zip(0..) {
            starts.resize(usize::from(low_byte(id)) + 1, index);
        }
        starts.extend((!patterns.is_empty()).then_some(narrow(patterns.len())));
        Self {
            starts,
            reach: all().fold(0, |reach, &(_, levels)| levels.max(reach)),
            has_own: all().any(|&(_, below)| below == 0),
            types: all().map(|&(id, _)| id).collect(),
            is_unknown: heads.is_none(),
            patterns,
        }
    }

    /// The nearest node from `least` levels above `z` on that may have an equation, or has a copy.
    #[inline(never)]
    fn nearest(&self, z: &Cursor<'_>, least: usize) -> Stop {
        let (levels, is_site, slot) = z.at.by_way(
            #[inline(always)]
            |at| {
                let copy = at.depth(z.tree) % COPY_EVERY;
                let mut best = Best {
                    least,
                    levels: copy + 1,
                    slot: None,
                };
                let most = match (self.is_unknown, self.has_own) {
                    (false, false) => copy + self.reach,
                    _ => self.start(&mut best, z),
                };
                at.climb(
                    z.tree,
                    self.types,
                    most,
                    #[inline(always)]
                    |level, id, slots| self.improve(&mut best, level, &id, slots),
                );
                (best.levels.min(copy), best.levels <= copy, best.slot)
            },
        );
        if levels != 0 || !is_site {
            z.tree.cache.read_context();
        }
        let slot = if slot.is_some() {
            slot
        } else {
            slot_above(z, levels)
        };
        Stop {
            levels: levels as u8,
            is_site,
            slot,
        }
    }

    /// [`improve`](Self::improve) for the node itself.
    #[inline(always)]
    fn start(&self, best: &mut Best, z: &Cursor<'_>) -> usize {
        if self.is_unknown {
            best.levels = best.least;
            return 0;
        }
        self.improve(best, 0, &z.shape.id(), [None; 2])
    }

    /// Looks at the patterns for a node of type `id` at this `level`. Returns the last level that may have a pattern for
    /// a nearer site than the `best`.
    #[inline(always)]
    fn improve(
        &self,
        best: &mut Best,
        level: usize,
        id: &TypeId,
        slots: [Option<SlotId>; 2],
    ) -> usize {
        let byte = usize::from(low_byte(*id));
        let patterns = match self.starts.get(byte..byte + 2) {
            Some(&[start, end]) => &self.patterns[start as usize..end as usize],
            _ => &[],
        };
        for &(pattern, below) in patterns {
            let site = level.wrapping_sub(below);
            if pattern == *id && (best.least..best.levels).contains(&site) {
                (best.levels, best.slot) = (
                    site,
                    slots[0]
                        .filter(|_| below == 0)
                        .or(slots[1].filter(|_| below == 1)),
                );
                break;
            }
        }
        (best.levels + self.reach).saturating_sub(1)
    }
}

#[inline(never)]
fn slot_above(z: &Cursor<'_>, levels: usize) -> Option<SlotId> {
    z.at.rise(z.tree, levels).known_slot(z.tree)
}

impl<V: Clone + 'static, A: Argument> Attribute<V, A> {
    /// The value at `z`, on the way up from where it was `asked` for.
    #[inline]
    pub(super) fn inherit(&'static self, asked: &Cursor<'_>, z: &Cursor<'_>, argument: A) -> V {
        let table: &Table<&'static Self> = z.tree.cache.tables.of(self);
        let stop = table.shared.nearest(z, 0);
        (Self::cached_at(table, z, stop, &argument))
            .unwrap_or_else(|| self.inherit_from(table, asked, z, stop, argument))
    }

    #[inline(always)]
    fn cached_at(
        table: &Table<&'static Self>,
        z: &Cursor<'_>,
        stop: Stop,
        argument: &A,
    ) -> Option<V> {
        let question = (argument, |known: &A| known == argument);
        cached(table, z.tree, stop.slot?, question, V::clone).ok()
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
        let compute =
            |z: &Cursor<'_>, argument: &A| self.define_or_copy(asked, z.covering(true), argument);
        ask_in(
            table,
            Asked::declaring(declares),
            &owner,
            argument,
            compute,
            Cloned,
        )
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
