//! Who has read what.
//!
//! Each value of a tree that can change has a *memo*, and the reads of a memo are one span of a log. An edge of the
//! log is live while it lies in its reader's span. The edges from one source form a list, which loses its dead ones as
//! it is walked.

use std::num::NonZeroU32;
use std::ops::{Index, IndexMut, Range};

use super::definition::{Origin, Role};
use super::frontier::Frontier;
use super::inputs::InputId;
use super::stack::{FEW_READS, Frame, Question, Traits};
use crate::arena::{Arena, Id, Paged, WIDE, grow, ids, narrow};
use crate::node::Skipped;
use crate::tree::SlotId;

ids!(MemoId EdgeId);

/// Something that an evaluation can read.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Source {
    /// A node's identity and constructor.
    Shape(SlotId),
    /// The same for a sequence or a map, and which elements it has.
    Elements(SlotId),
    /// A node and everything below it, skipped fields too.
    Subtree(SlotId),
    /// Which elements are next to this one in its sequence.
    Neighbours(SlotId),
    /// Some fields of a node that are no children.
    Skipped(SlotId, Skipped),
    Input(InputId),
    Memo(MemoId),
    /// Values up to this rank, of which the reader hears in another way.
    Rank(u32),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum State {
    /// Right, unless it rests on something on the frontier.
    Clean,
    /// Right if every memo that it has read turns out unchanged.
    MaybeDirty,
    /// To be evaluated. It has no reads, and its row has no value but an old one to compare with.
    Dirty,
}

pub(super) struct Memo {
    pub(super) question: Question,
    pub(super) state: State,
    pub(super) role: Role,
    pub(super) traits: Traits,
    /// Whether it has been asked for since the cache was last swept, if it has an argument.
    pub(super) was_asked: bool,
    /// At least that of every memo that it has read.
    pub(super) rank: u32,
    reads: Range<u32>,
    /// Its readers, but for those that are known to be maybe dirty, which are `marked`.
    readers: Option<EdgeId>,
    marked: Option<EdgeId>,
    /// Its neighbours among the memos at its slot.
    previous: Option<MemoId>,
    next: Option<MemoId>,
}

impl Memo {
    #[inline(always)]
    fn new(question: Question, role: Role) -> Self {
        Self {
            question,
            state: State::Dirty,
            role,
            traits: Traits::default(),
            was_asked: true,
            rank: 0,
            reads: 0..0,
            readers: None,
            marked: None,
            previous: None,
            next: None,
        }
    }
}

#[derive(Clone, Copy)]
struct Edge {
    source: Source,
    reader: MemoId,
    /// The next edge from the same source.
    next: Option<EdgeId>,
}

/// For each slot, the first edge from one of its sources.
type Firsts = Paged<SlotId, Option<EdgeId>, WIDE>;

/// The log is compacted when more than half of it, and more than so many edges, are dead.
const FEW_DEAD: usize = 32;

/// So many of the marked readers of a value are searched for one that has been verified.
const FEW_MARKED: usize = 4;

#[derive(Default)]
pub(super) struct Graph {
    memos: Arena<MemoId, Memo>,
    at_slot: Paged<SlotId, Option<MemoId>, WIDE>,
    log: Vec<Edge>,
    dead: usize,
    shapes: Firsts,
    elements: Firsts,
    subtrees: Firsts,
    neighbours: Firsts,
    skipped: Firsts,
    /// Each input is under the slot with its number.
    inputs: Firsts,
    /// With more memos than this, the cache is swept. It is known from the first edit on.
    pub(super) limit: Option<usize>,
    /// The slots whose subtrees have got readers since the last edit, if there has been one.
    pub(super) reread: Option<Vec<SlotId>>,
    pub(super) frontier: Frontier,
    /// Memos that are about to become dirty, and those that are about to become maybe dirty.
    pub(super) wrong: Vec<MemoId>,
    pub(super) to_mark: Vec<MemoId>,
    /// For the next edit to remove: memos that may have no value, and the trees of discarded higher-order values.
    pub(super) garbage: Vec<MemoId>,
    pub(super) orphans: Vec<SlotId>,
}

impl Graph {
    /// The number of memos.
    #[inline]
    pub(super) fn len(&self) -> usize {
        self.memos.len()
    }

    /// Adds a dirty memo.
    pub(super) fn add(&mut self, question: Question, role: Role) -> MemoId {
        self.insert(self.memos.next(), question.slot, || {
            Memo::new(question, role)
        })
    }

    /// Adds the memo of a frame that has ended with these `reads`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn add_clean(
        &mut self,
        frame: &Frame,
        role: Role,
        origin: Origin,
        reads: &[Source],
    ) -> MemoId {
        let start = self.make_span(reads.len()).start;
        let id = self.memos.next();
        let rank = self.append(id, reads);
        let (rank, reads) = (
            self.frontier.rank_for(role, rank),
            start..self.log.len() as u32,
        );
        self.insert(
            id,
            frame.question.slot,
            #[inline(always)]
            || Memo {
                state: State::Clean,
                traits: frame.traits.with_origin(origin),
                rank,
                reads,
                ..Memo::new(frame.question, role)
            },
        )
    }

    #[inline(always)]
    fn insert(&mut self, id: MemoId, slot: SlotId, memo: impl FnOnce() -> Memo) -> MemoId {
        let first = self.at_slot.entry(slot);
        self.memos.fill(id, || Memo {
            next: *first,
            ..memo()
        });
        if let Some(next) = first.replace(id) {
            self.memos[next].previous = Some(id);
        }
        id
    }

    /// Notes as garbage a memo whose evaluation has failed. The same ones may fail any number of times between edits.
    #[cold]
    pub(super) fn note_failure(&mut self, memo: MemoId) {
        if self.garbage.len() == self.garbage.capacity() {
            self.garbage.sort_unstable();
            self.garbage.dedup();
            self.garbage.reserve(self.garbage.len());
        }
        self.garbage.push(memo);
    }

    /// Whether a memo has not been [removed](Self::remove).
    pub(super) fn exists(&self, id: MemoId) -> bool {
        self[id].next != Some(id)
    }

    /// Removes a dirty memo that nothing reads.
    pub(super) fn remove(&mut self, id: MemoId) {
        let Memo {
            previous,
            next,
            question,
            ..
        } = self[id];
        match previous {
            Some(previous) => self[previous].next = next,
            None => *self.at_slot.entry(question.slot) = next,
        }
        if let Some(next) = next {
            self[next].previous = previous;
        }
        self[id].next = Some(id);
        self.memos.free(id);
    }

    /// Notes as wrong the memos at `slot` that `is_wrong` accepts.
    #[inline]
    pub(super) fn condemn_at(&mut self, slot: SlotId, is_wrong: impl Fn(&Memo) -> bool) {
        let all = std::iter::successors(self.at_slot.get(slot), |&memo| self.memos[memo].next);
        self.wrong
            .extend(all.filter(|&memo| is_wrong(&self.memos[memo])));
    }

    #[inline(always)]
    pub(super) fn rank_of(&self, source: Source) -> u32 {
        match source {
            Source::Memo(memo) => self[memo].rank,
            Source::Rank(rank) => rank,
            _ => 0,
        }
    }

    /// Makes room in the log for so many edges, and returns their span.
    #[inline(always)]
    fn make_span(&mut self, count: usize) -> Range<u32> {
        if self.log.capacity() - self.log.len() < count {
            grow(&mut self.log, count);
        }
        self.log.len() as u32..(self.log.len() + count) as u32
    }

    /// Logs some reads in the span that has been made for them, and returns their highest rank.
    #[inline(always)]
    fn append(&mut self, reader: MemoId, reads: &[Source]) -> u32 {
        if reads.len() > FEW_READS {
            return self.append_distinct(reader, reads);
        }
        let (mut rank, mut left) = (0, reads);
        loop {
            // This loop has no call, and so keeps all in registers.
            while let [source @ Source::Memo(memo), rest @ ..] = left {
                let (memo, source) = (&mut self.memos[*memo], *source);
                (rank, left) = (rank.max(memo.rank), rest);
                assert!(self.log.len() != self.log.capacity());
                let edge = NonZeroU32::new(self.log.len() as u32 + 1).map(EdgeId::of);
                self.log.push(Edge {
                    source,
                    reader,
                    next: memo.readers,
                });
                memo.readers = edge;
            }
            let Some(&source) = left.split_off_first() else {
                return rank;
            };
            rank = rank.max(self.append_one(reader, source));
        }
    }

    /// The same without repeats, so that a loop takes no memory for each turn. A repeat is at the head of its list.
    #[inline(never)]
    fn append_distinct(&mut self, reader: MemoId, reads: &[Source]) -> u32 {
        let (start, mut rank) = (self.log.len(), 0);
        for &source in reads {
            let first = match source {
                Source::Memo(memo) => self[memo].readers,
                _ => (self.of_slots(source)).and_then(|(firsts, slot)| firsts.get(slot)),
            };
            if first
                .is_none_or(|edge| edge.index() < start || self.log[edge.index()].source != source)
            {
                rank = rank.max(self.append_one(reader, source));
            }
        }
        rank
    }

    /// Logs any read, and returns its rank.
    #[inline(never)]
    fn append_one(&mut self, reader: MemoId, source: Source) -> u32 {
        let next = self.link(source, EdgeId::nth(self.log.len() as u32));
        assert!(self.log.len() != self.log.capacity());
        self.log.push(Edge {
            source,
            reader,
            next,
        });
        self.rank_of(source)
    }

    /// Keeps what the evaluation of a memo that exists has read. Returns the highest rank among that.
    pub(super) fn record(&mut self, reader: MemoId, traits: Traits, reads: &[Source]) -> u32 {
        self.drop_reads(reader);
        let start = self.make_span(reads.len()).start;
        let rank = self.append(reader, reads);
        let span = start..self.log.len() as u32;
        let memo = &mut self[reader];
        (memo.reads, memo.traits, memo.was_asked) = (span, traits, true);
        rank
    }

    #[inline]
    pub(super) fn drop_reads(&mut self, memo: MemoId) {
        self.dead += std::mem::take(&mut self[memo].reads).len();
    }

    /// Makes a memo a marked reader of none of its sources.
    pub(super) fn unmark(&mut self, memo: MemoId) {
        let old = self[memo].reads.clone();
        let is_unmarked = |edge| match self.log[edge as usize].source {
            Source::Memo(source) if self[source].marked.is_some() => {
                self.unmark_edge(source, EdgeId::nth(edge))
            }
            _ => true,
        };
        if old.clone().all(is_unmarked) {
            return;
        }
        // An edge cannot be taken from the middle of a long list, so it is left there dead.
        let span = self.make_span(old.len());
        for edge in old {
            self.append_one(memo, self.log[edge as usize].source);
        }
        self.drop_reads(memo);
        self[memo].reads = span;
    }

    /// Moves an edge back among the unmarked ones of its `source`. Returns `false` if the others are too many to look.
    fn unmark_edge(&mut self, source: MemoId, edge: EdgeId) -> bool {
        let (mut before, mut next) = (None::<EdgeId>, self[source].marked);
        for _ in 0..FEW_MARKED {
            let Some(at) = next else { return true };
            next = self.log[at.index()].next;
            if at == edge {
                match before {
                    Some(before) => self.log[before.index()].next = next,
                    None => self[source].marked = next,
                }
                self.log[edge.index()].next = self[source].readers.replace(edge);
                return true;
            }
            before = Some(at);
        }
        false
    }

    /// Goes through the reads of a memo, of which so many have `passed`, and raises `rank` to theirs. Returns the first
    /// value that may be wrong. An edit of anything else would have made the memo dirty.
    pub(super) fn next_unsure(
        &self,
        memo: MemoId,
        passed: &mut usize,
        rank: &mut u32,
    ) -> Option<MemoId> {
        let Range { start, end } = self[memo].reads;
        let reads = self.log[start as usize..end as usize].get(*passed..)?;
        for &Edge { source, .. } in reads {
            match source {
                Source::Memo(source) if !self.is_trusted(source) => return Some(source),
                _ => (*passed, *rank) = (*passed + 1, self.rank_of(source).max(*rank)),
            }
        }
        None
    }

    /// All that a memo has read.
    pub(super) fn reads(&self, memo: MemoId) -> impl Iterator<Item = Source> {
        (self[memo].reads.clone()).map(|edge| self.log[edge as usize].source)
    }

    /// The reader of an edge that is live.
    #[inline]
    fn reader(&self, edge: EdgeId) -> Option<MemoId> {
        let reader = self.log[edge.index()].reader;
        self[reader]
            .reads
            .contains(&(edge.index() as u32))
            .then_some(reader)
    }

    fn of_slots(&mut self, source: Source) -> Option<(&mut Firsts, SlotId)> {
        match source {
            Source::Shape(slot) => Some((&mut self.shapes, slot)),
            Source::Elements(slot) => Some((&mut self.elements, slot)),
            Source::Subtree(slot) => Some((&mut self.subtrees, slot)),
            Source::Neighbours(slot) => Some((&mut self.neighbours, slot)),
            Source::Skipped(slot, _) => Some((&mut self.skipped, slot)),
            Source::Input(input) => Some((&mut self.inputs, SlotId::of(input.raw()))),
            Source::Memo(_) | Source::Rank(_) => None,
        }
    }

    /// Puts an edge at the head of its source's list, and returns the one after it.
    #[inline(always)]
    fn link(&mut self, source: Source, edge: EdgeId) -> Option<EdgeId> {
        match source {
            Source::Memo(memo) => self[memo].readers.replace(edge),
            _ => self.link_to_slot(source, edge),
        }
    }

    #[inline]
    fn link_to_slot(&mut self, source: Source, edge: EdgeId) -> Option<EdgeId> {
        if let (Source::Subtree(slot), Some(reread)) = (source, &mut self.reread) {
            reread.push(slot);
        }
        let (firsts, slot) = self.of_slots(source)?;
        firsts.entry(slot).replace(edge)
    }

    /// Notes as wrong the readers in a list.
    #[inline]
    fn condemn(&mut self, mut next: Option<EdgeId>) {
        while let Some(edge) = next {
            self.wrong.extend(self.reader(edge));
            next = self.log[edge.index()].next;
        }
    }

    /// Notes as wrong whatever has read `source`.
    #[inline(always)]
    pub(super) fn condemn_readers(&mut self, source: Source) {
        if let Source::Memo(memo) = source {
            let Memo {
                readers, marked, ..
            } = &mut self[memo];
            [readers.take(), marked.take()]
                .into_iter()
                .for_each(|first| self.condemn(first));
        } else if let Some(first) = self
            .of_slots(source)
            .map(|(firsts, slot)| firsts.take(slot))
        {
            self.condemn(first);
        }
    }

    /// Notes as wrong whatever has read one of these `fields` of the node in `slot`.
    #[inline]
    pub(super) fn condemn_field_readers(&mut self, slot: SlotId, fields: Skipped) {
        let mut next = self.skipped.take(slot);
        while let Some(edge) = next {
            let Edge {
                source,
                next: after,
                ..
            } = self.log[edge.index()];
            match (self.reader(edge), source) {
                (Some(_), Source::Skipped(_, read)) if !read.meets(fields) => {
                    self.log[edge.index()].next = self.skipped.entry(slot).replace(edge);
                }
                (reader, _) => self.wrong.extend(reader),
            }
            next = after;
        }
    }

    /// Notes for marking the readers of `memo` that have not been marked.
    pub(super) fn mark_readers(&mut self, memo: MemoId) {
        let mut next = self[memo].readers.take();
        while let Some(edge) = next {
            next = self.log[edge.index()].next;
            if let Some(reader) = self.reader(edge) {
                self.to_mark.push(reader);
                self.log[edge.index()].next = self[memo].marked.replace(edge);
            }
        }
    }

    fn live_from(&self, first: Option<EdgeId>) -> impl Iterator<Item = (EdgeId, MemoId)> {
        let edges = std::iter::successors(first, |edge| self.log[edge.index()].next);
        edges.filter_map(|edge| Some((edge, self.reader(edge)?)))
    }

    fn trimmed(&self, first: Option<EdgeId>) -> Option<EdgeId> {
        self.live_from(first).next().map(|(edge, _)| edge)
    }

    pub(super) fn unmarked_readers(&self, memo: MemoId) -> impl Iterator<Item = MemoId> {
        self.live_from(self[memo].readers).map(|(_, reader)| reader)
    }

    pub(super) fn has_unmarked_readers(&mut self, memo: MemoId) -> bool {
        self[memo].readers = self.trimmed(self[memo].readers);
        self[memo].readers.is_some()
    }

    pub(super) fn has_readers(&mut self, memo: MemoId) -> bool {
        self[memo].marked = self.trimmed(self[memo].marked);
        self[memo].marked.is_some() || self.has_unmarked_readers(memo)
    }

    /// Drops the dead edges if they are many. No verification may be running.
    #[inline]
    pub(super) fn compact(&mut self) {
        if self.dead > FEW_DEAD && 2 * self.dead > self.log.len() {
            self.drop_dead_edges();
        }
    }

    fn drop_dead_edges(&mut self) {
        let mut kept = 0;
        for index in 0..narrow(self.log.len()) {
            let Edge { source, reader, .. } = self.log[index as usize];
            if let Source::Memo(memo) = source {
                (self[memo].readers, self[memo].marked) = (None, None);
            } else if let Some((firsts, slot)) = self.of_slots(source) {
                firsts.take(slot);
            }
            let reads = &mut self.memos[reader].reads;
            if Range::contains(reads, &index) {
                self.log[kept as usize] = self.log[index as usize];
                kept += 1;
                if index + 1 == reads.end {
                    *reads = kept - reads.len() as u32..kept;
                }
            }
        }
        self.log.truncate(kept as usize);
        self.dead = 0;
        for edge in (0..kept).map(EdgeId::nth) {
            let Edge { source, reader, .. } = self.log[edge.index()];
            self.log[edge.index()].next = match source {
                Source::Memo(memo) if self[reader].state == State::MaybeDirty => {
                    self[memo].marked.replace(edge)
                }
                _ => self.link(source, edge),
            };
        }
    }
}

impl Index<MemoId> for Graph {
    type Output = Memo;

    #[inline]
    fn index(&self, memo: MemoId) -> &Memo {
        &self.memos[memo]
    }
}

impl IndexMut<MemoId> for Graph {
    #[inline]
    fn index_mut(&mut self, memo: MemoId) -> &mut Memo {
        &mut self.memos[memo]
    }
}
