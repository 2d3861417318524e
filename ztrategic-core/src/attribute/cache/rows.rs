//! Where the values of one attribute are kept: a row for each question, in pages.

use std::hash::{Hash, Hasher};

use super::definition::Definition;
use super::hasher::KeyHasher;
use crate::arena::{Arena, Id, Paged, ids};
use crate::tree::SlotId;

ids! {
    /// One attribute at one node, for one argument.
    RowId
}

/// How far the evaluation of a row has got.
#[derive(Default)]
pub(crate) enum Row<V> {
    #[default]
    Empty,
    /// In the frame at this depth.
    Running(u32),
    /// It has ended inside a cycle that is still being solved, and which holds its value.
    Provisional,
    /// In a tree that can change, its memo says whether the value is still right.
    Done(V),
}

/// How the row of a question is found.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Index {
    /// It has the number of its slot.
    Slot,
    /// Its slot knows its number. Rows are then dense, so a large value takes no room at the nodes without one.
    Dense,
    /// By a hash of slot and argument.
    Hashed,
}

impl Index {
    pub(super) const fn of<A, V>() -> Self {
        match (size_of::<A>(), size_of::<Row<V>>()) {
            (0, ..=16) => Self::Slot,
            (0, _) => Self::Dense,
            _ => Self::Hashed,
        }
    }

    /// The same, with rows that are numbered from the first on.
    pub(crate) const fn dense<A>() -> Self {
        if size_of::<A>() == 0 {
            Self::Dense
        } else {
            Self::Hashed
        }
    }
}

/// The question of a hashed row, and the next row whose hash leads to the same chain.
struct Key<A> {
    question: Option<(SlotId, A)>,
    hash: u32,
    next: Option<RowId>,
}

pub(super) struct Rows<D: Definition> {
    pub(super) values: Paged<RowId, Row<D::Value>>,
    /// Of an attribute that has only one.
    argument: Option<D::Argument>,
    /// For [`Index::Dense`].
    by_slot: Paged<SlotId, Option<RowId>>,
    numbers: Arena<RowId, ()>,
    /// For [`Index::Hashed`]. There is a power of two of chains.
    chains: Vec<Option<RowId>>,
    keys: Arena<RowId, Key<D::Argument>>,
}

impl<D: Definition> Rows<D> {
    pub(super) fn new() -> Self {
        Self {
            values: Paged::default(),
            argument: None,
            by_slot: Paged::default(),
            numbers: Arena::default(),
            chains: Vec::new(),
            keys: Arena::default(),
        }
    }

    #[inline(always)]
    pub(super) fn get(&self, row: RowId) -> &Row<D::Value> {
        self.values.peek(row).unwrap_or(&Row::Empty)
    }

    /// The row for an argument that hashes as `like` does, and that `is_it` accepts.
    #[inline(always)]
    pub(super) fn find(
        &self,
        slot: SlotId,
        like: &impl Hash,
        is_it: impl Fn(&D::Argument) -> bool,
    ) -> Option<RowId> {
        match D::INDEX {
            Index::Slot => Some(RowId::of(slot.raw())),
            Index::Dense => self.by_slot.get(slot),
            Index::Hashed => self.find_hashed(hash(slot, like), slot, is_it),
        }
    }

    #[inline(always)]
    fn find_hashed(
        &self,
        hash: u32,
        slot: SlotId,
        is_it: impl Fn(&D::Argument) -> bool,
    ) -> Option<RowId> {
        let mut row = (*self.chains.get(self.chain(hash))?)?;
        loop {
            let key = &self.keys[row];
            if key.hash == hash
                && matches!(&key.question, Some((at, with)) if *at == slot && is_it(with))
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

    /// The row of a question. If there is none, it is made, and gets the argument from `keep`.
    #[inline(always)]
    pub(super) fn row<B: std::borrow::Borrow<D::Argument>>(
        &mut self,
        slot: SlotId,
        argument: B,
        keep: impl FnOnce(B) -> D::Argument,
    ) -> RowId {
        if D::INDEX == Index::Hashed {
            let hash = hash(slot, argument.borrow());
            let found = self.find_hashed(hash, slot, |known| known == argument.borrow());
            return found.unwrap_or_else(|| self.add(hash, slot, keep(argument)));
        }
        self.argument = Some(keep(argument));
        match D::INDEX {
            Index::Slot => RowId::of(slot.raw()),
            _ => *self
                .by_slot
                .entry(slot)
                .get_or_insert_with(|| self.numbers.insert(())),
        }
    }

    #[inline(never)]
    fn add(&mut self, hash: u32, slot: SlotId, argument: D::Argument) -> RowId {
        let row = self.keys.next();
        if row.index() == self.chains.len() {
            self.rehash();
        }
        let chain = self.chain(hash);
        self.keys.insert(Key {
            question: Some((slot, argument)),
            hash,
            next: self.chains[chain].replace(row),
        })
    }

    /// Doubles the chains, which are as many as the rows. None of those is free.
    #[cold]
    fn rehash(&mut self) {
        let rows = self.chains.len();
        self.chains = vec![None; (2 * rows).max(8)];
        for row in (0..rows).map(RowId::at) {
            let chain = self.chain(self.keys[row].hash);
            self.keys[row].next = self.chains[chain].replace(row);
        }
    }

    pub(super) fn argument(&self, row: RowId) -> &D::Argument {
        let argument = match D::INDEX {
            Index::Hashed => self.keys[row]
                .question
                .as_ref()
                .map(|(_, argument)| argument),
            Index::Slot | Index::Dense => self.argument.as_ref(),
        };
        argument.expect("the row is in use")
    }

    /// Frees a row that is empty and has no memo.
    pub(super) fn free(&mut self, slot: SlotId, row: RowId) {
        match D::INDEX {
            Index::Slot => {}
            Index::Dense => {
                self.by_slot.take(slot);
                self.numbers.free(row);
            }
            Index::Hashed => {
                let Key { hash, next, .. } = self.keys[row];
                let chain = self.chain(hash);
                let links = std::iter::successors(self.chains[chain], |&row| self.keys[row].next);
                match links.take_while(|&other| other != row).last() {
                    Some(before) => self.keys[before].next = next,
                    None => self.chains[chain] = next,
                }
                self.keys[row].question = None;
                self.keys.free(row);
            }
        }
    }
}

#[inline(always)]
fn hash(slot: SlotId, argument: &impl Hash) -> u32 {
    let mut hasher = KeyHasher::after(slot.raw().get());
    argument.hash(&mut hasher);
    hasher.finish() as u32
}
