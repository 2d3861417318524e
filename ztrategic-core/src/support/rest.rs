//! The `rest @ ..` of an equation that has no need of all its cursors.
//!
//! An inherited equation runs for each element of a list, so a `Vec` for each would be quadratic.

use std::any::Any;
use std::cell::{Cell, OnceCell};
use std::ops::Index;
use std::slice::{self, SliceIndex};

use crate::zipper::{Children, Cursor};

/// Stands in for a `Vec` of cursors, with the same signatures, and makes each cursor when it is asked for.
#[derive(Clone, Debug)]
pub struct LazyRest<'a> {
    children: Children<'a>,
    before: usize,
    len: usize,
    /// A `Vec` hands out references, so the cursors need a place. This many have one.
    lent: Cell<usize>,
    singles: OnceCell<Box<Chunk<'a>>>,
    /// For a range, and once there have been as many look-ups as elements.
    all: OnceCell<Vec<Cursor<'a>>>,
}

/// Storage that grows through `&self`. Each chunk is twice as long as the one before.
#[derive(Clone, Debug)]
struct Chunk<'a> {
    cells: Vec<OnceCell<Cursor<'a>>>,
    next: OnceCell<Box<Chunk<'a>>>,
}

impl<'a> LazyRest<'a> {
    /// The `children` but for some at their ends.
    pub(super) fn new(children: Children<'a>, before: usize, after: usize) -> Self {
        Self {
            len: children.len().saturating_sub(before + after),
            children,
            before,
            lent: Cell::new(0),
            singles: OnceCell::new(),
            all: OnceCell::new(),
        }
    }

    pub(super) fn to_vec(&self) -> Vec<Cursor<'a>> {
        (self.children.clone().skip(self.before).take(self.len)).collect()
    }

    /// The number of elements.
    #[must_use]
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are none.
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The first element.
    #[must_use]
    pub fn first(&self) -> Option<&Cursor<'a>> {
        self.get(0)
    }

    /// The last element.
    #[must_use]
    pub fn last(&self) -> Option<&Cursor<'a>> {
        self.get(self.len.checked_sub(1)?)
    }

    /// An element, or a range of them.
    #[must_use]
    pub fn get<I: SliceIndex<[Cursor<'a>]> + Any>(&self, mut index: I) -> Option<&I::Output> {
        match <dyn Any>::downcast_mut::<usize>(&mut index) {
            Some(at) if *at >= self.len => None,
            Some(at) if self.lent.get() < self.len => {
                let cursor = self.children.clone().nth(self.before + *at)?;
                // Only a slice can give an `I::Output`, so this is element 0 of a slice of one.
                *at = 0;
                slice::from_ref(self.keep(cursor)).get(index)
            }
            _ => self.all().get(index),
        }
    }

    fn all(&self) -> &[Cursor<'a>] {
        self.all.get_or_init(|| self.to_vec())
    }

    fn keep(&self, cursor: Cursor<'a>) -> &Cursor<'a> {
        let number = self.lent.get() + 1;
        self.lent.set(number);
        let chunk = |level: u32| {
            Box::new(Chunk {
                cells: vec![OnceCell::new(); 1 << level],
                next: OnceCell::new(),
            })
        };
        let (first, level) = (self.singles.get_or_init(|| chunk(0)), number.ilog2());
        let last = (1..=level).fold(first, |last, level| last.next.get_or_init(|| chunk(level)));
        last.cells[number - (1 << level)].get_or_init(|| cursor)
    }
}

impl<'a, I: SliceIndex<[Cursor<'a>]> + Any + Clone> Index<I> for LazyRest<'a> {
    type Output = I::Output;

    #[track_caller]
    fn index(&self, index: I) -> &I::Output {
        match self.get(index.clone()) {
            Some(found) => found,
            // It panics as a `Vec` does.
            None => &self.all()[index],
        }
    }
}
