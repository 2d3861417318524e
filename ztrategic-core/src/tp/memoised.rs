//! Rewriting equal subtrees once.

use std::any::{Any, TypeId};
use std::collections::HashMap;
use std::fmt;
use std::hash::Hash;

use super::strategy::Strategy;
use crate::engine::rewriting::{PlaceMut, RunMut};
use crate::engine::{Env, Name, Profile, Step, made_of};
use crate::node::{NodeRef, clone_deep, room_to_read};
use crate::stack::with_room;

/// The rule that a report counts a reused result under.
pub(super) const REUSED: &str = "memoised";

/// See [`Strategy::memoised`].
#[derive(Clone)]
#[must_use = "a strategy does nothing until it is applied"]
pub struct Memoised<S, T> {
    strategy: S,
    results: Results<T>,
    /// Those of the runs that gave the results.
    fences: Vec<TypeId>,
}

/// The subtrees that have been seen. Their own `Hash`, `Eq`, `Clone` and `Drop` recurse.
struct Results<T> {
    /// For each, the result and the new subtree, if it changed.
    by_subtree: HashMap<T, (Step, Option<T>)>,
    /// The stack that is enough for the deepest.
    room: usize,
}

impl<T: Clone> Clone for Results<T> {
    fn clone(&self) -> Self {
        Self {
            by_subtree: with_room(self.room, || self.by_subtree.clone()),
            room: self.room,
        }
    }
}

impl<T> Drop for Results<T> {
    fn drop(&mut self) {
        with_room(self.room, || self.by_subtree.clear());
    }
}

impl<S, T> Memoised<S, T> {
    pub(super) fn new(strategy: S) -> Self {
        let (by_subtree, room) = (HashMap::new(), 0);
        Self {
            strategy,
            results: Results { by_subtree, room },
            fences: Vec::new(),
        }
    }
}

impl<S: Strategy<E>, T: Any + Clone + Eq + Hash, E> Strategy<E> for Memoised<S, T> {}

impl<S: Profile, T: Any> Profile for Memoised<S, T> {
    made_of!(S: strategy, only T);
}

impl<S: RunMut, T: Any + Clone + Eq + Hash> RunMut for Memoised<S, T> {
    fn run<P: PlaceMut>(&mut self, place: &mut P, env: &mut Env) -> Step {
        env.knows_list = false;
        if self.fences != env.fences {
            self.fences.clone_from(&env.fences);
            with_room(self.results.room, || self.results.by_subtree.clear());
        }
        let Some(mut site) = place.site::<T>(env) else {
            return Step::FAILED;
        };
        if self.strategy.needs_zipper() || site.is_choosing() || site.defers() {
            return self.strategy.run(place, env);
        }
        let (results, ty) = (&mut self.results, site.ty());
        let room = room_to_read(NodeRef {
            value: site.node(),
            ty,
        });
        match with_room(room, || results.by_subtree.get(site.node())) {
            Some((step, None)) => return *step,
            Some((step, Some(new))) => {
                let new = clone_deep(NodeRef { value: new, ty }, || new.clone());
                let editor = site.editor().measuring_drops();
                let reused = site.replace_with(editor, Some(Name::Given(REUSED)), new);
                return reused.skipping(step.skips());
            }
            None => {}
        }
        results.room = results.room.max(room);
        let before = with_room(room, || site.node().clone());
        let step = self.strategy.run(place, env);
        if step.halts() {
            with_room(room, || drop(before));
            return step;
        }
        let after = place.site::<T>(env).filter(|_| step.changed()).map(|site| {
            let (value, room) = (
                site.node(),
                room_to_read(NodeRef {
                    value: site.node(),
                    ty,
                }),
            );
            results.room = results.room.max(room);
            with_room(room, || value.clone())
        });
        // Only a table that grows hashes the earlier subtrees again.
        let grows = results.by_subtree.len() == results.by_subtree.capacity();
        let room = if grows { results.room } else { room };
        with_room(room, || {
            _ = results.by_subtree.insert(before, (step, after))
        });
        step
    }
}

impl<S, T> fmt::Debug for Memoised<S, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Memoised")
            .field("subtrees", &self.results.by_subtree.len())
            .finish_non_exhaustive()
    }
}
