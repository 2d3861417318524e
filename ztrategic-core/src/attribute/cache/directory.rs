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

type Link = OnceCell<Box<dyn AnyTable>>;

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
    address: usize,
    next: Link,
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
        match first.and_then(|table| typed(&**table, address)) {
            Some(table) => table,
            None => self.further(definition),
        }
    }

    #[inline(never)]
    fn further<D: Definition>(&self, definition: D) -> &Table<D> {
        let (address, mut number) = (definition.address(), chain_of(definition.address()));
        let mut link = &self.chains[number];
        loop {
            let table = link.get_or_init(|| {
                let header = self.header(number, address, definition.name(), definition.role());
                // Making it may panic, and then it must be no observer.
                let table = Box::new(Table::new(header, definition));
                self.observers
                    .borrow_mut()
                    .extend(D::OBSERVES.then_some(table.header.id));
                table
            });
            let header = table.header();
            if header.address == address
                && let Some(table) = typed(&**table, address)
            {
                return table;
            }
            (link, number) = (&header.next, number + CHAINS);
        }
    }

    fn header(&self, number: usize, address: usize, name: &'static str, role: Role) -> Header {
        let id = u16::try_from(number)
            .expect("a zipper serves some tens of thousands of attributes at most");
        Header {
            id: TableId(id),
            name,
            role,
            counts: RefCell::default(),
            memos: RefCell::default(),
            address,
            next: Link::new(),
        }
    }

    fn chain(&self, chain: usize) -> impl Iterator<Item = &dyn AnyTable> {
        let first = self.chains[chain].get();
        std::iter::successors(first, |table| table.header().next.get()).map(|table| &**table)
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

#[inline(always)]
fn typed<D: Definition>(table: &dyn AnyTable, address: usize) -> Option<&Table<D>> {
    let table: &Table<D> = (table as &dyn Any).downcast_ref()?;
    (table.header.address == address).then_some(table)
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
