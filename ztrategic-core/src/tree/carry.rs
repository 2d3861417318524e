//! Carrying the shadow of a subterm over to where a rewrite has moved it.
//!
//! What is carried is everything below the subterm's own node. The observer hears of the exposed slots
//! there; siblings move together, so knowing them exposes nothing. Ids end, as they do below any
//! replaced node. The depth of a carried slot is corrected when it is reached from above, or by
//! `Shadow::locate`.

use std::any::TypeId;

use super::shadow::{Change, Shadow, Stash};
use super::slots::{Block, Flag, SlotId};
use crate::node::{Form, NodeMut, NodeRef, Pointers};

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

    /// The node that `hops` lead to.
    pub(crate) fn find<'n>(node: NodeRef<'n>, hops: &[Self]) -> Option<NodeRef<'n>> {
        hops.iter()
            .try_fold(node, |node, hop| Some(hop.take(node)?.1))
    }

    /// The same to change it, unless a counted pointer on the way is not to be followed.
    pub(crate) fn follow<'n>(
        node: NodeMut<'n>,
        hops: &[Self],
        pointers: Pointers,
    ) -> Option<NodeMut<'n>> {
        hops.iter().try_fold(node, |node, hop| {
            let index = hop.take(node.as_ref())?.0;
            node.child(index, None, pointers)?.node()
        })
    }
}

/// A subterm that a rewrite keeps.
#[derive(Clone, Copy, Debug)]
pub struct Move {
    /// Where it is in the old node.
    pub from: &'static [Hop],
    /// Where it is in the new one.
    pub to: &'static [Hop],
}

/// The ids that a move has ended.
pub(super) type Serials = Vec<(SlotId, u64)>;

/// The shadow below a subterm, on its way.
struct Lifted {
    from: SlotId,
    children: Block,
    id: TypeId,
    to: &'static [Hop],
}

/// The shadows that an edit of the trail's tip moves. If a panic drops this, they end.
pub(super) struct Carried<'s> {
    shadow: &'s mut Shadow,
    lifted: Vec<Lifted>,
    stash: Option<Stash>,
}

impl<'s> Carried<'s> {
    /// Takes the shadows of the `moves` out of that of the tip, which is `old`, and ends the rest. With `keep`,
    /// that can be undone.
    #[inline]
    pub(super) fn lift(
        shadow: &'s mut Shadow,
        old: NodeRef<'_>,
        moves: &[Move],
        keep: bool,
    ) -> Self {
        let (mut lifted, mut serials) = (Vec::new(), keep.then(Vec::new));
        if let Ok(tip) = shadow.trail.catch_up(&mut shadow.slots) {
            lifted.extend(
                (moves.iter()).filter_map(|moved| shadow.lift(tip, old, moved, serials.as_mut())),
            );
        }
        let mut stash = shadow.replaced(Some(old.ty), keep);
        if let (Some(stash), Some(serials)) = (&mut stash, serials) {
            stash.serials = serials;
        }
        Self {
            shadow,
            lifted,
            stash,
        }
    }

    /// Puts them under the tip, which has become `new`.
    #[inline]
    pub(super) fn settle(mut self, new: NodeRef<'_>) -> Option<Stash> {
        for lifted in self.lifted.drain(..) {
            if let (from, Some(to), Some(stash)) = (
                lifted.from,
                self.shadow.settle(new, lifted),
                &mut self.stash,
            ) {
                stash.carried.push((from, to));
            }
        }
        self.stash.take()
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
    fn lift(
        &mut self,
        tip: SlotId,
        old: NodeRef<'_>,
        &Move { from, to }: &Move,
        serials: Option<&mut Serials>,
    ) -> Option<Lifted> {
        let (slot, node) = from.iter().try_fold((tip, old), |(slot, node), hop| {
            let (index, child) = hop.take(node)?;
            Some((self.slots.existing_child(slot, index)?, child))
        })?;
        let children = self.slots[slot].take_children()?;
        self.isolate(children, serials);
        self.slots.has_moved = true;
        let id = node.id();
        Some(Lifted {
            from: slot,
            children,
            id,
            to,
        })
    }

    /// Reports the exposed slots at and below `children`, and ends their ids.
    pub(super) fn isolate(&mut self, children: Block, mut ended: Option<&mut Serials>) {
        self.scratch.extend(self.slots.each(children));
        while let Some(slot) = self.scratch.pop() {
            if !self.slots[slot].is(Flag::Exposed) {
                continue;
            }
            self.slots[slot].set(Flag::Exposed, false);
            self.lineage.forget(slot);
            self.changes.push(Change::Moved(slot));
            let serial = self.identities.serials.take(slot);
            if serial != 0 {
                ended
                    .iter_mut()
                    .for_each(|ended| ended.push((slot, serial)));
                self.changes.push(Change::Renamed(slot));
            }
            if let Some(children) = self.slots[slot].children() {
                self.scratch.extend(self.slots.each(children));
            }
        }
    }

    /// Puts a shadow under the tip, which is now `new`, or ends it if its subterm is not there.
    fn settle(
        &mut self,
        new: NodeRef<'_>,
        Lifted {
            children, id, to, ..
        }: Lifted,
    ) -> Option<SlotId> {
        let tip = self.trail.last_slot();
        let found = to.iter().try_fold((tip, new), |(slot, node), hop| {
            let (index, child) = hop.take(node)?;
            let children = self.slots.expand(slot, &node);
            Some((self.slots.child(slot, children, index), child))
        });
        match found {
            Some((slot, node)) if node.id() == id && self.slots.adopt(slot, node, children) => {
                return Some(slot);
            }
            _ => self.end_block(tip, children, None),
        }
        None
    }
}
