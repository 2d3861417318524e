//! The shadow tree: a slot for each position that has been touched.

use std::ops::{Index, IndexMut, Range};
use std::sync::atomic::{AtomicU64, Ordering};

use super::arena::{Arena, EdgeId, MemoId, SlotId, narrow};
use crate::node::{Cut, Form};

/// The identity of a node, without a lifetime: what a reference attribute stores.
///
/// Get one from [`Cursor::id`](crate::Cursor::id) and return to the node with
/// [`Cursor::resolve`](crate::Cursor::resolve). An id survives edits below and beside its node. Once
/// the node or an ancestor is replaced, and in any other tree, it resolves to nothing.
///
/// The order of ids is arbitrary, and they mean nothing outside the process.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId {
    serial: u64,
    slot: SlotId,
}

/// Trees draw serial numbers from this counter in batches, so no two nodes ever share one.
static SERIALS: AtomicU64 = AtomicU64::new(1);
const SERIAL_BATCH: u64 = 1 << 12;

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
    pub(super) children: Option<Block>,
    /// Zero until an id is asked for.
    pub(super) serial: u64,
    pub(super) memos: Option<MemoId>,
    pub(super) shape_readers: Option<EdgeId>,
    pub(super) subtree_readers: Option<EdgeId>,
    pub(super) neighbour_readers: Option<EdgeId>,
    pub(super) context_readers: Option<EdgeId>,
}

impl Slot {
    /// Known once the slot is expanded.
    #[inline]
    pub(crate) fn arity(&self) -> Option<usize> {
        self.children.map(|block| block.arity as usize)
    }

    /// Known once the slot is expanded.
    #[inline]
    pub(crate) fn form(&self) -> Option<Form> {
        self.children.map(|block| block.form)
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
            arena: Arena::default(),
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
            children: None,
            serial: 0,
            memos: None,
            shape_readers: None,
            subtree_readers: None,
            neighbour_readers: None,
            context_readers: None,
            is_exposed: false,
        })
    }

    /// Frees a slot that is retired, and its block.
    #[inline]
    pub(super) fn free(&mut self, slot: SlotId) {
        if let Some(block) = self[slot].children.take() {
            self.free_block(block);
        }
        self.arena.free(slot);
    }

    #[inline]
    pub(crate) fn expand(&mut self, slot: SlotId, form: Form, arity: usize) {
        if self[slot].children.is_none() {
            self.has_maps |= form == Form::Map;
            self[slot].children = Some(self.new_block(form, arity));
        }
    }

    /// The slot of a child that exists, under a slot that is expanded.
    #[inline]
    pub(crate) fn child(&mut self, slot: SlotId, index: usize) -> SlotId {
        self.existing_child(slot, index).unwrap_or_else(|| {
            let at = self[slot].children.expect("the parent is expanded").start as usize + index;
            let child = self.insert(Some(slot), index, false);
            self.pool[at] = Some(child);
            child
        })
    }

    /// The slot of a child that exists, if it has one.
    #[inline]
    pub(super) fn existing_child(&mut self, slot: SlotId, index: usize) -> Option<SlotId> {
        let Slot {
            children, depth, ..
        } = self[slot];
        let child = self.pool[children?.start as usize + index]?;
        self[child].depth = depth + 1;
        Some(child)
    }

    /// Gives `children` to a slot that has none yet, if they are `arity` many. Returns whether it did.
    pub(super) fn adopt(&mut self, slot: SlotId, arity: usize, children: Block) -> bool {
        let fits = self[slot].children.is_none() && children.arity as usize == arity;
        if fits {
            self[slot].children = Some(children);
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
        let Some(old) = self[slot].children else {
            return Vec::new();
        };
        let listed = &self.pool[old.range()];
        let (mut kept, mut removed, mut next) = (Vec::with_capacity(listed.len()), Vec::new(), 0);
        for Cut { range, inserted } in cuts {
            kept.extend(&listed[next..range.start]);
            kept.resize(kept.len() + inserted, None);
            removed.extend(listed[range.clone()].iter().flatten());
            next = range.end;
        }
        kept.extend(&listed[next..]);

        self.free_block(old);
        let new = self.new_block(old.form, kept.len());
        self.pool[new.range()].copy_from_slice(&kept);
        self[slot].children = Some(new);
        let unmoved = cuts.first().map_or(next, |cut| cut.range.start);
        for (index, child) in kept.into_iter().enumerate().skip(unmoved) {
            if let Some(child) = child {
                self[child].index = narrow(index);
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
            self.pool.resize(self.pool.len() + (1 << class), None);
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
        if self[slot].serial == 0 {
            if self.serials.is_empty() {
                let start = SERIALS.fetch_add(SERIAL_BATCH, Ordering::Relaxed);
                self.serials = start..start + SERIAL_BATCH;
            }
            self[slot].serial = self.serials.start;
            self.serials.start += 1;
            self.expose(slot);
        }
        NodeId {
            serial: self[slot].serial,
            slot,
        }
    }

    #[inline]
    pub(crate) fn find(&self, id: NodeId) -> Option<SlotId> {
        (self.arena.get(id.slot)?.serial == id.serial).then_some(id.slot)
    }

    /// The parent and index of `slot` and of each ancestor, up to the root or the nearest graft.
    pub(crate) fn seats(&self, slot: SlotId) -> impl Iterator<Item = (SlotId, usize)> {
        std::iter::successors(self[slot].seat(), |&(parent, _)| self[parent].seat())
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
