//! The node that a rule is tried on.

use std::any::Any;
use std::{fmt, mem};

use super::env::{Deferred, Element, Env};
use super::focus::Focus;
use super::monitor::Monitor;
use super::rewrite::{Edit, fired, rewrite};
use super::zipped::Position;
use crate::node::{DeepBox, NodeMut, clone_deep};
use crate::run::{Name, Plan, Raised, Step, Verdict};
use crate::tree::{Cut, Move};
use crate::zipper::Cursor;

/// See the module.
pub struct Site<'s, T> {
    spot: Spot<'s, T>,
    env: &'s mut Env,
    pub(super) name: Name,
}

enum Spot<'s, T> {
    /// Nothing watches, so a rewrite is an assignment.
    Static(&'s mut T),
    Dynamic(Focus<'s>),
}

impl<'s, T: Any + Clone> Site<'s, T> {
    #[inline(always)]
    pub(super) fn direct(node: &'s mut dyn Any, env: &'s mut Env) -> Option<Self> {
        Some(Self {
            spot: Spot::Static(node.downcast_mut()?),
            env,
            name: Name::Given(""),
        })
    }

    #[inline]
    pub(super) fn focused(focus: Focus<'s>, env: &'s mut Env) -> Self {
        Self {
            spot: Spot::Dynamic(focus),
            env,
            name: Name::Given(""),
        }
    }

    /// The node.
    #[inline(always)]
    pub fn node(&self) -> &T {
        match &self.spot {
            Spot::Static(node) => node,
            Spot::Dynamic(focus) => focus.node().get().expect("a site has its type"),
        }
    }

    /// The cursor, for a rule that has said that it needs one.
    #[inline]
    pub fn cursor(&self) -> Cursor<'_> {
        match &self.spot {
            Spot::Dynamic(Focus::Zipped(place)) => place.cursor(),
            _ => unreachable!("a context rule runs in a zipper"),
        }
    }

    /// Whether each rewrite is counted or traced.
    pub(super) fn is_monitored(&self) -> bool {
        self.env.monitor.is_some()
    }

    /// Whether only one chosen match may fire, so that a strategy's result is not its usual one.
    pub(super) fn is_choosing(&self) -> bool {
        self.env
            .monitor
            .as_ref()
            .is_some_and(|monitor| monitor.choice.is_some())
    }

    /// The node, if it may be changed without telling anything.
    #[cfg(feature = "rayon")]
    pub(super) fn unwatched(&mut self) -> Option<&mut T> {
        match &mut self.spot {
            Spot::Static(node) => Some(node),
            Spot::Dynamic(_) => None,
        }
    }

    /// Ends the run with a rule's error.
    #[cold]
    pub fn raise<E: 'static>(&mut self, arm: Option<Name>, error: E) -> Step {
        self.raise_below(arm, None, error)
    }

    #[cold]
    pub(super) fn raise_below<E: 'static>(
        &mut self,
        arm: Option<Name>,
        child: Option<usize>,
        error: E,
    ) -> Step {
        let mut path = match &self.spot {
            Spot::Dynamic(Focus::Zipped(place)) => place.cursor().path().into(),
            _ => Vec::new(),
        };
        path.extend(child);
        self.env.raised = Some(Raised::new(error, self.name.for_arm(arm), &path));
        Step::ENDED
    }

    /// Whether a rule that has matched may fire. If not, the next one has its turn.
    #[inline(always)]
    pub fn admits(&self) -> bool {
        matches!(self.spot, Spot::Static(_))
            || self.env.monitor.as_deref().is_none_or(Monitor::admits)
    }

    /// Whether rewrites wait until all are decided.
    #[inline(always)]
    pub(super) fn defers(&self) -> bool {
        !matches!(self.spot, Spot::Static(_)) && self.env.deferred.is_some()
    }

    /// Succeeds, and changes nothing yet.
    pub(super) fn defer(
        &mut self,
        arm: Option<Name>,
        new: Box<dyn Any>,
        element: Option<Element>,
    ) -> Step {
        let deferred = Deferred {
            position: Position::of(self.cursor()),
            rule: self.name.for_arm(arm),
            new,
            element,
        };
        self.env.deferred.get_or_insert_default().push(deferred);
        Step::SUCCEEDED
    }

    fn defer_edit(&mut self, arm: Name, edit: impl FnOnce(&mut T)) -> Step {
        let mut copy = clone_deep(self.cursor().node(), || self.node().clone());
        edit(&mut copy);
        self.defer(Some(arm), Box::new(copy), None)
    }

    /// Fires an arm of `rule!` that keeps parts of the node.
    #[inline(always)]
    pub fn mutate(
        &mut self,
        arm: Name,
        plan: &'static Plan,
        moves: &'static [Move],
        edit: impl FnOnce(&mut T),
    ) -> Step {
        if self.defers() {
            return self.defer_edit(arm, edit);
        }
        let step = match &mut self.spot {
            Spot::Static(node) => {
                edit(node);
                Step::CHANGED
            }
            Spot::Dynamic(focus) => {
                let mut edit = Some(edit);
                let mut edit =
                    |node: NodeMut<'_>| edit.take().map_or((), |edit| edit(node.typed()));
                rewrite(
                    focus,
                    self.env,
                    self.name.for_arm(Some(arm)),
                    Edit::Mutate(moves, &mut edit),
                )
            }
        };
        self.env.plan = plan;
        step.planned()
    }

    /// Puts `new` in place of the node.
    #[inline(always)]
    pub fn replace(&mut self, arm: Option<Name>, new: T) -> Step {
        if self.defers() {
            return self.defer(arm, Box::new(new), None);
        }
        match &mut self.spot {
            Spot::Static(node) => {
                **node = new;
                Step::CHANGED
            }
            Spot::Dynamic(focus) => {
                let mut new = Some(new);
                let mut edit = |node: NodeMut<'_>, keep: bool| {
                    let old = mem::replace(node.typed(), new.take()?);
                    keep.then(|| Box::new(old) as Box<dyn Any>)
                };
                rewrite(
                    focus,
                    self.env,
                    self.name.for_arm(arm),
                    Edit::Replace(&mut edit),
                )
            }
        }
    }

    /// Makes `cuts` in the node, which is a sequence, by calling `edit`.
    pub(super) fn splice(&mut self, cuts: &[Cut], edit: &mut dyn FnMut(&mut T)) -> Step {
        match &mut self.spot {
            Spot::Static(node) => {
                edit(node);
                Step::CHANGED
            }
            Spot::Dynamic(focus) => rewrite(
                focus,
                self.env,
                self.name,
                Edit::Splice(cuts, &mut |node| edit(node.typed())),
            ),
        }
    }

    /// Acts on what a rule that takes `&T` returned.
    #[inline(always)]
    pub(super) fn conclude<E: 'static>(
        &mut self,
        verdict: impl Verdict<E, Core = Option<T>>,
    ) -> Step {
        match verdict.split() {
            Ok((Some(new), skips)) if self.admits() => self.replace(None, new).skipping(skips),
            Ok((_, skips)) => Step::FAILED.skipping(skips),
            Err(error) => self.raise(None, error),
        }
    }

    /// Tries a rule that takes `&mut T`.
    #[inline(always)]
    pub(super) fn attempt<E: 'static, O: Verdict<E, Core = bool>>(
        &mut self,
        rule: &mut impl FnMut(&mut T) -> O,
    ) -> Step {
        let Spot::Static(node) = &mut self.spot else {
            return self.attempt_dynamic(rule);
        };
        match rule(node).split() {
            Ok((changed, skips)) => {
                if changed { Step::CHANGED } else { Step::FAILED }.skipping(skips)
            }
            Err(error) => self.raise(None, error),
        }
    }

    fn attempt_dynamic<E: 'static, O: Verdict<E, Core = bool>>(
        &mut self,
        rule: &mut impl FnMut(&mut T) -> O,
    ) -> Step {
        let Spot::Dynamic(focus) = &mut self.spot else {
            unreachable!("the caller has checked")
        };
        let mut verdict = None;
        if self.env.transactions == 0
            && self.env.deferred.is_none()
            && self
                .env
                .monitor
                .as_ref()
                .is_none_or(|monitor| monitor.only_counts())
        {
            let mut edit = |node: NodeMut<'_>| {
                !matches!(verdict.insert(rule(node.typed()).split()), Ok((false, _)))
            };
            match focus {
                Focus::Direct(place) => _ = edit(place.node.reborrow()),
                Focus::Zipped(place) => place.aimed().try_replace(&mut edit),
            }
        }
        match verdict {
            Some(Ok((true, skips))) => fired(self.env, self.name).skipping(skips),
            Some(Ok((false, skips))) => Step::FAILED.skipping(skips),
            Some(Err(error)) => self.raise(None, error),
            // Something needs the node as it was, so the rule works on a copy.
            None => {
                let node = focus.node();
                let mut copy: T =
                    clone_deep(node, || node.get().cloned()).expect("a site has its type");
                let room = DeepBox::empty(node);
                match rule(&mut copy).split() {
                    Ok((true, skips)) if self.admits() => self.replace(None, copy).skipping(skips),
                    Ok((_, skips)) => {
                        drop(room.fill(Box::new(copy)));
                        Step::FAILED.skipping(skips)
                    }
                    Err(error) => self.raise(None, error),
                }
            }
        }
    }
}

impl<T> fmt::Debug for Site<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Site")
            .field("name", &self.name)
            .finish_non_exhaustive()
    }
}
