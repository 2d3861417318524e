//! Crossing a pointer that something else holds too, and doing so once for all its places.

use std::mem;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use super::focus::FocusMut;
use super::journal::Undo;
use super::rewrite::{Edit, journalled};
use super::shared::{HeldPointer, OnDemand, Shared, Source, Unshared};
use crate::engine::{Env, Guide, Step};
use crate::node::{Deep, Rooted};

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
    // A pointer that only weak ones share stands at one place.
    let counted = (guide.traverses && env.shares())
        .then(|| pointer.counted())
        .flatten();
    let key = (counted.filter(|counted| counted.is_shared()))
        .map(|counted| (counted.address, (&*pointer as &dyn std::any::Any).type_id()));
    let mut old = Deep::new(pointer.duplicate());
    let step = match key.and_then(|key| env.seen.as_ref()?.get(&key)) {
        Some(Seen { step, new, .. }) => {
            if let Some(new) = new {
                pointer.exchange(&mut **Deep::new(new.duplicate()));
            }
            *step
        }
        None => behind(pointer, &old, env, job).elsewhere(),
    };
    if let (Some(key), Some(seen)) = (key, &mut env.seen) {
        let new = || step.changed().then(|| Deep::new(pointer.duplicate()));
        seen.entry(key).or_insert_with(|| Seen {
            step,
            _old: Some(Deep::new(old.duplicate())),
            new: new(),
        });
    }
    if !step.changed() {
        pointer.exchange(&mut **old);
    }
    (step, (step.changed() && env.may_undo()).then_some(old))
}

/// The `old` pointer serves any undo. A rule that takes `&mut` cannot even be tried without a copy.
fn behind(pointer: &mut dyn Rooted, old: &HeldPointer, env: &mut Env, job: &mut Job<'_>) -> Step {
    let undo = mem::replace(&mut env.journal.undo, Undo::Nothing);
    let copy = &mut Unshared::new(Source::Pointer(pointer));
    let step = match env.copies {
        true => job(&mut FocusMut::Direct(copy.make(false)), env),
        false => job(
            &mut FocusMut::Shared(Shared {
                old: old.root(),
                copy,
            }),
            env,
        ),
    };
    env.journal.undo = undo;
    step
}

impl FocusMut<'_> {
    /// Runs `job`, which needs no context, so that each of its traversals visits a shared node once.
    ///
    /// Only a direct place can tell which pointers are the same. So at others `job` runs on a copy, which replaces the focus.
    pub(crate) fn sharing(&mut self, env: &mut Env, job: &mut Job<'_>) -> Step {
        let path = match self {
            Self::Direct(_) => return env.sharing(&mut |env| job(self, env)),
            Self::Shared(_) => Default::default(),
            Self::Zipped(place) => place.cursor().path(),
        };
        let mut copy = Deep::copy_of(self.node());
        let way = env.way.is_some().then(|| self.path(env));
        let (way, undo) = (
            mem::replace(&mut env.way, way),
            mem::replace(&mut env.journal.undo, Undo::Nothing),
        );
        let run = catch_unwind(AssertUnwindSafe(|| {
            env.sharing(&mut |env| job(&mut FocusMut::Direct(copy.as_mut()), env))
        }));
        (env.way, env.journal.undo) = (way, undo);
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
