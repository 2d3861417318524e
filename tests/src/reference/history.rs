//! A tree with a list of its edits, which tells what became of a position or a node.

use std::any::Any;
use std::ops::Range;
use std::{fmt, mem};

use crate::tree::Exp;

struct Edit {
    path: Vec<usize>,
    /// For a splice, the elements that went and the number that came.
    cut: Option<(Range<usize>, usize)>,
    undo: Box<dyn FnOnce(&mut Exp)>,
}

impl Edit {
    /// Moves `path` along, and says whether its position is still there.
    fn spares(&self, path: &mut [usize]) -> bool {
        if path.len() <= self.path.len() || !path.starts_with(&self.path) {
            return true;
        }
        let index = &mut path[self.path.len()];
        match &self.cut {
            Some((range, inserted)) if *index >= range.end => {
                *index = *index + inserted - range.len();
                true
            }
            Some((range, _)) => *index < range.start,
            None => false,
        }
    }
}

/// A tree, and the edits that made it so.
pub struct History {
    /// The tree after the edits.
    pub tree: Exp,
    edits: Vec<Edit>,
}

impl History {
    /// A tree without edits.
    pub fn new(tree: Exp) -> Self {
        Self {
            tree,
            edits: Vec::new(),
        }
    }

    /// The number of edits that stand.
    pub fn edits(&self) -> usize {
        self.edits.len()
    }

    /// Replaces the node at `path`.
    pub fn replace<T: Any>(&mut self, path: &[usize], new: T) {
        let old = mem::replace(self.tree.get_mut(path).unwrap(), new);
        self.record(path, None, old);
    }

    /// Splices the list at `path`.
    pub fn splice(&mut self, path: &[usize], range: Range<usize>, items: Vec<Exp>) {
        let list: &mut Vec<Exp> = self.tree.get_mut(path).unwrap();
        let (old, cut) = (list.clone(), (range.clone(), items.len()));
        list.splice(range, items);
        self.record(path, Some(cut), old);
    }

    fn record<T: Any>(&mut self, path: &[usize], cut: Option<(Range<usize>, usize)>, old: T) {
        let at = path.to_vec();
        self.edits.push(Edit {
            path: path.to_vec(),
            cut,
            undo: Box::new(move |tree| *tree.get_mut(&at).unwrap() = old),
        });
    }

    /// Undoes all but the first `count` edits.
    pub(super) fn rewind(&mut self, count: usize) {
        for edit in self.edits.drain(count..).rev() {
            (edit.undo)(&mut self.tree);
        }
    }

    /// Where the position is now that was at `path` after `count` edits.
    pub(super) fn position(&self, path: &[usize], count: usize) -> Option<Vec<usize>> {
        let mut path = path.to_vec();
        let stays = self.edits[count..]
            .iter()
            .all(|edit| edit.spares(&mut path));
        stays.then_some(path)
    }

    /// Where the node is now that was at `path` at the start, unless it was replaced or removed.
    pub fn node(&self, path: &[usize]) -> Option<Vec<usize>> {
        let mut path = path.to_vec();
        let spares =
            |edit: &Edit| (edit.cut.is_some() || edit.path != path) && edit.spares(&mut path);
        self.edits.iter().all(spares).then_some(path)
    }

    /// Where a zipper's focus is now that was at `path` at the start.
    pub fn focus(&self, path: &[usize]) -> Vec<usize> {
        self.edits.iter().fold(path.to_vec(), |mut path, edit| {
            if edit.spares(&mut path) {
                path
            } else {
                edit.path.clone()
            }
        })
    }
}

impl fmt::Debug for History {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} after {} edits", self.tree, self.edits())
    }
}
