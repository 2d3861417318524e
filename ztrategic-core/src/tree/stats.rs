//! Counts of what the attribute cache did.

use std::collections::BTreeMap;
use std::fmt;

/// What the cache did for one attribute.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counts {
    /// Questions answered from the cache.
    pub hits: u64,
    /// Times that an equation ran. Copying an inherited value down is not an evaluation.
    pub evaluations: u64,
    /// Evaluated values that an edit discarded.
    pub invalidations: u64,
}

/// The [`Counts`] of every attribute that a zipper has been asked for, from
/// [`Zipper::stats`](crate::Zipper::stats). Attributes with the same name are added up.
///
/// It displays as one line per attribute, sorted by name.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Stats(BTreeMap<&'static str, Counts>);

impl Stats {
    pub(super) fn add(&mut self, name: &'static str, counts: Counts) {
        let total = self.0.entry(name).or_default();
        total.hits += counts.hits;
        total.evaluations += counts.evaluations;
        total.invalidations += counts.invalidations;
    }

    /// The counts of the attribute called `name`, or `None` if it was never asked for.
    #[must_use]
    pub fn get(&self, name: &str) -> Option<Counts> {
        self.0.get(name).copied()
    }

    /// Every attribute's name and counts, sorted by name.
    pub fn iter(&self) -> impl Iterator<Item = (&'static str, Counts)> {
        self.0.iter().map(|(&name, &counts)| (name, counts))
    }
}

/// `stats["env"]` is [`get`](Stats::get) for an attribute that must have been asked for, so that a
/// misspelt name fails a test instead of counting zero.
impl std::ops::Index<&str> for Stats {
    type Output = Counts;

    fn index(&self, name: &str) -> &Counts {
        self.0
            .get(name)
            .unwrap_or_else(|| panic!("no attribute called `{name}` was asked for"))
    }
}

impl fmt::Display for Stats {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.iter().try_for_each(
            |(
                name,
                Counts {
                    hits,
                    evaluations,
                    invalidations,
                },
            )| {
                writeln!(
                    f,
                    "{name}: hits {hits}, evaluations {evaluations}, invalidations {invalidations}"
                )
            },
        )
    }
}
