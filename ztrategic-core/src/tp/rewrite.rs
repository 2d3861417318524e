//! Making a rewrite at a dynamic place, and telling what watches.

use std::any::Any;

use super::env::{Entry, Env};
use super::focus::Focus;
use crate::node::{DeepBox, NodeMut, NodeRef, Term, clone_deep};
use crate::run::{Name, Step};
use crate::tree::{Cut, Move, Stash};

type OldNode = Option<Box<dyn Any>>;

/// A rewrite, with its type erased.
pub(super) enum Edit<'e> {
    /// Changes the node, and returns the old one if it is left over and asked for.
    Replace(&'e mut dyn FnMut(NodeMut<'_>, bool) -> OldNode),
    /// Changes the node in place, with these moves.
    Mutate(&'static [Move], &'e mut dyn FnMut(NodeMut<'_>)),
    /// Makes these cuts in a sequence.
    Splice(&'e [Cut], &'e mut dyn FnMut(NodeMut<'_>)),
}

/// What the shadow tree is told of an edit.
#[derive(Clone, Copy)]
enum Change<'e> {
    /// The node is new, and its old shadow is kept for an undo.
    Undoable,
    Whole,
    Moves(&'static [Move]),
    Cuts(&'e [Cut]),
}

impl<'e> Edit<'e> {
    #[inline]
    fn change(&self) -> Change<'e> {
        match *self {
            Self::Replace(_) => Change::Whole,
            Self::Mutate(moves, _) => Change::Moves(moves),
            Self::Splice(cuts, _) => Change::Cuts(cuts),
        }
    }

    /// With `keep`, returns the old node.
    #[inline]
    fn apply(&mut self, node: NodeMut<'_>, keep: bool) -> OldNode {
        match self {
            Self::Replace(edit) => edit(node, keep),
            Self::Mutate(_, edit) | Self::Splice(_, edit) => {
                let copy = keep.then(|| duplicate(node.as_ref()));
                edit(node);
                copy
            }
        }
    }
}

/// Makes a rewrite, and tells the journal, the shadow tree and the monitor.
pub(super) fn rewrite(
    focus: &mut Focus<'_>,
    env: &mut Env,
    rule: Name,
    mut edit: Edit<'_>,
) -> Step {
    if env.is_watched() {
        return rewrite_watched(focus, env, rule, edit);
    }
    make(focus, edit.change(), &mut |node| {
        _ = edit.apply(node, false)
    });
    Step::CHANGED
}

#[inline(always)]
fn make(
    focus: &mut Focus<'_>,
    change: Change<'_>,
    apply: &mut dyn FnMut(NodeMut<'_>),
) -> Option<Stash> {
    match (focus, change) {
        (Focus::Direct(place), _) => apply(place.node.reborrow()),
        (Focus::Zipped(place), Change::Cuts(cuts)) => place.aimed().splice(cuts, apply),
        (Focus::Zipped(place), Change::Moves(moves)) if place.is_tip() => {
            place.aimed().rebuild(moves, apply)
        }
        (Focus::Zipped(place), _) => {
            return place
                .aimed()
                .replace(matches!(change, Change::Undoable), apply);
        }
    }
    None
}

#[inline(never)]
fn rewrite_watched(focus: &mut Focus<'_>, env: &mut Env, rule: Name, mut edit: Edit<'_>) -> Step {
    // A monitored run makes one splice at a time, and tells of the element alone.
    let spliced = match edit {
        Edit::Splice([cut], _) => Some((cut.range.start, cut.inserted)),
        _ => None,
    };
    let traced = env.monitor.as_ref().is_some_and(|monitor| monitor.traces());
    let before = traced.then(|| match spliced {
        Some((index, _)) => element(focus.node(), index),
        None => Term(focus.node()).to_string(),
    });

    // An undo restores a whole node, so within a transaction every edit counts as a replacement.
    let keep = env.transactions > 0;
    let change = if keep {
        Change::Undoable
    } else {
        edit.change()
    };
    let mut old = None;
    let shadow = make(focus, change, &mut |node| {
        let room = keep.then(|| DeepBox::empty(node.as_ref()));
        old = room
            .zip(edit.apply(node, keep))
            .map(|(room, value)| room.fill(value));
    });
    if let Some(old) = old {
        env.journal.push(Entry::Rewrite { old, rule, shadow });
    }

    if let Some(monitor) = &mut env.monitor {
        let path = || {
            let mut path = Vec::from(focus.path());
            path.extend(spliced.map(|(index, _)| index));
            path.into()
        };
        let after = || match spliced {
            Some((start, count)) => {
                let items = (start..start + count).map(|index| element(focus.node(), index));
                format!("[{}]", Vec::from_iter(items).join(", "))
            }
            None => Term(focus.node()).to_string(),
        };
        monitor.locate(rule, path, before.map(|before| (before, after())));
    }
    fired(env, rule)
}

fn element(sequence: NodeRef<'_>, index: usize) -> String {
    let element = sequence.child(index, None);
    Term(element.expect("a cut is within its sequence")).to_string()
}

fn duplicate(node: NodeRef<'_>) -> Box<dyn Any> {
    clone_deep(node, || node.duplicate())
}

/// Counts a rewrite that has been made.
pub(super) fn fired(env: &mut Env, rule: Name) -> Step {
    let over_limit = env
        .monitor
        .as_mut()
        .is_some_and(|monitor| monitor.count(rule));
    if over_limit {
        Step::CHANGED | Step::ENDED
    } else {
        Step::CHANGED
    }
}
