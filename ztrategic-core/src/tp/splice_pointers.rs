//! Making the splices of a rule for `T` in a sequence of pointers to it.

use std::any::Any;

use super::splice::Replacement;
use crate::engine::rewriting::Editor;
use crate::node::{Cut, Pointee, Pointees, cast, cast_mut};

/// Replaces nodes in a `Vec` of pointers, and leaves the other pointers as they are.
///
/// The splices are made when it is dropped, so that a panic leaves no emptied element behind.
pub(super) struct Splicer<'a, T: Any> {
    pointers: &'a mut dyn Any,
    pointees: &'static Pointees,
    cuts: &'a mut Vec<Cut>,
    new: Vec<T>,
    editor: Editor,
}

impl<'a, T: Any + Clone> Splicer<'a, T> {
    /// It lists its splices in `cuts`, which is empty.
    pub(super) fn new(
        pointers: &'a mut dyn Any,
        pointees: &'static Pointees,
        cuts: &'a mut Vec<Cut>,
        editor: Editor,
    ) -> Self {
        Self {
            pointers,
            pointees,
            cuts,
            new: Vec::new(),
            editor,
        }
    }

    /// Calls `edit` on the node at `index`, or on a copy if something else holds it too.
    pub(super) fn edit<R>(&mut self, index: usize, edit: impl FnOnce(&mut T) -> R) -> R {
        match (self.pointees.node)(self.pointers, index) {
            Pointee::Unique(node) => edit(cast_mut(node)),
            Pointee::Shared(node) => {
                let mut copy = self.editor.copy(cast::<T>(node));
                let result = edit(&mut copy);
                self.editor.measuring_drops().discard(copy);
                result
            }
        }
    }

    /// Replaces the node at `index`, which is after those that have been replaced.
    pub(super) fn replace(&mut self, index: usize, new: Replacement<T>) {
        let items = match new {
            Replacement::Ready(items) => items,
            Replacement::Moving(_, edit) => self.edit(index, edit),
        };
        self.cuts.push(Cut {
            range: index..index + 1,
            inserted: items.len(),
        });
        self.new.extend(items);
    }

    /// Where the node at `index` will be after the splices before it.
    pub(super) fn moved(&self, index: usize) -> usize {
        index + self.new.len() - self.cuts.len()
    }
}

impl<T: Any> Drop for Splicer<'_, T> {
    fn drop(&mut self) {
        if !self.cuts.is_empty() {
            let room = |old: &dyn Any| self.editor.room_to_discard(old);
            (self.pointees.splice)(self.pointers, self.cuts, &mut self.new, &room);
        }
    }
}
