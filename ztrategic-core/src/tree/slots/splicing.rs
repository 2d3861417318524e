//! Adding and removing the slots of a sequence's elements.

use std::mem::take;

use super::{Block, Layout, List, SlotId, Slots};
use crate::arena::{Id, narrow};
use crate::node::{Cut, Sources};

impl Slots {
    /// Makes the cuts, which are in order and apart, in the `children` of `slot`.
    pub(in crate::tree) fn splice(
        &mut self,
        slot: SlotId,
        children: Block,
        cuts: &[Cut],
    ) -> Spliced {
        let (mut children, mut elements) = self.take_list(children);
        let mut gap = self.lists[children.list()].gap.clone();
        if gap.is_empty() {
            gap = cuts
                .first()
                .map_or(gap, |cut| cut.range.start..cut.range.start);
        }
        let mut spliced = Spliced::default();
        for (cut, new) in cuts.iter().zip(Cut::inverse(cuts)) {
            while gap.start < new.range.start {
                elements[gap.start] = elements[gap.end];
                self[elements[gap.start]].index = gap.start as u32;
                gap = gap.start + 1..gap.end + 1;
            }
            spliced
                .removed
                .extend(&elements[gap.end..][..cut.range.len()]);
            gap.end += cut.range.len();
            if gap.len() < cut.inserted {
                // As much room as there is to move, so that this is seldom needed.
                let room = cut.inserted + elements.len() - gap.end;
                elements.splice(gap.end..gap.end, std::iter::repeat_n(slot, room));
                gap.end += room;
                self.number(&elements, gap.end);
            }
            for index in new.range {
                elements[index] = *spliced
                    .inserted
                    .push_mut(SlotId::nth(self.allocate(slot, 1)));
                (self[elements[index]].index, gap.start) = (narrow(index), index + 1);
            }
        }
        children.arity = narrow(elements.len() - gap.len());
        self.lists[children.list()].gap = gap;
        let spliced = self.put_list(slot, children, elements, spliced);
        if self.gapped != Some(slot) {
            self.close(children);
        }
        spliced
    }

    /// Ends the gap of the sequence that has kept it.
    pub(in crate::tree) fn close_gap(&mut self) {
        let children = self.gapped.take().and_then(|slot| self[slot].children());
        children
            .into_iter()
            .filter(|children| children.has_list())
            .for_each(|children| self.close(children));
    }

    fn close(&mut self, children: Block) {
        let list = &mut self.lists[children.list()];
        let (mut elements, gap) = (take(&mut list.elements), take(&mut list.gap));
        if !gap.is_empty() {
            elements.drain(gap.clone());
            self.number(&elements, gap.start);
        }
        self.lists[children.list()].elements = elements;
    }

    /// The index that a cursor sees, for one that an element of the gapped sequence in `slot` stores.
    #[cold]
    pub(super) fn without_gap(&self, slot: SlotId, index: usize) -> usize {
        let children = self[slot].children().filter(|children| children.has_list());
        let gap = children.map_or(0..0, |children| self.lists[children.list()].gap.clone());
        if index < gap.start {
            index
        } else {
            index - gap.len()
        }
    }

    /// Tells the elements from `start` on where they are.
    fn number(&mut self, elements: &[SlotId], start: usize) {
        for (index, &element) in elements.iter().enumerate().skip(start) {
            self[element].index = index as u32;
        }
    }

    /// Gives `slot` those of its `children` that `sources` lists, and new ones between them.
    pub(in crate::tree) fn rearrange(
        &mut self,
        slot: SlotId,
        children: Block,
        sources: &Sources,
    ) -> Spliced {
        let (mut children, old) = self.take_list(children);
        let (mut old, mut spliced) = (
            Vec::from_iter(old.into_iter().map(Some)),
            Spliced::default(),
        );
        let elements = Vec::from_iter(sources.iter().map(|source| {
            let kept = source.and_then(|index| old[index as usize].take());
            kept.unwrap_or_else(|| {
                *spliced
                    .inserted
                    .push_mut(SlotId::nth(self.allocate(slot, 1)))
            })
        }));
        spliced.removed.extend(old.into_iter().flatten());
        children.arity = narrow(elements.len());
        self.number(&elements, 0);
        self.put_list(slot, children, elements, spliced)
    }

    /// Takes the elements out of their list, which is made if there is none.
    fn take_list(&mut self, mut children: Block) -> (Block, Vec<SlotId>) {
        if !children.has_list() {
            let list = self.lists.insert(List {
                elements: self.each(children).collect(),
                gap: 0..0,
                original: children,
            });
            let layout = if children.is_map() {
                Layout::SplicedMap
            } else {
                Layout::Spliced
            };
            (children.first, children.layout) = (list.index() as u32, layout);
        }
        (children, take(&mut self.lists[children.list()].elements))
    }

    /// Puts them back.
    fn put_list(
        &mut self,
        slot: SlotId,
        children: Block,
        elements: Vec<SlotId>,
        mut spliced: Spliced,
    ) -> Spliced {
        self[slot].set_children(children);
        let list = &mut self.lists[children.list()];
        list.elements = elements;
        let later = spliced
            .removed
            .iter()
            .filter(|&&slot| !list.original.holds(slot));
        spliced.unused = later.map(|&slot| Block::single(slot)).collect();
        spliced
    }
}

/// What a splice has done to the slots of a sequence.
#[derive(Default)]
pub(in crate::tree) struct Spliced {
    pub(in crate::tree) removed: Vec<SlotId>,
    pub(in crate::tree) inserted: Vec<SlotId>,
    /// The blocks that can be freed.
    pub(in crate::tree) unused: Vec<Block>,
}
