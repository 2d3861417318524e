//! Names for a node and for a position that can be kept across edits.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};

use super::shadow::Shadow;
use super::slots::SlotId;
use crate::arena::Paged;

/// The identity of a node, without a lifetime: what a reference attribute stores.
///
/// Get one from [`Cursor::id`](crate::Cursor::id) and return to the node with
/// [`Cursor::resolve`](crate::Cursor::resolve). An id survives edits below and beside its node. Once
/// the node or an ancestor is replaced, and in any other tree, it resolves to nothing.
///
/// The order of ids is arbitrary, and they mean nothing outside the process.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(Rust, packed(4))]
pub struct NodeId {
    serial: u64,
    slot: SlotId,
}

/// A position. It outlasts a replacement of its node, and ends with one further up.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Position {
    pub(crate) slot: SlotId,
    life: u32,
}

/// Trees draw serial numbers from this counter in batches, so no two nodes ever share one.
static SERIALS: AtomicU64 = AtomicU64::new(1);
const SERIAL_BATCH: u64 = 1 << 12;

#[derive(Default)]
pub(super) struct Identities {
    /// The number in each node's id, or zero if that has not been asked for.
    pub(super) serials: Paged<SlotId, u64>,
    unused: Range<u64>,
    /// How many positions have ended in each slot.
    pub(super) lives: Paged<SlotId, u32>,
}

impl NodeId {
    /// Where the node is, if it exists.
    #[inline(always)]
    pub(crate) fn slot(self) -> SlotId {
        self.slot
    }
}

impl Shadow {
    #[inline]
    pub(crate) fn id(&mut self, slot: SlotId) -> NodeId {
        let Identities {
            serials, unused, ..
        } = &mut self.identities;
        let serial = serials.entry(slot);
        if *serial == 0 {
            if unused.is_empty() {
                let start = SERIALS.fetch_add(SERIAL_BATCH, Ordering::Relaxed);
                *unused = start..start + SERIAL_BATCH;
            }
            *serial = unused.start;
            unused.start += 1;
            self.slots.expose(slot);
        }
        NodeId {
            serial: *serial,
            slot,
        }
    }

    /// The slot of the node with this id, if that is in the tree.
    #[inline]
    pub(crate) fn resolve(&self, NodeId { serial, slot }: NodeId) -> Option<SlotId> {
        (self.identities.serials.get(slot) == serial).then_some(slot)
    }

    #[inline]
    pub(crate) fn position(&self, slot: SlotId) -> Position {
        let life = self.identities.lives.get(slot);
        Position { slot, life }
    }

    #[inline]
    pub(crate) fn exists(&self, position: Position) -> bool {
        self.position(position.slot) == position
    }
}
