//! The shadow tree: a slot for each position that has been touched.

use std::ops::{Index, IndexMut, Range};
use std::sync::atomic::{AtomicU64, Ordering};

use super::arena::{Arena, MemoId, SlotId, narrow};
use crate::node::{Cut, Form};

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

/// The number in a node's id, aligned like the other fields of a slot.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
#[repr(Rust, packed(4))]
pub(super) struct Serial(u64);

impl Serial {
    /// No id has been asked for.
    pub(super) const NONE: Self = Self(0);
}

/// Trees draw serial numbers from this counter in batches, so no two nodes ever share one.
static SERIALS: AtomicU64 = AtomicU64::new(1);
const SERIAL_BATCH: u64 = 1 << 12;

/// Room for the way to a node of a small tree, so that its first question seldom has to make more.
const FIRST_SLOTS: usize = 16;

/// Where the slots of a node's children are listed.
#[derive(Clone, Copy)]
pub(crate) struct Block {
    start: u32,
    arity: u32,
    form: Form,
}

impl Block {
    fn range(self) -> Range<usize> {
        self.start as usize..self.start as usize + self.arity as usize
    }
}

pub(crate) struct Slot {
    pub(crate) parent: Option<SlotId>,
    /// The index under the parent, or for a graft, which graft it is.
    pub(crate) index: u32,
    /// Right for any slot that a cursor or the trail is on. See the `moves` module.
    pub(crate) depth: u32,
    /// Changes when the position ceases to exist.
    pub(crate) life: u32,
    /// Where the node may be in the cache of references.
    pub(super) cached: u32,
    /// Whether this is the root of a higher-order attribute's tree, and so no child of its parent.
    pub(crate) graft: bool,
    /// Whether this is a graft or lies below one.
    pub(crate) grafted: bool,
    /// Whether an id or a reader of context may be here or below. If so, it holds for the parent.
    pub(super) is_exposed: bool,
    /// The [`Block`] of its children, in parts, which saves its padding. It has one if it has a form.
    form: Option<Form>,
    start: u32,
    arity: u32,
    pub(super) serial: Serial,
    pub(super) memos: Option<MemoId>,
}

impl Slot {
    /// Known once the slot is expanded.
    #[inline]
    pub(crate) fn arity(&self) -> Option<usize> {
        self.form.map(|_| self.arity as usize)
    }

    /// Known once the slot is expanded.
    #[inline]
    pub(crate) fn form(&self) -> Option<Form> {
        self.form
    }

    #[inline]
    pub(super) fn children(&self) -> Option<Block> {
        let Self { start, arity, .. } = *self;
        self.form.map(|form| Block { start, arity, form })
    }

    #[inline]
    pub(super) fn set_children(&mut self, children: Option<Block>) {
        self.form = children.map(|block| block.form);
        if let Some(block) = children {
            (self.start, self.arity) = (block.start, block.arity);
        }
    }

    #[inline]
    pub(super) fn take_children(&mut self) -> Option<Block> {
        let children = self.children();
        self.form = None;
        children
    }

    /// The parent and the index under it, unless this is a root or a graft.
    #[inline]
    pub(crate) fn seat(&self) -> Option<(SlotId, usize)> {
        self.parent
            .filter(|_| !self.graft)
            .map(|parent| (parent, self.index as usize))
    }
}

pub(crate) struct Slots {
    arena: Arena<SlotId, Slot>,
    pool: Vec<Option<SlotId>>,
    /// The starts of free blocks, by the logarithm of their capacity.
    free_blocks: Vec<Vec<u32>>,
    serials: Range<u64>,
    /// Whether any slot has been a map's. If not, no step down needs to look for keys.
    pub(super) has_maps: bool,
}

impl Slots {
    pub(super) fn new() -> Self {
        let mut slots = Self {
            arena: Arena::with_capacity(FIRST_SLOTS),
            pool: Vec::new(),
            free_blocks: Vec::new(),
            serials: 0..0,
            has_maps: false,
        };
        slots.insert(None, 0, false);
        slots
    }

    #[inline]
    pub(super) fn insert(&mut self, parent: Option<SlotId>, index: usize, graft: bool) -> SlotId {
        let depth = parent.map_or(0, |parent| self[parent].depth + 1);
        let grafted = graft || parent.is_some_and(|parent| self[parent].grafted);
        self.arena.insert_over(|freed| Slot {
            parent,
            index: narrow(index),
            depth,
            life: freed.map_or(0, |slot| slot.life),
            cached: u32::MAX,
            graft,
            grafted,
            form: None,
            start: 0,
            arity: 0,
            serial: Serial::NONE,
            memos: None,
            is_exposed: false,
        })
    }

    /// Frees a slot that is retired, and its block.
    #[inline]
    pub(super) fn free(&mut self, slot: SlotId) {
        if let Some(block) = self[slot].take_children() {
            self.free_block(block);
        }
        self.arena.free(slot);
    }

    #[inline]
    pub(crate) fn expand(&mut self, slot: SlotId, form: Form, arity: usize) {
        if self[slot].form.is_none() {
            self.has_maps |= form == Form::Map;
            let block = self.new_block(form, arity);
            self[slot].set_children(Some(block));
        }
    }

    /// The slot of a child that exists, under a slot that is expanded.
    #[inline]
    pub(crate) fn child(&mut self, slot: SlotId, index: usize) -> SlotId {
        self.existing_child(slot, index).unwrap_or_else(|| {
            let at = self[slot].children().expect("the parent is expanded").start as usize + index;
            let child = self.insert(Some(slot), index, false);
            self.pool[at] = Some(child);
            child
        })
    }

    /// The slot of a child that exists, if it has one.
    #[inline]
    pub(super) fn existing_child(&mut self, slot: SlotId, index: usize) -> Option<SlotId> {
        let (children, depth) = (self[slot].children(), self[slot].depth);
        let child = self.pool[children?.start as usize + index]?;
        self[child].depth = depth + 1;
        Some(child)
    }

    /// Gives `children` to a slot that has none yet, if they are `arity` many. Returns whether it did.
    pub(super) fn adopt(&mut self, slot: SlotId, arity: usize, children: Block) -> bool {
        let fits = self[slot].form.is_none() && children.arity as usize == arity;
        if fits {
            self[slot].set_children(Some(children));
            for &child in self.pool[children.range()].iter().flatten() {
                self.arena[child].parent = Some(slot);
            }
        }
        fits
    }

    #[inline]
    pub(super) fn expose(&mut self, slot: SlotId) {
        let mut next = Some(slot);
        while let Some(slot) = next.filter(|&slot| !self[slot].is_exposed) {
            self[slot].is_exposed = true;
            next = self[slot].parent;
        }
    }

    /// The slots that `block` lists.
    #[inline]
    pub(super) fn listed(&self, block: Option<Block>) -> impl Iterator<Item = SlotId> {
        self.pool[block.map_or(0..0, Block::range)]
            .iter()
            .flatten()
            .copied()
    }

    /// Makes the cuts, which are in order and apart. Returns the slots of the removed children.
    pub(super) fn splice(&mut self, slot: SlotId, cuts: &[Cut]) -> Vec<SlotId> {
        let (Some(mut block), Some(first)) = (self[slot].children(), cuts.first()) else {
            return Vec::new();
        };
        // The elements before the first cut stay where they are, if the block can.
        let (listed, unmoved) = (&self.pool[block.range()], first.range.start);
        let (mut rest, mut removed) = (Vec::with_capacity(listed.len() - unmoved), Vec::new());
        let mut next = unmoved;
        for Cut { range, inserted } in cuts {
            rest.extend(&listed[next..range.start]);
            rest.resize(rest.len() + inserted, None);
            removed.extend(listed[range.clone()].iter().flatten());
            next = range.end;
        }
        rest.extend(&listed[next..]);

        let arity = unmoved + rest.len();
        if class(arity) != class(block.arity as usize) {
            let (old, start) = (block, block.start as usize);
            block = self.new_block(old.form, arity);
            (self.pool).copy_within(start..start + unmoved, block.start as usize);
            self.free_block(old);
        }
        block.arity = narrow(arity);
        self.pool[block.range()][unmoved..].copy_from_slice(&rest);
        self[slot].set_children(Some(block));
        for (index, child) in (unmoved..).zip(rest) {
            if let Some(child) = child {
                self[child].index = index as u32;
            }
        }
        removed
    }

    /// The most slots that have existed at once.
    pub(crate) fn capacity(&self) -> usize {
        self.arena.capacity()
    }

    #[inline]
    fn new_block(&mut self, form: Form, arity: usize) -> Block {
        let mut block = Block {
            start: 0,
            arity: narrow(arity),
            form,
        };
        let Some(class) = class(arity) else {
            return block;
        };
        if let Some(start) = self.free_blocks.get_mut(class).and_then(Vec::pop) {
            block.start = start;
            self.pool[block.range()].fill(None);
        } else {
            block.start = narrow(self.pool.len());
            let end = self.pool.len() + (1 << class);
            if self.pool.is_empty() {
                self.pool.reserve(4 * FIRST_SLOTS);
            }
            // Filling a fixed number takes no call.
            if class <= 2 {
                self.pool.extend([None; 4]);
                self.pool.truncate(end);
            } else {
                self.pool.resize(end, None);
            }
        }
        block
    }

    #[inline]
    pub(super) fn free_block(&mut self, block: Block) {
        let Some(class) = class(block.arity as usize) else {
            return;
        };
        if self.free_blocks.len() <= class {
            self.free_blocks.resize_with(class + 1, Vec::new);
        }
        self.free_blocks[class].push(block.start);
    }

    #[inline]
    pub(crate) fn id(&mut self, slot: SlotId) -> NodeId {
        if self[slot].serial == Serial::NONE {
            if self.serials.is_empty() {
                let start = SERIALS.fetch_add(SERIAL_BATCH, Ordering::Relaxed);
                self.serials = start..start + SERIAL_BATCH;
            }
            self[slot].serial = Serial(self.serials.start);
            self.serials.start += 1;
            self.expose(slot);
        }
        NodeId {
            serial: self[slot].serial.0,
            slot,
        }
    }

    #[inline]
    pub(crate) fn find(&self, id: NodeId) -> Option<SlotId> {
        (self.arena.get(id.slot)?.serial == Serial(id.serial)).then_some(id.slot)
    }
}

/// The logarithm of the capacity of a block for `arity` children, if it needs any.
#[inline]
fn class(arity: usize) -> Option<usize> {
    (arity > 0).then(|| arity.next_power_of_two().trailing_zeros() as usize)
}

impl Index<SlotId> for Slots {
    type Output = Slot;

    #[inline]
    fn index(&self, slot: SlotId) -> &Slot {
        &self.arena[slot]
    }
}

impl IndexMut<SlotId> for Slots {
    #[inline]
    fn index_mut(&mut self, slot: SlotId) -> &mut Slot {
        &mut self.arena[slot]
    }
}
