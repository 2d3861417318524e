//! A place in a zipper.

use std::fmt;
use std::ops::Range;

use super::env::{Entry, Env};
use super::focus::{Focus, Visitor};
use crate::run::Step;
use crate::tree::{AnyTree, SlotId};
use crate::zipper::Cursor;

/// A position, which a rewrite further up can remove.
#[derive(Clone, Copy)]
pub(super) struct Position {
    pub(super) slot: SlotId,
    life: u32,
}

/// See the module.
pub struct Zipped<'a> {
    pub(super) tree: &'a mut AnyTree<'a>,
    pub(super) at: Position,
}

impl<'a> Zipped<'a> {
    #[inline]
    pub(super) fn new(tree: &'a mut AnyTree<'a>, slot: SlotId) -> Self {
        let life = tree.store.get_mut().slots[slot].life;
        Self {
            tree,
            at: Position { slot, life },
        }
    }

    #[inline]
    pub(super) fn reborrow(&mut self) -> Zipped<'_> {
        Zipped {
            tree: self.tree,
            at: self.at,
        }
    }

    #[inline]
    pub(super) fn cursor(&self) -> Cursor<'_> {
        Cursor::new(self.tree, self.at.slot, false)
    }

    /// The position of another cursor into this tree.
    pub(super) fn position(cursor: Cursor<'_>) -> Position {
        let slot = cursor.slot();
        Position {
            slot,
            life: cursor.tree.store.borrow().slots[slot].life,
        }
    }

    /// A cursor on a position, if it still exists.
    #[inline]
    pub(super) fn find(&self, position: Position) -> Option<Cursor<'_>> {
        let exists = self.tree.store.borrow().slots[position.slot].life == position.life;
        exists.then(|| Cursor::new(self.tree, position.slot, false))
    }

    /// Runs `job` at another position. The result tells whether this one is still there.
    #[inline]
    pub(super) fn visit(&mut self, slot: SlotId, job: impl FnOnce(&mut Focus<'_>) -> Step) -> Step {
        let step = job(&mut Focus::Zipped(Zipped::new(self.tree, slot)));
        step.elsewhere().detached(self.find(self.at).is_none())
    }

    pub(super) fn children(
        &mut self,
        range: Range<usize>,
        mirrored: bool,
        env: &mut Env,
        visit: &mut Visitor<'_>,
    ) -> Step {
        let mut total = Step::FAILED;
        let mut next = match mirrored {
            true => range.end.min(self.tree.expand(self.at.slot)).checked_sub(1),
            false => Some(range.start),
        };
        while let Some(index) = next.filter(|index| range.contains(index))
            && let Some(child) = self.tree.child(self.at.slot, index)
        {
            let mut stop = false;
            total |= self.visit(child, |focus| {
                let (step, done) = visit(index, focus, env);
                stop = done || step.halts();
                step
            });
            if stop || range.len() == 1 {
                break;
            }
            // A rule that reached up may have spliced this sequence.
            let index = self.tree.store.get_mut().slots[child].index as usize;
            next = index.checked_add_signed(if mirrored { -1 } else { 1 });
        }
        total
    }

    /// Undoes the journal's entries from `start` on.
    pub(super) fn undo(&mut self, start: usize, env: &mut Env) {
        while let Some(entry) = env.pop_entry(start) {
            if let Entry::Rewrite {
                mut old,
                shadow: Some((slot, stash)),
                ..
            } = entry
            {
                self.tree.undo(slot, stash, &mut |node| {
                    node.value().exchange(old.get_mut())
                });
            }
        }
    }
}

impl fmt::Debug for Zipped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.cursor().fmt(f)
    }
}
