//! Adding and removing the slots of a sequence's elements.

use super::{Block, Layout, List, SlotId, Slots};
use crate::arena::{Id, narrow};
use crate::node::Cut;

impl Slots {
    /// Makes the cuts, which are in order and apart, in the `children` of `slot`.
    pub(in crate::tree) fn splice(
        &mut self,
        slot: SlotId,
        mut children: Block,
        cuts: &[Cut],
    ) -> Spliced {
        if children.layout != Layout::Spliced {
            let list = self.lists.insert(List {
                elements: self.each(children).collect(),
                original: children,
            });
            (children.first, children.layout) = (list.index() as u32, Layout::Spliced);
        }
        let list = &mut self.lists[children.list()];
        let (mut elements, original) = (std::mem::take(&mut list.elements), list.original);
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
        children.arity = narrow(elements.len());
        for (index, &element) in elements.iter().enumerate().skip(unmoved) {
            self[element].index = index as u32;
        }
        self.lists[children.list()].elements = elements;
        self[slot].set_children(children);
        let later = spliced
            .removed
            .iter()
            .filter(|&&slot| !original.holds(slot));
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
