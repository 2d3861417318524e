//! The contributions to a collection, filed by the answer that they go to.

use crate::arena::{Arena, Paged, ids};
use crate::attribute::cache::RowId;
use crate::tree::SlotId;

ids! {
    /// One contribution to one target.
    EntryId
}

struct Entry<V> {
    value: Option<V>,
    source: SlotId,
    answer: RowId,
    /// Its neighbours among those for the same answer, in the order in which they were filed.
    previous: Option<EntryId>,
    next: Option<EntryId>,
    /// The one that the same node made before.
    earlier: Option<EntryId>,
}

pub(crate) struct Ledger<V> {
    entries: Arena<EntryId, Entry<V>>,
    /// By the row of an answer: its target, and the last entry for it.
    answers: Paged<RowId, Option<(SlotId, EntryId)>>,
}

impl<V: Clone> Ledger<V> {
    pub(super) fn new() -> Self {
        Self {
            entries: Arena::default(),
            answers: Paged::default(),
        }
    }

    fn last(&self, answer: RowId) -> Option<(SlotId, EntryId)> {
        self.answers.get(answer)
    }

    pub(super) fn has_entries(&self, answer: RowId) -> bool {
        self.last(answer).is_some()
    }

    /// Files a contribution. `earlier` is the last that `source` has made.
    pub(super) fn file(
        &mut self,
        source: SlotId,
        (target, answer): (SlotId, RowId),
        value: V,
        earlier: Option<EntryId>,
    ) -> EntryId {
        let previous = self.last(answer).map(|(_, last)| last);
        let entry = self.entries.insert(Entry {
            value: Some(value),
            source,
            answer,
            previous,
            next: None,
            earlier,
        });
        if let Some(previous) = previous {
            self.entries[previous].next = Some(entry);
        }
        *self.answers.entry(answer) = Some((target, entry));
        entry
    }

    /// Removes a contribution. Returns the answer that it was for, and the one that its node made before.
    pub(super) fn retract(&mut self, id: EntryId) -> ((SlotId, RowId), Option<EntryId>) {
        let Entry {
            answer,
            previous,
            next,
            earlier,
            ..
        } = self.entries[id];
        let (target, _) = self.last(answer).expect("an entry is filed");
        if let Some(previous) = previous {
            self.entries[previous].next = next;
        }
        match next {
            Some(next) => self.entries[next].previous = previous,
            None => *self.answers.entry(answer) = previous.map(|last| (target, last)),
        }
        self.entries[id].value = None;
        self.entries.free(id);
        ((target, answer), earlier)
    }

    /// The contribution for an answer that has just one.
    #[inline]
    pub(super) fn only(&self, answer: RowId) -> Option<&V> {
        let last = &self.entries[self.last(answer)?.1];
        last.value.as_ref().filter(|_| last.previous.is_none())
    }

    /// The contributions for an answer with their sources, last first.
    pub(super) fn entries(&self, answer: RowId) -> impl Iterator<Item = (SlotId, &V)> {
        let last = self.last(answer).map(|(_, last)| &self.entries[last]);
        let entries = std::iter::successors(last, |entry| Some(&self.entries[entry.previous?]));
        entries.filter_map(|entry| Some((entry.source, entry.value.as_ref()?)))
    }
}
