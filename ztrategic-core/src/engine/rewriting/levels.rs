//! Going down from a focus one level at a time, and the focus as a place.

use std::any::{Any, TypeId};
use std::ops::Range;

use super::direct;
use super::focus::FocusMut;
use super::journal::{Entry, Undo};
use super::place::{PlaceMut, WalkerMut};
use super::shared::{HeldPointer, OnDemand, Shared, Source, Unshared};
use super::sharing::cross;
use super::site::Site;
use super::zipped::{Mode, Zipped};
use crate::engine::{Env, Guide, Habits, Step};
use crate::node::{
    self, Found, Keys, NodeMut, NodeRef, Pointers, Production, Receiver, ReceiverMut, Rooted,
    RouteMap, Search, Sought, Type,
};
use crate::tree::{Arrival, Seeker, Sweep};
use crate::zipper::At;

/// Every child.
pub(crate) const ALL: Range<usize> = 0..usize::MAX;

impl PlaceMut for FocusMut<'_> {
    const RECURS: bool = true;

    #[inline]
    fn ty(&self) -> &'static Type {
        self.node_type()
    }

    fn constructor(&self) -> &'static Production {
        self.node().outline().0
    }

    #[inline(always)]
    fn site<'s, T: Any + Clone>(&'s mut self, env: &'s mut Env) -> Option<Site<'s, T>> {
        let id = match self {
            Self::Direct(node) => return Site::bare(node.value, node.ty, env.is_watched(), env),
            Self::Shared(place) => place.old.id(),
            Self::Zipped(place) => place.id,
        };
        (id == TypeId::of::<T>()).then(|| Site::focused(self.reborrow(), env))
    }

    #[inline(always)]
    fn walk<W: WalkerMut>(&mut self, walker: &mut W, env: &mut Env) -> Step {
        match self {
            Self::Direct(node) => direct::walk(node.reborrow(), walker, env),
            _ => self.walk_by_levels(walker, env),
        }
    }

    #[inline]
    fn is_barren<W: WalkerMut>(&self, walker: &W, env: &mut Env) -> bool {
        matches!(self, Self::Zipped(place) if place.is_barren(walker, env))
    }

    #[inline]
    fn traversal(
        &mut self,
        habits: Habits,
        env: &mut Env,
        mut job: impl FnMut(&mut Self, &mut Env) -> Step,
    ) -> Step {
        let job: &mut dyn FnMut(&mut Self, &mut Env) -> Step = &mut job;
        let would_copy = habits.has(Habits::IN_PLACE) && !habits.has(Habits::WANDERS);
        let mut job = |env: &mut Env| {
            if would_copy && env.journal.undo == Undo::Everything && env.deferred.is_none() {
                self.covered(env, job)
            } else {
                job(self, env)
            }
        };
        if env.shares() {
            env.sharing(&mut job)
        } else {
            job(env)
        }
    }

    #[inline]
    fn focus(&mut self) -> FocusMut<'_> {
        self.reborrow()
    }
}

impl FocusMut<'_> {
    /// Visits the children in `range` that `guide` leads to, left to right. `visit` returns its step, and whether that is
    /// the last. A caller that recurses must check the stack.
    #[inline]
    pub(crate) fn children(
        &mut self,
        range: Range<usize>,
        guide: Guide,
        env: &mut Env,
        visit: &mut impl FnMut(usize, &mut FocusMut<'_>, &mut Env) -> (Step, bool),
    ) -> Step {
        self.each_child(range, guide, env, visit)
    }

    #[inline(never)]
    pub(super) fn walk_by_levels<W: WalkerMut>(&mut self, walker: &mut W, env: &mut Env) -> Step {
        let guide = walker.guide();
        match self {
            Self::Direct(node) if env.lead.is_empty() && !env.is_fenced(node.ty) => {
                let course = guide.going_through(false).course(W::MIRRORED, env);
                let mut visitor = Walk(walker);
                let visit = &mut |index, child: &mut FocusMut<'_>, env: &mut Env| {
                    visitor.child(index, child, env)
                };
                let mut level = Level {
                    guide,
                    env,
                    visit,
                    total: Step::FAILED,
                };
                node.reborrow().walk(course, &mut level);
                level.total.elsewhere()
            }
            // The later children of a copy are as they were, so the old node serves to the end. A map would be searched for
            // each child that changes.
            Self::Shared(place)
                if place.copy.get().is_none()
                    && !place.old.ty.is_map()
                    && !env.is_fenced(place.old.ty) =>
            {
                let (search, led, mut total) =
                    (guide.search(W::MIRRORED, env), env.lead.pop(), Step::FAILED);
                let level = Reading {
                    search,
                    copy: place.copy,
                    walker,
                    env,
                    total: &mut total,
                };
                search.each(place.old, led, level);
                total.elsewhere()
            }
            _ => self.each_child(ALL, guide, env, &mut Walk(walker)),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn each_child<V: Visitor>(
        &mut self,
        mut range: Range<usize>,
        guide: Guide,
        env: &mut Env,
        visitor: &mut V,
    ) -> Step {
        if env.is_fenced(self.node_type()) {
            return Step::FAILED;
        }
        // Left to right, the end shows by itself.
        if V::MIRRORED {
            range.end = range.end.min(self.node().outline().1);
        }
        let step = match self {
            Self::Zipped(
                place @ Zipped {
                    mode: Mode::Tip(_), ..
                },
            ) => place.sweep(range, guide.search(V::MIRRORED, env), env, visitor),
            _ => self.by_index(range, guide, env, visitor),
        };
        step.elsewhere()
    }

    /// The loop over the children of every place but the tip of a trail.
    #[inline(never)]
    fn by_index<V: Visitor>(
        &mut self,
        range: Range<usize>,
        guide: Guide,
        env: &mut Env,
        visitor: &mut V,
    ) -> Step {
        let (mut total, mut indices) = (Step::FAILED, range.clone());
        let (search, is_zipped) = (
            guide.search(V::MIRRORED, env),
            matches!(self, Self::Zipped(_)),
        );
        let keys = (self.node_type().is_map() && range.len() > 1 && !is_zipped)
            .then(|| self.node().keys())
            .flatten();
        let keys = keys.as_deref();
        loop {
            let (lead, wants) = (&mut env.lead, |node: NodeRef<'_>| visitor.wants(node));
            let (old, node) = match &*self {
                Self::Shared(place) if place.copy.get().is_none() => (Some(place.old), place.old),
                _ => (None, self.node()),
            };
            let child_from = |index, routes| match &*self {
                Self::Zipped(place) => place.child_from(index, routes),
                _ => node.child_from(index, keys, routes),
            };
            let Some((
                Found {
                    index, node: child, ..
                },
                _,
            )) = search.next(&mut indices, lead, wants, child_from)
            else {
                return total;
            };
            let (ty, is_read, mut is_last) = (child.ty, old.is_some(), false);
            let job: &mut Job<'_> = &mut |child, env| {
                let step;
                (step, is_last) = visitor.child(index, child, env);
                step
            };
            let step = if let Self::Zipped(place) = self {
                // A rule that reached up may have spliced this sequence.
                let (step, now) = place.enter(index, ty, env, job);
                indices = now
                    .filter(|_| range.len() > 1)
                    .map_or(0..0, |now| search.after(now, range.clone()));
                step
            } else {
                self.enter((index, keys, is_read), guide, env, job)
            };
            total |= step;
            if is_last || step.ended() || indices.is_empty() {
                return total;
            }
        }
    }

    /// Runs `job` at a child outside a zipper. If it `is_read`, this node is still shared.
    fn enter(
        &mut self,
        (index, keys, is_read): (usize, Keys<'_>, bool),
        guide: Guide,
        env: &mut Env,
        job: &mut Job<'_>,
    ) -> Step {
        const THERE: &str = "the search has seen it";
        stepping_down(index, env, |env| match self {
            Self::Shared(Shared { old, copy }) if is_read => {
                let old = old.child(index, keys).expect(THERE);
                read_at(old, (*copy, index), env, job)
            }
            _ => {
                let child = self
                    .access(false)
                    .ok()
                    .and_then(|node| node.child(index, keys, Pointers::IfShared));
                run_at(child.expect(THERE), guide, env, job)
            }
        })
    }
}

#[inline]
fn run_at(
    child: Sought<'_>,
    guide: Guide,
    env: &mut Env,
    mut job: impl FnMut(&mut FocusMut<'_>, &mut Env) -> Step,
) -> (Step, Option<HeldPointer>) {
    match child {
        Sought::Node(node) => (job(&mut FocusMut::Direct(node), env), None),
        Sought::Pointer(pointer) => cross(pointer, guide, env, &mut job),
    }
}

/// The same at the `old` child of a shared node, which is unshared through its `parent`.
#[inline]
fn read_at(
    old: NodeRef<'_>,
    (parent, index): (&mut dyn OnDemand, usize),
    env: &mut Env,
    mut job: impl FnMut(&mut FocusMut<'_>, &mut Env) -> Step,
) -> (Step, Option<HeldPointer>) {
    let mut copy = Unshared::new(Source::Child(parent, index));
    let step = job(
        &mut FocusMut::Shared(Shared {
            old,
            copy: &mut copy,
        }),
        env,
    );
    let mut pointer = copy.pointer;
    if let Some(mut old) = pointer.take_if(|_| !step.changed()) {
        let now = parent.make(false).child(index, None, Pointers::Always);
        now.and_then(Sought::pointer)
            .expect("it has just been replaced")
            .exchange(&mut **old);
    }
    (step, pointer.filter(|_| env.may_undo()))
}

/// Records the step down to child `index` for whatever needs the way. `job` returns the pointer that it has replaced
/// there, if an undo needs that.
#[inline]
fn stepping_down(
    index: usize,
    env: &mut Env,
    job: impl FnOnce(&mut Env) -> (Step, Option<HeldPointer>),
) -> Step {
    let start = env.journal.entries.len();
    env.way.iter_mut().for_each(|way| way.push(index));
    let (step, pointer) = job(env);
    let entries = &mut env.journal.entries;
    if let Some(old) = pointer {
        entries.truncate(start);
        entries.push(Entry::ChildPointer { index, old });
    } else if entries.len() > start {
        entries.push(Entry::Child { index, start });
    }
    env.way.iter_mut().for_each(|way| _ = way.pop());
    if step.ended() {
        env.ended_in(index);
    }
    step
}

/// The receiver with which the shared walk takes one step down at a time.
struct Level<'a> {
    guide: Guide,
    env: &'a mut Env,
    visit: &'a mut Visit<'a>,
    total: Step,
}

impl Level<'_> {
    /// Returns whether to stop.
    fn enter(&mut self, index: usize, child: Sought<'_>) -> bool {
        let mut is_last = false;
        let job = |child: &mut FocusMut<'_>, env: &mut Env| {
            let step;
            (step, is_last) = (self.visit)(index, child, env);
            step
        };
        let step = stepping_down(index, self.env, |env| run_at(child, self.guide, env, job));
        self.total |= step;
        is_last || step.ended()
    }
}

impl ReceiverMut for Level<'_> {
    fn whole(&mut self, index: usize, value: &mut dyn Any, ty: &'static Type) -> bool {
        self.enter(index, Sought::Node(NodeMut { value, ty }))
    }

    fn pointer(&mut self, index: usize, pointer: &mut dyn Rooted) -> bool {
        self.enter(index, Sought::Pointer(pointer))
    }
}

/// [`stepping_down`] notes the way to an error.
impl Receiver for Level<'_> {}

/// The same for the search, below a node that is still shared.
struct Reading<'a, W> {
    search: Search,
    copy: &'a mut dyn OnDemand,
    walker: &'a mut W,
    env: &'a mut Env,
    total: &'a mut Step,
}

impl<W: WalkerMut> node::Level<'_> for Reading<'_, W> {
    #[inline]
    fn enters(&mut self, child: NodeRef<'_>, id: TypeId) -> bool {
        self.search.enters(child, id, &mut self.env.lead, &|node| {
            self.walker.wants(node)
        })
    }

    #[inline]
    fn visit(&mut self, index: usize, child: NodeRef<'_>, _: TypeId) -> bool {
        let job = |child: &mut FocusMut<'_>, env: &mut Env| self.walker.child(index, child, env);
        let step = stepping_down(index, self.env, |env| {
            read_at(child, (self.copy, index), env, job)
        });
        *self.total |= step;
        step.ended() || W::ONCE && step.succeeded()
    }
}

type Visit<'v> = dyn FnMut(usize, &mut FocusMut<'_>, &mut Env) -> (Step, bool) + 'v;
type Job<'j> = dyn FnMut(&mut FocusMut<'_>, &mut Env) -> Step + 'j;

impl Zipped<'_> {
    /// [`PlaceMut::is_barren`].
    #[inline(never)]
    fn is_barren<W: WalkerMut>(&self, walker: &W, env: &mut Env) -> bool {
        let search = walker.guide().search(W::MIRRORED, env);
        let wants = |node: NodeRef<'_>| walker.wants(node);
        let enters = !search.scouts || search.enters(self.node(), self.id, &mut env.lead, &wants);
        env.lead.clear();
        !enters
    }

    /// Visits the children of the tip of the trail.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn sweep<V: Visitor>(
        &mut self,
        range: Range<usize>,
        search: Search,
        env: &mut Env,
        visitor: &mut V,
    ) -> Step {
        let (mut total, top) = (Step::FAILED, self.tree.shadow.get_mut().trail.depth());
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
        let (tree, mode, id) = (&mut *self.tree, Mode::Tip(depth as u32), ty.id);
        FocusMut::Zipped(Zipped { tree, mode, id, ty })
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
            end: usize::MAX,
            pointer: None,
        })
    }

    /// Runs `job` at a child, off the trail. Returns its result here, and the index that it has now, unless it is gone.
    fn enter(
        &mut self,
        index: usize,
        ty: &'static Type,
        env: &mut Env,
        job: &mut Job<'_>,
    ) -> (Step, Option<usize>) {
        let (here, slot) = (self.position(), self.cursor().unread_children().slot(index));
        let child = self.tree.shadow.get_mut().position(slot);
        let (tree, mode, id) = (&mut *self.tree, Mode::Away(child), ty.id);
        let step = job(&mut FocusMut::Zipped(Zipped { tree, mode, id, ty }), env);
        let index = self
            .exists(child)
            .then(|| At::in_slot(slot).index(self.tree));
        (step.detached(!self.exists(here)), index.flatten())
    }
}

/// What runs below a place. A result comes with whether it is the last.
trait Visitor: Seeker {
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
