//! Ancestry and order of slots, in time that is logarithmic in their depth.
//!
//! A slot that is asked about gets one pointer to a distant ancestor, as in a skew-binary list. It
//! holds until the slot moves or ends.

use std::num::NonZeroU64;

use super::shadow::Shadow;
use super::slots::{Flag, SlotId};
use crate::arena::Paged;

/// Two slots that are up to so many steps apart are compared by climbing.
const NEAR: u32 = 48;

/// Tells apart the places that a slot has been in.
pub(crate) type Stamp = NonZeroU64;

#[derive(Clone, Copy)]
struct Line {
    jump: SlotId,
    /// The root of the main tree, or the graft that the slot is in.
    root: SlotId,
    stamp: Stamp,
}

#[derive(Default)]
pub(super) struct Lineage {
    /// If a slot has one, so has its parent, and its depth is right.
    lines: Paged<SlotId, Option<Line>>,
    stamps: u64,
}

impl Lineage {
    #[inline]
    fn of(&self, slot: SlotId) -> Line {
        self.lines.get(slot).expect("an ancestor has its line")
    }

    #[inline]
    pub(super) fn forget(&mut self, slot: SlotId) {
        self.lines.take(slot);
    }
}

/// How two slots stand to each other.
#[derive(Clone, Copy)]
pub(crate) enum Kinship {
    Same,
    /// The first is an ancestor of the second.
    Above,
    Below,
    /// They lie at or below these two, which have one parent.
    Apart(SlotId, SlotId),
}

impl Shadow {
    #[inline]
    fn line(&mut self, slot: SlotId) -> Line {
        (self.lineage.lines.get(slot)).unwrap_or_else(|| self.trace(slot))
    }

    fn trace(&mut self, slot: SlotId) -> Line {
        let (slots, lineage) = (&mut self.slots, &mut self.lineage);
        slots.expose(slot);
        let upwards = std::iter::successors(Some(slot), |&slot| slots[slot].parent);
        (self.scratch).extend(upwards.take_while(|&slot| lineage.lines.get(slot).is_none()));
        while let Some(slot) = self.scratch.pop() {
            let (mut jump, mut root) = (slot, slot);
            if let Some(parent) = slots[slot].parent {
                let near = lineage.of(parent);
                let far = lineage.of(near.jump).jump;
                let [own, middle, top] = [parent, near.jump, far].map(|slot| slots[slot].depth);
                jump = if own - middle == middle - top {
                    far
                } else {
                    parent
                };
                root = if slots[slot].is(Flag::Graft) {
                    slot
                } else {
                    near.root
                };
                slots[slot].depth = own + 1;
            }
            let stamp = Stamp::MIN.saturating_add(lineage.stamps);
            lineage.stamps += 1;
            *lineage.lines.entry(slot) = Some(Line { jump, root, stamp });
        }
        lineage.of(slot)
    }

    /// Makes the depths of `slot` and its ancestors right, for a cursor that has not come from above.
    #[inline]
    pub(crate) fn locate(&mut self, slot: SlotId) {
        if self.slots.has_moved {
            self.line(slot);
        }
    }

    /// A number that stays the same for as long as the slot has the same ancestors.
    pub(crate) fn stamp(&mut self, slot: SlotId) -> Stamp {
        self.line(slot).stamp
    }

    /// The root of the main tree, or of the higher-order attribute's tree that `slot` is in.
    #[inline]
    pub(crate) fn own_root(&mut self, slot: SlotId) -> SlotId {
        if self.slots[slot].is(Flag::Grafted) {
            self.line(slot).root
        } else {
            SlotId::ROOT
        }
    }

    fn level(&mut self, slot: SlotId) -> u32 {
        self.line(slot);
        self.slots[slot].depth
    }

    fn above(&self, slot: SlotId) -> SlotId {
        self.slots[slot].parent.expect("it is not the root")
    }

    /// The ancestor at `depth` of a slot that has its line, or the slot itself if it is not below that.
    fn rise(&self, mut slot: SlotId, depth: u32) -> SlotId {
        while self.slots[slot].depth > depth {
            let jump = self.lineage.of(slot).jump;
            slot = if self.slots[jump].depth >= depth {
                jump
            } else {
                self.above(slot)
            };
        }
        slot
    }

    /// Whether `slot` is `top` or lies below it.
    pub(crate) fn is_within(&mut self, slot: SlotId, top: SlotId) -> bool {
        self.line(slot);
        let depth = self.level(top);
        self.rise(slot, depth) == top
    }

    pub(crate) fn kinship(&mut self, first: SlotId, second: SlotId) -> Kinship {
        let depths = [first, second].map(|slot| {
            self.locate(slot);
            self.slots[slot].depth
        });
        let [mut a, mut b] = [first, second];
        // Climbing a short way takes less than giving each ancestor its line.
        let mut steps = 0..NEAR;
        while self.slots[a].parent != self.slots[b].parent && steps.next().is_some() {
            match self.slots[a].depth >= self.slots[b].depth {
                true => a = self.above(a),
                false => b = self.above(b),
            }
        }
        if steps.is_empty() {
            let depths = (self.level(a), self.level(b));
            (a, b) = (self.rise(a, depths.1), self.rise(b, depths.0));
        }
        if a == b {
            return match depths[0].cmp(&depths[1]) {
                std::cmp::Ordering::Less => Kinship::Above,
                std::cmp::Ordering::Equal => Kinship::Same,
                std::cmp::Ordering::Greater => Kinship::Below,
            };
        }
        while self.slots[a].parent != self.slots[b].parent {
            let jumps = (self.lineage.of(a).jump, self.lineage.of(b).jump);
            (a, b) = if jumps.0 == jumps.1 {
                (self.above(a), self.above(b))
            } else {
                jumps
            };
        }
        Kinship::Apart(a, b)
    }
}
