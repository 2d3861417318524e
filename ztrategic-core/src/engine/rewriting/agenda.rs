//! Passes that go only where a strategy might do something new.
//!
//! Each attempt that declines leaves a record of what it read. The agenda lists the places whose
//! record is missing or maybe dirty, in the order in which a full pass comes to them. So a pass over the
//! agenda makes the same rewrites as a full one.

use std::any::TypeId;
use std::cmp::Ordering;

use super::focus::FocusMut;
use super::untried::{Serial, Untried};
use super::zipped::Zipped;
use crate::attribute::cache::Attempts;
use crate::engine::{Env, Guide, Step};
use crate::tree::{Kinship, Position, Shadow, SlotId};
use crate::zipper::Cursor;

/// A moment of a walk: coming to a node, or leaving it after its children.
#[derive(Clone, Copy)]
struct Stop {
    position: Position,
    leaves: bool,
}

fn compare(shadow: &mut Shadow, a: Stop, b: Stop) -> Ordering {
    let outer_comes = |outer: Stop| {
        if outer.leaves {
            Ordering::Greater
        } else {
            Ordering::Less
        }
    };
    match shadow.kinship(a.position.slot, b.position.slot) {
        Kinship::Same => a.leaves.cmp(&b.leaves),
        Kinship::Above => outer_comes(a),
        Kinship::Below => outer_comes(b).reverse(),
        Kinship::Apart(a, b) => shadow.slots[a].index.cmp(&shadow.slots[b].index),
    }
}

/// Stops in order, with the one nearest to where the pass is last.
struct Stops {
    list: Vec<Stop>,
    /// How a stop compares with the one after it in the list.
    order: Ordering,
}

impl Stops {
    fn add(&mut self, shadow: &mut Shadow, mut new: Vec<Stop>) {
        let ascends = self.order == Ordering::Less;
        new.sort_by(|&a, &b| {
            if ascends {
                compare(shadow, a, b)
            } else {
                compare(shadow, b, a)
            }
        });
        new.dedup_by_key(|stop| (stop.position, stop.leaves));
        let Some(&first) = new.first() else { return };
        let mut before = |list: &[Stop], new| {
            list.partition_point(|&old| compare(shadow, old, new) == self.order)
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
    fn take_within(&mut self, shadow: &mut Shadow, edited: SlotId, alive: &mut Vec<SlotId>) {
        while let Some(stop) = self.list.last() {
            match shadow.exists(stop.position).then_some(stop.position.slot) {
                Some(slot) if !shadow.is_within(slot, edited) => return,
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
    /// That of the records for single elements.
    epoch: Serial,
    /// The types that nothing goes below.
    fences: Vec<TypeId>,
    /// Where the pass is, unless it has just begun.
    now: Option<Stop>,
    /// The stops of this pass, and those of the next.
    ahead: Stops,
    behind: Stops,
}

impl<'p, 'a> Agenda<'p, 'a> {
    /// An agenda of every place at or below `place`, which is at the tip of the trail.
    pub(crate) fn new(
        place: &'p mut Zipped<'a>,
        guide: Guide,
        is_bottom_up: bool,
        env: &Env,
    ) -> Self {
        let root = place.position().slot;
        let attempts = Attempts::start(place.tree, root);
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
            epoch: Serial::default(),
            fences: env.fences.clone(),
            now: None,
            ahead: stops(Ordering::Greater),
            behind: stops(Ordering::Less),
        }
    }

    /// Drops the records and returns to the place. After a panic, the end of the run does that.
    pub(crate) fn end(self) {
        Attempts::end_latest(self.place.tree);
        self.place.tree.aim(self.root);
    }

    fn shadow(&mut self) -> &mut Shadow {
        self.place.tree.shadow.get_mut()
    }

    fn stop(&mut self, slot: SlotId, leaves: bool) -> Stop {
        let position = self.shadow().position(slot);
        Stop { position, leaves }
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
            let shadow = self.place.tree.shadow.get_mut();
            if now.is_none_or(|now| compare(shadow, stop, now).is_gt()) {
                self.now = Some(stop);
                return Some(stop.position.slot);
            }
            // It is inside a node that the pass has skipped, or is listed twice.
            if stop.leaves == self.is_bottom_up {
                self.behind.add(shadow, vec![stop]);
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
        self.shadow().locate(slot);
        if attempts.declines(self.place.tree, slot) {
            return Step::FAILED;
        }
        attempts.begin(self.place.tree, slot);
        let step = self
            .place
            .at_tip(slot, |focus| match Untried::pays(focus.node(), env) {
                true => {
                    Untried::for_agenda(&mut self.epoch)
                        .during(focus, env, job)
                        .0
                }
                false => job(focus, env),
            });
        let is_recorded = attempts.end(self.place.tree);
        let skips = step.skips() && !step.changed() && !self.is_bottom_up;
        if step.halts() || (is_recorded && !skips) {
            return step;
        }

        // A splice leaves the node itself in place, so nothing else makes it due.
        let mut edited = Vec::from_iter(step.changed().then_some(slot));
        if step.changed() || skips {
            self.now = Some(self.stop(slot, self.is_bottom_up || skips));
        }
        if is_recorded {
            // The next pass has to learn again that it skips.
            attempts.outdate(self.place.tree, slot);
        } else {
            let shadow = self.place.tree.shadow.get_mut();
            self.ahead.take_within(shadow, slot, &mut edited);
            self.behind.take_within(shadow, slot, &mut edited);
        }
        self.update(edited);
        if !step.changed() && !skips {
            // It has edited and undone that, which ended its record.
            attempts.decline_blindly(self.place.tree, slot);
        }
        step
    }

    /// The parent of `slot` within the subtree, and the number of its entries if it is a map.
    pub(crate) fn parent(&mut self, slot: SlotId) -> Option<(SlotId, Option<usize>)> {
        let is_root = slot == self.root;
        let slots = &self.shadow().slots;
        let parent = slots[slot].parent.filter(|_| !is_root)?;
        let map = slots[parent]
            .children()
            .filter(|children| children.is_map());
        Some((parent, map.map(|children| children.arity())))
    }

    /// Lists the places in `due`, and those that have become maybe dirty.
    fn update(&mut self, mut due: Vec<SlotId>) {
        self.attempts.gather(self.place.tree);
        while let Some(slot) = self.attempts.next_due(self.place.tree) {
            self.explore(slot, &mut due);
        }
        let (mut ahead, mut behind) = (Vec::new(), Vec::new());
        for slot in due {
            let (stop, now) = (self.stop(slot, self.is_bottom_up), self.now);
            let mut is_ahead =
                |stop| now.is_none_or(|now| compare(self.shadow(), stop, now).is_gt());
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
        let shadow = self.place.tree.shadow.get_mut();
        self.ahead.add(shadow, ahead);
        self.behind.add(shadow, behind);
    }

    /// Finds the places without a record from `slot` down, in the order of a pass or its reverse.
    fn explore(&mut self, slot: SlotId, due: &mut Vec<SlotId>) {
        self.shadow().locate(slot);
        let (tree, guide) = (&*self.place.tree, self.guide);
        let mut open = vec![Cursor::new(tree, slot, true)];
        while let Some(z) = open.pop() {
            let id = z.shape.id();
            if guide.passes(id) {
                continue;
            }
            // An attempt that may be wrong is made again, but only a new node has new children.
            let is_new = self.attempts.explore(tree, z.slot());
            if (is_new || z.slot() == slot) && !guide.goes_through(id) {
                due.push(z.slot());
            }
            if !is_new || self.fences.contains(&id) {
                continue;
            }
            let (first, entered) = (open.len(), z.shape.children_for(guide.routes()));
            let entered = entered.filter(|child| !guide.passes(child.node.id()));
            open.extend(entered.map(|child| z.unread_children().at(child.index)));
            if !self.is_bottom_up {
                open[first..].reverse();
            }
        }
    }
}
