//! Adding and removing the slots of a sequence's elements.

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
        let (children, mut elements) = self.take_list(children);
        let unmoved = cuts.first().map_or(elements.len(), |cut| cut.range.start);
        let (old, mut next) = (elements.split_off(unmoved), 0);
        let mut spliced = Spliced::default();
        for Cut { range, inserted } in cuts {
            let (start, end) = (range.start - unmoved, range.end - unmoved);
            elements.extend(&old[next..start]);
            spliced.removed.extend(&old[start..end]);
            for _ in 0..*inserted {
                let element = SlotId::nth(self.allocate(slot, 1));
                elements.push(element);
                spliced.inserted.push(element);
            }
            next = end;
        }
        elements.extend(&old[next..]);
        self.put_list(slot, children, elements, unmoved, spliced)
    }

    /// Gives `slot` those of its `children` that `sources` lists, and new ones between them.
    pub(in crate::tree) fn rearrange(
        &mut self,
        slot: SlotId,
        children: Block,
        sources: &Sources,
    ) -> Spliced {
        let (children, old) = self.take_list(children);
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
        self.put_list(slot, children, elements, 0, spliced)
    }

    /// Takes the elements out of their list, which is made if there is none.
    fn take_list(&mut self, mut children: Block) -> (Block, Vec<SlotId>) {
        if !children.has_list() {
            let list = self.lists.insert(List {
                elements: self.each(children).collect(),
                original: children,
            });
            let layout = if children.is_map() {
                Layout::SplicedMap
            } else {
                Layout::Spliced
            };
            (children.first, children.layout) = (list.index() as u32, layout);
        }
        (
            children,
            std::mem::take(&mut self.lists[children.list()].elements),
        )
    }

    /// Puts them back, with so many at the start `unmoved`.
    fn put_list(
        &mut self,
        slot: SlotId,
        mut children: Block,
        elements: Vec<SlotId>,
        unmoved: usize,
        mut spliced: Spliced,
    ) -> Spliced {
        children.arity = narrow(elements.len());
        for (index, &element) in elements.iter().enumerate().skip(unmoved) {
            self[element].index = index as u32;
        }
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
