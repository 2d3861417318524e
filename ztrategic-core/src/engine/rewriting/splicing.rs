//! Trying a splice on the elements of a sequence, and making what it decides.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::{fmt, mem};

use super::editor::Editor;
use super::focus::FocusMut;
use super::journal::{Entry, Old, Undo};
use super::monitor::Picture;
use super::site::{AnySequence, Deferred, Element, Site};
use super::untried::{Candidates, Serial};
use crate::engine::{Env, Name, Step};
use crate::node::{
    Cut, Deep, NodeMut, Pointee, Pointees, Pointers, Removed, Resize, Sought, cast, cast_mut,
};

/// What a splicing rule makes of one element, and which of its arms does.
#[derive(Debug)]
pub enum Decision<T, E> {
    Declined,
    Replaced(Option<Name>, Replacement<T>),
    Raised(Option<Name>, E),
}

type MoveParts<T> = Box<dyn FnOnce(&mut T) -> Vec<T>>;

/// The elements that take the place of one.
pub enum Replacement<T> {
    Ready(Vec<T>),
    /// So many, which are made of the parts of the old one.
    Moving(usize, MoveParts<T>),
}

impl<T> fmt::Debug for Replacement<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Replacement").finish_non_exhaustive()
    }
}

/// New elements that wait under `at_once`, and may never be used.
struct Undecided<T: Any>(Vec<T>, Editor);

impl<T: Any> Drop for Undecided<T> {
    fn drop(&mut self) {
        self.0.drain(..).for_each(|item| self.1.discard(item));
    }
}

/// A gap is opened once the splices of one run have moved so many elements.
const MOVES: usize = 1 << 14;

/// The splices of one run over a sequence.
pub(crate) struct Splices<T> {
    /// Those that wait, by the indices in the sequence as it is, with their rules and their new elements.
    cuts: Vec<Cut>,
    waiting: Vec<(Name, Replacement<T>)>,
    /// Whether a gap stands in for the sequence, and if not, how many elements have been moved.
    has_gap: bool,
    moved: usize,
}

impl<T: Any + Clone> Splices<T> {
    const NONE: Self = Self {
        cuts: Vec::new(),
        waiting: Vec::new(),
        has_gap: false,
        moved: 0,
    };

    /// Tries `expand`, which is the splice with this `serial`, on the elements. With `context`, it sees each splice that it
    /// has asked for. Otherwise they wait, and are made together.
    pub(crate) fn try_each<E: 'static>(
        site: &mut Site<'_, AnySequence>,
        (serial, context): (&mut Serial, bool),
        mut expand: impl FnMut(&Site<'_, AnySequence>, usize) -> Decision<T, E>,
    ) -> Step {
        let original = site.sequence().0.outline().1;
        let (focus, env) = site.parts();
        let mut candidates = Candidates::new(serial, context, original, focus, env);
        let (mut this, mut total, mut length, mut made) =
            (Self::NONE, Step::FAILED, original, Vec::new());
        let run = catch_unwind(AssertUnwindSafe(|| {
            while let Some(left) = candidates.next() {
                crate::cancel::poll();
                let index = length - left;
                match candidates.attempt(|| site.cursor(), index, || expand(site, index)) {
                    None | Some(Decision::Declined) => continue,
                    Some(Decision::Replaced(arm, Replacement::Ready(items))) if site.defers() => {
                        let (new, make) = (Undecided(items, site.editor()), Self::make_deferred);
                        total |= site.defer(arm, Box::new(new), Some(Element { index, make }));
                    }
                    Some(Decision::Replaced(arm, new)) => {
                        let inserted = this.add(index, site.name.for_arm(arm), new);
                        made.extend(
                            candidates
                                .follows_cuts()
                                .then(|| Cut::at(original - left, inserted)),
                        );
                        if context {
                            total |= this.make_visible(site, left);
                            length = length + inserted - 1;
                            candidates.gather(site.parts().0);
                        }
                    }
                    Some(Decision::Raised(arm, error)) => {
                        let inserted: usize = this.cuts.iter().map(|cut| cut.inserted).sum();
                        total |=
                            site.raise_below(arm, Some(index + inserted - this.cuts.len()), error);
                    }
                }
                let is_over = site
                    .parts()
                    .1
                    .monitor
                    .as_ref()
                    .is_some_and(|it| it.is_over(this.cuts.len()));
                if total.halts() || is_over {
                    break;
                }
            }
        }));
        total |= this.make(site);
        this.close_gap(site);
        run.unwrap_or_else(|panic| resume_unwind(panic));
        let (focus, env) = site.parts();
        candidates.end(&made, focus, env);
        site.settle(total)
    }

    /// [`Element::make`].
    fn make_deferred(focus: &mut FocusMut<'_>, env: &mut Env, splices: Vec<Deferred>) -> Step {
        let mut this = Self::NONE;
        for Deferred {
            rule,
            mut new,
            element,
            ..
        } in splices
        {
            if env
                .monitor
                .as_ref()
                .is_none_or(|monitor| !monitor.is_over(this.cuts.len()))
            {
                let items = mem::take(&mut cast_mut::<Undecided<T>>(&mut *new).0);
                this.add(
                    element.expect("it is a splice").index,
                    rule,
                    Replacement::Ready(items),
                );
            }
        }
        this.make(&mut Site::focused(focus.reborrow(), env))
    }

    /// Returns the number of new elements.
    fn add(&mut self, index: usize, rule: Name, new: Replacement<T>) -> usize {
        let inserted = match &new {
            Replacement::Ready(items) => items.len(),
            Replacement::Moving(length, _) => *length,
        };
        self.cuts.push(Cut::at(index, inserted));
        self.waiting.push((rule, new));
        inserted
    }

    /// Makes the one splice that waits, of an element that so many are `left` from.
    fn make_visible(&mut self, site: &mut Site<'_, AnySequence>, left: usize) -> Step {
        if self.has_gap && site.parts().0.zipped().tree.nodes.has_mirror() {
            self.close_gap(site);
        }
        let (step, resize) = (self.make(site), site.sequence().1);
        let place = site.parts().0.zipped();
        self.moved += left;
        if !self.has_gap && self.moved > MOVES && place.is_tip() {
            (self.has_gap, self.moved) =
                (place.tree.open_gap::<T>(Pointees::within::<T>(resize)), 0);
        }
        step
    }

    fn close_gap(&mut self, site: &mut Site<'_, AnySequence>) {
        if mem::take(&mut self.has_gap) {
            let (focus, env) = site.parts();
            let (cuts, removed) = focus.zipped().tree.close_gap();
            if let Some(removed) = removed.filter(|_| keeps_elements(focus, env)) {
                let slot = focus.zipped().position().slot;
                env.journal
                    .entries
                    .push(Entry::Node(Some(slot), Old::Elements(cuts, removed)));
                env.journal.spliced = Some((slot, env.journal.entries.len()));
            }
        }
    }

    /// Makes the splices that wait.
    fn make(&mut self, site: &mut Site<'_, AnySequence>) -> Step {
        if self.waiting.is_empty() {
            return Step::FAILED;
        }
        let (editor, resize, (focus, env)) = (site.editor(), site.sequence().1, site.parts());
        let (before, cuts) = (pictures(focus, env, &self.cuts), mem::take(&mut self.cuts));
        let rules = Vec::from_iter(
            self.waiting
                .iter()
                .map(|(rule, _)| *rule)
                .take_while(|_| env.monitor.is_some()),
        );
        let (mut waiting, keep) = (
            self.waiting.drain(..).map(|(_, new)| new),
            keeps_elements(focus, env),
        );
        if let (true, [cut]) = (self.has_gap, &cuts[..]) {
            focus.zipped().tree.splice_gap(cut.clone(), &mut |gap| {
                let (index, old) = (cut.range.start, gap.old_index(cut.range.start));
                let items = match waiting.next().expect("each cut has its elements") {
                    Replacement::Ready(items) => items,
                    Replacement::Moving(_, edit) => {
                        let node = gap
                            .list
                            .as_mut()
                            .child(old, None, Pointers::IfShared)
                            .and_then(Sought::node);
                        match node
                            .and_then(|node| node.value.downcast_mut())
                            .filter(|_| !keep)
                        {
                            Some(node) => edit(node),
                            None => on_copy(item(resize, &*gap.list.value, old), editor, edit),
                        }
                    }
                };
                gap.push(index, items);
            });
        } else {
            journalled(focus, env, &cuts, &mut |sequence| {
                let mut removed = None;
                (resize.edit)(sequence.value, &mut |elements, made| {
                    let mut cutter = Cutter::new(elements, resize, made, editor);
                    for (cut, new) in cuts.iter().zip(&mut waiting) {
                        let items = match new {
                            Replacement::Ready(items) => items,
                            Replacement::Moving(_, edit) => {
                                cutter.edit(cut.range.start, keep, edit)
                            }
                        };
                        cutter.replace(cut.range.start, items);
                    }
                    removed = cutter.cut(keep);
                });
                removed
            });
        }
        report(focus, env, &rules, &cuts, before)
    }
}

/// The element at `index` if that is a `T`, and otherwise the node that it points to.
#[inline]
fn item<'s, T: Any>(resize: &Resize, sequence: &'s dyn Any, index: usize) -> &'s T {
    let item = (resize.item)(sequence, index);
    (item.downcast_ref()).unwrap_or_else(|| cast(resize.node_in(item).0.value))
}

impl Site<'_, AnySequence> {
    /// The same in the sequence here, after its last splice.
    #[inline]
    pub(crate) fn item<T: Any>(&self, index: usize) -> &T {
        let (sequence, resize) = self.sequence();
        if sequence.ty.is_stand_in {
            let gap = cast::<crate::tree::Gap>(sequence.value);
            return item(resize, &*gap.list.value, gap.old_index(index));
        }
        item(resize, sequence.value, index)
    }
}

/// Whether an undo puts the removed elements back. Any other sequence than a standard one may be more than its
/// elements, and is copied.
fn keeps_elements(focus: &FocusMut<'_>, env: &Env) -> bool {
    env.journal.undo == Undo::Everything && focus.node_type().is_standard()
}

/// Lets `edit` make the cuts, and keeps what would undo them.
fn journalled(
    focus: &mut FocusMut<'_>,
    env: &mut Env,
    cuts: &[Cut],
    edit: &mut dyn FnMut(NodeMut<'_>) -> Option<Removed>,
) {
    let (may_undo, keep) = (env.may_undo(), keeps_elements(focus, env));
    let slot = match focus {
        FocusMut::Zipped(place) if may_undo => Some((place.position().slot, place.is_tip())),
        _ => None,
    };
    // The first splice that may be undone has kept the old shadow, and that serves those that follow it.
    let journal = &mut env.journal;
    let is_first = slot.is_none_or(|(slot, is_tip)| {
        !is_tip || journal.spliced != Some((slot, journal.entries.len()))
    });
    let (slot, mut old) = (slot.map(|(slot, _)| slot), None);
    if is_first && journal.undo == Undo::Everything {
        focus.prepare_undo(journal);
        old = (!keep).then(|| Old::Node(Deep::copy_of(focus.node()), Vec::new()));
    }
    let mut apply = |sequence: NodeMut<'_>| {
        if let Some(removed) = edit(sequence).filter(|_| keep) {
            old = Some(Old::Elements(cuts.to_vec(), removed));
        }
    };
    match focus.access(may_undo) {
        Ok(sequence) => apply(sequence),
        Err(place) if may_undo && is_first => {
            let stash = place.aimed().replace(true, &mut apply);
            journal
                .entries
                .extend(stash.map(|stash| Entry::Shadow(Box::new(stash))));
        }
        // After a panic only some of the cuts have been made, so the whole sequence counts as replaced.
        Err(place) => {
            if let Err(panic) =
                catch_unwind(AssertUnwindSafe(|| place.aimed().splice(cuts, &mut apply)))
            {
                place.aimed().replace(false, &mut |_| {});
                resume_unwind(panic);
            }
        }
    }
    journal
        .entries
        .extend(old.map(|old| Entry::Node(slot, old)));
    journal.spliced = slot.map(|slot| (slot, journal.entries.len()));
}

/// The elements that `cuts` will take out, if the monitor wants them.
fn pictures(focus: &FocusMut<'_>, env: &Env, cuts: &[Cut]) -> Option<Vec<Picture>> {
    let monitor = env
        .monitor
        .as_ref()
        .filter(|monitor| !monitor.only_counts())?;
    cuts.iter()
        .map(|cut| Some(monitor.picture(focus.node().child(cut.range.start, None)?)))
        .collect()
}

/// Tells the monitor of each element, at the index that it had after the splices before it.
fn report(
    focus: &FocusMut<'_>,
    env: &mut Env,
    rules: &[Name],
    cuts: &[Cut],
    before: Option<Vec<Picture>>,
) -> Step {
    let (mut total, mut before) = (
        Step::CHANGED,
        before.map(|before| (before.into_iter(), focus.path(env))),
    );
    for (&rule, Cut { range, .. }) in rules.iter().zip(Cut::inverse(cuts)) {
        if let Some((before, path)) = &mut before {
            let (path, old) = (
                [path, &[range.start][..]].concat(),
                before.next().expect("each cut has a picture"),
            );
            let new = Vec::from_iter(range.filter_map(|index| focus.node().child(index, None)));
            env.monitor().spliced(rule, path, old, &new);
        }
        total |= env.count(rule);
    }
    total
}

fn on_copy<T: Any + Clone, R>(node: &T, editor: Editor, edit: impl FnOnce(&mut T) -> R) -> R {
    let mut copy = editor.copy(node);
    let result = edit(&mut copy);
    editor.measuring_drops().discard(copy);
    result
}

/// Replaces nodes in the `Vec` that a sequence has lent out. Pointers to the others are only moved.
///
/// The splices are made when it is dropped at the latest, so that a panic leaves no emptied element behind.
pub(crate) struct Cutter<'a, T: Any> {
    elements: &'a mut dyn Any,
    resize: &'static Resize,
    cuts: &'a mut Vec<Cut>,
    new: Vec<T>,
    editor: Editor,
    is_done: bool,
}

impl<'a, T: Any> Cutter<'a, T> {
    /// It lists its splices in `cuts`, which is empty.
    pub(crate) fn new(
        elements: &'a mut dyn Any,
        resize: &'static Resize,
        cuts: &'a mut Vec<Cut>,
        editor: Editor,
    ) -> Self {
        Self {
            elements,
            resize,
            cuts,
            new: Vec::new(),
            editor,
            is_done: false,
        }
    }

    /// Calls `edit` on the node at `index`, or on a copy if something else holds it too, or it is to `keep` it.
    pub(crate) fn edit<R>(&mut self, index: usize, keep: bool, edit: impl FnOnce(&mut T) -> R) -> R
    where
        T: Clone,
    {
        match (Pointees::within::<T>(self.resize).node)(self.elements, index) {
            Pointee::Unique(node) if !keep => edit(cast_mut(node)),
            Pointee::Unique(node) => on_copy(cast(node), self.editor, edit),
            Pointee::Shared(node) => on_copy(cast(node), self.editor, edit),
        }
    }

    /// Replaces the node at `index`, which is after those that have been replaced.
    pub(crate) fn replace(&mut self, index: usize, items: Vec<T>) {
        self.cuts.push(Cut::at(index, items.len()));
        self.new.extend(items);
    }

    /// Where the node at `index` will be after the splices before it.
    pub(crate) fn moved(&self, index: usize) -> usize {
        index + self.new.len() - self.cuts.len()
    }

    /// Makes the splices. With `keep`, returns what they have removed.
    fn cut(&mut self, keep: bool) -> Option<Removed> {
        if mem::replace(&mut self.is_done, true) || self.cuts.is_empty() {
            return None;
        }
        let gauge = (keep || self.editor.measures_drops()).then_some(self.resize);
        let removed = Pointees::within::<T>(self.resize).splice(
            self.elements,
            self.cuts,
            &mut self.new,
            gauge,
        );
        keep.then_some(removed)
    }
}

impl<T: Any> Drop for Cutter<'_, T> {
    fn drop(&mut self) {
        self.cut(false);
    }
}
