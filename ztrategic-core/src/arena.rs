//! Vectors that are indexed by typed 32-bit ids.

use std::marker::PhantomData;
use std::num::NonZeroU32;
use std::ops::{Index, IndexMut};

/// An index whose `Option` takes no more room.
pub(crate) trait Id: Copy {
    fn of(raw: NonZeroU32) -> Self;

    fn raw(self) -> NonZeroU32;

    #[inline]
    fn at(index: usize) -> Self {
        Self::nth(narrow(index + 1) - 1)
    }

    /// The same for an index that is known to be below `u32::MAX`.
    #[inline(always)]
    fn nth(index: u32) -> Self {
        Self::of(NonZeroU32::MIN.saturating_add(index))
    }

    #[inline]
    fn index(self) -> usize {
        self.raw().get() as usize - 1
    }
}

/// Narrows a count of nodes, values or dependencies.
#[inline]
pub(crate) fn narrow(count: usize) -> u32 {
    u32::try_from(count).unwrap_or_else(|_| too_many())
}

/// Makes room for `more` entries, and never for more than can be numbered. A small vector grows faster, since it is
/// copied each time and a large one is not.
#[cold]
pub(crate) fn grow<T>(entries: &mut Vec<T>, more: usize) {
    let len = entries.len();
    narrow(len + more + 1);
    let step = if len * size_of::<T>() < 1 << 17 {
        3 * len
    } else {
        len
    };
    entries.reserve_exact(step.max(more).max(8).min(u32::MAX as usize - 1 - len));
}

#[cold]
fn too_many() -> ! {
    panic!("a zipper holds fewer than 2^32 nodes, values and dependencies")
}

/// Declares types that are an [`Id`].
macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) struct $name(std::num::NonZeroU32);

        impl $crate::arena::Id for $name {
            #[inline]
            fn of(raw: std::num::NonZeroU32) -> Self {
                Self(raw)
            }

            #[inline]
            fn raw(self) -> std::num::NonZeroU32 {
                self.0
            }
        }
    )*};
}
pub(crate) use ids;

/// A vector that uses freed entries again. One keeps its contents until then.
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
    #[inline(always)]
    pub(crate) fn insert(&mut self, entry: T) -> I {
        let id = self.next();
        self.fill(id, || entry);
        id
    }

    /// Gives the [next](Self::next) `id` an entry, which is made once there is room for it.
    #[inline(always)]
    pub(crate) fn fill(&mut self, id: I, entry: impl FnOnce() -> T) {
        if self.free.pop().is_some() {
            return self[id] = entry();
        }
        if self.entries.len() == self.entries.capacity() {
            grow(&mut self.entries, 1);
        }
        self.entries.push(entry());
    }

    /// The number of entries in use.
    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.entries.len() - self.free.len()
    }

    /// The id of the next entry.
    #[inline(always)]
    pub(crate) fn next(&self) -> I {
        self.free
            .last()
            .copied()
            .unwrap_or_else(|| I::nth(self.entries.len() as u32))
    }

    #[inline]
    pub(crate) fn free(&mut self, id: I) {
        self.free.push(id);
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

/// The length of a page for values of four bytes, most of which are set.
pub(crate) const WIDE: usize = 256;

/// A value for every id, which is the default until it is set. Only the pages that have been set take memory.
pub(crate) struct Paged<I, T, const PAGE: usize = 64> {
    pages: Vec<Option<Box<[T; PAGE]>>>,
    ids: PhantomData<I>,
}

impl<I, T, const PAGE: usize> Default for Paged<I, T, PAGE> {
    fn default() -> Self {
        Self {
            pages: Vec::new(),
            ids: PhantomData,
        }
    }
}

impl<I: Id, T: Default, const PAGE: usize> Paged<I, T, PAGE> {
    #[inline(always)]
    fn place(id: I) -> (usize, usize) {
        let raw = id.raw().get() as usize;
        (raw / PAGE, raw % PAGE)
    }

    /// The value, if its page is there.
    #[inline(always)]
    pub(crate) fn peek(&self, id: I) -> Option<&T> {
        let (page, row) = Self::place(id);
        Some(&self.pages.get(page)?.as_ref()?[row])
    }

    #[inline(always)]
    pub(crate) fn peek_mut(&mut self, id: I) -> Option<&mut T> {
        let (page, row) = Self::place(id);
        Some(&mut self.pages.get_mut(page)?.as_mut()?[row])
    }

    #[inline]
    pub(crate) fn get(&self, id: I) -> T
    where
        T: Copy,
    {
        self.peek(id).copied().unwrap_or_default()
    }

    /// Sets a value back to the default, and returns what it was.
    #[inline]
    pub(crate) fn take(&mut self, id: I) -> T {
        self.peek_mut(id).map(std::mem::take).unwrap_or_default()
    }

    #[inline(always)]
    pub(crate) fn entry(&mut self, id: I) -> &mut T {
        if self.peek(id).is_none() {
            return self.add_page(id);
        }
        self.peek_mut(id)
            .unwrap_or_else(|| unreachable!("it has just been seen"))
    }

    #[cold]
    fn add_page(&mut self, id: I) -> &mut T {
        let (page, row) = Self::place(id);
        while self.pages.len() <= page {
            self.pages.push(None);
        }
        &mut self.pages[page].insert(Box::new(std::array::from_fn(|_| T::default())))[row]
    }

    /// Every value that has been set, and some defaults.
    pub(crate) fn values(&self) -> impl Iterator<Item = &T> {
        self.pages.iter().flatten().flat_map(|page| page.iter())
    }
}
