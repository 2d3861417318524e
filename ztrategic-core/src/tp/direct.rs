//! A place that is a unique reference to a node whose type is known only at run time.

use std::any::{Any, TypeId};
use std::ops::Range;

use super::env::{Entry, Env};
use super::focus::{Focus, Visitor};
use crate::node::{Form, Keys, Node, NodeMut, NodeRef, Path, clone_deep};
use crate::run::Step;
use crate::stack::deeper;

/// The way up from a node, for traces.
#[derive(Clone, Copy, Debug)]
struct Link<'a>(usize, Option<&'a Link<'a>>);

/// See the module.
#[derive(Debug)]
pub struct Direct<'a> {
    pub(super) node: NodeMut<'a>,
    pub(super) id: TypeId,
    up: Option<&'a Link<'a>>,
}

impl<'a> Direct<'a> {
    #[inline]
    pub(super) fn new(node: NodeMut<'a>) -> Self {
        Self {
            id: node.as_ref().id(),
            node,
            up: None,
        }
    }

    #[inline]
    pub(super) fn reborrow(&mut self) -> Direct<'_> {
        Direct {
            node: self.node.reborrow(),
            id: self.id,
            up: self.up,
        }
    }

    /// The way here from where static dispatch ended. A monitored run has none of that.
    pub(super) fn path(&self) -> Path {
        Path::upwards(std::iter::successors(self.up, |link| link.1).map(|link| link.0))
    }

    #[inline]
    pub(super) fn children(
        &mut self,
        range: Range<usize>,
        mirrored: bool,
        env: &mut Env,
        visit: &mut impl Visitor,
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
        for turn in range.clone() {
            let index = if mirrored {
                range.end - 1 - (turn - range.start)
            } else {
                turn
            };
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

    #[inline(always)]
    fn child(
        &mut self,
        index: usize,
        keys: Keys<'_>,
        env: &mut Env,
        visit: &mut impl Visitor,
    ) -> (Step, bool) {
        let Some(node) = self.node.reborrow().child(index, keys, false) else {
            return self.shared_child(index, keys, env, visit);
        };
        let id = node.as_ref().id();
        if let Some(idle) = visit.skip(id) {
            return idle;
        }
        let up = Some(&Link(index, self.up));
        visit.visit(index, &mut Focus::Direct(Direct { node, id, up }), env)
    }

    /// Runs on a copy of a shared child, which is kept only if it changes.
    fn shared_child(
        &mut self,
        index: usize,
        keys: Keys<'_>,
        env: &mut Env,
        visit: &mut dyn Visitor,
    ) -> (Step, bool) {
        let up = Some(&Link(index, self.up));
        let Some(original @ NodeRef::Node(shared)) = self.node.as_ref().child(index, keys) else {
            unreachable!("only a node with a shape is behind a pointer")
        };
        let id = original.id();
        if let Some(idle) = visit.skip(id) {
            return idle;
        }
        let copy = clone_deep(original, || shared.boxed());
        let mut copy = Copied {
            parent: self.node.reborrow(),
            index,
            keys,
            copy,
            keep: true,
        };
        let node = NodeMut::Node(&mut *copy.copy);
        let (step, done) = visit.visit(index, &mut Focus::Direct(Direct { node, id, up }), env);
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
