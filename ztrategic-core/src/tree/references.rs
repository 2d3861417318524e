//! Turning slots and trail positions into references to nodes.
//!
//! Shared references are cached beside the owner. An edit releases them all.

use std::any::Any;
use std::cell::RefCell;
use std::mem::take;

use super::segments::{Owner, Root};
use super::shadow::{KeptKeys, Shadow, keys_of};
use super::slots::SlotId;
use super::sweep::{Advance, Arrival};
use crate::arena::Paged;
use crate::node::{NodeMut, NodeRef, Rooted, SeekRef};

/// The part of a tree that depends on how it is held.
///
/// A node above a break has a placeholder somewhere below it, so only its shape may be read.
pub(crate) trait Nodes {
    fn resolve(&self, shadow: &RefCell<Shadow>, slot: SlotId) -> NodeRef<'_>;

    /// The node at `depth` on the trail.
    fn along(&self, shadow: &RefCell<Shadow>, depth: usize) -> NodeRef<'_>;

    /// Lets `job` go down from `slot`.
    fn explore(&self, shadow: &mut Shadow, slot: SlotId, job: &mut Exploration<'_>);

    /// Lets `job` move the tip of the trail.
    fn advance(&mut self, shadow: &mut Shadow, job: &mut Advance<'_>) -> Arrival;

    /// A whole copy of the node at `depth` on the trail, which is above a break.
    fn mirrored(&self, shadow: &mut Shadow, depth: usize) -> NodeRef<'_>;

    /// Whether there is such a copy. The next edit then mends every break.
    fn has_mirror(&self) -> bool;

    /// The whole tree, with any pointer that it is behind. There must be no breaks.
    fn whole(&self) -> &dyn Any;

    /// Stores the tree of a higher-order attribute, and gives it a slot under `parent`.
    fn graft(&self, shadow: &mut Shadow, parent: SlotId, tree: Box<dyn Rooted>) -> SlotId;

    /// Calls `edit` on the tip of the trail, unless a shared pointer is in the way and `unshare`
    /// is off.
    fn edit(
        &mut self,
        shadow: &mut Shadow,
        unshare: bool,
        edit: &mut dyn FnMut(NodeMut<'_>, &mut Shadow),
    );

    /// Releases the references, and gives `job` the owner.
    fn open(&mut self, shadow: &mut Shadow, job: &mut dyn FnMut(&mut Owner<'_>, &mut Shadow));
}

/// What [`Nodes::explore`] runs, given the node that it starts at.
type Exploration<'j> = dyn for<'n> FnMut(Explorer<'_, 'n>, NodeRef<'n>) + 'j;

/// Gives slots to the nodes that a search goes down to, and keeps the references that the search has in hand.
pub(crate) struct Explorer<'e, 'n> {
    pub(crate) shadow: &'e mut Shadow,
    owner: &'n Owner<'n>,
    references: &'e mut References<'n>,
}

impl<'n> Explorer<'_, 'n> {
    /// The slot of the child at `index` of the node in `slot`. The parent has given that `child`, and this is the same
    /// unless the tree is broken there.
    #[inline]
    pub(crate) fn child(
        &mut self,
        (slot, parent): (SlotId, &NodeRef<'n>),
        index: usize,
        child: NodeRef<'n>,
    ) -> (SlotId, NodeRef<'n>) {
        let children = self.shadow.slots.expand(slot, parent);
        let slot = self.shadow.slots.child(slot, children, index);
        if self.shadow.trail.has_breaks() {
            return (slot, self.node(slot));
        }
        if self.references.cached(slot).is_none() {
            self.references.remember(slot, child);
        }
        (slot, child)
    }

    #[inline(never)]
    fn node(&mut self, slot: SlotId) -> NodeRef<'n> {
        let known = self.references.cached(slot).copied();
        known.unwrap_or_else(|| self.references.descend(self.owner, self.shadow, slot))
    }

    /// Whether the node in `slot` has a break below it, so that no walk may go through it.
    #[inline]
    pub(crate) fn is_broken(&self, slot: SlotId) -> bool {
        let Shadow { trail, slots, .. } = &*self.shadow;
        trail.has_breaks()
            && trail
                .find(slots, slot)
                .is_some_and(|depth| depth < trail.base())
    }
}

#[derive(Default)]
struct References<'n> {
    /// A sparse set: a slot's entry is valid if it names that slot, so clearing takes no time.
    by_slot: Vec<(NodeRef<'n>, SlotId)>,
    /// Where each slot's entry may be.
    entries: Paged<SlotId, u32>,
    /// The nodes on the trail, from the last break on.
    spine: Vec<NodeRef<'n>>,
    /// The depth of the spine's first node.
    base: usize,
    /// The mirror's nodes on the trail, from the root on.
    mirrored: Vec<NodeRef<'n>>,
}

type Cached<'n> = RefCell<References<'n>>;

self_cell::self_cell!(
    struct Borrowed<'a> {
        owner: Box<Owner<'a>>,
        #[not_covariant]
        dependent: Cached,
    }
);

pub(crate) struct Held<'a>(Option<Borrowed<'a>>);

impl<'a> Held<'a> {
    pub(super) fn new(root: Root<'a>) -> Self {
        Self(Some(Borrowed::new(Box::new(Owner::new(root)), |_| {
            Cached::default()
        })))
    }

    #[inline]
    fn borrowed(&self) -> &Borrowed<'a> {
        self.0.as_ref().expect("the tree is held between edits")
    }

    #[inline(never)]
    fn descend(&self, shadow: &RefCell<Shadow>, slot: SlotId) -> NodeRef<'_> {
        let shadow = &mut *shadow.borrow_mut();
        (self.borrowed())
            .with_dependent(|owner, cache| cache.borrow_mut().descend(owner, shadow, slot))
    }

    #[inline(never)]
    fn extend(&self, shadow: &RefCell<Shadow>, depth: usize) -> NodeRef<'_> {
        let shadow = &mut *shadow.borrow_mut();
        (self.borrowed())
            .with_dependent(|owner, cache| cache.borrow_mut().extend(owner, shadow, depth))
    }

    /// Gives the tree up. Nothing may be asked afterwards.
    pub(crate) fn take(&mut self) -> Option<Root<'a>> {
        self.0.take().map(|borrowed| borrowed.into_owner().root)
    }
}

impl Nodes for Held<'_> {
    fn resolve(&self, shadow: &RefCell<Shadow>, slot: SlotId) -> NodeRef<'_> {
        self.borrowed().with_dependent(|_, cache| {
            if let Some(&NodeRef { value, ty }) = cache.borrow().cached(slot) {
                return NodeRef { value, ty };
            }
            self.descend(shadow, slot)
        })
    }

    fn along(&self, shadow: &RefCell<Shadow>, depth: usize) -> NodeRef<'_> {
        let reached = shadow.borrow().trail.reached;
        self.borrowed().with_dependent(|_, cache| {
            if let Some(&NodeRef { value, ty }) = cache.borrow().on_spine(depth, reached) {
                return NodeRef { value, ty };
            }
            self.extend(shadow, depth)
        })
    }

    fn explore(&self, shadow: &mut Shadow, slot: SlotId, job: &mut Exploration<'_>) {
        self.borrowed().with_dependent(|owner, cache| {
            let references = &mut *cache.borrow_mut();
            let mut explorer = Explorer {
                shadow,
                owner,
                references,
            };
            let node = explorer.node(slot);
            job(explorer, node);
        });
    }

    fn advance(&mut self, shadow: &mut Shadow, job: &mut Advance<'_>) -> Arrival {
        let borrowed = self.0.as_mut().expect("the tree is held between edits");
        borrowed.with_dependent_mut(|owner, cache| {
            let (references, depth) = (cache.get_mut(), shadow.trail.depth());
            if shadow.trail.reached <= depth {
                references.extend(owner, shadow, depth);
            }
            references.spine.truncate(depth + 1 - references.base);
            job(&mut references.spine, shadow)
        })
    }

    fn mirrored(&self, shadow: &mut Shadow, depth: usize) -> NodeRef<'_> {
        self.borrowed().with_dependent(|owner, cache| {
            let nodes = &mut cache.borrow_mut().mirrored;
            if nodes.is_empty() {
                nodes.push(owner.mirror(shadow));
            }
            for above in nodes.len() - 1..depth {
                nodes.push(step(shadow, nodes[above], above));
            }
            nodes[depth]
        })
    }

    fn has_mirror(&self) -> bool {
        self.borrowed().borrow_owner().has_mirror()
    }

    fn whole(&self) -> &dyn Any {
        self.borrowed().borrow_owner().whole()
    }

    fn graft(&self, shadow: &mut Shadow, parent: SlotId, tree: Box<dyn Rooted>) -> SlotId {
        let index = self.borrowed().borrow_owner().grafts.insert(tree);
        shadow.slots.add_graft(parent, index)
    }

    fn edit(
        &mut self,
        shadow: &mut Shadow,
        unshare: bool,
        edit: &mut dyn FnMut(NodeMut<'_>, &mut Shadow),
    ) {
        let mut open = Released::new(self, shadow);
        if let Some(node) = open.owner().tip(shadow, unshare) {
            edit(node, shadow);
        }
    }

    fn open(&mut self, shadow: &mut Shadow, job: &mut dyn FnMut(&mut Owner<'_>, &mut Shadow)) {
        job(Released::new(self, shadow).owner(), shadow);
    }
}

impl<'n> References<'n> {
    #[inline(always)]
    fn cached(&self, slot: SlotId) -> Option<&NodeRef<'n>> {
        let (node, owner) = self.by_slot.get(*self.entries.peek(slot)? as usize)?;
        (*owner == slot).then_some(node)
    }

    #[inline(always)]
    fn remember(&mut self, slot: SlotId, node: NodeRef<'n>) -> NodeRef<'n> {
        // An entry names its slot, so an index that has wrapped is only a miss.
        *self.entries.entry(slot) = self.by_slot.len() as u32;
        self.by_slot.push((node, slot));
        node
    }

    #[inline(always)]
    fn on_spine(&self, depth: usize, reached: usize) -> Option<&NodeRef<'n>> {
        (self.spine.get(depth.wrapping_sub(self.base))).filter(|_| depth < reached)
    }

    #[inline(never)]
    fn extend(&mut self, owner: &'n Owner<'_>, shadow: &mut Shadow, depth: usize) -> NodeRef<'n> {
        self.base = shadow.trail.base();
        if depth < self.base {
            return self.above_break(owner, shadow, depth);
        }
        self.spine
            .truncate(shadow.trail.reached.saturating_sub(self.base));
        if self.spine.is_empty() {
            self.spine.push(owner.piece(shadow.trail.breaks.len()));
        }
        // As one variable it would be written by parts and read whole, which stalls the processor.
        let NodeRef { mut value, mut ty } = self.spine[self.spine.len() - 1];
        let mut seek = SeekRef::new(0);
        let Shadow { trail, keys, .. } = shadow;
        let first = self.base + self.spine.len() - 1;
        for step in trail.steps.get(first..depth).unwrap_or_default() {
            seek.index = step.index as usize;
            let slot = || trail.slot_at(self.base + self.spine.len() - 1);
            child(keys, NodeRef { value, ty }, slot, &mut seek);
            NodeRef { value, ty } = seek.node;
            self.spine.push(NodeRef { value, ty });
        }
        shadow.trail.reached = depth + 1;
        NodeRef { value, ty }
    }

    #[cold]
    fn above_break(
        &mut self,
        owner: &'n Owner<'_>,
        shadow: &mut Shadow,
        depth: usize,
    ) -> NodeRef<'n> {
        let slot =
            |shadow: &Shadow, depth| shadow.trail.slot_at(depth).expect("a break has a slot");
        if let Some(&node) = self.cached(slot(shadow, depth)) {
            return node;
        }
        let count = shadow.trail.breaks.partition_point(|&at| at <= depth);
        let top = (count.checked_sub(1)).map_or(0, |last| shadow.trail.breaks[last]);
        let piece = self.remember(slot(shadow, top), owner.piece(count));
        (top..depth).fold(piece, |node, above| {
            let node = step(shadow, node, above);
            self.remember(slot(shadow, above + 1), node)
        })
    }

    /// Reaches `target` from its nearest ancestor that is cached or on the trail.
    #[inline(always)]
    fn descend(
        &mut self,
        owner: &'n Owner<'_>,
        shadow: &mut Shadow,
        target: SlotId,
    ) -> NodeRef<'n> {
        // A break has a slot on the trail, so no way down from here crosses one.
        let mut slot = target;
        let NodeRef { mut value, mut ty } = loop {
            if let Some(depth) = shadow.trail.find(&shadow.slots, slot) {
                let known = self.on_spine(depth, shadow.trail.reached).copied();
                break known.unwrap_or_else(|| self.extend(owner, shadow, depth));
            }
            let entry = &shadow.slots[slot];
            let Some((parent, _)) = entry.seat() else {
                break owner.grafts.get(entry.index as usize).root();
            };
            if let Some(&node) = self.cached(parent) {
                break below(shadow, node, parent, slot);
            }
            shadow.scratch.push(slot);
            slot = parent;
        };
        loop {
            self.remember(slot, NodeRef { value, ty });
            let Some(next) = shadow.scratch.pop() else {
                return NodeRef { value, ty };
            };
            NodeRef { value, ty } = below(shadow, NodeRef { value, ty }, slot, next);
            slot = next;
        }
    }
}

/// The node on the trail below `node`, which is at `depth`.
fn step<'n>(shadow: &mut Shadow, node: NodeRef<'n>, depth: usize) -> NodeRef<'n> {
    let mut seek = SeekRef::new(shadow.trail.steps[depth].index as usize);
    child(
        &mut shadow.keys,
        node,
        || shadow.trail.slot_at(depth),
        &mut seek,
    );
    seek.node
}

/// The node in `slot`, given that of its `parent`.
#[inline(always)]
fn below<'n>(shadow: &mut Shadow, node: NodeRef<'n>, parent: SlotId, slot: SlotId) -> NodeRef<'n> {
    let mut seek = SeekRef::new(shadow.slots.index_under(parent, slot));
    child(&mut shadow.keys, node, || Some(parent), &mut seek);
    let NodeRef { value, ty } = seek.node;
    NodeRef { value, ty }
}

/// Has `seek` find a child of `parent`, whose `slot` has its keys if it is a map.
#[inline(always)]
fn child<'n>(
    keys: &mut KeptKeys,
    parent: NodeRef<'n>,
    slot: impl FnOnce() -> Option<SlotId>,
    seek: &mut SeekRef<'n>,
) {
    let map = parent.ty.is_map().then(slot).flatten();
    let keys = map.map(|map| keys_of(keys, map, parent));
    assert!(parent.seek(seek, keys), "the shadow follows the tree");
}

/// The owner without references into it. Dropping this holds the tree again, also in a panic.
struct Released<'h, 'a> {
    held: &'h mut Held<'a>,
    /// With the emptied tables, for their memory.
    owner: Option<(Box<Owner<'a>>, References<'static>)>,
}

impl<'h, 'a> Released<'h, 'a> {
    #[inline(always)]
    fn new(held: &'h mut Held<'a>, shadow: &mut Shadow) -> Self {
        shadow.trail.reached = 0;
        shadow.addresses.forget();
        let mut borrowed = held.0.take().expect("the tree is held between edits");
        let tables = borrowed.with_dependent_mut(|_, cache| {
            let old = cache.get_mut();
            References {
                by_slot: emptied(take(&mut old.by_slot)),
                spine: emptied(take(&mut old.spine)),
                entries: take(&mut old.entries),
                ..References::default()
            }
        });
        let owner = Some((borrowed.into_owner(), tables));
        Self { held, owner }
    }

    #[inline]
    fn owner(&mut self) -> &mut Owner<'a> {
        &mut self.owner.as_mut().expect("it stays until the drop").0
    }
}

impl Drop for Released<'_, '_> {
    #[inline(always)]
    fn drop(&mut self) {
        let owner = self.owner.take();
        self.held.0 = owner.map(|(owner, tables)| Borrowed::new(owner, |_| RefCell::new(tables)));
    }
}

/// Keeps the allocation and sheds the lifetime.
#[inline]
fn emptied<T, U>(mut items: Vec<T>) -> Vec<U> {
    items.clear();
    items
        .into_iter()
        .map(|_| unreachable!("it is empty"))
        .collect()
}
