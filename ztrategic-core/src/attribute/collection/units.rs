//! Whose contributions a node gets, and in which order.
//!
//! A *unit* is a node that has a survey: the root of a tree, or a node of the type in `within`.

use std::any::TypeId;
use std::cell::RefCell;
use std::cmp::Ordering;

use crate::arena::Paged;
use crate::attribute::cache::AnyTree;
use crate::attribute::heads;
use crate::attribute::higher_order::Expansion;
use crate::tree::{Flag, Kinship, Shadow, SlotId, Stamp};
use crate::zipper::Cursor;

pub(crate) struct Units {
    pub(super) within: Option<TypeId>,
    /// The higher-order attributes whose trees are surveyed with the tree that makes them.
    pub(super) included: Vec<Expansion>,
    /// The unit of a slot, for as long as the slot has that stamp.
    known: RefCell<Paged<SlotId, Option<(Stamp, SlotId)>>>,
}

impl Units {
    pub(super) fn new(within: Option<TypeId>, included: Vec<Expansion>) -> Self {
        let known = RefCell::default();
        Self {
            within,
            included,
            known,
        }
    }

    fn has_type(&self, shadow: &Shadow, slot: SlotId) -> bool {
        self.within.is_some() && shadow.slots.type_id(slot) == self.within
    }

    /// The nearest unit at or above a slot whose type is known.
    pub(super) fn nearest(&self, shadow: &mut Shadow, mut slot: SlotId) -> SlotId {
        if self.within.is_none() {
            return shadow.own_root(slot);
        }
        let (known, mut climbed) = (&mut *self.known.borrow_mut(), Vec::new());
        let unit = loop {
            let Some((parent, _)) = shadow.slots[slot]
                .seat()
                .filter(|_| !self.has_type(shadow, slot))
            else {
                break slot;
            };
            match (known.get(slot), shadow.stamp(slot)) {
                (Some((then, unit)), stamp) if then == stamp => break unit,
                (_, stamp) => climbed.push((slot, stamp)),
            }
            slot = parent;
        };
        for (slot, stamp) in climbed {
            *known.entry(slot) = Some((stamp, unit));
        }
        unit
    }

    /// The same for any slot, while nodes can be looked at.
    #[inline]
    fn of(&self, tree: &AnyTree<'_>, slot: SlotId) -> SlotId {
        if self.within.is_some() && tree.shadow.borrow().slots.type_id(slot).is_none() {
            let ty = tree.node(slot).ty;
            tree.shadow.borrow_mut().slots.set_type(slot, ty);
        }
        self.nearest(&mut tree.shadow.borrow_mut(), slot)
    }

    /// The units whose contributions `target` gets: its nearest one, and while that is only the root of a higher-order
    /// attribute's tree, that of the node which has made the tree.
    #[inline]
    pub(super) fn serving(
        &self,
        tree: &AnyTree<'_>,
        target: SlotId,
    ) -> impl Iterator<Item = SlotId> {
        std::iter::successors(Some(self.of(tree, target)), move |&unit| {
            let shadow = tree.shadow.borrow();
            let maker = shadow.slots[unit]
                .parent
                .filter(|_| !self.has_type(&shadow, unit))?;
            drop(shadow);
            Some(self.of(tree, maker))
        })
    }

    /// Whether one of those units has `source` in its survey.
    pub(super) fn serves(&self, tree: &AnyTree<'_>, mut source: SlotId, target: SlotId) -> bool {
        if self.within.is_none() && !tree.shadow.borrow().slots[source].is(Flag::Grafted) {
            return true;
        }
        loop {
            let root = tree.shadow.borrow_mut().own_root(source);
            let covers = |unit| {
                let shadow = &mut *tree.shadow.borrow_mut();
                unit == root || shadow.own_root(unit) == root && shadow.is_within(source, unit)
            };
            if self.serving(tree, target).any(covers) {
                return true;
            }
            let maker = tree.shadow.borrow().slots[root].parent;
            match maker.filter(|_| self.inclusion(tree, root).is_some()) {
                Some(maker) => source = maker,
                None => return false,
            }
        }
    }

    /// The roots of the included trees that the node at `z` makes.
    pub(super) fn expansions(&self, z: Cursor<'_>) -> impl Iterator<Item = SlotId> {
        let fits = move |expansion: &&Expansion| {
            expansion
                .heads
                .is_none_or(|heads| heads::fit(heads, z.shape))
        };
        self.included
            .iter()
            .filter(fits)
            .filter_map(move |expansion| (expansion.root)(z))
    }

    /// Where a graft is among the included trees of its maker, if it is one.
    fn inclusion(&self, tree: &AnyTree<'_>, graft: SlotId) -> Option<usize> {
        let maker = tree.shadow.borrow().slots[graft].parent?;
        self.expansions(Cursor::new(tree, maker, true))
            .position(|root| root == graft)
    }

    /// Tree order, in which the trees that a node makes come before its children.
    pub(super) fn order(&self, tree: &AnyTree<'_>, a: SlotId, b: SlotId) -> Ordering {
        let place = |slot| {
            let record = tree.shadow.borrow().slots[slot];
            match record.is(Flag::Graft) {
                true => (0, self.inclusion(tree, slot).unwrap_or(usize::MAX)),
                false => (1, record.index as usize),
            }
        };
        let kinship = tree.shadow.borrow_mut().kinship(a, b);
        match kinship {
            Kinship::Same => Ordering::Equal,
            Kinship::Above => Ordering::Less,
            Kinship::Below => Ordering::Greater,
            Kinship::Apart(a, b) => place(a).cmp(&place(b)),
        }
    }
}
