//! The path from the root to where the tree is being edited.

use super::arena::SlotId;
use super::slots::Slots;

/// A strategy walks by pushing and popping indices here, which touches no slot. Positions on the
/// trail get slots only when something needs them, so an edit of what nothing has read costs the
/// shadow nothing.
pub(crate) struct Trail {
    /// The index of each node under the one before. The last node is the *tip*.
    pub(super) indices: Vec<u32>,
    /// The slots of the first nodes, starting with the root.
    pub(super) slots: Vec<SlotId>,
    /// How many of those are known to have no subtree readers, but for the ones in `reread`.
    pub(super) unread: usize,
    /// Lowering `unread` instead would have each edit go over the whole trail again.
    pub(super) reread: Vec<SlotId>,
    /// How many of the first nodes are as they were when references to them were taken.
    pub(super) reached: usize,
    /// The depths at which the tree is taken apart, ascending. See the `segments` module.
    pub(super) breaks: Vec<usize>,
    /// Whether an edit may add to those.
    pub(super) may_break: bool,
}

impl Trail {
    pub(super) fn new() -> Self {
        Self {
            indices: Vec::new(),
            slots: vec![SlotId::ROOT],
            unread: 0,
            reread: Vec::new(),
            reached: 0,
            breaks: Vec::new(),
            may_break: false,
        }
    }

    /// The depth of the tip.
    #[inline]
    pub(crate) fn depth(&self) -> usize {
        self.indices.len()
    }

    /// The index of the tip under its parent.
    #[inline]
    pub(crate) fn index(&self) -> Option<usize> {
        self.indices.last().map(|&index| index as usize)
    }

    /// The index under its parent of the node at `depth`.
    #[inline]
    pub(crate) fn index_at(&self, depth: usize) -> Option<usize> {
        Some(self.indices[depth.checked_sub(1)?] as usize)
    }

    /// The depth of the last break. Nodes on the trail above it are not whole.
    #[inline]
    pub(super) fn base(&self) -> usize {
        self.breaks.last().copied().unwrap_or(0)
    }

    /// The depth of `slot`, if it is known to be on the trail.
    #[inline]
    pub(super) fn find(&self, slots: &Slots, slot: SlotId) -> Option<usize> {
        let depth = slots[slot].depth as usize;
        (self.slots.get(depth) == Some(&slot)).then_some(depth)
    }

    /// Notes that the subtree in `slot` has a new reader.
    #[inline]
    pub(super) fn note_read(&mut self, slots: &Slots, slot: SlotId) {
        let is_counted = self
            .find(slots, slot)
            .is_some_and(|depth| depth < self.unread);
        if is_counted && self.reread.last() != Some(&slot) {
            self.reread.push(slot);
        }
    }

    /// Makes the node at `depth` the tip.
    #[inline]
    pub(super) fn truncate(&mut self, depth: usize) {
        self.indices.truncate(depth);
        self.slots.truncate(depth + 1);
        self.unread = self.unread.min(depth + 1);
        self.reached = self.reached.min(depth + 1);
    }

    /// Lists the slots that cursors have made on the trail. Returns that of the tip, if it has one.
    #[inline]
    pub(super) fn catch_up(&mut self, slots: &mut Slots) -> Option<SlotId> {
        loop {
            let depth = self.slots.len() - 1;
            let Some(&index) = self.indices.get(depth) else {
                return Some(self.slots[depth]);
            };
            self.slots
                .push(slots.existing_child(self.slots[depth], index as usize)?);
        }
    }
}
