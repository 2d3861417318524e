//! A place in a zipper.

use std::any::TypeId;
use std::fmt;

use super::focus::FocusMut;
use crate::attribute::cache::{AnyTree, Attempts, Declines};
use crate::engine::Step;
use crate::node::{NodeRef, Type};
use crate::stack::Stretch;
use crate::tree::{Position, SlotId};
use crate::zipper::{At, Cursor};

#[derive(Clone, Copy)]
pub(super) enum Mode {
    /// A walk that has only gone down is at the tip of the trail, at this depth.
    Tip(u32),
    /// One that has jumped moves the trail only to edit.
    Away(Position),
}

/// A node in a zipper, where shared references serve until an edit releases them.
pub struct Zipped<'a> {
    pub(crate) tree: &'a mut AnyTree<'a>,
    pub(super) mode: Mode,
    /// The type of the node, which no edit changes.
    pub(super) id: TypeId,
    pub(super) ty: &'static Type,
}

impl<'a> Zipped<'a> {
    /// Runs `job` at `slot`. The tree is in one piece afterwards, also after a panic.
    pub(crate) fn run<R>(
        tree: &'a mut AnyTree<'a>,
        slot: SlotId,
        job: impl FnOnce(&mut FocusMut<'_>) -> R,
    ) -> R {
        struct Whole<'a>(&'a mut AnyTree<'a>, Stretch);

        impl Drop for Whole<'_> {
            fn drop(&mut self) {
                self.0.cache.stack.headroom.restore(self.1);
                while Attempts::end_latest(self.0) {}
                Declines::clear(self.0);
                self.0.make_whole();
            }
        }

        tree.aim(slot);
        tree.allow_breaks();
        let depth = tree.shadow.get_mut().slots[slot].depth;
        let before = tree.cache.stack.headroom.measure();
        let whole = Whole(tree, before);
        job(&mut Zipped::focus(whole.0, Mode::Tip(depth)))
    }

    #[inline]
    fn focus(tree: &'a mut AnyTree<'a>, mode: Mode) -> FocusMut<'a> {
        let node = cursor(tree, mode).shape;
        let (id, ty) = (node.id(), node.ty);
        FocusMut::Zipped(Self { tree, mode, id, ty })
    }

    #[inline]
    pub(crate) fn reborrow(&mut self) -> Zipped<'_> {
        Zipped {
            tree: self.tree,
            mode: self.mode,
            id: self.id,
            ty: self.ty,
        }
    }

    #[inline]
    pub(crate) fn cursor(&self) -> Cursor<'_> {
        cursor(self.tree, self.mode)
    }

    /// It is whole: there is no break below the tip, and none at all after a jump.
    #[inline(always)]
    pub(crate) fn node(&self) -> NodeRef<'_> {
        self.cursor().shape
    }

    /// The tree, with this place at the tip of its trail.
    #[inline]
    pub(crate) fn aimed(&mut self) -> &mut AnyTree<'a> {
        if let Mode::Away(position) = self.mode {
            self.tree.aim(position.slot);
        }
        self.tree
    }

    /// Whether the walk has only gone down, and so holds no position below this one.
    #[inline]
    pub(crate) fn is_tip(&self) -> bool {
        matches!(self.mode, Mode::Tip(_))
    }

    pub(crate) fn position(&self) -> Position {
        match self.mode {
            Mode::Tip(depth) => {
                let slot = self.tree.slot_along(depth as usize);
                self.tree.shadow.borrow().position(slot)
            }
            Mode::Away(position) => position,
        }
    }

    #[inline]
    pub(crate) fn exists(&self, position: Position) -> bool {
        self.tree.shadow.borrow().exists(position)
    }

    /// A cursor on a position, if it still exists.
    #[inline]
    pub(crate) fn find(&self, position: Position) -> Option<Cursor<'_>> {
        self.exists(position)
            .then(|| Cursor::new(self.tree, position.slot, false))
    }

    /// Runs `job` on this place as one that can [`visit`](Self::visit) others.
    ///
    /// Afterwards the trail ends here again, or at the edited ancestor if this place is gone.
    pub(crate) fn away(&mut self, job: impl FnOnce(&mut Zipped<'_>) -> Step) -> Step {
        if let Mode::Away(_) = self.mode {
            return job(self);
        }
        let home = self.position();
        self.tree.make_whole();
        self.tree.shadow.get_mut().anchors.home = home.slot;
        let step = job(&mut Zipped {
            mode: Mode::Away(home),
            ..self.reborrow()
        });
        let back = self.tree.shadow.get_mut().anchors.home;
        self.tree.aim(back);
        self.tree.allow_breaks();
        step
    }

    /// Runs `job` at each of these positions that still exists, as the tip of the trail. If they are in
    /// the order of a walk, all the moves and edits together take the time of one.
    pub(crate) fn at_each<D>(
        &mut self,
        stops: impl Iterator<Item = (Position, D)>,
        mut job: impl FnMut(&mut FocusMut<'_>, D) -> Step,
    ) -> Step {
        self.away(|here| {
            let (home, mut total) = (here.position(), Step::FAILED);
            here.tree.allow_breaks();
            for (position, item) in stops {
                if here.exists(position) && !total.ended() {
                    total |= here.at_tip(position.slot, |focus| job(focus, item));
                }
            }
            here.tree.make_whole();
            total.detached(!here.exists(home))
        })
    }

    /// Runs `job` at `slot`, as the tip of the trail, which stays there.
    pub(super) fn at_tip(
        &mut self,
        slot: SlotId,
        job: impl FnOnce(&mut FocusMut<'_>) -> Step,
    ) -> Step {
        self.tree.aim(slot);
        let depth = self.tree.shadow.get_mut().slots[slot].depth;
        job(&mut Zipped::focus(self.tree, Mode::Tip(depth)))
    }

    /// Runs `job` at another position. The result tells whether this one is still there.
    pub(crate) fn visit(
        &mut self,
        there: Position,
        job: impl FnOnce(&mut FocusMut<'_>) -> Step,
    ) -> Step {
        let Mode::Away(here) = self.mode else {
            unreachable!("the caller is away")
        };
        let step = job(&mut Zipped::focus(self.tree, Mode::Away(there)));
        step.elsewhere().detached(!self.exists(here))
    }

    /// After an undo, which has brought `here` back, makes the trail end at this place again.
    pub(super) fn return_to(&mut self, here: Position) {
        if let Mode::Tip(_) = self.mode {
            self.tree.aim(here.slot);
        }
    }
}

#[inline]
fn cursor<'t>(tree: &'t AnyTree<'t>, mode: Mode) -> Cursor<'t> {
    let at = match mode {
        Mode::Tip(depth) => At::on_trail(depth),
        Mode::Away(position) => At::in_slot(position.slot),
    };
    Cursor::located(tree, at).covering(false)
}

impl fmt::Debug for Zipped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.cursor().fmt(f)
    }
}
