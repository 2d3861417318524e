//! Passes that go only where a strategy might do something new.
//!
//! Each attempt that declines leaves a record of what it read. The agenda lists the places whose
//! record is missing or in doubt, in the order in which a full pass comes to them. So a pass over the
//! agenda makes the same rewrites as a full one.

use std::cmp::Ordering;

use super::focus::FocusMut;
use super::zipped::Zipped;
use crate::engine::{Env, Guide, Step};
use crate::node::Form;
use crate::tree::{Attempts, Errand, SlotId, Store, TOP_RANK, settle};
use crate::zipper::Cursor;

/// A moment of a walk: coming to a node, or leaving it after its children.
#[derive(Clone, Copy)]
struct Stop {
    slot: SlotId,
    errand: Errand,
    leaves: bool,
}

fn compare(store: &mut Store, a: Stop, b: Stop) -> Ordering {
    match store.order(a.slot, b.slot) {
        (Ordering::Equal, _) => a.leaves.cmp(&b.leaves),
        (Ordering::Less, true) if a.leaves => Ordering::Greater,
        (Ordering::Greater, true) if b.leaves => Ordering::Less,
        (order, _) => order,
    }
}

/// Stops in order, with the one nearest to where the pass is last.
struct Stops {
    list: Vec<Stop>,
    /// How a stop compares with the one after it in the list.
    order: Ordering,
}

impl Stops {
    fn add(&mut self, store: &mut Store, mut new: Vec<Stop>) {
        let ascends = self.order == Ordering::Less;
        new.sort_by(|&a, &b| {
            if ascends {
                compare(store, a, b)
            } else {
                compare(store, b, a)
            }
        });
        new.dedup_by_key(|stop| (stop.slot, stop.leaves));
        let Some(&first) = new.first() else { return };
        let mut before = |list: &[Stop], new| {
            list.partition_point(|&old| compare(store, old, new) == self.order)
        };
        let tail = self.list.split_off(before(&self.list, first));
        let mut rest = &tail[..];
        for stop in new {
            let earlier;
            (earlier, rest) = rest.split_at(before(rest, stop));
            self.list.extend(earlier.iter().chain([&stop]));
        }
        self.list.extend(rest);
    }

    /// Takes out those at or below `edited`, which the edit may have moved or ended.
    fn take_within(&mut self, store: &mut Store, edited: SlotId, alive: &mut Vec<SlotId>) {
        while let Some(stop) = self.list.last() {
            match store.destination(stop.errand) {
                Some(slot) if !store.is_within(slot, edited) => return,
                slot => alive.extend(slot),
            }
            self.list.pop();
        }
    }
}

/// The places in a subtree where a strategy is not known to decline. The strategy must edit nothing
/// outside the place that it is run at.
pub(crate) struct Agenda<'p, 'a> {
    place: &'p mut Zipped<'a>,
    root: SlotId,
    guide: Guide,
    /// Whether a node's turn comes after its children's.
    is_bottom_up: bool,
    attempts: Attempts,
    /// Where the pass is, unless it has just begun.
    now: Option<Stop>,
    /// The stops of this pass, and those of the next.
    ahead: Stops,
    behind: Stops,
}

impl<'p, 'a> Agenda<'p, 'a> {
    /// An agenda of every place at or below `place`, which is at the tip of the trail.
    pub(crate) fn new(place: &'p mut Zipped<'a>, guide: Guide, is_bottom_up: bool) -> Self {
        let root = place.cursor().slot();
        let store = place.tree.store.get_mut();
        let attempts = store.start_attempts();
        store.send(attempts.watch, root);
        let stops = |order| Stops {
            list: Vec::new(),
            order,
        };
        Self {
            place,
            root,
            guide,
            is_bottom_up,
            attempts,
            now: None,
            ahead: stops(Ordering::Greater),
            behind: stops(Ordering::Less),
        }
    }

    /// Drops the records and returns to the place. After a panic, the end of the run does that.
    pub(crate) fn end(self) {
        self.place.tree.store.get_mut().end_attempts();
        self.place.tree.aim(self.root);
    }

    fn store(&mut self) -> &mut Store {
        self.place.tree.store.get_mut()
    }

    fn stop(&mut self, slot: SlotId, leaves: bool) -> Stop {
        let errand = self.store().errand(slot);
        Stop {
            slot,
            errand,
            leaves,
        }
    }

    pub(crate) fn begin_pass(&mut self) {
        self.now = None;
        self.ahead.list.clear();
        self.ahead.list.extend(self.behind.list.drain(..).rev());
        self.update(Vec::new());
    }

    /// Moves on to the next place of this pass.
    pub(crate) fn advance(&mut self) -> Option<SlotId> {
        loop {
            let (stop, now) = (self.ahead.list.pop()?, self.now);
            let store = self.place.tree.store.get_mut();
            if now.is_none_or(|now| compare(store, stop, now).is_gt()) {
                self.now = Some(stop);
                return Some(stop.slot);
            }
            // It is inside a node that the pass has skipped, or is listed twice.
            if stop.leaves == self.is_bottom_up {
                self.behind.add(store, vec![stop]);
            }
        }
    }

    /// Runs `job` at `slot`, unless it is known to decline there. In a top-down pass, the pass then
    /// goes on below `slot` if the job has changed it, and after `slot` if the job skips it.
    pub(crate) fn attempt(
        &mut self,
        slot: SlotId,
        env: &mut Env,
        job: &mut dyn FnMut(&mut FocusMut<'_>, &mut Env) -> Step,
    ) -> Step {
        let attempts = self.attempts;
        if self.place.tree.declines(attempts, slot) {
            return Step::FAILED;
        }
        self.store().locate(slot);
        self.store().begin_attempt(attempts, slot);
        let step = self.place.at_tip(slot, |focus| job(focus, env));
        let record = self.store().end_attempt();
        let skips = step.skips() && !step.changed() && !self.is_bottom_up;
        if step.halts() || (record.is_some() && !skips) {
            return step;
        }

        let mut edited = Vec::new();
        if step.changed() || skips {
            self.now = Some(self.stop(slot, self.is_bottom_up || skips));
        }
        let store = self.place.tree.store.get_mut();
        match record {
            // The next pass has to learn again that it skips.
            Some(record) => store.outdate(record),
            None => {
                self.ahead.take_within(store, slot, &mut edited);
                self.behind.take_within(store, slot, &mut edited);
            }
        }
        self.update(edited);
        if !step.changed() && !skips {
            // It has edited and undone that, which ended its record.
            self.store().decline_blindly(attempts, slot);
        }
        step
    }

    /// The parent of `slot` within the subtree, and the number of its entries if it is a map.
    pub(crate) fn parent(&mut self, slot: SlotId) -> Option<(SlotId, Option<usize>)> {
        let is_root = slot == self.root;
        let slots = &self.store().slots;
        let parent = slots[slot].parent.filter(|_| !is_root)?;
        let is_map = slots[parent].form() == Some(Form::Map);
        Some((parent, slots[parent].arity().filter(|_| is_map)))
    }

    /// Lists the places in `due`, and those that have come into doubt.
    fn update(&mut self, mut due: Vec<SlotId>) {
        settle(self.place.tree, TOP_RANK, None);
        let watch = self.attempts.watch;
        while let Some(slot) = self.store().next_errand(watch) {
            self.explore(slot, &mut due);
        }
        let (mut ahead, mut behind) = (Vec::new(), Vec::new());
        for slot in due {
            let (stop, now) = (self.stop(slot, self.is_bottom_up), self.now);
            let mut is_ahead =
                |stop| now.is_none_or(|now| compare(self.store(), stop, now).is_gt());
            if is_ahead(stop) {
                ahead.push(stop);
                continue;
            }
            behind.push(stop);
            // A top-down pass also tries a node on its way out, if there was a rewrite inside.
            let leaving = Stop {
                leaves: true,
                ..stop
            };
            ahead.extend(is_ahead(leaving).then_some(leaving));
        }
        let store = self.place.tree.store.get_mut();
        self.ahead.add(store, ahead);
        self.behind.add(store, behind);
    }

    /// Finds the places without a record from `slot` down, in the order of a pass or its reverse.
    fn explore(&mut self, slot: SlotId, due: &mut Vec<SlotId>) {
        self.store().locate(slot);
        let (tree, guide) = (&*self.place.tree, self.guide);
        let mut open = vec![(slot, Cursor::new(tree, slot, true).shape().id())];
        while let Some((slot, id)) = open.pop() {
            let is_idle = guide.goes_through(id);
            if guide.passes(id) || !tree.store.borrow_mut().claim(self.attempts, slot, is_idle) {
                continue;
            }
            due.extend((!is_idle).then_some(slot));
            tree.expand(slot);
            let (node, first) = (Cursor::new(tree, slot, true).shape(), open.len());
            let slots = &mut tree.store.borrow_mut().slots;
            let children = node.children().map(|child| child.id()).enumerate();
            let entered = children.filter(|&(_, id)| !guide.passes(id));
            open.extend(entered.map(|(index, id)| (slots.child(slot, index), id)));
            if !self.is_bottom_up {
                open[first..].reverse();
            }
        }
    }
}
