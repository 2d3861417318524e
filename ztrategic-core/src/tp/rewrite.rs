//! Making a rewrite at a dynamic place, and telling what watches.

use std::any::Any;

use super::env::{Entry, Env};
use super::focus::Focus;
use crate::node::{DeepBox, NodeMut, NodeRef, Term, clone_deep};
use crate::run::{Name, Step};
use crate::tree::{Cut, Move};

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

/// Makes a rewrite, and tells the journal, the shadow tree and the monitor.
pub(super) fn rewrite(focus: &mut Focus<'_>, env: &mut Env, rule: Name, edit: Edit<'_>) -> Step {
    match (focus, edit) {
        (Focus::Zipped(place), Edit::Replace(edit)) if !env.is_watched() => {
            _ = place
                .aimed()
                .replace(false, &mut |node| _ = edit(node, false))
        }
        (Focus::Zipped(place), Edit::Mutate(moves, edit))
            if !env.is_watched() && place.is_tip() =>
        {
            place.aimed().rebuild(moves, edit)
        }
        (focus, edit) => return rewrite_watched(focus, env, rule, edit),
    }
    Step::CHANGED
}

#[inline(never)]
fn rewrite_watched(focus: &mut Focus<'_>, env: &mut Env, rule: Name, mut edit: Edit<'_>) -> Step {
    let traced = env.monitor.as_ref().is_some_and(|monitor| monitor.traces());
    // A monitored run makes one splice at a time, and tells of the element alone.
    let spliced = match edit {
        Edit::Splice([cut], _) => Some((cut.range.start, cut.inserted)),
        _ => None,
    };
    let before = traced.then(|| match spliced {
        Some((index, _)) => element(focus.node(), index),
        None => Term(focus.node()).to_string(),
    });
    let keep = env.transactions > 0;
    // An undo restores a whole node, so within a transaction a splice counts as a replacement.
    let cuts = match edit {
        Edit::Splice(cuts, _) if !keep => Some(cuts),
        _ => None,
    };

    let moves = match edit {
        Edit::Mutate(moves, _) if !keep => Some(moves),
        _ => None,
    };

    let mut old = None;
    let mut apply = |node: NodeMut<'_>| {
        let room = keep.then(|| DeepBox::empty(node.as_ref()));
        let value = match &mut edit {
            Edit::Replace(edit) => edit(node, keep),
            Edit::Mutate(_, edit) | Edit::Splice(_, edit) => {
                let copy = keep.then(|| duplicate(node.as_ref()));
                edit(node);
                copy
            }
        };
        old = room.zip(value).map(|(room, value)| room.fill(value));
    };
    let mut shadow = None;
    match (&mut *focus, cuts, moves) {
        (Focus::Direct(place), ..) => apply(place.node.reborrow()),
        (Focus::Zipped(place), Some(cuts), _) => place.aimed().splice(cuts, &mut apply),
        (Focus::Zipped(place), _, Some(moves)) if place.is_tip() => {
            place.aimed().rebuild(moves, &mut apply)
        }
        (Focus::Zipped(place), ..) => {
            shadow = place.aimed().replace(keep, &mut apply);
        }
    }

    if let Some(old) = old {
        env.journal.push(Entry::Rewrite { old, rule, shadow });
    }
    if let Some(monitor) = &mut env.monitor {
        let path = || {
            focus
                .path()
                .iter()
                .copied()
                .chain(spliced.map(|(index, _)| index))
                .collect::<Vec<_>>()
                .into()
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
    Term(
        sequence
            .child(index, None)
            .expect("a cut is within its sequence"),
    )
    .to_string()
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
