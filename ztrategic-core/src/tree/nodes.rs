//! Turning slots and trail positions into references to nodes.
//!
//! Shared references are cached beside the owner. An edit releases them all.

use std::any::Any;
use std::cell::RefCell;

use super::arena::{SlotId, narrow};
use super::segments::{Owner, Root};
use super::store::Store;
use crate::node::{Form, NodeMut, NodeRef, Rooted, RouteMap};

/// The part of a tree that depends on how it is held.
///
/// A node above a break has a placeholder somewhere below it, so only its shape may be read.
pub(crate) trait Nodes {
    fn resolve(&self, store: &RefCell<Store>, slot: SlotId) -> NodeRef<'_>;

    /// The node at `depth` on the trail.
    fn along(&self, store: &RefCell<Store>, depth: usize) -> NodeRef<'_>;

    /// [`NodeRef::child_from`] at the tip of the trail, which is no map. The child is kept, in case the trail goes there.
    fn below_tip(
        &self,
        store: &RefCell<Store>,
        index: usize,
        routes: &'static RouteMap,
    ) -> Option<(usize, NodeRef<'_>)>;

    /// A whole copy of the node at `depth` on the trail, which is above a break.
    fn mirrored(&self, store: &mut Store, depth: usize) -> NodeRef<'_>;

    /// The whole tree, with any pointer that it is behind. There must be no breaks.
    fn whole(&self) -> &dyn Any;

    /// Stores the tree of a higher-order attribute, and gives it a slot under `parent`.
    fn graft(&self, store: &mut Store, parent: SlotId, tree: Box<dyn Rooted>) -> SlotId;

    /// Calls `edit` on the tip of the trail, unless a shared pointer is in the way and `unshare`
    /// is off.
    fn edit(
        &mut self,
        store: &mut Store,
        unshare: bool,
        edit: &mut dyn FnMut(NodeMut<'_>, &mut Store),
    );

    /// Releases the references, and gives `job` the owner.
    fn open(&mut self, store: &mut Store, job: &mut dyn FnMut(&mut Owner<'_>, &mut Store));
}

#[derive(Default)]
struct References<'n> {
    /// A sparse set: a slot's entry is valid if it names that slot, so clearing takes no time.
    by_slot: Vec<(SlotId, NodeRef<'n>)>,
    /// How many of those had been in it before.
    repeats: usize,
    /// The nodes on the trail, from the last break on.
    spine: Vec<NodeRef<'n>>,
    /// The depth of the spine's first node.
    base: usize,
    /// The mirror's nodes on the trail, from the root on.
    mirrored: Vec<NodeRef<'n>>,
}

/// A pass seldom returns to a node that it has left far behind, so the references by slot are dropped
/// when there are so many, unless a quarter of them had to be found a second time.
const KEPT: usize = 1 << 12;

type Cache<'n> = RefCell<References<'n>>;

self_cell::self_cell!(
    struct Borrowed<'a> {
        owner: Box<Owner<'a>>,
        #[not_covariant]
        dependent: Cache,
    }
);

pub(crate) struct Held<'a>(Option<Borrowed<'a>>);

impl<'a> Held<'a> {
    pub(super) fn new(root: Root<'a>) -> Self {
        Self(Some(Borrowed::new(Box::new(Owner::new(root)), |_| {
            Cache::default()
        })))
    }

    #[inline]
    fn borrowed(&self) -> &Borrowed<'a> {
        self.0.as_ref().expect("the tree is held between edits")
    }

    #[inline(never)]
    fn descend(&self, store: &RefCell<Store>, slot: SlotId) -> NodeRef<'_> {
        let store = &mut *store.borrow_mut();
        (self.borrowed())
            .with_dependent(|owner, cache| cache.borrow_mut().descend(owner, store, slot))
    }

    #[inline(never)]
    fn extend(&self, store: &RefCell<Store>, depth: usize) -> NodeRef<'_> {
        let store = &mut *store.borrow_mut();
        (self.borrowed())
            .with_dependent(|owner, cache| cache.borrow_mut().extend(owner, store, depth))
    }

    /// Gives the tree up. Nothing may be asked afterwards.
    pub(crate) fn take(&mut self) -> Option<Root<'a>> {
        self.0.take().map(|borrowed| borrowed.into_owner().root)
    }
}

impl Nodes for Held<'_> {
    fn resolve(&self, store: &RefCell<Store>, slot: SlotId) -> NodeRef<'_> {
        let index = store.borrow().slots[slot].cached;
        match (self.borrowed()).with_dependent(|_, cache| cache.borrow().entry(index, slot)) {
            Some(node) => node,
            None => self.descend(store, slot),
        }
    }

    fn along(&self, store: &RefCell<Store>, depth: usize) -> NodeRef<'_> {
        let reached = store.borrow().trail.reached;
        self.borrowed().with_dependent(|_, cache| {
            if let Some(&NodeRef { value, ty }) = cache.borrow().on_spine(depth, reached) {
                return NodeRef { value, ty };
            }
            self.extend(store, depth)
        })
    }

    fn below_tip(
        &self,
        store: &RefCell<Store>,
        index: usize,
        routes: &'static RouteMap,
    ) -> Option<(usize, NodeRef<'_>)> {
        let (depth, reached) = {
            let trail = &store.borrow().trail;
            (trail.depth(), trail.reached)
        };
        if reached <= depth {
            self.extend(store, depth);
        }
        self.borrowed().with_dependent(|_, cache| {
            let References { spine, base, .. } = &mut *cache.borrow_mut();
            spine.truncate(depth + 1 - *base);
            let child = spine.last()?.child_from(index, None, routes)?;
            let NodeRef { value, ty } = child.node;
            spine.push(NodeRef { value, ty });
            Some((child.index, NodeRef { value, ty }))
        })
    }

    fn mirrored(&self, store: &mut Store, depth: usize) -> NodeRef<'_> {
        self.borrowed().with_dependent(|owner, cache| {
            let nodes = &mut cache.borrow_mut().mirrored;
            if nodes.is_empty() {
                nodes.push(owner.mirror(store));
            }
            for above in nodes.len() - 1..depth {
                nodes.push(step(store, nodes[above], above));
            }
            nodes[depth]
        })
    }

    fn whole(&self) -> &dyn Any {
        self.borrowed().borrow_owner().whole()
    }

    fn graft(&self, store: &mut Store, parent: SlotId, tree: Box<dyn Rooted>) -> SlotId {
        let index = self.borrowed().borrow_owner().grafts.insert(tree);
        store.slots.insert(Some(parent), index, true)
    }

    fn edit(
        &mut self,
        store: &mut Store,
        unshare: bool,
        edit: &mut dyn FnMut(NodeMut<'_>, &mut Store),
    ) {
        let mut open = Released::new(self, store);
        if let Some(node) = open.owner().tip(store, unshare) {
            edit(node, store);
        }
        while let Some(graft) = store.dead_grafts.pop() {
            open.owner().grafts.remove(graft);
        }
    }

    fn open(&mut self, store: &mut Store, job: &mut dyn FnMut(&mut Owner<'_>, &mut Store)) {
        job(Released::new(self, store).owner(), store);
    }
}

impl<'n> References<'n> {
    #[inline]
    fn cached(&self, store: &Store, slot: SlotId) -> Option<NodeRef<'n>> {
        self.entry(store.slots[slot].cached, slot)
    }

    #[inline(always)]
    fn entry(&self, index: u32, slot: SlotId) -> Option<NodeRef<'n>> {
        let &(owner, node) = self.by_slot.get(index as usize)?;
        (owner == slot).then_some(node)
    }

    #[inline]
    fn remember(&mut self, store: &mut Store, slot: SlotId, node: NodeRef<'n>) -> NodeRef<'n> {
        let before = std::mem::replace(&mut store.slots[slot].cached, narrow(self.by_slot.len()));
        self.repeats += usize::from(before != u32::MAX);
        self.by_slot.push((slot, node));
        node
    }

    #[inline(always)]
    fn on_spine(&self, depth: usize, reached: usize) -> Option<&NodeRef<'n>> {
        (self.spine.get(depth.wrapping_sub(self.base))).filter(|_| depth < reached)
    }

    #[inline(always)]
    fn extend(&mut self, owner: &'n Owner<'_>, store: &mut Store, depth: usize) -> NodeRef<'n> {
        self.base = store.trail.base();
        if depth < self.base {
            return self.above_break(owner, store, depth);
        }
        self.spine
            .truncate(store.trail.reached.saturating_sub(self.base));
        // As one variable it would be written by parts and read whole, which stalls the processor.
        let NodeRef { mut value, mut ty } = self.spine.last().copied().unwrap_or_else(|| {
            let top = owner.piece(store.trail.breaks.len());
            self.spine.push(top);
            top
        });
        for above in self.base + self.spine.len() - 1..depth {
            NodeRef { value, ty } = step(store, NodeRef { value, ty }, above);
            self.spine.push(NodeRef { value, ty });
        }
        store.trail.reached = depth + 1;
        NodeRef { value, ty }
    }

    #[cold]
    fn above_break(
        &mut self,
        owner: &'n Owner<'_>,
        store: &mut Store,
        depth: usize,
    ) -> NodeRef<'n> {
        self.cached(store, store.trail.slots[depth])
            .unwrap_or_else(|| {
                let count = store.trail.breaks.partition_point(|&at| at <= depth);
                let top = count
                    .checked_sub(1)
                    .map_or(0, |last| store.trail.breaks[last]);
                let piece = self.remember(store, store.trail.slots[top], owner.piece(count));
                (top..depth).fold(piece, |node, above| {
                    let node = step(store, node, above);
                    self.remember(store, store.trail.slots[above + 1], node)
                })
            })
    }

    /// Reaches `target` from its nearest ancestor that is cached or on the trail.
    #[inline(always)]
    fn descend(&mut self, owner: &'n Owner<'_>, store: &mut Store, target: SlotId) -> NodeRef<'n> {
        if self.by_slot.len() >= KEPT && self.repeats < self.by_slot.len() / 4 {
            self.by_slot.clear();
            self.repeats = 0;
        }
        // A break has a slot on the trail, so no way down from here crosses one.
        let mut slot = target;
        let mut node = loop {
            if let Some(depth) = store.trail.find(&store.slots, slot) {
                let known = self.on_spine(depth, store.trail.reached).copied();
                let node = known.unwrap_or_else(|| self.extend(owner, store, depth));
                break self.remember(store, slot, node);
            }
            let entry = &store.slots[slot];
            let Some((parent, _)) = entry.seat() else {
                let root = owner.grafts.get(entry.index as usize).root();
                break self.remember(store, slot, root);
            };
            store.scratch.push(slot);
            slot = parent;
            if let Some(node) = self.cached(store, slot) {
                break node;
            }
        };
        while let Some(next) = store.scratch.pop() {
            node = child(store, node, Some(slot), store.slots[next].index);
            slot = next;
            self.remember(store, slot, node);
        }
        node
    }
}

/// The node on the trail below `node`, which is at `depth`.
#[inline(always)]
fn step<'n>(store: &mut Store, node: NodeRef<'n>, depth: usize) -> NodeRef<'n> {
    let slot = if store.slots.has_maps {
        store.trail.slots.get(depth).copied()
    } else {
        None
    };
    child(store, node, slot, store.trail.indices[depth])
}

#[inline(always)]
fn child<'n>(
    store: &mut Store,
    parent: NodeRef<'n>,
    slot: Option<SlotId>,
    index: u32,
) -> NodeRef<'n> {
    let map = slot.filter(|&slot| store.slots[slot].form() == Some(Form::Map));
    let keys = map.map(|map| keys(store, map, parent));
    parent
        .child(index as usize, keys)
        .expect("the shadow follows the tree")
}

pub(super) fn keys<'s>(store: &'s mut Store, slot: SlotId, map: NodeRef<'_>) -> &'s dyn Any {
    &**store
        .keys
        .entry(slot)
        .or_insert_with(|| map.keys().expect("a map has keys"))
}

/// The owner without references into it. Dropping this holds the tree again, also in a panic.
struct Released<'h, 'a> {
    held: &'h mut Held<'a>,
    owner: Option<Box<Owner<'a>>>,
    spare: References<'static>,
}

impl<'h, 'a> Released<'h, 'a> {
    #[inline(always)]
    fn new(held: &'h mut Held<'a>, store: &mut Store) -> Self {
        store.trail.reached = 0;
        let mut borrowed = held.0.take().expect("the tree is held between edits");
        let spare = borrowed.with_dependent_mut(|_, cache| {
            let References { by_slot, spine, .. } = cache.take();
            References {
                by_slot: emptied(by_slot),
                spine: emptied(spine),
                ..References::default()
            }
        });
        Self {
            held,
            owner: Some(borrowed.into_owner()),
            spare,
        }
    }

    #[inline]
    fn owner(&mut self) -> &mut Owner<'a> {
        self.owner.as_mut().expect("the owner stays until the drop")
    }
}

impl Drop for Released<'_, '_> {
    #[inline]
    fn drop(&mut self) {
        let spare = std::mem::take(&mut self.spare);
        self.held.0 = self
            .owner
            .take()
            .map(|owner| Borrowed::new(owner, |_| RefCell::new(spare)));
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
