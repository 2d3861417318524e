//! The tables of one tree. One is added through `&self` and never moves, so it can be held while equations run.

use std::any::Any;
use std::cell::{OnceCell, RefCell};

use super::definition::{Definition, Role, STRIDE};
use super::graph::MemoId;
use super::rows::RowId;
use super::stats::{Counts, Stats};
use super::table::{AnyTable, Table};
use crate::arena::{Paged, WIDE};

const CHAINS: usize = 64;

/// Which chain a table is in, and how far along.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct TableId(u16);

/// The address is beside the table, so that passing it by takes no virtual call.
struct Entry {
    address: usize,
    table: Box<dyn AnyTable>,
    next: OnceCell<Box<Entry>>,
}

/// What every table has, whatever its types.
pub(crate) struct Header {
    pub(crate) id: TableId,
    /// Empty if it is no attribute's.
    pub(crate) name: &'static str,
    pub(crate) role: Role,
    /// Only a zipper shows these, so a borrowed tree need not keep them.
    pub(crate) counts: RefCell<Counts>,
    /// In a tree that can change.
    pub(super) memos: RefCell<Paged<RowId, Option<MemoId>, WIDE>>,
}

impl Header {
    #[inline(always)]
    pub(super) fn memo_of(&self, row: RowId) -> Option<MemoId> {
        self.memos.borrow_mut().get(row)
    }

    pub(super) fn all_memos(&self) -> Vec<MemoId> {
        self.memos.borrow().values().flatten().copied().collect()
    }
}

pub(crate) struct Directory {
    chains: [OnceCell<Entry>; CHAINS],
    /// The tables that hear of every edit.
    observers: RefCell<Vec<TableId>>,
}

impl Default for Directory {
    #[inline]
    fn default() -> Self {
        Self {
            chains: [const { OnceCell::new() }; CHAINS],
            observers: RefCell::default(),
        }
    }
}

impl Directory {
    /// The table of `definition`, which is made the first time.
    #[inline(always)]
    pub(crate) fn of<D: Definition>(&self, definition: D) -> &Table<D> {
        let address = definition.address();
        let first = self.chains[chain_of(address)].get();
        match first
            .filter(|entry| entry.address == address)
            .and_then(Entry::typed)
        {
            Some(table) => table,
            None => self.further(definition),
        }
    }

    /// Goes along the chain.
    #[inline(never)]
    fn further<D: Definition>(&self, definition: D) -> &Table<D> {
        let address = definition.address();
        let mut entries = self.chain(chain_of(address));
        let found = entries.find_map(|entry| (entry.address == address).then(|| entry.typed())?);
        found.unwrap_or_else(|| self.add(definition))
    }

    /// Makes the table at the end of its chain.
    #[cold]
    #[inline(never)]
    fn add<D: Definition>(&self, definition: D) -> &Table<D> {
        let (address, chain) = (definition.address(), chain_of(definition.address()));
        let header = self.header(chain, definition.name(), definition.role());
        // Making it may panic, and then it must be no observer.
        let table = Box::new(Table::new(header, definition));
        self.observers
            .borrow_mut()
            .extend(D::OBSERVES.then_some(table.header.id));
        let entry = Entry {
            address,
            table,
            next: OnceCell::new(),
        };
        let entry = match self.chain(chain).last() {
            Some(last) => last.next.get_or_init(|| Box::new(entry)),
            None => self.chains[chain].get_or_init(|| entry),
        };
        entry.typed().expect("it has just been made")
    }

    /// That of the next table in `chain`.
    fn header(&self, chain: usize, name: &'static str, role: Role) -> Header {
        let id = u16::try_from(chain + self.chain(chain).count() * CHAINS)
            .expect("a zipper serves some tens of thousands of attributes at most");
        Header {
            id: TableId(id),
            name,
            role,
            counts: RefCell::default(),
            memos: RefCell::default(),
        }
    }

    #[inline]
    fn chain(&self, chain: usize) -> impl Iterator<Item = &Entry> {
        let first = self.chains[chain].get();
        std::iter::successors(first, |entry| entry.next.get().map(|next| &**next))
    }

    #[inline]
    pub(super) fn get(&self, TableId(number): TableId) -> &dyn AnyTable {
        let number = usize::from(number);
        let entry = self.chain(number % CHAINS).nth(number / CHAINS);
        &*entry.expect("a table is never removed").table
    }

    pub(crate) fn header_of(&self, table: TableId) -> &Header {
        self.get(table).header()
    }

    #[inline]
    pub(super) fn observer(&self, index: usize) -> Option<&dyn AnyTable> {
        Some(self.get(*self.observers.borrow().get(index)?))
    }

    pub(super) fn all(&self) -> impl Iterator<Item = &dyn AnyTable> {
        (0..CHAINS).flat_map(|chain| self.chain(chain).map(|entry| &*entry.table))
    }

    fn headers(&self) -> impl Iterator<Item = &Header> {
        self.all().map(AnyTable::header)
    }
}

/// A grammar's descriptions mostly lie side by side, and then its first tables all get chains of their own.
#[inline(always)]
fn chain_of(address: usize) -> usize {
    address / STRIDE % CHAINS
}

impl Entry {
    #[inline(always)]
    fn typed<D: Definition>(&self) -> Option<&Table<D>> {
        (&*self.table as &dyn Any).downcast_ref()
    }
}

impl super::Cache {
    pub(crate) fn stats(&self) -> Stats {
        let mut stats = self.earlier.clone();
        for header in self
            .tables
            .headers()
            .filter(|header| !header.name.is_empty())
        {
            stats.add(header.name, *header.counts.borrow());
        }
        stats
    }

    pub(crate) fn reset_stats(&mut self) {
        self.earlier.reset();
        self.tables
            .headers()
            .for_each(|header| _ = header.counts.take());
    }
}
