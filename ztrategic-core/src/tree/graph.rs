//! Memoised values, and the edges from what they read.

use std::any::{Any, TypeId};

use super::arena::{Arena, EdgeId, MemoId, SlotId, ValueId, narrow};
use super::slots::Slots;
use super::stats::{Counts, Stats};
use crate::hash::IdMap;

/// Something that an evaluation can read.
#[derive(Clone, Copy)]
pub(crate) enum Source {
    /// A node's identity, constructor and number of children.
    Shape(SlotId),
    /// A node and everything below it.
    Subtree(SlotId),
    /// Which elements are next to this one in its sequence.
    Neighbours(SlotId),
    /// Anything about where the node is. Only its own memos read this.
    Context(SlotId),
    Memo(MemoId),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum State {
    /// Without a value, but with the edges of earlier attempts.
    Blank,
    Running,
    /// With a value that rests on a cycle which is still being solved.
    Provisional,
    Done,
    Free,
}

/// One attribute at one node, for one argument.
pub(crate) struct Memo {
    pub(crate) table: u32,
    pub(crate) value: ValueId,
    pub(crate) slot: SlotId,
    pub(crate) state: State,
    /// Whether an equation gave the value, as opposed to copying.
    pub(crate) evaluated: bool,
    /// While running, the number of its frame. While provisional, the earliest frame it rests on.
    pub(crate) order: u32,
    listed: bool,
    next_at_slot: Option<MemoId>,
    readers: Option<EdgeId>,
    reads: Option<EdgeId>,
}

/// Doubly linked among the readers of its source, so a dead reader leaves nothing behind.
struct Edge {
    source: Source,
    reader: MemoId,
    previous: Option<EdgeId>,
    next: Option<EdgeId>,
    next_read: Option<EdgeId>,
}

/// The typed values of one attribute. Both methods return the graft that the value owned, if any.
pub(crate) trait Values: Any {
    fn blank(&mut self, value: ValueId) -> Option<SlotId>;
    fn remove(&mut self, value: ValueId, slot: SlotId, memo: MemoId) -> Option<SlotId>;
}

pub(crate) struct Table {
    pub(crate) name: &'static str,
    pub(crate) counts: Counts,
    pub(crate) values: Box<dyn Values>,
}

#[derive(Default)]
pub(crate) struct Graph {
    pub(crate) memos: Arena<MemoId, Memo>,
    pub(crate) tables: Vec<Table>,
    table_of: IdMap<(usize, TypeId), u32>,
    edges: Arena<EdgeId, Edge>,
    /// Grafts whose memo is gone, for the next edit to remove.
    pub(super) orphans: Vec<SlotId>,
    doomed: Vec<MemoId>,
}

impl Graph {
    /// The table of the attribute that `key` identifies.
    #[inline]
    pub(crate) fn table<V: Values + Default>(&mut self, key: usize, name: &'static str) -> u32 {
        let key = (key, TypeId::of::<V>());
        match self.table_of.get(&key) {
            Some(&table) => table,
            None => self.add_table(key, name, Box::<V>::default()),
        }
    }

    #[cold]
    fn add_table(
        &mut self,
        key: (usize, TypeId),
        name: &'static str,
        values: Box<dyn Values>,
    ) -> u32 {
        let table = narrow(self.tables.len());
        self.tables.push(Table {
            name,
            counts: Counts::default(),
            values,
        });
        self.table_of.insert(key, table);
        table
    }

    /// The newest memo of `table` in the list of `slot`.
    #[inline]
    pub(crate) fn find(&self, slots: &Slots, slot: SlotId, table: u32) -> Option<MemoId> {
        std::iter::successors(slots[slot].memos, |&memo| self.memos[memo].next_at_slot)
            .find(|&memo| self.memos[memo].table == table)
    }

    /// Adds a blank memo. One with an argument is found through its table and stays out of the
    /// slot's list, which keeps that list short; an edge ties its life to the slot instead.
    #[inline]
    pub(crate) fn insert(
        &mut self,
        slots: &mut Slots,
        slot: SlotId,
        table: u32,
        value: ValueId,
        listed: bool,
    ) -> MemoId {
        let memo = self.memos.insert(Memo {
            table,
            value,
            slot,
            state: State::Blank,
            evaluated: false,
            order: 0,
            listed,
            next_at_slot: slots[slot].memos,
            readers: None,
            reads: None,
        });
        if listed {
            slots[slot].memos = Some(memo);
        } else {
            self.link(slots, Source::Shape(slot), memo);
        }
        memo
    }

    #[inline]
    fn readers<'a>(&'a mut self, slots: &'a mut Slots, source: Source) -> &'a mut Option<EdgeId> {
        match source {
            Source::Shape(slot) => &mut slots[slot].shape_readers,
            Source::Subtree(slot) => &mut slots[slot].subtree_readers,
            Source::Neighbours(slot) => &mut slots[slot].neighbour_readers,
            Source::Context(slot) => &mut slots[slot].context_readers,
            Source::Memo(memo) => &mut self.memos[memo].readers,
        }
    }

    #[inline]
    pub(super) fn link(&mut self, slots: &mut Slots, source: Source, reader: MemoId) {
        let next = *self.readers(slots, source);
        if next.is_some_and(|edge| self.edges[edge].reader == reader) {
            return;
        }
        let next_read = self.memos[reader].reads;
        let edge = Some(self.edges.insert(Edge {
            source,
            reader,
            previous: None,
            next,
            next_read,
        }));
        self.memos[reader].reads = edge;
        *self.readers(slots, source) = edge;
        if let Some(next) = next {
            self.edges[next].previous = edge;
        }
    }

    /// Drops the value of a memo and keeps its edges.
    pub(crate) fn blank(&mut self, memo: MemoId) {
        let memo = &mut self.memos[memo];
        memo.state = State::Blank;
        self.orphans
            .extend(self.tables[memo.table as usize].values.blank(memo.value));
    }

    /// Removes everything that read `source`, directly or not.
    #[inline]
    pub(super) fn invalidate(&mut self, slots: &mut Slots, source: Source) {
        while let Some(edge) = *self.readers(slots, source) {
            self.remove_with_readers(slots, self.edges[edge].reader);
        }
    }

    /// Removes the memos at a slot, and everything that read them or the slot.
    #[inline]
    pub(super) fn forget(&mut self, slots: &mut Slots, slot: SlotId) {
        while let Some(memo) = slots[slot].memos {
            self.remove_with_readers(slots, memo);
        }
        self.invalidate(slots, Source::Shape(slot));
        self.invalidate(slots, Source::Subtree(slot));
        self.invalidate(slots, Source::Neighbours(slot));
    }

    fn remove_with_readers(&mut self, slots: &mut Slots, memo: MemoId) {
        self.doomed.push(memo);
        while let Some(memo) = self.doomed.pop() {
            if self.memos[memo].state != State::Free {
                let readers =
                    std::iter::successors(self.memos[memo].readers, |&edge| self.edges[edge].next);
                self.doomed
                    .extend(readers.map(|edge| self.edges[edge].reader));
                self.remove(slots, memo);
            }
        }
    }

    fn remove(&mut self, slots: &mut Slots, id: MemoId) {
        while let Some(edge) = self.memos[id].reads {
            let Edge {
                source,
                previous,
                next,
                next_read,
                ..
            } = self.edges[edge];
            match previous {
                Some(previous) => self.edges[previous].next = next,
                None => *self.readers(slots, source) = next,
            }
            if let Some(next) = next {
                self.edges[next].previous = previous;
            }
            self.memos[id].reads = next_read;
            self.edges.free(edge);
        }

        let Memo {
            table,
            value,
            slot,
            listed,
            next_at_slot,
            evaluated,
            ..
        } = self.memos[id];
        if listed {
            let before =
                std::iter::successors(slots[slot].memos, |&memo| self.memos[memo].next_at_slot)
                    .take_while(|&memo| memo != id)
                    .last();
            match before {
                Some(before) => self.memos[before].next_at_slot = next_at_slot,
                None => slots[slot].memos = next_at_slot,
            }
        }
        self.memos[id].state = State::Free;
        self.memos.free(id);
        let table = &mut self.tables[table as usize];
        table.counts.invalidations += u64::from(evaluated);
        self.orphans.extend(table.values.remove(value, slot, id));
    }

    pub(crate) fn stats(&self) -> Stats {
        let mut stats = Stats::default();
        self.tables
            .iter()
            .for_each(|table| stats.add(table.name, table.counts));
        stats
    }

    pub(crate) fn reset_stats(&mut self) {
        self.tables
            .iter_mut()
            .for_each(|table| table.counts = Counts::default());
    }
}
