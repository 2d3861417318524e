//! The typed values of one attribute.

use std::any::Any;
use std::collections::HashMap;
use std::hash::Hash;

use crate::tree::{Arena, MemoId, SlotId, Store, ValueId, Values};

/// What an attribute can take as a parameter: anything that can be the key of a cache.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be the parameter of an attribute",
    note = "a parameter is part of the cache's key, so it must be `Clone + Eq + Hash + 'static`"
)]
pub trait Argument: Clone + Eq + Hash + 'static {}

#[diagnostic::do_not_recommend]
impl<A: Clone + Eq + Hash + 'static> Argument for A {}

/// The value of a higher-order attribute: the slot of its tree's root.
#[derive(Clone, Copy)]
pub(super) struct Graft(pub(super) SlotId);

pub(super) struct Table<A, V> {
    entries: Arena<ValueId, (Option<A>, Option<V>)>,
    by_argument: HashMap<(SlotId, A), MemoId>,
}

impl<A, V> Default for Table<A, V> {
    fn default() -> Self {
        Self {
            entries: Arena::default(),
            by_argument: HashMap::new(),
        }
    }
}

impl<A: Argument, V: 'static> Table<A, V> {
    /// With one possible argument, the slot alone finds the memo.
    const LISTED: bool = size_of::<A>() == 0;

    #[inline]
    fn of(store: &mut Store, table: u32) -> &mut Self {
        let values: &mut dyn Any = &mut *store.graph.tables[table as usize].values;
        values
            .downcast_mut()
            .expect("a table's key includes its type")
    }

    #[inline]
    pub(super) fn find(store: &mut Store, table: u32, key: &(SlotId, A)) -> Option<MemoId> {
        if Self::LISTED {
            return store.graph.find(&store.slots, key.0, table);
        }
        Self::of(store, table).by_argument.get(key).copied()
    }

    /// Adds a blank memo, which hides any other with this key.
    #[inline]
    pub(super) fn insert(store: &mut Store, table: u32, key: &(SlotId, A)) -> MemoId {
        let argument = (!Self::LISTED).then(|| key.1.clone());
        let value = Self::of(store, table).entries.insert((argument, None));
        let memo = store
            .graph
            .insert(&mut store.slots, key.0, table, value, Self::LISTED);
        if !Self::LISTED {
            Self::of(store, table).by_argument.insert(key.clone(), memo);
        }
        memo
    }

    #[inline]
    pub(super) fn value(store: &mut Store, memo: MemoId) -> &mut Option<V> {
        let memo = &store.graph.memos[memo];
        let (table, value) = (memo.table, memo.value);
        &mut Self::of(store, table).entries[value].1
    }
}

impl<A: Argument, V: 'static> Values for Table<A, V> {
    fn blank(&mut self, value: ValueId) -> Option<SlotId> {
        let value = self.entries[value].1.take()?;
        (&value as &dyn Any).downcast_ref().map(|&Graft(root)| root)
    }

    fn remove(&mut self, value: ValueId, slot: SlotId, memo: MemoId) -> Option<SlotId> {
        if let Some(argument) = self.entries[value].0.take() {
            let key = (slot, argument);
            if self.by_argument.get(&key) == Some(&memo) {
                self.by_argument.remove(&key);
            }
        }
        self.entries.free(value);
        self.blank(value)
    }
}
