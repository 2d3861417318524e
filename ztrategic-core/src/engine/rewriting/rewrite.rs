//! Making a rewrite at a dynamic place, and telling what watches.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use super::focus::FocusMut;
use super::journal::{Entry, Undo};
use super::place::PlaceMut;
use super::zipped::Zipped;
use crate::engine::{Env, Name, Step};
use crate::node::{Cut, Deep, NodeBox, NodeMut, NodeRef, Term, clone_deep};
use crate::tree::{Move, Stash};

type OldNode = Option<Box<dyn Any>>;

/// A rewrite, with its type erased.
pub(crate) enum Edit<'e> {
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

impl Edit<'_> {
    /// What [`Replace`](Self::Replace) calls to put `new` in place of the node.
    pub(crate) fn swapping(new: Deep<NodeBox>) -> impl FnMut(NodeMut<'_>, bool) -> OldNode + use<> {
        let mut new = Some(new);
        move |node, keep| {
            let mut old = new.take()?;
            old.exchange(node.value);
            keep.then(|| old.into_inner().value)
        }
    }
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
pub(crate) fn rewrite(
    focus: &mut FocusMut<'_>,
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
    focus: &mut FocusMut<'_>,
    change: Change<'_>,
    apply: &mut dyn FnMut(NodeMut<'_>),
) -> Option<Stash> {
    match (focus, change) {
        (FocusMut::Direct(node), _) => apply(node.reborrow()),
        (FocusMut::Zipped(place), Change::Cuts(cuts)) => splice(place, cuts, apply),
        (FocusMut::Zipped(place), Change::Moves(moves)) if place.is_tip() => {
            place.aimed().rebuild(moves, apply)
        }
        (FocusMut::Zipped(place), _) => {
            return place
                .aimed()
                .replace(matches!(change, Change::Undoable), apply);
        }
    }
    None
}

/// After a panic only some of the cuts have been made, so the whole sequence counts as replaced.
fn splice(place: &mut Zipped<'_>, cuts: &[Cut], apply: &mut dyn FnMut(NodeMut<'_>)) {
    if let Err(panic) = catch_unwind(AssertUnwindSafe(|| place.aimed().splice(cuts, apply))) {
        place.aimed().replace(false, &mut |_| {});
        resume_unwind(panic);
    }
}

/// Makes an edit, and keeps what would undo it.
#[inline]
pub(super) fn journalled(focus: &mut FocusMut<'_>, env: &mut Env, edit: &mut Edit<'_>) {
    // An undo restores a whole node, so within a transaction every edit counts as a replacement.
    let change = match env.undo {
        Undo::Nothing => edit.change(),
        Undo::Shadows | Undo::Everything => Change::Undoable,
    };
    let (keep, ty, mut old) = (env.undo == Undo::Everything, focus.ty(), None);
    if keep {
        focus.journal_pointer(env);
    }
    let shadow = make(focus, change, &mut |node| old = edit.apply(node, keep));
    if env.undo != Undo::Nothing {
        let old = old
            .filter(|_| keep)
            .map(|value| Deep::new(NodeBox { value, ty }));
        env.journal.push(Entry::Rewrite { old, shadow });
    }
}

#[inline(never)]
fn rewrite_watched(
    focus: &mut FocusMut<'_>,
    env: &mut Env,
    rule: Name,
    mut edit: Edit<'_>,
) -> Step {
    if env
        .monitor
        .as_ref()
        .is_none_or(|monitor| monitor.only_counts())
    {
        journalled(focus, env, &mut edit);
        return fired(env, rule);
    }
    // A monitored run makes one splice at a time, and tells of the element alone.
    let spliced = match edit {
        Edit::Splice([cut], _) => Some((cut.range.start, cut.inserted)),
        _ => None,
    };
    let before = env.way.is_some().then(|| match spliced {
        Some((index, _)) => element(focus.node(), index),
        None => Term(focus.node()).to_string(),
    });
    journalled(focus, env, &mut edit);
    let after = || match spliced {
        Some((start, count)) => {
            let items = (start..start + count).map(|index| element(focus.node(), index));
            format!("[{}]", Vec::from_iter(items).join(", "))
        }
        None => Term(focus.node()).to_string(),
    };
    let mut path = Vec::from(focus.path(env));
    path.extend(spliced.map(|(index, _)| index));
    if let Some(monitor) = &mut env.monitor {
        monitor.locate(rule, path.into(), before.map(|before| (before, after())));
    }
    fired(env, rule)
}

fn element(sequence: NodeRef<'_>, index: usize) -> String {
    let element = sequence.child(index, None);
    Term(element.expect("a cut is within its sequence")).to_string()
}

fn duplicate(node: NodeRef<'_>) -> Box<dyn Any> {
    clone_deep(node, || node.duplicate().value)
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
