//! The contributions to a collection, filed by where they go.

use std::cmp::Ordering;
use std::hash::Hash;

use super::keys::KeyMap;
use crate::tree::{Arena, BucketId, EntryId, MemoId, SlotId, narrow};

/// One contribution to one target.
struct Posting<V> {
    value: Option<V>,
    origin: Contributor,
    bucket: BucketId,
    /// Where it is in its bucket.
    index: u32,
    /// The one that the same node made before.
    earlier: Option<EntryId>,
}

/// Where a contribution comes from.
#[derive(Clone, Copy)]
pub(super) struct Contributor {
    pub(super) slot: SlotId,
    /// The memo of that node's contributions.
    pub(super) memo: MemoId,
    /// How many that node made before this one.
    pub(super) number: u32,
}

pub(super) struct Ledger<K, V> {
    bucket_of: KeyMap<K, BucketId>,
    /// None is empty. Each is in tree order, but for the changes since it was last read.
    buckets: Arena<BucketId, (K, Vec<EntryId>)>,
    entries: Arena<EntryId, Posting<V>>,
}

impl<K, V> Default for Ledger<K, V> {
    fn default() -> Self {
        Self {
            bucket_of: KeyMap::default(),
            buckets: Arena::default(),
            entries: Arena::default(),
        }
    }
}

impl<K: Clone + Eq + Hash, V: Clone> Ledger<K, V> {
    /// Files a contribution. `earlier` is the last that its node has made.
    pub(super) fn add(
        &mut self,
        key: K,
        value: V,
        origin: Contributor,
        earlier: Option<EntryId>,
    ) -> EntryId {
        let new = |key: &K| self.buckets.insert((key.clone(), Vec::with_capacity(1)));
        let bucket = *self.bucket_of.entry(key).or_insert_with_key(new);
        let listed = &mut self.buckets[bucket].1;
        let entry = self.entries.insert(Posting {
            value: Some(value),
            origin,
            bucket,
            index: narrow(listed.len()),
            earlier,
        });
        listed.push(entry);
        entry
    }

    /// Removes the contributions of the node that made `last`.
    pub(super) fn retract(&mut self, mut last: Option<EntryId>) {
        while let Some(id) = last {
            let entry = &mut self.entries[id];
            (entry.value, last) = (None, entry.earlier);
            let (bucket, index) = (entry.bucket, entry.index);
            self.entries.free(id);
            let (key, listed) = &mut self.buckets[bucket];
            listed.swap_remove(index as usize);
            if let Some(&moved) = listed.get(index as usize) {
                self.entries[moved].index = index;
            } else if listed.is_empty() {
                self.bucket_of.remove(key);
                self.buckets.free(bucket);
            }
        }
    }

    /// The contributions under `key`, for [`sort`] and then [`values`](Self::values).
    pub(super) fn list(&self, key: &K) -> Vec<(EntryId, Contributor)> {
        let listed = self.bucket_of.get(key).map(|&id| &self.buckets[id].1);
        let with_origin = |&id: &EntryId| (id, self.entries[id].origin);
        listed.into_iter().flatten().map(with_origin).collect()
    }

    /// The values of a whole [`list`](Self::list), whose order is kept for the next time.
    pub(super) fn values(&mut self, sorted: &[(EntryId, Contributor)]) -> Vec<V> {
        let refile = |(index, &(id, _)): (usize, &(EntryId, Contributor))| {
            let entry = &mut self.entries[id];
            (entry.index, self.buckets[entry.bucket].1[index]) = (narrow(index), id);
            entry.value.clone()
        };
        sorted.iter().enumerate().filter_map(refile).collect()
    }
}

/// Puts contributions in tree order, given that of their nodes.
pub(super) fn sort(
    list: &mut [(EntryId, Contributor)],
    mut order: impl FnMut(SlotId, SlotId) -> Ordering,
) {
    list.sort_by(|(_, a), (_, b)| order(a.slot, b.slot).then(a.number.cmp(&b.number)));
}
