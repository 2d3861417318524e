//! Where a cursor is. It gets a slot only when something needs one.
//!
//! Most rules never use their cursor at most nodes, and most that do only look up. Neither needs a
//! slot, unless a value is cached there or an attribute's reads are being recorded.
//!
//! Nothing here records a read.

use std::any::TypeId;
use std::cell::Cell;
use std::num::NonZeroU32;

use super::cursor::Cursor;
use crate::arena::Id;
use crate::attribute::cache::AnyTree;
use crate::hash::{Print, TypeFilter};
use crate::node::NodeRef;
use crate::stack::out_of_line;
use crate::tree::{Position, SlotId};

/// A [`Way`] in two words without padding, and whether a cursor there is *covered*: whether the running evaluation is
/// already discarded when its node is replaced. An enum with a flag beside it would be copied piece by piece.
#[derive(Clone, Copy)]
pub(crate) struct At<'a> {
    link: Option<&'a Link<'a>>,
    /// The slot, or one more than the depth on the trail.
    number: NonZeroU32,
    marks: u32,
}

const ON_TRAIL: u32 = 1;
const COVERED: u32 = 2;

/// The ways to name a position.
#[derive(Clone, Copy)]
enum Way<'a> {
    Slot(SlotId),
    /// At this depth on the trail of a running strategy.
    Trail(usize),
    Link(&'a Link<'a>),
}

/// A position that a query is passing through. The links on its stack form the way up.
pub(crate) struct Link<'a> {
    node: NodeRef<'a>,
    parent: At<'a>,
    index: u32,
    depth: u32,
    slot: Cell<Option<SlotId>>,
    print: Print,
}

impl<'a> Link<'a> {
    #[inline(always)]
    pub(crate) fn new(
        (node, id): (NodeRef<'a>, TypeId),
        parent: At<'a>,
        index: usize,
        depth: usize,
    ) -> Self {
        Self {
            node,
            parent,
            index: index as u32,
            depth: depth as u32,
            slot: Cell::new(None),
            print: Print::of(id),
        }
    }

    #[inline(always)]
    pub(crate) fn at(&'a self) -> At<'a> {
        At {
            link: Some(self),
            number: NonZeroU32::MIN,
            marks: 0,
        }
    }

    #[inline(never)]
    fn settle(&self, tree: &'a AnyTree<'a>) -> SlotId {
        let parent = match self.parent.link {
            Some(far) if far.slot.get().is_none() => {
                tree.cache.stack.headroom.ensure(|| far.settle(tree))
            }
            _ => self.parent.slot(tree),
        };
        let (node, slots) = (self.parent.node(tree), &mut tree.shadow.borrow_mut().slots);
        let children = slots.expand(parent, &node);
        let slot = slots.child(parent, children, self.index as usize);
        self.slot.set(Some(slot));
        slot
    }
}

impl<'a> At<'a> {
    #[inline(always)]
    pub(crate) fn in_slot(slot: SlotId) -> Self {
        Self {
            link: None,
            number: slot.raw(),
            marks: 0,
        }
    }

    #[inline(always)]
    pub(crate) fn on_trail(depth: u32) -> Self {
        let number = NonZeroU32::MIN.saturating_add(depth);
        Self {
            link: None,
            number,
            marks: ON_TRAIL,
        }
    }

    #[inline(always)]
    fn way(self) -> Way<'a> {
        match self.link {
            Some(link) => Way::Link(link),
            None if self.marks & ON_TRAIL == 0 => Way::Slot(SlotId::of(self.number)),
            None => Way::Trail(self.number.get() as usize - 1),
        }
    }

    #[inline(always)]
    pub(crate) fn covering(mut self, covered: bool) -> Self {
        self.marks = self.marks & !COVERED | if covered { COVERED } else { 0 };
        self
    }

    /// Calls `job` with this, in a copy for each way to name a position, so that it tests for the way only once.
    #[inline(always)]
    pub(crate) fn by_way<R>(self, job: impl Fn(Self) -> R) -> R {
        match self.way() {
            Way::Slot(slot) => job(Self::in_slot(slot)),
            Way::Trail(_) => job(Self {
                link: None,
                marks: ON_TRAIL,
                ..self
            }),
            Way::Link(link) => job(link.at()),
        }
    }

    /// Whether the two name their position in the same way. If not, it may still be the same.
    #[inline(always)]
    fn is(self, other: At<'_>) -> bool {
        match (self.link, other.link) {
            (Some(one), Some(other)) => std::ptr::addr_eq(one, other),
            (None, None) => {
                self.number == other.number && (self.marks ^ other.marks) & ON_TRAIL == 0
            }
            _ => false,
        }
    }

    #[inline(always)]
    pub(crate) fn slot(self, tree: &'a AnyTree<'a>) -> SlotId {
        match self.way() {
            Way::Slot(slot) => slot,
            Way::Trail(depth) => tree.slot_along(depth),
            Way::Link(link) => link.slot.get().unwrap_or_else(|| link.settle(tree)),
        }
    }

    /// The slot, if that is at hand.
    #[inline(always)]
    pub(crate) fn known_slot(self, tree: &AnyTree<'_>) -> Option<SlotId> {
        match self.way() {
            Way::Slot(slot) => Some(slot),
            Way::Trail(depth) => tree.shadow.borrow().trail.slot_at(depth),
            Way::Link(link) => link.slot.get(),
        }
    }

    /// The node, of which only the shape may be read.
    #[inline(always)]
    fn node(self, tree: &'a AnyTree<'a>) -> NodeRef<'a> {
        match self.way() {
            Way::Slot(slot) => tree.node(slot),
            Way::Trail(depth) => tree.node_along(depth),
            Way::Link(link) => link.node,
        }
    }

    /// The parent, or the node that has made this one's tree.
    #[inline(always)]
    pub(crate) fn parent(self, tree: &AnyTree<'_>) -> Option<Self> {
        Some(match self.way() {
            Way::Slot(slot) => Self::in_slot(tree.shadow.borrow().slots[slot].parent?),
            Way::Trail(depth) => Self::on_trail(depth.checked_sub(1)? as u32),
            Way::Link(link) => link.parent,
        })
    }

    /// The ancestor so many `levels` up, which exists.
    #[inline(always)]
    pub(crate) fn rise(mut self, tree: &AnyTree<'_>, mut levels: usize) -> Self {
        while let Some(link) = self.link.filter(|_| levels > 0) {
            (self, levels) = (link.parent, levels - 1);
        }
        match self.way() {
            Way::Slot(slot) => {
                let slots = &tree.shadow.borrow().slots;
                Self::in_slot((0..levels).fold(slot, |slot, _| slots[slot].parent.unwrap_or(slot)))
            }
            Way::Trail(depth) => Self::on_trail((depth - levels) as u32),
            Way::Link(_) => self,
        }
    }

    /// Shows `found` the ancestors that may have one of these `types`, nearest first, with how many levels up they are
    /// and, if at hand, the slots of the ancestor and of its child on the way. It goes up at `most` so many, and then as many as `found` returns. No node that has a slot is looked at.
    #[inline(always)]
    pub(crate) fn climb(
        self,
        tree: &'a AnyTree<'a>,
        types: TypeFilter,
        mut most: usize,
        mut found: impl FnMut(usize, TypeId, [Option<SlotId>; 2]) -> usize,
    ) {
        let (mut top, mut level) = (self, 0);
        if let Some(mut link) = self.link {
            loop {
                if level >= most {
                    return;
                }
                level += 1;
                let Some(parent) = link.parent.link else {
                    break;
                };
                if types.may_have(parent.print) {
                    most = found(
                        level,
                        parent.node.id(),
                        [parent.slot.get(), link.slot.get()],
                    );
                }
                link = parent;
            }
            top = link.parent;
            most = found(
                level,
                out_of_line(move || top.node(tree).id()),
                [None, link.slot.get()],
            );
        }
        if level >= most {
            return;
        }
        let shadow = tree.shadow.borrow();
        if let Way::Trail(depth) = top.way() {
            for (above, id) in (1..).zip(shadow.trail.types_above(depth)) {
                level += 1;
                if types.may_have(Print::of(id)) {
                    let slot = |from| shadow.trail.slot_at(from - above);
                    most = found(level, id, [slot(depth), slot(depth + 1)]);
                }
                if level >= most {
                    return;
                }
            }
            return;
        }
        let mut slot = SlotId::of(top.number);
        let mut record = &shadow.slots[slot];
        while let Some(parent) = record.parent.filter(|_| level < most) {
            (record, level) = (&shadow.slots[parent], level + 1);
            if types.may_have(record.print()) {
                let id = shadow
                    .slots
                    .type_of(record)
                    .expect("a parent knows its type");
                most = found(level, id, [Some(parent), Some(slot)]);
            }
            slot = parent;
        }
    }

    /// Which child this is of its parent, if it is one.
    #[inline]
    pub(crate) fn index(self, tree: &AnyTree<'_>) -> Option<usize> {
        match self.way() {
            Way::Slot(slot) => Some(tree.shadow.borrow().slots.seat(slot)?.1),
            Way::Trail(depth) => tree.shadow.borrow().trail.index_at(depth),
            Way::Link(link) => Some(link.index as usize),
        }
    }

    /// The number of ancestors.
    #[inline(always)]
    pub(crate) fn depth(self, tree: &AnyTree<'_>) -> usize {
        match self.way() {
            Way::Slot(slot) => tree.shadow.borrow().slots[slot].depth as usize,
            Way::Trail(depth) => depth,
            Way::Link(link) => link.depth as usize,
        }
    }
}

impl<'a> Cursor<'a> {
    /// A covered cursor.
    #[inline(always)]
    pub(crate) fn located(tree: &'a AnyTree<'a>, at: At<'a>) -> Self {
        Self {
            tree,
            shape: at.node(tree),
            at: at.covering(true),
        }
    }

    #[inline(always)]
    pub(crate) fn new(tree: &'a AnyTree<'a>, slot: SlotId, covered: bool) -> Self {
        Self::located(tree, At::in_slot(slot)).covering(covered)
    }

    /// A covered cursor on a position that was noted earlier, if it still exists.
    pub(crate) fn returning(tree: &'a AnyTree<'a>, position: Position) -> Option<Self> {
        tree.shadow.borrow().exists(position).then_some(())?;
        tree.shadow.borrow_mut().locate(position.slot);
        Some(Self::new(tree, position.slot, true))
    }

    #[inline(always)]
    pub(crate) fn covering(self, covered: bool) -> Self {
        Self {
            at: self.at.covering(covered),
            ..self
        }
    }

    #[inline(always)]
    pub(crate) fn is_covered(&self) -> bool {
        self.at.marks & COVERED != 0
    }

    #[inline(always)]
    pub(crate) fn slot(&self) -> SlotId {
        self.at.slot(self.tree)
    }

    /// Whether it is at this position of its tree.
    #[inline]
    pub(crate) fn is_at(&self, at: At<'_>) -> bool {
        self.at.is(at) || self.slot() == at.slot(self.tree)
    }

    pub(crate) fn position(&self) -> Position {
        let slot = self.slot();
        self.tree.shadow.borrow().position(slot)
    }

    /// If the node has a break below it, the index of the child that leads there. A stand-in has no real one.
    #[inline]
    pub(crate) fn way_to_break(&self) -> Option<usize> {
        let shadow = self.tree.shadow.borrow();
        shadow.trail.has_breaks().then_some(())?;
        if self.shape.ty.is_stand_in {
            return Some(usize::MAX);
        }
        shadow.trail.way_to_break(match self.at.way() {
            Way::Slot(slot) => shadow.trail.find(&shadow.slots, slot)?,
            Way::Trail(depth) => depth,
            Way::Link(_) => return None,
        })
    }
}
