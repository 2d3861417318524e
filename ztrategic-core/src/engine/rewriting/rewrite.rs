//! Making a rewrite at a focus, and telling what watches: the journal, the shadow tree and the monitor.

use std::any::Any;

use super::focus::FocusMut;
use super::journal::{Entry, Old, Undo};
use crate::engine::{Env, Name, Step};
use crate::node::{Deep, NodeBox, NodeMut};
use crate::tree::Move;

type OldNode = Option<Box<dyn Any>>;

/// A rewrite, with its type erased.
pub(crate) enum Edit<'e> {
    /// Changes the node, and returns the old one if it is asked for.
    Replace(&'e mut dyn FnMut(NodeMut<'_>, bool) -> OldNode),
    /// Changes the node in place, with these moves. If that may be undone, they can be made backwards.
    Mutate(&'static [Move], &'e mut dyn FnMut(NodeMut<'_>)),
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

    /// With `keep`, returns what undoes it.
    #[inline]
    fn apply(&mut self, mut node: NodeMut<'_>, keep: bool) -> Option<Old> {
        match self {
            Self::Replace(edit) => {
                let (ty, value) = (node.ty, edit(node, keep)?);
                Some(Old::Node(Deep::new(NodeBox { value, ty }), Vec::new()))
            }
            Self::Mutate(moves, edit) => {
                let old = keep.then(|| Old::without(moves.iter(), &mut node));
                edit(node);
                old
            }
        }
    }
}

/// Makes a rewrite that `rule` has asked for.
pub(crate) fn rewrite(
    focus: &mut FocusMut<'_>,
    env: &mut Env,
    rule: Name,
    mut edit: Edit<'_>,
) -> Step {
    let Some(monitor) = &env.monitor else {
        journalled(focus, env, &mut edit);
        return Step::CHANGED;
    };
    let before = (!monitor.only_counts()).then(|| monitor.picture(focus.node()));
    journalled(focus, env, &mut edit);
    if let Some(before) = before {
        let path = focus.path(env);
        env.monitor().replaced(rule, path, before, focus.node());
    }
    env.monitor().count(rule)
}

/// Makes an edit, and keeps what would undo it.
#[inline]
pub(super) fn journalled(focus: &mut FocusMut<'_>, env: &mut Env, edit: &mut Edit<'_>) {
    let (may_undo, keep) = (env.may_undo(), env.journal.undo == Undo::Everything);
    let slot = keep.then(|| focus.prepare_undo(&mut env.journal)).flatten();
    let mut old = None;
    let moves = match edit {
        Edit::Mutate(moves, _) => Some(*moves),
        Edit::Replace(_) => None,
    };
    let mut apply = |node: NodeMut<'_>| old = edit.apply(node, keep);
    let stash = match (focus.access(may_undo), moves) {
        (Ok(node), _) => {
            apply(node);
            None
        }
        (Err(place), Some(moves)) if place.is_tip() => {
            place.aimed().rebuild(may_undo, moves, &mut apply)
        }
        (Err(place), _) => place.aimed().replace(may_undo, &mut apply),
    };
    if may_undo {
        env.journal
            .entries
            .extend(stash.map(|stash| Entry::Shadow(Box::new(stash))));
        env.journal
            .entries
            .extend(old.map(|old| Entry::Node(slot, old)));
    }
}

impl FocusMut<'_> {
    /// The way here from the root, if the monitor needs it.
    pub(super) fn path(&self, env: &Env) -> Vec<usize> {
        let mut path = env.way.clone().unwrap_or_default();
        if let Self::Zipped(place) = self
            && env
                .monitor
                .as_ref()
                .is_some_and(|monitor| monitor.needs_paths())
        {
            path.extend(&*place.cursor().path());
        }
        path
    }
}
