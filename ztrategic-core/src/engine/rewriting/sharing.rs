//! Running behind a pointer that something else holds too.
//!
//! There is no `&mut` to be had there without a clone. So the strategy goes on in a zipper over that pointer,
//! which reads through it and clones only the way to a rewrite. A rule that takes `&mut` cannot even be tried
//! like that: for it the target is cloned first, and the pointer is put back if nothing changes.

use std::mem;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use super::focus::FocusMut;
use super::journal::Undo;
use super::rewrite::{Edit, journalled};
use super::zipped::Zipped;
use crate::engine::{Env, Guide, Step};
use crate::node::{Deep, Pointers, Rooted};
use crate::tree::{Root, SlotId, Tree};

type HeldPointer = Deep<Box<dyn Rooted>>;
type Job<'j> = dyn FnMut(&mut FocusMut<'_>, &mut Env) -> Step + 'j;

/// What a traversal did at a shared node.
pub(crate) struct Seen {
    pub(crate) step: Step,
    /// Keeps the address from being used again.
    _old: Option<HeldPointer>,
    /// What the node became, if it changed.
    new: Option<HeldPointer>,
}

impl Seen {
    /// The result of a query, whose tree holds the node for as long as it runs.
    pub(crate) fn read(step: Step) -> Self {
        Self {
            step,
            _old: None,
            new: None,
        }
    }
}

/// Runs `job` on the node behind a shared `pointer`. Returns the old pointer too, if an undo will need it.
pub(super) fn cross(
    pointer: &mut dyn Rooted,
    guide: Guide,
    env: &mut Env,
    job: &mut Job<'_>,
) -> (Step, Option<HeldPointer>) {
    let undo = mem::replace(&mut env.undo, Undo::Nothing);
    let old = (undo != Undo::Nothing).then(|| Deep::new(pointer.duplicate()));
    let step = if guide.traverses && env.shares() {
        remembering(pointer, env, job)
    } else {
        behind(pointer, env, job)
    };
    env.undo = undo;
    (step, old.filter(|_| step.changed()))
}

fn behind(pointer: &mut dyn Rooted, env: &mut Env, job: &mut Job<'_>) -> Step {
    if !env.copies {
        let mut tree = Tree::new(Root::Unique(pointer));
        return Zipped::run(&mut tree, SlotId::ROOT, |focus| job(focus, env));
    }
    let mut old = Deep::new(pointer.duplicate());
    let copy = pointer.root_mut(Pointers::Unshare).node();
    let step = job(&mut FocusMut::Direct(copy.expect("it is unshared")), env);
    if !step.changed() {
        pointer.exchange(&mut **old);
    }
    step
}

/// Gives every pointer to one node the result of the first.
fn remembering(pointer: &mut dyn Rooted, env: &mut Env, job: &mut Job<'_>) -> Step {
    // A pointer that only weak ones share stands at one place.
    let Some(counted) = pointer.counted().filter(|counted| counted.is_shared()) else {
        return behind(pointer, env, job);
    };
    let key = (counted.address, (&*pointer as &dyn std::any::Any).type_id());
    if let Some(Seen { step, new, .. }) = env.seen.as_ref().and_then(|seen| seen.get(&key)) {
        if let Some(new) = new {
            pointer.exchange(&mut **Deep::new(new.duplicate()));
        }
        return *step;
    }
    let old = Some(Deep::new(pointer.duplicate()));
    let step = behind(pointer, env, job).elsewhere();
    let new = step.changed().then(|| Deep::new(pointer.duplicate()));
    if let Some(seen) = &mut env.seen {
        seen.insert(
            key,
            Seen {
                step,
                _old: old,
                new,
            },
        );
    }
    step
}

impl FocusMut<'_> {
    /// Runs `job`, which needs no context, so that each of its traversals visits a shared node once.
    ///
    /// A zipper tells apart the places of a shared node. So there `job` runs on a copy, which replaces the focus.
    pub(crate) fn sharing(&mut self, env: &mut Env, job: &mut Job<'_>) -> Step {
        let Self::Zipped(place) = self else {
            return env.sharing(&mut |env| job(self, env));
        };
        let (path, mut copy) = (place.cursor().path(), Deep::copy_of(place.node()));
        let way = env.way.is_some().then(|| self.path(env).into());
        let (way, undo) = (
            mem::replace(&mut env.way, way),
            mem::replace(&mut env.undo, Undo::Nothing),
        );
        let run = catch_unwind(AssertUnwindSafe(|| {
            env.sharing(&mut |env| job(&mut FocusMut::Direct(copy.as_mut()), env))
        }));
        (env.way, env.undo) = (way, undo);
        // Any number of rewrites may have come before a panic.
        if run.as_ref().map_or(true, |step| step.changed()) {
            journalled(self, env, &mut Edit::Replace(&mut Edit::swapping(copy)));
        }
        let step = run.unwrap_or_else(|panic| resume_unwind(panic));
        if step.ended() {
            env.ended_below(&path);
        }
        step
    }
}
