//! Finding room for a block of slots, and using it again.

use super::{Block, Slot, SlotId, Slots};
use crate::arena::grow;

/// A block of up to so many slots has no room to spare.
const EXACT: u32 = 8;

impl Slots {
    /// Makes `count` neighbouring slots under `parent`, and returns the index of the first.
    #[inline(always)]
    pub(super) fn allocate(&mut self, parent: SlotId, count: u32) -> u32 {
        let (first, child) = (self.records.len(), self[parent].child(parent));
        if !self.can_append(count) {
            return self.allocate_anywhere(parent, count);
        }
        self.append(child, count);
        first as u32
    }

    /// Adds `count` slots like `child`, if it [can](Self::can_append). A fixed number takes no loop.
    #[inline(always)]
    pub(super) fn append(&mut self, child: Slot, count: u32) {
        let (first, nth) = (self.records.len(), |index| Slot { index, ..child });
        if count == 2 {
            self.records.extend_from_slice(&[0, 1].map(nth));
        } else {
            self.records.extend_from_slice(&[0, 1, 2, 3].map(nth));
            self.records.truncate(first + count as usize);
        }
    }

    /// The same, where a freed block may serve, the block is large, or the vector has to grow.
    #[inline(never)]
    fn allocate_anywhere(&mut self, parent: SlotId, count: u32) -> u32 {
        let ((class, capacity), child) = (class(count), self[parent].child(parent));
        let first = (self.free.get_mut(class).and_then(Vec::pop)).unwrap_or_else(|| {
            let first = self.records.len();
            if self.records.capacity() - first < capacity {
                grow(&mut self.records, capacity);
            }
            self.records.resize(first + capacity, child);
            first as u32
        });
        let records = &mut self.records[first as usize..][..count as usize];
        (records.iter_mut().zip(0..)).for_each(|(record, index)| *record = Slot { index, ..child });
        first
    }

    #[inline(always)]
    pub(super) fn can_append(&self, count: u32) -> bool {
        count <= 4
            && self.records.capacity() - self.records.len() >= 4
            && self.free.get(count as usize).is_none_or(Vec::is_empty)
    }

    /// Frees the slots of a block, and none below them.
    pub(in crate::tree) fn free(&mut self, block: Block) {
        if block.has_list() {
            let list = &mut self.lists[block.list()];
            let (elements, original) = (std::mem::take(&mut list.elements), list.original);
            self.lists.free(block.list());
            let later = elements.into_iter().filter(|&slot| !original.holds(slot));
            (later.map(Block::single).chain([original])).for_each(|block| self.free(block));
        } else if block.arity > 0 {
            let (class, _) = class(block.arity);
            if self.free.len() <= class {
                self.free.resize_with(class + 1, Vec::new);
            }
            self.free[class].push(block.first);
        }
    }
}

/// The size class of a block for `arity` children, and its capacity. A large one is rounded up by at most a quarter,
/// so that it can be used again for a list of another length.
#[inline(always)]
fn class(arity: u32) -> (usize, usize) {
    if arity <= EXACT {
        return (arity as usize, arity as usize);
    }
    let shift = (arity - 1).ilog2() as usize - 2;
    let steps = ((arity as usize - 1) >> shift) + 1;
    (4 * shift + steps, steps << shift)
}
