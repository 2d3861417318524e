//! A place in a zipper.

use std::any::TypeId;
use std::fmt;
use std::ops::Range;

use super::env::{Entry, Env};
use super::focus::{Focus, Visitor};
use crate::node::{Form, NodeRef};
use crate::run::Step;
use crate::tree::{AnyTree, SlotId};
use crate::zipper::{At, Cursor};

/// A position, which a rewrite further up can remove.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Position {
    slot: SlotId,
    life: u32,
}

impl Position {
    pub(super) fn of(cursor: Cursor<'_>) -> Self {
        let slot = cursor.slot();
        Self {
            slot,
            life: cursor.tree.store.borrow().slots[slot].life,
        }
    }
}

#[derive(Clone, Copy)]
enum Mode {
    /// A walk that has only gone down is at the tip of the trail, at this depth.
    Tip(u32),
    /// One that has jumped moves the trail only to edit.
    Away(Position),
}

/// See the module.
pub struct Zipped<'a> {
    pub(super) tree: &'a mut AnyTree<'a>,
    mode: Mode,
    /// The type of the node, which no edit changes.
    pub(super) id: TypeId,
}

impl<'a> Zipped<'a> {
    /// Runs `job` at `slot`. The tree is in one piece afterwards, also after a panic.
    pub(super) fn run<R>(
        tree: &'a mut AnyTree<'a>,
        slot: SlotId,
        job: impl FnOnce(&mut Focus<'_>) -> R,
    ) -> R {
        struct Whole<'a>(&'a mut AnyTree<'a>);

        impl Drop for Whole<'_> {
            fn drop(&mut self) {
                self.0.make_whole();
            }
        }

        tree.aim(slot);
        tree.allow_breaks();
        let depth = tree.store.get_mut().slots[slot].depth;
        let whole = Whole(tree);
        job(&mut Zipped::focus(whole.0, Mode::Tip(depth)))
    }

    #[inline]
    fn focus(tree: &'a mut AnyTree<'a>, mode: Mode) -> Focus<'a> {
        let mut this = Self {
            tree,
            mode,
            id: TypeId::of::<()>(),
        };
        this.id = this.node().id();
        Focus::Zipped(this)
    }

    #[inline]
    pub(super) fn reborrow(&mut self) -> Zipped<'_> {
        Zipped {
            tree: self.tree,
            mode: self.mode,
            id: self.id,
        }
    }

    #[inline]
    pub(super) fn cursor(&self) -> Cursor<'_> {
        let at = match self.mode {
            Mode::Tip(depth) => At::Trail(depth),
            Mode::Away(position) => At::Slot(position.slot),
        };
        Cursor {
            tree: self.tree,
            at,
            covered: false,
        }
    }

    /// It is whole: there is no break below the tip, and none at all after a jump.
    #[inline(always)]
    pub(super) fn node(&self) -> NodeRef<'_> {
        self.cursor().shape()
    }

    /// The tree, with this place at the tip of its trail.
    #[inline]
    pub(super) fn aimed(&mut self) -> &mut AnyTree<'a> {
        if let Mode::Away(position) = self.mode {
            self.tree.aim(position.slot);
        }
        self.tree
    }

    /// Whether the walk has only gone down, and so holds no position below this one.
    #[inline]
    pub(super) fn is_tip(&self) -> bool {
        matches!(self.mode, Mode::Tip(_))
    }

    /// A cursor on a position, if it still exists.
    #[inline]
    pub(super) fn find(&self, position: Position) -> Option<Cursor<'_>> {
        let exists = self.tree.store.borrow().slots[position.slot].life == position.life;
        exists.then(|| Cursor::new(self.tree, position.slot, false))
    }

    /// Runs `job` on this place as one that can [`visit`](Self::visit) others.
    ///
    /// Afterwards the trail ends here again, or at the edited ancestor if this place is gone.
    pub(super) fn away(&mut self, job: impl FnOnce(&mut Zipped<'_>) -> Step) -> Step {
        if let Mode::Away(_) = self.mode {
            return job(self);
        }
        let home = Position::of(self.cursor());
        self.tree.make_whole();
        self.tree.store.get_mut().anchors.home = home.slot;
        let step = job(&mut Zipped {
            mode: Mode::Away(home),
            ..self.reborrow()
        });
        let back = self.tree.store.get_mut().anchors.home;
        self.tree.aim(back);
        self.tree.allow_breaks();
        step
    }

    /// Runs `job` at each of these positions that still exists, as the tip of the trail. If they are in
    /// the order of a walk, all the moves and edits together take the time of one.
    pub(super) fn tour<D>(
        &mut self,
        stops: impl Iterator<Item = (Position, D)>,
        mut job: impl FnMut(&mut Focus<'_>, D) -> Step,
    ) -> Step {
        self.away(|here| {
            let (home, mut total) = (Position::of(here.cursor()), Step::FAILED);
            here.tree.allow_breaks();
            for (position, item) in stops {
                if let Some(depth) = here
                    .find(position)
                    .filter(|_| !total.ended())
                    .map(Cursor::depth)
                {
                    here.tree.aim(position.slot);
                    total |= job(&mut Zipped::focus(here.tree, Mode::Tip(depth as u32)), item);
                }
            }
            here.tree.make_whole();
            total.detached(here.find(home).is_none())
        })
    }

    /// Runs `job` at another position. The result tells whether this one is still there.
    pub(super) fn visit(
        &mut self,
        there: Position,
        job: impl FnOnce(&mut Focus<'_>) -> Step,
    ) -> Step {
        let Mode::Away(here) = self.mode else {
            unreachable!("the caller is away")
        };
        let step = job(&mut Zipped::focus(self.tree, Mode::Away(there)));
        step.elsewhere().detached(self.find(here).is_none())
    }

    #[inline]
    pub(super) fn children(
        &mut self,
        range: Range<usize>,
        mirrored: bool,
        env: &mut Env,
        visit: &mut impl Visitor,
    ) -> Step {
        let mut node = self.node();
        let (production, mut arity) = node.outline();
        let values = (production.form == Form::Map)
            .then(|| self.open_map())
            .flatten();
        let mut total = Step::FAILED;
        let mut next = if mirrored {
            range.end.min(arity).wrapping_sub(1)
        } else {
            range.start
        };
        let after = |index: usize| {
            if mirrored {
                index.wrapping_sub(1)
            } else {
                index + 1
            }
        };
        while next < arity && range.contains(&next) {
            let id =
                values.unwrap_or_else(|| node.child(next, None).expect("the child exists").id());
            if let Some((step, last)) = visit.skip(id) {
                total |= step;
                if last {
                    break;
                }
                next = after(next);
                continue;
            }
            let mode = self.enter(next);
            let child = Zipped {
                tree: self.tree,
                mode,
                id,
            };
            let (step, last) = visit.visit(next, &mut Focus::Zipped(child), env);
            let (step, index) = self.leave(mode, step);
            total |= step;
            let Some(index) = index.filter(|_| !last && !step.ended() && range.len() > 1) else {
                break;
            };
            next = after(index);
            if next >= arity && production.form != Form::Sequence {
                break;
            }
            node = self.node();
            // A rule that reached up may have spliced this sequence.
            if step.changed() && production.form == Form::Sequence {
                arity = node.outline().1;
            }
        }
        total
    }

    /// The type of a map's values, if it has any. This gives it a slot, where its keys are kept.
    #[cold]
    fn open_map(&self) -> Option<TypeId> {
        Some(self.cursor().first_child()?.shape().id())
    }

    /// The mode of a child, until [`leave`](Self::leave).
    #[inline(always)]
    fn enter(&mut self, index: usize) -> Mode {
        match self.mode {
            Mode::Tip(depth) => {
                self.tree.enter(index);
                Mode::Tip(depth + 1)
            }
            Mode::Away(_) => Mode::Away(self.child_position(index)),
        }
    }

    #[inline(never)]
    fn child_position(&self, index: usize) -> Position {
        Position::of(self.cursor().child(index).expect("the child exists"))
    }

    /// Returns from a child, with its result here and the index that it has now, unless it is gone.
    #[inline(always)]
    fn leave(&mut self, child: Mode, step: Step) -> (Step, Option<usize>) {
        match (self.mode, child) {
            (Mode::Away(here), Mode::Away(child)) => self.leave_away(here, child, step),
            (Mode::Tip(depth), _) | (_, Mode::Tip(depth)) => {
                let (trail, depth) = (&self.tree.store.get_mut().trail, depth as usize);
                if trail.depth() <= depth {
                    return (step.detached(trail.depth() < depth), None);
                }
                let index = trail.index();
                self.tree.retreat(depth);
                (step, index)
            }
        }
    }

    #[inline(never)]
    fn leave_away(&self, here: Position, child: Position, step: Step) -> (Step, Option<usize>) {
        (
            step.detached(self.find(here).is_none()),
            self.find(child).and_then(Cursor::index),
        )
    }

    /// Undoes the journal's entries from `start` on, which brings `here`, this place, back.
    pub(super) fn undo(&mut self, here: Position, start: usize, env: &mut Env) {
        while let Some(entry) = env.pop_entry(start) {
            if let Entry::Rewrite {
                mut old,
                shadow: Some(stash),
                ..
            } = entry
            {
                self.tree
                    .undo(stash, &mut |node| node.exchange(old.get_mut()));
            }
        }
        if let Mode::Tip(_) = self.mode {
            self.tree.aim(here.slot);
        }
    }
}

impl fmt::Debug for Zipped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.cursor().fmt(f)
    }
}
