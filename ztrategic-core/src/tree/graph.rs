//! Memoised values, and the edges from what they read.

use std::any::{Any, TypeId};
use std::iter::successors;

use super::AnyTree;
use super::arena::{Arena, EdgeId, Id, MemoId, SlotId, ValueId};
use super::slots::Slots;
use super::stats::{Counts, Stats};
use crate::hash::IdMap;

/// Something that an evaluation can read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Source {
    /// A node's identity and constructor.
    Shape(SlotId),
    /// The same for a sequence, and which elements it has.
    Elements(SlotId),
    /// A node and everything below it.
    Subtree(SlotId),
    /// Which elements are next to this one in its sequence.
    Neighbours(SlotId),
    /// Anything about where the node is. Only its own memos read this.
    Context(SlotId),
    /// Nothing: the edge is how a slot finds a memo that it does not list.
    Home(SlotId),
    Memo(MemoId),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum State {
    /// To be evaluated. It has no reads, and no value but an old one to compare with.
    Stale,
    /// Its evaluation failed. It keeps its reads, for whatever caught the failure.
    Failed,
    Running,
    /// With a value that rests on a cycle which is still being solved.
    Provisional,
    /// Right, unless it has read something on the frontier. See the `suspicion` module.
    Done,
    /// Right if every memo that it read turns out unchanged.
    Suspect,
    Free,
}

/// Facts about a memo, as bits.
#[derive(Clone, Copy)]
pub(crate) enum Mark {
    /// Its table holds a value for it.
    Valued = 1,
    /// An equation gave the value, as opposed to copying.
    Evaluated = 2,
    /// Its reads cannot be checked one by one: it was in a cycle, failed, or caught a failure.
    Unchecked = 4,
    /// It is on the frontier.
    Waiting = 8,
    /// It may depend on itself.
    Declares = 16,
    /// It has been evaluated before, so something may have read an earlier value.
    Known = 32,
}

/// One attribute at one node, for one argument.
pub(crate) struct Memo {
    pub(crate) table: u16,
    pub(crate) state: State,
    marks: u8,
    pub(crate) value: ValueId,
    pub(crate) slot: SlotId,
    /// While running, the number of its frame. While provisional, the earliest frame that it rests
    /// on. Otherwise its *rank*, which is at least that of every memo that it read.
    pub(crate) order: u32,
    next_at_slot: Option<MemoId>,
    readers: Option<EdgeId>,
    reads: Option<EdgeId>,
}

impl Memo {
    #[inline]
    pub(crate) fn is(&self, mark: Mark) -> bool {
        self.marks & mark as u8 != 0
    }

    #[inline]
    pub(crate) fn set(&mut self, mark: Mark, on: bool) {
        self.marks = self.marks & !(mark as u8) | if on { mark as u8 } else { 0 };
    }

    #[inline]
    pub(super) fn has_readers(&self) -> bool {
        self.readers.is_some()
    }
}

/// Doubly linked among the readers of its source, so a dead reader leaves nothing behind.
#[derive(Clone, Copy)]
struct Edge {
    /// The [`Source`] in two parts, which leaves room for `is_told`.
    kind: Kind,
    id: std::num::NonZeroU32,
    /// Whether the reader knows that the source is in doubt. Such edges come last among its readers.
    is_told: bool,
    reader: MemoId,
    previous: Option<EdgeId>,
    next: Option<EdgeId>,
    next_read: Option<EdgeId>,
}

macro_rules! kinds {
    ($($kind:ident)*) => {
        #[derive(Clone, Copy, PartialEq, Eq)]
        enum Kind { $($kind),* }

        impl Source {
            #[inline]
            fn split(self) -> (Kind, std::num::NonZeroU32) {
                match self { $(Self::$kind(id) => (Kind::$kind, id.raw())),* }
            }
        }

        impl Edge {
            #[inline]
            fn source(&self) -> Source {
                match self.kind { $(Kind::$kind => Source::$kind(Id::of(self.id))),* }
            }
        }
    };
}

kinds!(Shape Elements Subtree Neighbours Context Home Memo);

/// The first edges from a slot. They are apart from it, since a borrowed tree has none.
#[derive(Clone, Copy, Default, PartialEq)]
struct Readers {
    shape: Option<EdgeId>,
    elements: Option<EdgeId>,
    subtree: Option<EdgeId>,
    others: Option<EdgeId>,
}

/// The typed values of one attribute.
pub(crate) trait Values: Any {
    /// Drops a value. Returns the graft that it owned, if any.
    fn discard(&mut self, value: ValueId) -> Option<SlotId>;

    /// Frees the entry of a value that is discarded.
    fn remove(&mut self, value: ValueId, slot: SlotId, memo: MemoId);

    /// Whether the value counts as equal to `old`, for a cutoff.
    fn equals(&self, value: ValueId, old: &dyn Any) -> bool;
}

/// What an edit does with the memos of a table.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    /// It removes them, and their readers.
    Plain,
    /// It keeps the old value to compare with, and leaves the readers in doubt.
    Cutoff,
    /// They read nothing, and hear of changes through a watch.
    Survey,
}

/// What identifies a table.
pub(crate) type TableKey = (usize, TypeId);

pub(crate) struct TableHeader {
    pub(crate) key: TableKey,
    /// Empty if it is no attribute's.
    pub(crate) name: &'static str,
    pub(crate) role: Role,
    /// Whether slots list its memos. Those with an argument are found through `values` instead,
    /// which keeps the lists short.
    pub(crate) is_listed: bool,
    /// Evaluates a memo again.
    pub(crate) rerun: for<'a> fn(&'a AnyTree<'a>, MemoId),
    pub(crate) counts: Counts,
    pub(crate) values: Box<dyn Values>,
}

const RECENT: usize = 128;
/// So many tables are searched for one by one, so that a small grammar needs no map.
const UNMAPPED: usize = 8;

pub(crate) struct Graph {
    pub(crate) memos: Arena<MemoId, Memo>,
    pub(crate) tables: Vec<TableHeader>,
    table_of: IdMap<TableKey, u16>,
    /// A guess at the table for each hash of an address.
    recent: [u16; RECENT],
    edges: Arena<EdgeId, Edge>,
    slot_readers: Vec<Readers>,
    /// Memos that may be stale and unread, for the next edit to remove.
    pub(super) garbage: Vec<MemoId>,
}

impl Graph {
    pub(super) fn new() -> Self {
        Self {
            memos: Arena::default(),
            tables: Vec::new(),
            table_of: IdMap::default(),
            recent: [0; RECENT],
            edges: Arena::default(),
            slot_readers: Vec::new(),
            garbage: Vec::new(),
        }
    }

    /// The table with this key, which `make` makes the first time.
    #[inline(always)]
    pub(crate) fn table(&mut self, key: TableKey, make: impl Fn() -> TableHeader) -> u16 {
        let hash = (key.0 as u32).wrapping_mul(0x9e37_79b9) as usize >> (32 - RECENT.ilog2());
        let guess = self.recent[hash];
        match self.tables.get(usize::from(guess)) {
            Some(table) if table.key == key => guess,
            _ => self.look_up(key, hash, &make),
        }
    }

    #[cold]
    fn look_up(&mut self, key: TableKey, hash: usize, make: &dyn Fn() -> TableHeader) -> u16 {
        let mut first = self.tables.iter().take(UNMAPPED);
        let known = (first.position(|table| table.key == key).map(|n| n as u16))
            .or_else(|| self.table_of.get(&key).copied());
        self.recent[hash] = known.unwrap_or_else(|| {
            let number = u16::try_from(self.tables.len());
            let number = number.expect("a zipper serves at most 2^16 attributes");
            if self.tables.len() >= UNMAPPED {
                self.table_of.insert(key, number);
            }
            self.tables.push(make());
            number
        });
        self.recent[hash]
    }

    #[inline]
    pub(crate) fn table_of(&mut self, memo: MemoId) -> &mut TableHeader {
        &mut self.tables[usize::from(self.memos[memo].table)]
    }

    #[inline]
    fn listed(&self, slots: &Slots, slot: SlotId) -> impl Iterator<Item = MemoId> {
        successors(slots[slot].memos, |&memo| self.memos[memo].next_at_slot)
    }

    /// The newest memo of `table` in the list of `slot`.
    #[inline(always)]
    pub(crate) fn find(&self, slots: &Slots, slot: SlotId, table: u16) -> Option<MemoId> {
        let mut id = slots[slot].memos?;
        loop {
            let memo = &self.memos[id];
            if memo.table == table {
                return Some(id);
            }
            id = memo.next_at_slot?;
        }
    }

    /// Every memo at `slot`.
    #[inline]
    pub(super) fn memos_at(&self, slots: &Slots, slot: SlotId) -> impl Iterator<Item = MemoId> {
        self.listed(slots, slot)
            .chain(self.readers(Source::Home(slot)))
    }

    /// Whether a memo is at `slot` or has read it.
    #[inline]
    pub(super) fn knows(&self, slots: &Slots, slot: SlotId) -> bool {
        slots[slot].memos.is_some()
            || (self.slot_readers.get(slot.index()))
                .is_some_and(|first| *first != Readers::default())
    }

    /// Adds a stale memo.
    #[inline]
    pub(super) fn insert(
        &mut self,
        slots: &mut Slots,
        slot: SlotId,
        table: u16,
        value: ValueId,
    ) -> MemoId {
        let memo = self.memos.insert(Memo {
            table,
            state: State::Stale,
            marks: 0,
            value,
            slot,
            order: 0,
            next_at_slot: slots[slot].memos,
            readers: None,
            reads: None,
        });
        if self.tables[usize::from(table)].is_listed {
            slots[slot].memos = Some(memo);
        }
        memo
    }

    /// Frees a memo that has no reads and no value.
    pub(super) fn free(&mut self, slots: &mut Slots, id: MemoId) {
        let Memo {
            value,
            slot,
            next_at_slot,
            ..
        } = self.memos[id];
        if self.table_of(id).is_listed {
            match self.listed(slots, slot).take_while(|&m| m != id).last() {
                Some(before) => self.memos[before].next_at_slot = next_at_slot,
                None => slots[slot].memos = next_at_slot,
            }
        }
        self.table_of(id).values.remove(value, slot, id);
        self.memos[id].state = State::Free;
        self.memos.free(id);
    }

    #[inline(always)]
    fn first(&self, source: Source) -> Option<EdgeId> {
        let of = |slot: SlotId| self.slot_readers.get(slot.index());
        match source {
            Source::Memo(memo) => self.memos[memo].readers,
            Source::Shape(slot) => of(slot)?.shape,
            Source::Elements(slot) => of(slot)?.elements,
            Source::Subtree(slot) => of(slot)?.subtree,
            Source::Neighbours(slot) | Source::Context(slot) | Source::Home(slot) => {
                of(slot)?.others
            }
        }
    }

    #[inline(always)]
    fn first_mut(&mut self, source: Source) -> &mut Option<EdgeId> {
        #[inline(always)]
        fn of(all: &mut Vec<Readers>, slot: SlotId) -> &mut Readers {
            if all.len() <= slot.index() {
                all.resize(slot.index() + 64, Readers::default());
            }
            &mut all[slot.index()]
        }

        let all = &mut self.slot_readers;
        match source {
            Source::Memo(memo) => &mut self.memos[memo].readers,
            Source::Shape(slot) => &mut of(all, slot).shape,
            Source::Elements(slot) => &mut of(all, slot).elements,
            Source::Subtree(slot) => &mut of(all, slot).subtree,
            Source::Neighbours(slot) | Source::Context(slot) | Source::Home(slot) => {
                &mut of(all, slot).others
            }
        }
    }

    #[inline(always)]
    fn edges_from(&self, source: Source) -> impl Iterator<Item = &Edge> {
        let edge = |id: Option<EdgeId>| id.map(|id| &self.edges[id]);
        successors(edge(self.first(source)), move |last| edge(last.next))
    }

    /// The memos that have read `source`.
    #[inline(always)]
    pub(super) fn readers(&self, source: Source) -> impl Iterator<Item = MemoId> {
        let (kind, _) = source.split();
        self.edges_from(source)
            .filter(move |edge| edge.kind == kind)
            .map(|edge| edge.reader)
    }

    /// The readers of `memo` that have not been told of a doubt.
    pub(super) fn trusting(&self, memo: MemoId) -> impl Iterator<Item = MemoId> {
        self.edges_from(Source::Memo(memo))
            .take_while(|edge| !edge.is_told)
            .map(|edge| edge.reader)
    }

    /// Adds the [`trusting`](Self::trusting) readers to `told`, but for those that are being
    /// evaluated: they have read the memo since it came into doubt.
    pub(super) fn tell(&mut self, memo: MemoId, told: &mut Vec<MemoId>) {
        let mut next = self.memos[memo].readers;
        while let Some(edge) = next.map(|id| &mut self.edges[id]).filter(|e| !e.is_told) {
            let state = self.memos[edge.reader].state;
            if !matches!(state, State::Running | State::Provisional) {
                edge.is_told = true;
                told.push(edge.reader);
            }
            next = edge.next;
        }
    }

    /// Reverses [`tell`](Self::tell) for one edge.
    pub(crate) fn trust(&mut self, id: EdgeId) {
        let edge = self.edges[id];
        if edge.is_told {
            self.unlink(edge);
            let next = self.first_mut(edge.source()).replace(id);
            self.edges[id] = Edge {
                is_told: false,
                previous: None,
                next,
                ..edge
            };
            if let Some(next) = next {
                self.edges[next].previous = Some(id);
            }
        }
    }

    /// The memos that `memo` has read, with the edges from them, latest first.
    pub(crate) fn memos_read(&self, memo: MemoId) -> impl Iterator<Item = (EdgeId, MemoId)> {
        successors(self.memos[memo].reads, |&id| self.edges[id].next_read).filter_map(|id| {
            match self.edges[id].source() {
                Source::Memo(source) => Some((id, source)),
                _ => None,
            }
        })
    }

    #[inline(always)]
    pub(super) fn link(&mut self, source: Source, reader: MemoId) {
        let (next, (kind, id)) = (*self.first_mut(source), source.split());
        if next.is_some_and(|e| self.edges[e].reader == reader && self.edges[e].kind == kind) {
            return;
        }
        let edge = Some(self.edges.insert(Edge {
            kind,
            id,
            is_told: false,
            reader,
            previous: None,
            next,
            next_read: self.memos[reader].reads,
        }));
        self.memos[reader].reads = edge;
        *self.first_mut(source) = edge;
        if let Some(next) = next {
            self.edges[next].previous = edge;
        }
    }

    #[inline]
    fn unlink(&mut self, edge: Edge) {
        match edge.previous {
            Some(previous) => self.edges[previous].next = edge.next,
            None => *self.first_mut(edge.source()) = edge.next,
        }
        if let Some(next) = edge.next {
            self.edges[next].previous = edge.previous;
        }
    }

    /// Drops the edges to `memo`. The one from its home goes only with `all`.
    pub(super) fn drop_reads(&mut self, memo: MemoId, all: bool) {
        while let Some(id) = self.memos[memo].reads {
            let edge = self.edges[id];
            if edge.kind == Kind::Home && !all {
                return;
            }
            self.unlink(edge);
            self.memos[memo].reads = edge.next_read;
            self.edges.free(id);
            if let Source::Memo(source) = edge.source() {
                self.note_if_garbage(source);
            }
        }
    }

    #[inline]
    pub(super) fn note_if_garbage(&mut self, id: MemoId) {
        let memo = &self.memos[id];
        if memo.state == State::Stale && !memo.has_readers() {
            self.garbage.push(id);
        }
    }

    pub(crate) fn stats(&self) -> Stats {
        let mut stats = Stats::default();
        let named = self.tables.iter().filter(|table| !table.name.is_empty());
        named.for_each(|table| stats.add(table.name, table.counts));
        stats
    }

    pub(crate) fn reset_stats(&mut self) {
        self.tables
            .iter_mut()
            .for_each(|table| table.counts = Counts::default());
    }
}
