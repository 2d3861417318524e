//! Vectors with typed 32-bit indices and reuse of freed entries.

use std::num::NonZeroU32;
use std::ops::{Index, IndexMut};

pub(crate) trait Id: Copy {
    fn of(raw: NonZeroU32) -> Self;
    fn raw(self) -> NonZeroU32;

    #[inline]
    fn at(index: usize) -> Self {
        Self::of(NonZeroU32::new(narrow(index + 1)).expect("one more than an index"))
    }

    #[inline]
    fn index(self) -> usize {
        self.raw().get() as usize - 1
    }
}

/// Narrows a count of nodes, children or memos.
#[inline]
pub(crate) fn narrow(count: usize) -> u32 {
    u32::try_from(count).expect("a zipper holds fewer than 2^32 nodes, values and dependencies")
}

macro_rules! ids {
    ($($name:ident)*) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) struct $name(NonZeroU32);

        impl Id for $name {
            #[inline]
            fn of(raw: NonZeroU32) -> Self {
                Self(raw)
            }

            #[inline]
            fn raw(self) -> NonZeroU32 {
                self.0
            }
        }
    )*};
}

ids!(SlotId MemoId EdgeId ValueId EntryId BucketId);

impl SlotId {
    pub(crate) const ROOT: Self = Self(NonZeroU32::MIN);
}

/// A freed entry keeps its contents until it is handed out again.
pub(crate) struct Arena<I, T> {
    entries: Vec<T>,
    free: Vec<I>,
}

impl<I, T> Default for Arena<I, T> {
    fn default() -> Self {
        Self {
            entries: Vec::new(),
            free: Vec::new(),
        }
    }
}

impl<I: Id, T> Arena<I, T> {
    pub(crate) fn with_capacity(capacity: usize) -> Self {
        Self {
            entries: Vec::with_capacity(capacity),
            free: Vec::new(),
        }
    }

    #[inline]
    pub(crate) fn insert(&mut self, entry: T) -> I {
        self.insert_over(|_| entry)
    }

    /// Inserts what `make` builds from the freed entry that it replaces, if any.
    #[inline]
    pub(crate) fn insert_over(&mut self, make: impl FnOnce(Option<&T>) -> T) -> I {
        if let Some(id) = self.free.pop() {
            self[id] = make(Some(&self[id]));
            return id;
        }
        self.entries.push(make(None));
        I::at(self.entries.len() - 1)
    }

    #[inline]
    pub(crate) fn free(&mut self, id: I) {
        self.free.push(id);
    }

    pub(crate) fn capacity(&self) -> usize {
        self.entries.len()
    }

    #[inline]
    pub(crate) fn get(&self, id: I) -> Option<&T> {
        self.entries.get(id.index())
    }
}

impl<I: Id, T> Index<I> for Arena<I, T> {
    type Output = T;

    #[inline]
    fn index(&self, id: I) -> &T {
        &self.entries[id.index()]
    }
}

impl<I: Id, T> IndexMut<I> for Arena<I, T> {
    #[inline]
    fn index_mut(&mut self, id: I) -> &mut T {
        &mut self.entries[id.index()]
    }
}
