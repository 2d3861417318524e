//! The dynamically dispatched spot, with or without a zipper around it.

use std::any::{Any, TypeId};
use std::cell::Cell;
use std::fmt;

use super::spot::{Env, Spot, Walker, with_stack};
use crate::node::{Form, NodeRef, Types};
use crate::run::Step;
use crate::stack::{LEVELS, deeper};
use crate::tree::Source;
use crate::zipper::{At, Cursor, Pending};

/// See the module. The node lives for `'t`, so that results can borrow from it; the zipper may have
/// been made for this run alone.
pub struct View<'t, 'c> {
    node: NodeRef<'t>,
    id: TypeId,
    /// With a zipper, the depth in the tree. Otherwise, below where static dispatch ended.
    depth: usize,
    context: Option<Context<'t, 'c>>,
    /// Whether reads here are still to be recorded: an attribute is running, and it has not read
    /// the whole of this node or of an ancestor.
    tracked: Cell<bool>,
    /// Whether the stack has been checked for this view.
    has_stack: Cell<bool>,
}

#[derive(Clone, Copy)]
struct Context<'t, 'c> {
    cursor: Cursor<'c>,
    origin: &'c Origin<'t>,
    /// The view that this one is a child of, and its index there.
    seat: Option<(&'c dyn Seat<'t>, usize)>,
}

/// Where nodes that live for `'t` can be had.
#[derive(Clone, Copy)]
pub(super) enum Origin<'t> {
    Cursor(Cursor<'t>),
    Root(NodeRef<'t>),
}

/// A parent view with its own lifetime erased.
trait Seat<'t> {
    fn with(&self, job: &mut dyn FnMut(&View<'t, '_>) -> Step) -> Step;
}

impl<'t> Seat<'t> for View<'t, '_> {
    fn with(&self, job: &mut dyn FnMut(&View<'t, '_>) -> Step) -> Step {
        job(self)
    }
}

impl<'t, 'c> View<'t, 'c> {
    #[inline]
    pub(super) fn bare(node: NodeRef<'t>) -> Self {
        Self {
            node,
            id: node.id(),
            depth: 0,
            context: None,
            tracked: Cell::new(false),
            has_stack: Cell::new(false),
        }
    }

    pub(super) fn new(node: NodeRef<'t>, cursor: Cursor<'c>, origin: &'c Origin<'t>) -> Self {
        let tracked = Cell::new(cursor.tree.store.borrow().is_tracking());
        Self {
            node,
            id: node.id(),
            depth: cursor.at.depth(cursor.tree),
            context: Some(Context {
                cursor,
                origin,
                seat: None,
            }),
            tracked,
            has_stack: Cell::new(false),
        }
    }

    fn context(&self) -> Context<'t, 'c> {
        self.context
            .expect("a query that needs a zipper runs in one")
    }

    /// The view of any cursor into the same tree.
    fn of(&self, cursor: Cursor<'c>) -> Self {
        let origin = self.context().origin;
        let node = match *origin {
            Origin::Cursor(origin) => Cursor::new(origin.tree, cursor.slot(), false).node(),
            Origin::Root(root) => {
                let found = cursor
                    .path()
                    .iter()
                    .try_fold(root, |node, &index| node.child(index, None));
                found.expect("the cursor is in this tree")
            }
        };
        Self::new(node, cursor, origin)
    }

    /// The children as views that outlive this one.
    pub(super) fn detached_children(&self) -> impl Iterator<Item = Self> + use<'t, 'c> {
        let Context { cursor, origin, .. } = self.context();
        self.node
            .children()
            .zip(cursor.children())
            .map(move |(node, cursor)| Self::new(node, cursor, origin))
    }

    /// The number of children, and what reaches them quickly if `many` are wanted.
    #[inline(always)]
    fn open(&self, many: bool) -> (usize, Option<Box<dyn Any>>) {
        let (production, arity) = self.node.outline();
        if self.tracked.get() && production.form != Form::Leaf {
            _ = self.context().cursor.child_count();
        }
        (
            arity,
            if many {
                self.node.keys(production.form)
            } else {
                None
            },
        )
    }

    /// Runs `job` on `node`, which is the child at `index` and has the type `id`.
    #[inline(always)]
    fn enter(
        &self,
        index: usize,
        node: NodeRef<'t>,
        id: TypeId,
        env: &mut Env,
        job: impl FnOnce(&View<'t, '_>, &mut Env) -> Step,
    ) -> Step {
        let depth = self.depth + 1;
        let pending;
        let context = match &self.context {
            None => None,
            Some(Context { cursor, origin, .. }) => {
                pending = Pending::new(node, cursor.at, index, depth);
                let cursor = Cursor {
                    tree: cursor.tree,
                    at: At::Pending(&pending),
                    covered: false,
                };
                Some(Context {
                    cursor,
                    origin,
                    seat: Some((self, index)),
                })
            }
        };
        let step = job(
            &View {
                node,
                id,
                depth,
                context,
                tracked: self.tracked.clone(),
                has_stack: Cell::new(false),
            },
            env,
        );
        if step.ended() && self.context.is_none() {
            env.ended_in(index);
        }
        step.elsewhere()
    }

    /// Runs `job` on the child at `index`, if there is one.
    pub(super) fn child(
        &self,
        index: usize,
        env: &mut Env,
        job: &mut dyn FnMut(&View<'t, '_>, &mut Env) -> Step,
    ) -> Option<Step> {
        self.open(false);
        let node = self.node.child(index, None)?;
        Some(deeper(|| self.enter(index, node, node.id(), env, job)))
    }

    /// Runs `job` on the parent, if there is one.
    pub(super) fn parent(&self, job: &mut dyn FnMut(&View<'t, '_>) -> Step) -> Option<Step> {
        let Context { cursor, seat, .. } = self.context();
        deeper(|| match seat {
            Some((parent, _)) => Some(parent.with(job)),
            None => cursor.parent().map(|parent| job(&self.of(parent))),
        })
    }

    /// Runs `job` on the next sibling, if there is one.
    pub(super) fn right(
        &self,
        env: &mut Env,
        job: &mut dyn FnMut(&View<'t, '_>, &mut Env) -> Step,
    ) -> Option<Step> {
        let Context { cursor, seat, .. } = self.context();
        let Some((parent, index)) = seat else {
            return cursor
                .right()
                .map(|right| deeper(|| job(&self.of(right), env)));
        };
        let mut step = None;
        _ = parent.with(&mut |parent| {
            step = parent.child(index + 1, env, job);
            Step::FAILED
        });
        step
    }
}

impl<'t> Spot<'t> for &View<'t, '_> {
    const LEAF: bool = false;

    #[inline]
    fn id(self) -> TypeId {
        self.id
    }

    fn types_below(self) -> fn(&mut Types) {
        self.node.types_below()
    }

    #[inline(always)]
    fn get<T: Any>(self) -> Option<&'t T> {
        if self.id != TypeId::of::<T>() {
            return None;
        }
        let node = self.node.get()?;
        if self.tracked.replace(false) {
            self.context().cursor.read(Source::Subtree);
        }
        Some(node)
    }

    #[inline]
    fn cursor(&self) -> Option<Cursor<'_>> {
        self.context.map(|context| Cursor {
            covered: !self.tracked.get(),
            ..context.cursor
        })
    }

    #[inline]
    fn needs_stack(self) -> bool {
        self.depth.is_multiple_of(LEVELS as usize) && !self.has_stack.get()
    }

    fn with_stack(self, job: impl FnOnce(Self) -> Step) -> Step {
        self.has_stack.set(true);
        let step = with_stack(|| job(self));
        self.has_stack.set(false);
        step
    }

    #[inline(always)]
    fn walk<W: Walker<'t>>(self, walker: &mut W, env: &mut Env) -> Step {
        let (arity, keys) = self.open(true);
        let mut total = Step::FAILED;
        for turn in 0..arity {
            let index = if walker.mirrored() {
                arity - 1 - turn
            } else {
                turn
            };
            let node = self
                .node
                .child(index, keys.as_deref())
                .expect("the index is below the arity");
            let id = node.id();
            let step = match walker.skip(id, false) {
                Some(idle) => idle,
                None => self.enter(index, node, id, env, |child, env| walker.child(child, env)),
            };
            total |= step;
            if step.ended() || (W::ONCE && step.succeeded()) {
                break;
            }
        }
        total
    }

    #[inline]
    fn view(self, job: impl FnOnce(&View<'t, '_>) -> Step) -> Step {
        job(self)
    }
}

impl fmt::Debug for View<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.node.fmt(f)
    }
}
