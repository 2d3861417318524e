//! What a normaliser knows of a long list that it comes back to: the elements that each splice has yet to try.
//!
//! Without it, every rewrite in an element would have all elements tried again.

use std::any::TypeId;
use std::collections::BinaryHeap;
use std::mem::take;
use std::sync::atomic::{AtomicU64, Ordering};

use super::focus::FocusMut;
use crate::attribute::cache::{Declines, Key};
use crate::engine::{Env, Habits, Profile, Step};
use crate::node::{Cut, NodeRef, Type};
use crate::tree::Position;
use crate::zipper::{At, Cursor};

/// A shorter list is quicker to try as a whole.
const LONG: usize = 16;

/// A number that is drawn when it is first needed, and that nothing else in the process has.
#[derive(Clone, Copy, Default)]
pub(crate) struct Serial(u64);

impl Serial {
    fn get(&mut self) -> u64 {
        static LAST: AtomicU64 = AtomicU64::new(0);
        if self.0 == 0 {
            self.0 = LAST.fetch_add(1, Ordering::Relaxed) + 1;
        }
        self.0
    }
}

/// Sets of indices are in order.
#[derive(Default)]
pub(crate) struct Untried {
    /// The address and type of the list.
    list: Option<(usize, TypeId)>,
    /// For each splice that has been over the list, the elements that have changed since.
    changed: Vec<(u64, Vec<usize>)>,
    /// The elements that splices have put in.
    pub(crate) new: Vec<usize>,
    /// The first element that they have taken out.
    pub(crate) first_cut: Option<usize>,
    /// Under which the zipper keeps a record, for a splice that reads its context or, in an agenda, for any.
    epoch: Serial,
    is_for_agenda: bool,
}

fn identity(node: NodeRef<'_>) -> Option<(usize, TypeId)> {
    Some((std::ptr::from_ref(node.value).addr(), node.id()))
}

impl Untried {
    /// Whether `step` has a splice for a list of this type.
    #[inline]
    pub(crate) fn may_pay(step: &impl Profile, ty: &Type) -> bool {
        ty.is_spliced(|id| {
            let mut lists = false;
            step.rule_types(&mut |rule| lists |= rule == id);
            lists
        }) && !step.habits().has(Habits::WANDERS)
    }

    /// Whether the node is a long list, and a splice that declines there is sure to do so again.
    pub(crate) fn pays(node: NodeRef<'_>, env: &Env) -> bool {
        node.ty.resize.is_some()
            && node.outline().1 > LONG
            && env.choices().is_none()
            && env.deferred.is_none()
    }

    pub(super) fn for_agenda(epoch: &mut Serial) -> Box<Self> {
        Box::new(Self {
            epoch: Serial(epoch.get()),
            is_for_agenda: true,
            ..Self::default()
        })
    }

    /// Notes that the element at `index` has changed.
    pub(crate) fn touch(&mut self, index: usize) {
        for (_, changed) in &mut self.changed {
            if let Err(place) = changed.binary_search(&index) {
                changed.insert(place, index);
            }
        }
    }

    /// Runs `step` at the list. This comes back, unless something other than its splices may have changed that.
    pub(crate) fn during(
        mut self: Box<Self>,
        focus: &mut FocusMut<'_>,
        env: &mut Env,
        step: impl FnOnce(&mut FocusMut<'_>, &mut Env) -> Step,
    ) -> (Step, Option<Box<Self>>) {
        self.list = identity(focus.node());
        (env.untried, env.knows_list) = (Some(self), true);
        (step(focus, env), Self::take(focus, env))
    }

    /// What is known of the list at `focus`, which then is no longer.
    pub(crate) fn take(focus: &FocusMut<'_>, env: &mut Env) -> Option<Box<Self>> {
        let is_known = take(&mut env.knows_list);
        env.untried
            .take()
            .filter(|it| is_known && it.list == identity(focus.node()))
    }

    fn follow(&mut self, cuts: &[Cut]) {
        for set in self
            .changed
            .iter_mut()
            .map(|(_, set)| set)
            .chain([&mut self.new])
        {
            let (mut old, mut shift) = (take(set).into_iter().peekable(), 0);
            for (cut, new) in cuts.iter().zip(Cut::inverse(cuts)) {
                while let Some(index) = old.next_if(|&index| index < cut.range.end) {
                    set.extend((index < cut.range.start).then(|| index.wrapping_add(shift)));
                }
                shift = new.range.end.wrapping_sub(cut.range.end);
                set.extend(new.range);
            }
            set.extend(old.map(|index| index.wrapping_add(shift)));
        }
        self.first_cut = cuts
            .first()
            .map(|cut| cut.range.start)
            .into_iter()
            .chain(self.first_cut)
            .min();
    }
}

/// The elements that one run of a splice tries, from left to right. Each is known by how many there are from it on,
/// which no splice before it changes.
pub(crate) struct Candidates {
    /// That of the last one.
    left: usize,
    /// If not all are tried, those to come.
    chosen: Option<BinaryHeap<usize>>,
    /// The record in the zipper, if one is kept, and the due elements that have been passed.
    record: Option<(Key, Vec<Position>)>,
    untried: Option<Box<Untried>>,
}

impl Candidates {
    /// For the `splice` with this number, at a list of this `length`.
    #[inline]
    pub(super) fn new(
        splice: &mut Serial,
        context: bool,
        length: usize,
        focus: &FocusMut<'_>,
        env: &mut Env,
    ) -> Self {
        let mut this = Self {
            left: length + 1,
            chosen: None,
            record: None,
            untried: None,
        };
        if env.knows_list {
            this.narrow(splice.get(), context, focus, env);
        }
        this
    }

    fn narrow(&mut self, splice: u64, context: bool, focus: &FocusMut<'_>, env: &mut Env) {
        let Some(mut untried) = Untried::take(focus, env) else {
            return;
        };
        let known = untried
            .changed
            .iter_mut()
            .find(|(serial, _)| *serial == splice)
            .map(|(_, set)| take(set));
        untried
            .changed
            .extend(known.is_none().then(|| (splice, Vec::new())));
        if untried.is_for_agenda || context && known.is_some() {
            self.record = Some(((splice, untried.epoch.get()), Vec::new()));
            self.chosen = Some(BinaryHeap::new());
            self.gather(focus);
        } else {
            self.chosen = known.map(|set| set.iter().map(|index| self.left - 1 - index).collect());
        }
        self.untried = Some(untried);
    }

    /// Adds the elements that have become due, as after a splice.
    #[inline]
    pub(super) fn gather(&mut self, focus: &FocusMut<'_>) {
        let (Some((key, passed)), FocusMut::Zipped(place)) = (&mut self.record, focus) else {
            return;
        };
        let Some(due) = Declines::take_due(place.tree, place.position().slot, *key) else {
            // The sequence is new to the record. Those that have been passed are then due too.
            let (all, passed_over) = (
                place.cursor().unread_children(),
                (place.node().outline().1 + 1).saturating_sub(self.left),
            );
            passed.extend((0..passed_over).map(|index| all.at(index).position()));
            return self.chosen = None;
        };
        let length = place.node().outline().1;
        for element in due.into_iter().filter(|&element| place.exists(element)) {
            let left = length
                - At::in_slot(element.slot)
                    .index(place.tree)
                    .expect("it is an element");
            match &mut self.chosen {
                _ if left >= self.left => passed.push(element),
                chosen => chosen.iter_mut().for_each(|chosen| chosen.push(left)),
            }
        }
    }

    /// How many elements there are from the next one on.
    #[inline]
    pub(super) fn next(&mut self) -> Option<usize> {
        self.left = match &mut self.chosen {
            None => self.left - 1,
            Some(chosen) => std::iter::from_fn(|| chosen.pop()).find(|&left| left < self.left)?,
        };
        Some(self.left).filter(|&left| left > 0)
    }

    /// Runs `attempt` for the element at `index` of the `list`, unless it is known to decline.
    #[inline]
    pub(super) fn attempt<'z, R>(
        &self,
        list: impl FnOnce() -> Cursor<'z>,
        index: usize,
        attempt: impl FnOnce() -> R,
    ) -> Option<R> {
        let Some((key, _)) = self.record else {
            return Some(attempt());
        };
        let list = list();
        Declines::attempt(list.tree, list.unread_children().slot(index), key, attempt)
    }

    /// Whether [`end`](Self::end) needs the cuts.
    pub(super) fn follows_cuts(&self) -> bool {
        self.untried.is_some()
    }

    /// Ends the run, which has made these `cuts`.
    #[inline]
    pub(super) fn end(self, cuts: &[Cut], focus: &FocusMut<'_>, env: &mut Env) {
        let Some(mut untried) = self.untried else {
            return;
        };
        if let (Some((key, passed)), FocusMut::Zipped(place)) = (self.record, focus) {
            Declines::put_off(place.tree, place.position().slot, key, passed);
        }
        untried.follow(cuts);
        untried.list = identity(focus.node());
        (env.untried, env.knows_list) = (Some(untried), true);
    }
}
