//! The node that a rule is tried on.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::{fmt, mem};

use super::choices::Choices;
use super::editor::Editor;
use super::focus::FocusMut;
use super::journal::{Entry, Undo};
use super::monitor::Monitor;
use super::rebuild::{Rebuild, once};
use super::rewrite::{Edit, journalled, rewrite};
use crate::engine::{Env, Name, Plan, Raised, Step, Verdict};
use crate::node::{Deep, NodeBox, NodeMut, NodeRef, Resize, Type};
use crate::tree::Position;
use crate::zipper::Cursor;

/// A node of type `T` that a rule is tried on, with the means to fire.
pub struct Site<'s, T> {
    access: Access<'s, T>,
    env: &'s mut Env,
    pub(crate) name: Name,
}

enum Access<'s, T> {
    /// Nothing watches, so a rewrite is an assignment.
    Static(&'s mut T, &'static Type),
    Dynamic(FocusMut<'s>),
}

/// Whether an in-place rule fired, and whether to skip the nodes below.
type Tried<E> = Result<(bool, bool), E>;

/// A rewrite that waits until `at_once` has decided them all.
pub(crate) struct Deferred {
    pub(crate) position: Position,
    pub(crate) rule: Name,
    /// The new node as a `Deep<NodeBox>`, or the new elements of a splice.
    pub(crate) new: Box<dyn Any>,
    pub(crate) element: Option<Element>,
}

/// The element that a waiting splice replaces.
#[derive(Clone, Copy)]
pub(crate) struct Element {
    pub(crate) index: usize,
    /// Makes all the splices of a sequence with such elements, which are in order and apart.
    pub(crate) make: fn(&mut FocusMut<'_>, &mut Env, Vec<Deferred>) -> Step,
}

/// Stands for the type of a resizable sequence, of which a splice knows only the elements.
#[derive(Clone, Debug)]
pub enum AnySequence {}

impl<'s> Site<'s, AnySequence> {
    /// The sequence, and what changes it.
    #[inline(always)]
    pub(crate) fn sequence(&self) -> (NodeRef<'_>, &'static Resize) {
        let Access::Dynamic(focus) = &self.access else {
            unreachable!("no value has this type")
        };
        let node = focus.node();
        (node, node.ty.resize.expect("the site has checked"))
    }

    /// The place of the sequence, and the run.
    #[inline]
    pub(super) fn parts(&mut self) -> (&mut FocusMut<'s>, &mut Env) {
        let Access::Dynamic(focus) = &mut self.access else {
            unreachable!("no value has this type")
        };
        (focus, self.env)
    }
}

impl<'s, T: Any + Clone> Site<'s, T> {
    /// The site at a bare reference, if that is to a `T`.
    #[inline(always)]
    pub(super) fn bare(
        value: &'s mut dyn Any,
        ty: &'static Type,
        is_watched: bool,
        env: &'s mut Env,
    ) -> Option<Self> {
        let access = if is_watched {
            value
                .is::<T>()
                .then_some(Access::Dynamic(FocusMut::Direct(NodeMut { value, ty })))?
        } else {
            Access::Static(value.downcast_mut()?, ty)
        };
        Some(Self {
            access,
            env,
            name: Name::Given(""),
        })
    }

    #[inline]
    pub(crate) fn focused(focus: FocusMut<'s>, env: &'s mut Env) -> Self {
        Self {
            access: Access::Dynamic(focus),
            env,
            name: Name::Given(""),
        }
    }

    /// The node.
    #[inline(always)]
    pub fn node(&self) -> &T {
        match &self.access {
            Access::Static(node, _) => node,
            Access::Dynamic(focus) => focus.node().get().expect("a site has its type"),
        }
    }

    /// The cursor, for a rule that has said that it needs one.
    #[inline(always)]
    pub fn cursor(&self) -> Cursor<'_> {
        match &self.access {
            Access::Dynamic(FocusMut::Zipped(place)) => place.cursor(),
            _ => unreachable!("a context rule runs in a zipper"),
        }
    }

    /// Both, for the price of one.
    #[inline(always)]
    pub fn node_and_cursor(&self) -> (&T, Cursor<'_>) {
        let cursor = self.cursor();
        (cursor.shape.get().expect("a site has its type"), cursor)
    }

    #[inline(always)]
    pub(crate) fn ty(&self) -> &'static Type {
        match &self.access {
            Access::Static(_, ty) => ty,
            Access::Dynamic(focus) => focus.node_type(),
        }
    }

    /// What handles the parts of the node.
    #[inline(always)]
    pub fn editor(&self) -> Editor {
        let is_zipped = matches!(self.access, Access::Dynamic(FocusMut::Zipped(_)));
        Editor::new(self.ty(), is_zipped)
    }

    /// Leaves the node as it is.
    #[inline(always)]
    pub fn decline(&self) -> Step {
        Step::FAILED
    }

    /// Whether the run chooses among alternatives, so that a strategy's result is not its usual one.
    pub(crate) fn is_choosing(&self) -> bool {
        self.env.choices().is_some()
    }

    /// The node, if it may be changed without telling anything.
    #[cfg(feature = "rayon")]
    pub(crate) fn unwatched(&mut self) -> Option<&mut T> {
        match &mut self.access {
            Access::Static(node, _) => Some(node),
            Access::Dynamic(_) => None,
        }
    }

    /// Ends the run with a rule's error.
    #[cold]
    pub fn raise<E: 'static>(&mut self, arm: Option<Name>, error: E) -> Step {
        self.raise_below(arm, None, error)
    }

    #[cold]
    pub(crate) fn raise_below<E: 'static>(
        &mut self,
        arm: Option<Name>,
        child: Option<usize>,
        error: E,
    ) -> Step {
        let mut path = match &self.access {
            Access::Dynamic(FocusMut::Zipped(place)) => place.cursor().path().into(),
            _ => Vec::new(),
        };
        path.extend(child);
        self.env.raised = Some(Raised::new(error, self.name.for_arm(arm), &path));
        Step::ENDED
    }

    /// Whether a rule that has matched may fire. If not, the next one has its turn.
    #[inline(always)]
    pub fn admits(&self) -> bool {
        matches!(self.access, Access::Static(..)) || self.env.choices().is_none_or(Choices::admits)
    }

    /// The result of a splice, after the last match that it may have passed over.
    #[inline]
    pub(crate) fn settle(&self, step: Step) -> Step {
        self.env
            .choices()
            .map_or(step, |choices| choices.settle(step))
    }

    /// Whether rewrites wait until all are decided.
    #[inline(always)]
    pub(crate) fn defers(&self) -> bool {
        !matches!(self.access, Access::Static(..)) && self.env.deferred.is_some()
    }

    /// Succeeds, and changes nothing yet.
    pub(crate) fn defer(
        &mut self,
        arm: Option<Name>,
        new: Box<dyn Any>,
        element: Option<Element>,
    ) -> Step {
        let deferred = Deferred {
            position: self.cursor().position(),
            rule: self.name.for_arm(arm),
            new,
            element,
        };
        self.env.deferred.get_or_insert_default().push(deferred);
        Step::SUCCEEDED
    }

    /// Fires an arm of `rule!` that keeps parts of the node. Unless it `is_certain` that `edit` runs no code of the
    /// user's, and so does what `plan` says, `edit` gets a copy.
    #[inline(always)]
    pub fn mutate<const N: usize>(
        &mut self,
        arm: Name,
        plan: &'static Plan,
        rebuild: &'static Rebuild<N>,
        is_certain: bool,
        edit: impl FnOnce(&mut T),
    ) -> Step {
        if !is_certain || self.defers() {
            let editor = self.editor().measuring_drops();
            let mut copy = editor.copy(self.node());
            edit(&mut copy);
            return self.replace_with(editor, Some(arm), copy);
        }
        match &mut self.access {
            Access::Static(node, ty) if rebuild.is_proven(ty) => {
                edit(node);
                self.env.plan = plan;
                Step::CHANGED.planned(plan)
            }
            Access::Static(node, ty) => rebuild.make_unproven(*node, ty, self.env, plan, edit),
            Access::Dynamic(focus) => {
                let rule = self.name.for_arm(Some(arm));
                rebuild.make(focus.reborrow(), self.env, (rule, plan), &mut once(edit))
            }
        }
    }

    /// Puts `new` in place of the node.
    #[inline(always)]
    pub fn replace(&mut self, arm: Option<Name>, new: T) -> Step {
        self.replace_with(self.editor(), arm, new)
    }

    /// The same, where `editor` discards the old node.
    #[inline(always)]
    pub(crate) fn replace_with(&mut self, editor: Editor, arm: Option<Name>, new: T) -> Step {
        if self.defers() {
            let (value, ty) = (Box::new(new), self.ty());
            return self.defer(arm, Box::new(Deep::new(NodeBox { value, ty })), None);
        }
        match &mut self.access {
            Access::Static(node, _) => {
                editor.replace(*node, new);
                Step::CHANGED
            }
            Access::Dynamic(focus) => {
                let mut new = Some(new);
                let mut edit = |node: NodeMut<'_>, keep: bool| {
                    let old = mem::replace(node.typed(), new.take()?);
                    if keep {
                        return Some(Box::new(old) as Box<dyn Any>);
                    }
                    editor.discard(old);
                    None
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

    /// Acts on what a rule that takes `&T` returned.
    #[inline(always)]
    pub(crate) fn conclude<E: 'static>(
        &mut self,
        verdict: impl Verdict<E, Core = Option<T>>,
    ) -> Step {
        match verdict.split() {
            Ok((Some(new), skips)) => self.replace(None, new).skipping(skips),
            Ok((None, skips)) => Step::FAILED.skipping(skips),
            Err(error) => self.raise(None, error),
        }
    }

    /// Tries a rule that takes `&mut T`.
    #[inline(always)]
    pub(crate) fn attempt<E: 'static, O: Verdict<E, Core = bool>>(
        &mut self,
        rule: &mut impl FnMut(&mut T) -> O,
    ) -> Step {
        let Access::Static(node, _) = &mut self.access else {
            return self.attempt_erased(&mut |node| rule(node.typed()).split());
        };
        match rule(node).split() {
            Ok((changed, skips)) => {
                if changed { Step::CHANGED } else { Step::FAILED }.skipping(skips)
            }
            Err(error) => self.raise(None, error),
        }
    }

    /// The same at a dynamic place.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn attempt_erased<E: 'static>(
        &mut self,
        rule: &mut impl FnMut(NodeMut<'_>) -> Tried<E>,
    ) -> Step {
        let (Access::Dynamic(focus), env) = (&mut self.access, &mut *self.env) else {
            unreachable!("the caller has checked")
        };
        let mut verdict = None;
        if env.journal.undo != Undo::Everything
            && env.deferred.is_none()
            && env.monitor.as_deref().is_none_or(Monitor::only_counts)
        {
            let mut edit =
                |node: NodeMut<'_>| !matches!(verdict.insert(rule(node)), Ok((false, _)));
            match focus {
                FocusMut::Direct(node) => _ = edit(node.reborrow()),
                FocusMut::Shared(_) => {}
                FocusMut::Zipped(place) => {
                    let shadow = place
                        .aimed()
                        .try_replace(env.journal.undo == Undo::Shadows, &mut edit);
                    env.journal
                        .entries
                        .extend(shadow.map(|stash| Entry::Shadow(Box::new(stash))));
                }
            }
        }
        match verdict {
            Some(Ok((true, skips))) => self.env.count(self.name).skipping(skips),
            Some(Ok((false, skips))) => Step::FAILED.skipping(skips),
            Some(Err(error)) => self.raise(None, error),
            None => self.attempt_on_copy(rule),
        }
    }

    /// For when something needs the node as it was.
    #[inline(never)]
    fn attempt_on_copy<E: 'static>(
        &mut self,
        rule: &mut dyn FnMut(NodeMut<'_>) -> Tried<E>,
    ) -> Step {
        let (defers, Access::Dynamic(focus)) = (self.defers(), &mut self.access) else {
            unreachable!("the caller has checked")
        };
        let mut copy = Deep::copy_of(focus.node());
        let tried = match catch_unwind(AssertUnwindSafe(|| rule(copy.as_mut()))) {
            Ok(tried) => tried,
            // What the rule has done stays, as it does where there is no copy.
            Err(panic) => {
                if !defers {
                    journalled(
                        focus,
                        self.env,
                        &mut Edit::Replace(&mut Edit::swapping(copy)),
                    );
                }
                resume_unwind(panic)
            }
        };
        let skips = match tried {
            Ok((true, skips)) => skips,
            Ok((false, skips)) => return Step::FAILED.skipping(skips),
            Err(error) => return self.raise(None, error),
        };
        if defers {
            return self.defer(None, Box::new(copy), None).skipping(skips);
        }
        let swap = &mut Edit::swapping(copy);
        rewrite(focus, self.env, self.name, Edit::Replace(swap)).skipping(skips)
    }
}

impl<T> fmt::Debug for Site<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Site")
            .field("name", &self.name)
            .finish_non_exhaustive()
    }
}
