//! Taking a new tree in place of the old one, with the shadow kept wherever the two agree.

use std::any::{Any, TypeId};

use super::shadow::{Change, Shadow};
use super::slots::{Block, Flag, SlotId};
use super::{Nodes, Observer, Tree};
use crate::node::{Diff, Difference, Skipped, Sources};

/// The slot of a node, or else that of its nearest ancestor with one.
type Nearest = Result<SlotId, SlotId>;

impl<O: Observer> Tree<O, dyn Nodes + '_> {
    /// Swaps the whole tree with `other`, from which it differs as `diff` says.
    pub(crate) fn update(&mut self, other: &mut dyn Any, diff: &Diff) {
        self.retreat(0);
        (self.nodes).open(self.shadow.get_mut(), &mut |owner, _| owner.exchange(other));
        let shadow = self.shadow.get_mut();
        shadow.anchors.focus = SlotId::ROOT;
        shadow.keys.clear();
        shadow.follow(diff);
        self.publish();
    }
}

impl Shadow {
    fn follow(&mut self, diff: &Diff) {
        // Backwards, a node comes before those below it. These are its ancestors, each with its first entry.
        let mut open: Vec<(usize, Nearest)> = Vec::new();
        for (at, &(index, difference)) in diff.entries.iter().enumerate().rev() {
            while open.pop_if(|&mut (start, _)| start > at).is_some() {}
            let nearest = open.last().map_or(Ok(SlotId::ROOT), |&(_, parent)| {
                let parent = parent?;
                (self.slots.existing_child(parent, index as usize)).ok_or(parent)
            });
            let (Ok(slot) | Err(slot)) = nearest;
            match difference {
                Difference::Replaced(id) => _ = self.replace(nearest, Some(id()), false),
                Difference::Renewed if nearest.is_ok() => {
                    (self.changes)
                        .extend([Change::Below(slot), Change::Skipped(slot, Skipped::ALL)]);
                }
                Difference::Renewed => {}
                Difference::Inside {
                    start,
                    skipped,
                    order,
                } => {
                    open.push((start as usize, nearest));
                    self.changes.extend(nearest.map(Change::Below));
                    if nearest.is_ok() && skipped != Skipped::NONE {
                        self.changes.push(Change::Skipped(slot, skipped));
                    }
                    let Some((sources, id)) = order.map(|order| &diff.orders[order as usize])
                    else {
                        continue;
                    };
                    match nearest.ok().and_then(|slot| self.slots[slot].children()) {
                        Some(children) => self.rearrange(slot, children, sources, id()),
                        None => self.changes.push(Change::New(slot, Some(id()))),
                    }
                }
            }
        }
    }

    /// Gives the sequence or map in `slot`, whose type is `id`, the children that `sources` lists.
    fn rearrange(&mut self, slot: SlotId, children: Block, sources: &Sources, id: TypeId) {
        self.changes.push(Change::Spliced(slot));
        let (mut last, mut is_in_order) = (None, true);
        for (index, &source) in sources.iter().enumerate() {
            let Some(source) = source else { continue };
            is_in_order &= last.replace(source) < Some(source);
            let source = source as usize;
            let [now, then] =
                [(index, sources.len()), (source, children.arity())].map(|(at, length)| {
                    [
                        at.checked_sub(1),
                        Some(at + 1).filter(|&next| next < length),
                    ]
                });
            let now = now.map(|at| at.map(|at| sources[at].map(|source| source as usize)));
            if now != then.map(|at| at.map(Some)) {
                (self.changes).push(Change::Beside(self.slots.nth(children, source)));
            }
        }
        if !is_in_order {
            self.report_moved(children);
        }
        let spliced = self.slots.rearrange(slot, children, sources);
        self.end_spliced(slot, spliced, id);
    }

    /// Reports all that knows where it is, at and below the `children` of a map that has another order.
    fn report_moved(&mut self, children: Block) {
        self.scratch.extend(self.slots.each(children));
        while let Some(slot) = self.scratch.pop() {
            if self.slots[slot].is(Flag::Exposed) {
                self.changes.push(Change::Moved(slot));
                let below = self.slots[slot].children().into_iter();
                (self.scratch).extend(below.flat_map(|below| self.slots.each(below)));
            }
        }
    }
}
