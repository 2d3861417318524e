//! Running a part of a strategy so that its rewrites can be undone.

use std::mem;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use super::focus::FocusMut;
use super::journal::{Entry, Journal, Old, Undo};
use super::zipped::Zipped;
use crate::engine::{Env, Step};
use crate::node::{Deep, NodeMut, Pointers, Sought};
use crate::stack::deeper;
use crate::tree::SlotId;

impl FocusMut<'_> {
    /// Runs `job`, which says whether its rewrites stay. If not, they are undone, and the result is a failure.
    ///
    /// Where the run ends, `job` has no say: a rule's error or a panic keeps the rewrites, and a step limit undoes them.
    pub(crate) fn transaction(
        &mut self,
        env: &mut Env,
        job: impl FnOnce(&mut Self, &mut Env) -> (Step, bool),
    ) -> Step {
        let (start, waiting) = (
            env.journal.entries.len(),
            env.deferred.as_ref().map_or(0, Vec::len),
        );
        let (plan, mark) = (env.plan, env.monitor.as_mut().map(|monitor| monitor.mark()));
        let here = match self {
            Self::Zipped(place) => Some(place.position()),
            _ => None,
        };
        let outer = mem::replace(&mut env.journal.undo, Undo::Everything);
        (env.journal.spliced, env.knows_list) = (None, false);
        let run = catch_unwind(AssertUnwindSafe(|| job(self, env)));
        (env.journal.undo, env.journal.spliced) = (outer, None);
        let (step, keep) = match run {
            Ok((step, _)) if step.ended() => (step, env.raised.is_some()),
            Ok(run) => run,
            Err(panic) => {
                self.commit(start, &mut env.journal);
                resume_unwind(panic)
            }
        };
        if let (Some(monitor), Some(mark)) = (&mut env.monitor, mark) {
            monitor.release(mark, keep);
        }
        if keep {
            self.commit(start, &mut env.journal);
            return step;
        }
        if env.journal.entries.len() > start {
            match self.access(false) {
                Ok(node) => undo_direct(node, start, &mut env.journal.entries),
                Err(place) => undo_zipped(place, start, &mut env.journal.entries),
            }
        }
        if let Some(here) = here {
            self.zipped().return_to(here);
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
    fn commit(&mut self, start: usize, journal: &mut Journal) {
        if journal.undo == Undo::Everything || journal.entries.len() == start {
            return;
        }
        for entry in journal.entries.split_off(start) {
            match (entry, &mut *self) {
                (entry @ Entry::Shadow(_), _) if journal.undo == Undo::Shadows => {
                    journal.entries.push(entry)
                }
                (Entry::Shadow(stash), Self::Zipped(place)) => {
                    place.tree.shadow.get_mut().release(*stash)
                }
                _ => {}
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
        let (start, old) = (env.journal.entries.len(), Deep::copy_of(self.node()));
        let slot = self.prepare_undo(&mut env.journal);
        env.journal
            .entries
            .push(Entry::Node(slot, Old::Node(old, Vec::new())));
        let undo = if slot.is_some() {
            Undo::Shadows
        } else {
            Undo::Nothing
        };
        let (covered, outer) = (
            env.journal.entries.len(),
            mem::replace(&mut env.journal.undo, undo),
        );
        let step = job(self, env);
        (env.journal.undo, env.journal.spliced) = (outer, None);
        if !step.changed() && env.journal.entries.len() == covered {
            env.journal.entries.truncate(start);
        }
        step
    }

    /// Before an edit in a zipper, keeps the first shared pointer that it will replace, and returns the node's slot.
    pub(super) fn prepare_undo(&mut self, journal: &mut Journal) -> Option<SlotId> {
        let Self::Zipped(place) = self else {
            return None;
        };
        if let Some((slot, old)) = place.aimed().shared_pointer() {
            journal.entries.push(Entry::Pointer {
                slot,
                old: Deep::new(old),
            });
        }
        Some(place.position().slot)
    }
}

fn last_entry(start: usize, entries: &mut Vec<Entry>) -> Option<Entry> {
    (entries.len() > start).then(|| entries.pop())?
}

/// Undoes the entries from `start` on, which were made at `node` or below.
fn undo_direct(mut node: NodeMut<'_>, start: usize, entries: &mut Vec<Entry>) {
    const THERE: &str = "later rewrites are undone";
    let mut keys = None;
    while let Some(entry) = last_entry(start, entries) {
        let mut child = |index, pointers, job: &mut dyn FnMut(Sought<'_>)| {
            let keys = keys.get_or_insert_with(|| node.as_ref().keys()).as_deref();
            job(node.reborrow().child(index, keys, pointers).expect(THERE));
        };
        match entry {
            Entry::Child { index, start } => child(index, Pointers::Unshare, &mut |child| {
                deeper(|| undo_direct(child.node().expect(THERE), start, entries));
            }),
            Entry::ChildPointer { index, mut old } => {
                child(index, Pointers::Always, &mut |child| {
                    child.pointer().expect(THERE).exchange(&mut **old);
                })
            }
            Entry::Node(_, old) => {
                old.restore(node.reborrow());
                keys = None;
            }
            _ => unreachable!("the other entries are made in a zipper"),
        }
    }
}

fn undo_zipped(place: &mut Zipped<'_>, start: usize, entries: &mut Vec<Entry>) {
    while let Some(entry) = last_entry(start, entries) {
        match entry {
            Entry::Node(Some(slot), old) => place.tree.put_back(slot, |node| old.restore(node)),
            Entry::Shadow(stash) => place.tree.restore(*stash),
            Entry::Pointer { slot, mut old } => place.tree.put_pointer_back(slot, &mut **old),
            _ => unreachable!("the other entries are made outside a zipper"),
        }
    }
}
