//! The path from the root to where the tree is being edited.

use std::any::TypeId;

use super::slots::{SlotId, Slots};

/// From a node of the type `parent` to its child at `index`.
#[derive(Clone, Copy)]
pub(super) struct StepDown {
    pub(super) parent: TypeId,
    pub(super) index: u32,
    /// No child of the parent has this index or a higher one.
    pub(super) end: u32,
}

/// A strategy walks by pushing and popping steps here, which touches no slot. Positions on the
/// trail get slots only when something needs them, so an edit of what nothing has read costs the
/// shadow nothing.
pub(crate) struct Trail {
    /// From the root on. They lead to the *tip*.
    pub(super) steps: Vec<StepDown>,
    /// The slots of the first nodes, but for the root.
    pub(super) slots: Vec<SlotId>,
    /// How many of the first nodes have been reported as lying above an edit.
    touched: usize,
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
            steps: Vec::new(),
            slots: Vec::new(),
            touched: 0,
            reached: 0,
            breaks: Vec::new(),
            may_break: false,
        }
    }

    /// The depth of the tip.
    #[inline]
    pub(crate) fn depth(&self) -> usize {
        self.steps.len()
    }

    /// The index under its parent of the node at `depth`.
    #[inline]
    pub(crate) fn index_at(&self, depth: usize) -> Option<usize> {
        Some(self.steps[depth.checked_sub(1)?].index as usize)
    }

    /// The types of the nodes above `depth`, nearest first.
    #[inline(always)]
    pub(crate) fn types_above(&self, depth: usize) -> impl Iterator<Item = TypeId> {
        self.steps[..depth].iter().rev().map(|step| step.parent)
    }

    /// The slot of the node at `depth`, if the trail knows it.
    #[inline]
    pub(crate) fn slot_at(&self, depth: usize) -> Option<SlotId> {
        match depth.checked_sub(1) {
            Some(index) => self.slots.get(index).copied(),
            None => Some(SlotId::ROOT),
        }
    }

    /// The last slot that it knows, which is at the depth `slots.len()`.
    #[inline]
    pub(super) fn last_slot(&self) -> SlotId {
        self.slots.last().copied().unwrap_or(SlotId::ROOT)
    }

    /// The depth of the last break. Nodes on the trail above it are not whole.
    #[inline]
    pub(super) fn base(&self) -> usize {
        self.breaks.last().copied().unwrap_or(0)
    }

    #[inline]
    pub(crate) fn has_breaks(&self) -> bool {
        !self.breaks.is_empty()
    }

    /// If the node at `depth` has a break below it, the index of the child that leads there.
    #[inline]
    pub(crate) fn way_to_break(&self, depth: usize) -> Option<usize> {
        (depth < self.base()).then(|| self.steps[depth].index as usize)
    }

    /// The depth of `slot`, if it is known to be on the trail.
    #[inline]
    pub(crate) fn find(&self, slots: &Slots, slot: SlotId) -> Option<usize> {
        let depth = slots[slot].depth as usize;
        (self.slot_at(depth) == Some(slot)).then_some(depth)
    }

    /// Makes the node at `depth` the tip.
    #[inline]
    pub(super) fn truncate(&mut self, depth: usize) {
        self.steps.truncate(depth);
        self.forget_slots(depth);
        self.reached = self.reached.min(depth + 1);
    }

    /// Keeps the slots down to `depth`.
    #[inline(always)]
    pub(super) fn forget_slots(&mut self, depth: usize) {
        if self.slots.len() > depth {
            self.slots.truncate(depth);
            self.touched = self.touched.min(depth + 1);
        }
    }

    /// Lists the slots that cursors have made on the trail. Returns that of the tip, or else the last one.
    #[inline]
    pub(super) fn catch_up(&mut self, slots: &mut Slots) -> Result<SlotId, SlotId> {
        let mut slot = self.last_slot();
        while let Some(&StepDown { index, .. }) = self.steps.get(self.slots.len()) {
            slot = slots.existing_child(slot, index as usize).ok_or(slot)?;
            self.slots.push(slot);
        }
        Ok(slot)
    }

    /// The slots that have come on the trail since this was last called. Going over them all at each edit would
    /// be quadratic on a deep tree.
    #[inline]
    pub(super) fn touch(&mut self) -> impl Iterator<Item = SlotId> {
        let first = std::mem::replace(&mut self.touched, self.slots.len() + 1);
        (first..self.touched).filter_map(|depth| self.slot_at(depth))
    }
}
