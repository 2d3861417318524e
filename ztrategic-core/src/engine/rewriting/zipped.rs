//! A place in a zipper.

use std::any::TypeId;
use std::fmt;
use std::ops::Range;

use super::focus::{ALL, FocusMut};
use super::place::WalkerMut;
use crate::attribute::cache::{AnyTree, Attempts};
use crate::engine::{Env, Step};
use crate::node::{Found, NodeRef, RouteMap, Search, Type};
use crate::stack::Stretch;
use crate::tree::{Arrival, Position, Seeker, SlotId, Sweep};
use crate::zipper::{At, Cursor};

#[derive(Clone, Copy)]
enum Mode {
    /// A walk that has only gone down is at the tip of the trail, at this depth.
    Tip(u32),
    /// One that has jumped moves the trail only to edit.
    Away(Position),
}

/// A node in a zipper, where shared references serve until an edit releases them.
pub struct Zipped<'a> {
    pub(crate) tree: &'a mut AnyTree<'a>,
    mode: Mode,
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

    /// [`PlaceMut::walk`](super::PlaceMut::walk).
    #[inline(never)]
    pub(super) fn walk<W: WalkerMut>(&mut self, walker: &mut W, env: &mut Env) -> Step {
        let search = walker.guide().search(W::MIRRORED, env);
        self.children(ALL, search, env, &mut Walk(walker))
    }

    /// [`PlaceMut::is_barren`](super::PlaceMut::is_barren).
    #[inline(never)]
    pub(super) fn is_barren<W: WalkerMut>(&self, walker: &W, env: &mut Env) -> bool {
        let search = walker.guide().search(W::MIRRORED, env);
        let wants = |node: NodeRef<'_>| walker.wants(node);
        let enters = !search.scouts || search.enters(self.node(), self.id, &mut env.lead, &wants);
        env.lead.clear();
        !enters
    }

    /// [`FocusMut::children`], in either order.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn children(
        &mut self,
        mut range: Range<usize>,
        search: Search,
        env: &mut Env,
        visitor: &mut impl Visitor,
    ) -> Step {
        // Left to right, the end shows by itself.
        if search.mirrored {
            range.end = range.end.min(self.node().outline().1);
        }
        match self.mode {
            Mode::Tip(top) => self.sweep(top as usize, range, search, env, visitor),
            Mode::Away(here) => self.children_away(here, range, search, env, visitor),
        }
    }

    /// The same at the tip of the trail, which is at the depth `top`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn sweep<V: Visitor>(
        &mut self,
        top: usize,
        range: Range<usize>,
        search: Search,
        env: &mut Env,
        visitor: &mut V,
    ) -> Step {
        let mut total = Step::FAILED;
        let mut sweep = Sweep {
            search,
            top,
            indices: range.clone(),
            range,
            pending: top,
        };
        loop {
            let tree = &mut *self.tree;
            let arrival = tree
                .nodes
                .advance(tree.shadow.get_mut(), &mut |spine, shadow| {
                    sweep.advance(spine, shadow, &mut env.lead, visitor)
                });
            let depth = tree.shadow.get_mut().trail.depth();
            let (step, last) = match arrival {
                Arrival::Before(ty) => {
                    let index = tree.shadow.get_mut().trail.index_at(depth).unwrap_or(0);
                    visitor.child(index, &mut self.tip(depth, ty), env)
                }
                Arrival::After(ty) => visitor.leave(&mut self.tip(depth, ty), env),
                Arrival::End => return total,
                Arrival::Break(index) => {
                    sweep.pass::<V>(index, usize::MAX);
                    tree.retreat(depth - 1);
                    continue;
                }
            };
            // A rule that reached up may have spliced a sequence on the way, or replaced a node, where the trail then ends.
            let now = self.tree.shadow.get_mut().trail.depth();
            if now <= top {
                return total | step.detached(now < top);
            }
            total |= step.detached(false);
            if last || step.ended() || !V::DESCENDS && sweep.range.len() <= 1 {
                self.tree.retreat(top);
                return total;
            }
            if step.changed() {
                sweep.pending = now.min(depth - 1);
            }
            sweep.indices = 0..0;
        }
    }

    /// The place at the tip of the trail, which has this `depth` and type.
    #[inline(always)]
    fn tip(&mut self, depth: usize, ty: &'static Type) -> FocusMut<'_> {
        let (tree, mode, id) = (&mut *self.tree, Mode::Tip(depth as u32), (ty.id)());
        FocusMut::Zipped(Zipped { tree, mode, id, ty })
    }

    /// [`children`](Self::children) at a position off the trail.
    #[inline(never)]
    fn children_away(
        &mut self,
        here: Position,
        range: Range<usize>,
        search: Search,
        env: &mut Env,
        visitor: &mut impl Visitor,
    ) -> Step {
        let (mut total, mut indices) = (Step::FAILED, range.clone());
        while let Some((Found { index, node, .. }, id)) = search.next(
            &mut indices,
            &mut env.lead,
            |node| visitor.wants(node),
            |index, routes| self.child_from(index, routes),
        ) {
            let (ty, child) = (node.ty, self.child_position(index));
            let (tree, mode) = (&mut *self.tree, Mode::Away(child));
            let (step, last) = visitor.child(
                index,
                &mut FocusMut::Zipped(Zipped { tree, mode, id, ty }),
                env,
            );
            let (step, index) = self.leave_away(here, child, step);
            total |= step;
            let Some(index) = index.filter(|_| !last && !step.ended() && range.len() > 1) else {
                break;
            };
            // A rule that reached up may have spliced this sequence.
            indices = search.after(index, range.clone());
        }
        total
    }

    /// [`NodeRef::child_from`].
    #[inline(never)]
    fn child_from(&self, index: usize, routes: &'static RouteMap) -> Option<Found<'_>> {
        if !self.ty.is_map() {
            return self.node().child_from(index, None, routes);
        }
        // A map's keys are kept at its slot.
        Some(Found {
            index,
            node: self.cursor().unread_children().get(index)?.shape,
            pointer: None,
        })
    }

    #[inline(never)]
    fn child_position(&self, index: usize) -> Position {
        let slot = self.cursor().unread_children().slot(index);
        self.tree.shadow.borrow().position(slot)
    }

    /// Returns from a child, with its result here and the index that it has now, unless it is gone.
    #[inline(never)]
    fn leave_away(&self, here: Position, child: Position, step: Step) -> (Step, Option<usize>) {
        (
            step.detached(!self.exists(here)),
            self.exists(child)
                .then(|| At::in_slot(child.slot).index(self.tree))
                .flatten(),
        )
    }

    /// After an undo, which has brought `here` back, makes the trail end at this place again.
    pub(super) fn return_to(&mut self, here: Position) {
        if let Mode::Tip(_) = self.mode {
            self.tree.aim(here.slot);
        }
    }
}

/// What runs below a place. A result comes with whether it is the last.
pub(super) trait Visitor: Seeker {
    /// [`WalkerMut::child`].
    fn child(&mut self, index: usize, child: &mut FocusMut<'_>, env: &mut Env) -> (Step, bool);

    /// [`WalkerMut::leave`].
    fn leave(&mut self, _: &mut FocusMut<'_>, _: &mut Env) -> (Step, bool) {
        (Step::FAILED, false)
    }
}

impl<F: FnMut(usize, &mut FocusMut<'_>, &mut Env) -> (Step, bool)> Seeker for F {}

impl<F: FnMut(usize, &mut FocusMut<'_>, &mut Env) -> (Step, bool)> Visitor for F {
    #[inline(always)]
    fn child(&mut self, index: usize, child: &mut FocusMut<'_>, env: &mut Env) -> (Step, bool) {
        self(index, child, env)
    }
}

struct Walk<'w, W>(&'w mut W);

impl<W: WalkerMut> Seeker for Walk<'_, W> {
    const MIRRORED: bool = W::MIRRORED;
    const DESCENDS: bool = W::DESCENDS;
    const BOTTOM_UP: bool = W::DESCENDS && W::BOTTOM_UP;

    #[inline(always)]
    fn wants(&self, node: NodeRef<'_>) -> bool {
        self.0.wants(node)
    }
}

impl<W: WalkerMut> Visitor for Walk<'_, W> {
    #[inline(always)]
    fn child(&mut self, index: usize, child: &mut FocusMut<'_>, env: &mut Env) -> (Step, bool) {
        let step = self.0.child(index, child, env);
        (step, W::ONCE && step.succeeded())
    }

    #[inline(always)]
    fn leave(&mut self, node: &mut FocusMut<'_>, env: &mut Env) -> (Step, bool) {
        let step = self.0.leave(node, env);
        (step, W::ONCE && step.succeeded())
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
