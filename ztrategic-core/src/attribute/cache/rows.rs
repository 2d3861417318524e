//! Where the values of one attribute are kept: a dense row for each question, found by slot or by a hash.

use std::hash::{Hash, Hasher};

use super::definition::Argument;
use super::graph::MemoId;
use super::hasher::KeyHasher;
use crate::arena::{Arena, Id, Paged, ids};
use crate::tree::SlotId;

ids! {
    /// One attribute at one node, for one argument.
    RowId
}

/// How far the evaluation of a row has got.
pub(super) enum Row<V> {
    Empty,
    /// In the frame at this depth.
    Running(u32),
    /// It has ended inside a cycle that is still being solved, and which holds its value.
    Provisional,
    /// In a tree that can change, its memo says whether the value is still right.
    Done(V),
}

/// The question of a row, and the next row whose hash leads to the same chain.
struct Keyed<A> {
    question: Option<(SlotId, A)>,
    hash: u32,
    next: Option<RowId>,
}

pub(super) struct Rows<A, V> {
    pub(super) values: Arena<RowId, Row<V>>,
    /// By row, in a tree that can change.
    memos: Vec<Option<MemoId>>,
    /// For an attribute with one possible argument.
    by_slot: Paged<SlotId, Option<RowId>>,
    only_argument: Option<A>,
    /// For any other: a power of two of chains, and by row their links.
    chains: Vec<Option<RowId>>,
    keys: Vec<Keyed<A>>,
}

impl<A: Argument, V> Rows<A, V> {
    const HAS_ARGUMENT: bool = size_of::<A>() > 0;

    pub(super) fn new() -> Self {
        Self {
            values: Arena::default(),
            memos: Vec::new(),
            by_slot: Paged::default(),
            only_argument: None,
            chains: Vec::new(),
            keys: Vec::new(),
        }
    }

    #[inline(always)]
    pub(super) fn find(&self, slot: SlotId, argument: &A) -> Option<RowId> {
        if Self::HAS_ARGUMENT {
            self.find_hashed(hash(slot, argument), slot, argument)
        } else {
            self.by_slot.get(slot)
        }
    }

    #[inline(always)]
    fn find_hashed(&self, hash: u32, slot: SlotId, argument: &A) -> Option<RowId> {
        let mut row = (*self.chains.get(self.chain(hash))?)?;
        loop {
            let key = &self.keys[row.index()];
            if key.hash == hash
                && matches!(&key.question, Some((at, with)) if *at == slot && with == argument)
            {
                return Some(row);
            }
            row = key.next?;
        }
    }

    #[inline(always)]
    fn chain(&self, hash: u32) -> usize {
        hash as usize & self.chains.len().wrapping_sub(1)
    }

    /// The row of a question. If there is none, it is made with this `state`, and is an `Err`.
    #[inline(always)]
    pub(super) fn row(
        &mut self,
        slot: SlotId,
        argument: &A,
        state: Row<V>,
    ) -> Result<RowId, RowId> {
        if Self::HAS_ARGUMENT {
            let hash = hash(slot, argument);
            return (self.find_hashed(hash, slot, argument))
                .ok_or_else(|| self.add(hash, slot, argument.clone(), state));
        }
        match self.by_slot.entry(slot) {
            Some(row) => Ok(*row),
            vacant => {
                self.only_argument = Some(argument.clone());
                Err(*vacant.insert(self.values.insert(state)))
            }
        }
    }

    /// The row of a question whose argument can be kept. If there is none, it is made empty.
    pub(super) fn row_for(&mut self, slot: SlotId, argument: A) -> RowId {
        if !Self::HAS_ARGUMENT {
            let (Ok(row) | Err(row)) = self.row(slot, &argument, Row::Empty);
            return row;
        }
        let hash = hash(slot, &argument);
        let found = self.find_hashed(hash, slot, &argument);
        found.unwrap_or_else(|| self.add(hash, slot, argument, Row::Empty))
    }

    #[inline(never)]
    fn add(&mut self, hash: u32, slot: SlotId, argument: A, state: Row<V>) -> RowId {
        let row = self.values.insert(state);
        if row.index() == self.chains.len() {
            self.rehash();
        }
        let chain = self.chain(hash);
        let key = Keyed {
            question: Some((slot, argument)),
            hash,
            next: self.chains[chain].replace(row),
        };
        match self.keys.get_mut(row.index()) {
            Some(freed) => *freed = key,
            None => self.keys.push(key),
        }
        row
    }

    /// Doubles the chains. That happens only when no row is free.
    #[cold]
    fn rehash(&mut self) {
        self.chains = vec![None; (2 * self.chains.len()).max(8)];
        for index in 0..self.keys.len() {
            let chain = self.chain(self.keys[index].hash);
            self.keys[index].next = self.chains[chain].replace(RowId::at(index));
        }
    }

    pub(super) fn argument(&self, row: RowId) -> &A {
        let argument = match Self::HAS_ARGUMENT {
            true => self.keys[row.index()]
                .question
                .as_ref()
                .map(|(_, argument)| argument),
            false => self.only_argument.as_ref(),
        };
        argument.expect("the row is in use")
    }

    #[inline(always)]
    pub(super) fn memo(&self, row: RowId) -> Option<MemoId> {
        *self.memos.get(row.index())?
    }

    #[inline(always)]
    pub(super) fn memo_mut(&mut self, row: RowId) -> &mut Option<MemoId> {
        if self.memos.len() <= row.index() {
            self.memos.resize(row.index() + 32, None);
        }
        &mut self.memos[row.index()]
    }

    pub(super) fn memos(&self) -> Vec<MemoId> {
        self.memos.iter().flatten().copied().collect()
    }

    /// Frees a row that is empty and has no memo.
    pub(super) fn free(&mut self, slot: SlotId, row: RowId) {
        self.values.free(row);
        if !Self::HAS_ARGUMENT {
            self.by_slot.take(slot);
            return;
        }
        let Keyed { hash, next, .. } = self.keys[row.index()];
        let chain = self.chain(hash);
        let links = std::iter::successors(self.chains[chain], |row| self.keys[row.index()].next);
        match links.take_while(|&other| other != row).last() {
            Some(before) => self.keys[before.index()].next = next,
            None => self.chains[chain] = next,
        }
        self.keys[row.index()].question = None;
    }
}

#[inline(always)]
fn hash(slot: SlotId, argument: &impl Hash) -> u32 {
    let mut hasher = KeyHasher::default();
    (slot, argument).hash(&mut hasher);
    hasher.finish() as u32
}
