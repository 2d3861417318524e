//! Positions that get a slot only when something needs one.
//!
//! Most rules never use their cursor at most nodes, and most that do only look up. Neither needs a
//! slot, unless a value is cached there or an attribute's reads are being recorded.

use std::cell::Cell;
use std::num::NonZeroU32;

use super::cursor::Cursor;
use crate::node::NodeRef;
use crate::tree::{AnyTree, Id, SlotId};

/// Where a cursor is.
#[derive(Clone, Copy)]
pub(crate) enum At<'a> {
    Slot(SlotId),
    /// At this depth on the trail of a running strategy.
    Trail(u32),
    Pending(&'a Pending<'a>),
}

/// An [`At`], and whether the cursor is covered, in two words without padding. Cursors are copied
/// at every step, and an enum with a flag beside it is copied piece by piece.
#[derive(Clone, Copy)]
pub(super) struct Packed<'a> {
    pending: Option<&'a Pending<'a>>,
    /// The slot, or one more than the depth on the trail.
    number: NonZeroU32,
    marks: u32,
}

const ON_TRAIL: u32 = 1;
const COVERED: u32 = 2;

impl<'a> Packed<'a> {
    #[inline(always)]
    fn new(at: At<'a>, covered: bool) -> Self {
        let (pending, number, marks) = match at {
            At::Slot(slot) => (None, slot.raw(), 0),
            At::Trail(depth) => (None, NonZeroU32::MIN.saturating_add(depth), ON_TRAIL),
            At::Pending(pending) => (Some(pending), NonZeroU32::MIN, 0),
        };
        Self {
            pending,
            number,
            marks: if covered { marks | COVERED } else { marks },
        }
    }

    #[inline(always)]
    fn at(self) -> At<'a> {
        match self.pending {
            Some(pending) => At::Pending(pending),
            None if self.marks & ON_TRAIL == 0 => At::Slot(SlotId::of(self.number)),
            None => At::Trail(self.number.get() - 1),
        }
    }
}

/// A position that a query is passing through, kept on its stack.
pub(crate) struct Pending<'a> {
    node: NodeRef<'a>,
    /// It is covered, as any cursor on a parent is.
    parent: Packed<'a>,
    index: usize,
    depth: usize,
    slot: Cell<Option<SlotId>>,
    /// A bit for each of the first attributes, set once it is known to have no equation here.
    passed: Cell<u64>,
}

impl<'a> Pending<'a> {
    #[inline]
    pub(crate) fn new(node: NodeRef<'a>, parent: Cursor<'a>, index: usize, depth: usize) -> Self {
        Self {
            node,
            parent: parent.covering(true).packed,
            index,
            depth,
            slot: Cell::new(None),
            passed: Cell::new(0),
        }
    }

    fn settle(&self, tree: &'a AnyTree<'a>) -> SlotId {
        let above = Cursor {
            tree,
            packed: self.parent,
        };
        let parent = match self.parent.pending {
            Some(far) if far.slot.get().is_none() => crate::stack::deeper(|| far.settle(tree)),
            _ => above.slot(),
        };
        above.expand(parent);
        let slot = tree.store.borrow_mut().slots.child(parent, self.index);
        self.slot.set(Some(slot));
        slot
    }
}

/// None of these records a read.
impl<'a> Cursor<'a> {
    /// A cursor is `covered` if the running evaluation is already discarded when its node is replaced.
    #[inline(always)]
    pub(crate) fn located(tree: &'a AnyTree<'a>, at: At<'a>, covered: bool) -> Self {
        let packed = Packed::new(at, covered);
        Self { tree, packed }
    }

    #[inline(always)]
    pub(crate) fn new(tree: &'a AnyTree<'a>, slot: SlotId, covered: bool) -> Self {
        Self::located(tree, At::Slot(slot), covered)
    }

    #[inline(always)]
    pub(crate) fn covering(mut self, covered: bool) -> Self {
        self.packed.marks = self.packed.marks & !COVERED | if covered { COVERED } else { 0 };
        self
    }

    #[inline(always)]
    pub(crate) fn is_covered(self) -> bool {
        self.packed.marks & COVERED != 0
    }

    #[inline(always)]
    pub(crate) fn slot(self) -> SlotId {
        match self.packed.at() {
            At::Slot(slot) => slot,
            At::Trail(depth) => self.tree.slot_along(depth as usize),
            At::Pending(pending) => match pending.slot.get() {
                Some(slot) => slot,
                None => pending.settle(self.tree),
            },
        }
    }

    /// The node, of which only the shape may be read.
    #[inline(always)]
    pub(crate) fn shape(self) -> NodeRef<'a> {
        let tree = self.tree;
        match self.packed.at() {
            At::Slot(slot) => tree.nodes.resolve(&tree.store, slot),
            At::Trail(depth) => tree.nodes.along(&tree.store, depth as usize),
            At::Pending(pending) => pending.node,
        }
    }

    /// Makes room for the children's slots under `slot`, which is this node's. Returns their number.
    #[inline(always)]
    pub(super) fn expand(self, slot: SlotId) -> usize {
        let known = self.tree.store.borrow().slots[slot].arity();
        known.unwrap_or_else(|| {
            let (production, arity) = self.shape().outline();
            (self.tree.store.borrow_mut().slots).expand(slot, production.form, arity);
            arity
        })
    }

    /// If the node has a break below it, its depth and the index of the child that leads there.
    #[inline]
    pub(crate) fn broken(self) -> Option<(usize, usize)> {
        match self.packed.at() {
            _ if !self.tree.is_editable => None,
            At::Slot(slot) => self.tree.broken(Some(slot), 0),
            At::Trail(depth) => self.tree.broken(None, depth as usize),
            At::Pending(_) => None,
        }
    }

    /// The parent, or the node that made this one's tree.
    #[inline(always)]
    pub(crate) fn up(self) -> Option<Self> {
        let tree = self.tree;
        let packed = match self.packed.at() {
            At::Slot(slot) => Packed::new(At::Slot(tree.store.borrow().slots[slot].parent?), true),
            At::Trail(depth) => Packed::new(At::Trail(depth.checked_sub(1)?), true),
            At::Pending(pending) => pending.parent,
        };
        Some(Self { tree, packed })
    }

    /// Which child this is of the node that is [`up`](Self::up), if it is one.
    #[inline]
    pub(crate) fn ordinal(self) -> Option<usize> {
        match self.packed.at() {
            At::Slot(slot) => Some(self.tree.store.borrow().slots[slot].seat()?.1),
            At::Trail(depth) => self.tree.store.borrow().trail.index_at(depth as usize),
            At::Pending(pending) => Some(pending.index),
        }
    }

    /// The number of ancestors.
    #[inline]
    pub(crate) fn level(self) -> usize {
        match self.packed.at() {
            At::Slot(slot) => self.tree.store.borrow().slots[slot].depth as usize,
            At::Trail(depth) => depth as usize,
            At::Pending(pending) => pending.depth,
        }
    }

    /// Whether `applies` holds here. A query asks at many nodes below this one, and no edit comes
    /// between, so a no is remembered under `bit`, unless that is zero.
    #[inline(always)]
    pub(crate) fn stops(self, bit: u64, applies: fn(Cursor<'_>) -> bool) -> bool {
        let Some(Pending { passed, .. }) = self.packed.pending else {
            return applies(self);
        };
        let stops = passed.get() & bit == 0 && applies(self);
        if !stops {
            passed.set(passed.get() | bit);
        }
        stops
    }

    /// Whether two cursors into one tree are at the same position.
    #[inline]
    pub(super) fn meets(self, other: Self) -> bool {
        match (self.packed.at(), other.packed.at()) {
            (At::Trail(a), At::Trail(b)) => a == b,
            (At::Pending(a), At::Pending(b)) if std::ptr::eq(a, b) => true,
            _ => self.slot() == other.slot(),
        }
    }
}
