//! Holding a tree, and turning slots into references to its nodes.
//!
//! Shared references are cached beside the owner. An edit releases them all and descends from the
//! root by `&mut`, which is why it costs time in proportion to the depth.

use std::any::Any;
use std::cell::RefCell;

use super::arena::{SlotId, narrow};
use super::grafts::Grafts;
use super::store::Store;
use crate::node::{Form, NodeMut, NodeRef, Rooted};

/// How the tree is held.
pub(crate) enum Root<'a> {
    Owned(Box<dyn Rooted>),
    Unique(&'a mut dyn Rooted),
    Shared(NodeRef<'a>),
}

impl Root<'_> {
    fn node(&self) -> NodeRef<'_> {
        match self {
            Self::Owned(tree) => tree.root(),
            Self::Unique(tree) => tree.root(),
            Self::Shared(node) => *node,
        }
    }

    fn node_mut(&mut self, unshare: bool) -> Option<NodeMut<'_>> {
        match self {
            Self::Owned(tree) => tree.root_mut(unshare),
            Self::Unique(tree) => tree.root_mut(unshare),
            Self::Shared(_) => None,
        }
    }
}

/// The part of a tree that depends on how it is held.
pub(crate) trait Nodes {
    fn resolve(&self, store: &mut Store, slot: SlotId) -> NodeRef<'_>;

    /// The whole tree, with any pointer that it is behind.
    fn whole(&self) -> &dyn Any;

    /// Stores the tree of a higher-order attribute, and gives it a slot under `parent`.
    fn graft(&self, store: &mut Store, parent: SlotId, tree: Box<dyn Rooted>) -> SlotId;

    /// Calls `edit` on the node at the end of the trail, unless a shared pointer is in the way and
    /// `unshare` is off.
    fn edit(
        &mut self,
        store: &mut Store,
        unshare: bool,
        edit: &mut dyn FnMut(NodeMut<'_>, &mut Store),
    );
}

struct Owner<'a> {
    root: Root<'a>,
    grafts: Grafts,
}

type Entries<'n> = Vec<(SlotId, NodeRef<'n>)>;

/// A sparse set: a slot's entry is valid if it names that slot, so clearing takes no time.
type Cache<'n> = RefCell<Entries<'n>>;

self_cell::self_cell!(
    struct Borrowed<'a> {
        owner: Owner<'a>,
        #[not_covariant]
        dependent: Cache,
    }
);

pub(crate) struct Held<'a>(Option<Borrowed<'a>>);

impl<'a> Held<'a> {
    pub(super) fn new(root: Root<'a>) -> Self {
        Self(Some(Borrowed::new(
            Owner {
                root,
                grafts: Grafts::default(),
            },
            |_| Cache::default(),
        )))
    }

    #[inline]
    fn borrowed(&self) -> &Borrowed<'a> {
        self.0.as_ref().expect("the tree is held between edits")
    }

    /// Gives the tree up. Nothing may be asked afterwards.
    pub(crate) fn take(&mut self) -> Option<Root<'a>> {
        self.0.take().map(|borrowed| borrowed.into_owner().root)
    }
}

impl Nodes for Held<'_> {
    fn resolve(&self, store: &mut Store, slot: SlotId) -> NodeRef<'_> {
        self.borrowed().with_dependent(|owner, cache| {
            let cache = &mut *cache.borrow_mut();
            cached(cache, store, slot).unwrap_or_else(|| descend(owner, cache, store, slot))
        })
    }

    fn whole(&self) -> &dyn Any {
        match &self.borrowed().borrow_owner().root {
            Root::Owned(tree) => &**tree,
            Root::Unique(tree) => &**tree,
            Root::Shared(node) => node.value(),
        }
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
        let mut open = Open::new(self);
        let owner = open.owner.as_mut().expect("the owner stays until the drop");
        let mut node = owner.root.node_mut(unshare);
        for step in store.trail.windows(2) {
            let keys = if store.keys.is_empty() {
                None
            } else {
                store.keys.get(&step[0].0)
            };
            node = node
                .and_then(|node| node.child(step[1].1 as usize, keys.map(|keys| &**keys), unshare));
        }
        if let Some(node) = node {
            edit(node, store);
        }
        store
            .dead_grafts
            .drain(..)
            .for_each(|index| owner.grafts.remove(index));
    }
}

#[inline]
fn cached<'n>(cache: &Entries<'n>, store: &Store, slot: SlotId) -> Option<NodeRef<'n>> {
    let &(owner, node) = cache.get(store.slots[slot].cached as usize)?;
    (owner == slot).then_some(node)
}

/// Reaches `target` from its nearest cached ancestor, and caches the nodes on the way.
fn descend<'n>(
    owner: &'n Owner<'_>,
    cache: &mut Entries<'n>,
    store: &mut Store,
    target: SlotId,
) -> NodeRef<'n> {
    let remember = |cache: &mut Entries<'n>, store: &mut Store, slot: SlotId, node| {
        store.slots[slot].cached = narrow(cache.len());
        cache.push((slot, node));
        node
    };
    let mut slot = target;
    let mut node = loop {
        let entry = &store.slots[slot];
        let Some((parent, _)) = entry.seat() else {
            let root = match entry.graft {
                true => owner.grafts.get(entry.index as usize).root(),
                false => owner.root.node(),
            };
            break remember(cache, store, slot, root);
        };
        store.scratch.push(slot);
        slot = parent;
        if let Some(node) = cached(cache, store, slot) {
            break node;
        }
    };
    while let Some(child) = store.scratch.pop() {
        let keys = match store.slots[slot].form() {
            Some(Form::Map) => {
                let list = || node.keys(Form::Map).expect("a map has keys");
                Some(&**store.keys.entry(slot).or_insert_with(list))
            }
            _ => None,
        };
        let found = node.child(store.slots[child].index as usize, keys);
        node = remember(
            cache,
            store,
            child,
            found.expect("the shadow follows the tree"),
        );
        slot = child;
    }
    node
}

/// The owner without references into it. Dropping this holds the tree again, also in a panic.
struct Open<'h, 'a> {
    held: &'h mut Held<'a>,
    owner: Option<Owner<'a>>,
    spare: Entries<'static>,
}

impl<'h, 'a> Open<'h, 'a> {
    fn new(held: &'h mut Held<'a>) -> Self {
        let mut borrowed = held.0.take().expect("the tree is held between edits");
        let spare = borrowed.with_dependent_mut(|_, cache| emptied(cache.take()));
        Self {
            held,
            owner: Some(borrowed.into_owner()),
            spare,
        }
    }
}

impl Drop for Open<'_, '_> {
    fn drop(&mut self) {
        let spare = std::mem::take(&mut self.spare);
        self.held.0 = self
            .owner
            .take()
            .map(|owner| Borrowed::new(owner, |_| RefCell::new(spare)));
    }
}

/// Keeps the allocation and sheds the lifetime.
fn emptied(mut entries: Entries<'_>) -> Entries<'static> {
    entries.clear();
    entries
        .into_iter()
        .map(|_| unreachable!("it is empty"))
        .collect()
}
