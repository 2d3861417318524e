//! A place that is a unique reference to a node whose type is known only at run time.

use std::any::Any;
use std::ops::Range;

use super::env::{Entry, Env};
use super::focus::{Focus, Visitor};
use crate::node::{Form, Keys, Node, NodeMut, NodeRef, Path, clone_deep};
use crate::run::{Step, indices};
use crate::stack::deeper;

/// The way up from a node, for traces.
#[derive(Clone, Copy, Debug)]
struct Link<'a>(usize, Option<&'a Link<'a>>);

/// See the module.
#[derive(Debug)]
pub struct Direct<'a> {
    pub(super) node: NodeMut<'a>,
    up: Option<&'a Link<'a>>,
}

impl<'a> Direct<'a> {
    #[inline]
    pub(super) fn new(node: NodeMut<'a>) -> Self {
        Self { node, up: None }
    }

    #[inline]
    pub(super) fn reborrow(&mut self) -> Direct<'_> {
        Direct {
            node: self.node.reborrow(),
            up: self.up,
        }
    }

    /// The way here from where static dispatch ended. A monitored run has none of that.
    pub(super) fn path(&self) -> Path {
        Path::upwards(std::iter::successors(self.up, |link| link.1).map(|link| link.0))
    }

    pub(super) fn children(
        &mut self,
        range: Range<usize>,
        mirrored: bool,
        env: &mut Env,
        visit: &mut dyn Visitor,
    ) -> Step {
        let (production, arity) = self.node.as_ref().outline();
        let range = range.start..range.end.min(arity);
        let form = if range.len() > 1 {
            production.form
        } else {
            Form::Leaf
        };
        let keys = self.node.as_ref().keys(form);
        let mut total = Step::FAILED;
        for index in indices(range, mirrored) {
            let start = env.journal.len();
            let (step, done) = self.child(index, keys.as_deref(), env, visit);
            if env.journal.len() > start {
                env.journal.push(Entry::Child { index, start });
            }
            total |= step;
            if step.ended() {
                env.ended_in(index);
            }
            if done || step.ended() {
                break;
            }
        }
        total
    }

    fn child(
        &mut self,
        index: usize,
        keys: Keys<'_>,
        env: &mut Env,
        visit: &mut dyn Visitor,
    ) -> (Step, bool) {
        let link = Link(index, self.up);
        let mut run = |node: NodeMut<'_>| {
            let mut node = node;
            visit(
                index,
                &mut Focus::Direct(Direct {
                    node: node.reborrow(),
                    up: Some(&link),
                }),
                env,
            )
        };
        if let Some(child) = self.node.reborrow().child(index, keys, false) {
            return run(child);
        }

        // The child is shared, so the strategy runs on a copy, which is kept only if it changes.
        let Some(original @ NodeRef::Node(shared)) = self.node.as_ref().child(index, keys) else {
            unreachable!("only a node with a shape is behind a pointer")
        };
        let copy = clone_deep(original, || shared.boxed());
        let mut copy = Copied {
            parent: self.node.reborrow(),
            index,
            keys,
            copy,
            keep: true,
        };
        let (step, done) = run(NodeMut::Node(&mut *copy.copy));
        copy.keep = step.changed();
        (step, done)
    }

    /// Undoes the journal's entries from `start` on, which were made here or below.
    pub(super) fn undo(mut node: NodeMut<'_>, start: usize, env: &mut Env) {
        let mut keys: Option<Option<Box<dyn Any>>> = None;
        while let Some(entry) = env.pop_entry(start) {
            match entry {
                Entry::Rewrite { mut old, .. } => {
                    node.reborrow().exchange(old.get_mut());
                    keys = None;
                }
                Entry::Child { index, start } => {
                    let keys = keys
                        .get_or_insert_with(|| node.as_ref().keys(node.as_ref().outline().0.form));
                    let child = node.reborrow().child(index, keys.as_deref(), true);
                    deeper(|| Self::undo(child.expect("later rewrites are undone"), start, env));
                }
            }
        }
    }
}

/// Puts the copy of a shared child in the tree when dropped, so a panic keeps its rewrites too.
struct Copied<'a> {
    parent: NodeMut<'a>,
    index: usize,
    keys: Keys<'a>,
    copy: Box<dyn Node>,
    keep: bool,
}

impl Drop for Copied<'_> {
    fn drop(&mut self) {
        if self.keep
            && let Some(child) = self.parent.reborrow().child(self.index, self.keys, true)
        {
            child.exchange(&mut *self.copy);
        }
    }
}
