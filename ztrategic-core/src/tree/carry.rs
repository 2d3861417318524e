//! Carrying the shadow of a subterm over to where a rewrite has moved it.
//!
//! What is carried is everything below the subterm's own node. Of that, a memo survives unless it
//! has read its context; siblings move together, so they are not context. Ids end, as they do below any
//! replaced node. The depth of a carried slot is corrected when it is reached from above, or by
//! `Store::locate`.

use std::any::TypeId;

use super::arena::SlotId;
use super::graph::Source;
use super::slots::{Block, Serial};
use super::store::Store;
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
    store: &'s mut Store,
    shadows: Vec<Lifted>,
}

impl<'s> Carried<'s> {
    /// Takes the shadows of the `moves` out of that of the tip, which is `old`, and ends the rest.
    #[inline]
    pub(super) fn lift(store: &'s mut Store, old: NodeRef<'_>, moves: &[Move]) -> Self {
        store.abandon_attempt();
        let mut shadows = Vec::new();
        if let Some(tip) = store.trail.catch_up(&mut store.slots) {
            shadows.extend((moves.iter()).filter_map(|moved| store.lift_one(tip, old, moved)));
        }
        store.replaced(false);
        Self { store, shadows }
    }

    /// Puts them under the tip, which has become `new`.
    #[inline]
    pub(super) fn settle(mut self, new: NodeRef<'_>) {
        for shadow in self.shadows.drain(..) {
            self.store.settle(new, shadow);
        }
    }
}

impl Drop for Carried<'_> {
    #[inline]
    fn drop(&mut self) {
        while let Some(Lifted { children, .. }) = self.shadows.pop() {
            let tip = self.store.trail.slots[self.store.trail.depth()];
            self.store.retire_block(tip, Some(children), None);
        }
    }
}

impl Store {
    fn lift_one(
        &mut self,
        tip: SlotId,
        old: NodeRef<'_>,
        &Move { from, to }: &Move,
    ) -> Option<Lifted> {
        let (slot, node) = from.iter().try_fold((tip, old), |(slot, node), hop| {
            let (index, child) = hop.take(node)?;
            Some((self.slots.existing_child(slot, index)?, child))
        })?;
        let children = self.slots[slot].take_children()?;
        self.isolate(children);
        self.lineage.has_moved = true;
        let id = node.id();
        Some(Lifted { children, id, to })
    }

    /// Ends the ids at and below `children`, and the memos there that have read their context.
    fn isolate(&mut self, children: Block) {
        self.scratch.extend(self.slots.listed(Some(children)));
        while let Some(slot) = self.scratch.pop() {
            if std::mem::take(&mut self.slots[slot].is_exposed) {
                self.lineage.forget(slot);
                self.invalidate(Source::Context(slot));
                if std::mem::take(&mut self.slots[slot].serial) != Serial::NONE {
                    self.invalidate(Source::Shape(slot));
                }
                self.scratch
                    .extend(self.slots.listed(self.slots[slot].children()));
            }
        }
    }

    /// Puts a shadow under the tip, which is now `new`, or ends it if its subterm is not there.
    fn settle(&mut self, new: NodeRef<'_>, Lifted { children, id, to }: Lifted) {
        let tip = self.trail.slots[self.trail.depth()];
        let found = to.iter().try_fold((tip, new), |(slot, node), hop| {
            let ((index, child), (production, arity)) = (hop.take(node)?, node.outline());
            self.slots.expand(slot, production.form, arity);
            Some((self.slots.child(slot, index), child))
        });
        match found {
            Some((slot, node))
                if node.id() == id && self.slots.adopt(slot, node.outline().1, children) => {}
            _ => self.retire_block(tip, Some(children), None),
        }
    }
}
