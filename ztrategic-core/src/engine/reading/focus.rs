//! The place of a query that can have a zipper around it.

use std::any::{Any, TypeId};
use std::cell::Cell;
use std::fmt;

use super::place::{PlaceRef, WalkerRef};
use crate::attribute::cache::{AnyTree, Source};
use crate::engine::rewriting::Seen;
use crate::engine::{Env, Step};
use crate::node::{Form, Found, Level, NodeRef, Type};
use crate::stack::out_of_line;
use crate::zipper::{At, Cursor, Link};

/// A node of any type that can be read. It lives for `'t`, so that results can borrow from it; the zipper may
/// have been made for this run alone.
pub struct FocusRef<'t, 'c> {
    node: NodeRef<'t>,
    around: Option<Around<'t, 'c>>,
    /// Whether reads here are still to be recorded: an attribute is running, and it has not read
    /// the whole of this node or of an ancestor.
    tracked: Cell<bool>,
}

/// The zipper around a focus.
#[derive(Clone, Copy)]
struct Around<'t, 'c> {
    tree: &'c AnyTree<'c>,
    at: At<'c>,
    origin: &'c Lender<'t>,
    /// The focus that this one is a child of.
    seat: Option<&'c dyn Seat<'t>>,
}

impl<'t, 'c> Around<'t, 'c> {
    #[inline(always)]
    fn link<'b>(&'b self, child: (NodeRef<'b>, TypeId), index: usize) -> Link<'b> {
        Link::new(child, self.at, index, self.at.depth(self.tree) + 1)
    }

    /// The same for a child of `parent`.
    #[inline(always)]
    fn below<'b>(&'b self, parent: &'b dyn Seat<'t>, link: &'b Link<'b>) -> Around<'t, 'b> {
        Around {
            at: link.at(),
            seat: Some(parent),
            ..*self
        }
    }
}

/// Where nodes that live for `'t` can be had.
#[derive(Clone, Copy)]
pub(super) enum Lender<'t> {
    Cursor(Cursor<'t>),
    Root(NodeRef<'t>),
}

/// A parent focus with its own lifetime erased.
trait Seat<'t> {
    fn with(&self, job: &mut dyn FnMut(&FocusRef<'t, '_>) -> Step) -> Step;
}

impl<'t> Seat<'t> for FocusRef<'t, '_> {
    fn with(&self, job: &mut dyn FnMut(&FocusRef<'t, '_>) -> Step) -> Step {
        job(self)
    }
}

impl<'t, 'c> FocusRef<'t, 'c> {
    #[inline]
    pub(crate) fn bare(node: NodeRef<'t>) -> Self {
        Self {
            node,
            around: None,
            tracked: Cell::new(false),
        }
    }

    pub(super) fn new(node: NodeRef<'t>, cursor: Cursor<'c>, origin: &'c Lender<'t>) -> Self {
        let tracked = Cell::new(cursor.tree.cache.is_tracking());
        Self {
            node,
            around: Some(Around {
                tree: cursor.tree,
                at: cursor.at,
                origin,
                seat: None,
            }),
            tracked,
        }
    }

    fn around(&self) -> Around<'t, 'c> {
        self.around
            .expect("a query that needs a zipper runs in one")
    }

    /// The cursor here, with the coverage that it came with.
    fn own_cursor(&self) -> Cursor<'c> {
        let Around { tree, at, .. } = self.around();
        Cursor {
            at,
            ..Cursor::located(tree, at)
        }
    }

    #[inline(always)]
    fn read_whole(&self) {
        if self.tracked.get() {
            self.tracked.set(false);
            out_of_line(|| self.own_cursor().read(Source::Subtree));
        }
    }

    pub(super) fn is_tracked(&self) -> bool {
        self.tracked.get()
    }

    /// Runs `job` on the same node without a zipper, which counts as reading all of it.
    pub(crate) fn without_context(
        &self,
        env: &mut Env,
        job: impl FnOnce(&FocusRef<'t, '_>, &mut Env) -> Step,
    ) -> Step {
        self.read_whole();
        let step = job(&FocusRef::bare(self.node), env);
        if let (Some(_), Some(_)) = (&self.around, &env.raised) {
            env.ended_below(&self.own_cursor().path());
        }
        step
    }

    /// The focus of any cursor into the same tree.
    fn of(&self, cursor: Cursor<'c>) -> Self {
        let origin = self.around().origin;
        let node = match *origin {
            Lender::Cursor(origin) => Cursor::new(origin.tree, cursor.slot(), false).node(),
            Lender::Root(root) => {
                let found = cursor
                    .path()
                    .iter()
                    .try_fold(root, |node, &index| node.child(index, None));
                found.expect("the cursor is in this tree")
            }
        };
        Self::new(node, cursor, origin)
    }

    /// The children as foci that outlive this one.
    pub(crate) fn detached_children(&self) -> impl Iterator<Item = Self> + use<'t, 'c> {
        let (cursor, origin) = (self.own_cursor(), self.around().origin);
        self.node
            .children()
            .zip(cursor.children())
            .map(move |(node, cursor)| Self::new(node, cursor, origin))
    }

    /// The number of children.
    #[inline(always)]
    fn open(&self) -> usize {
        let (production, arity) = self.node.outline();
        if self.tracked.get() && production.form != Form::Leaf {
            _ = self.own_cursor().child_count();
        }
        arity
    }

    /// Runs `job` on `node`, which is the child at `index`.
    #[inline(always)]
    fn enter(
        &self,
        index: usize,
        node: NodeRef<'t>,
        env: &mut Env,
        job: impl FnOnce(&FocusRef<'t, '_>, &mut Env) -> Step,
    ) -> Step {
        let link;
        let around = match &self.around {
            None => None,
            Some(around) => {
                link = around.link((node, node.id()), index);
                Some(around.below(self, &link))
            }
        };
        let tracked = self.tracked.clone();
        let step = job(
            &FocusRef {
                node,
                around,
                tracked,
            },
            env,
        );
        if step.ended() && self.around.is_none() {
            env.ended_in(index);
        }
        step.elsewhere()
    }

    /// Runs `job` on the child at `index`, if there is one.
    pub(crate) fn child(
        &self,
        index: usize,
        env: &mut Env,
        job: &mut dyn FnMut(&FocusRef<'t, '_>, &mut Env) -> Step,
    ) -> Option<Step> {
        self.open();
        let node = self
            .node
            .child(index, None)
            .filter(|_| !env.is_fenced(self.node.ty))?;
        Some(env.deeper(|env| self.enter(index, node, env, &mut *job)))
    }

    /// Walks level by level, so that each child knows its parent.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn walk_by_levels<W: WalkerRef<'t>>(
        &self,
        around: &Around<'t, 'c>,
        walker: &mut W,
        env: &mut Env,
    ) -> Step {
        let (search, led) = (walker.guide().search(W::MIRRORED, env), env.lead.pop());
        let below = Below {
            parent: self,
            around,
            walker,
            env,
            total: Step::FAILED,
        };
        search.each(self.node, led, below).total
    }

    /// The same where more must be known: which sequences are empty, if reads are recorded, under
    /// `shared_once` the pointer that each child is behind, and under `not_into` where the fences are.
    #[inline(never)]
    fn walk_by_indices<W: WalkerRef<'t>>(&self, walker: &mut W, env: &mut Env) -> Step {
        if env.is_fenced(self.node.ty) {
            return Step::FAILED;
        }
        let remembers = env.shares() && walker.guide().traverses;
        // What a scout looks at would have to be recorded as read.
        let guide = (walker.guide()).going_through(!self.tracked.get());
        let (mut indices, keys) = (0..self.open(), self.node.keys());
        let mut total = Step::FAILED;
        while let Some((
            Found {
                index,
                node,
                pointer,
                ..
            },
            id,
        )) = guide.search(W::MIRRORED, env).next(
            &mut indices,
            &mut env.lead,
            |_| true,
            |index, routes| self.node.child_from(index, keys.as_deref(), routes),
        ) {
            let shared = pointer.filter(|pointer| remembers && pointer.is_shared());
            let key = shared.map(|pointer| (pointer.address, id));
            let seen = key.and_then(|key| Some(env.seen.as_ref()?.get(&key)?.step));
            let step = seen.unwrap_or_else(|| {
                self.enter(index, node, env, |child, env| walker.child(child, env))
            });
            if let (Some(key), Some(seen)) = (key, &mut env.seen) {
                seen.insert(key, Seen::read(step));
            }
            total |= step;
            if step.ended() || (W::ONCE && step.succeeded()) {
                break;
            }
        }
        total
    }

    /// Runs `job` on the parent, if there is one.
    pub(crate) fn parent(
        &self,
        env: &mut Env,
        job: &mut dyn FnMut(&FocusRef<'t, '_>, &mut Env) -> Step,
    ) -> Option<Step> {
        let seat = self.around().seat;
        let mut job = |parent: &FocusRef<'t, '_>| env.deeper(|env| job(parent, env));
        match seat {
            Some(parent) => Some(parent.with(&mut job)),
            None => self
                .own_cursor()
                .parent()
                .map(|parent| job(&self.of(parent))),
        }
    }

    /// Runs `job` on the next sibling, if there is one.
    pub(crate) fn right(
        &self,
        env: &mut Env,
        job: &mut dyn FnMut(&FocusRef<'t, '_>, &mut Env) -> Step,
    ) -> Option<Step> {
        let Around { seat, at, tree, .. } = self.around();
        let Some((parent, index)) = seat.zip(at.index(tree)) else {
            return self
                .own_cursor()
                .right()
                .map(|right| env.deeper(|env| job(&self.of(right), env)));
        };
        let mut step = None;
        _ = parent.with(&mut |parent| {
            step = parent.child(index + 1, env, job);
            Step::FAILED
        });
        step
    }
}

/// A walker among the children of a focus.
struct Below<'b, 't, 'c, W> {
    parent: &'b FocusRef<'t, 'c>,
    around: &'b Around<'t, 'c>,
    walker: &'b mut W,
    env: &'b mut Env,
    total: Step,
}

impl<'t, W: WalkerRef<'t>> Level<'t> for Below<'_, 't, '_, W> {
    #[inline(always)]
    fn enters(&mut self, child: NodeRef<'t>, id: TypeId) -> bool {
        !self.walker.ignores(id) || self.leads_on(child.value, child.ty)
    }

    #[inline(always)]
    fn visit(&mut self, index: usize, node: NodeRef<'t>, id: TypeId) -> bool {
        let link = self.around.link((node, id), index);
        let child = FocusRef {
            node,
            around: Some(self.around.below(self.parent, &link)),
            tracked: Cell::new(false),
        };
        let step = self.walker.focus(&child, self.env).elsewhere();
        if !W::READS_RESULTS {
            return false;
        }
        self.total |= step;
        step.ended() || (W::ONCE && step.succeeded())
    }
}

impl<'t, W: WalkerRef<'t>> Below<'_, 't, '_, W> {
    /// Whether to enter a child for which the walker has no rule.
    #[inline(never)]
    fn leads_on(&mut self, value: &dyn Any, ty: &'static Type) -> bool {
        let (search, child) = (
            self.walker.guide().search(W::MIRRORED, self.env),
            NodeRef { value, ty },
        );
        search.enters(child, child.id(), &mut self.env.lead, &|_| true)
    }
}

impl<'t> PlaceRef<'t> for &FocusRef<'t, '_> {
    #[inline]
    fn ty(self) -> &'static Type {
        self.node.ty
    }

    #[inline]
    fn is<T: Any>(self) -> bool {
        self.node.id() == TypeId::of::<T>()
    }

    #[inline(always)]
    fn get<T: Any>(self) -> Option<&'t T> {
        let node = self.node.get()?;
        self.read_whole();
        Some(node)
    }

    #[inline]
    fn cursor(&self) -> Option<Cursor<'_>> {
        let &Around { tree, at, .. } = self.around.as_ref()?;
        let at = at.covering(!self.tracked.get());
        Some(Cursor {
            tree,
            shape: self.node,
            at,
        })
    }

    #[inline(always)]
    fn walk<W: WalkerRef<'t>>(self, walker: &mut W, env: &mut Env) -> Step {
        if self.tracked.get() || env.shares() || !env.fences.is_empty() {
            self.walk_by_indices(walker, env)
        } else if let Some(around) = &self.around {
            self.walk_by_levels(around, walker, env)
        } else {
            PlaceRef::walk(self.node, walker, env)
        }
    }

    #[inline]
    fn focus(self, job: impl FnOnce(&FocusRef<'t, '_>) -> Step) -> Step {
        job(self)
    }
}

impl fmt::Debug for FocusRef<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.node.fmt(f)
    }
}
