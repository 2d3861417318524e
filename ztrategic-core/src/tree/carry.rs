//! Carrying the shadow of a subterm over to where a rewrite has moved it.
//!
//! What is carried is everything below the subterm's own node. The observer hears of the exposed slots
//! there; siblings move together, so knowing them exposes nothing. Ids end, as they do below any
//! replaced node. The depth of a carried slot is corrected when it is reached from above, or by
//! `Shadow::locate`.

use std::any::TypeId;

use super::shadow::{Change, Shadow};
use super::slots::{Block, Flag, SlotId};
use crate::node::{Form, NodeRef};

/// A step down, as `rule!` has it in a pattern or a result.
#[derive(Debug)]
pub enum Hop {
    /// The field with this name or number.
    Field(&'static str),
    /// An element of a sequence.
    Element(usize),
}

impl Hop {
    fn take<'n>(&self, node: NodeRef<'n>) -> Option<(usize, NodeRef<'n>)> {
        let production = node.outline().0;
        let position = |name| production.fields.iter().position(|field| *field == name);
        let index = match *self {
            Self::Field(name) => position(name)?,
            Self::Element(index) => (production.form == Form::Sequence).then_some(index)?,
        };
        Some((index, node.child(index, None)?))
    }
}

/// A subterm that a rewrite keeps.
#[derive(Debug)]
pub struct Move {
    /// Where it is in the old node.
    pub from: &'static [Hop],
    /// Where it is in the new one.
    pub to: &'static [Hop],
}

/// The shadow below a subterm, on its way.
struct Lifted {
    children: Block,
    id: TypeId,
    to: &'static [Hop],
}

/// The shadows that an edit of the trail's tip moves. If a panic drops this, they end.
pub(super) struct Carried<'s> {
    shadow: &'s mut Shadow,
    lifted: Vec<Lifted>,
}

impl<'s> Carried<'s> {
    /// Takes the shadows of the `moves` out of that of the tip, which is `old`, and ends the rest.
    #[inline]
    pub(super) fn lift(shadow: &'s mut Shadow, old: NodeRef<'_>, moves: &[Move]) -> Self {
        let mut lifted = Vec::new();
        if let Ok(tip) = shadow.trail.catch_up(&mut shadow.slots) {
            lifted.extend((moves.iter()).filter_map(|moved| shadow.lift(tip, old, moved)));
        }
        shadow.replaced(Some(old.ty), false);
        Self { shadow, lifted }
    }

    /// Puts them under the tip, which has become `new`.
    #[inline]
    pub(super) fn settle(mut self, new: NodeRef<'_>) {
        for lifted in self.lifted.drain(..) {
            self.shadow.settle(new, lifted);
        }
    }
}

impl Drop for Carried<'_> {
    #[inline]
    fn drop(&mut self) {
        while let Some(Lifted { children, .. }) = self.lifted.pop() {
            (self.shadow).end_block(self.shadow.trail.last_slot(), children, None);
        }
    }
}

impl Shadow {
    fn lift(&mut self, tip: SlotId, old: NodeRef<'_>, &Move { from, to }: &Move) -> Option<Lifted> {
        let (slot, node) = from.iter().try_fold((tip, old), |(slot, node), hop| {
            let (index, child) = hop.take(node)?;
            Some((self.slots.existing_child(slot, index)?, child))
        })?;
        let children = self.slots[slot].take_children()?;
        self.isolate(children);
        self.slots.has_moved = true;
        let id = node.id();
        Some(Lifted { children, id, to })
    }

    /// Reports the exposed slots at and below `children`, and ends their ids.
    fn isolate(&mut self, children: Block) {
        self.scratch.extend(self.slots.each(children));
        while let Some(slot) = self.scratch.pop() {
            if !self.slots[slot].is(Flag::Exposed) {
                continue;
            }
            self.slots[slot].set(Flag::Exposed, false);
            self.lineage.forget(slot);
            self.changes.push(Change::Moved(slot));
            if self.identities.serials.take(slot) != 0 {
                self.changes.push(Change::Renamed(slot));
            }
            if let Some(children) = self.slots[slot].children() {
                self.scratch.extend(self.slots.each(children));
            }
        }
    }

    /// Puts a shadow under the tip, which is now `new`, or ends it if its subterm is not there.
    fn settle(&mut self, new: NodeRef<'_>, Lifted { children, id, to }: Lifted) {
        let tip = self.trail.last_slot();
        let found = to.iter().try_fold((tip, new), |(slot, node), hop| {
            let (index, child) = hop.take(node)?;
            let children = self.slots.expand(slot, &node);
            Some((self.slots.child(slot, children, index), child))
        });
        match found {
            Some((slot, node)) if node.id() == id && self.slots.adopt(slot, node, children) => {}
            _ => self.end_block(tip, children, None),
        }
    }
}
