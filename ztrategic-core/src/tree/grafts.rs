//! Storage for trees that are made while the main tree is borrowed.

use std::cell::{Cell, OnceCell, RefCell};

use crate::node::{Deep, Rooted};

type GraftCell = OnceCell<Box<dyn Rooted>>;
type Chunk = OnceCell<Box<[GraftCell]>>;

/// Grows through `&self` without moving what it holds: chunk `k` has `2^k` entries.
#[derive(Default)]
pub(super) struct Grafts {
    chunks: OnceCell<Box<[Chunk; 32]>>,
    used: Cell<usize>,
    free: RefCell<Vec<usize>>,
}

fn locate(index: usize) -> (usize, usize) {
    let chunk = (index + 1).ilog2() as usize;
    (chunk, index + 1 - (1 << chunk))
}

impl Grafts {
    fn entry(&self, index: usize) -> &GraftCell {
        let (chunk, offset) = locate(index);
        let entries = || (0..1_usize << chunk).map(|_| GraftCell::new()).collect();
        &self.chunks.get_or_init(Box::default)[chunk].get_or_init(entries)[offset]
    }

    pub(super) fn insert(&self, tree: Box<dyn Rooted>) -> usize {
        let index = self
            .free
            .borrow_mut()
            .pop()
            .unwrap_or_else(|| self.used.replace(self.used.get() + 1));
        self.entry(index).get_or_init(|| tree);
        index
    }

    pub(super) fn get(&self, index: usize) -> &dyn Rooted {
        &**self
            .entry(index)
            .get()
            .expect("a graft lives as long as its slot")
    }

    pub(super) fn remove(&mut self, index: usize) {
        let (chunk, offset) = locate(index);
        let chunk = self
            .chunks
            .get_mut()
            .and_then(|chunks| chunks[chunk].get_mut());
        if let Some(tree) = chunk.and_then(|entries| entries[offset].take()) {
            drop(Deep::new(tree));
            self.free.get_mut().push(index);
        }
    }
}

impl Drop for Grafts {
    fn drop(&mut self) {
        (0..self.used.get()).for_each(|index| self.remove(index));
    }
}
