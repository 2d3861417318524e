//! A place in a zipper.

use std::any::TypeId;
use std::fmt;
use std::ops::Range;

use super::focus::{ALL, FocusMut};
use super::place::WalkerMut;
use crate::attribute::cache::{AnyTree, Attempts};
use crate::engine::{Env, Step};
use crate::node::{Found, NodeRef, RouteMap, Search, Type};
use crate::stack::out_of_line;
use crate::tree::{Position, SlotId};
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
        struct Whole<'a>(&'a mut AnyTree<'a>);

        impl Drop for Whole<'_> {
            fn drop(&mut self) {
                while Attempts::end_latest(self.0) {}
                self.0.make_whole();
            }
        }

        tree.aim(slot);
        tree.allow_breaks();
        let depth = tree.shadow.get_mut().slots[slot].depth;
        let whole = Whole(tree);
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
    pub(crate) fn tour<D>(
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
        self.children(
            ALL,
            search,
            env,
            walker,
            W::wants,
            |walker, index, child, env| {
                let step = if W::DESCENDS && !env.lead.is_empty() {
                    env.deeper(|env| pass_through(walker, child, env))
                } else {
                    walker.child(index, child, env)
                };
                (step, W::ONCE && step.succeeded())
            },
        )
    }

    /// [`FocusMut::children`], in either order, for a `walker` that may not want every node of its types.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn children<W>(
        &mut self,
        range: Range<usize>,
        search: Search,
        env: &mut Env,
        walker: &mut W,
        wants: impl Fn(&W, NodeRef<'_>) -> bool,
        visit: impl Fn(&mut W, usize, &mut FocusMut<'_>, &mut Env) -> (Step, bool),
    ) -> Step {
        let mirrored = search.mirrored;
        // Left to right, the end shows by itself.
        let end = if mirrored {
            self.node().outline().1
        } else {
            usize::MAX
        };
        let (mut total, mut indices) = (Step::FAILED, range.start..range.end.min(end));
        while let Some((
            Found {
                index,
                node: NodeRef { ty, .. },
                ..
            },
            id,
        )) = search.next(
            &mut indices,
            &mut env.lead,
            |node| wants(walker, node),
            |index, routes| self.child_from(index, routes),
        ) {
            let mode = self.enter(index);
            let tree = &mut *self.tree;
            let (step, last) = visit(
                walker,
                index,
                &mut FocusMut::Zipped(Zipped { tree, mode, id, ty }),
                env,
            );
            let (step, index) = self.leave(mode, step);
            total |= step;
            let Some(index) = index.filter(|_| !last && !step.ended() && range.len() > 1) else {
                break;
            };
            // A rule that reached up may have spliced this sequence.
            if mirrored {
                indices.end = index;
            } else {
                indices.start = index + 1;
            }
        }
        total
    }

    /// [`NodeRef::child_from`]. At the tip, the tree keeps the child for [`enter`](Self::enter).
    #[inline(always)]
    fn child_from(&self, index: usize, routes: &'static RouteMap) -> Option<Found<'_>> {
        let (index, node) = match self.mode {
            Mode::Tip(_) if !self.ty.is_map() => {
                self.tree
                    .nodes
                    .below_tip(&self.tree.shadow, index, routes)?
            }
            _ => self.child_from_afar(index, routes)?,
        };
        Some(Found {
            index,
            node,
            pointer: None,
        })
    }

    #[inline(never)]
    fn child_from_afar(
        &self,
        index: usize,
        routes: &'static RouteMap,
    ) -> Option<(usize, NodeRef<'_>)> {
        let node = self.node();
        if self.ty.is_map() {
            // A map's keys are kept at its slot.
            return Some((index, self.cursor().unread_children().get(index)?.shape));
        }
        let child = node.child_from(index, None, routes)?;
        Some((child.index, child.node))
    }

    /// The mode of a child, until [`leave`](Self::leave).
    #[inline(always)]
    fn enter(&mut self, index: usize) -> Mode {
        match self.mode {
            Mode::Tip(depth) => {
                self.tree.enter(self.id, index, !self.ty.is_map());
                Mode::Tip(depth + 1)
            }
            Mode::Away(_) => Mode::Away(self.child_position(index)),
        }
    }

    #[inline(never)]
    fn child_position(&self, index: usize) -> Position {
        let slot = self.cursor().unread_children().slot(index);
        self.tree.shadow.borrow().position(slot)
    }

    /// Returns from a child, with its result here and the index that it has now, unless it is gone.
    #[inline(always)]
    fn leave(&mut self, child: Mode, step: Step) -> (Step, Option<usize>) {
        match (self.mode, child) {
            (Mode::Away(here), Mode::Away(child)) => self.leave_away(here, child, step),
            (Mode::Tip(depth), _) | (_, Mode::Tip(depth)) => {
                let (trail, depth) = (&self.tree.shadow.get_mut().trail, depth as usize);
                if trail.depth() <= depth {
                    return (step.detached(trail.depth() < depth), None);
                }
                let index = trail.index_at(trail.depth());
                self.tree.retreat(depth);
                (step, index)
            }
        }
    }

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

/// Goes on below a node that the walker does not want, or not before something below it has changed.
#[inline(always)]
fn pass_through<W: WalkerMut>(walker: &mut W, focus: &mut FocusMut<'_>, env: &mut Env) -> Step {
    let below = focus.zipped().walk(walker, env).elsewhere();
    let ends = below.halts() || W::ONCE && below.succeeded();
    if below.changed() && !ends && walker.wants(focus.node()) {
        below | out_of_line(|| walker.leave(focus, env))
    } else {
        below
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
