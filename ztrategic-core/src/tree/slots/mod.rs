//! The shadow tree: small records in one vector, where the children of a node are neighbours.

mod allocation;
mod splicing;

use std::any::TypeId;
use std::num::NonZeroU32;
use std::ops::{Index, IndexMut, Range};

pub(super) use self::splicing::Spliced;
use super::kinds::{Kind, Kinds};
use crate::arena::{Arena, Id, ids, narrow};
use crate::hash::Print;
use crate::node::{Form, NodeRef, Type};

ids! {
    /// A position in a tree.
    SlotId
    ListId
}

impl SlotId {
    pub(crate) const ROOT: Self = Self(NonZeroU32::MIN);

    /// The slot so many places on in its block.
    #[inline(always)]
    pub(crate) fn after(self, places: u32) -> Self {
        Self(
            self.0
                .checked_add(places)
                .expect("a block is within the slots"),
        )
    }
}

/// Room for the slots of a small tree, so that its first question seldom has to make more.
const FIRST_SLOTS: usize = 32;

/// How the children of a slot are found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd)]
#[repr(u8)]
pub(crate) enum Layout {
    /// They are fields, and each has its index for a name.
    Numbered = 1,
    /// They are any other fields.
    Named,
    Sequence,
    Map,
    /// They have come and gone, and need not be neighbours.
    SplicedMap,
    Spliced,
}

/// What it takes to give slots to a node's children.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Outline {
    pub(crate) ty: &'static Type,
    arity: u32,
    layout: Layout,
}

impl Outline {
    #[inline]
    pub(crate) fn of(node: &NodeRef<'_>) -> Self {
        let (production, arity) = node.outline();
        let layout = match production.form {
            Form::Positional if production.closed.is_empty() => Layout::Numbered,
            Form::Positional | Form::Named | Form::Leaf => Layout::Named,
            Form::Sequence => Layout::Sequence,
            Form::Map => Layout::Map,
        };
        Self {
            ty: node.ty,
            arity: narrow(arity),
            layout,
        }
    }
}

/// The slots of a node's children.
#[derive(Clone, Copy)]
pub(crate) struct Block {
    /// The index of the first, or that of their [`List`].
    first: u32,
    arity: u32,
    pub(crate) layout: Layout,
}

impl Block {
    #[inline]
    pub(crate) fn arity(self) -> usize {
        self.arity as usize
    }

    /// Whether they are the elements of a sequence or a map, which can come and go while the node stays.
    #[inline]
    pub(crate) fn has_elements(self) -> bool {
        self.layout >= Layout::Sequence
    }

    #[inline]
    pub(crate) fn is_map(self) -> bool {
        matches!(self.layout, Layout::Map | Layout::SplicedMap)
    }

    #[inline(always)]
    fn has_list(self) -> bool {
        self.layout >= Layout::SplicedMap
    }

    /// The block of a slot that has no neighbours.
    pub(super) fn single(slot: SlotId) -> Self {
        Self {
            first: slot.index() as u32,
            arity: 1,
            layout: Layout::Named,
        }
    }

    fn list(self) -> ListId {
        ListId::at(self.first as usize)
    }

    fn holds(self, slot: SlotId) -> bool {
        slot.index().wrapping_sub(self.first as usize) < self.arity()
    }
}

/// The elements of a sequence that has been spliced.
struct List {
    elements: Vec<SlotId>,
    /// The entries that are none, between two splices. The index that a slot stores counts them.
    gap: Range<usize>,
    /// The block that it began with, which is freed as a whole. Each later element has a block of its own.
    original: Block,
}

/// Facts about a slot, as bits.
#[derive(Clone, Copy)]
pub(crate) enum Flag {
    /// It is the root of a higher-order attribute's tree, and so no child of its parent.
    Graft = 1,
    /// It is a graft or lies below one.
    Grafted = 2,
    /// Something here or below knows where it is, and has to hear of a move. If so, that holds for the parent too.
    Exposed = 4,
    /// An edit has removed it.
    Ended = 8,
}

#[derive(Clone, Copy)]
#[repr(C)] // In this order, a new record takes the fewest stores.
pub(crate) struct Slot {
    pub(crate) parent: Option<SlotId>,
    /// The index under the parent, or for a graft, which graft it is.
    pub(crate) index: u32,
    /// Right for any slot that a cursor or the trail is on. See the `carry` module.
    pub(crate) depth: u32,
    /// The [`Block`] of its children, in parts, which saves its padding. It has one if it has a layout.
    first: u32,
    arity: u32,
    layout: Option<Layout>,
    /// Its [`Flag`]s, and above them the [`Print`] of its kind.
    flags: u8,
    /// Known for every slot that has children.
    kind: Option<Kind>,
}

impl Slot {
    #[inline]
    pub(crate) fn is(&self, flag: Flag) -> bool {
        self.flags & flag as u8 != 0
    }

    #[inline]
    pub(super) fn set(&mut self, flag: Flag, on: bool) {
        self.flags = self.flags & !(flag as u8) | if on { flag as u8 } else { 0 };
    }

    /// That of its type, if it has a kind.
    #[inline(always)]
    pub(crate) fn print(&self) -> Print {
        Print(self.flags >> 4)
    }

    #[inline(always)]
    fn set_kind(&mut self, (kind, print): (Kind, Print)) {
        (self.kind, self.flags) = (Some(kind), self.flags & 0xf | print.0 << 4);
    }

    /// A new first child of this record, which is in `slot`.
    #[inline(always)]
    fn child(&self, slot: SlotId) -> Self {
        Self {
            parent: Some(slot),
            index: 0,
            depth: self.depth + 1,
            first: 0,
            arity: 0,
            layout: None,
            flags: self.flags & Flag::Grafted as u8,
            kind: None,
        }
    }

    /// Known once the slot is expanded.
    #[inline]
    pub(crate) fn children(&self) -> Option<Block> {
        Some(Block {
            first: self.first,
            arity: self.arity,
            layout: self.layout?,
        })
    }

    #[inline]
    pub(super) fn set_children(&mut self, children: Block) {
        (self.first, self.arity) = (children.first, children.arity);
        self.layout = Some(children.layout);
    }

    #[inline]
    pub(super) fn take_children(&mut self) -> Option<Block> {
        let children = self.children();
        self.layout = None;
        children
    }

    /// The parent and the index under it, unless this is a root or a graft.
    #[inline]
    pub(crate) fn seat(&self) -> Option<(SlotId, usize)> {
        let parent = self.parent.filter(|_| !self.is(Flag::Graft))?;
        Some((parent, self.index as usize))
    }
}

pub(crate) struct Slots {
    records: Vec<Slot>,
    lists: Arena<ListId, List>,
    /// The starts of free blocks, by their [`class`].
    free: Vec<Vec<u32>>,
    kinds: Kinds,
    /// Whether a slot has been carried to another place, so that a depth may be out of date.
    pub(super) has_moved: bool,
    /// The sequence whose list keeps its gap after a splice.
    pub(super) gapped: Option<SlotId>,
}

impl Slots {
    pub(super) fn new() -> Self {
        let mut records = Vec::with_capacity(FIRST_SLOTS);
        records.push(Slot {
            parent: None,
            index: 0,
            depth: 0,
            first: 0,
            arity: 0,
            layout: None,
            flags: 0,
            kind: None,
        });
        Self {
            records,
            lists: Arena::default(),
            free: Vec::new(),
            kinds: Kinds::new(),
            has_moved: false,
            gapped: None,
        }
    }

    /// The most slots that have existed at once.
    pub(crate) fn capacity(&self) -> usize {
        self.records.len()
    }

    /// The slots of the children of `node`, which is in `slot`. They are made if there are none.
    #[inline(always)]
    pub(crate) fn expand(&mut self, slot: SlotId, node: &NodeRef<'_>) -> Block {
        match self[slot].children() {
            Some(children) => children,
            None => self.expand_first(slot, node),
        }
    }

    #[inline(never)]
    fn expand_first(&mut self, slot: SlotId, node: &NodeRef<'_>) -> Block {
        self.add_children(slot, &Outline::of(node))
    }

    /// [`first_field`](Self::first_field) in the usual case, which takes no call, and so saves no registers.
    #[inline(always)]
    pub(crate) fn first_new_field(&mut self, slot: SlotId, outline: &Outline) -> Option<SlotId> {
        let (kind, first) = (self.kinds.guess(outline.ty)?, self.records.len() as u32);
        self.can_append(outline.arity).then_some(())?;
        let record =
            (self.records.get_mut(slot.index())).filter(|record| record.layout.is_none())?;
        let (child, Outline { arity, layout, .. }) = (record.child(slot), *outline);
        record.set_children(Block {
            first,
            arity,
            layout,
        });
        record.set_kind(kind);
        self.append(child, arity);
        NonZeroU32::new(first.wrapping_add(1)).map(SlotId)
    }

    /// The slot of the first field of a node that has one, and this `outline`. The others follow it.
    pub(crate) fn first_field(&mut self, slot: SlotId, outline: &Outline) -> SlotId {
        let Some(children) = self[slot].children() else {
            return SlotId::nth(self.add_children(slot, outline).first);
        };
        if self.has_moved {
            (0..children.arity()).for_each(|index| _ = self.child(slot, children, index));
        }
        SlotId::nth(children.first)
    }

    #[inline(always)]
    fn add_children(&mut self, slot: SlotId, &Outline { ty, arity, layout }: &Outline) -> Block {
        let kind = self.kinds.number(ty);
        let first = self.allocate(slot, arity);
        let (children, record) = (
            Block {
                first,
                arity,
                layout,
            },
            &mut self[slot],
        );
        record.set_children(children);
        record.set_kind(kind);
        children
    }

    /// Makes the slot of a higher-order attribute's tree, which has this `index` among those trees.
    pub(super) fn add_graft(&mut self, parent: SlotId, index: usize) -> SlotId {
        let slot = SlotId::nth(self.allocate(parent, 1));
        self[slot].index = narrow(index);
        self[slot].flags = Flag::Graft as u8 | Flag::Grafted as u8;
        slot
    }

    /// The slot at an `index` below the block's arity.
    #[inline(always)]
    pub(crate) fn nth(&self, block: Block, index: usize) -> SlotId {
        if block.has_list() {
            let List { elements, gap, .. } = &self.lists[block.list()];
            elements[if index < gap.start {
                index
            } else {
                index + gap.len()
            }]
        } else {
            SlotId::nth(block.first + index as u32)
        }
    }

    /// The same for a step down from `parent`, which corrects the child's depth.
    #[inline(always)]
    pub(crate) fn child(&mut self, parent: SlotId, children: Block, index: usize) -> SlotId {
        let child = self.nth(children, index);
        if self.has_moved {
            self[child].depth = self[parent].depth + 1;
        }
        child
    }

    /// The slot of a child that exists, if `parent` is expanded.
    #[inline]
    pub(super) fn existing_child(&mut self, parent: SlotId, index: usize) -> Option<SlotId> {
        Some(self.child(parent, self[parent].children()?, index))
    }

    /// [`Slot::seat`], with the index that a cursor sees.
    #[inline]
    pub(crate) fn seat(&self, slot: SlotId) -> Option<(SlotId, usize)> {
        let (parent, _) = self[slot].seat()?;
        Some((parent, self.index_under(parent, slot)))
    }

    #[inline(always)]
    pub(super) fn index_under(&self, parent: SlotId, slot: SlotId) -> usize {
        let index = self[slot].index as usize;
        if self.gapped == Some(parent) {
            self.without_gap(parent, index)
        } else {
            index
        }
    }

    /// The slots in a block.
    #[inline]
    pub(crate) fn each(&self, block: Block) -> impl Iterator<Item = SlotId> {
        (0..block.arity()).map(move |index| self.nth(block, index))
    }

    /// The type of the node, if the slot is expanded or has been [told](Self::set_type).
    #[inline]
    pub(crate) fn type_id(&self, slot: SlotId) -> Option<TypeId> {
        self.type_of(&self[slot])
    }

    #[inline]
    pub(crate) fn type_of(&self, record: &Slot) -> Option<TypeId> {
        Some(self.kinds.id(record.kind?))
    }

    pub(crate) fn set_type(&mut self, slot: SlotId, ty: &'static Type) {
        let kind = self.kinds.number(ty);
        self[slot].set_kind(kind);
    }

    /// Gives `children` to a slot that has none yet, if `node` has as many. Returns whether it did.
    pub(super) fn adopt(&mut self, slot: SlotId, node: NodeRef<'_>, children: Block) -> bool {
        let fits = self[slot].layout.is_none() && children.arity() == node.outline().1;
        if fits {
            self.set_type(slot, node.ty);
            self.give(slot, children);
        }
        fits
    }

    /// Makes `slot` the parent of `children`.
    pub(super) fn give(&mut self, slot: SlotId, children: Block) {
        self[slot].set_children(children);
        for index in 0..children.arity() {
            let child = self.nth(children, index);
            self[child].parent = Some(slot);
        }
    }

    /// Sets [`Flag::Exposed`].
    #[inline]
    pub(crate) fn expose(&mut self, slot: SlotId) {
        let mut next = Some(slot);
        while let Some(record) = next.map(|slot| &mut self[slot])
            && !record.is(Flag::Exposed)
        {
            record.set(Flag::Exposed, true);
            next = record.parent;
        }
    }
}

impl Index<SlotId> for Slots {
    type Output = Slot;

    #[inline]
    fn index(&self, slot: SlotId) -> &Slot {
        &self.records[slot.index()]
    }
}

impl IndexMut<SlotId> for Slots {
    #[inline]
    fn index_mut(&mut self, slot: SlotId) -> &mut Slot {
        &mut self.records[slot.index()]
    }
}
