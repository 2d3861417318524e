//! Ancestry and order of slots, in time that is logarithmic in their depth.
//!
//! A slot that is asked about gets one pointer to a distant ancestor, as in a skew-binary list. It
//! holds until the slot moves or ends. The tree of a higher-order attribute stands alone.

use std::cmp::Ordering;
use std::num::NonZeroU64;

use super::arena::{Id, SlotId};
use super::store::Store;

/// Tells apart the places that a slot has been in.
pub(crate) type Stamp = NonZeroU64;

#[derive(Clone, Copy)]
struct Line {
    jump: SlotId,
    /// The number of ancestors in its own tree.
    level: u32,
    stamp: Stamp,
}

#[derive(Default)]
pub(super) struct Lineage {
    /// If a slot has one, so has its parent.
    lines: Vec<Option<Line>>,
    stamps: u64,
    /// Whether any slot has been carried to another place.
    pub(super) has_moved: bool,
}

impl Lineage {
    #[inline]
    fn get(&self, slot: SlotId) -> Option<Line> {
        *self.lines.get(slot.index())?
    }

    #[inline]
    fn of(&self, slot: SlotId) -> Line {
        self.get(slot).expect("an ancestor has its line")
    }

    #[inline]
    pub(super) fn forget(&mut self, slot: SlotId) {
        if let Some(line) = self.lines.get_mut(slot.index()) {
            *line = None;
        }
    }
}

impl Store {
    #[inline]
    fn line(&mut self, slot: SlotId) -> Line {
        self.lineage.get(slot).unwrap_or_else(|| self.trace(slot))
    }

    fn trace(&mut self, slot: SlotId) -> Line {
        // A move looks only at exposed slots.
        self.slots.expose(slot);
        let parent = |slot| self.slots[slot].seat().map(|(parent, _)| parent);
        let upwards = std::iter::successors(Some(slot), |&slot| parent(slot));
        let untraced = Vec::from_iter(upwards.take_while(|&slot| self.lineage.get(slot).is_none()));
        let lineage = &mut self.lineage;
        lineage.lines.resize(self.slots.capacity(), None);
        for &slot in untraced.iter().rev() {
            let entry = &mut self.slots[slot];
            let (jump, level) = entry.seat().map_or((slot, 0), |(parent, _)| {
                let near = lineage.of(parent);
                let far = lineage.of(near.jump);
                let is_even = near.level - far.level == far.level - lineage.of(far.jump).level;
                (if is_even { far.jump } else { parent }, near.level + 1)
            });
            if !entry.grafted {
                entry.depth = level;
            }
            let stamp = Stamp::MIN.saturating_add(lineage.stamps);
            lineage.stamps += 1;
            lineage.lines[slot.index()] = Some(Line { jump, level, stamp });
        }
        lineage.of(slot)
    }

    /// Makes the depths of `slot` and its ancestors right, for a cursor that has not come from above.
    #[inline]
    pub(crate) fn locate(&mut self, slot: SlotId) {
        if self.lineage.has_moved {
            self.line(slot);
        }
    }

    /// A number that stays the same for as long as the slot has the same ancestors.
    pub(crate) fn stamp(&mut self, slot: SlotId) -> Stamp {
        self.line(slot).stamp
    }

    fn parent_in_line(&self, slot: SlotId) -> SlotId {
        self.slots[slot].parent.expect("it is below level 0")
    }

    /// The ancestor at `level`, or the slot itself if it is not below that.
    fn rise(&mut self, mut slot: SlotId, level: u32) -> SlotId {
        let mut line = self.line(slot);
        while line.level > level {
            slot = if self.lineage.of(line.jump).level >= level {
                line.jump
            } else {
                self.parent_in_line(slot)
            };
            line = self.lineage.of(slot);
        }
        slot
    }

    /// The root of the main tree, or of the higher-order attribute's tree that `slot` is in.
    pub(crate) fn own_root(&mut self, slot: SlotId) -> SlotId {
        if self.slots[slot].grafted {
            self.rise(slot, 0)
        } else {
            SlotId::ROOT
        }
    }

    /// Whether `slot` is `top` or lies below it in the same tree.
    pub(crate) fn is_within(&mut self, slot: SlotId, top: SlotId) -> bool {
        let level = self.line(top).level;
        self.rise(slot, level) == top
    }

    /// The order of two slots of one tree, top-down and left to right, and whether one is within the
    /// other.
    pub(crate) fn order(&mut self, a: SlotId, b: SlotId) -> (Ordering, bool) {
        let (level_a, level_b) = (self.line(a).level, self.line(b).level);
        let (mut a, mut b) = (self.rise(a, level_b), self.rise(b, level_a));
        if a == b {
            return (level_a.cmp(&level_b), true);
        }
        while self.slots[a].parent != self.slots[b].parent {
            let jumps = (self.lineage.of(a).jump, self.lineage.of(b).jump);
            (a, b) = if jumps.0 == jumps.1 {
                (self.parent_in_line(a), self.parent_in_line(b))
            } else {
                jumps
            };
        }
        (self.slots[a].index.cmp(&self.slots[b].index), false)
    }
}
