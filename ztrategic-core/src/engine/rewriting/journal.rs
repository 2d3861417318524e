//! Undoing rewrites.

use std::any::Any;
use std::mem;

use super::focus::FocusMut;
use super::zipped::Zipped;
use crate::engine::{Env, Step};
use crate::node::{Deep, NodeBox, NodeMut, Pointers, Rooted, Sought};
use crate::stack::deeper;
use crate::tree::{SlotId, Stash};

/// What a rewrite must keep, so that it can be undone.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Undo {
    /// No transaction is open, or a copy further up serves it.
    Nothing,
    /// In a zipper below such a copy: the old ids.
    Shadows,
    /// The old node too, and any pointer that was shared on the way to it.
    Everything,
}

/// One thing to undo. In a zipper it knows its slot. Otherwise the entries after it lead to its place.
pub(crate) enum Entry {
    /// A node has been replaced. Below a copy, `old` is not kept.
    Rewrite {
        old: Option<Deep<NodeBox>>,
        shadow: Option<Stash>,
    },
    /// The entries from `start` up to this one were made in child `index`.
    Child { index: usize, start: usize },
    /// Child `index` was behind this shared pointer.
    ChildPointer {
        index: usize,
        old: Deep<Box<dyn Rooted>>,
    },
    /// The node in `slot` was behind this shared pointer.
    Pointer {
        slot: SlotId,
        old: Deep<Box<dyn Rooted>>,
    },
    /// The node in `slot` was this, before the entries that have only shadows.
    Copy { slot: SlotId, old: Deep<NodeBox> },
}

impl FocusMut<'_> {
    /// Runs `job`, which says whether its rewrites stay. If not, they are undone, and the result is a failure.
    ///
    /// Where the run ends, `job` has no say: a rule's error keeps the rewrites, and a step limit undoes them.
    pub(crate) fn transaction(
        &mut self,
        env: &mut Env,
        job: impl FnOnce(&mut Self, &mut Env) -> (Step, bool),
    ) -> Step {
        let (start, waiting) = (env.journal.len(), env.deferred.as_ref().map_or(0, Vec::len));
        let (plan, mark) = (env.plan, env.monitor.as_mut().map(|monitor| monitor.mark()));
        let here = match self {
            Self::Direct(_) => None,
            Self::Zipped(place) => Some(place.position()),
        };
        let outer = mem::replace(&mut env.undo, Undo::Everything);
        let (step, keep) = job(self, env);
        let keep = if step.ended() {
            env.raised.is_some()
        } else {
            keep
        };
        env.undo = outer;
        if let (Some(monitor), Some(mark)) = (&mut env.monitor, mark) {
            monitor.release(mark, keep);
        }
        if keep {
            self.commit(start, env);
            return step;
        }
        match (self, here) {
            (Self::Direct(node), _) => undo_direct(node.reborrow(), start, env),
            (Self::Zipped(place), here) => {
                undo_zipped(place, start, env);
                place.return_to(here.expect("it is in a zipper"));
            }
        }
        env.plan = plan;
        if let Some(deferred) = &mut env.deferred {
            deferred.truncate(waiting);
        }
        if step.ended() {
            Step::ENDED
        } else {
            Step::FAILED
        }
    }

    /// Lets go of what the entries from `start` on hold and no outer transaction needs.
    fn commit(&mut self, start: usize, env: &mut Env) {
        if env.undo == Undo::Everything {
            return;
        }
        for entry in env.journal.split_off(start) {
            if let Entry::Rewrite {
                shadow: Some(stash),
                ..
            } = entry
            {
                if env.undo == Undo::Shadows {
                    let (old, shadow) = (None, Some(stash));
                    env.journal.push(Entry::Rewrite { old, shadow });
                } else {
                    self.zipped().tree.shadow.get_mut().release(stash);
                }
            }
        }
    }

    /// Runs `job`, which changes nothing outside this subtree, with one copy of it in the journal. An in-place
    /// rule then needs no copy for each attempt.
    #[inline(never)]
    pub(super) fn covered(
        &mut self,
        env: &mut Env,
        job: &mut dyn FnMut(&mut Self, &mut Env) -> Step,
    ) -> Step {
        let (start, old) = (env.journal.len(), Deep::copy_of(self.node()));
        self.journal_pointer(env);
        let (entry, undo) = match self {
            Self::Direct(_) => {
                let (old, shadow) = (Some(old), None);
                (Entry::Rewrite { old, shadow }, Undo::Nothing)
            }
            Self::Zipped(place) => {
                let slot = place.cursor().slot();
                (Entry::Copy { slot, old }, Undo::Shadows)
            }
        };
        env.journal.push(entry);
        let (covered, outer) = (env.journal.len(), mem::replace(&mut env.undo, undo));
        let step = job(self, env);
        env.undo = outer;
        if !step.changed() && env.journal.len() == covered {
            env.journal.truncate(start);
        }
        step
    }

    /// Before an edit here in a zipper, keeps the first shared pointer that the edit will replace.
    pub(super) fn journal_pointer(&mut self, env: &mut Env) {
        if let Self::Zipped(place) = self
            && let Some((slot, old)) = place.aimed().shared_pointer()
        {
            let old = Deep::new(old);
            env.journal.push(Entry::Pointer { slot, old });
        }
    }
}

fn last_entry(start: usize, env: &mut Env) -> Option<Entry> {
    (env.journal.len() > start).then(|| env.journal.pop())?
}

/// Undoes the entries from `start` on, which were made at `node` or below.
fn undo_direct(mut node: NodeMut<'_>, start: usize, env: &mut Env) {
    const THERE: &str = "later rewrites are undone";
    let mut keys: Option<Option<Box<dyn Any>>> = None;
    while let Some(entry) = last_entry(start, env) {
        let mut child = |index, pointers, job: &mut dyn FnMut(Sought<'_>)| {
            let keys = keys.get_or_insert_with(|| node.as_ref().keys()).as_deref();
            job(node.reborrow().child(index, keys, pointers).expect(THERE));
        };
        match entry {
            Entry::Child { index, start } => child(index, Pointers::Unshare, &mut |child| {
                deeper(|| undo_direct(child.node().expect(THERE), start, env));
            }),
            Entry::ChildPointer { index, mut old } => {
                child(index, Pointers::Always, &mut |child| {
                    child.pointer().expect(THERE).exchange(&mut **old);
                })
            }
            Entry::Rewrite {
                old: Some(mut old), ..
            } => {
                old.exchange(node.value);
                keys = None;
            }
            _ => unreachable!("the other entries are made in a zipper"),
        }
    }
}

fn undo_zipped(place: &mut Zipped<'_>, start: usize, env: &mut Env) {
    while let Some(entry) = last_entry(start, env) {
        match entry {
            Entry::Rewrite {
                old,
                shadow: Some(stash),
            } => {
                if let Some(mut old) = old {
                    place.tree.put_back(stash.slot(), &mut *old.value);
                }
                place.tree.restore(stash);
            }
            Entry::Copy { slot, mut old } => place.tree.put_back(slot, &mut *old.value),
            Entry::Pointer { slot, mut old } => place.tree.put_pointer_back(slot, &mut **old),
            _ => unreachable!("the other entries are made outside a zipper"),
        }
    }
}
