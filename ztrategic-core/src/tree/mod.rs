//! A user's tree together with its *shadow*: a slot for each position that something needs to name.
//!
//! The tree itself stays the user's plain value. This module finds the node of a slot, makes edits, and tells an
//! [`Observer`] what they have changed. It knows nothing of attributes.
//!
//! Invariants:
//! - A slot stands for a position. It outlives a replacement of its node, and ends when an ancestor
//!   is replaced or a splice removes it. Only what `rule!` keeps is moved instead; see `carry`.
//! - Slots end only during an edit, which needs `&mut`, so no cursor sees one end.
//! - A slot is not used again before the observer has heard of its end.

mod carry;
mod edit;
mod gap;
mod grafts;
mod identity;
mod kinds;
mod lineage;
mod references;
mod segments;
mod shadow;
mod slots;
mod sweep;
mod trail;
mod update;

use std::cell::RefCell;

use crate::node::NodeRef;

pub use carry::{Hop, Move};
pub(crate) use gap::Gap;
pub use identity::NodeId;
pub(crate) use identity::Position;
pub(crate) use lineage::{Kinship, Stamp};
pub(crate) use references::{Explorer, Held, Nodes};
pub(crate) use segments::Root;
pub(crate) use shadow::{Change, Shadow, Stash};
pub(crate) use slots::{Block, Flag, Layout, Outline, SlotId};
pub(crate) use sweep::{Arrival, Seeker, Sweep};

/// What is kept beside a tree, and has to follow its edits.
pub(crate) trait Observer: Sized {
    /// One for a new tree.
    fn new(is_editable: bool) -> Self;

    /// Hears of an edit that has just been made, with the trail still at the edited node. The slots are as the edit
    /// has left them. The nodes may not be, in the middle of an undo, and must not be looked at.
    fn observe(tree: &Tree<Self, dyn Nodes + '_>, changes: &[Change]);
}

/// A tree with its shadow. `N` is last so that the owner's lifetime can be erased.
pub(crate) struct Tree<O, N: ?Sized> {
    pub(crate) shadow: RefCell<Shadow>,
    pub(crate) cache: O,
    pub(crate) nodes: N,
}

impl<'a, O: Observer> Tree<O, Held<'a>> {
    #[inline]
    pub(crate) fn new(root: Root<'a>) -> Self {
        Self {
            shadow: RefCell::new(Shadow::new()),
            cache: O::new(!matches!(root, Root::Shared(_))),
            nodes: Held::new(root),
        }
    }
}

impl<O> Tree<O, dyn Nodes + '_> {
    /// The node in a slot. Above a break, only its shape may be read.
    #[inline]
    pub(crate) fn node(&self, slot: SlotId) -> NodeRef<'_> {
        self.nodes.resolve(&self.shadow, slot)
    }

    /// The same for the node at `depth` on the trail.
    #[inline]
    pub(crate) fn node_along(&self, depth: usize) -> NodeRef<'_> {
        self.nodes.along(&self.shadow, depth)
    }

    /// The slot of the node at `depth` on the trail.
    #[inline]
    pub(crate) fn slot_along(&self, depth: usize) -> SlotId {
        let known = self.shadow.borrow().trail.slot_at(depth);
        known.unwrap_or_else(|| self.add_slots_along(depth))
    }

    #[inline(never)]
    fn add_slots_along(&self, depth: usize) -> SlotId {
        let mut shadow = self.shadow.borrow_mut();
        let mut slot = shadow.trail.last_slot();
        for above in shadow.trail.slots.len()..depth {
            let children = match shadow.slots[slot].children() {
                Some(children) => children,
                None => {
                    drop(shadow);
                    let node = self.node_along(above);
                    shadow = self.shadow.borrow_mut();
                    shadow.slots.expand(slot, &node)
                }
            };
            let index = shadow.trail.steps[above].index as usize;
            slot = shadow.slots.child(slot, children, index);
            shadow.trail.slots.push(slot);
        }
        slot
    }
}
