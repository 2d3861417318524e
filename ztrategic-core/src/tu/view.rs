//! The dynamically dispatched spot, with or without a zipper around it.

use std::any::{Any, TypeId};
use std::cell::Cell;
use std::fmt;
use std::ops::Range;

use super::spot::{Env, Spot, Walker};
use crate::node::{Form, NodeRef, Types};
use crate::run::{ALL, Step, indices};
use crate::stack::deeper;
use crate::tree::Source;
use crate::zipper::{At, Cursor, Pending};

/// See the module. The node lives for `'t`, so that results can borrow from it; the zipper may have
/// been made for this run alone.
pub struct View<'t, 'c> {
    node: NodeRef<'t>,
    context: Option<Context<'t, 'c>>,
    /// Whether reads here are still to be recorded: an attribute is running, and it has not read
    /// the whole of this node or of an ancestor.
    tracked: Cell<bool>,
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
            context: None,
            tracked: Cell::new(false),
        }
    }

    pub(super) fn new(node: NodeRef<'t>, cursor: Cursor<'c>, origin: &'c Origin<'t>) -> Self {
        let tracked = Cell::new(cursor.tree.store.borrow().is_tracking());
        Self {
            node,
            context: Some(Context {
                cursor,
                origin,
                seat: None,
            }),
            tracked,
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

    /// Visits the children that exist in `range`. `visit` says whether its child is the last.
    #[inline]
    pub(super) fn children(
        &self,
        range: Range<usize>,
        mirrored: bool,
        env: &mut Env,
        visit: &mut impl FnMut(&View<'t, '_>, &mut Env) -> (Step, bool),
    ) -> Step {
        let (production, arity) = self.node.outline();
        if let Some(context) = self
            .context
            .filter(|_| self.tracked.get() && production.form != Form::Leaf)
        {
            _ = context.cursor.child_count();
        }
        let range = range.start..range.end.min(arity);
        if range.is_empty() {
            return Step::FAILED;
        }
        let keys = (range.len() > 1)
            .then(|| self.node.keys(production.form))
            .flatten();
        let depth = self.context.map_or(0, |context| context.cursor.depth() + 1);
        deeper(|| {
            let mut total = Step::FAILED;
            for index in indices(range, mirrored) {
                let node = self
                    .node
                    .child(index, keys.as_deref())
                    .expect("the index is below the arity");
                let pending;
                let context = match self.context {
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
                let (step, done) = visit(
                    &View {
                        node,
                        context,
                        tracked: self.tracked.clone(),
                    },
                    env,
                );
                total |= step.elsewhere();
                if step.ended() && self.context.is_none() {
                    env.ended_in(index);
                }
                if done || step.ended() {
                    break;
                }
            }
            total
        })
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
        let mut found = false;
        let step = parent.with(&mut |parent| {
            parent.children(index + 1..index + 2, false, env, &mut |right, env| {
                found = true;
                (job(right, env), true)
            })
        });
        found.then_some(step)
    }
}

impl<'t> Spot<'t> for &View<'t, '_> {
    const LEAF: bool = false;

    #[inline]
    fn id(self) -> TypeId {
        self.node.id()
    }

    fn types_below(self) -> fn(&mut Types) {
        self.node.types_below()
    }

    #[inline]
    fn get<T: Any>(self) -> Option<&'t T> {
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
    fn walk<W: Walker<'t>>(self, walker: &mut W, env: &mut Env) -> Step {
        self.children(ALL, walker.mirrored(), env, &mut |child, env| {
            let step = walker.child(child, env);
            (step, W::ONCE && step.succeeded())
        })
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
