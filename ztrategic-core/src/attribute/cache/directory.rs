//! The tables of one tree. One is added through `&self` and never moves, so it can be held while equations run.

use std::any::Any;
use std::cell::{OnceCell, RefCell};

use super::definition::{Definition, Role};
use super::graph::MemoId;
use super::rows::RowId;
use super::stats::{Counts, Stats};
use super::table::{AnyTable, Table};
use crate::arena::{Paged, WIDE};

const CHAINS: usize = 64;

/// Which chain a table is in, and how far along.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct TableId(u16);

type Link = OnceCell<Entry>;

/// The address is beside the table, so that passing it by takes no virtual call.
struct Entry {
    address: usize,
    table: Box<dyn AnyTable>,
    next: Box<Link>,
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
    chains: [Link; CHAINS],
    /// The tables that hear of every edit.
    observers: RefCell<Vec<TableId>>,
}

impl Default for Directory {
    #[inline]
    fn default() -> Self {
        Self {
            chains: [const { Link::new() }; CHAINS],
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
        let mut link = &self.chains[chain_of(address)];
        while let Some(entry) = link.get() {
            if entry.address == address
                && let Some(table) = entry.typed()
            {
                return table;
            }
            link = &entry.next;
        }
        self.add(link, definition)
    }

    /// Makes the table at the `end` of its chain.
    #[cold]
    #[inline(never)]
    fn add<'s, D: Definition>(&self, end: &'s Link, definition: D) -> &'s Table<D> {
        let address = definition.address();
        let header = self.header(chain_of(address), definition.name(), definition.role());
        // Making it may panic, and then it must be no observer.
        let table = Box::new(Table::new(header, definition));
        self.observers
            .borrow_mut()
            .extend(D::OBSERVES.then_some(table.header.id));
        let entry = end.get_or_init(|| Entry {
            address,
            table,
            next: Box::default(),
        });
        entry.typed().expect("making a table makes no other")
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

    fn chain(&self, chain: usize) -> impl Iterator<Item = &dyn AnyTable> {
        let first = self.chains[chain].get();
        std::iter::successors(first, |entry| entry.next.get()).map(|entry| &*entry.table)
    }

    #[inline]
    pub(super) fn get(&self, TableId(number): TableId) -> &dyn AnyTable {
        let number = usize::from(number);
        (self.chain(number % CHAINS).nth(number / CHAINS)).expect("a table is never removed")
    }

    pub(crate) fn header_of(&self, table: TableId) -> &Header {
        self.get(table).header()
    }

    #[inline]
    pub(super) fn observer(&self, index: usize) -> Option<&dyn AnyTable> {
        Some(self.get(*self.observers.borrow().get(index)?))
    }

    pub(super) fn all(&self) -> impl Iterator<Item = &dyn AnyTable> {
        (0..CHAINS).flat_map(|chain| self.chain(chain))
    }

    fn headers(&self) -> impl Iterator<Item = &Header> {
        self.all().map(AnyTable::header)
    }
}

#[inline(always)]
fn chain_of(address: usize) -> usize {
    (address as u32).wrapping_mul(0x9e37_79b9) as usize >> (32 - CHAINS.ilog2())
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
